"""These are the results of `monitor simulate`, and of the published studies that it repeats."""

from typing import Literal

from monitor.results.common import Model
from monitor.results.fields import Number, Sentence

AlarmTest = Literal["hour-rule", "calibrated", "unadjusted", "births-adjusted"]


class Proportion(Model):
    """This is a share of the replicates, with its exact 95% interval."""

    share: float
    low: float
    high: float


class SimulationResult(Model):
    replicates: int
    """This is 0 if nothing was simulated."""
    seed: int
    warnings: list[Sentence] = []
    title: Sentence
    summary: list[Sentence]


class RiseFound(Model):
    cases: int
    """These do not include the excess."""
    months: Number
    risk: Number
    found: Proportion


class FalseAlarms(Model):
    cases: int
    test: AlarmTest
    significant: Proportion
    reported: Proportion
    """These are significant, and also short and recent enough."""


class TemporalSimulation(SimulationResult):
    alpha: float
    births_change: Number
    """The change is in per cent a year."""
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
    """This is a simulation of the circular scan, the flexible scan or Turnbull's test."""

    alpha: float
    cases: Number
    map_power: list[MapPower]


class RatioSize(Model):
    """This says how often any area is significant when the risk is even."""

    by_p: Proportion
    by_q: Proportion


class RatioPower(Model):
    """This says how often any raised area is significant, and how often they are when added together."""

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
    """This is the share of all the series that have a reported cluster."""
    false_positives: list[FalsePositives]


class RiseMatched(Model):
    months: int
    risk: float
    cases: int
    """These include the excess."""
    found: Proportion


class PowerStudy(SimulationResult):
    matched_power: list[RiseMatched]


class AlarmingGrowth(Model):
    yearly_cases: int
    """These are the cases of the first year."""
    growth: float
    """This is the least yearly growth in births that makes a cluster of evenly spaced cases."""
    significant: Proportion
    """This is measured with that growth, and with cases at random."""


class GrowthStudy(SimulationResult):
    growth: list[AlarmingGrowth]


class LongestCluster(Model):
    cases: int
    longest: float
    """The length is a share of the period."""


class LongestClusterStudy(SimulationResult):
    longest: list[LongestCluster]


class SameDayStudy(SimulationResult):
    false_alarms: list[FalseAlarms]


class SquarePower(Model):
    """This has the published power against one cluster, and ours over the random layouts."""

    people: int
    risk: float
    published: float
    mean: float
    least: float
    most: float
    independent: float
    """This is the mean when each case is dealt to a cell independently."""


class SquareStudy(SimulationResult):
    square_scan: list[SquarePower]
    square_turnbull: list[SquarePower]


class SingleRatio(Model):
    expected: float
    significant: Proportion
    beyond: Proportion
    """These are significant by P(X > O), which leaves the observed count out."""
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
    """This says how often the district is in the most likely cluster."""
    published: float


class ScotlandStudy(SimulationResult):
    scotland_power: list[ScotlandPower]
    scotland_districts: list[ScotlandDistrict]


class RegistriesAlarmed(Model):
    """These are the registries whose annual round reports an event; or, if there is none, anything."""

    event: Sentence
    protocol: Proportion
    """These are alarmed by a cluster that needs attention, of either tier."""
    tier_1: Proportion
    """These are alarmed by a tier 1 cluster or a time signal."""
    medication: Proportion


class SignalsStudy(SimulationResult):
    without_event: RegistriesAlarmed
    with_event: list[RegistriesAlarmed]


class Detection(Model):
    """Months count from the first affected birth or termination."""

    event: Sentence
    warning: Sentence
    within_12_months: Proportion
    within_24_months: Proportion
    median_months: float | None
    """The median is of those found within 24 months, and is None if none was."""


class YearsAlarmed(Model):
    test: Sentence
    alarmed: Proportion


class MonthlyStudy(SimulationResult):
    alarmed_years: Proportion
    """This is a share of the registry-years with no event."""
    alarmed_years_by_test: list[YearsAlarmed]
    detection: list[Detection]


class SignalsByTier(Model):
    """These are the registries with a monthly signal, and those in which one passes the rechecks."""

    situation: Sentence
    any_tier: Proportion
    tier_1: Proportion


class CodingStudy(SimulationResult):
    changes_of_coding: list[SignalsByTier]
    true_rise: SignalsByTier


class NetworksAlarmed(Model):
    registries: int
    years: int
    alarmed: Proportion


class NetworkDetection(Model):
    event: Sentence
    registries: int
    within_6_months: Proportion
    within_12_months: Proportion


class NetworkStudy(SimulationResult):
    alarmed_networks: list[NetworksAlarmed]
    network_detection: list[NetworkDetection]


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
    "coding": CodingStudy,
    "network": NetworkStudy,
    "scotland": ScotlandStudy,
}
