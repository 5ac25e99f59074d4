"""The analysis that a .prm file asks for. A setting that we lack is refused by name."""

import math
from dataclasses import dataclass, replace
from typing import Literal, get_args

import numpy as np

from monitor import defaults, limits
from monitor.formats.parameters import Parameters, Section, plain_number
from monitor.formats.satscan.timeline import Moment, Timeline, Unit, parse_moment
from monitor.formats.tabular.table import BadValueError
from monitor.stats.arrays import Floats
from monitor.stats.choices import Overlap, PValueMethod, Rates
from monitor.stats.spatial.settings import Inference, Selection, Target
from monitor.stats.spatial.windows import Ellipses, Periods, SizeLimit

ModelName = Literal["poisson", "bernoulli", "permutation"]

_PURELY_SPATIAL = "purely spatial"
_KINDS = (
    _PURELY_SPATIAL,
    "retrospective purely temporal",
    "retrospective space-time",
    "prospective space-time",
    "spatial variation in temporal trends",
    "prospective purely temporal",
    "seasonal",
)
_UNSUPPORTED_KINDS = ("spatial variation in temporal trends", "seasonal")
_OTHER_MODELS = (
    *("ordinal", "exponential", "normal", "continuous Poisson"),
    *("multinomial", "rank", "uniform time", "batched"),
)
_P_VALUES: tuple[PValueMethod, ...] = ("auto", "standard", "early", "gumbel")
_DAYS_BETWEEN_ANALYSES = (0, 1, 7, 365.25 / 12, 365.25 / 4, 365.25)
_MOST_ELLIPSES = 1000

# Each is refused unless it is blank, n or 0.
_LACKING = (
    ("Locations Network", "UseLocationsNetworkFile", "distances along a network"),
    ("Spatial Neighbors", "UseMetaLocationsFile", "meta locations"),
    ("Spatial Neighbors", "MultipleCoordinatesType", "several places for one observation"),
    ("Spatial Window", "IsotonicScan", "the isotonic scan"),
    ("Space and Time Adjustments", "TimeTrendAdjustmentType", "adjustment for a time trend"),
    ("Space and Time Adjustments", "SpatialAdjustmentType", "spatial adjustment"),
    ("Space and Time Adjustments", "AdjustForWeeklyTrends", "adjustment for the day of the week"),
    ("Space and Time Adjustments", "UseAdjustmentsByRRFile", "adjustment by known relative risks"),
    ("Cluster Drilldown", "PerformStandardDrilldown", "a drilldown"),
    ("Cluster Drilldown", "PerformBernoulliDrilldown", "a drilldown"),
    ("Miscellaneous Analysis", "CalculateOliveira", "Oliveira's F"),
    ("Power Evaluation", "PerformPowerEvaluation", "a power evaluation"),
    ("Power Simulations", "SimulatedDataMethodType", "replicates from a file"),
)
_OTHER_OUTPUTS = (
    r"Output(GoogleEarthKML|Shapefiles|CartesianGraph|GoogleMaps|TemporalGraphHTML)|\w+DBase"
    r"|MostLikelyClusterCaseInfoEachCentroidASCII|PrintSimulatedDataToFile|Email(Always|Cutoff)Summary"
)


@dataclass(frozen=True)
class SatscanAnalysis:
    kind: str
    model: ModelName
    timeline: Timeline
    periods: Periods | None
    ellipses: Ellipses | None
    target: Target
    inference: Inference
    selection: Selection
    days_between_analyses: float

    @property
    def is_spatial(self) -> bool:
        return "purely temporal" not in self.kind


def read_analysis(parameters: Parameters) -> SatscanAnalysis:
    kind, model = _kind_and_model(parameters["Analysis"])
    _refuse_what_is_lacking(parameters, kind)
    parameters.check()
    timeline = _timeline(parameters, timed=kind != _PURELY_SPATIAL)
    frequency = parameters["Miscellaneous Analysis"]
    days = frequency.choice("ProspectiveFrequencyType", _DAYS_BETWEEN_ANALYSES)
    analysis = SatscanAnalysis(
        kind,
        model,
        timeline,
        None if kind == _PURELY_SPATIAL else _periods(parameters, timeline, kind, model),
        _ellipses(parameters),
        _target(parameters),
        _inference(parameters),
        _selection(parameters),
        days * frequency.whole("ProspectiveFrequency", 1, 1)
        if days
        else timeline.unit.days * timeline.length,
    )
    parameters.check()
    return analysis


