"""The best statistic of many replicates at once, over nested windows and periods.

A window's measure is the same in every replicate, so the replicates lie side by side in vector lanes and
growing a window is one vector addition. Each lane has a table of the fewest cases that could beat its best
so far, by level of measure. One comparison with that table clears a whole block of windows in 64 lanes;
only the lanes that it fails to clear are scored.

Deficits use the same code with counts negated.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from monitor.stats.arrays import Floats, Ints
from monitor.stats.spatial.chains import Chains, Members
from monitor.stats.spatial.compiled import lean_kernel
from monitor.stats.spatial.lanes import LANES, lanes_reaching, lowest_bit
from monitor.stats.spatial.models import Counts, count_type
from monitor.stats.spatial.scores import HIGH, Scoring, could_pass, score

# These set the speed, never the answer.
_LONGEST_BLOCK = 64
_BLOCK_SPREAD = 0.5  # Expected cases that a block may add, in standard deviations of the window's count.
_GRADES = 256
_GRADES_PER_ROOT = 16

_MARGIN = 1e-6  # Keeps the tables on the safe side of rounding.


class _Bars(NamedTuple):
    """A level is a band of measure, and a grade a band of the statistic; both are even in the square root."""

    scale: float
    spread: float
    """A block may add this much measure, times the square root of the window's."""
    critical: NDArray[Any]
    """[grade, level]: the least signed count that could pass the grade. Rows are filled when first needed."""
    filled: NDArray[np.bool_]
    grades: Ints
    needed: NDArray[Any]
    """[group of lanes, level, lane], flat: each lane's row of `critical`."""


