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


@kernel
def log_lambda(size: int, total: int, span: float, sign: int) -> float:
    """The statistic of `size` cases out of `total` in `span`; 0 if they lean the other way."""
    share = size / total
    if sign * (share - span) <= 0:
        return 0.0
    if span <= 0 or span >= 1:
        return math.inf
    return size * math.log(share / span) + (total - size) * math.log((1 - share) / (1 - span))


# These flags let the minimum be vectorised, and change no result of finite times.
@kernel_with(fastmath={"nnan", "nsz"})
def _least_signed_span(times: Floats, gaps: int, sign: int) -> float:
    earlier, later = times[: len(times) - gaps], times[gaps:]
    if sign < 0:
        earlier, later = later, earlier
    least = 2.0
    for i in range(len(later)):
        span = later[i] - earlier[i]
        least = span if span < least else least
    return least


@kernel
def _could_exceed(best: float, size: int, total: int, span: float, sign: int) -> bool:
    share = size / total
    if sign * (share - span) <= 0:
        return False
    # The statistic is `total` times the integral of (share - x) / (x (1 - x)) from span to share.
    least_variance = min(share * (1 - share), span * (1 - span))
    if total * (share - span) ** 2 < 2 * least_variance * best:
        return False
    return log_lambda(size, total, span, sign) > best


@kernel
def strongest(times: Floats, total: int, sign: int) -> float:
    """The largest statistic of any window among `times`, which are consecutive cases of `total`.

    A window of a + b gaps is one of a gaps followed by one of b, so the least spans found so far bound
    those of larger windows. Most sizes are ruled out by that bound without being looked at.
    """
    sizes = min(len(times), total - 2)
    bound = np.zeros(max(sizes, 1))
    best, measured = 0.0, 0
    for gaps in range(1, sizes):
        if gaps >= SMALLEST_WINDOW:
            bound[gaps] = bound[measured] + bound[gaps - measured] - _ROUNDING
            if not _could_exceed(best, gaps + 1, total, sign * bound[gaps], sign):
                continue
        bound[gaps], measured = _least_signed_span(times, gaps, sign), gaps
        if gaps + 1 >= SMALLEST_WINDOW:
            best = max(best, log_lambda(gaps + 1, total, sign * bound[gaps], sign))
    return best


@kernel
def strongest_of_each(series: Floats, sign: int) -> Floats:
    maxima = np.empty(len(series))
    for i in range(len(series)):
        maxima[i] = strongest(series[i], series.shape[1], sign)
    return maxima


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
    sizes = last - first + 1
    leader = np.full(len(first), -1)
    for head in by_strength:
        if leader[head] >= 0:
            continue
        # Windows of a very different size cannot overlap enough.
        start = np.searchsorted(sizes, math.floor(sizes[head] * overlap))
        stop = np.searchsorted(sizes, math.ceil(sizes[head] / overlap) + 1)
        for other in range(start, stop):
            shared = min(last[head], last[other]) - max(first[head], first[other]) + 1
            if leader[other] < 0 and shared >= overlap * (sizes[head] + sizes[other] - shared):
                leader[other] = head
    return leader


@kernel
def place(days: Ints, edges: Floats, hourly: bool) -> Floats:
    """Times for sorted day numbers, with same-day cases an hour apart or else spread over their day."""
    times = np.empty(len(days))
    start = 0
    while start < len(days):
        day, together = days[start], 1
        while start + together < len(days) and days[start + together] == day:
            together += 1
        for k in range(together):
            part = k / max(together, 24) if hourly else (k + 0.5) / together
            times[start + k] = edges[day] + part * (edges[day + 1] - edges[day])
        start += together
    return times


@kernel
def on_whole_days(series: Floats, edges: Floats) -> Floats:
    """Each series as it would be if only its days were known."""
    rounded = np.empty_like(series)
    days = np.empty(series.shape[1], np.int64)
    # The day in which each even step of the scale lies: a case's own day is then that one or just after.
    steps = len(edges) - 1
    first_guess = np.searchsorted(edges, np.arange(steps + 1) / steps - _ROUNDING) - 1
    for i in range(len(series)):
        for case in range(series.shape[1]):
            day = max(first_guess[int(series[i, case] * steps)], 0)
            while day + 2 < len(edges) and series[i, case] >= edges[day + 1]:
                day += 1
            days[case] = day
        rounded[i] = place(days, edges, False)
    return rounded
