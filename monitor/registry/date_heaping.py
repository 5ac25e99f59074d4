"""Date heaping is what a system leaves when it writes 1 January or the 15th for an unknown day of birth.

A day is compared with the rest of its own months, so that a trend, a season or a cluster makes no heap.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from typing import NamedTuple

_LEVEL = 0.001
_FEWEST = 4
_MOST_HEAPS = 5
_DAYS_IN_A_MONTH = 30


class Heap(NamedTuple):
    """This is a day of every month, of one month in every year, or of one month in one year."""

    year: int | None
    month: int | None
    day: int

    def holds(self, born: date | None) -> bool:
        return (
            born is not None
            and born.day == self.day
            and self.month in (None, born.month)
            and self.year in (None, born.year)
        )


_USUAL_PLACEHOLDERS = (Heap(None, 1, 1), Heap(None, None, 1), Heap(None, None, 15))


def find_heaps(dates: Iterable[date] | Counter[date]) -> list[Heap]:
    """Clearest first. Each is judged without the dates of those before it."""
    counts = Counter(dates)
    heaps: list[Heap] = []
    while len(heaps) < _MOST_HEAPS:
        clearest = min(_candidates(counts), key=lambda candidate: candidate.log_p, default=None)
        if clearest is None or clearest.log_p > math.log(_LEVEL):
            break
        heaps.append(clearest.heap)
        counts = Counter({born: count for born, count in counts.items() if not clearest.heap.holds(born)})
    return heaps


class _Candidate(NamedTuple):
    heap: Heap
    log_p: float
    """Allowing for all the days of its kind that were tried."""


def _candidates(counts: Counter[date]) -> Iterator[_Candidate]:
    on_day: defaultdict[tuple[int | None, int | None, int], int] = defaultdict(int)
    in_month: defaultdict[tuple[int, int], int] = defaultdict(int)
    for born, count in counts.items():
        on_day[None, None, born.day] += count
        on_day[None, born.month, born.day] += count
        if count >= _FEWEST:
            on_day[born.year, born.month, born.day] = count
        in_month[born.year, born.month] += count
    in_span: Counter[tuple[int | None, int | None]] = Counter()
    months_in_span: Counter[tuple[int | None, int | None]] = Counter()
    for whole_month, count in in_month.items():
        for span in ((None, None), (None, whole_month[1]), whole_month):
            in_span[span] += count
            months_in_span[span] += 1
    for (year, month, day), count in on_day.items():
        if count < _FEWEST:
            continue
        heap = Heap(year, month, day)
        if heap in _USUAL_PLACEHOLDERS:
            tried = len(_USUAL_PLACEHOLDERS)
        elif year is not None:
            tried = max(31 * months_in_span[None, None], 367)
        else:
            tried = 31 if month is None else 366
        # Planned births and terminations crowd into weekdays, which evens out over many months.
        allowance = 1.1 + 1 / math.sqrt(months_in_span[year, month])
        log_p = _log_tail_bound(count, in_span[year, month], allowance / _DAYS_IN_A_MONTH)
        yield _Candidate(heap, log_p + math.log(tried))


def _log_tail_bound(hits: int, trials: int, chance: float) -> float:
    """Chernoff's upper bound on the binomial chance of so many hits or more. It never underflows."""
    share, misses = hits / trials, trials - hits
    if share <= chance:
        return 0
    return hits * math.log(chance / share) + (misses * math.log((1 - chance) / (1 - share)) if misses else 0)
