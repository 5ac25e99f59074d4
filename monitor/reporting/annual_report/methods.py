"""This module words the report's methods, and says where each definition comes from."""

from collections.abc import Iterator

from monitor.messages import gettext as _, joined
from monitor.registry import list_versions
from monitor.registry.case_definition import DESCRIPTIONS
from monitor.registry.period import birth_years
from monitor.reporting.annual_report import cells
from monitor.reporting.blocks import Block, Paragraph, TableBlock
from monitor.results.annual_report import POOLED_YEARS, AnnualReport
from monitor.sentences.annual_report import year_ranges
from monitor.sentences.reference import how_compared
from monitor.version import __version__

_SECOND_HAND, _INFERRED, _OWN = _("Second-hand"), _("Inferred"), _("Our own")


def methods(report: AnnualReport) -> Iterator[Block]:
    made = _(
        "This report was made by monitor {version}, from version {data} of the registry’s data. The program "
        "is not EUROCAT’s and has not been compared with it, so EUROCAT’s figures for the same records may "
        "differ.",
        version=__version__,
        data=report.data_version,
    )
    yield Paragraph(joined([made, list_versions.in_words(report.code_lists)]))
    if report.disclosure:
        yield Paragraph(report.disclosure.note)
    yield TableBlock(
        [_("Term"), _("Definition"), _("Source")],
        list(_definitions(report)),
        _("Definitions"),
        widths=[118, 23],
    )
    yield Paragraph(
        _(
            "A second-hand definition was read in EUROCAT’s web pages or in registries’ published programs, "
            "and not in EUROCAT’s Guide. An inferred one is our own reading of those."
        ),
        "small",
    )
    yield _left_out(report)


def _definitions(report: AnnualReport) -> Iterator[tuple[str, str, str]]:
    is_eurocats = report.case_definition == "eurocat"
    source = _("Second-hand, partly inferred") if is_eurocats else _OWN
    yield _("Case"), DESCRIPTIONS[report.case_definition], source
    subgroup = _(
        "A case is counted once in each subgroup that its codes put it in, so subgroups do not add up to all "
        "anomalies. Minor anomalies are not counted."
    )
    if any(each.shipped for each in report.code_lists):
        compiled = _(
            "The program’s code lists were model-compiled from published programs, and mix EUROCAT’s Guides "
            "1.4 and 1.5."
        )
        subgroup = joined([subgroup, compiled])
    yield _("Subgroup"), subgroup, _SECOND_HAND
    yield (
        _("Prevalence"),
        _(
            "The cases of every outcome, per 10,000 live births and stillbirths. A case belongs to the year "
            "of its birth or termination."
        ),
        _SECOND_HAND,
    )
    yield (
        _("Excluding genetic conditions"),
        _("Cases that are in any of the genetic subgroups are left out."),
        _SECOND_HAND,
    )
    yield (
        cells.INTERVAL,
        _(
            "The range of values that the counts are compatible with. It is exact: Poisson for a prevalence, "
            "and binomial for a share."
        ),
        _OWN,
    )
    if report.reference:
        yield _("Observed / expected"), how_compared(), _SECOND_HAND
    yield _("Found before birth"), _("The anomaly was first suspected in a live fetus."), _INFERRED
    yield (
        _("Perinatal death"),
        _(
            "A fetal death from 20 weeks, or a live-born baby who died in the first week. Terminations are "
            "not counted."
        ),
        _INFERRED,
    )
    yield (
        _("Other public-health indicators"),
        _("The cases that each names, genetic ones too, per 1,000 births."),
        _SECOND_HAND,
    )
    if report.trends:
        trend = _(
            "The yearly change is from the annual round (run {run}). It is a Poisson regression, adjusted "
            "for mother’s age where births by age are known. One registry’s trend is judged by chi-square "
            "tests, which may disagree with the interval. Several registries’ changes are averaged with "
            "random effects.",
            run=report.trends.run,
        )
        yield _("Trend"), trend, _SECOND_HAND
    recorded = _(
        "A table is left out if its variable is known for fewer than half of the cases in any of a "
        "registry’s years. Fetal deaths or terminations are left out if no year has any, or if a year has "
        "none where the other years would lead one to expect 7 or more."
    )
    yield _("Not recorded"), recorded, _OWN


def _left_out(report: AnnualReport) -> TableBlock:
    counts = report.left_out
    rows = [
        (_("Only minor anomalies, or no code of any subgroup"), counts.no_major_anomaly),
        (_("Born in a year whose births are not known"), counts.in_years_without_births),
        (_("Year of birth not known (these may be of any year)"), counts.no_year_of_birth),
    ]
    records_deaths = counts.early_fetal_deaths or "fetal_deaths" in report.the_year.all_anomalies.by_outcome
    if report.case_definition == "eurocat" and records_deaths:
        rows.insert(
            0,
            (
                _("Fetal death before 20 weeks, or miscarriage of unknown gestation"),
                counts.early_fetal_deaths,
            ),
        )
    return TableBlock(
        [_("Reason"), _("Records")],
        [(reason, cells.count(report, records)) for reason, records in rows],
        _(
            "Records of {years} that are not counted",
            years=year_ranges(birth_years(report.year, POOLED_YEARS)),
        ),
        widths=[21],
    )
