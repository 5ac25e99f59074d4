"""This module has the report's sections on the year's trends and investigations."""

from collections.abc import Iterable, Iterator, Sequence

from monitor import wording
from monitor.messages import gettext as _, joined, ngettext
from monitor.reporting.annual_report import cells, figures
from monitor.reporting.annual_report.cells import INTERVAL
from monitor.reporting.blocks import (
    Block,
    Cell,
    IntervalCell,
    NameCell,
    NumberCell,
    Paragraph,
    PictureCell,
    TableBlock,
)
from monitor.reporting.figures.charts import Axis
from monitor.results.annual_report import AnnualReport, ReportedInvestigation, ReportedTrend, ReportedTrends
from monitor.results.history import CONCLUSIONS
from monitor.results.investigations import CONCLUSIONS_TO_WATCH, INVESTIGATION_STATES
from monitor.sentences.annual_report import year_ranges

_VERDICTS = {"increasing": _("Rising"), "decreasing": _("Falling"), "non-linear": _("Uneven")}


def trends_in_words(found: ReportedTrends) -> str:
    verdicts = [trend.verdict for trend in found.subgroups]
    steady = _(
        "Of {subgroups} tested for a trend over {years}, {rose} rose and {fell} fell.",
        subgroups=wording.count(len(verdicts), "subgroup"),
        years=year_ranges(found.years),
        rose=verdicts.count("increasing") or _("none"),
        fell=verdicts.count("decreasing") or _("none"),
    )
    uneven = verdicts.count("non-linear")
    others = ngettext(
        "In {count}, the prevalence changed unevenly.", "In {count}, the prevalence changed unevenly.", uneven
    )
    return joined([steady, others if uneven else ""])


def trends(report: AnnualReport) -> Iterator[Block]:
    found = report.trends
    if not (found and found.subgroups):
        yield Paragraph(joined([_("No trends are shown."), report.why_no_trends]))
        return
    caution = _(
        "Chance alone would give about {number} rises and falls. Better diagnosis, a change of coding, one "
        "epidemic or late registrations can also look like a trend.",
        number=wording.about(found.level * len(found.subgroups)),
    )
    warned = _("The warning in the summary bears on these trends.") if report.warnings else ""
    yield Paragraph(joined([trends_in_words(found), caution, warned, *found.notes]))
    axis = figures.forest_axis(found.subgroups)
    scale = PictureCell(figures.forest_scale(axis), _("Change a year, %"))
    yield TableBlock(
        [_("Subgroup"), scale, _("Change"), INTERVAL, _("Trend")],
        [_trend_row(trend, axis, decimals=0 if report.disclosure else 1) for trend in found.subgroups],
        _("The yearly change in prevalence, {years}", years=year_ranges(found.years)),
        widths=[62, 13, 26, 15],
        spans=[("", 1), (_("Change a year, %"), 3), ("", 1)],
        legend=_(
            "A point is the change, and its line is the 95% interval. An arrow means that it goes beyond the "
            "scale."
        ),
    )
    verdicts = {trend.verdict for trend in found.subgroups}
    notes = [
        _("Subgroups with too few cases are not shown."),
        _how_judged(found, is_pooled=len(report.registries) > 1),
        _("Cases with a genetic condition count only in the genetic subgroups and in all anomalies.")
        if found.without_genetic
        else "",
        _("“Uneven” means that the years differ, but with no steady rise or fall.")
        if "non-linear" in verdicts
        else "",
        _("* The trend is not found without {year}, whose cases may be incomplete.", year=report.year)
        if any(trend.rests_on_last_year for trend in found.subgroups)
        else "",
    ]
    yield Paragraph(joined(notes), "small")


def _how_judged(found: ReportedTrends, *, is_pooled: bool) -> str:
    if is_pooled:
        return (
            _("The changes are adjusted for mother’s age, where that is known.") if found.is_adjusted else ""
        )
    if found.is_adjusted:
        return _(
            "The change is adjusted for mother’s age. The last column is not, and comes from other tests. So "
            "a rise or fall whose interval includes zero may be due to a change in the mothers’ ages."
        )
    return _("The last column comes from other tests, so it may disagree with the interval.")


def _trend_row(trend: ReportedTrend, axis: Axis, decimals: int) -> list[Cell]:
    def signed(change: float | None) -> str:
        return (
            "–"
            if change is None
            else joined(
                ["−" if round(change, decimals) < 0 else "+", cells.number(abs(change), decimals).text], ""
            )
        )

    interval = IntervalCell("", None)
    if trend.lower is not None and trend.upper is not None:
        interval = IntervalCell(
            wording.from_to(signed(trend.lower), signed(trend.upper)), (trend.lower, trend.upper), decimals
        )
    return [
        NameCell(trend.name, is_strong=trend.verdict in ("increasing", "decreasing")),
        PictureCell(figures.forest_row(trend, axis), wording.change(trend.change)),
        NumberCell(signed(trend.change), trend.change, decimals),
        interval,
        joined([_VERDICTS.get(trend.verdict), "*" if trend.rests_on_last_year else ""]),
    ]


