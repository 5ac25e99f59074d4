"""This module turns counts into the cells of tables. What follows from a hidden count is blank."""

from collections.abc import Sequence
from typing import NamedTuple

from monitor import wording
from monitor.messages import gettext as _, joined
from monitor.reporting.blocks import Cell, IntervalCell, NameCell, NumberCell
from monitor.results.annual_report import (
    AnnualReport,
    CaseCount,
    CasesInBirths,
    ReportPeriod,
    SubgroupPrevalence,
)
from monitor.stats.rates.ratios import exact_limits
from monitor.stats.simulation.trials import exact_interval

INTERVAL = _("95% interval")
PER_10000 = _("Per 10,000")


class WithLimits(NamedTuple):
    """This is a rate, share or ratio with its exact 95% interval."""

    value: float
    lower: float
    upper: float


def rate(counted: CasesInBirths, per: int = 10_000) -> WithLimits | None:
    if counted.cases is None:
        return None
    lower, upper = exact_limits(counted.cases)
    return WithLimits(*(per * float(cases) / counted.births for cases in (counted.cases, lower, upper)))


def percentage(part: CaseCount, whole: CaseCount) -> WithLimits | None:
    if part is None or not whole:
        return None
    part = min(part, whole)  # A public report may round a part to more than its whole.
    return WithLimits(*(100 * share for share in (part / whole, *exact_interval(part, whole))))


def number(value: float | None, decimals: int = 0) -> NumberCell:
    return NumberCell("–" if value is None else wording.figure(value, f",.{decimals}f"), value, decimals)


def count(report: AnnualReport, cases: CaseCount) -> NumberCell:
    return NumberCell(report.disclosure.written(cases), cases) if report.disclosure else number(cases)


def count_in_words(report: AnnualReport, cases: CaseCount) -> str:
    if not report.disclosure:
        return wording.number(cases)
    if cases is None:
        return _("fewer than {number}", number=report.disclosure.hidden_below)
    return _("about {number}", number=wording.number(cases))


def with_interval(found: WithLimits | None, decimals: int) -> tuple[NumberCell, IntervalCell]:
    if found is None:
        return number(None), IntervalCell("", None)
    text = joined([number(found.lower, decimals).text, number(found.upper, decimals).text], "–")
    return number(found.value, decimals), IntervalCell(text, (found.lower, found.upper), decimals)


def cases_and_rate(report: AnnualReport, counted: CasesInBirths | None) -> Sequence[Cell]:
    return (count(report, counted.cases), *with_interval(rate(counted), 2)) if counted else ("", "", "")


def subgroup_name(period: ReportPeriod, row: SubgroupPrevalence, *, is_indented: bool = True) -> NameCell:
    """Name a subgroup, with the marks that `marks_explained` explains."""
    text = joined(
        [row.name, "†" if row.is_approximate or row.too_short else "", "‡" if row.is_partial else ""]
    )
    if not is_indented:
        return NameCell(text)
    depth, parent = 0, row.parent
    while parent and (above := period.of(parent)):
        depth, parent = depth + 1, above.parent
    return NameCell(text, max(depth - 1, 0), is_strong=depth <= 1)


def marks_explained(rows: Sequence[SubgroupPrevalence]) -> str:
    approximate = _("† The count is approximate, because some codes are too short to decide the subgroup.")
    partial = _(
        "‡ Some years or registries are left out with their births, because their codes cannot identify it."
    )
    return joined(
        [
            approximate if any(row.is_approximate or row.too_short for row in rows) else "",
            partial if any(row.is_partial for row in rows) else "",
        ]
    )
