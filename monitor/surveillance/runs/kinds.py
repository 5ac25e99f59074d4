"""Each kind of round is a row here, with an analysis, its pages and a folder of templates."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol, cast

from monitor.errors import InputError
from monitor.messages import gettext as _
from monitor.results.annual import AnnualOverall, AnnualRegistry
from monitor.results.common import RunInfo
from monitor.results.monthly import MonthlyOverall, MonthlyRegistry
from monitor.results.rounds import Overall, RegistryResult
from monitor.results.spatial import SpatialRegistry
from monitor.settings import Analysis, ScheduleSettings, month_and_day
from monitor.wording import listed

if TYPE_CHECKING:
    from monitor.reporting.rounds.pages import Pages, Report
    from monitor.surveillance.snapshot import Round

_MONTHS_APART = {"monthly": 1, "quarterly": 3, "half-yearly": 6, "yearly": 12}


class Analysed(NamedTuple):
    result: RegistryResult
    kept: Any = None
    """This is whatever else the overall results need of the registry. It can be pickled."""


class RoundAnalysis(Protocol):
    """An analysis does one run's work. It remembers no registry, since other processes analyse some."""

    def registry(self, name: str) -> Analysed: ...

    def overall(self, registries: Sequence[Analysed]) -> Overall: ...


@dataclass(frozen=True)
class RoundKind:
    name: str
    """This also names its folder of templates, and its section of the settings."""
    analysis: str
    """This names its class, as module:name, so that no kind waits for another's compiled code or figures."""
    pages: str
    """This names its function from a report to its pages, likewise."""
    registry_result: type[RegistryResult]
    years_read: Callable[[RunInfo], range]
    """This gives the birth years of the cases that a run used."""
    false_alarm_rate: Callable[[Analysis], float]
    """This gives the chance that one test raises a false alarm."""
    due_days: Callable[[ScheduleSettings], list[tuple[int, int]]]
    """This gives the months and days on which it is due."""
    overall_result: type[Overall] = Overall
    overall_of_old_run: Callable[[Sequence[RegistryResult]], Overall] = lambda results: Overall()
    """This works out the overall results of a run from before those were stored."""
    needs_births_by_area: bool = False
    uses_processes: bool = False
    """A large round needs processes to keep the cores busy. Threads serve one that is mostly kernels."""
    skipped_without_data: bool = False
    """If so, a workspace that lacks its data is ordinary, and no failure of the scheduler."""
    runs_up_to_today: bool = False
    """If so, one run makes up for all that were missed, and only news is mailed."""

    def start_analysis(self, round_: "Round") -> RoundAnalysis:
        return cast(RoundAnalysis, resolve_name(self.analysis)(round_))

    def report_pages(self, report: "Report") -> "Pages":
        return cast("Pages", resolve_name(self.pages)(report))


def _annual_false_alarm_rate(settings: Analysis) -> float:
    """The usual length and recency rules discard half of chance's clusters; other rules may not."""
    rules = settings.annual
    return rules.alpha / 2 if rules.has_usual_windows else rules.alpha


def _annual_days(schedule: ScheduleSettings) -> list[tuple[int, int]]:
    return [] if schedule.annual == "never" else [month_and_day(schedule.annual)]


def _annual_overall(results: Sequence[RegistryResult]) -> Overall:
    from monitor.surveillance.annual import trends

    return AnnualOverall(pooled_trends=trends.pooled(results))


def _spatial_days(schedule: ScheduleSettings) -> list[tuple[int, int]]:
    if schedule.spatial == "never":
        return []
    return [(month, schedule.spatial_day) for month in range(1, 13, _MONTHS_APART[schedule.spatial])]


def _monthly_days(schedule: ScheduleSettings) -> list[tuple[int, int]]:
    return [] if schedule.monthly == "never" else [(month, schedule.monthly) for month in range(1, 13)]


ANNUAL = RoundKind(
    name="annual",
    analysis="monitor.surveillance.annual.analysis:AnnualAnalysis",
    pages="monitor.reporting.rounds.annual:report_pages",
    registry_result=AnnualRegistry,
    years_read=lambda run: max(run.years, run.trend_years, key=len),
    false_alarm_rate=_annual_false_alarm_rate,
    due_days=_annual_days,
    overall_result=AnnualOverall,
    overall_of_old_run=_annual_overall,
    uses_processes=True,
)
SPATIAL = RoundKind(
    name="spatial",
    analysis="monitor.surveillance.spatial.analysis:SpatialAnalysis",
    pages="monitor.reporting.rounds.spatial:report_pages",
    registry_result=SpatialRegistry,
    years_read=lambda run: run.years,
    false_alarm_rate=lambda settings: settings.spatial.alpha,
    due_days=_spatial_days,
    needs_births_by_area=True,
    skipped_without_data=True,
)
MONTHLY = RoundKind(
    name="monthly",
    analysis="monitor.surveillance.monthly.analysis:MonthlyAnalysis",
    pages="monitor.reporting.rounds.monthly:report_pages",
    registry_result=MonthlyRegistry,
    years_read=lambda run: run.years,
    false_alarm_rate=lambda settings: settings.monthly.alpha,
    due_days=_monthly_days,
    overall_result=MonthlyOverall,
    uses_processes=True,
    skipped_without_data=True,
    runs_up_to_today=True,
)
KINDS = {kind.name: kind for kind in (ANNUAL, SPATIAL, MONTHLY)}


def kind_of(name: str) -> RoundKind:
    if name not in KINDS:
        raise InputError(
            _(
                "This release of monitor knows no {name} round, only {known}. "
                "If a newer release has used this workspace, install that one.",
                name=name,
                known=listed(list(KINDS)),
            )
        )
    return KINDS[name]
