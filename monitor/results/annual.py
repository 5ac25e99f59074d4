"""These models hold the annual round's results."""

from collections.abc import Sequence
from datetime import date
from typing import Literal

from monitor.registry.period import Basis, scan_period
from monitor.results.clusters import Cluster, Recheck
from monitor.results.common import Model, RunInfo, Tier
from monitor.results.epidemics import merged_into
from monitor.results.fields import Sentence
from monitor.results.quality import Quality
from monitor.results.reporting_changes import Reporting
from monitor.results.rounds import DatedCase, Overall, RegistryResult, SubgroupResult
from monitor.results.seasons import Seasons
from monitor.results.signals import JointScanSize, Signal, SignalKind
from monitor.results.trends import PooledTrend, SubgroupTrend
from monitor.sentences.clusters import cluster_length
from monitor.stats.temporal.sizes import FEWEST_CASES

Status = Literal[
    "scanned", "too-few-cases", "incomplete-dates", "too-broad", "population-change", "cannot-be-told"
]


class TemporalCluster(Cluster):
    """A cluster in time is the strongest window of a group of overlapping ones."""

    first_date: date
    last_date: date
    log_lambda: float
    p_value_calibrated: float
    windows: int
    spans: list[tuple[date, date]]
    """These are the group's strongest few windows."""
    stands_redating: float | None = None
    after_trend: Recheck | None = None
    artefact: bool = False
    """This says whether only the protocol's rule for cases of one day makes it significant."""
    p_value_joint: float | None = None
    """This is the p-value of the subgroup's best overlapping window in the joint scan, if that was run."""
    stands_jointly: bool | None = None

    @property
    def joint_p(self) -> float | None:
        return self.p_value_joint

    @property
    def tier(self) -> Tier:
        return 2 if self.stands_jointly is False else 1

    @property
    def set_apart(self) -> bool:
        return self.artefact

    @property
    def strength(self) -> float:
        return self.log_lambda

    @property
    def doubted_p(self) -> float | None:
        return self.p_value_calibrated if self.p_value_calibrated > 3 * self.p_value else None

    def circumstances(self, basis: Basis | None) -> str:
        return cluster_length((self.last_date - self.first_date).days + 1, basis)


class SeriesResult(Model):
    """This is what a scan of dates found."""

    clusters: list[TemporalCluster] = []
    deficits: list[TemporalCluster] = []
    windows_too_long: int = 0
    windows_too_old: int = 0
    timeline: list[DatedCase] = []
    """The timeline has every case scanned, where there is a cluster or deficit to draw."""


class AnnualSubgroup(SeriesResult, SubgroupResult):
    status: Status
    basis: Basis
    start: date
    end: date
    born: int
    """This always equals cases + outside_period + the incomplete dates + genetic_left_out."""
    outside_period: int
    incomplete_ids: list[str]
    lacking_gestation: int
    definition_confirmed: bool
    too_broad: bool
    per_10000: float | None
    detectable_risk: float | None = None
    adjusted: SeriesResult | None = None
    """A registry that fails the population rule has this births-adjusted scan."""
    trend: SubgroupTrend | None = None
    trend_coding_note: Sentence | None = None
    """This is like `coding_note`, but for the trend's years."""
    cases_by_class: dict[str, int] = {}
    """This counts the cases born in the run's years, genetic ones too. A class with no case is absent."""

    @property
    def series(self) -> SeriesResult:
        return self.adjusted or self

    @property
    def tests_made(self) -> int:
        return int(self.status == "scanned" or self.births_adjusted)

    @property
    def births_adjusted(self) -> bool:
        return self.adjusted is not None

    @property
    def counted(self) -> int:
        return self.born - self.genetic_left_out

    @property
    def date_basis(self) -> Basis:
        return self.basis

    @property
    def dated_cases(self) -> Sequence[DatedCase]:
        return self.series.timeline

    @property
    def scanned_days(self) -> tuple[date, date]:
        return self.start, self.end

    @property
    def trend_verdict(self) -> str | None:
        return self.trend.verdict if self.trend else None

    def recent_from(self, run: RunInfo) -> date:
        return scan_period(run.years, self.basis).recent_from(run.settings.annual.recent_months)

    def found(self) -> Sequence[TemporalCluster]:
        return self.series.clusters

    def distinct(self) -> list[tuple[int, Cluster]]:
        return [(place, self.found()[place]) for place in sorted(set(merged_into(self.found())))]


class AnnualRegistry(Reporting, RegistryResult):
    subgroups: tuple[AnnualSubgroup, ...] = ()
    births: dict[int, int] = {}
    births_adjusted: bool = False
    quality: Quality | None = None
    seasons: Seasons | None = None
    joint_scan: JointScanSize | None = None
    not_looked_at: list[Sentence] = []
    """These say why a method that is turned on had nothing to work with."""

    @property
    def was_searched(self) -> bool:
        return super().was_searched or bool(self.joint_scan and self.joint_scan.nodes)

    def can_rank(self, subgroup: str) -> bool:
        return not (self.joint_scan and subgroup in self.joint_scan.dominant)

    def fewest_to_search(self, run: RunInfo) -> int:
        return FEWEST_CASES

    @property
    def total_births(self) -> int:
        has_every_year = any(subgroup.per_10000 is not None for subgroup in self.subgroups)
        return sum(self.births.values()) if has_every_year else 0

    def changes_during(
        self, first_date: date | None, last_date: date | None, basis: Basis | None
    ) -> list[str]:
        if not (first_date and last_date and self.subgroups):
            return []
        return self.changes_bearing_on(first_date, last_date, basis, since=self.subgroups[0].start.year)


class AnnualOverall(Overall):
    pooled_trends: list[PooledTrend] = []
    signals: list[Signal] = []
    methods: list[SignalKind] = []

    @property
    def found_signals(self) -> Sequence[Signal]:
        return self.signals

    @property
    def signal_methods(self) -> Sequence[str]:
        return self.methods

    def recent_from(self, run: RunInfo) -> date:
        return scan_period(run.years, "conception").recent_from(run.settings.annual.recent_months)

    @property
    def trends(self) -> list[PooledTrend]:
        return self.pooled_trends
