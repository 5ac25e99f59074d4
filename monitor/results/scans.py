"""These are the results of the circular and flexible scans of a plain file, and of a SaTScan analysis.

The fields of a later base class come first in the JSON.
"""

from datetime import date
from typing import Literal

from monitor.results.common import Model
from monitor.results.fields import Finite, Number, Omissible, Sentence
from monitor.stats.choices import AreaModel, PValueMethod, Rates


class ScannedCluster(Model):
    areas: list[str]
    """The areas are listed from the centre outwards."""
    observed: Number
    expected: Number
    relative_risk: Finite
    """This is None if the cluster holds every case, in the permutation model, and with several data sets."""
    population: float | None
    statistic: float
    log_likelihood_ratio: float
    p_value: Finite
    """This is None where nothing was simulated."""
    gumbel_p_value: Finite
    rank: int | None
    centre: Omissible[dict[str, float]] = None
    """The centre is given by axis. It and the next three are of circles and ellipses only."""
    radius: Omissible[Number] = None
    shape: Omissible[Number] = None
    angle: Omissible[Number] = None


class NamedCluster(ScannedCluster):
    area_names: list[str]


class ScanReplicates(Model):
    p_value_method: PValueMethod
    replicates: int
    replicates_run: int
    seed: int


class AreaScanResult(ScanReplicates):
    cases: Number
    area_count: int
    clusters: list[NamedCluster]
    warnings: list[Sentence]


class _CircularRules(Model):
    method: Literal["circular", "elliptic"]
    model: AreaModel
    rates: Rates
    max_population: Number
    max_areas: int | None
    max_distance: Number | None


class CircularResult(AreaScanResult, _CircularRules):
    pass


class _FlexibleRules(Model):
    method: Literal["flexible"] = "flexible"
    model: AreaModel
    rates: Rates
    max_areas: int
    restricted: Number | None


class FlexibleResult(AreaScanResult, _FlexibleRules):
    pass


class SatscanPeriod(Model):
    first_date: date
    last_date: date
    first_time: Omissible[int] = None
    """Times are given where the files have generic times, for which the dates only stand in."""
    last_time: Omissible[int] = None


class DataSetPart(Model):
    """This is a cluster's part in one of several data sets."""

    observed: Number
    expected: Number
    relative_risk: Finite
    population: float | None
    counts: bool
    """This says whether the part adds to the cluster's statistic, and to its observed and expected cases."""


class SatscanCluster(ScannedCluster):
    locations: int
    span: Omissible[float] = None
    first_date: Omissible[date] = None
    """This and the next three are as in `SatscanPeriod`. A purely spatial cluster has none."""
    last_date: Omissible[date] = None
    first_time: Omissible[int] = None
    last_time: Omissible[int] = None
    first_month: Omissible[int] = None
    """This and the next three are of a season: the days only where its bins are days."""
    last_month: Omissible[int] = None
    first_day: Omissible[int] = None
    last_day: Omissible[int] = None
    recurrence_interval_days: Omissible[float] = None
    gini: Omissible[bool] = None
    purely_temporal: Omissible[bool] = None
    """This is true for the cluster of the whole map in a space-time analysis."""
    data_sets: Omissible[list[DataSetPart]] = None

    @property
    def period(self) -> SatscanPeriod | None:
        if self.first_date is None or self.last_date is None:
            return None
        return SatscanPeriod(
            first_date=self.first_date,
            last_date=self.last_date,
            first_time=self.first_time,
            last_time=self.last_time,
        )


class DataSetTotals(Model):
    cases: Number
    population: float | None
    trend_percent: Omissible[float] = None


class SatscanStudy(Model):
    method: Literal["satscan"] = "satscan"
    analysis: str
    model: Literal["poisson", "bernoulli", "permutation"]
    rates: Rates
    elliptic: bool
    coordinates: Literal["lonlat", "planar"] | None
    precision: str
    period: SatscanPeriod
    cases: Number
    population: float | None
    area_count: int | None
    """This is None in a purely temporal analysis."""
    adjustments: Omissible[list[str]] = None
    trend_percent: Omissible[float] = None
    """This is a log-linear adjustment's change in each day, month or year, as the bins are counted."""
    data_sets: Omissible[list[DataSetTotals]] = None
    """This and the next are given only where there are several."""
    purpose: Omissible[Literal["multivariate", "adjustment"]] = None


class SatscanFiles(Model):
    summary: str
    col: str
    gis: str
    rr: str
    llr: str


class GiniIndices(Model):
    by_percent: dict[str, float]
    """The indices are keyed by the limit on a cluster's size."""
    chosen_percent: float


class SatscanResult(ScanReplicates, SatscanStudy):
    critical_values: dict[str, float]
    """The values are keyed by p-value."""
    gini_indices: Omissible[GiniIndices] = None
    clusters: list[SatscanCluster]
    files: SatscanFiles
    warnings: list[Sentence]
