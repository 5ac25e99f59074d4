"""The compiled parts of the scan over nodes and windows.

Replicates are scanned side by side, one in each lane: a column of `dealt[case, lane]`, which holds the cases'
bins. The real data are a single lane. A window's expected count is the node's size times the window's share
of the mass, and `mass_before[bin]` is the same in every lane.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from monitor.stats.arrays import Floats, Ints
from monitor.stats.jit import kernel

Lanes = NDArray[np.unsignedinteger[Any]]
"""Of the smallest type that holds the bins, so that more of them stay in the processor's cache."""
Counts = NDArray[np.int32]

_ROUNDING = 1e-7
"""A bound must fall short by this much before anything is skipped."""
_DEEPEST = 64
"""A block of windows is halved at most 31 times each way."""


@kernel
def shuffle(times: Lanes, lanes: int, rng: np.random.Generator) -> Lanes:
    """Fisher and Yates's shuffle for each lane. It is several times quicker than numpy's."""
    cases = len(times)
    decks = np.empty((lanes, cases), times.dtype)
    for lane in range(lanes):
        for case in range(cases):
            decks[lane, case] = decks[lane - 1, case] if lane else times[case]
        for left in range(cases, 0, -1):
            last, other = np.uint64(left - 1), np.uint64(int(rng.random() * left))
            decks[lane, last], decks[lane, other] = decks[lane, other], decks[lane, last]
    dealt = np.empty((cases, lanes), times.dtype)
    for case in range(cases):
        for lane in range(lanes):
            dealt[case, lane] = decks[lane, case]
    return dealt


@kernel
def _score(observed: int, expected: float, total: int) -> float:
    """The log likelihood ratio of an excess among `total` cases."""
    inside = observed * math.log(observed / expected)
    if observed == total:
        return inside
    return inside + (total - observed) * math.log((total - observed) / (total - expected))


@kernel
def _tally(cases: Ints, dealt: Lanes, before: Counts) -> None:
    """Set `before[bin, lane]` to the number of these cases in earlier bins."""
    edges, lanes = before.shape
    for edge in range(edges):
        for lane in range(lanes):
            before[edge, lane] = 0
    for case in cases:
        for lane in range(lanes):
            before[np.uint64(dealt[case, lane]) + np.uint64(1), lane] += 1
    for edge in range(1, edges):
        earlier, row = before[edge - 1], before[edge]
        for lane in range(lanes):
            row[lane] += earlier[lane]


@kernel
def _most(before: Counts, first: int, last: int) -> int:
    most = np.int32(0)
    for lane in range(before.shape[1]):
        most = max(most, np.int32(before[last + 1, lane] - before[first, lane]))
    return int(most)


@kernel
def search_node(
    cases: Ints,
    dealt: Lanes,
    mass_before: Ints,
    earliest_start: Ints,
    latest_start: Ints,
    earliest_end: int,
    fewest: int,
    total: int,
    before: Counts,
    best: Floats,
    where: Ints,
) -> None:
    """Raise each lane's `best` to the node's best score, and put that window's ends in `where[lane]`.

    Of tied windows the earliest to end wins, then the shortest. `before` is room to work in.

    Windows are taken in blocks, a range of starts by a range of ends. None has more cases than the block's
    widest window, or expects fewer than its narrowest. That bounds the score: a block that can raise no
    lane's best is dropped, and any other is halved.
    """
    _tally(cases, dealt, before)
    weakest = math.inf
    for score in best:
        weakest = min(weakest, score)
    blocks = np.empty((_DEEPEST, 4), np.int64)
    blocks[0, 0], blocks[0, 1] = 0, latest_start[-1]
    blocks[0, 2], blocks[0, 3] = earliest_end, len(latest_start) - 1
    waiting = 1
    while waiting:
        waiting -= 1
        early_end, late_end = blocks[waiting, 2], blocks[waiting, 3]
        early_start = max(blocks[waiting, 0], earliest_start[early_end])
        late_start = min(blocks[waiting, 1], latest_start[late_end])
        if early_start > late_start:
            continue
        most = _most(before, early_start, late_end)
        expected = len(cases) * (mass_before[early_end + 1] - mass_before[late_start]) / mass_before[-1]
        if most < fewest or most <= expected:
            continue
        if expected > 0:
            highest = _score(most, expected, total) + _ROUNDING
            if highest < weakest:
                continue
            # The score is convex in the count, so it lies below the line from no excess to the most.
            slope = highest / (most - expected)
            hopeful = 0
            for lane in range(len(best)):
                observed = before[late_end + 1, lane] - before[early_start, lane]
                hopeful += (observed >= fewest) & (slope * (observed - expected) > best[lane])
            if not hopeful:
                continue
            if early_start == late_start and early_end == late_end:
                for lane in range(len(best)):
                    observed = before[late_end + 1, lane] - before[early_start, lane]
                    if observed >= fewest and slope * (observed - expected) > best[lane]:
                        _keep(_score(observed, expected, total), early_start, late_end, lane, best, where)
                continue
        if late_start - early_start > late_end - early_end:
            middle = (early_start + late_start) // 2
            _put(blocks, waiting, early_start, middle, early_end, late_end)
            _put(blocks, waiting + 1, middle + 1, late_start, early_end, late_end)
        else:
            middle = (early_end + late_end) // 2
            _put(blocks, waiting, early_start, late_start, middle + 1, late_end)
            _put(blocks, waiting + 1, early_start, late_start, early_end, middle)
        waiting += 2


@kernel
def _put(blocks: Ints, row: int, early_start: int, late_start: int, early_end: int, late_end: int) -> None:
    blocks[row, 0], blocks[row, 1] = early_start, late_start
    blocks[row, 2], blocks[row, 3] = early_end, late_end


@kernel
def _keep(score: float, first: int, last: int, lane: int, best: Floats, where: Ints) -> None:
    kept_first, kept_last = where[lane, 0], where[lane, 1]
    wins_tie = last < kept_last or (last == kept_last and first > kept_first)
    if score > best[lane] or (score == best[lane] and wins_tie):
        best[lane] = score
        where[lane, 0], where[lane, 1] = first, last


@kernel
def add_scores(
    cases: Ints,
    dealt: Lanes,
    mass_before: Ints,
    firsts: Ints,
    lasts: Ints,
    fewest: int,
    before: Counts,
    sums: Floats,
) -> None:
    """Add the node's score in every window to `sums[window, lane]`."""
    _tally(cases, dealt, before)
    scores = np.empty(len(cases) + 1)
    for window in range(len(firsts)):
        first, last = firsts[window], lasts[window]
        expected = len(cases) * (mass_before[last + 1] - mass_before[first]) / mass_before[-1]
        least, most = max(fewest, int(expected) + 1), _most(before, first, last)
        for observed in range(least, most + 1):
            scores[observed] = _score(observed, expected, len(cases))
        if most >= least:
            scores[least - 1] = 0.0
            for lane in range(sums.shape[1]):
                sums[window, lane] += scores[max(least - 1, before[last + 1, lane] - before[first, lane])]
