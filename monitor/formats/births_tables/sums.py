"""This module adds up one year's figures, counting no birth twice and noticing those that are lacking."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from monitor.formats.births_tables.figures import Figure
from monitor.formats.births_tables.labels import NOT_STATED, OLDEST, PARTS
from monitor.registry.records import AGE_BAND_STARTS

BIRTHS_THAT_FILL_EVERY_PART = 200
AGE_SPANS = [range(start, end) for start, end in pairwise((0, *AGE_BAND_STARTS, OLDEST))]
MONTH_SPANS = [range(month, month + 1) for month in range(1, 13)]
USUAL_PARTS = {"months": MONTH_SPANS, "sex": [range(1, 2), range(2, 3)], "age": AGE_SPANS[1:5]}
"""Any place of some size has births in each of these."""
_BIRTHS_THAT_FILL_EVERY_AGE = 2000
_ROUNDING = 0.02
_ROUNDED_BIRTHS = 5


@dataclass
class Sum:
    count: int = 0
    used: list[Figure] = field(default_factory=list)
    """These figures were added, or would have been if they were not withheld."""
    added_over: set[str] = field(default_factory=set)
    lacking: set[str] = field(default_factory=set)
    """Some parts of these kinds are missing, so that the count is too low."""

    @property
    def withheld(self) -> list[Figure]:
        return [figure for figure in self.used if figure.count is None]

    @property
    def is_known(self) -> bool:
        return any(figure.count is not None for figure in self.used)


class ContradictionError(Exception):
    """The parts overlap, or do not add up to their total."""

    def __init__(self, figure: Figure, total: int | None = None, parts: int | None = None) -> None:
        self.figure, self.total, self.parts = figure, total, parts


def add_up(
    figures: Sequence[Figure], expected: Mapping[str, Collection[range]], kinds: Sequence[str] = PARTS
) -> Sum:
    """Take the total where the table gives one, and else add the parts. `expected` parts must be there."""
    if not kinds:
        return Sum(figures[0].count or 0, [figures[0]])
    kind, groups = kinds[0], defaultdict(list)
    for figure in figures:
        groups[figure.parts.get(kind)].append(figure)
    sums = {span: add_up(group, expected, kinds[1:]) for span, group in groups.items()}
    whole = sums.pop(None, None)
    spans = {span: each for span, each in sums.items() if span}
    if not spans:
        return whole or Sum()
    parts = _sum_of_parts(spans, kind, expected.get(kind, ()))
    if whole is None or not whole.is_known or (whole.lacking and parts.count > whole.count):
        return parts
    margin = _ROUNDING * whole.count + _ROUNDED_BIRTHS
    are_all_there = kind != "age" and not parts.lacking and not parts.withheld and bool(expected)
    is_short = (
        are_all_there and parts.count >= BIRTHS_THAT_FILL_EVERY_PART and parts.count < whole.count - margin
    )
    if not whole.withheld and (parts.count > whole.count + margin or is_short):
        raise ContradictionError(whole.used[0], whole.count, parts.count)
    if parts.count >= whole.count:  # The total is only that of the parts which are listed.
        whole.lacking |= parts.lacking
    return whole


def _sum_of_parts(sums: dict[range, Sum], kind: str, expected: Collection[range]) -> Sum:
    known = [span for span, each in sums.items() if each.is_known]
    spans = [span for span in sums if not any(is_within(span, other) for other in known if other != span)]
    spans = [s for s in spans if s in known or not any(is_within(other, s) for other in known)]
    for before, after in pairwise(sorted(set(spans) & set(known), key=lambda span: span.start)):
        if after.start < before.stop:
            raise ContradictionError(sums[after].used[0])
    total = Sum(added_over={kind})
    for span in spans:
        total.count += sums[span].count
        total.used += sums[span].used
        total.added_over |= sums[span].added_over
        total.lacking |= sums[span].lacking
    filled = [span for span in spans if sums[span].count]
    if kind == "age" and total.count >= _BIRTHS_THAT_FILL_EVERY_AGE:
        expected = [range(age, age + 1) for band in expected for age in band]
    if total.count >= BIRTHS_THAT_FILL_EVERY_PART and not covers(filled, expected):
        total.lacking.add(kind)
    return total


def covers(spans: Collection[range], expected: Collection[range]) -> bool:
    return all(any(overlap(span, part) for span in spans) for part in expected)


def overlap(one: range, other: range) -> bool:
    return one.start < other.stop and other.start < one.stop


def is_within(inner: range, outer: range) -> bool:
    return outer.start <= inner.start and inner.stop <= outer.stop


def breakdown(figures: Sequence[Figure], kind: str, spans: Sequence[range], total: int) -> list[int] | None:
    """Give the births in each of our months or age bands, if the table's own account for the total."""

    def births_in(span: range) -> int:
        within = [f for f in figures if kind in f.parts and is_within(f.parts[kind], span)]
        return add_up(within, {}, [kind, *(other for other in PARTS if other != kind)]).count

    if not any(kind in figure.parts for figure in figures):
        return None
    counts = [births_in(span) for span in spans]
    stated = births_in(range(OLDEST))
    is_whole = stated + births_in(NOT_STATED) >= (1 - _ROUNDING) * total - _ROUNDED_BIRTHS
    return counts if is_whole and stated and sum(counts) == stated else None
