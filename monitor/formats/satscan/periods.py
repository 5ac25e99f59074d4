"""This module reads the study period that a .prm file gives, and the periods that a cluster may cover."""

import math
from dataclasses import replace

import numpy as np

from monitor.formats.parameters import Parameters, Section
from monitor.formats.satscan.kinds import SEASONAL, refuse_with
from monitor.formats.satscan.ring import TimeRing
from monitor.formats.satscan.timeline import Moment, Timeline, Unit, add_months, parse_moment
from monitor.formats.tabular.table import BadValueError
from monitor.messages import gettext as _
from monitor.stats.spatial.models import ModelName
from monitor.stats.spatial.windows import Periods


def adjusts_for_earlier(parameters: Parameters) -> bool:
    return parameters["Inference"].switch("AdjustForEarlierAnalyses")


def _moment(section: Section, key: str, text: str, precision: Unit) -> Moment:
    try:
        return parse_moment(text.strip(), generic=precision is Unit.GENERIC)
    except BadValueError as error:
        _, remedy = error.args
        section.fault(key, "is not a date", remedy)
        section.parameters.check()
        raise


def read_timeline(parameters: Parameters, *, timed: bool) -> Timeline:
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


def read_periods(
    parameters: Parameters, timeline: Timeline, kind: str, model: ModelName, *, by_period: bool
) -> Periods:
    window, edges = parameters["Temporal Window"], timeline.edges()
    bins, units = len(edges) - 1, timeline.units()
    if kind == SEASONAL:
        _check_ring(parameters, timeline)
        bins, units = TimeRing(timeline).bins, TimeRing(timeline).units
    in_percent = window.choice("MaxTemporalSizeInterpretation", (True, False))
    size = window.number("MaxTemporalSize", 50, 0, (100 if by_period else 90) if in_percent else 1e15)

    def longest_in(units: float) -> int:
        return math.floor(units * size / 100 + 1e-9 if in_percent else size) // timeline.length

    longest = longest_in(units)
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

    periods = Periods(longest, shortest, kind.startswith("prospective"), ring=kind == SEASONAL)
    if "space-time" in kind and model != "permutation":
        periods = replace(
            periods,
            include_whole_period=window.switch("IncludePurelySpatial"),
            include_whole_map=parameters["Spatial Window"].switch("IncludePurelyTemporal"),
        )
    if periods.prospective:
        if not adjusts_for_earlier(parameters):
            return periods
        inference, key = parameters["Inference"], "ProspectiveStartDate"
        earlier = min(max(bins - 1 - bin_of(inference, key, inference.text(key)), 0), bins - 1)
        then = tuple(longest_in(units - back * timeline.length) for back in range(earlier, 0, -1))
        return replace(periods, earlier_analyses=earlier, earlier_longest=then)
    included = window.choice("IncludeClusters", ("all", "alive", "ranges"))
    if included == "ranges":
        return replace(periods, starts=bins_in("IntervalStartRange", 0), ends=bins_in("IntervalEndRange", 1))
    return replace(periods, ends=range(bins, bins + 1)) if included == "alive" else periods


def _check_ring(parameters: Parameters, timeline: Timeline) -> None:
    analysis, window = parameters["Analysis"], parameters["Temporal Window"]
    if timeline.unit is Unit.YEAR:
        analysis.fault("TimeAggregationUnits", "has no seasons in it", "Use months or days")
    elif timeline.unit is not Unit.GENERIC and timeline.last + 1 < add_months(timeline.first, 12):
        parameters["Input"].fault("EndDate", "leaves a seasonal analysis under a year", "Cover a whole year")
    if window.whole("IncludeClusters", 0, 0, 2):
        refuse_with(window, "IncludeClusters", "a seasonal analysis")
    if timeline.length > 1:
        analysis.warn(
            _(
                "the seasons' bins were counted back from the end of the ring. Bins longer than one unit "
                "have not been compared with SaTScan's, which may differ."
            )
        )
    parameters.check()
