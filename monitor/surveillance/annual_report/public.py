"""This module makes the public version of an annual report.

A report stores counts and works all else out from them, so it is enough to hide and round those. Every whole
number is taken for a count of cases unless it is listed here, so a new one cannot be published by oversight.
"""

import math
from collections.abc import Iterator, Mapping
from typing import Any, TypeVar

from pydantic import BaseModel

from monitor.messages import gettext as _
from monitor.results.annual_report import (
    AnnualReport,
    ReportedInvestigation,
    ReportedTrend,
    ReportPeriod,
)
from monitor.results.disclosure import Disclosure
from monitor.results.quality_indicators import APPLIES_TO_NO_CASE, NO_FETAL_DEATH, Indicator
from monitor.surveillance.annual_report.known_relations import KnownRelations
from monitor.surveillance.annual_report.safe_rounding import CountSum, safely_rounded

Changed = TypeVar("Changed", bound=BaseModel)
Place = tuple[int, str]
"""A place is the identity of a model or a dictionary, and a name in it."""

_NOT_COUNTS = {
    *("year", "first_year", "last_year", "births", "reference_births"),
    *("data_version", "number", "tier", "eurocat_cases", "eurocat_found_prenatally"),
}
_COUNTS_OF_UNIT = {
    "cases": ["numerator"],
    "per_10000": ["numerator"],
    "percent": ["numerator", "denominator"],
}
# These three are multiples of the smallest count that is shown, or of the rounding if that is larger.
_MANY = 10
_VERY_MANY = 100
_ENOUGH_IN_EARLIER_YEARS = 4


def public_version(report: AnnualReport, rule: Disclosure) -> AnnualReport:
    report = _with_zeros_as_counts(report)
    counts = dict(_counts_in(report))
    if not report.left_out.in_years_without_births:  # The report's years show this in any case.
        del counts[id(report.left_out), "in_years_without_births"]
    if report.case_definition == "all":
        del counts[id(report.left_out), "early_fetal_deaths"]
    sums = {place: CountSum(((number, 1),)) for number, place in enumerate(counts)}
    relations = KnownRelations(report, lambda holder, name: sums.get((id(holder), name))).all()
    figures = safely_rounded(list(counts.values()), relations, rule)
    rounded: AnnualReport = _with_figures(report, dict(zip(counts, figures, strict=True)))
    # What follows is decided by the published figures alone, so the decisions themselves reveal nothing.
    return _changed(
        rounded,
        disclosure=rule,
        the_year=_period(rounded.the_year),
        pooled=_period(rounded.pooled),
        quality=[_indicator(each, rounded, rule) for each in rounded.quality],
        investigations=[_investigation(each, rule) for each in rounded.investigations],
        **_trends(rounded, rule),
    )


def _changed(model: Changed, **changes: object) -> Changed:
    return model.model_copy(update=changes)


def _counts_in(holder: object) -> Iterator[tuple[Place, int]]:
    if isinstance(holder, list):
        for item in holder:
            yield from _counts_in(item)
    elif isinstance(holder, BaseModel | dict):
        for name, value in dict(holder).items():
            if type(value) is not int:
                yield from _counts_in(value)
            elif _is_count(holder, name):
                yield (id(holder), name), value


def _is_count(holder: object, name: str) -> bool:
    if isinstance(holder, Indicator):
        return name in _COUNTS_OF_UNIT.get(holder.unit, [])
    return name not in _NOT_COUNTS


def _with_figures(holder: Any, figures: Mapping[Place, int | None]) -> Any:
    if isinstance(holder, list):
        return [_with_figures(item, figures) for item in holder]
    if not isinstance(holder, BaseModel | dict):
        return holder
    values = {
        name: figures.get((id(holder), name), _with_figures(value, figures))
        for name, value in dict(holder).items()
    }
    return _changed(holder, **values) if isinstance(holder, BaseModel) else values


