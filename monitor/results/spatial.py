"""These models hold the spatial round's results."""

from collections.abc import Sequence
from datetime import date
from typing import Literal

from monitor.messages import gettext as _
from monitor.registry.period import Basis
from monitor.results.clusters import Cluster
from monitor.results.common import Model, RunInfo, Tier
from monitor.results.rounds import RegistryResult, SubgroupResult
from monitor.results.small_areas import FocusedResult, SmallAreaResult
from monitor.sentences.spatial import cluster_in_areas, cluster_in_areas_since
from monitor.settings import SpatialScan

TIER_1_Q = 0.05


class OtherAnomalies(Model):
    """These are the cases of all other anomalies, in a cluster's areas and period."""

    observed: int
    expected: float
    ratio: float
    p_value: float | None
    """This is the cluster's p-value, allowing for them. It is None unless they are significantly raised."""
    stands: bool


class OwnPast(Model):
    """These are the subgroup's cases in a recent cluster's areas, before it began."""

    observed: int
    expected: float
    p_value: float
    """This p-value tests the rise since then."""
    stands: bool


class SpatialCluster(Cluster):
    first_date: date
    last_date: date
    scan: SpatialScan
    basis: Basis
    areas: list[str]
    statistic: float
    relative_risk: float | None
    q_value: float | None = None
    likely_chance: bool = False
    """This says whether the q-value is too large for the cluster to need attention."""
    recurrence_years: float | None = None
    other_anomalies: OtherAnomalies | None = None
    own_past: OwnPast | None = None
    lasting: bool = False
    """This says whether a scan over all the years puts much the same cases in tier 1."""

    @property
    def stands_among_others(self) -> bool:
        return self.other_anomalies is None or self.other_anomalies.stands

    @property
    def tier_2_reasons(self) -> list[str]:
        reasons = []
        if self.likely_chance or (self.q_value or 0) > TIER_1_Q:
            reasons.append(_("among so many tests it may be chance"))
        if not self.stands_among_others:
            reasons.append(_("these areas report more of other anomalies too"))
        if self.own_past and not self.own_past.stands and not self.lasting:
            reasons.append(_("it is no clear rise on these areas’ own past"))
        return reasons

    @property
    def tier(self) -> Tier:
        return 2 if self.tier_2_reasons else 1

    @property
    def set_apart(self) -> bool:
        return self.likely_chance

    @property
    def strength(self) -> float:
        return self.statistic

    @property
    def test(self) -> str:
        return self.scan

    @property
    def mapped_areas(self) -> Sequence[str]:
        return self.areas

    def time_basis(self, of_subgroup: Basis | None) -> Basis | None:
        return self.basis if self.scan == "prospective" else None

    def circumstances(self, basis: Basis | None) -> str:
        if self.scan != "prospective":
            return cluster_in_areas(len(self.areas))
        return cluster_in_areas_since(len(self.areas), self.basis, self.first_date)


class ScanSummary(Model):
    """This is one scan's most likely cluster, significant or not."""

    scan: SpatialScan
    cases: int
    p_value: float
    q_value: float | None = None
    areas: list[str] = []
    observed: int = 0
    expected: float = 0
    statistic: float = 0


class AreaFigures(Model):
    """Each list is in the order of the registry's areas."""

    observed: list[int]
    expected: list[float]
    smoothed: list[float | None]
    standardised: list[float | None] | None
    """These rates are per 10,000 births, at the registry's mix of mothers' ages."""


class SpatialSubgroup(SubgroupResult):
    status: Literal["scanned", "too-few-cases", "too-broad", "cannot-be-told"]
    born: int
    """This is always cases + the unplaced + those of unknown year + genetic_left_out."""
    unplaced_ids: list[str]
    unknown_year_ids: list[str]
    undated_ids: list[str] = []
    """These are on the map, but are left out of the space-time scan for an incomplete birth date."""
    unknown_age: int = 0
    scans: list[ScanSummary] = []
    clusters: list[SpatialCluster] = []
    figures: AreaFigures | None = None
    tests: dict[str, SmallAreaResult] = {}
    sources: FocusedResult | None = None

    @property
    def tests_made(self) -> int:
        return len(self.scans)

    def found(self) -> Sequence[SpatialCluster]:
        return self.clusters


class Area(Model):
    id: str
    name: str
    births: int


class SpatialRegistry(RegistryResult):
    subgroups: tuple[SpatialSubgroup, ...] = ()
    areas: list[Area] = []
    adjusted_for_age: bool = False
    unplaced_ids: list[str] = []

    def fewest_to_search(self, run: RunInfo) -> int:
        return run.settings.spatial.fewest_cases

    @property
    def total_births(self) -> int:
        return sum(area.births for area in self.areas)

    @property
    def mapped_areas(self) -> Sequence[str]:
        return [area.id for area in self.areas]

    def area_names(self, ids: Sequence[str]) -> list[str]:
        names = {area.id: area.name for area in self.areas}
        return [names[area] for area in ids]
