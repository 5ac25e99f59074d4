"""The best statistic of many replicates at once, over nested windows and periods.

A window's measure is the same in every replicate, so 64 replicates lie side by side in vector lanes and
growing a window is one vector addition. Each lane has a table of the fewest cases that could beat its best
so far, by level of measure. One comparison with that table clears a whole block of windows in every lane;
only the lanes that it fails to clear are scored.

Deficits use the same code with counts negated.
"""

import math
from typing import NamedTuple

import numpy as np

from monitor.stats.arrays import Bools, Floats, Ints
from monitor.stats.jit import kernel_part
from monitor.stats.spatial.kernels.blocks import Blocks, cut_blocks
from monitor.stats.spatial.kernels.chains import Chains
from monitor.stats.spatial.kernels.compiled import lean_kernel
from monitor.stats.spatial.kernels.lanes import LANES, add_rows, lanes_reaching, lowest_bit
from monitor.stats.spatial.kernels.scores import HIGH, Scoring, could_pass, score
from monitor.stats.spatial.models import Counts, count_type

_GRADES = 256
_GRADES_PER_ROOT = 16
_MARGIN = 1e-6  # Keeps the tables on the safe side of rounding.


class _Sweep(NamedTuple):
    """What one group of lanes hands on to the next. A grade is a band of the statistic."""

    chains: Chains
    blocks: Blocks
    periods: Ints
    measure: Floats
    sign: int
    scoring: Scoring
    most: int
    running: Counts
    """[1 + bin, lane], flat: the window's cumulative cases."""
    critical: Counts
    """[grade, level]: the least signed count that could pass the grade. Rows are filled when first needed."""
    filled: Bools
    grades: Ints
    needed: Counts
    """[level, lane], flat: each lane's row of `critical`."""


