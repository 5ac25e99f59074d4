"""This module puts the annual report's sections together as one document."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import count

from monitor import wording
from monitor.messages import gettext as _, joined
from monitor.reporting.annual_report import comparisons, indicators, monitoring, prevalence
from monitor.reporting.annual_report.methods import methods
from monitor.reporting.annual_report.summary import summary
from monitor.reporting.blocks import Block, DocumentContents, FigureBlock, Heading, Paragraph, TableBlock
from monitor.results.annual_report import AnnualReport
from monitor.sentences.annual_report import year_ranges

_MOST_REGISTRIES_IN_TITLE = 4


def report_contents(report: AnnualReport) -> DocumentContents:
    sections: list[tuple[Heading, Iterable[Block]]] = [
        (Heading(_("Foreword")), [_foreword(report)]),
        (Heading(_("Summary")), summary(report)),
        (Heading(_("Prevalence")), prevalence.overview(report)),
        (Heading(_("Comparison with a reference")), comparisons.overview(report)),
        (Heading(_("Prenatal detection")), indicators.prenatal_detection(report)),
        (Heading(_("Public-health indicators")), indicators.public_health(report)),
        (Heading(_("Trends")), monitoring.trends(report)),
        (Heading(_("Investigations")), monitoring.investigations(report)),
        (Heading(_("Data quality")), indicators.data_quality(report)),
        (Heading(_("Methods")), methods(report)),
    ]
    for period in report.periods:
        heading = _("Appendix: {years}", years=year_ranges(period.years))
        sections.append(
            (
                Heading(heading, starts_page=period is report.the_year),
                prevalence.every_subgroup(report, period),
            )
        )
    sections += [
        (Heading(_("Appendix: the reference")), comparisons.every_subgroup(report)),
        (Heading(_("Appendix: outcomes")), prevalence.outcomes_of_every_subgroup(report)),
    ]
    blocks: list[Block] = [Paragraph(_("Annual report for {year}", year=report.year), "subtitle")]
    if len(report.registries) > _MOST_REGISTRIES_IN_TITLE:
        place = wording.count(len(report.registries), "registry")
    else:
        place = wording.listed(report.registries)
    for title, section in sections:
        if own := list(section):
            blocks += [title, *own]
    footer = _("{registries}: annual report for {year}", registries=place, year=report.year)
    return DocumentContents(
        _("Congenital anomalies in {registries}", registries=place), list(_numbered(blocks)), footer
    )


def _foreword(report: AnnualReport) -> Paragraph:
    exact = _(
        "This copy has exact counts, even the smallest. If your rules forbid publishing those, make the "
        "public version."
    )
    return Paragraph(
        joined([_("Replace this text with your foreword."), "" if report.disclosure else exact]),
        "placeholder",
    )


def _numbered(blocks: Iterable[Block]) -> Iterator[Block]:
    tables, figures = count(1), count(1)
    for block in blocks:
        if isinstance(block, TableBlock) and not block.is_only_for_workbook:
            yield replace(
                block, caption=_("Table {number}. {caption}", number=next(tables), caption=block.caption)
            )
        elif isinstance(block, FigureBlock):
            yield replace(
                block, caption=_("Figure {number}. {caption}", number=next(figures), caption=block.caption)
            )
        else:
            yield block
