"""What `monitor simulate` measures, and the published studies that it repeats."""

from typing import Literal

from monitor.results.common import Model
from monitor.results.fields import Number

AlarmTest = Literal["hour-rule", "calibrated", "unadjusted", "births-adjusted"]


class Proportion(Model):
    """A share of the replicates, with its exact 95% interval."""

    share: float
    low: float
    high: float


class SimulationResult(Model):
    replicates: int
    """0 if nothing was simulated."""
    seed: int
    warnings: list[str] = []
    title: str
    summary: list[str]


class RiseFound(Model):
    cases: int
    """Without the excess."""
    months: Number
    risk: Number
    found: Proportion


class FalseAlarms(Model):
    cases: int
    test: AlarmTest
    significant: Proportion
    reported: Proportion
    """Significant, and also short and recent enough."""


class TemporalSimulation(SimulationResult):
    alpha: float
    births_change: Number
    """In per cent a year."""
    power: list[RiseFound]
    false_alarms: list[FalseAlarms]


class DetectableRise(Model):
    cases: int
    risk: float
    replicates: int


class DetectableSimulation(SimulationResult):
    detectable: list[DetectableRise]


class MapPower(Model):
    risk: Number
    """At 1, what is significant is a false alarm."""
    significant: Proportion


class MapSimulation(SimulationResult):
    """Of the circular scan, the flexible scan or Turnbull's test."""

    alpha: float
    cases: Number
    map_power: list[MapPower]


class RatioSize(Model):
    """How often any area is significant when the risk is even."""

    by_p: Proportion
    by_q: Proportion


class RatioPower(Model):
    """How often any raised area is significant, and how often they are when added together."""

    risk: Number
    by_p: Proportion
    by_q: Proportion
    together: Proportion


class RatioSimulation(SimulationResult):
    alpha: float
    cases: Number
    ratio_size: list[RatioSize]
    ratio_power: list[RatioPower]


class FalsePositives(Model):
    cases: int
    significant: Proportion
    reported: Proportion


class FalsePositivesStudy(SimulationResult):
    overall: Proportion
    """Of all the series, those with a reported cluster."""
    false_positives: list[FalsePositives]


class RiseMatched(Model):
    months: int
    risk: float
    cases: int
    """With the excess."""
    found: Proportion


class PowerStudy(SimulationResult):
    matched_power: list[RiseMatched]


class AlarmingGrowth(Model):
    yearly_cases: int
    """In the first year."""
    growth: float
    """The least yearly growth in births that makes a cluster of evenly spaced cases."""
    significant: Proportion
    """With that growth, and cases at random."""


class GrowthStudy(SimulationResult):
    growth: list[AlarmingGrowth]


class LongestCluster(Model):
    cases: int
    longest: float
    """As a share of the period."""


class LongestClusterStudy(SimulationResult):
    longest: list[LongestCluster]


class SameDayStudy(SimulationResult):
    false_alarms: list[FalseAlarms]


class SquarePower(Model):
    """The published power against one cluster, and ours over the random layouts."""

    people: int
    risk: float
    published: float
    mean: float
    least: float
    most: float
    independent: float
    """The mean when each case is dealt to a cell independently."""


class SquareStudy(SimulationResult):
    square_scan: list[SquarePower]
    square_turnbull: list[SquarePower]


class SingleRatio(Model):
    expected: float
    significant: Proportion
    beyond: Proportion
    """By P(X > O), which leaves the observed count out."""
    published: float


class SingleRatioStudy(SimulationResult):
    sir_size: list[SingleRatio]
    sir_power: list[SingleRatio]


class ScotlandPower(Model):
    cluster: str
    scan: str
    alpha: float
    significant: Proportion
    published: float


class ScotlandDistrict(Model):
    cluster: str
    scan: str
    district: str
    included: Proportion
    """In the most likely cluster."""
    published: float


class ScotlandStudy(SimulationResult):
    scotland_power: list[ScotlandPower]
    scotland_districts: list[ScotlandDistrict]


class RegistriesAlarmed(Model):
    """The registries whose annual round reports an event; or, if there is none, anything."""

    event: str
    protocol: Proportion
    """By a cluster that needs attention, of either tier."""
    tier_1: Proportion
    """By a tier 1 cluster or a time signal."""
    medication: Proportion


class SignalsStudy(SimulationResult):
    without_event: RegistriesAlarmed
    with_event: list[RegistriesAlarmed]


class Detection(Model):
    """Months count from the first affected birth or termination."""

    event: str
    warning: str
    within_12_months: Proportion
    within_24_months: Proportion
    median_months: float | None
    """Of those found within 24 months. None if none was."""


class MonthlyStudy(SimulationResult):
    alarmed_years: Proportion
    """Of the registry-years with no event."""
    detection: list[Detection]


STUDY_RESULTS: dict[str, type[SimulationResult]] = {
    "false-positives": FalsePositivesStudy,
    "power": PowerStudy,
    "population-growth": GrowthStudy,
    "longest-cluster": LongestClusterStudy,
    "same-day": SameDayStudy,
    "square": SquareStudy,
    "sir": SingleRatioStudy,
    "signals": SignalsStudy,
    "monthly": MonthlyStudy,
    "scotland": ScotlandStudy,
}
