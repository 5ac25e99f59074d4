"""This module decides what the document may say of an investigation, by the public report's rules."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from monitor.errors import InputError
from monitor.messages import gettext as _
from monitor.registry.period import add_months
from monitor.results.disclosure import Disclosure
from monitor.results.investigation_details import Excess
from monitor.results.investigations import Entry, Investigation

_MOST_YEARS_DRAWN = 16
_SHORTEST_WITHOUT_ZEROS = 3


@dataclass(frozen=True, kw_only=True)
class PublicExcess:
    """Each count is rounded, and is None if it is suppressed."""

    anomaly: str
    place: str
    years: range
    cases: int | None
    is_vague: bool = False
    """If so, its cases are few, and the anomaly or the place is given more broadly than it was found."""
    areas: Sequence[str] = ()
    usual: str | None = None
    by_registry: Mapping[str, int | None] | None = None
    by_year: Mapping[int, int | None] | None = None
    associated: Sequence[tuple[str, int, int | None, int | None]] = ()
    """Each has an anomaly, the cases that have it, the other cases that do, and all the other cases."""


def public_excess(excess: Excess, rule: Disclosure, other_parts: Sequence[int | None] = ()) -> PublicExcess:
    """`other_parts` are any further published counts that may add up to its cases."""
    first, last = excess.first_month, excess.last_month
    years = range(first.year, last.year + 1) if first and last else range(0)
    by_year = {year: rule.published(count) for year, count in _by_year(excess, years).items()}
    by_registry = {name: rule.published(count) for name, count in excess.cases_by_registry.items()}
    in_its_years = [count for year, count in by_year.items() if year in birth_years(excess, years)]
    totals = [
        rule.published(excess.cases, parts)
        for parts in (list(by_registry.values()), in_its_years, other_parts)
    ]
    shown = PublicExcess(
        anomaly=excess.name,
        place=excess.place,
        years=years,
        cases=min(filter(None, totals), default=None),
        by_year=by_year if excess.anomaly else None,
    )
    if shown.cases is None:
        return _of_few_cases(shown, excess, rule)
    associated = [
        (row.trait, cases, rule.published(row.others.cases), rule.published(row.others.total))
        for row in excess.associated
        if row.stands_out and (cases := rule.published(row.inside.cases))
    ]
    usual = None
    if excess.usual:
        rounded = Disclosure().published(round(excess.usual.cases))
        usual = _("about {number}", number=rounded) if rounded else _("fewer than {number}", number=5)
    several = by_registry if len(by_registry) > 1 else None
    return replace(shown, areas=_areas(excess), usual=usual, by_registry=several, associated=associated)


def _areas(excess: Excess) -> list[str]:
    """Name only areas that have boundaries. One that is only a point may be a street or a single home."""
    place = excess.place_on_map
    if excess.is_in_areas and place and place.map and all(area.geometry for area in place.map.areas):
        return list(place.areas.values())
    return []


def _of_few_cases(shown: PublicExcess, excess: Excess, rule: Disclosure) -> PublicExcess:
    """Name no drug, code, second anomaly or part of a registry, and no subgroup that is itself rare."""
    common = [name for name, count in excess.subgroups if rule.published(count)]
    is_narrow = not excess.is_whole_subgroup or excess.is_in_areas or excess.sub_region
    if not excess.subgroups or (len(common) == len(excess.subgroups) and not is_narrow):
        return replace(shown, place=excess.whole_registries)
    anomaly = common[0] if common else _("A congenital anomaly")
    return replace(shown, anomaly=anomaly, place=excess.whole_registries, is_vague=True, by_year=None)


def birth_years(excess: Excess, years: range) -> range:
    """Give the years in which its cases may have been born."""
    if excess.basis == "conception" and excess.last_month:
        return range(years.start, add_months(excess.last_month, 9).year + 1)
    return years


def _by_year(excess: Excess, years: range) -> dict[int, int]:
    counts = Counter[int]()
    for column in excess.timeline:
        counts[column.month.year] += column.cases
    nearest = sorted(counts, key=lambda year: abs(year - (years.stop or max(counts))))[:_MOST_YEARS_DRAWN]
    return {year: counts[year] for year in sorted(nearest)}


def names_a_case(text: str, investigation: Investigation) -> bool:
    """Say whether the text has one of the cases' numbers as a word, with or without its leading zeros."""
    text = text.casefold()
    return any(
        # A part of a decimal, such as the 2 of 2.4, is no word.
        re.search(rf"(?<![^\W_])(?<!\d\.){re.escape(number)}(?![^\W_]|\.\d)", text)
        for number in _spellings(numloc for _registry, numloc in investigation.cases)
        if number in text
    )


def _spellings(numlocs: Iterable[str]) -> set[str]:
    written = {numloc.casefold() for numloc in numlocs}
    bare = (numloc.lstrip("0") for numloc in written)
    return written | {number for number in bare if len(number) >= _SHORTEST_WITHOUT_ZEROS}


class Notes(NamedTuple):
    fit: list[Entry]
    left_out: int


def notes_for_document(investigation: Investigation) -> Notes:
    """A marked note is checked when it is recorded, but a case that it names may have joined since."""
    marked = [entry for entry in investigation.entries if entry.for_document and entry.text.strip()]
    fit = [entry for entry in marked if not names_a_case(entry.text, investigation)]
    return Notes(fit, len(marked) - len(fit))


def require_fit_for_document(note: str, investigation: Investigation) -> None:
    if names_a_case(note, investigation):
        raise InputError(
            _(
                "This note has the number of one of the cases in it, so it cannot go into the document. "
                "Nothing was recorded. Take the number out, or do not mark the note for the document. "
                "If the number is a count, write it in words."
            )
        )
