"""This module makes the table that was asked for from the registries' counts."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice, product
from typing import Any, get_args

import numpy as np

from monitor import limits, wording
from monitor.errors import InputError, option, require_known
from monitor.messages import by_audience, gettext as _, joined, ngettext
from monitor.registry.records import Births
from monitor.results.disclosure import Disclosure
from monitor.results.prevalence import (
    Breakdown,
    FetalDeathsLeftOut,
    Prevalence,
    PrevalenceRow,
    PrevalenceTable,
    UncountedYear,
    WhyUncounted,
)
from monitor.sentences.fetal_deaths import fetal_deaths_not_counted
from monitor.sentences.run_failures import no_current_cases
from monitor.stats.arrays import Floats, Ints
from monitor.stats.rates.ratios import exact_limits
from monitor.surveillance.prevalence.counting import AGE_NAMES, OUTCOME_NAMES, CaseCounts, RegistryCounts

BREAKDOWNS: tuple[Breakdown, ...] = get_args(Breakdown)
"""This is also the order of the arrays' axes."""
_PER = 10_000
_SUPPRESSED = -1
_CANNOT_BE_TOLD = _("It cannot be told from these codes.")


@dataclass(frozen=True)
class Question:
    registries: Sequence[str] = ()
    subgroups: Sequence[str] = ()
    first_year: int | None = None
    last_year: int | None = None
    by: Sequence[str] = ()
    disclosure: Disclosure | None = None

    def covers(self, year: int) -> bool:
        return (self.first_year or year) <= year <= (self.last_year or year)


def tabulate(counts: CaseCounts, question: Question, most_rows: int | None = None) -> PrevalenceTable:
    require_known(_("subgroup"), question.subgroups, counts.subgroups)
    require_known(_("breakdown"), question.by, BREAKDOWNS)
    registries = _chosen_registries(counts, question)
    years = sorted({year for registry in registries for year in registry.years if question.covers(year)})
    if not years:
        remedy = by_audience(
            terminal=_("Ask for other years, or run `monitor import births FILE`."),
            browser=_("Ask for other years, or import births."),
        )
        raise InputError(joined([_("None of these years has both cases and births."), remedy]))
    grid = _Grid(registries, years, [breakdown for breakdown in BREAKDOWNS if breakdown in question.by])
    keys = list(dict.fromkeys(question.subgroups or counts.subgroups))
    what, remedy = _("Rows of prevalence"), _("Ask for fewer subgroups or breakdowns")
    limits.require_within(len(keys) * len(grid.cells), limits.PREVALENCE_ROWS, what, remedy)
    shown = {key: grid.cases(key) for key in keys}
    if question.disclosure:
        shown = _suppressed(shown, counts, question.disclosure)
    left_out = [year for registry in registries for year in _left_out(registry, question)]
    fetal_deaths = [_fetal_deaths_left_out(registry, years, question.disclosure) for registry in registries]
    rows = (
        row
        for key in keys
        for row in grid.rows(key, counts.subgroups[key].name, shown[key], not question.disclosure)
    )
    return PrevalenceTable(
        registries=[registry.name for registry in registries],
        first_year=years[0],
        last_year=years[-1],
        by=grid.by,
        smallest_count=question.disclosure.smallest if question.disclosure else None,
        rounding=question.disclosure.rounding if question.disclosure else None,
        code_list_versions=list(counts.lists),
        data_version=counts.data_version,
        rows=list(islice(rows, most_rows)),
        left_out=left_out,
        case_definition=counts.definition,
        fetal_deaths_by_registry=fetal_deaths,
        warnings=[
            *_uncounted_year_warnings(left_out),
            *_fetal_death_warnings(fetal_deaths, not question.disclosure),
            *grid.warnings(),
        ],
    )


def _chosen_registries(counts: CaseCounts, question: Question) -> list[RegistryCounts]:
    require_known(_("registry"), question.registries, counts.registries)
    chosen = [counts.registries[name] for name in dict.fromkeys(question.registries)]
    chosen = chosen or [registry for registry in counts.registries.values() if not registry.part_of]
    if not chosen:
        raise InputError(no_current_cases())
    centres = {registry.part_of or registry.name for registry in chosen}
    if len(centres) < len(chosen) and "registry" not in question.by:
        raise InputError(
            _(
                "A sub-region may share cases with its registry or another sub-region, so they cannot be "
                "added up. Choose one, or give {option}.",
                option=option("by", "registry"),
            )
        )
    return chosen