def size_limits(
    parameters: Parameters, analysis: SatscanAnalysis, other_population: Floats | None
) -> tuple[SizeLimit, SizeLimit | None]:
    """The limit on every window, and any tighter one on those reported."""
    window, output = parameters["Spatial Window"], parameters["Spatial Output"]
    repeated = analysis.periods and analysis.periods.prospective and _adjusts_for_earlier(parameters)
    limit = SizeLimit(
        1.0 if repeated else _share(window, "MaxSpatialSizeInPopulationAtRisk"),
        None,
        _distance(window, ""),
        other_population,
        _share(window, "MaxSpatialSizeInMaxCirclePopulationFile")
        if window.switch("UseMaxCirclePopulationFileOption")
        else 1.0,
    )
    if not output.switch("UseReportOnlySmallerClusters"):
        return limit, None
    distances = [each for each in (limit.distance, _distance(output, "_Reported")) if each is not None]
    reported = replace(limit, distance=min(distances, default=None))
    if not repeated:
        share = _share(output, "MaxSpatialSizeInPopulationAtRisk_Reported")
        reported = replace(reported, share=min(limit.share, share))
    if output.switch("UseMaxCirclePopulationFileOption_Reported"):
        share = _share(output, "MaxSizeInMaxCirclePopulationFile_Reported")
        reported = replace(reported, other_share=min(limit.other_share, share))
    return limit, reported


def _share(section: Section, key: str) -> float:
    return section.number(key, 50, 1e-9, 50) / 100


def _distance(section: Section, suffix: str) -> float | None:
    if not section.switch(f"UseDistanceFromCenterOption{suffix}"):
        return None
    return section.number(f"MaxSpatialSizeInDistanceFromCenter{suffix}", 1, 0)


def _adjusts_for_earlier(parameters: Parameters) -> bool:
    return parameters["Inference"].switch("AdjustForEarlierAnalyses")


def _kind_and_model(section: Section) -> tuple[str, ModelName]:
    kind = section.choice("AnalysisType", _KINDS, 1, first=1)
    model = section.choice("ModelType", (*get_args(ModelName), *_OTHER_MODELS))
    if kind in _UNSUPPORTED_KINDS:
        section.refuse("AnalysisType", f"an analysis of the type '{kind}'")
    if model in _OTHER_MODELS:
        section.refuse("ModelType", f"the {model} model")
    elif model == "permutation" and "space-time" not in kind:
        section.fault("ModelType", "needs a space-time analysis", "Set AnalysisType to 3 or 4")
    return kind, model


def _refuse_what_is_lacking(parameters: Parameters, kind: str) -> None:
    lacking = list(_LACKING)
    if kind == _PURELY_SPATIAL:
        lacking.append(("Spatial Output", "ReportGiniClusters", "clusters chosen by the Gini index"))
    for section, key, what in lacking:
        if _is_on(parameters[section], key):
            parameters[section].refuse(key, what)
    for found, key in parameters.filled_keys(r"(Case|Control|Population)File[0-9]+"):
        found.refuse(key, "several data sets")
    if unwritten := [key for found, key in parameters.filled_keys(_OTHER_OUTPUTS) if _is_on(found, key)]:
        parameters["Output"].warn(f"monitor writes and sends nothing for {', '.join(unwritten)}.")


def _is_on(section: Section, key: str) -> bool:
    return section.text(key).lower() not in ("", "n", "no", "0", "false")


def _moment(section: Section, key: str, text: str, precision: Unit) -> Moment:
    try:
        return parse_moment(text.strip(), generic=precision is Unit.GENERIC)
    except BadValueError as error:
        _, remedy = error.args
        section.fault(key, "is not a date", remedy)
        section.parameters.check()
        raise


def _timeline(parameters: Parameters, *, timed: bool) -> Timeline:
    given, analysis = parameters["Input"], parameters["Analysis"]
    precision = given.choice("PrecisionCaseTimes", list(Unit), Unit.YEAR)
    first = _moment(given, "StartDate", given.text("StartDate") or "2000", precision).first
    last = _moment(given, "EndDate", given.text("EndDate") or "2000", precision).last
    if last < first:
        given.fault("EndDate", "is before StartDate", "Correct one of them")
    if not timed:
        parameters.check()
        return Timeline(first, last, precision)
    unit = analysis.choice("TimeAggregationUnits", list(Unit))
    if precision is Unit.NONE:
        given.fault("PrecisionCaseTimes", "leaves the cases undated", "Date them, or set AnalysisType to 1")
    elif not Unit.NONE < unit <= precision or (precision is Unit.GENERIC and unit is not precision):
        analysis.fault("TimeAggregationUnits", "does not suit the dates", f"Set it to {precision.value}")
    for key, day in (("StartDate", first), ("EndDate", last + 1)):
        if not precision.starts_on(day):
            what = precision.name.lower()
            given.fault(key, f"splits a {what}, but cases are dated by the {what}", f"Cover whole {what}s")
    length = analysis.whole("TimeAggregationLength", 1, 1, 1_000_000)
    parameters.check()
    return Timeline(first, last, precision, unit, length)


