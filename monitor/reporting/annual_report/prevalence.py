"""This module has the report's sections on prevalence: the overview, and the tables of every subgroup."""

from collections.abc import Iterator

from monitor import wording
from monitor.messages import gettext as _, joined
from monitor.registry.definitions import ORGAN_SYSTEMS
from monitor.reporting.annual_report import cells, figures
from monitor.reporting.annual_report.cells import INTERVAL, PER_10000
from monitor.reporting.blocks import Block, Cell, FigureBlock, NameCell, Paragraph, PictureCell, TableBlock
from monitor.results.annual_report import (
    ALL_ANOMALIES,
    AnnualReport,
    CasesByOutcome,
    ReportedOutcome,
    ReportPeriod,
    SubgroupPrevalence,
)
from monitor.sentences.annual_report import year_ranges

_OUTCOMES: dict[ReportedOutcome, str] = {
    "live_births": _("Live births"),
    "fetal_deaths": _("Fetal deaths"),
    "terminations": _("Terminations"),
    "not_known": _("Outcome not known"),
}
_WIDTHS_OF_OUTCOMES = {"live_births": 11, "fetal_deaths": 11, "terminations": 19, "not_known": 14}
_WITH_GENETIC, _WITHOUT_GENETIC = _("Including genetic conditions"), _("Excluding genetic conditions")
_CASES_AND_RATE = _("Cases"), PER_10000, INTERVAL


def overview(report: AnnualReport) -> Iterator[Block]:
    yield from _by_year(report)
    yield from _main_groups(report)
    yield from _outcomes(report)


def _by_year(report: AnnualReport) -> Iterator[Block]:
    own = report.all_anomalies_by_year
    compared = report.reference.of(ALL_ANOMALIES) if report.reference else None
    reference = compared.reference_years if compared else []
    if len(own) > 1 and any(each.cases is not None for each in own):
        caption = [_("All anomalies per 10,000 births, by year of birth, with 95% intervals.")]
        if any(each.cases is not None for each in reference):
            caption.append(_("The orange lines show the reference."))
        if any(each.cases is None for each in own):
            caption.append(_("A year whose count is hidden has no point."))
        values = [joined([each.year, cells.number(each.per_10000, 1).text], ": ") for each in own]
        yield FigureBlock(figures.prevalence_by_year(own, reference), joined(caption), joined(values, "; "))
    yield TableBlock(
        [_("Year"), _("Births"), *_CASES_AND_RATE],
        [[str(each.year), cells.number(each.births), *cells.cases_and_rate(report, each)] for each in own],
        _("All anomalies by year of birth"),
        is_only_for_workbook=True,
    )


def main_groups(period: ReportPeriod) -> list[SubgroupPrevalence]:
    """List the organ systems and the genetic conditions, the commonest first."""
    rows = [row for row in period.subgroups if row.subgroup in (*ORGAN_SYSTEMS, "genetic-conditions")]
    return sorted(rows, key=lambda row: -(row.per_10000 or 0))


def _main_groups(report: AnnualReport) -> Iterator[Block]:
    groups = main_groups(report.pooled)
    if not groups:
        return
    longest = max((found.upper for found in map(cells.rate, groups) if found), default=0)
    rows = [
        [
            cells.subgroup_name(report.pooled, row, is_indented=False),
            *(
                cell
                for period in report.periods
                for cell in cells.cases_and_rate(report, period.of(row.subgroup))[:2]
            ),
            PictureCell(figures.bar(cells.rate(row), longest), cells.number(row.per_10000, 2).text),
        ]
        for row in groups
    ]
    yield TableBlock(
        [_("Group"), *[_("Cases"), PER_10000] * len(report.periods), ""],
        rows,
        _("The main groups of anomalies"),
        widths=[*[13, 17] * len(report.periods), 66],
        spans=[("", 1), *((year_ranges(period.years), 2) for period in report.periods), ("", 1)],
        legend=_(
            "A bar shows the prevalence in {years}, and its line the 95% interval.",
            years=year_ranges(report.pooled.years),
        ),
    )
    note = _("A case with several anomalies is in each of their groups. The appendix has every subgroup.")
    yield Paragraph(joined([note, cells.marks_explained(groups)]), "small")


def shown_outcomes(period: ReportPeriod) -> list[ReportedOutcome]:
    """List the outcomes to show. Live births alone are no breakdown, and few registries need "not known"."""
    counts = period.all_anomalies.by_outcome
    shown = [outcome for outcome, cases in counts.items() if outcome != "not_known" or cases]
    return shown if len(shown) > 1 else []