class _Grid:
    """A grid holds the cells of one subgroup's part of the table."""

    def __init__(self, registries: list[RegistryCounts], years: list[int], by: list[Breakdown]) -> None:
        self.by, self._registries = by, registries
        self._labels: dict[str, Sequence[Any]] = {
            "registry": [registry.name for registry in registries],
            "year": years,
            "outcome": OUTCOME_NAMES,
            "age": AGE_NAMES,
        }
        self._summed = tuple(axis for axis, name in enumerate(BREAKDOWNS) if name not in by)
        self.cells = [
            dict(zip(by, cell, strict=True)) for cell in product(*(self._labels[name] for name in by))
        ]
        # For each registry, the places of its years among its own, and among the table's.
        self._own = [np.flatnonzero(np.isin(registry.years, years)) for registry in registries]
        self._shared = [np.flatnonzero(np.isin(years, registry.years)) for registry in registries]
        self._shape = len(registries), len(years)
        self._births = np.zeros((*self._shape, 1, len(AGE_NAMES) if "age" in by else 1))
        for row, registry in enumerate(registries):
            for column, year in enumerate(years):
                if year in registry.years:
                    self._births[row, column] = _denominators(registry.births[year], by_age="age" in by)

    def _in_cells(self, values: Floats | Ints) -> Floats:
        """Sum [registry, year, outcome, age] into cells. An axis of length 1 holds for all its cells."""
        shape = [len(self._labels[name]) if name in self.by else 1 for name in BREAKDOWNS]
        return np.broadcast_to(values.sum(axis=self._summed, keepdims=True), shape).ravel()

    def cases(self, key: str) -> Ints:
        """Count the cases, as [with genetic cases or without, cell]."""
        cases = np.zeros((2, *self._shape, len(OUTCOME_NAMES), len(AGE_NAMES)), dtype=np.int64)
        for row, registry in enumerate(self._registries):
            counts, own = registry.subgroups[key], self._own[row]
            cases[:, row, self._shared[row]] = counts.cases[:, own] * counts.can_be_told[own, None, None]
        return np.stack([self._in_cells(table) for table in cases]).astype(np.int64)

    def _fetal_deaths_left_out(self, key: str) -> list[int]:
        records = np.zeros((*self._shape, len(OUTCOME_NAMES), len(AGE_NAMES)), dtype=np.int64)
        for row, registry in enumerate(self._registries):
            counts, own = registry.subgroups[key], self._own[row]
            records[row, self._shared[row]] = (
                counts.fetal_deaths_left_out[own] * counts.can_be_told[own, None, None]
            )
        return list(map(int, self._in_cells(records)))

    def rows(self, key: str, name: str, cases: Ints, is_exact: bool) -> list[PrevalenceRow]:
        present, usable, too_short, approximate = np.zeros((4, *self._shape, 1, 1), dtype=np.int64)
        for row, registry in enumerate(self._registries):
            counts, own, place = registry.subgroups[key], self._own[row], (row, self._shared[row], 0, 0)
            present[place], usable[place] = 1, counts.can_be_told[own]
            too_short[place], approximate[place] = counts.too_short[own], counts.approximate
        births = self._in_cells(np.where(usable, self._births, 0))
        facts = zip(*map(self._in_cells, (present, usable, too_short * usable, approximate)), strict=True)
        with_genetic, without_genetic = (_rates(counted, births) for counted in cases)
        fetal_deaths = self._fetal_deaths_left_out(key)
        rows = []
        for cell, (has_data, countable, short, is_approximate) in enumerate(facts):
            if has_data:
                left_out = fetal_deaths[cell] if countable and is_exact else None
                undecided = int(short) if is_exact else 0
                note = _note(int(has_data - countable), bool(is_approximate), undecided, left_out)
                rows.append(
                    PrevalenceRow(
                        subgroup=key,
                        name=name,
                        **self.cells[cell],
                        **(dict(with_genetic[cell]) if countable else {}),
                        without_genetic=without_genetic[cell] if countable else Prevalence(),
                        births=int(births[cell]) if countable and np.isfinite(births[cell]) else None,
                        suppressed=bool(countable and _SUPPRESSED in cases[:, cell]),
                        note=note if countable else _CANNOT_BE_TOLD,
                        fetal_deaths_left_out=left_out,
                    )
                )
        return rows

    def warnings(self) -> list[str]:
        lacking = [
            r.name
            for r, births in zip(self._registries, self._births, strict=True)
            if np.isnan(births[..., 0]).any()
        ]
        if not lacking:
            return []
        return [
            _(
                "Some years of {registries} have no births by mother’s age, so rows that include them have "
                "counts but no prevalence.",
                registries=wording.listed(lacking),
            )
        ]


def _denominators(births: Births, *, by_age: bool) -> list[float]:
    """Give the births of each cell, or NaN where they are not known."""
    if not by_age:
        return [births.total]
    return [*births.by_age, np.nan] if births.by_age else [np.nan] * len(AGE_NAMES)


def _rates(cases: Ints, births: Floats) -> list[Prevalence]:
    lower, upper = exact_limits(np.maximum(cases, 0))
    rates = []
    for count, low, high, born in zip(
        *(each.tolist() for each in (cases, lower, upper, births)), strict=True
    ):
        if count == _SUPPRESSED:
            rates.append(Prevalence())
        elif born > 0:
            scale = _PER / born
            rates.append(
                Prevalence(cases=count, per_10000=count * scale, lower=low * scale, upper=high * scale)
            )
        else:
            rates.append(Prevalence(cases=count))
    return rates


