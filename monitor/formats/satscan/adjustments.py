"""The adjustments that a .prm file asks for, which of them go together, and the model that they give."""

import math
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from monitor.formats.parameters import Parameters, Section
from monitor.formats.satscan.kinds import PURELY_SPATIAL, SEASONAL, has_places, refuse_with
from monitor.formats.satscan.timeline import Timeline, Unit
from monitor.stats.arrays import Floats, Ints
from monitor.stats.spatial import adjustments as adjust, models
from monitor.stats.spatial.conditional_nulls import BernoulliWithinBins, PoissonWithinAreas, PoissonWithinBins
from monitor.stats.spatial.models import CountModel, ModelName

Trend = Literal["none", "nonparametric", "given", "log-linear", "time-stratified", "log-quadratic"]
Space = Literal["none", "stratified", "nonparametric"]

SECTION = "Space and Time Adjustments"
TREND, SPACE, WEEKDAYS = "TimeTrendAdjustmentType", "SpatialAdjustmentType", "AdjustForWeeklyTrends"
KNOWN_RISKS = "UseAdjustmentsByRRFile"
_DEGREES: dict[Trend, int] = {"log-linear": 1, "log-quadratic": 2}


@dataclass(frozen=True)
class Adjustments:
    """Only those that take effect."""

    trend: Trend
    yearly_percent: float
    """Of a given trend."""
    space: Space
    weekdays: bool
    known_risks: bool

    @property
    def by_period(self) -> bool:
        return self.trend == "time-stratified"

    @property
    def names(self) -> list[str]:
        """In the order that they are applied."""
        applied = {
            "known relative risks": self.known_risks,
            f"time trend, {self.trend}": self.trend != "none",
            f"space, {self.space}": self.space != "none",
            "day of the week": self.weekdays,
        }
        return [name for name, is_on in applied.items() if is_on]


def read_adjustments(parameters: Parameters, kind: str, model: ModelName, timeline: Timeline) -> Adjustments:
    section = parameters[SECTION]
    trend: Trend = section.choice(TREND, get_args(Trend))
    space: Space = section.choice(SPACE, get_args(Space))
    if kind == PURELY_SPATIAL or model == "permutation":
        trend = "none"
    if not has_places(kind) or model == "permutation":
        space = "none"
    percent = section.number("TimeTrendPercentage", 0, -99.999999, 1e6) if trend == "given" else 0
    given = Adjustments(trend, percent, space, section.switch(WEEKDAYS), section.switch(KNOWN_RISKS))
    _check_trend(section, given, kind, model)
    _check_space(section, given, kind, model)
    if given.known_risks and model != "poisson":
        refuse_with(section, KNOWN_RISKS, "any model but Poisson")
    if given.weekdays:
        if kind == SEASONAL:
            refuse_with(section, WEEKDAYS, "a seasonal analysis")
        elif timeline.unit < Unit.DAY or timeline.length > 1:
            section.fault(WEEKDAYS, "needs time bins of one day", "Use such bins, or turn it off")
        elif given.by_period and model == "poisson":
            refuse_with(section, WEEKDAYS, f"{TREND}=4")
    if parameters["Inference"].switch("IterativeScan") and (given.by_period or space != "none"):
        refuse_with(parameters["Inference"], "IterativeScan", f"{TREND}=4 or {SPACE}")
    return given


def _check_trend(section: Section, given: Adjustments, kind: str, model: ModelName) -> None:
    if model == "bernoulli" and given.trend not in ("none", "time-stratified"):
        section.fault(TREND, "cannot be used with the Bernoulli model", "Set it to 0 or 4")
    elif not has_places(kind) and given.trend in ("nonparametric", "time-stratified"):
        section.fault(TREND, "would leave this analysis nothing to find", "Choose another adjustment")
    elif given.by_period:
        if section.whole("TimeStratifiedAdjLength", 1, 1) > 1:
            section.refuse("TimeStratifiedAdjLength", "strata of more than one time unit")
        if (window := section.parameters["Spatial Window"]).switch("IncludePurelyTemporal"):
            refuse_with(window, "IncludePurelyTemporal", f"{TREND}=4")


def _check_space(section: Section, given: Adjustments, kind: str, model: ModelName) -> None:
    if given.space == "none":
        return
    if kind == PURELY_SPATIAL or model != "poisson":
        section.fault(SPACE, "needs a space-time analysis with the Poisson model", "Set it to 0")
    elif given.space == "stratified" and given.by_period:
        section.fault(SPACE, f"cannot be used with {TREND}=4", "Set it to 2")
    elif given.space == "nonparametric" and given.trend not in ("none", "time-stratified"):
        refuse_with(section, SPACE, f"a {TREND} other than 0 or 4")
    if (window := section.parameters["Temporal Window"]).switch("IncludePurelySpatial"):
        refuse_with(window, "IncludePurelySpatial", SPACE)


def adjusted(
    given: Adjustments, expected: Floats, cases: Floats, timeline: Timeline, length: int, section: Section
) -> tuple[Floats, float | None]:
    """Poisson expected counts, [location, bin], and a log-linear trend's percent change per time unit.

    A bin is `length` units long.
    """
    bins, percent = np.arange(cases.shape[1]), None
    if given.trend in ("given", *_DEGREES):
        log_risks = _log_risks(given, expected, cases, timeline, length, section)
        expected = adjust.with_trend(expected, log_risks)
        if given.trend != "log-quadratic":
            percent = 100 * math.expm1((log_risks[1] - log_risks[0]) / length)
    if given.trend == "nonparametric":
        expected = adjust.matched_by_bins(expected, cases, bins)
    if given.space != "none":
        expected = adjust.matched_by_area(expected, cases)
    if given.by_period:
        expected = adjust.matched_by_bins(expected, cases, bins)
    if given.weekdays:
        expected = adjust.matched_by_bins(expected, cases, weekdays(bins))
    return expected, percent


def _log_risks(
    given: Adjustments, expected: Floats, cases: Floats, timeline: Timeline, length: int, section: Section
) -> Floats:
    if given.trend == "given":
        years = length if timeline.unit is Unit.GENERIC else length * timeline.unit.days / 365.25
        return np.arange(cases.shape[1]) * years * math.log1p(given.yearly_percent / 100)
    by_bin = cases.sum(axis=0), expected.sum(axis=0), _DEGREES[given.trend]
    if not adjust.can_fit_trend(*by_bin):
        problem = "cannot be fitted, as the cases are too few or lie in too few time bins"
        section.fault(TREND, problem, "Use shorter bins, or another adjustment")
        section.parameters.check()
    return adjust.fitted_log_risks(*by_bin)


def weekdays(bins: Ints) -> Ints:
    return bins % 7


def poisson_model(given: Adjustments, cases: Floats, expected: Floats) -> CountModel:
    plain = models.poisson(cases, expected)
    if given.by_period:
        return PoissonWithinBins(plain.cases, plain.measure)
    return PoissonWithinAreas(plain.cases, plain.measure) if given.space == "stratified" else plain


def bernoulli_model(given: Adjustments, cases: Floats, people: Floats) -> CountModel:
    plain, bins = models.bernoulli(cases, people), np.arange(cases.shape[1])
    if given.by_period or given.weekdays:
        return BernoulliWithinBins(plain.cases, plain.measure, bins if given.by_period else weekdays(bins))
    return plain
