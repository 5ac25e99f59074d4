"""Compiled loops of the temporal scan.

Times are sorted shares of the period. `sign` is 1 for an excess and -1 for a deficit, so that in both the
most extreme window of a size is the one with the least signed span.
"""

import math

import numpy as np

from monitor.stats.arrays import Floats, Ints
from monitor.stats.jit import kernel, kernel_with
from monitor.stats.temporal.sizes import SMALLEST_WINDOW

_ROUNDING = 1e-12
_FEWEST_GAPS = SMALLEST_WINDOW - 1
_LARGEST_INTEGER = 2**63 - 1
_FIRST_LEVEL = 3
"""Windows too short for its blocks are tried size by size."""


@kernel
def log_lambda(size: int, total: int, span: float, sign: int) -> float:
    """The statistic of `size` cases out of `total` in `span`; 0 if they lean the other way."""
    share = size / total
    if sign * (share - span) <= 0:
        return 0.0
    if span <= 0 or span >= 1:
        return math.inf
    return size * math.log(share / span) + (total - size) * math.log((1 - share) / (1 - span))


@kernel_with(_nrt=False)
def _extreme_difference(later: Floats, earlier: Floats, added: float, sign: int) -> float:
    """The least, or for a negative `sign` the greatest, of the differences plus `added`. None may be below 0.

    Such numbers are in the order of their bits, and the compiler vectorises a minimum only of integers.
    """
    flip, least = np.int64(0 if sign > 0 else -1), np.int64(_LARGEST_INTEGER)
    for i in range(len(later)):
        least = min(least, np.float64(later[i] - earlier[i] + added).view(np.int64) ^ flip)
    return float(np.int64(least ^ flip).view(np.float64))


@kernel_with(_nrt=False)
def _least_signed_span(times: Floats, gaps: int, sign: int) -> float:
    return sign * _extreme_difference(times[gaps:], times[: len(times) - gaps], 0.0, sign)


def strongest(times: Floats, total: int, sign: int) -> float:
    """The largest statistic of any window among `times`, which are consecutive cases of `total`."""
    return float(strongest_of_each(times[np.newaxis], total, sign, 0.0)[0])


