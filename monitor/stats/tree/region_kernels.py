"""The compiled parts of the regional scan.

A case's age is the number of bins between its own and the last. Cases older than every window share the
highest age. In a table, `[age, node]` counts the node's cases of that age or less: so each row but the last
is a window, and the last row is the whole period. The last node holds every case.
"""

import math

import numpy as np
from numpy.typing import NDArray

from monitor.stats.arrays import Floats, Ints
from monitor.stats.jit import kernel
from monitor.stats.tree.kernels import Lanes

Counts = NDArray[np.int32]

_ROUNDING = 0.99
"""Bounds are in single precision, so a score is skipped only if its bound is below this share of the best."""
_GROWTH = 12
"""A circle grows by at most one part in this many at a time."""


@kernel
def tally(cases: Ints, nodes: Ints, areas: Ints, ages: Lanes, tables: Counts) -> None:
    """Fill in each area's table, which starts at 0. `cases[i]` belongs to `nodes[i]`."""
    for member, case in enumerate(cases):
        tables[areas[case], ages[case], nodes[member]] += 1
    for table in tables:
        for age in range(1, len(table)):
            younger, row = table[age - 1], table[age]
            for node in range(len(row)):
                row[node] += younger[node]


@kernel
def search(
    tables: Counts,
    members: Counts,
    sizes: Counts,
    starts: Ints,
    fewest: int,
    together: bool,
    best: Floats,
    where: Ints,
) -> None:
    """Raise each node's `best` to its best score, and put that circle's place and the age in `where[node]`.

    `members`, `sizes` and `starts` are those of `CircleMembers`. Of tied scores the smallest circle wins,
    then the first found. If `together`, all nodes share one best, which lets many more scores be skipped.

    A circle grows by several areas at a time. No circle on the way has more recent cases of a node than the
    last, or expects fewer than the first would at the last's size. Only if that bound could beat a best are
    those areas taken out again, and added singly.
    """
    _, ages, nodes = tables.shape
    inside, bars = np.empty((ages, nodes), np.int32), np.empty(len(best), np.float32)
    of_node, in_window = np.empty(nodes, np.int32), np.empty(ages, np.int32)
    running, by_area = inside.reshape(-1), tables.reshape(len(tables), -1)
    for node in range(len(best)):
        bars[node] = 0
    for centre in range(len(starts) - 1):
        for cell in range(len(running)):
            running[cell] = 0
        place = singly_until = starts[centre]
        while place < starts[centre + 1]:
            step = 1 if place < singly_until else 1 + (place - starts[centre]) // _GROWTH
            end = min(place + step, starts[centre + 1])
            _note_totals(inside, of_node, in_window)
            _add(by_area, members, place, end, step, running)
            if end == place + 1:
                if sizes[place]:
                    _note_totals(inside, of_node, in_window)
                    _look(inside, of_node, in_window, fewest, together, bars, best, where, sizes, place)
                place = end
            elif _look(inside, of_node, in_window, fewest, together, bars, best, where, sizes, -step):
                _add(by_area, members, place, end, -step, running)
                singly_until = end
            else:
                place = end


@kernel
def _add(by_area: Counts, members: Counts, first: int, end: int, sign: int, running: Counts) -> None:
    """Or take out, if `sign` is negative."""
    for place in range(first, end):
        area = members[place]
        if sign > 0:
            for cell in range(len(running)):
                running[cell] += by_area[area, cell]
        else:
            for cell in range(len(running)):
                running[cell] -= by_area[area, cell]


@kernel
def _note_totals(inside: Counts, of_node: Counts, in_window: Counts) -> None:
    for node in range(len(of_node)):
        of_node[node] = inside[len(in_window) - 1, node]
    for age in range(len(in_window)):
        in_window[age] = inside[age, len(of_node) - 1]


@kernel
def _look(
    inside: Counts,
    of_node: Counts,
    in_window: Counts,
    fewest: int,
    together: bool,
    bars: NDArray[np.float32],
    best: Floats,
    where: Ints,
    sizes: Counts,
    place: int,
) -> bool:
    """Keep the circle's best scores. If `place` is negative they are bounds: say if any could be a best."""
    in_circle = inside[-1, -1]
    for age in range(len(inside) - 1):
        share, hopeful = np.float32(in_window[age] / in_circle), np.int32(0)
        for node in range(len(bars)):
            observed = inside[age, node]
            may = _may_reach(observed, max(of_node[node], observed), share, fewest, bars[node])
            hopeful = np.int32(hopeful | may)
        for node in range(len(bars) if hopeful else 0):
            observed = inside[age, node]
            if not _may_reach(observed, max(of_node[node], observed), share, fewest, bars[node]):
                continue
            score = _score(observed, max(of_node[node], observed), in_window[age], in_circle)
            if place < 0:
                if score >= _ROUNDING * best[node]:
                    return True
            elif score > best[node] or (score == best[node] and sizes[place] < sizes[where[node, 0]]):
                where[node, 0], where[node, 1] = place, age
                for other in range(len(bars)) if together else range(node, node + 1):
                    best[other], bars[other] = score, _ROUNDING * score
    return False


@kernel
def _may_reach(observed: int, of_node: int, share: np.float32, fewest: int, bar: np.float32) -> bool:
    """Whether the score may reach the bar, found with no logarithm or branch, so for several nodes at once.

    With q = observed / of_node, the score is at most excess^2 / (of_node share (1 - share)), the chi-squared.
    It is at most half of that if q (1 - q) is no less than share (1 - share), that is if q <= 1 - share.
    """
    count, total = np.float32(observed), np.float32(of_node)
    expected = total * share
    excess, variance = count - expected, expected * (np.float32(1) - share)
    divisor = variance + variance if count + expected <= total else variance
    return bool((count >= np.float32(fewest)) & (excess >= 0) & (excess * excess >= bar * divisor))


@kernel
def _score(observed: int, of_node: int, in_window: int, in_circle: int) -> float:
    expected = float(of_node) * in_window / in_circle
    if observed <= expected:
        return 0.0
    score = observed * math.log(observed / expected)
    if observed < of_node:
        score += (of_node - observed) * math.log((of_node - observed) / (of_node - expected))
    return score
