"""The spatial round's results."""

from collections.abc import Sequence
from datetime import date
from typing import Literal

from monitor import wording
from monitor.registry.period import Basis
from monitor.results.common import VERBS, Cluster, Model, RegistryResult, SubgroupResult
from monitor.results.small_areas import FocusedResult, SmallAreaResult
from monitor.settings import SpatialScan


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
    """Whether its q-value is too large for it to need attention."""
    recurrence_years: float | None = None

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

    def circumstances(self, verb: str) -> str:
        place = f"in {wording.count(len(self.areas), 'area')}"
        if self.scan != "prospective":
            return place
        return f"{place} {VERBS[self.basis]} since {wording.day(self.first_date)}"


class ScanSummary(Model):
    """One scan's most likely cluster, significant or not."""

    scan: SpatialScan
    cases: int
    p_value: float
    q_value: float | None = None
    areas: list[str] = []
    observed: int = 0
    expected: float = 0
    statistic: float = 0


class AreaFigures(Model):
    """Each in the order of the registry's areas."""

    observed: list[int]
    expected: list[float]
    smoothed: list[float | None]
    standardised: list[float | None] | None
    """Per 10,000 births, at the registry's mix of mothers' ages."""


class SpatialSubgroup(SubgroupResult):
    status: Literal["scanned", "too-few-cases", "too-broad", "cannot-be-told"]
    born: int
    """Always cases + the unplaced + those of unknown year + genetic_left_out."""
    unplaced_ids: list[str]
    unknown_year_ids: list[str]
    undated_ids: list[str] = []
    """Counted on the map, but left out of the space-time scan for an incomplete birth date."""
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
    subgroups: Sequence[SpatialSubgroup] = ()
    areas: list[Area] = []
    adjusted_for_age: bool = False
    unplaced_ids: list[str] = []

    @property
    def total_births(self) -> int:
        return sum(area.births for area in self.areas)

    @property
    def mapped_areas(self) -> Sequence[str]:
        return [area.id for area in self.areas]

    def area_names(self, ids: Sequence[str]) -> list[str]:
        names = {area.id: area.name for area in self.areas}
        return [names[area] for area in ids]
