"""The best connected set of areas, by branch and bound. A set is a bit mask over a centre's nearest areas.

The score is convex in a window's cases and measure, so the best that any further areas could add, connected
or not, comes from taking them in order of rate. A branch is dropped when even that is not enough.
"""

import math

import numpy as np

from monitor.stats.arrays import Bools, Floats, Ints
from monitor.stats.jit import kernel_part
from monitor.stats.montecarlo import TIE
from monitor.stats.spatial.kernels.compiled import kernel
from monitor.stats.spatial.kernels.lanes import lowest_bit
from monitor.stats.spatial.kernels.scores import HIGH, Scoring, could_pass, score


@kernel
def raise_best_sets(
    best: Floats,
    found: Ints,
    nearest: Ints,
    touching: Ints,
    cases: Floats,
    allowed: Bools,
    measure: Floats,
    sign: int,
    scoring: Scoring,
) -> None:
    """Raise each replicate's `best`, noting the centre and the mask that did so in `found`.

    `nearest` and `touching` are [centre, place]; `cases` and `allowed` are [replicate, area].
    """
    width = nearest.shape[1]
    keys, order, links = np.empty(len(measure)), np.empty(width, np.int64), np.empty(width, np.int64)
    counts, sizes = np.empty(width), np.empty(width)
    stack, sums = np.empty((width + 1, 4), np.int64), np.empty((width + 1, 2))
    for replicate in range(len(cases)):
        for area in range(len(measure)):
            keys[area] = _merit(cases[replicate, area], measure[area], sign)
        for centre in range(len(nearest)):
            if not allowed[replicate, centre]:
                continue
            open_places, in_reach = 0, 0.0
            for place in range(width):
                open_places |= int(allowed[replicate, nearest[centre, place]]) << place
                in_reach += cases[replicate, nearest[centre, place]]
            if sign == HIGH and in_reach + TIE < scoring.min_cases_high:
                continue
            reachable = _reach(touching[centre], 1, touching[centre, 0], open_places)
            size = _order_by_rate(order, reachable, nearest[centre], keys)
            for rank in range(size):
                area = nearest[centre, order[rank]]
                counts[rank], sizes[rank] = cases[replicate, area], measure[area]
            others = (1 << size) - 2
            if not _promising(counts[0], sizes[0], others, counts, sizes, best[replicate], sign, scoring):
                continue
            for rank in range(size):
                links[rank] = 0
                for other in range(size):
                    links[rank] |= (touching[centre, order[rank]] >> order[other] & 1) << other
            best[replicate], ranks = _branch(
                links, counts, sizes, stack, sums, best[replicate], sign, scoring
            )
            if ranks:
                found[replicate, 0], found[replicate, 1] = centre, 0
                for rank in range(size):
                    found[replicate, 1] |= (ranks >> rank & 1) << order[rank]


@kernel_part
def _merit(cases: float, measure: float, sign: int) -> float:
    """Orders areas by rate and, among those that can only be links in an excess, by cost."""
    if sign == HIGH and cases == 0:
        return -measure
    return sign * cases / measure if measure > 0 else -math.inf


@kernel_part
def _reach(links: Ints, inside: int, border: int, open_places: int) -> int:
    """`inside`, with all that can be reached from it through open places."""
    waiting = border & open_places & ~inside
    while waiting:
        place = lowest_bit(waiting)
        inside |= 1 << place
        waiting = (waiting | links[place] & open_places) & ~inside
    return inside


@kernel_part
def _order_by_rate(order: Ints, places: int, areas: Ints, keys: Floats) -> int:
    """The centre, then the other places from the most extreme rate down. Gives their number."""
    order[0], size = 0, 1
    places &= ~1
    while places:
        place = lowest_bit(places)
        places &= places - 1
        rank, key = size, keys[areas[place]]
        while rank > 1 and keys[areas[order[rank - 1]]] < key:
            order[rank] = order[rank - 1]
            rank -= 1
        order[rank] = place
        size += 1
    return size


@kernel_part
def _promising(
    cases: float,
    measure: float,
    rest: int,
    counts: Floats,
    sizes: Floats,
    best: float,
    sign: int,
    scoring: Scoring,
) -> bool:
    while not could_pass(cases, measure, sign, best + TIE, scoring):
        if not rest:
            return False
        rank = lowest_bit(rest)
        rest &= rest - 1
        # An area no more extreme than the rest of the map cannot help, nor can those after it.
        if sign * (counts[rank] * (scoring.measure - measure) - sizes[rank] * (scoring.cases - cases)) <= 0:
            return False
        cases += counts[rank]
        measure += sizes[rank]
    return True


@kernel_part
def _branch(
    links: Ints,
    counts: Floats,
    sizes: Floats,
    stack: Ints,
    sums: Floats,
    best: float,
    sign: int,
    scoring: Scoring,
) -> tuple[float, int]:
    """Take the most extreme area on the set's border, and come back later to try without it.

    An area with no case can help an excess only as a link, so the next area must be one that it opened up.
    """
    inside, border = 1, links[0]
    open_ranks = _reach(links, inside, border, -1)
    cases, measure = counts[0], sizes[0]
    wanted = border
    winner = depth = 0
    grown = True
    while True:
        if grown:
            statistic = score(cases, measure, best, scoring)
            if statistic > best + TIE and sign * (cases - measure * scoring.rate) > 0:
                best, winner = statistic, inside
        else:
            open_ranks = _reach(links, inside, border, open_ranks)
        rest = open_ranks & ~inside
        grown = rest & wanted != 0 and _promising(cases, measure, rest, counts, sizes, best, sign, scoring)
        if grown:
            rank = lowest_bit(rest & wanted)
            stack[depth, 0], stack[depth, 1], stack[depth, 2] = inside, border, open_ranks & ~(1 << rank)
            stack[depth, 3], sums[depth, 0], sums[depth, 1] = wanted, cases, measure
            depth += 1
            wanted = links[rank] & ~border if sign == HIGH and counts[rank] == 0 else links[rank] | border
            inside, border = inside | 1 << rank, border | links[rank]
            cases, measure = cases + counts[rank], measure + sizes[rank]
        elif depth:
            depth -= 1
            inside, border, open_ranks = stack[depth, 0], stack[depth, 1], stack[depth, 2]
            wanted, cases, measure = stack[depth, 3], sums[depth, 0], sums[depth, 1]
        else:
            return best, winner