def investigations_in_words(found: Sequence[ReportedInvestigation]) -> str:
    def named(chosen: Iterable[ReportedInvestigation]) -> str:
        return joined(dict.fromkeys(each.anomaly for each in chosen), "; ")

    sentences = [
        ngettext(
            "The year had {count} investigation of a possible excess of cases.",
            "The year had {count} investigations of a possible excess of cases.",
            len(found),
        )
    ]
    if watched := named(each for each in found if each.conclusion in CONCLUSIONS_TO_WATCH):
        sentences.append(
            _("Staff confirmed an excess, or found cause for concern, in: {anomalies}.", anomalies=watched)
        )
    if waiting := sum(each.state == "open" for each in found):
        sentences.append(ngettext("{count} is still open.", "{count} are still open.", waiting))
    if lapsed := sum(each.state == "closed" and not each.conclusion for each in found):
        sentences.append(
            ngettext(
                "{count} was a weaker finding, which lapsed with no conclusion.",
                "{count} were weaker findings, which lapsed with no conclusion.",
                lapsed,
            )
        )
    return joined(sentences)


def investigations(report: AnnualReport) -> Iterator[Block]:
    found = report.investigations
    unsearched = joined(report.not_searched)
    if not found:
        yield Paragraph(joined([_("No investigation is recorded for {year}.", year=report.year), unsearched]))
        return
    caution = _(
        "More cases than expected are a reason to check the records. They do not show that anything caused "
        "them."
    )
    if any(each.is_about_drug for each in found):
        caution = joined([caution, _("Nobody should stop a prescribed medicine because of this report.")])
    yield Paragraph(joined([investigations_in_words(found), caution, unsearched]))
    yield TableBlock(
        [
            _("Anomaly"),
            _("Found by"),
            _("Years"),
            _("Cases"),
            _("Usual"),
            _("Expected"),
            _("State"),
            _("Conclusion"),
        ],
        [_investigation_row(report, each) for each in found],
        _("The investigations of {year}", year=report.year),
        widths=[18, 29, 10, 10, 14, 14, 31],
    )
    notes = [
        _(
            "The cases are those that were counted when it was found, or that staff chose. The usual number "
            "is what the other months predict. Where there is none, the number that the search expected is "
            "given. That is worked out from all cases, the finding’s own too, so it can make an excess look "
            "smaller."
        )
    ]
    if any(each.tier == 2 and not each.is_opened_by_staff for each in found):
        notes.append(
            _("* This is a weaker finding (tier 2): chance or a change of coding often gives as much.")
        )
    yield Paragraph(joined(notes), "small")


def _investigation_row(report: AnnualReport, found: ReportedInvestigation) -> list[Cell]:
    is_everywhere = len(report.registries) == 1 and len(found.registries) == 1
    place = "" if is_everywhere else wording.listed(found.registries, 4)
    years = year_ranges(found.years)
    if found.years:
        years = (
            _("Conceived {years}", years=years)
            if found.basis == "conception"
            else _("Born {years}", years=years)
        )
    conclusion = CONCLUSIONS[found.conclusion] if found.conclusion else _("None yet")
    if found.is_conclusion_outdated:
        conclusion = _("To be reviewed, since more is now known")
        if found.conclusion in CONCLUSIONS_TO_WATCH:
            conclusion = joined([CONCLUSIONS[found.conclusion], conclusion], ". ")
    elif found.state == "closed" and not found.conclusion:
        conclusion = _("None: it lapsed")
    expected = cells.number(found.expected, 1)
    if report.disclosure and found.cases and not found.is_opened_by_staff:
        expected = cells.count(report, None if found.expected is None else round(found.expected))
    return [
        joined(
            [
                joined([found.anomaly, place, _("in some areas") if found.is_in_areas else ""], ", "),
                _("(no. {id})", id=found.id),
            ]
        ),
        _("Staff") if found.is_opened_by_staff else joined([_("Monitoring"), "*" if found.tier == 2 else ""]),
        years,
        cells.count(report, found.cases),
        expected if found.is_usual else cells.number(None),
        cells.number(None) if found.is_usual else expected,
        INVESTIGATION_STATES[found.state],
        conclusion,
    ]
