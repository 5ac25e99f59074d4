"""Several data sets, periods as strata, rings, networks and Gini's lists, against plain enumeration."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from scipy import optimize, stats

from monitor.stats.montecarlo import generator
from monitor.stats.spatial import adjustments, models
from monitor.stats.spatial.conditional_nulls import BernoulliWithinBins, PoissonWithinAreas, PoissonWithinBins
from monitor.stats.spatial.data_sets import data_sets
from monitor.stats.spatial.geometry import Points
from monitor.stats.spatial.gini import gini_index
from monitor.stats.spatial.nested import NestedSearch
from monitor.stats.spatial.network import NetworkLinks
from monitor.stats.spatial.scan import best_statistics, scan
from monitor.stats.spatial.settings import Gini, Selection, Target
from monitor.stats.spatial.windows import Circles, Ellipses, Network, Periods, Ranges, SizeLimit, WholeMap
from monitor.stats.workers import SERIAL
from tests.stats.spatial import brute
from tests.stats.spatial.test_against_brute_force import UNTESTED, close, generate, periods, seeds, targets
from tests.stats.spatial.test_scan import assert_follows

totals = st.sampled_from([2, 7, 40, 600, 20_000, 70_000])
rings = st.builds(Periods, longest=st.integers(1, 5), ring=st.just(True))


def one_set(rng, shape, total, bernoulli, by_period):
    weights = rng.lognormal(0, 1, shape) * (rng.random(shape) > 0.15)
    weights[0, 0] = 1
    people = np.ceil(weights / weights.sum() * total * rng.choice([1.2, 30]))
    cases = rng.multivariate_hypergeometric(people.ravel().astype(int), total).reshape(shape).astype(float)
    if not by_period:
        return (models.bernoulli if bernoulli else models.poisson)(cases, people)
    if bernoulli:
        return BernoulliWithinBins(cases, people, np.arange(shape[1]))
    return PoissonWithinBins(cases, adjustments.matched_by_bins(people, cases, np.arange(shape[1])))


def check_joint(seed, total, sets, purpose, target, periods, *, areas=7, windows=Circles):
    bernoulli, adjusting, by_period = purpose
    rng, bins = generator(seed), 5 if periods else 1
    xy = np.array(sorted(map(tuple, rng.random((areas, 2)) * 5)))  # So that locations keep their order.
    parts = [one_set(rng, (areas, bins), total // (1 + 3 * n), bernoulli, by_period) for n in range(sets)]
    model = data_sets(parts, adjusting=adjusting, by_period=by_period)
    target = replace(target, min_risk=1, max_risk=1) if sets > 1 else target
    circles = windows(Points.planar(*xy.T))
    drawn = model.draw(rng, 70).reshape(areas, sets, bins, -1)
    counts = [np.concatenate([p.cases[None], np.moveaxis(drawn[:, n], -1, 0)]) for n, p in enumerate(parts)]

    def scores(members, start, end):
        cells = brute.mask((areas, bins), members, start, end)
        kept = np.s_[..., start:end] if by_period else np.s_[...]
        tables = [(each[kept], part.measure[kept]) for each, part in zip(counts, parts, strict=True)]
        return brute.joint_scores(tables, cells[kept], target, bernoulli, adjusting)

    sizes = sum((part.measure if bernoulli else part.expected).sum(axis=1) for part in parts)
    grid = None if circles.grid is None else circles.grid.coordinates
    zones = [(zone, p) for _, zone, p in brute.circles(xy, sizes, circles.limit, circles.ellipses, grid)]
    zones += [(range(areas), 1)] * bool(periods and periods.include_whole_map)
    best = np.zeros(71)
    for members, penalty in {(frozenset(zone), penalty) for zone, penalty in zones}:
        for start, end in brute.runs(bins, periods):
            best = np.maximum(best, penalty * scores(members, start, end))

    search = NestedSearch(model, circles, periods, target, Selection())
    merged = [models.regroup(drawn[:, n], search.locations, search.bins) for n in range(sets)]
    lanes = np.concatenate(merged, axis=1).astype(drawn.dtype)
    assert search.maxima(lanes, round(model.total), SERIAL) == close(best[1:])
    clusters = scan(model, circles, periods, target=target, inference=UNTESTED).clusters
    assert (clusters[0].statistic if clusters else 0) == close(best[0])
    for cluster in clusters:
        assert cluster.log_likelihood_ratio == close(scores(cluster.areas, cluster.start, cluster.end)[0])


@settings(max_examples=50)
@given(seeds, totals, st.integers(2, 3), st.booleans(), st.booleans(), targets, st.none() | periods | rings)
def test_several_data_sets(seed, total, sets, bernoulli, adjusting, target, periods):
    check_joint(seed, total, sets, (bernoulli, adjusting, False), target, periods, areas=6)


@settings(max_examples=40)
@given(seeds, totals, st.integers(1, 2), st.booleans(), st.booleans(), targets, periods)
def test_windows_compared_within_their_period(seed, total, sets, bernoulli, adjusting, target, periods):
    check_joint(seed, total, sets, (bernoulli, adjusting, True), target, periods, areas=6)


@settings(max_examples=8)
@given(seeds, st.tuples(st.booleans(), st.booleans(), st.booleans()), st.sampled_from(["high", "low"]))
def test_data_sets_on_maps_large_enough_for_long_blocks(seed, purpose, rates):
    def windows(points):
        return Circles(points, ellipses=Ellipses((2,), (1,)), grid=Points.planar([2], [3]))

    check_joint(seed, 80, 2, purpose, Target(rates), Periods(2, prospective=True), areas=150, windows=windows)


@settings(max_examples=40)
@given(seeds, totals, st.booleans(), targets, rings)
def test_rings(seed, total, bernoulli, target, ring):
    generated = generate(seed, total, bernoulli, most_areas=2, bins=6)
    model, everywhere = generated.model, range(len(generated.xy))
    best = np.max([generated.scores(target, everywhere, *run) for run in brute.runs(6, ring)], axis=0)
    windows = WholeMap(len(everywhere))
    assert best_statistics(generated.counts, model, windows, ring, target=target) == close(best)
    clusters = scan(model, windows, ring, target=target, inference=UNTESTED).clusters
    assert (clusters[0].statistic if clusters else 0) == close(best[0])


@settings(max_examples=40)
@given(seeds, totals, st.booleans(), targets, st.sampled_from([None, 3]))
def test_networks(seed, total, bernoulli, target, reach):
    generated, rng = generate(seed, total, bernoulli), generator(seed)
    model, size = generated.model, len(generated.xy)
    pairs = np.argwhere(np.triu(rng.random((size, size)) < 0.25, 1))
    lengths = rng.integers(1, 4, len(pairs)).astype(float)
    limit = SizeLimit(distance=reach)
    zones = brute.along_links(pairs, lengths, model.measure[:, 0], limit)
    best = np.max([np.zeros(71), *(generated.scores(target, zone) for zone in zones)], axis=0)
    windows = Network(NetworkLinks(size, pairs, lengths), limit)
    assert best_statistics(generated.counts, model, windows, target=target) == close(best)
    clusters = scan(model, windows, target=target, inference=UNTESTED).clusters
    assert (clusters[0].statistic if clusters else 0) == close(best[0])


@settings(max_examples=15)
@given(seeds, totals)
def test_centres_with_their_own_ranges(seed, total):
    generated = generate(seed, total, False, most_areas=8, bins=6)
    model, grid, own = generated.model, np.array([[3.0, 3], [1, 1]]), Ranges(range(1, 3), range(3, 5))
    best = np.zeros(71)
    for centre, areas, _ in brute.circles(generated.xy, model.measure.sum(axis=1), SizeLimit(), grid=grid):
        for start, end in brute.runs(6, Periods(3)):
            if centre == (1, 1) or (start in own.starts and end in own.ends):
                best = np.maximum(best, generated.scores(Target(), areas, start, end))
    windows = Circles(generated.points, grid=Points.planar(*grid.T), grid_ranges=(own, None))
    assert best_statistics(generated.counts, model, windows, Periods(3)) == close(best)


@settings(max_examples=25)
@given(seeds, totals, st.booleans())
def test_ginis_lists_are_those_of_scans_with_smaller_limits(seed, total, bernoulli):
    generated, shares = generate(seed, total, bernoulli), (0.1, 0.25, 0.5)
    model, points = generated.model, generated.points
    lists = [scan(model, Circles(points, SizeLimit(share)), inference=UNTESTED).clusters for share in shares]
    indices = [brute.gini([(c.observed, c.expected) for c in each], total) for each in lists]
    selection = Selection(gini=Gini(shares, with_usual=False))
    found = scan(model, Circles(points), inference=UNTESTED, selection=selection)
    if any(lists):
        assert list(found.gini.indices.values()) == close(indices)
        chosen = lists[np.argmax(np.round(indices, 11))]
        assert [(c.areas, c.gini) for c in found.clusters] == [(c.areas, True) for c in chosen]
    else:
        assert not found.clusters


def test_gini_index_of_a_deficit():
    assert gini_index([(0, 25)], 100) == pytest.approx(0.25)


def test_nulls_that_hold_areas_or_bins():
    cases, people = np.array([[3.0, 0, 9], [5, 0, 3]]), np.array([[10.0, 5, 25], [30, 5, 25]])
    by_area = PoissonWithinAreas(cases, people).draw(generator(0), 5000)
    assert (by_area.sum(axis=1).T == [12, 8]).all()
    assert_follows(by_area[0, 0], stats.binom(12, 0.25))
    by_bin = PoissonWithinBins(cases, people).draw(generator(0), 5000)
    assert (by_bin.sum(axis=0).T == [8, 0, 12]).all()
    assert_follows(by_bin[0, 0], stats.binom(8, 0.25))
    by_group = BernoulliWithinBins(cases, people, np.array([0, 0, 1])).draw(generator(0), 5000)
    assert (by_group[:, 2].sum(axis=0) == 12).all()
    assert_follows(by_group[0, 0], stats.hypergeom(50, 8, 10))


def test_bins_keep_their_totals_after_they_are_merged():
    apart = PoissonWithinBins(np.diag([4.0, 6]), np.eye(2)).regrouped(np.arange(2), np.zeros(2, dtype=int))
    assert (apart.draw(generator(0), 50)[:, 0].T == [4, 6]).all()


@pytest.mark.parametrize("degree", [1, 2])
@pytest.mark.parametrize("cases", [[3, 0, 8, 5, 20, 11], [1, 1, 0, 0, 1, 5000]])
def test_fitted_trends_maximise_the_likelihood(cases, degree):
    cases, expected = np.array(cases, dtype=float), np.array([2.0, 1, 4, 4, 3, 9])
    powers = np.vander(np.arange(6.0) - 5, degree + 1)
    fitted = adjustments.with_trend(expected[None], adjustments.fitted_log_risks(cases, expected, degree))[0]
    found = optimize.root(
        lambda b: (cases - expected * np.exp(powers @ b)) @ powers, [0] * degree + [6], method="lm"
    )
    means = expected * np.exp(powers @ found.x)
    assert fitted / fitted.sum() == pytest.approx(means / means.sum(), rel=1e-6)