def cumulative_lanes(counts: Counts) -> Counts:
    """[group, area, bin x lane]: added up over time, in the narrowest type.

    A group is swept by itself, so that its counts stay in the processor's cache.
    """
    areas, bins, replicates = counts.shape
    groups = -(-replicates // LANES)
    totals = counts if bins == 1 else counts.sum(axis=1, dtype=counts.dtype)
    kind = np.dtype(np.uint8 if totals.max() <= 255 else counts.dtype)
    # Started on a cache line, so that no row straddles two.
    size = groups * areas * bins * LANES * kind.itemsize
    memory = np.empty(size + 64, dtype=np.uint8)
    grouped = memory[-memory.ctypes.data % 64 :][:size].view(kind).reshape(groups, areas, bins, LANES)
    for group, first in enumerate(range(0, replicates, LANES)):
        filled = min(replicates - first, LANES)
        grouped[group, :, :, :filled] = counts[:, :, first : first + filled]
        grouped[group, :, :, filled:] = counts[:, :, -1:]
    for later in range(1, bins):
        grouped[:, :, later] += grouped[:, :, later - 1]
    return grouped.reshape(groups, areas, bins * LANES)


def raise_maxima(
    best: Floats, chains: Chains, periods: Ints, measure: Floats, counts: Counts, scoring: Scoring, most: int
) -> None:
    """Raise `best`, [group, lane], to the best of these windows. `measure` is [area, 1 + bin], cumulative.

    No cumulative count of a window is above `most`.
    """
    kind = count_type(most)
    for sign in scoring.signs:
        blocks = cut_blocks(chains, periods, measure, scoring.rate, sign)
        sweep = _Sweep(
            *(chains, blocks, periods, measure, sign, scoring, most),
            running=np.empty(measure.shape[1] * LANES, dtype=kind),
            critical=np.empty((_GRADES, blocks.level_count), dtype=kind),
            filled=np.zeros(_GRADES, dtype=np.bool_),
            grades=np.empty(LANES, dtype=np.int64),
            needed=np.empty(blocks.level_count * LANES, dtype=kind),
        )
        _sweep_groups(sweep, best, counts)


@lean_kernel
def _sweep_groups(sweep: _Sweep, bests: Floats, groups: Counts) -> None:
    members, edges, running, needed = sweep.chains.members, sweep.blocks.edges, sweep.running, sweep.needed
    periods, levels, high = sweep.periods, sweep.blocks.levels, sweep.sign == HIGH
    more, less = (1, 0) if high else (0, 1)
    for group in range(len(groups)):
        best, counts, block = bests[group], groups[group], 0
        # Every lane fails to clear its first block, and is graded then.
        for lane in range(LANES):
            sweep.grades[lane] = -1
        for cell in range(len(needed)):
            needed[cell] = -sweep.most
        for chain in range(len(sweep.chains.penalties)):
            for cell in range(len(running)):
                running[cell] = 0
            added = edges[block]
            while edges[block] < sweep.chains.offsets[chain + 1]:
                tested = edges[block + 1] if high else edges[block] + 1
                for cell in range(0, counts.shape[1], LANES):
                    add_rows(running, LANES + cell, counts, cell, members, added, tested)
                added = tested
                for period in range(len(periods)):
                    upper, lower = periods[period, more] * LANES, periods[period, less] * LANES
                    hits = lanes_reaching(running, upper, lower, needed, levels[block, period] * LANES)
                    if hits:
                        _score_lanes(sweep, best, counts, hits, block, period, sweep.chains.penalties[chain])
                block += 1


@kernel_part
def _score_lanes(
    sweep: _Sweep, best: Floats, counts: Counts, lanes: int, block: int, period: int, penalty: float
) -> None:
    """Regrade each lane, then walk from the block's extreme count, until it is too ordinary."""
    sign, blocks = sweep.sign, sweep.blocks
    start, end = sweep.periods[period, 0], sweep.periods[period, 1]
    first, last = blocks.edges[block], blocks.edges[block + 1] - 1
    while lanes:
        lane = lowest_bit(lanes)
        lanes &= lanes - 1
        root = math.sqrt(best[lane]) * _GRADES_PER_ROOT
        grade = int(root) if root < _GRADES - 1 else _GRADES - 1
        if grade != sweep.grades[lane]:
            sweep.grades[lane], critical = grade, sweep.critical[grade]
            if not sweep.filled[grade]:
                sweep.filled[grade] = True
                _fill_critical(critical, grade, blocks.scale, sign, sweep.scoring)
            for level in range(len(critical)):
                sweep.needed[level * LANES + lane] = critical[level]
        cases = sweep.running[end * LANES + lane] - sweep.running[start * LANES + lane]
        measure = blocks.measures[block, end] - blocks.measures[block, start]
        for step in range(last - first + 1):
            if step:
                area = sweep.chains.members[last - step + 1 if sign == HIGH else first + step]
                measure -= sign * (sweep.measure[area, end] - sweep.measure[area, start])
                cases -= sign * counts[area, (end - 1) * LANES + lane]
                if start:
                    cases += sign * counts[area, (start - 1) * LANES + lane]
            if sign * cases < sweep.needed[blocks.levels[block, period] * LANES + lane]:
                break
            statistic = penalty * score(float(cases), measure, best[lane] / penalty, sweep.scoring)
            if statistic > best[lane]:
                best[lane] = statistic


@kernel_part
def _fill_critical(critical: Counts, grade: int, scale: float, sign: int, scoring: Scoring) -> None:
    total, bar = int(scoring.cases), max((grade / _GRADES_PER_ROOT) ** 2 - _MARGIN, 0.0)
    least, most = (int(min(scoring.min_cases_high, total + 1.0)), total) if sign == HIGH else (-total, 0)
    count = step = 0
    for level in range(len(critical)):
        measure = ((level if sign == HIGH else level + 1) / scale) ** 2
        before = count
        count += step
        count = least if count < least else most + 1 if count > most else count
        while count > least and could_pass(float(sign * (count - 1)), measure, sign, bar, scoring):
            count -= 1
        while count <= most and not could_pass(float(sign * count), measure, sign, bar, scoring):
            count += 1
        critical[level], step = count, count - before