@kernel
def strongest_of_each(series: Floats, total: int, sign: int, floor: float) -> Floats:
    """As `strongest`, for each row; `floor` if that is more.

    A case's lead is how far the share of cases so far has run ahead of the share of time. What a window
    gains in lead, and its size, decide its statistic. At level L the cases are in blocks of 2^L, each with
    its lowest and highest lead. A long window starts and ends in blocks that are 4 to 7 apart at some level,
    so a few passes over each level find the pairs of blocks that could hold a better one.
    """
    count, cases = series.shape
    levels = 1
    while (cases - 1) >> levels >= _FEWEST_GAPS:
        levels += 1
    lows, highs = np.empty((levels, cases)), np.empty((levels, cases))
    pairs, maxima = np.empty((3 * levels + 1, 3), np.int64), np.empty(count)
    for row in range(count):
        best, blocks = floor, cases
        for case in range(cases):
            lows[0, case] = highs[0, case] = sign * (case * (1 / total) - series[row, case])
        for gaps in range(_FEWEST_GAPS, min(_FEWEST_GAPS << _FIRST_LEVEL, cases, total - 2)):
            least = _least_signed_span(series[row], gaps, sign)
            if _at_most(gaps + 1, total, sign * (gaps + 1) / total - least, sign, best) > best:
                best = max(best, log_lambda(gaps + 1, total, sign * least, sign))
        for level in range(1, levels):
            for block in range((blocks + 1) // 2):
                one, other = np.uint64(2 * block), np.uint64(min(2 * block + 1, blocks - 1))
                lows[level, block] = min(lows[level - 1, one], lows[level - 1, other])
                highs[level, block] = max(highs[level - 1, one], highs[level - 1, other])
            blocks = (blocks + 1) // 2
        # The few large blocks go first, since what they find lets more of the many small ones be skipped.
        for level in range(levels - 1, _FIRST_LEVEL - 1, -1):
            blocks = ((cases - 1) >> level) + 1
            for apart in range(_FEWEST_GAPS, min(2 * _FEWEST_GAPS, blocks)):
                ends, starts = highs[level, apart:blocks], lows[level, : blocks - apart]
                most = _extreme_difference(ends, starts, 2.0, -1) - 2
                bound = _bound(level, apart, most, total, sign, best)
                if bound <= best:
                    continue
                for block in range(blocks - apart):
                    gain = highs[level, np.uint64(block + apart)] - lows[level, block]
                    # The statistic is convex in the excess, so it lies below the line from none to the most.
                    if (gain + sign / total + _ROUNDING) / (most + sign / total + _ROUNDING) >= best / bound:
                        pairs[0, 0], pairs[0, 1], pairs[0, 2] = level, block, block + apart
                        best = _best_within(pairs, series, row, lows, highs, total, sign, best)
        maxima[row] = best
    return maxima


@kernel
def _best_within(
    pairs: Ints, series: Floats, row: int, lows: Floats, highs: Floats, total: int, sign: int, best: float
) -> float:
    """Halve a pair of blocks for as long as it could beat `best`. Its level and blocks are in `pairs[0]`."""
    waiting = 1
    while waiting:
        waiting -= 1
        level, first, last = pairs[waiting, 0], pairs[waiting, 1], pairs[waiting, 2]
        if last << level >= series.shape[1]:
            continue
        bound = _bound(level, last - first, highs[level, last] - lows[level, first], total, sign, best)
        if bound == math.inf and sign > 0:
            # Leads cannot bound a dense heap of cases. No window is shorter than the time between the blocks.
            between = series[row, last << level] - series[row, ((first + 1) << level) - 1]
            bound = log_lambda(min((last - first + 1) << level, total - 2), total, between, sign)
        if bound <= best:
            continue
        if level == 0:
            best = max(
                best, log_lambda(last - first + 1, total, series[row, last] - series[row, first], sign)
            )
            continue
        for half in range(4):
            pairs[waiting, 0] = level - 1
            pairs[waiting, 1], pairs[waiting, 2] = 2 * first + 1 - half // 2, 2 * last + half % 2
            waiting += 1
    return best


@kernel
def _bound(level: int, apart: int, gain: float, total: int, sign: int, best: float) -> float:
    """On the windows between two blocks. For one excess the statistic is convex in the size."""
    smallest, largest = ((apart - 1) << level) + 2, min((apart + 1) << level, total - 2)
    excess = gain + sign / total
    if smallest > largest:
        return 0.0
    bound = _at_most(smallest, total, excess, sign, best)
    return bound if level == 0 else max(bound, _at_most(largest, total, excess, sign, best))


@kernel
def _at_most(size: int, total: int, excess: float, sign: int, best: float) -> float:
    """A bound on the statistic of a window whose share of the cases is so far beyond its span.

    It is rough, and needs no logarithm, where even so it does not exceed `best`.
    """
    share, excess = size / total, excess + _ROUNDING
    if excess <= 0:
        return 0.0
    span = share - sign * excess
    # The statistic is `total` times the integral of (share - x) / (x (1 - x)) from span to share.
    least_variance = min(share * (1 - share), span * (1 - span))
    if total * excess * excess < 2 * least_variance * best:
        return best
    return log_lambda(size, total, span, sign)


@kernel
def strongest_among(times: Floats, first: Ints, last: Ints, sign: int) -> float:
    best = 0.0
    for i in range(len(first)):
        span = times[last[i]] - times[first[i]]
        best = max(best, log_lambda(last[i] - first[i] + 1, len(times), span, sign))
    return best


@kernel
def _critical_span(size: int, total: int, critical: float, sign: int) -> float:
    """A signed span that every significant window of this size stays under."""
    weak, strong = size / total, 0.0 if sign > 0 else 1.0
    for _ in range(40):
        middle = (weak + strong) / 2
        if log_lambda(size, total, middle, sign) > critical:
            strong = middle
        else:
            weak = middle
    return sign * weak + _ROUNDING


@kernel
def significant_windows(
    times: Floats, critical: float, sign: int, latest_end: Ints, earliest_end: int, found: Floats
) -> tuple[int, int, int]:
    """Count the significant windows: those kept, those too long and those too old.

    Kept ones fill the rows of `found` while there is room, as first case, last case and statistic, in
    order of size. A window is too long if it ends after `latest_end[first]`.
    """
    total = len(times)
    kept = too_long = too_old = 0
    for size in range(SMALLEST_WINDOW, total - 1):
        if log_lambda(size, total, sign * _least_signed_span(times, size - 1, sign), sign) <= critical:
            continue
        widest = _critical_span(size, total, critical, sign)
        for first in range(total - size + 1):
            last = first + size - 1
            span = times[last] - times[first]
            statistic = log_lambda(size, total, span, sign) if sign * span <= widest else 0.0
            if statistic <= critical:
                continue
            if last > latest_end[first]:
                too_long += 1
            elif last < earliest_end:
                too_old += 1
            else:
                if kept < len(found):
                    found[kept, 0], found[kept, 1], found[kept, 2] = first, last, statistic
                kept += 1
    return kept, too_long, too_old


@kernel
def leaders(first: Ints, last: Ints, by_strength: Ints, overlap: float) -> Ints:
    """For each window, in order of size, the strongest window of its group."""
    leader = np.empty(len(first), np.int64)
    for window in range(len(first)):
        leader[window] = -1
    for head in by_strength:
        if leader[head] >= 0:
            continue
        # Windows of a very different size cannot overlap enough.
        size, other = last[head] - first[head] + 1, head
        while other > 0 and last[other - 1] - first[other - 1] + 2 > size * overlap:
            other -= 1
        while other < len(first) and (last[other] - first[other]) * overlap < size:
            shared = min(last[head], last[other]) - max(first[head], first[other]) + 1
            either = size + last[other] - first[other] + 1 - shared
            if leader[other] < 0 and shared >= overlap * either:
                leader[other] = head
            other += 1
    return leader


def place(days: Ints, edges: Floats, hourly: bool) -> Floats:
    """Times for sorted day numbers, with same-day cases an hour apart or else spread over their day."""
    return np.asarray(place_each(days[np.newaxis], edges, hourly)[0])


@kernel
def place_each(days: Ints, edges: Floats, hourly: bool) -> Floats:
    count, cases = days.shape
    times, earlier = np.empty((count, cases)), np.empty(cases, np.int64)
    for row in range(count):
        # Two passes with no branch: one counts a case's earlier ones of its day, and one all of its day.
        day, run = -1, 0
        for case in range(cases):
            run = (run + 1) * (days[row, case] == day)
            day, earlier[case] = days[row, case], run
        together = run = 0
        for case in range(cases - 1, -1, -1):
            together = earlier[case] + 1 if run == 0 else together
            day, run = days[row, case], earlier[case]
            part = run / max(together, 24) if hourly else (run + 0.5) / together
            times[row, case] = edges[day] + part * (edges[day + 1] - edges[day])
    return times


@kernel
def from_gaps(gaps: Floats) -> Floats:
    """For each row, the times that part the period in these proportions."""
    count, cases = gaps.shape[0], gaps.shape[1] - 1
    times = np.empty((count, cases))
    for row in range(count):
        reached = 0.0
        for case in range(cases):
            reached += gaps[row, case]
            times[row, case] = reached
        reached += gaps[row, cases]
        for case in range(cases):
            times[row, case] /= reached
    return times


def on_whole_days(series: Floats, edges: Floats) -> Floats:
    """Each series as it would be if only its days were known."""
    return place_each(_days_of(series, edges), edges, False)


@kernel
def _days_of(series: Floats, edges: Floats) -> Ints:
    # The day in which each even step of the scale lies: a case's own day is then that one or just after.
    steps = len(edges) - 1
    first_guess, day = np.empty(steps + 1, np.int64), 0
    for step in range(steps + 1):
        while day + 1 < steps and step / steps - _ROUNDING > edges[day + 1]:
            day += 1
        first_guess[step] = day
    days = np.empty(series.shape, np.int64)
    for row in range(len(series)):
        for case in range(series.shape[1]):
            time = series[row, case]
            day = first_guess[int(time * steps)]
            day += (day + 1 < steps) & (time >= edges[day + 1])
            while day + 1 < steps and time >= edges[day + 1]:
                day += 1
            days[row, case] = day
    return days
