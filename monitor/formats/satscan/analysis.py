"""This module reads the analysis that a .prm file asks for. A setting that we lack is refused by name."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import get_args

from monitor import defaults, limits
from monitor.formats.parameters import Parameters, Section, plain_number
from monitor.formats.satscan.adjustments import Adjustments, read_adjustments
from monitor.formats.satscan.kinds import (
    PURELY_SPATIAL,
    SEASONAL,
    has_places,
    kind_and_model,
    refuse_what_is_lacking,
    refuse_with,
)
from monitor.formats.satscan.periods import adjusts_for_earlier, read_periods, read_timeline
from monitor.formats.satscan.ring import TimeRing
from monitor.formats.satscan.timeline import Timeline
from monitor.messages import gettext as _
from monitor.stats.arrays import Floats, Ints
from monitor.stats.choices import Overlap, PValueMethod, Rates
from monitor.stats.spatial.models import ModelName
from monitor.stats.spatial.settings import Gini, Inference, Selection, Target
from monitor.stats.spatial.windows import Ellipses, Periods, SizeLimit

_P_VALUES: tuple[PValueMethod, ...] = ("auto", "standard", "early", "gumbel")
_DAYS_BETWEEN_ANALYSES = (0, 1, 7, 365.25 / 12, 365.25 / 4, 365.25)
_MOST_ELLIPSES = 1000
_GINI_PERCENTS = (1, 2, 3, 4, 5, 6, 8, 10, 12, 15, 20, 25, 30, 40, 50)
_MOST_GINI_PERCENTS = 100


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
    adjustments: Adjustments
    data_sets: tuple[str, ...]
    """These follow the keys of each one's files: nothing for the first, and a number for the others."""
    adjusting: bool
    """This says whether the data sets are for adjustment, rather than multivariate."""

    @property
    def is_spatial(self) -> bool:
        return has_places(self.kind)

    @cached_property
    def ring(self) -> TimeRing | None:
        return TimeRing(self.timeline) if self.kind == SEASONAL else None

    @cached_property
    def study_edges(self) -> Ints:
        """Give the edges of the bins that the data are first added into, before any folding onto a ring."""
        return self.ring.study_edges if self.ring else self.timeline.edges()


def read_analysis(parameters: Parameters) -> SatscanAnalysis:
    kind, model = kind_and_model(parameters["Analysis"])
    refuse_what_is_lacking(parameters)
    parameters.check()
    timeline = read_timeline(parameters, timed=kind != PURELY_SPATIAL)
    adjustments = read_adjustments(parameters, kind, model, timeline)
    periods = None
    if kind != PURELY_SPATIAL:
        periods = read_periods(parameters, timeline, kind, model, by_period=adjustments.by_period)
    frequency = parameters["Miscellaneous Analysis"]
    if days := frequency.choice("ProspectiveFrequencyType", _DAYS_BETWEEN_ANALYSES):
        days *= frequency.whole("ProspectiveFrequency", 1, 1)
    days = days or timeline.unit.days * timeline.length
    data_sets, adjusting = _data_sets(parameters)
    analysis = SatscanAnalysis(
        kind=kind,
        model=model,
        timeline=timeline,
        periods=periods,
        ellipses=_ellipses(parameters),
        target=_target(parameters),
        inference=_inference(parameters),
        selection=_selection(parameters, kind, days, multivariate=len(data_sets) > 1 and not adjusting),
        days_between_analyses=days,
        adjustments=adjustments,
        data_sets=data_sets,
        adjusting=adjusting,
    )
    parameters.check()
    return analysis


def _data_sets(parameters: Parameters) -> tuple[tuple[str, ...], bool]:
    section, rules = parameters["Multiple Data Sets"], parameters["Cluster Restrictions"]
    keys = [key for _, key in parameters.filled_keys(r"(Case|Control|Population)File[0-9]{1,4}")]
    numbers = {key.lower().partition("file")[2] for key in keys if section.text(key)}
    if not numbers:
        return ("",), False
    for key in ("RiskLimitHighClusters", "RiskLimitLowClusters"):
        if rules.switch(key):
            rules.refuse(key, "a limit on the risk over several data sets")
    return ("", *sorted(numbers, key=int)), section.choice("MultipleDataSetsPurposeType", (False, True))


def size_limits(
    parameters: Parameters, analysis: SatscanAnalysis, other_population: Floats | None
) -> tuple[SizeLimit, SizeLimit | None]:
    """Give the limit on every window, and any tighter one on those reported."""
    window, output = parameters["Spatial Window"], parameters["Spatial Output"]
    repeated = analysis.periods and analysis.periods.prospective and adjusts_for_earlier(parameters)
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
    return section.number(key, 50, 1e-9, 100) / 100


