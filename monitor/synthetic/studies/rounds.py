"""The rounds' own analyses, with the default settings, on cases that are in memory and not in a database."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime
from functools import cache
from typing import cast

from monitor.formats import detectable, lambda_table
from monitor.formats.code_lists import shipped_classifier
from monitor.registry.cohort import Cohort
from monitor.registry.period import watched_period
from monitor.registry.places import RegistryMap
from monitor.registry.records import Births
from monitor.results.common import RunInfo
from monitor.results.findings import RoundFindings
from monitor.results.signals import Signal
from monitor.settings import Analysis
from monitor.stats.workers import SERIAL
from monitor.store.cases import Record
from monitor.store.database import Database
from monitor.surveillance.monthly import further_tests
from monitor.surveillance.monthly.registry_month import RegistryMonth
from monitor.surveillance.monthly.scans import MonthlyScans
from monitor.surveillance.runs.kinds import ANNUAL, MONTHLY
from monitor.surveillance.snapshot import Round
from monitor.synthetic.studies.registries import NAME, Registration, known_on
from monitor.version import __version__

_classifier = cache(shipped_classifier)
_lambda_table = cache(lambda_table.shipped_table)


@dataclass(frozen=True)
class _RoundInMemory(Round):
    known: Mapping[str, Sequence[Registration]]
    """These are each registry's cases that had been registered by the round's day."""

    def cohort(self, name: str, years: range) -> tuple[Cohort, list[str]]:
        return Cohort([each.case for each in self.known[name]], _classifier()), []

    def records(self, name: str, numlocs: Iterable[str]) -> dict[str, Record]:
        """Only a first investigation reads these, and no study reads that."""
        return {numloc: {} for numloc in numlocs}

    def drugs(self, name: str, years: range) -> dict[str, frozenset[str]]:
        return {each.case.numloc: each.drugs for each in self.known[name] if each.drugs}

    def days_known(self, name: str) -> dict[str, date]:
        return {each.case.numloc: each.registered for each in self.known[name]}

    def was_changed_after(self, day: date) -> bool:
        return False


def annual_day(year: int) -> date:
    """When the round for a year of births is run."""
    return date(year + 1, 3, 15)


def annual_round(
    registrations: Iterable[Registration], births: Mapping[int, int], year: int, seed: int
) -> RoundFindings:
    run = _run(ANNUAL.name, year, seed, [NAME])
    round_ = _round(run, {NAME: registrations}, annual_day(year), {born: births[born] for born in run.years})
    analysis = ANNUAL.start_analysis(round_)
    analysed = analysis.registry(NAME)
    overall = analysis.overall([analysed])
    return RoundFindings(run, [analysed.result], overall, [], ANNUAL.false_alarm_rate(run.settings))


def monthly_round(registries: Mapping[str, Iterable[Registration]], day: date, seed: int) -> Round:
    run = _run(MONTHLY.name, watched_period(day).end.year, seed, list(registries), day)
    return _round(run, registries, day, {})


def monthly_signals(
    registrations: Iterable[Registration], registry_map: RegistryMap, day: date, seed: int
) -> Iterator[tuple[str, Signal]]:
    """Give the signals of one registry's tests, each with its test. A test runs only if it is reached."""
    month = RegistryMonth(monthly_round({NAME: registrations}, day, seed), NAME)
    scans = MonthlyScans(month, registry_map)
    yield from (("registry-wide", signal) for signal in scans.registry_wide())
    for test, result in further_tests.search_registry(month).items():
        yield from ((test, signal) for signal in result.signals)
    yield from (("regional", signal) for signal in scans.regional())


def _round(
    run: RunInfo, registries: Mapping[str, Iterable[Registration]], day: date, births: Mapping[int, int]
) -> Round:
    return _RoundInMemory(
        database=cast(Database, None),  # Every way to it is overridden.
        version=run.data_version,
        settings=run.settings,
        classifier=_classifier(),
        workers=SERIAL,
        run=run,
        table=_lambda_table(),
        detectable=_detectable(),
        births={NAME: {year: Births(year, total) for year, total in births.items()}},
        known={name: known_on(day, cases, run.years) for name, cases in registries.items()},
    )


@cache
def _detectable() -> detectable.DetectableRisks:
    return detectable.parse_detectable(detectable.SHIPPED.read_text(encoding="utf-8"))


def _run(kind: str, year: int, seed: int, scope: list[str], as_of: date | None = None) -> RunInfo:
    return RunInfo(
        run="1",
        kind=kind,
        year=year,
        status="running",
        started_at=datetime.now(UTC),
        finished_at=None,
        data_version=1,
        settings=Analysis(seed=seed),
        code_lists={},
        software=__version__,
        scope=scope,
        only_subgroups=[],
        rerun_of=None,
        exploratory=False,
        scheduled=False,
        erased_cases=0,
        error=None,
        as_of=as_of,
    )
