"""The scans done the slow, obvious way: list every window and score it from the textbook formula."""

from itertools import combinations

import numpy as np
from scipy import stats
from scipy.special import xlogy

from monitor.stats.spatial.settings import Target


def log_likelihood_ratio(c, m, total, measure, bernoulli):
    if not bernoulli:
        e = m * total / measure
        return xlogy(c, c / e) + xlogy(total - c, (total - c) / (total - e))

    def binomial(cases, people):
        return xlogy(cases, cases / people) + xlogy(people - cases, 1 - cases / people)

    return binomial(c, m) + binomial(total - c, measure - m) - binomial(total, measure)


def scores(counts, measure, cells, target, bernoulli):
    """One window's score in each data set. `counts` is [data set, area, bin]; `cells` is a mask."""
    c, total, m = counts[:, cells].sum(axis=1), counts.sum(axis=(1, 2)), measure[cells].sum()
    if m == 0 or measure[~cells].sum() == 0:
        return np.zeros(len(counts))
    e = m * total / measure.sum()
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = log_likelihood_ratio(c, m, total, measure.sum(), bernoulli)
        risk = (c / e) / ((total - c) / (total - e))
    high = (c > e) & (c >= target.min_cases_high) & (risk >= target.min_risk - 1e-9)
    low = (c < e) & (c >= target.min_cases_low) & (risk <= target.max_risk + 1e-9)
    counted = {"high": high, "low": low, "both": high | low}[target.rates]
    return np.where(counted, ratio, 0.0)


def joint_scores(tables, cells, target, bernoulli, adjusting):
    """As `scores`, over several pairs of counts and measure."""
    if len(tables) == 1:
        return scores(*tables[0], cells, target, bernoulli)
    cases = np.array([counts[:, cells].sum(axis=1) for counts, _ in tables])
    high, low = (
        np.array([scores(*table, cells, Target(rates, 0), bernoulli) for table in tables])
        for rates in ("high", "low")
    )
    sums = {}
    for rates, own, other in (("high", high, low), ("low", low, high)):
        counted = (cases * (adjusting | (own > 1e-12))).sum(axis=0)
        enough = counted >= getattr(target, f"min_cases_{rates}")
        sums[rates] = enough * np.maximum((own - adjusting * other).sum(axis=0), 0)
    return sums.get(target.rates, np.maximum(sums["high"], sums["low"]))


def along_links(pairs, lengths, size, limit):
    """Every window of a network, by Floyd and Warshall's shortest paths."""
    distances = np.where(np.eye(len(size)), 0, np.inf)
    for (one, other), length in zip(pairs, lengths, strict=True):
        distances[one, other] = distances[other, one] = length
    for via in range(len(size)):
        distances = np.minimum(distances, distances[:, [via]] + distances[via])
    for row in distances:
        order = [area for area in np.argsort(row, kind="stable") if row[area] <= (limit.distance or 1e9)]
        windows = (order[:length] for length in range(1, len(order) + 1))
        yield from (each for each in windows if size[each].sum() <= limit.share * size.sum() * (1 + 1e-12))


def gini(pieces, total):
    """Half the mean difference in rate between two expected cases."""
    pieces = [*pieces, (total - sum(c for c, _ in pieces), total - sum(e for _, e in pieces))]
    return sum(abs(c * f - d * e) for c, e in pieces for d, f in pieces) / (2 * total**2)


def circles(xy, size, limit, ellipses=None, grid=None):
    """(centre, areas, penalty) for every window, in the order that ties are settled."""
    places = sorted(set(map(tuple, xy)))
    forms = [(1.0, 0.0)]
    if ellipses:
        for shape, count in zip(ellipses.shapes, ellipses.angles, strict=True):
            forms += [(shape, np.pi * turn / count) for turn in range(count)]
    for centre in places if grid is None else sorted(set(map(tuple, grid))):
        for shape, angle in forms:
            dx, dy = (np.array(places) - centre).T
            along, across = dx * np.cos(angle) + dy * np.sin(angle), dy * np.cos(angle) - dx * np.sin(angle)
            distances = np.sqrt((along / shape) ** 2 + across**2)
            penalty = (4 * shape / (shape + 1) ** 2) ** (ellipses.penalty if ellipses else 0)
            areas = []
            for distance, place in sorted(zip(distances, places, strict=True))[: limit.areas]:
                areas = areas + [area for area, point in enumerate(xy) if tuple(point) == place]
                too_far = limit.distance is not None and distance > limit.distance
                if too_far or size[areas].sum() > limit.share * size.sum() * (1 + 1e-12):
                    break
                yield centre, areas, penalty


def runs(bins, periods):
    if periods is None:
        return [(0, bins)]
    if periods.ring:
        return [(start, start + length) for start in range(bins) for length in range(1, periods.longest + 1)]
    ends = [bins] if periods.prospective else range(1, bins + 1)
    lengths = range(periods.shortest, periods.longest + 1)
    listed = [(end - length, end) for end in ends for length in lengths if length <= end]
    return listed + [(0, bins)] * periods.include_whole_period


def mask(shape, areas, start=0, end=None):
    cells = np.zeros(shape, dtype=bool)
    cells[np.ix_(list(areas), np.arange(start, end or shape[1]) % shape[1])] = True
    return cells


def connected_sets(xy, pairs, nearest):
    touching = {frozenset(pair) for pair in map(tuple, pairs)}
    found = set()
    for centre, origin in enumerate(xy):
        others = sorted(
            set(range(len(xy))) - {centre}, key=lambda a: (((xy[a] - origin) ** 2).sum(), *xy[a], a)
        )
        for size in range(nearest):
            for chosen in combinations(others[: nearest - 1], size):
                reached = [centre]
                for area in reached:
                    reached += [a for a in chosen if a not in reached and {area, a} in touching]
                if len(reached) == size + 1:
                    found.add(frozenset(reached))
    return found


def mid_p(counts, measure, bernoulli):
    """Upper tail, [data set, area]."""
    rate = counts.sum(axis=1, keepdims=True) / measure.sum()
    law = stats.binom(measure, rate) if bernoulli else stats.poisson(measure * rate)
    return law.sf(counts) + law.pmf(counts) / 2
