"""The rounds' own analyses, with the default settings, on cases that are in memory and not in a database."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime
from functools import cache
from typing import cast

from monitor.formats import detectable, lambda_table
from monitor.formats.code_lists import shipped_classifier
from monitor.registry.cohort import Cohort
from monitor.registry.dating import birth_months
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
from monitor.surveillance.monthly.scans import MonthlyScans
from monitor.surveillance.runs.kinds import ANNUAL
from monitor.surveillance.snapshot import Round
from monitor.synthetic.studies.registries import NAME, Registration, known_on
from monitor.version import __version__

_classifier = cache(shipped_classifier)


@dataclass(frozen=True)
class _RoundInMemory(Round):
    known: Sequence[Registration]

    def cohort(self, name: str, years: range) -> tuple[Cohort, list[str]]:
        return _cohort(self.known), []

    def records(self, name: str, numlocs: Iterable[str]) -> dict[str, Record]:
        """Only a first investigation reads these, and no study reads that."""
        return {numloc: {} for numloc in numlocs}

    def drugs(self, name: str, years: range) -> dict[str, frozenset[str]]:
        return _drugs(self.known)


def annual_day(year: int) -> date:
    """When the round for a year of births is run."""
    return date(year + 1, 3, 15)


def annual_round(
    registrations: Iterable[Registration], births: Mapping[int, int], year: int, seed: int
) -> RoundFindings:
    run = _annual_run(year, Analysis(seed=seed))
    round_ = _RoundInMemory(
        database=cast(Database, None),  # All three ways to it are overridden.
        version=run.data_version,
        settings=run.settings,
        classifier=_classifier(),
        workers=SERIAL,
        run=run,
        table=lambda_table.shipped_table(),
        detectable=detectable.parse_detectable(detectable.SHIPPED.read_text(encoding="utf-8")),
        births={NAME: {born: Births(born, births[born]) for born in run.years}},
        known=known_on(annual_day(year), registrations, run.years),
    )
    analysis = ANNUAL.start_analysis(round_)
    analysed = analysis.registry(NAME)
    overall = analysis.overall([analysed])
    return RoundFindings(run, [analysed.result], overall, [], ANNUAL.false_alarm_rate(run.settings))


def monthly_alarms(
    registrations: Iterable[Registration], registry_map: RegistryMap, day: date, seed: int
) -> Iterator[Signal]:
    """Of both tests, before those of one event are merged. The slower test runs only if it is reached."""
    period = watched_period(day)
    known = known_on(day, registrations, range(period.start.year, period.end.year + 1))
    cohort = _cohort(known)
    born = birth_months(cohort, period)
    scans = MonthlyScans(NAME, cohort, born, _drugs(known), registry_map, Analysis(seed=seed), SERIAL)
    yield from scans.registry_wide()
    yield from scans.regional()


def _annual_run(year: int, settings: Analysis) -> RunInfo:
    return RunInfo(
        run="1",
        kind=ANNUAL.name,
        year=year,
        status="running",
        started_at=datetime.now(UTC),
        finished_at=None,
        data_version=1,
        settings=settings,
        code_lists={},
        software=__version__,
        scope=[NAME],
        only_subgroups=[],
        rerun_of=None,
        exploratory=False,
        scheduled=False,
        erased_cases=0,
        error=None,
    )


def _cohort(known: Sequence[Registration]) -> Cohort:
    return Cohort([each.case for each in known], _classifier())


def _drugs(known: Sequence[Registration]) -> dict[str, frozenset[str]]:
    return {each.case.numloc: each.drugs for each in known if each.drugs}
