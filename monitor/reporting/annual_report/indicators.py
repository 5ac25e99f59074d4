"""This module has the report's sections on prenatal detection, public health and data quality."""

from collections.abc import Iterator
from itertools import groupby

from monitor.messages import gettext as _, joined
from monitor.reporting.annual_report import cells
from monitor.reporting.annual_report.cells import INTERVAL
from monitor.reporting.blocks import Block, Cell, NameCell, NumberCell, Paragraph, TableBlock
from monitor.results.annual_report import AnnualReport, HealthIndicator, HealthIndicatorKey
from monitor.results.quality_indicators import SOURCE_NOTE, Indicator
from monitor.sentences.annual_report import year_ranges

_HEALTH_INDICATORS: dict[HealthIndicatorKey, str] = {
    "perinatal_mortality": _("Perinatal deaths with an anomaly"),
    "prenatal_diagnosis": _("Cases found before birth"),
    "terminations": _("Terminations for an anomaly"),
    "live_born_down_syndrome": _("Live births with Down syndrome"),
    "neural_tube_defects": _("Neural tube defects"),
}


def prenatal_detection(report: AnnualReport) -> Iterator[Block]:
    if report.why_no_prenatal_detection:
        yield Paragraph(joined([_("This table is left out."), report.why_no_prenatal_detection]))
        return
    rows: list[list[Cell]] = [
        [
            joined([row.name, "" if row.without_genetic else "*"]),
            *(cells.count(report, cases) for cases in (row.cases, row.not_known, row.found_prenatally)),
            *cells.with_interval(cells.percentage(row.found_prenatally, row.cases), 1),
            cells.number(row.eurocat_percentage, 1),
        ]
        for row in report.prenatal_detection
    ]
    yield TableBlock(
        [
            _("Subgroup"),
            _("Cases"),
            _("Time of finding not known"),
            _("Found before birth"),
            _("% of cases"),
            INTERVAL,
            _("EUROCAT 2013–2017, %"),
        ],
        rows,
        _("Cases that were found before birth, {years}", years=year_ranges(report.pooled.years)),
        widths=[15, 22, 18, 15, 20, 21],
    )
    yield Paragraph(
        _(
            "Cases with a genetic condition are counted only in the rows marked *. A case whose time of "
            "finding is not known stays among the cases, so the true share may be higher. The last column is "
            "from EUROCAT’s published table of prenatal detection."
        ),
        "small",
    )


def public_health(report: AnnualReport) -> Iterator[Block]:
    def figures(indicator: HealthIndicator) -> list[Cell]:
        if indicator.counted is None:
            return [_("left out"), "", ""]
        return [
            cells.count(report, indicator.counted.cases),
            *cells.with_interval(cells.rate(indicator.counted, 1000), 2),
        ]

    rows, reasons = [], []
    for periods in zip(*(period.health_indicators for period in report.periods), strict=True):
        name = _HEALTH_INDICATORS[periods[0].key]
        if any(each.counted for each in periods):
            rows.append([name, *(cell for each in periods for cell in figures(each))])
        if reason := periods[-1].reason or periods[0].reason:
            reasons.append(_("{indicator}: left out. {reason}", indicator=name, reason=reason))
    if rows:
        yield TableBlock(
            [_("Indicator"), *[_("Cases"), _("Per 1,000"), INTERVAL] * len(report.periods)],
            rows,
            _("Public-health indicators, per 1,000 births"),
            widths=[15, 18, 22] * len(report.periods),
            spans=[("", 1), *((year_ranges(period.years), 3) for period in report.periods)],
        )
    reasons.append(
        _("Surgery, which is EUROCAT’s sixth indicator: left out. Its list of anomalies was not available.")
    )
    yield from (Paragraph(reason, "small") for reason in reasons)


def data_quality(report: AnnualReport) -> Iterator[Block]:
    computed = [each for each in report.quality if not each.reason]
    rows: list[list[Cell]] = []
    for heading, indicators in groupby(computed, lambda each: each.heading):
        rows.append([NameCell(heading, is_strong=True), "", ""])
        rows += [[NameCell(_title(each), 1), each.in_words, _definition(each)] for each in indicators]
    caption = _("Data quality indicators, {years}", years=year_ranges(report.pooled.years))
    yield Paragraph(SOURCE_NOTE)
    yield TableBlock([_("Indicator"), _("Result"), _("Definition")], rows, caption, widths=[41, 80])
    yield TableBlock(
        [_("Indicator"), _("Result"), _("Counted"), _("Out of")],
        [[_title(each), *_counts(report, each)] for each in computed],
        _("The counts behind the indicators"),
        is_only_for_workbook=True,
    )
    if lacking := [[_title(each), each.reason] for each in report.quality if each.reason]:
        yield TableBlock(
            [_("Indicator"), _("Reason")], lacking, _("Indicators that are left out"), widths=[104]
        )


def _title(indicator: Indicator) -> str:
    return joined([indicator.number, indicator.title], ". ")


def _definition(indicator: Indicator) -> str:
    return joined([indicator.definition, indicator.note, _("(Inferred.)") if indicator.inferred else ""])


def _counts(report: AnnualReport, indicator: Indicator) -> list[NumberCell]:
    numerator = (
        cells.count(report, None) if indicator.numerator is None else cells.number(indicator.numerator)
    )
    return [cells.number(indicator.value, 1), numerator, cells.number(indicator.denominator)]
