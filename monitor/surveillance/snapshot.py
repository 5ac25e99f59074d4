"""A snapshot is what an analysis of a registry works from. All of it is as of one data version."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import Any

from monitor.formats.code_lists import run_classifier
from monitor.formats.detectable import DetectableRisks, parse_detectable
from monitor.formats.lambda_table import parse_lambda_table
from monitor.formats.tabular.ids import IdMatcher
from monitor.registry.case_definition import is_case
from monitor.registry.cohort import Cohort
from monitor.registry.definitions import Subgroup
from monitor.registry.known_dates import days_known
from monitor.registry.subgroups import Classifier
from monitor.results.common import RunInfo
from monitor.sentences.annual_round import cases_unplaced_in_sub_region, no_case_imported
from monitor.settings import Analysis, SubRegion
from monitor.stats.temporal.lookup import LambdaTable
from monitor.stats.workers import Workers
from monitor.store import cases, runs, versions
from monitor.store.arrivals import load_arrivals
from monitor.store.births import BirthsByYear, load_births
from monitor.store.database import Database
from monitor.store.old_runs import Rules

# Imports are dated in UTC, and a run by the local calendar.
_TIME_ZONES = timedelta(days=1)


@dataclass(frozen=True)
class Snapshot:
    database: Database
    version: int
    settings: Analysis
    classifier: Classifier
    workers: Workers
    rules: Rules = field(default=Rules(), kw_only=True)

    def sub_region(self, name: str) -> SubRegion | None:
        return next((region for region in self.settings.sub_regions if region.name == name), None)

    def part_of(self, name: str) -> str | None:
        region = self.sub_region(name)
        return region.registry if region else None

    def centre_of(self, name: str) -> str:
        """Name the registry that holds a registry's or a sub-region's cases."""
        return self.part_of(name) or name

    def cohort(self, name: str, years: range) -> tuple[Cohort, list[str]]:
        """Load the cases of a registry or sub-region, with notes on those that it may lack."""
        with self.database.reading() as session:
            found = cases.load_cases(session, self.version, self.centre_of(name), years)
        region, definition, notes = self.sub_region(name), self.settings.cases.definition, []
        if region:
            if unplaced := sum(case.residence is None and is_case(case, definition) for case in found):
                notes.append(cases_unplaced_in_sub_region(unplaced, region.registry, years[0], years[-1]))
            areas = IdMatcher(region.areas)
            found = [case for case in found if case.residence and areas.candidates(case.residence)]
        cohort = Cohort(
            found, self.classifier, definition, markers_are_missing=self.rules.markers_are_missing
        )
        if not cohort.cases:
            notes.append(no_case_imported(years[0], years[-1]))
        return cohort, notes

    def records(self, name: str, numlocs: Iterable[str]) -> dict[str, cases.Record]:
        with self.database.reading() as session:
            return cases.load_records(session, self.version, self.centre_of(name), numlocs)

    def drugs(self, name: str, years: range) -> dict[str, frozenset[str]]:
        """Load the cases' ATC codes, by numloc. A sub-region gets its whole registry's."""
        with self.database.reading() as session:
            return cases.load_drugs(session, self.version, self.centre_of(name), years)

    def days_known(self, name: str) -> dict[str, date]:
        """Load the day on which each case became known, by numloc. A sub-region gets its whole registry's."""
        if not self.rules.replays_as_known:
            return {}
        with self.database.reading() as session:
            return days_known(load_arrivals(session, self.version, self.centre_of(name)))

    def was_changed_after(self, day: date) -> bool:
        """Say whether the data are newer than a day, so that a run for that day is a replay."""
        with self.database.reading() as session:
            (latest,) = versions.imports_between(session, self.version - 1, self.version)
        return latest.made_at.date() > day + _TIME_ZONES

    def describe(self, subgroup: Subgroup) -> dict[str, Any]:
        """Give the fields that name a subgroup in a result."""
        lineage = self.classifier.lineage(subgroup.key)[1:]
        return {"subgroup": subgroup.key, "name": subgroup.name, "lineage": lineage}


@dataclass(frozen=True)
class Round(Snapshot):
    run: RunInfo
    table: LambdaTable
    detectable: DetectableRisks
    births: Mapping[str, BirthsByYear]

    @property
    def subgroups(self) -> list[Subgroup]:
        wanted = self.run.only_subgroups
        return [s for s in self.classifier.subgroups.values() if not wanted or s.key in wanted]

    def covers(self, subgroups: Iterable[str]) -> bool:
        """Say whether the run is about any of these, or about a subgroup above one."""
        wanted = set(self.run.only_subgroups)
        return not wanted or any(wanted.intersection(self.classifier.lineage(key)) for key in subgroups)


def with_current_names(settings: Analysis, renamed: Mapping[str, str]) -> Analysis:
    """Give settings whose sub-regions name their registries as they are called today."""
    regions = tuple(
        region.model_copy(update={"registry": renamed.get(region.registry, region.registry)})
        for region in settings.sub_regions
    )
    return settings.model_copy(update={"sub_regions": regions})


def load_round(database: Database, run: RunInfo, lists: Mapping[str, bytes], workers: Workers) -> Round:
    with database.reading() as session:
        all_births = load_births(session, run.data_version)
        rules = runs.rules_of(session, run)
    return Round(
        database,
        run.data_version,
        run.settings,
        run_classifier(lists, run.settings),
        workers,
        run,
        parse_lambda_table(lists["lambda"].decode()),
        parse_detectable(lists["detectable"].decode()),
        all_births,
        rules=rules,
    )