def _outcome_cells(
    report: AnnualReport, counted: CasesByOutcome | None, outcome: ReportedOutcome
) -> list[Cell]:
    if counted is None:
        return [""] * 5
    cases = counted.by_outcome[outcome]
    share = cells.with_interval(cells.percentage(cases, counted.cases), 1)
    return [*cells.cases_and_rate(report, counted.model_copy(update={"cases": cases})), *share]


def _outcome_table(
    rows: list[list[Cell]], first: list[str], caption: str, *, is_only_for_workbook: bool
) -> TableBlock:
    return TableBlock(
        [*first, *[*_CASES_AND_RATE, _("% of cases"), INTERVAL] * 2],
        rows,
        caption,
        widths=[11, 12, 21, 11, 18] * 2,
        spans=[("", len(first)), (_WITH_GENETIC, 5), (_WITHOUT_GENETIC, 5)],
        is_only_for_workbook=is_only_for_workbook,
    )


def _outcomes(report: AnnualReport) -> Iterator[Block]:
    rows: list[list[Cell]] = []
    for period in filter(shown_outcomes, report.periods):
        whole = period.all_anomalies
        both = whole, whole.without_genetic
        totals = [cell for counted in both for cell in (*cells.cases_and_rate(report, counted), "", "")]
        rows.append([NameCell(year_ranges(period.years), is_strong=True), *totals])
        for outcome in shown_outcomes(period):
            counts = [cell for counted in both for cell in _outcome_cells(report, counted, outcome)]
            rows.append([NameCell(_OUTCOMES[outcome], 1), *counts])
    if rows:
        caption = _("All anomalies by outcome of pregnancy")
        yield _outcome_table(rows, [_("Outcome")], caption, is_only_for_workbook=False)
    if notes := report.pooled.outcome_notes:
        left_out = (
            _("The counts have only the outcomes that were recorded.")
            if rows
            else _("The table of outcomes is therefore left out.")
        )
        yield Paragraph(joined([*notes, left_out]), "small" if rows else "plain")


def every_subgroup(report: AnnualReport, period: ReportPeriod) -> Iterator[Block]:
    outcomes = shown_outcomes(period)
    rows = [
        [
            cells.subgroup_name(period, row),
            *(cells.count(report, row.by_outcome[outcome]) for outcome in outcomes),
            *cells.cases_and_rate(report, row),
            *cells.cases_and_rate(report, row.without_genetic),
        ]
        for row in period.subgroups
    ]
    yield TableBlock(
        [_("Subgroup"), *(_OUTCOMES[outcome] for outcome in outcomes), *_CASES_AND_RATE * 2],
        rows,
        _(
            "Cases and prevalence in {years}, among {births}",
            years=year_ranges(period.years),
            births=wording.count(period.births, "birth"),
        ),
        widths=[
            *(_WIDTHS_OF_OUTCOMES[outcome] for outcome in outcomes),
            *([11, 12, 21] if outcomes else [15, 18, 24]) * 2,
        ],
        spans=[(year_ranges(period.years), 1), (_WITH_GENETIC, len(outcomes) + 3), (_WITHOUT_GENETIC, 3)],
    )
    notes = [*period.outcome_notes, cells.marks_explained(period.subgroups)]
    if period.not_countable:
        names = joined(period.not_countable, "; ")
        notes.append(
            _("These subgroups are left out, because the codes cannot identify them: {names}.", names=names)
        )
    if any(notes):
        yield Paragraph(joined(notes), "small")


def outcomes_of_every_subgroup(report: AnnualReport) -> Iterator[Block]:
    """This table is too long to print."""
    rows = [
        [
            cells.subgroup_name(period, row, is_indented=False),
            year_ranges(period.years),
            _OUTCOMES[outcome],
            cells.number(row.births),
            *_outcome_cells(report, row, outcome),
            *_outcome_cells(report, row.without_genetic, outcome),
        ]
        for period in report.periods
        for row in period.subgroups
        for outcome in shown_outcomes(period)
    ]
    if rows:
        first, caption = (
            [_("Subgroup"), _("Years"), _("Outcome"), _("Births")],
            _("Every subgroup by outcome of pregnancy"),
        )
        yield _outcome_table(rows, first, caption, is_only_for_workbook=True)
