"""This module counts a registry's cases by subgroup, year, outcome and mother's age."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import MAXYEAR, MINYEAR
from functools import cached_property

import numpy as np

from monitor.errors import require_known
from monitor.messages import gettext as _
from monitor.registry.cohort import UNKNOWN, Cohort
from monitor.registry.definitions import Subgroup
from monitor.registry.list_versions import ListVersion
from monitor.registry.records import AGE_BAND_NAMES, AGE_BANDS, OUTCOMES, Births
from monitor.settings import CaseDefinition
from monitor.stats.arrays import Bools, Ints
from monitor.stats.workers import SERIAL
from monitor.store import births, cases, renames, versions
from monitor.surveillance import coding
from monitor.surveillance.snapshot import Snapshot, with_current_names
from monitor.surveillance.workspace import Workspace

NOT_KNOWN = _("not known")
OUTCOME_NAMES = (*OUTCOMES.values(), NOT_KNOWN)
AGE_NAMES = (*AGE_BAND_NAMES, NOT_KNOWN)


@dataclass(frozen=True)
class SubgroupCounts:
    cases: Ints
    """The axes are [with genetic cases or without, year, outcome, mother's age]."""
    can_be_told: Bools
    too_short: Ints
    """Both are by year."""
    approximate: bool
    fetal_deaths_left_out: Ints
    """The axes are [year, outcome, mother's age]."""


@dataclass(frozen=True)
class RegistryCounts:
    name: str
    part_of: str | None
    years: list[int]
    """These years have both cases and births."""
    births: Mapping[int, Births]
    records: Counter[int | None]
    fetal_deaths_left_out: Counter[int | None]
    """Both are by year of birth, whether or not it has births. The first holds only the cases."""
    subgroups: Mapping[str, SubgroupCounts]


@dataclass(frozen=True)
class CaseCounts:
    """Nothing here is a patient's own value."""

    registries: Mapping[str, RegistryCounts]
    subgroups: Mapping[str, Subgroup]
    data_version: int
    definition: CaseDefinition
    lists: Sequence[ListVersion] = ()

    @classmethod
    def of(cls, snapshot: Snapshot, registries: Mapping[str, RegistryCounts]) -> "CaseCounts":
        classifier, definition = snapshot.classifier, snapshot.settings.cases.definition
        return cls(registries, classifier.subgroups, snapshot.version, definition, classifier.lists)


def count_cases(home: Workspace, registries: Sequence[str] = ()) -> CaseCounts:
    """Count the current cases of these registries, or else of every registry and sub-region."""
    snapshot = current_snapshot(home)
    known = names_in(snapshot)
    require_known(_("registry"), registries, known)
    counted = {
        name: count_cohort(snapshot, name, whole_cohort(snapshot, name)) for name in registries or known
    }
    return CaseCounts.of(snapshot, counted)


def current_snapshot(home: Workspace) -> Snapshot:
    with home.database.reading() as session:
        version, renamed = versions.data_version(session), renames.current_names(session)
    settings = with_current_names(home.settings.analysis(), renamed)
    return Snapshot(home.database, version, settings, home.classifier(), SERIAL)


def names_in(snapshot: Snapshot) -> list[str]:
    """List the registries that have cases, and then the sub-regions."""
    with snapshot.database.reading() as session:
        registries = cases.registries_with_cases(session, snapshot.version)
    return [*registries, *(region.name for region in snapshot.settings.sub_regions)]


def whole_cohort(snapshot: Snapshot, name: str) -> Cohort:
    return snapshot.cohort(name, range(MINYEAR, MAXYEAR))[0]


def count_cohort(snapshot: Snapshot, name: str, cohort: Cohort) -> RegistryCounts:
    with snapshot.database.reading() as session:
        own_births = births.load_births(session, snapshot.version).get(name, {})
    records, left_out = _by_year(cohort), _by_year(cohort.left_out)
    years = sorted(year for year, counts in own_births.items() if counts.total and records[year])
    cells = _Cells(cohort, years)
    subgroups = {key: cells.count(subgroup) for key, subgroup in snapshot.classifier.subgroups.items()}
    return RegistryCounts(name, snapshot.part_of(name), years, own_births, records, left_out, subgroups)


def _by_year(cohort: Cohort) -> Counter[int | None]:
    return Counter(None if year == UNKNOWN else year for year in cohort.birth_year.tolist())


class _Cells:
    """This finds where each case of a cohort falls in a table of years, outcomes and ages."""

    def __init__(self, cohort: Cohort, years: list[int]) -> None:
        self._cohort, self._years = cohort, years
        self._shape = len(years), len(OUTCOME_NAMES), len(AGE_NAMES)
        self._is_counted = np.isin(cohort.birth_year, years)
        self._year = np.searchsorted(years, cohort.birth_year)
        self._outcome = np.where(cohort.outcome == UNKNOWN, len(OUTCOMES), cohort.outcome - 1)
        self._age = np.where(cohort.age_band == UNKNOWN, len(AGE_BANDS), cohort.age_band)

    @cached_property
    def _left_out(self) -> "_Cells":
        return _Cells(self._cohort.left_out, self._years)

    def count(self, subgroup: Subgroup) -> SubgroupCounts:
        cohort, key = self._cohort, subgroup.key
        members = cohort.members(key)
        tables = [self._table(members), self._table(members[~cohort.is_genetic[members]])]
        doubted = cohort.in_doubt.get(key, ())
        too_short = np.array([n for n in doubted if key in cohort.classifications[n].too_short], dtype=int)
        can_be_told = np.ones(len(self._years), dtype=bool)
        # In a registry that has changed its coding system, some years may identify it all the same.
        if coding.why_uncountable(cohort, subgroup, None):
            can_be_told[:] = [
                not coding.why_uncountable(cohort, subgroup, range(y, y + 1)) for y in self._years
            ]
        return SubgroupCounts(
            np.stack(tables),
            can_be_told,
            self._table(too_short).sum(axis=(1, 2)),
            coding.limits(cohort, subgroup, None).approximate,
            self._left_out._table(cohort.left_out.members(key)),
        )

    def _table(self, positions: Ints) -> Ints:
        counted, table = positions[self._is_counted[positions]], np.zeros(self._shape, dtype=np.int64)
        np.add.at(table, (self._year[counted], self._outcome[counted], self._age[counted]), 1)
        return table
