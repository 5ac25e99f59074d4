"""The annual round's results."""

from collections.abc import Sequence
from datetime import date
from typing import Literal

from monitor.registry.period import Basis
from monitor.results.common import Cluster, Model, Recheck, RegistryResult, SubgroupResult
from monitor.results.quality import Quality
from monitor.results.trends import SubgroupTrend

Status = Literal[
    "scanned", "too-few-cases", "incomplete-dates", "too-broad", "population-change", "cannot-be-told"
]


class TemporalCluster(Cluster):
    """The strongest window of a group of overlapping ones."""

    log_lambda: float
    p_value_calibrated: float
    windows: int
    spans: list[tuple[date, date]]
    """The group's strongest few windows."""
    stands_redating: float | None = None
    after_trend: Recheck | None = None
    artefact: bool = False
    """Whether only the protocol's rule for cases of one day makes it significant."""

    @property
    def set_apart(self) -> bool:
        return self.artefact


class DatedCase(Model):
    case_id: str
    date: date
    estimated: bool = False


class SeriesResult(Model):
    """What a scan of dates found."""

    clusters: list[TemporalCluster] = []
    deficits: list[TemporalCluster] = []
    windows_too_long: int = 0
    windows_too_old: int = 0
    timeline: list[DatedCase] = []
    """Every case scanned, where there is a cluster or deficit to draw."""


class AnnualSubgroup(SeriesResult, SubgroupResult):
    status: Status
    basis: Basis
    start: date
    end: date
    born: int
    """Always cases + outside_period + the incomplete dates + genetic_left_out."""
    outside_period: int
    incomplete_ids: list[str]
    lacking_gestation: int
    definition_confirmed: bool
    too_broad: bool
    per_10000: float | None
    detectable_risk: float | None = None
    adjusted: SeriesResult | None = None
    """The births-adjusted scan, for a registry that fails the population rule."""
    trend: SubgroupTrend | None = None
    trend_coding_note: str | None = None
    """As `coding_note`, for the trend's years."""

    @property
    def series(self) -> SeriesResult:
        return self.adjusted or self

    def found(self) -> Sequence[TemporalCluster]:
        return self.series.clusters


class AnnualRegistry(RegistryResult):
    subgroups: Sequence[AnnualSubgroup] = ()
    births: dict[int, int] = {}
    births_adjusted: bool = False
    quality: Quality | None = None
