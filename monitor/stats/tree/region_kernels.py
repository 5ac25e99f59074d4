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


@kernel
def tally(cases: Ints, nodes: Ints, areas: Ints, ages: Lanes, tables: Counts) -> None:
    """Fill in each area's table. `cases[i]` belongs to `nodes[i]`."""
    tables.fill(0)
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
    """
    inside = np.zeros_like(tables[0])
    running, by_area = inside.reshape(-1), tables.reshape(len(tables), -1)
    bars = np.zeros(len(best), np.float32)
    for centre in range(len(starts) - 1):
        running.fill(0)
        for place in range(starts[centre], starts[centre + 1]):
            area = members[place]
            for cell in range(len(running)):
                running[cell] += by_area[area, cell]
            if not sizes[place]:
                continue
            for age in range(len(inside) - 1):
                share = np.float32(inside[age, -1] / inside[-1, -1])
                hopeful = np.int32(0)
                for node in range(len(bars)):
                    may = _may_reach(inside[age, node], inside[-1, node], share, fewest, bars[node])
                    hopeful = np.int32(hopeful | may)
                if not hopeful:
                    continue
                for node in range(len(bars)):
                    if not _may_reach(inside[age, node], inside[-1, node], share, fewest, bars[node]):
                        continue
                    score = _score(inside[age, node], inside[-1, node], inside[age, -1], inside[-1, -1])
                    if score > best[node] or (score == best[node] and sizes[place] < sizes[where[node, 0]]):
                        best[node], bars[node] = score, _ROUNDING * score
                        where[node, 0], where[node, 1] = place, age
                        if together:
                            best.fill(score)
                            bars.fill(bars[node])


@kernel
def _may_reach(observed: int, of_node: int, share: np.float32, fewest: int, bar: np.float32) -> bool:
    """Whether the score may reach the bar, told with no logarithm or branch, so for several nodes at once.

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