def _distance(section: Section, suffix: str) -> float | None:
    if not section.switch(f"UseDistanceFromCenterOption{suffix}"):
        return None
    return section.number(f"MaxSpatialSizeInDistanceFromCenter{suffix}", 1, 0)


def _ellipses(parameters: Parameters) -> Ellipses | None:
    window, section = parameters["Spatial Window"], parameters["Elliptic Scan"]
    if not window.choice("SpatialWindowShapeType", (False, True)):
        return None
    usual = Ellipses(penalty=window.choice("NonCompactnessPenalty", (0, 0.5, 1), 1))
    if not section.text("EllipseShapes") and not section.text("EllipseAngles"):
        return usual
    shapes, angles = _numbers(section, "EllipseShapes"), _numbers(section, "EllipseAngles")
    if not all(1 <= shape <= 1000 for shape in shapes):
        section.fault("EllipseShapes", "cannot be used", "Give numbers from 1 to 1,000, with commas between")
    if len(angles) != len(shapes) or any(n < 1 or n % 1 for n in angles) or sum(angles) > _MOST_ELLIPSES:
        remedy = f"Give a whole number for each shape, {_MOST_ELLIPSES:,} at most in all"
        section.fault("EllipseAngles", "cannot be used", remedy)
    return replace(usual, shapes=tuple(shapes), angles=tuple(map(int, angles)))


def _numbers(section: Section, key: str) -> list[float]:
    """0 stands for anything that is not a number."""
    return [plain_number(part) or 0 for part in section.text(key).replace(",", " ").split()]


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


def _selection(parameters: Parameters, kind: str, days_between: float, *, multivariate: bool) -> Selection:
    inference, output = parameters["Inference"], parameters["Spatial Output"]
    iterative = inference.switch("IterativeScan")
    gini = _gini(parameters) if kind == PURELY_SPATIAL and output.switch("ReportGiniClusters") else None
    if gini and (iterative or multivariate):
        refuse_with(output, "ReportGiniClusters", "IterativeScan" if iterative else "multivariate data sets")
    if kind == SEASONAL:
        if iterative:
            inference.refuse("IterativeScan", "an iterative seasonal scan")
        return Selection(max_clusters=1)
    if iterative:
        return _iterative(inference, days_between if kind.startswith("prospective") else None)
    if not (gini or output.switch("ReportHierarchicalClusters", True)):
        return Selection(max_clusters=1)
    return Selection(output.choice("CriteriaForReportingSecondaryClusters", get_args(Overlap)), gini=gini)


def _iterative(section: Section, days_between: float | None) -> Selection:
    key, rounds = "IterativeScanMaxPValue", max(section.whole("IterativeScanMaxIterations", 10, 0, 32_000), 1)
    cut_off = section.number(key, 0.05, 0, 1e15 if days_between else 1)
    selection = Selection(max_clusters=rounds, iterative=True, iterate_up_to=min(cut_off, 1))
    if days_between is None:
        return selection
    if cut_off < 1:
        section.warn(
            _(
                "{key} is under 1, so it was taken for a p-value and not a recurrence interval in days.",
                key=key,
            )
        )
        return selection
    # A cluster's interval is rounded to whole days before it is compared.
    return replace(selection, iterate_down_to=(math.ceil(cut_off) - 0.5) / days_between)


def _gini(parameters: Parameters) -> Gini:
    output = parameters["Spatial Output"]
    percents = _numbers(output, "SpatialMaxima") or list(_GINI_PERCENTS)
    if len(percents) > _MOST_GINI_PERCENTS or not all(0 < percent <= 100 for percent in percents):
        remedy = f"Give up to {_MOST_GINI_PERCENTS} percentages above 0, with commas between"
        output.fault("SpatialMaxima", "cannot be used", remedy)
    largest = _share(parameters["Spatial Window"], "MaxSpatialSizeInPopulationAtRisk")
    if output.switch("UseReportOnlySmallerClusters"):
        largest = min(largest, _share(output, "MaxSpatialSizeInPopulationAtRisk_Reported"))
    return Gini(
        tuple(sorted({percent / 100 for percent in percents if percent / 100 <= largest})) or (largest,),
        output.number("GiniIndexClustersPValueCutOff", 0.05, 0, 1),
        output.switch("ReportHierarchicalClusters", True),
        output.choice("GiniIndexClusterReportingType", (False, True)),
    )