def _with_zeros_as_counts(report: AnnualReport) -> AnnualReport:
    """To say that an indicator applies to no case would give away a zero, so it is hidden like any other."""
    reasons = [APPLIES_TO_NO_CASE]
    if "fetal_deaths" in report.pooled.all_anomalies.by_outcome:
        reasons.append(NO_FETAL_DEATH)

    def counted(indicator: Indicator) -> Indicator:
        denominator = {"percent": 0, "per_10000": report.pooled.births}.get(indicator.unit)
        return _changed(indicator, reason=None, numerator=0, denominator=denominator)

    return _changed(
        report, quality=[counted(each) if each.reason in reasons else each for each in report.quality]
    )


def _period(period: ReportPeriod) -> ReportPeriod:
    """To call a hidden count approximate could show that it is not zero."""
    rows = [_changed(row, is_approximate=row.is_approximate and bool(row.cases)) for row in period.subgroups]
    return _changed(period, subgroups=rows)


def _times(multiple: int, rule: Disclosure) -> int:
    return multiple * max(rule.hidden_below, rule.rounding)


def _indicator(indicator: Indicator, report: AnnualReport, rule: Disclosure) -> Indicator:
    """Hide the verdicts that rest on few cases. Among seven, "90% complete" means that none is unknown."""
    if indicator.reason or indicator.unit not in ("variables", "yes_no"):
        return indicator
    if indicator.key == "atc-codes-used":
        may_be_told = any(each.numerator for each in report.quality if each.key == "atc-codes-full")
    else:
        may_be_told = (report.pooled.all_anomalies.cases or 0) >= _times(_MANY, rule)
    if may_be_told:
        return _changed(indicator, note=None)
    reason = _("It is left out of the public version, where it could reveal a hidden count.")
    return _changed(indicator, numerator=None, denominator=None, note=None, reason=reason)


def _investigation(found: ReportedInvestigation, rule: Disclosure) -> ReportedInvestigation:
    """A rare anomaly or a drug could point to a family, so an investigation of few cases does not name it."""
    if found.cases is None:
        return _changed(found, anomaly=_("A congenital anomaly"), is_about_drug=False, expected=None)
    return _changed(found, expected=rule.published(round(found.expected or 0)))


def _trends(report: AnnualReport, rule: Disclosure) -> dict[str, object]:
    if report.trends is None:
        return {}
    fewest = _times(_MANY, rule)
    shown = [_trend(each, report, rule) for each in report.trends.subgroups if (each.cases or 0) >= fewest]
    note = _("This public version has only the trends of at least about {number} cases.", number=fewest)
    if not shown:
        return {"trends": None, "why_no_trends": note}
    notes = [*report.trends.notes, note, _("Changes are rounded to whole percentages.")]
    if any(each.change is None for each in shown):
        notes.append(_("The size of a change is left out where it could reveal a year’s count."))
    return {"trends": _changed(report.trends, subgroups=shown, notes=notes)}


def _trend(trend: ReportedTrend, report: AnnualReport, rule: Disclosure) -> ReportedTrend:
    """A trend was fitted to the exact counts, so its size and its interval are two equations in those.

    They say nothing of the published years if the years before have enough cases to make up any difference.
    With very many cases, a whole percentage is too coarse to say anything.
    """
    assert report.trends
    pooled, cases = report.pooled.of(trend.subgroup), trend.cases or 0
    counted = pooled.without_genetic or pooled if pooled and report.trends.without_genetic else pooled
    in_earlier_years = cases - ((counted.cases or 0) if counted else 0)
    has_earlier_years = sum(year < report.pooled.years[0] for year in report.trends.years) >= 2
    is_blurred = has_earlier_years and in_earlier_years >= _times(_ENOUGH_IN_EARLIER_YEARS, rule)
    is_safe = is_blurred or cases >= _times(_VERY_MANY, rule)
    if not is_safe or trend.change is None or trend.lower is None or trend.upper is None:
        return _changed(trend, change=None, lower=None, upper=None)
    whole = round(trend.change), math.floor(trend.lower), math.ceil(trend.upper)
    return _changed(trend, **dict(zip(("change", "lower", "upper"), map(float, whole), strict=True)))