def _periods(parameters: Parameters, timeline: Timeline, kind: str, model: ModelName) -> Periods:
    window, edges = parameters["Temporal Window"], timeline.edges()
    bins, in_percent = len(edges) - 1, window.choice("MaxTemporalSizeInterpretation", (True, False))
    size = window.number("MaxTemporalSize", 50, 0, 90 if in_percent else 1e15)
    longest = math.floor(timeline.units() * size / 100 + 1e-9 if in_percent else size) // timeline.length
    shortest = math.ceil(window.whole("MinimumTemporalClusterSize", 1, 1) / timeline.length)
    if bins < 2:
        problem = "leaves fewer than two time bins in the study period"
        parameters["Analysis"].fault("TimeAggregationLength", problem, "Use shorter bins or a longer period")
    elif min(longest, bins) < shortest:
        window.fault("MaxTemporalSize", "is under one bin, or under MinimumTemporalClusterSize", "Raise it")

    def bin_of(section: Section, key: str, text: str) -> int:
        day = _moment(section, key, text, timeline.precision).first
        if not timeline.first <= day <= timeline.last:
            section.fault(key, "is outside the study period", "Give a date within it")
        return int(np.searchsorted(edges, day, side="right")) - 1

    def bins_in(key: str, shift: int) -> range:
        first, _, last = window.text(key).partition(",")
        return range(bin_of(window, key, first) + shift, bin_of(window, key, last) + shift + 1)

    periods = Periods(longest, shortest, kind.startswith("prospective"))
    if "space-time" in kind and model != "permutation":
        periods = replace(
            periods,
            include_whole_period=window.switch("IncludePurelySpatial"),
            include_whole_map=parameters["Spatial Window"].switch("IncludePurelyTemporal"),
        )
    if periods.prospective:
        if not _adjusts_for_earlier(parameters):
            return periods
        inference, key = parameters["Inference"], "ProspectiveStartDate"
        return replace(periods, earlier_analyses=bins - 1 - bin_of(inference, key, inference.text(key)))
    included = window.choice("IncludeClusters", ("all", "alive", "ranges"))
    if included == "ranges":
        return replace(periods, starts=bins_in("IntervalStartRange", 0), ends=bins_in("IntervalEndRange", 1))
    return replace(periods, ends=range(bins, bins + 1)) if included == "alive" else periods


def _ellipses(parameters: Parameters) -> Ellipses | None:
    window, section = parameters["Spatial Window"], parameters["Elliptic Scan"]
    if not window.choice("SpatialWindowShapeType", (False, True)):
        return None
    usual = Ellipses(penalty=window.choice("NonCompactnessPenalty", (0, 0.5, 1), 1))
    if not section.text("EllipseShapes") and not section.text("EllipseAngles"):
        return usual
    shapes, angles = (
        [plain_number(part) or 0 for part in section.text(key).replace(",", " ").split()]
        for key in ("EllipseShapes", "EllipseAngles")
    )
    if not all(1 <= shape <= 1000 for shape in shapes):
        section.fault("EllipseShapes", "cannot be used", "Give numbers from 1 to 1,000, with commas between")
    if len(angles) != len(shapes) or any(n < 1 or n % 1 for n in angles) or sum(angles) > _MOST_ELLIPSES:
        remedy = f"Give a whole number for each shape, {_MOST_ELLIPSES:,} at most in all"
        section.fault("EllipseAngles", "cannot be used", remedy)
    return replace(usual, shapes=tuple(shapes), angles=tuple(map(int, angles)))


def _target(parameters: Parameters) -> Target:
    rules = parameters["Cluster Restrictions"]
    return Target(
        parameters["Analysis"].choice("ScanAreas", get_args(Rates), 1, first=1),
        rules.whole("MinimumCasesInHighRateClusters", 2, 0),
        rules.whole("MinimumCasesInLowRateClusters", 0, 0),
        rules.number("RiskThresholdHighClusters", 1, 1) if rules.switch("RiskLimitHighClusters") else 1,
        rules.number("RiskThresholdLowClusters", 1, 0, 1) if rules.switch("RiskLimitLowClusters") else 1,
    )


def _inference(parameters: Parameters) -> Inference:
    section = parameters["Inference"]
    return Inference(
        section.whole("MonteCarloReps", defaults.REPLICATES, 0, limits.REPLICATES),
        parameters["Run Options"].whole("RandomSeed", defaults.SEED, 0),
        section.choice("PValueReportType", _P_VALUES),
        max(section.whole("EarlyTerminationThreshold", 50, 0), 1),
    )


def _selection(parameters: Parameters) -> Selection:
    inference, output = parameters["Inference"], parameters["Spatial Output"]
    if inference.switch("IterativeScan"):
        return Selection(
            max_clusters=max(inference.whole("IterativeScanMaxIterations", 10, 0, 32_000), 1),
            iterative=True,
            iterate_up_to=inference.number("IterativeScanMaxPValue", 0.05, 0, 1),
        )
    if not output.switch("ReportHierarchicalClusters", True):
        return Selection(max_clusters=1)
    return Selection(output.choice("CriteriaForReportingSecondaryClusters", get_args(Overlap)))
