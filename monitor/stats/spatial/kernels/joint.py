"""The sweep for several data sets, and for windows that are compared within their own period.

There no one count decides whether a window could beat a lane's best, so `sweep`'s tables do not serve. The
blocks and lanes are the same, but a block is cleared by `scores.ceiling`, which LLVM works out for several
lanes at a time.
"""

from typing import NamedTuple

import numpy as np

from monitor.stats.arrays import Floats, Ints
from monitor.stats.jit import kernel_part
from monitor.stats.spatial.kernels.blocks import block_edges
from monitor.stats.spatial.kernels.chains import Chains
from monitor.stats.spatial.kernels.compiled import lean_kernel
from monitor.stats.spatial.kernels.lanes import LANES, add_rows
from monitor.stats.spatial.kernels.scores import HIGH, Scoring, Sets, ceiling, joint_score, set_scoring
from monitor.stats.spatial.models import Counts, count_type

_MARGIN = 1e-6  # Keeps the ceiling on the safe side of rounding.


class _Sweep(NamedTuple):
    chains: Chains
    edges: Ints
    periods: Ints
    measure: Floats
    sign: int
    scoring: Scoring
    sets: Sets
    running: Counts
    """[1 + column, lane]: the window's cumulative cases."""
    first: Floats
    """[1 + column]: the cumulative measure of the block's first window."""
    last: Floats
    ceilings: Floats
    """[lane]"""
    window: Floats
    """[2, data set]: the cases and the measure of one window in one lane."""


def raise_joint_maxima(
    best: Floats,
    chains: Chains,
    periods: Ints,
    measure: Floats,
    counts: Counts,
    scoring: Scoring,
    sets: Sets,
    most: int,
) -> None:
    """As `sweep.raise_maxima`, with the data sets' bins end to end."""
    edges, _ = block_edges(chains, periods, measure, scoring.rate, sets.number)
    columns = measure.shape[1]
    for sign in scoring.signs:
        sweep = _Sweep(
            *(chains, edges, periods, measure, sign, scoring, sets),
            running=np.empty((columns, LANES), dtype=count_type(most)),
            first=np.empty(columns),
            last=np.empty(columns),
            ceilings=np.empty(LANES),
            window=np.empty((2, sets.number)),
        )
        for group in range(len(counts)):
            _sweep_group(sweep, best[group], counts[group])


@lean_kernel
def _sweep_group(sweep: _Sweep, best: Floats, counts: Counts) -> None:
    members, edges, running, high = sweep.chains.members, sweep.edges, sweep.running, sweep.sign == HIGH
    block = 0
    for chain in range(len(sweep.chains.penalties)):
        penalty = sweep.chains.penalties[chain]
        running.fill(0)
        sweep.last.fill(0.0)
        added = edges[block]
        while edges[block] < sweep.chains.offsets[chain + 1]:
            _measure_block(sweep, block)
            tested = edges[block + 1] if high else edges[block] + 1
            for cell in range(0, counts.shape[1], LANES):
                add_rows(running, LANES + cell, counts, cell, members, added, tested)
            added = tested
            for period in range(len(sweep.periods)):
                start, end = sweep.periods[period, 0], sweep.periods[period, 1]
                if _fill_ceilings(sweep, best, start, end, penalty):
                    for lane in range(LANES):
                        if penalty * sweep.ceilings[lane] > best[lane]:
                            best[lane] = _walk(sweep, counts, block, start, end, lane, best[lane], penalty)
            block += 1


@kernel_part
def _measure_block(sweep: _Sweep, block: int) -> None:
    first, last, measure = sweep.first, sweep.last, sweep.measure
    for place in range(sweep.edges[block], sweep.edges[block + 1]):
        area = sweep.chains.members[place]
        for column in range(len(last)):
            last[column] += measure[area, column]
        if place == sweep.edges[block]:
            for column in range(len(last)):
                first[column] = last[column]


@kernel_part
def _fill_ceilings(sweep: _Sweep, best: Floats, start: int, end: int, penalty: float) -> int:
    """Bound the whole block in every lane. Gives the number of lanes in which it could beat the best."""
    ceilings, sign = sweep.ceilings, sweep.sign
    extreme = sweep.first if sign == HIGH else sweep.last
    for lane in range(LANES):
        ceilings[lane] = _MARGIN
    for data_set in range(sweep.sets.number):
        own = set_scoring(sweep.scoring, sweep.sets, data_set, start, end)
        upper, lower = data_set * sweep.sets.columns + end, data_set * sweep.sets.columns + start
        measure, more, less = extreme[upper] - extreme[lower], sweep.running[upper], sweep.running[lower]
        for lane in range(LANES):
            ceilings[lane] += ceiling(float(more[lane]) - float(less[lane]), measure, sign, own)
    open_lanes = 0
    for lane in range(LANES):
        open_lanes += penalty * ceilings[lane] > best[lane]
    return open_lanes


@kernel_part
def _walk(
    sweep: _Sweep, counts: Counts, block: int, start: int, end: int, lane: int, best: float, penalty: float
) -> float:
    """Go through the block from its extreme counts, until those are too ordinary for any window left."""
    sign, sets, cases, measure = sweep.sign, sweep.sets, sweep.window[0], sweep.window[1]
    first, last = sweep.edges[block], sweep.edges[block + 1] - 1
    opening, extreme = (sweep.last, sweep.first) if sign == HIGH else (sweep.first, sweep.last)
    for step in range(last - first + 1):
        block_ceiling = window_ceiling = _MARGIN
        for data_set in range(sets.number):
            upper, lower = data_set * sets.columns + end, data_set * sets.columns + start
            if step:
                area = sweep.chains.members[last - step + 1 if sign == HIGH else first + step]
                measure[data_set] -= sign * (sweep.measure[area, upper] - sweep.measure[area, lower])
                cases[data_set] -= sign * counts[area, (upper - 1) * LANES + lane]
                if lower:
                    cases[data_set] += sign * counts[area, (lower - 1) * LANES + lane]
            else:
                cases[data_set] = sweep.running[upper, lane] - sweep.running[lower, lane]
                measure[data_set] = opening[upper] - opening[lower]
            own = set_scoring(sweep.scoring, sets, data_set, start, end)
            block_ceiling += ceiling(cases[data_set], extreme[upper] - extreme[lower], sign, own)
            window_ceiling += ceiling(cases[data_set], measure[data_set], sign, own)
        if penalty * block_ceiling <= best:
            break
        if penalty * window_ceiling > best:
            best = max(best, penalty * joint_score(cases, measure, start, end, sweep.scoring, sets))
    return best
