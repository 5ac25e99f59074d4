"""This module has the report's sections that compare it with a reference."""

from collections import Counter
from collections.abc import Iterator, Sequence

from monitor import wording
from monitor.messages import gettext as _, joined, ngettext
from monitor.reporting.annual_report import cells, figures
from monitor.reporting.annual_report.cells import INTERVAL, PER_10000, WithLimits
from monitor.reporting.annual_report.prevalence import main_groups
from monitor.reporting.blocks import Block, Cell, Paragraph, PictureCell, TableBlock
from monitor.results.annual_report import AgainstReference, AnnualReport, ComparedSubgroup, SubgroupPrevalence
from monitor.sentences.annual_report import year_ranges

_VERDICTS = {"higher": _("Higher"), "lower": _("Lower"), "similar": "", None: ""}


def overview(report: AnnualReport) -> Iterator[Block]:
    reference = report.reference
    if reference is None:
        yield Paragraph(_("No reference was given, so there is no comparison."))
        return
    verdicts = Counter(each.comparison.verdict for each in reference.subgroups if each.comparison.verdict)
    found = _("No subgroup could be compared with it.")
    if verdicts:
        found = _(
            "Of {subgroups} compared, the prevalence here is higher in {higher} and lower in {lower}. About "
            "1 subgroup in 20 may differ by chance alone, and more if the reference is small. Registries "
            "also differ in how they find and code their cases.",
            subgroups=wording.count(verdicts.total(), "subgroup"),
            higher=verdicts["higher"] or _("none"),
            lower=verdicts["lower"] or _("none"),
        )
    yield Paragraph(joined([_("The reference is {name}.", name=reference.name), found]))
    main = [report.pooled.all_anomalies, *main_groups(report.pooled)]
    yield from _table(report, reference, main, is_whole=False)
    if reference.notes:
        yield Paragraph(joined(reference.notes), "small")


def every_subgroup(report: AnnualReport) -> Iterator[Block]:
    if report.reference and report.reference.subgroups:
        yield from _table(report, report.reference, report.pooled.subgroups, is_whole=True)
        if lacking := len(report.pooled.subgroups) - len(report.reference.subgroups):
            left_out = ngettext(
                "{count} subgroup is left out, because the reference has no count of it.",
                "{count} subgroups are left out, because the reference has no count of them.",
                lacking,
            )
            yield Paragraph(left_out, "small")


def _table(
    report: AnnualReport, reference: AgainstReference, wanted: Sequence[SubgroupPrevalence], *, is_whole: bool
) -> Iterator[Block]:
    pairs = [(row, compared) for row in wanted if (compared := reference.of(row.subgroup))]
    if not pairs:
        return
    years = year_ranges(report.pooled.years)
    yield TableBlock(
        [
            _("Subgroup"),
            _("Here"),
            _("Reference"),
            _("Observed"),
            _("Expected"),
            _("Ratio"),
            INTERVAL,
            "",
            _("By year"),
        ],
        [
            [
                cells.subgroup_name(report.pooled, row, is_indented=is_whole),
                cells.number(row.per_10000, 2),
                *_cells(report, compared),
            ]
            for row, compared in pairs
        ],
        _("Every subgroup against the reference, {years}", years=years)
        if is_whole
        else _("The main groups against the reference, {years}", years=years),
        widths=[12, 16, 15, 15, 11, 18, 11, 28],
        spans=[("", 1), (PER_10000, 2), (_("Cases"), 2), (_("Observed / expected"), 3), ("", 1)],
        legend=_(
            "The blue points are the prevalence here, and the orange lines are the reference’s. Each row has "
            "its own scale, from zero."
        ),
    )
    notes = [cells.marks_explained([row for row, _compared in pairs])]
    for note in dict.fromkeys(
        compared.comparison.note for _row, compared in pairs if compared.comparison.note
    ):
        names = [row.name for row, compared in pairs if compared.comparison.note == note]
        notes.append(note if len(names) == len(pairs) else joined([wording.listed(names, 6), note], ": "))
    if any(notes):
        yield Paragraph(joined(notes), "small")


def _cells(report: AnnualReport, compared: ComparedSubgroup) -> list[Cell]:
    comparison, own = compared.comparison, compared.own_years
    picture = figures.small_prevalence_by_year(own, compared.reference_years, report.pooled.years)
    values = [joined([each.year, cells.number(each.per_10000, 2).text], ": ") for each in own]
    return [
        cells.number(comparison.reference_per_10000, 2),
        cells.count(report, comparison.observed),
        cells.number(comparison.expected, 1),
        *cells.with_interval(ratio_of(compared), 2),
        _VERDICTS[comparison.verdict],
        PictureCell(picture, joined(values, "; ")),
    ]


def ratio_of(compared: ComparedSubgroup) -> WithLimits | None:
    found = compared.comparison
    if found.ratio is None or found.lower is None or found.upper is None:
        return None
    return WithLimits(found.ratio, found.lower, found.upper)
