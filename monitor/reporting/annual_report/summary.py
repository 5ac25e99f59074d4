"""This module words the report's summary. A sentence that would need a hidden count is left out."""

from collections.abc import Iterator

from monitor import wording
from monitor.messages import gettext as _, joined, ngettext
from monitor.reporting.annual_report import cells, comparisons, monitoring, prevalence
from monitor.reporting.blocks import Block, Paragraph
from monitor.results.annual_report import ALL_ANOMALIES, AnnualReport, ReportedOutcome, ReportPeriod
from monitor.sentences.annual_report import year_ranges

_COMMONEST_NAMED = 3


def summary(report: AnnualReport) -> Iterator[Block]:
    pooled = _(
        "This report adds up {registries}.",
        registries=wording.listed(report.registries, len(report.registries)),
    )
    points = [
        pooled if len(report.registries) > 1 else "",
        *(_prevalence(report, period) for period in report.periods),
        _commonest(report.the_year),
        _outcomes(report.the_year),
        _prenatal_detection(report),
        _reference(report),
        _trends(report),
        monitoring.investigations_in_words(report.investigations) if report.investigations else "",
    ]
    yield from (Paragraph(point, "point") for point in points if point)
    if report.warnings:
        yield Paragraph(joined(report.warnings), "warning")


def _one_decimal(value: float | None) -> str:
    return cells.number(value, 1).text


def _prevalence(report: AnnualReport, period: ReportPeriod) -> str:
    whole = period.all_anomalies
    sentences = [
        ngettext(
            "In {years}, there was {cases} case of major congenital anomaly, among {births}.",
            "In {years}, there were {cases} cases of major congenital anomaly, among {births}.",
            whole.cases or 0,
            years=year_ranges(period.years),
            cases=cells.count_in_words(report, whole.cases),
            births=wording.count(whole.births, "birth"),
        )
    ]
    if found := cells.rate(whole):
        rate, lower, upper = map(_one_decimal, found)
        sentences.append(
            _(
                "That is {rate} per 10,000 births (95% interval {lower} to {upper}).",
                rate=rate,
                lower=lower,
                upper=upper,
            )
        )
    if whole.without_genetic and whole.without_genetic.cases:
        rate = _one_decimal(whole.without_genetic.per_10000)
        sentences.append(_("Excluding genetic conditions, it is {rate}.", rate=rate))
    return joined(sentences)


def _commonest(period: ReportPeriod) -> str:
    """Name the three commonest groups, but none that is only as common as one that is not named."""
    ranked = prevalence.main_groups(period)
    next_rate = max((row.per_10000 or 0 for row in ranked[_COMMONEST_NAMED:]), default=0)
    groups = [row for row in ranked if (row.per_10000 or 0) > next_rate]
    if len(groups) < 2:
        return ""
    named = (_("{name} ({rate})", name=row.name.lower(), rate=_one_decimal(row.per_10000)) for row in groups)
    return _("The year’s commonest groups, per 10,000 births, were: {groups}.", groups=joined(named, "; "))


def _outcomes(period: ReportPeriod) -> str:
    def in_words(outcome: ReportedOutcome, share: str) -> str:
        return {
            "live_births": _("{share} were live births", share=share),
            "fetal_deaths": _("{share} were fetal deaths", share=share),
            "terminations": _("{share} were terminations", share=share),
            "not_known": _("{share} had no known outcome", share=share),
        }[outcome]

    whole = period.all_anomalies
    shares = [
        in_words(outcome, wording.percent(found.value / 100))
        for outcome in prevalence.shown_outcomes(period)
        if (found := cells.percentage(whole.by_outcome[outcome], whole.cases))
    ]
    return (
        _("Of the year’s cases, {shares}.", shares=wording.listed(shares))
        if shares
        else joined(period.outcome_notes)
    )


def _prenatal_detection(report: AnnualReport) -> str:
    row = next((row for row in report.prenatal_detection if row.subgroup == ALL_ANOMALIES), None)
    found = cells.percentage(row.found_prenatally, row.cases) if row else None
    if not (row and found):
        return ""
    return _(
        "In {years}, {share} of the cases with no genetic condition were found before birth. "
        "EUROCAT’s published figure for 2013–2017 is {published}.",
        years=year_ranges(report.pooled.years),
        share=wording.percent(found.value / 100),
        published=wording.percent(row.eurocat_percentage / 100),
    )


def _reference(report: AnnualReport) -> str:
    compared = report.reference.of(ALL_ANOMALIES) if report.reference else None
    found = comparisons.ratio_of(compared) if compared else None
    if not (report.reference and compared and found):
        return ""
    ratio, lower, upper = map(wording.ratio, found)
    sentence = _(
        "In {years}, anomalies were {ratio} times as common as in the reference (95% interval {lower} to "
        "{upper}). The reference is {name}.",
        years=year_ranges(report.pooled.years),
        ratio=ratio,
        name=report.reference.name,
        lower=lower,
        upper=upper,
    )
    is_similar = compared.comparison.verdict == "similar"
    return joined(
        [sentence, _("The difference may be due to chance.") if is_similar else "", compared.comparison.note]
    )


def _trends(report: AnnualReport) -> str:
    if report.trends and report.trends.subgroups:
        return monitoring.trends_in_words(report.trends)
    return joined([_("No trends are shown."), report.why_no_trends])
