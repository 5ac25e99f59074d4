"""This module counts the numerators and denominators of the data quality indicators."""

import re
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from monitor import wording
from monitor.messages import gettext as _, joined
from monitor.registry.coding_systems import BPA
from monitor.registry.full_records import FullRecord, RegistryRecords, in_words, not_recorded
from monitor.registry.period import birth_years
from monitor.registry.records import Births
from monitor.results.quality_indicators import APPLIES_TO_NO_CASE
from monitor.surveillance import coding

Test = Callable[[FullRecord], bool]

_FULL_ATC_CODE = re.compile(r"[A-Z]\d\d[A-Z]{2}\d\d", re.ASCII)
_YEARS_OF_BIRTHS = 5


class NoFigureError(Exception):
    """An indicator has no figure, for the reason that this gives."""


class Tally(NamedTuple):
    numerator: int
    denominator: int | None
    listed: Sequence[FullRecord] = ()
    are_counted: bool = False
    """If so, the listed cases are the numerator's. Otherwise they are those that make the figure worse."""
    note: str | None = None
    columns: Sequence[str] = ()


class Counting:
    """This counts in the cases of some registries together. What one of them lacks is lacking for all."""

    def __init__(self, registries: Sequence[RegistryRecords], years: range | None) -> None:
        self._registries, self._years = registries, years

    def _is_wanted(self, year: int | None) -> bool:
        return year is not None and (self._years is None or year in self._years)

    @cached_property
    def cases(self) -> list[FullRecord]:
        records = (record for registry in self._registries for record in registry.records)
        found = [record for record in records if record.is_case and self._is_wanted(record.case.birth.year)]
        if not found:
            raise NoFigureError(_("There are no cases of these years."))
        return found

    def _refuse(self, registry: RegistryRecords, reason: str) -> NoFigureError:
        is_alone = len(self._registries) == 1
        return NoFigureError(reason if is_alone else joined([registry.name, reason], ": "))

    def require(self, columns: Sequence[str]) -> None:
        for registry in self._registries:
            if registry.records and (lacking := registry.lacking(columns)):
                raise self._refuse(registry, not_recorded(lacking))

    def require_any(self, test: Test, reason: str) -> None:
        if not any(test(record) for registry in self._registries for record in registry.records):
            raise NoFigureError(reason)

    def require_bpa(self) -> None:
        for registry in self._registries:
            if registry.cohort.systems(self._years) != {BPA}:
                raise self._refuse(registry, _("Not all cases are coded with the BPA extension of ICD-10."))

    def in_subgroup(self, *keys: str) -> Test:
        """Make the test that a case is in any of these subgroups."""
        for registry in self._registries:
            for key in keys:
                subgroup = registry.cohort.classifier.subgroups.get(key)
                if subgroup is None:
                    raise NoFigureError(_("The list of subgroups has no {subgroup}.", subgroup=key))
                if reason := coding.why_uncountable(registry.cohort, subgroup, self._years):
                    raise self._refuse(registry, reason)
        return lambda record: not record.classification.subgroups.isdisjoint(keys)

    @cached_property
    def _with_births(self) -> tuple[list[FullRecord], int, list[int]]:
        """Give the cases and births of the years that have both, and the years that have only cases."""
        cases, births, without = [], 0, set[int]()
        for registry in self._registries:
            sent = {
                case.birth.year or 0 for case in registry.cohort.cases if self._is_wanted(case.birth.year)
            }
            years = {year for year in sent if year in registry.births and registry.births[year].total}
            cases += [each for each in registry.records if each.is_case and each.case.birth.year in years]
            births += sum(registry.births[year].total for year in years)
            without |= sent - years
        return cases, births, sorted(without)

    def prevalence(self, test: Test) -> Tally:
        cases, births, without = self._with_births
        if not births:
            raise NoFigureError(_("None of these years has both cases and births."))
        found = list(filter(test, cases))
        note = _("Cases without births are left out: {years}.", years=wording.listed(without))
        return Tally(len(found), births, found, are_counted=True, note=note if without else None)

    def share_of_cases(self, test: Test) -> Tally:
        found = list(filter(test, self.cases))
        return Tally(len(found), len(self.cases), found, are_counted=True)

    def share(self, passes: Test, among: Test) -> Tally:
        asked = list(filter(among, self.cases))
        if not asked:
            raise NoFigureError(APPLIES_TO_NO_CASE)
        failing = [record for record in asked if not passes(record)]
        return Tally(len(asked) - len(failing), len(asked), failing)

    def share_known(self, column: str, among: Test) -> Tally:
        return self.share(lambda record: record.is_known(column), among)

    def complete_variables(self, columns: Sequence[str], percent: int, only_of: Mapping[str, Test]) -> Tally:
        """Count the variables that are known often enough. One that is not recorded is not among them."""
        cases = self.cases
        lacking = [c for c in columns if all(registry.lacking([c]) for registry in self._registries)]
        if len(lacking) == len(columns):
            raise NoFigureError(_("None of these variables is recorded."))
        incomplete, listed = [], dict[str, FullRecord]()
        for column in (column for column in columns if column not in lacking):
            asked = list(filter(only_of.get(column), cases))
            unknown = [record for record in asked if not record.is_known(column)]
            if 100 * (len(asked) - len(unknown)) < percent * len(asked):
                incomplete.append(column)
                listed |= {record.case.numloc: record for record in unknown}
        notes = [_("Too often not known: {variables}.", variables=in_words(incomplete))] if incomplete else []
        notes += [not_recorded(lacking)] if lacking else []
        return Tally(
            len(columns) - len(lacking) - len(incomplete),
            len(columns),
            [listed[numloc] for numloc in sorted(listed)],
            note=joined(notes) or None,
            columns=incomplete,
        )

    def full_atc_codes(self) -> Tally:
        drugs = [drug for record in self.cases for drug in record.drugs]
        if not drugs:
            raise NoFigureError(APPLIES_TO_NO_CASE)
        failing = [record for record in self.cases if not all(map(_FULL_ATC_CODE.fullmatch, record.drugs))]
        columns = [*(f"drugs{n}" for n in range(1, 6)), "extra_drugs"]
        held = [column for column in columns if any(column in record.values for record in failing)]
        return Tally(len(list(filter(_FULL_ATC_CODE.fullmatch, drugs))), len(drugs), failing, columns=held)

    def uses_full_atc_codes(self) -> Tally:
        tally = self.full_atc_codes()
        return Tally(1, None) if tally.numerator else tally._replace(denominator=None)

    def years_with_births_by_age(self) -> Tally:
        return self._years_of_births(
            lambda births: 100 * sum(births.by_age) >= 80 * births.total if births.by_age else None,
            _("No births of these years are given by mother’s age."),
        )

    def years_with_births_by_month(self) -> Tally:
        return self._years_of_births(
            lambda births: True if births.by_month else None,
            _("No births of these years are given by month."),
        )

    def _years_of_births(self, passes: Callable[[Births], bool | None], if_never_given: str) -> Tally:
        """Count the last five years whose births pass. The test gives None if they lack the detail."""
        last = self._years[-1] if self._years else max(record.case.birth.year or 0 for record in self.cases)
        if not self._years:  # The births of the year in progress are not yet to be expected.
            last = min(last, max(max(each.births, default=last) for each in self._registries))
        years, failing = birth_years(last, _YEARS_OF_BIRTHS), set()
        for registry in self._registries:
            found = {year: passes(registry.births[year]) for year in years if year in registry.births}
            if set(found.values()) <= {None}:
                raise self._refuse(registry, if_never_given)
            failing |= {year for year in years if not found.get(year)}
        note = _("It is not so in {years}.", years=wording.listed(sorted(failing))) if failing else None
        return Tally(len(years) - len(failing), len(years), note=note)