@lru_cache
def _note(years_left_out: int, is_approximate: bool, too_short: int, fetal_deaths: int | None) -> str:
    """Word a row's note. Most rows share theirs, so it is cached."""
    sentences = []
    if years_left_out:
        sentences.append(
            ngettext(
                "It leaves out {count} registry-year whose codes cannot tell it.",
                "It leaves out {count} registry-years whose codes cannot tell it.",
                years_left_out,
            )
        )
    if is_approximate:
        sentences.append(_("Approximate, for want of longer codes."))
    if too_short:
        cases = wording.count(too_short, "case")
        sentences.append(_("Not counted: {cases} with a code too short to decide.", cases=cases))
    if fetal_deaths:
        sentences.append(fetal_deaths_not_counted(fetal_deaths))
    return joined(sentences)


def _suppressed(cases: dict[str, Ints], counts: CaseCounts, rule: Disclosure) -> dict[str, Ints]:
    """Apply the public report's rule, which must know a subgroup's parts before the subgroup."""
    shown: dict[str, Ints] = {}

    def figure(count: int, parts: Sequence[tuple[int, int]]) -> int:
        """Publish a count. Its parts, each as it is and as it is shown, matter if they make it up."""
        seen = [None if part == _SUPPRESSED else part for _, part in parts]
        is_whole = sum(part for part, _ in parts) >= count
        return rule.published(count, seen if is_whole else ()) or _SUPPRESSED

    def settle(key: str) -> Ints:
        if key not in shown:
            children = [child for child in cases if counts.subgroups[child].parent == key]
            own = shown[key] = np.empty_like(cases[key])
            for cell, count in np.ndenumerate(cases[key]):
                parts = [(cases[child].item(cell), settle(child).item(cell)) for child in children]
                own[cell] = figure(int(count), parts)
            # All anomalies are also the sum of the genetic subgroup and the cases that are not genetic.
            for child in (child for child in children if counts.subgroups[child].genetic_filter):
                for place, (count, others) in enumerate(cases[key].T):
                    parts = [(others, own[1, place]), (cases[child][0, place], shown[child][0, place])]
                    own[0, place] = min(own[0, place], figure(count, parts))
        return shown[key]

    return {key: settle(key) for key in cases}


def _left_out(registry: RegistryCounts, question: Question) -> list[UncountedYear]:
    def uncounted(year: int | None, reason: WhyUncounted) -> UncountedYear:
        cases: int | None = registry.records[year]
        if question.disclosure:
            cases = question.disclosure.published(registry.records[year])
        return UncountedYear(registry=registry.name, year=year, cases=cases, reason=reason)

    unpaired = {*filter(None, registry.records), *registry.births}.difference(registry.years)
    years = [
        uncounted(year, "no births" if registry.records[year] else "no cases")
        for year in sorted(filter(question.covers, unpaired))
    ]
    return [*years, uncounted(None, "no year of birth")] if registry.records[None] else years


def _fetal_deaths_left_out(
    registry: RegistryCounts, years: list[int], rule: Disclosure | None
) -> FetalDeathsLeftOut:
    by_year = registry.fetal_deaths_left_out
    count = sum(by_year[year] for year in by_year if year is None or years[0] <= year <= years[-1])
    shown = rule.published(count) if rule else count
    return FetalDeathsLeftOut(registry=registry.name, count=shown)


def _fetal_death_warnings(left_out: Sequence[FetalDeathsLeftOut], is_exact: bool) -> list[str]:
    """A suppressed count gets no words, just as none does, so the words do not distinguish the two."""
    named = []
    for each in (each for each in left_out if each.count):
        number = wording.number(each.count)
        number = number if is_exact else _("about {number}", number=number)
        named.append(_("{number} in {registry}", number=number, registry=each.registry))
    warning = _(
        "Early fetal deaths are not counted as cases. With any diagnosis, they number {numbers}.",
        numbers=wording.listed(named, 12),
    )
    return [warning] if named else []


def _uncounted_year_warnings(left_out: Sequence[UncountedYear]) -> list[str]:
    def name(each: UncountedYear) -> str:
        cases = _("({cases})", cases=wording.count(each.cases, "case")) if each.cases else ""
        return joined([each.registry, each.year, cases])

    def warning(reason: WhyUncounted) -> str:
        years = wording.listed([name(each) for each in left_out if each.reason == reason], 12)
        return {
            "no births": _("Left out, having no births: {years}.", years=years),
            "no cases": _("Left out, having no cases: {years}.", years=years),
            "no year of birth": _("Left out, having no year of birth: {years}.", years=years),
        }[reason]

    return [warning(reason) for reason in dict.fromkeys(each.reason for each in left_out)]