def cumulative_lanes(counts: Counts) -> Counts:
    """[area, bin x lane]: counts added up over time, in whole groups of lanes and the narrowest type."""
    areas, bins, replicates = counts.shape
    lanes = np.empty((areas, bins, -(-replicates // LANES) * LANES), dtype=counts.dtype)
    lanes[:, :, :replicates], lanes[:, :, replicates:] = counts, counts[:, :, -1:]
    for later in range(1, bins):
        lanes[:, later] += lanes[:, later - 1]
    return (lanes.astype(np.uint8) if lanes[:, -1].max() <= 255 else lanes).reshape(areas, -1)


def raise_maxima(
    best: Floats, chains: Chains, periods: Ints, measure: Floats, counts: Counts, scoring: Scoring
) -> None:
    """Raise each lane's `best` to the best of these windows. `measure` is [area, 1 + bin], cumulative."""
    largest = _largest_measure(chains, measure)
    if largest == 0:
        return
    windows = len(chains.members) * len(periods)
    levels = int(min(16 + math.sqrt(windows), 200 + 20 * math.sqrt(largest * scoring.rate), 2000)) | 1
    totals = measure.sum(axis=0)
    usual_share = max(float(np.diff(totals[periods]).mean() / totals[-1]), 1e-6)
    # More periods raise every lane's best, and so leave room for coarser blocks.
    spread = _BLOCK_SPREAD * (1 + math.log10(len(periods)) / 4) / math.sqrt(usual_share * scoring.rate)
    kind = count_type(round(scoring.cases))
    running = np.empty(measure.shape[1] * len(best), dtype=kind)
    held = np.empty((_LONGEST_BLOCK + 1, measure.shape[1]))
    for sign in scoring.signs:
        bars = _Bars(
            (levels - 1) / math.sqrt(largest),
            spread,
            np.empty((_GRADES, levels), dtype=kind),
            np.zeros(_GRADES, dtype=np.bool_),
            np.full(len(best), -1),
            np.empty(len(best) * levels, dtype=kind),
        )
        _sweep(best, chains, periods, measure, held, counts, running, bars, sign, scoring)


@lean_kernel
def _largest_measure(chains: Chains, measure: Floats) -> float:
    largest = 0.0
    for chain in range(len(chains.penalties)):
        total = 0.0
        for place in range(chains.offsets[chain], chains.offsets[chain + 1]):
            total += measure[chains.members[place], -1]
        largest = max(largest, total)
    return largest


@lean_kernel
def _sweep(
    best: Floats,
    chains: Chains,
    periods: Ints,
    measure: Floats,
    held: Floats,
    counts: Counts,
    running: Counts,
    bars: _Bars,
    sign: int,
    scoring: Scoring,
) -> None:
    lanes = len(best)
    for lane in range(lanes):
        _regrade(bars, lane, best[lane], sign, scoring)
    after_start = running[lanes:]
    for chain in range(len(chains.penalties)):
        rest = chains.members[chains.offsets[chain] : chains.offsets[chain + 1]]
        running.fill(0)
        held[0].fill(0.0)
        while len(rest):
            size = _measure_block(held, rest, measure, bars.spread)
            # The most extreme count comes after the last area for an excess, the first for a deficit.
            tested = size if sign == HIGH else 1
            _add(after_start, counts, rest[:tested])
            penalty = chains.penalties[chain]
            _test_block(best, rest[:size], penalty, periods, held, counts, running, bars, sign, scoring)
            _add(after_start, counts, rest[tested:size])
            for edge in range(held.shape[1]):
                held[0, edge] = held[size, edge]
            rest = rest[size:]


@lean_kernel
def _measure_block(held: Floats, rest: Members, measure: Floats, spread: float) -> int:
    """Choose the block's size. held[i] becomes the window's cumulative measure after i of its areas."""
    first = held[0, -1] + measure[rest[0], -1]
    most = first + spread * math.sqrt(first)
    size = 0
    while size < min(len(rest), _LONGEST_BLOCK):
        area = rest[size]
        if held[size, -1] + measure[area, -1] > most:
            break
        for edge in range(held.shape[1]):
            held[size + 1, edge] = held[size, edge] + measure[area, edge]
        size += 1
    return size if size < 4 else size // 4 * 4  # Areas are added four at a time.


@lean_kernel
def _add(running: Counts, counts: Counts, areas: Members) -> None:
    fours = len(areas) // 4 * 4
    for first in range(0, fours, 4):
        a, b, c, d = areas[first], areas[first + 1], areas[first + 2], areas[first + 3]
        for cell in range(len(running)):
            running[cell] += counts[a, cell] + counts[b, cell] + counts[c, cell] + counts[d, cell]
    for place in range(fours, len(areas)):
        a = areas[place]
        for cell in range(len(running)):
            running[cell] += counts[a, cell]


@lean_kernel
def _test_block(
    best: Floats,
    block: Members,
    penalty: float,
    periods: Ints,
    held: Floats,
    counts: Counts,
    running: Counts,
    bars: _Bars,
    sign: int,
    scoring: Scoring,
) -> None:
    lanes, levels, needed = len(best), bars.critical.shape[1], bars.needed
    tested, opposite = (len(block), 1) if sign == HIGH else (1, len(block))
    for period in range(len(periods)):
        start, end = periods[period, 0], periods[period, 1]
        upper, lower = (end * lanes, start * lanes) if sign == HIGH else (start * lanes, end * lanes)
        row = int(math.sqrt(abs(held[opposite, end] - held[opposite, start])) * bars.scale) * LANES
        for group in range(0, lanes, LANES):
            hits = lanes_reaching(running, upper + group, lower + group, needed, group * levels + row)
            while hits:
                within = lowest_bit(hits)
                hits &= hits - 1
                lane, size = group + within, tested
                cases = running[end * lanes + lane] - running[start * lanes + lane]
                # Walk through the block until the count is too ordinary for any window that is left.
                while sign * cases >= needed[group * levels + row + within]:
                    measure = held[size, end] - held[size, start]
                    statistic = penalty * score(float(cases), measure, best[lane] / penalty, scoring)
                    if statistic > best[lane]:
                        best[lane] = statistic
                        _regrade(bars, lane, statistic, sign, scoring)
                    if size == opposite:
                        break
                    area = block[size - 1 if sign == HIGH else size]
                    cases -= sign * counts[area, (end - 1) * lanes + lane]
                    if start:
                        cases += sign * counts[area, (start - 1) * lanes + lane]
                    size -= sign


@lean_kernel
def _regrade(bars: _Bars, lane: int, best: float, sign: int, scoring: Scoring) -> None:
    grade = min(int(math.sqrt(best) * _GRADES_PER_ROOT), _GRADES - 1)
    if grade == bars.grades[lane]:
        return
    bars.grades[lane] = grade
    critical = bars.critical[grade]
    if not bars.filled[grade]:
        _fill_critical(
            critical, max((grade / _GRADES_PER_ROOT) ** 2 - _MARGIN, 0.0), bars.scale, sign, scoring
        )
        bars.filled[grade] = True
    first = lane // LANES * LANES * len(critical) + lane % LANES
    for level in range(len(critical)):
        bars.needed[first + level * LANES] = critical[level]


@lean_kernel
def _fill_critical(critical: Counts, bar: float, scale: float, sign: int, scoring: Scoring) -> None:
    total = int(scoring.cases)
    least, most = (int(min(scoring.min_cases_high, total + 1)), total) if sign == HIGH else (-total, 0)
    count = step = 0
    for level in range(len(critical)):
        measure = ((level if sign == HIGH else level + 1) / scale) ** 2
        before = count
        count = min(max(count + step, least), most + 1)
        while count > least and could_pass(float(sign * (count - 1)), measure, sign, bar, scoring):
            count -= 1
        while count <= most and not could_pass(float(sign * count), measure, sign, bar, scoring):
            count += 1
        critical[level], step = count, count - before
