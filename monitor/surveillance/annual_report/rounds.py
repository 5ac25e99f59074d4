"""This module reads the year's trends and investigations, as the rounds and staff left them."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from sqlalchemy.orm import Session

from monitor import wording
from monitor.formats.code_lists import run_classifier
from monitor.messages import gettext as _, joined
from monitor.registry import list_versions
from monitor.registry.case_definition import DESCRIPTIONS
from monitor.results.annual import AnnualRegistry
from monitor.results.annual_report import ReportedInvestigation, ReportedTrend, ReportedTrends
from monitor.results.common import RunInfo
from monitor.results.history import RegistryCases
from monitor.results.investigations import Investigation, most_urgent_first
from monitor.results.trends import Verdict
from monitor.store import early_runs, investigations, renames, runs
from monitor.surveillance.annual import trends
from monitor.surveillance.annual_report.coverage import CountedRegistry
from monitor.surveillance.runs.kinds import ANNUAL
from monitor.surveillance.snapshot import Snapshot


class YearsRound(NamedTuple):
    """This is what the year's annual round adds to the report."""

    trends: ReportedTrends | None
    why_no_trends: str | None
    not_searched: list[str]


def read_round(session: Session, snapshot: Snapshot, names: Sequence[str], year: int) -> YearsRound:
    """Read the year's latest annual round of all these registries. One of every subgroup is preferred."""
    renamed = renames.current_names(session)
    of_the_year = [
        run
        for run in runs.list_runs(session)
        if (run.kind, run.year) == (ANNUAL.name, year)
        and not (run.exploratory or run.rerun_of)
        and set(names) <= {renamed.get(name, name) for name in run.scope}
    ]
    timely = {run.run for run in early_runs.timely_rounds(session)}
    finished = [run for run in of_the_year if run.run in timely]
    if not finished:
        reason = _("The annual round for {year} has not been run.", year=year)
        if of_the_year:
            reason = _("The annual round for {year} was started, but has not been completed.", year=year)
        elif len(names) > 1:
            reason = _("No annual round for {year} has covered all of these registries.", year=year)
        return YearsRound(None, reason, [reason])
    run = max(finished, key=lambda run: (not run.only_subgroups, int(run.run)))
    results = [
        AnnualRegistry.model_validate_json(document)
        for name, document in runs.documents(session, run).items()
        if renamed.get(name, name) in names
    ]

    def named(chosen: Iterable[AnnualRegistry]) -> str:
        return wording.listed(renamed.get(each.registry, each.registry) for each in chosen)

    if failed := named(each for each in results if each.failed):
        reason = _("The annual round for {year} failed for {registries}.", year=year, registries=failed)
        return YearsRound(None, reason, [reason])
    narrowed = [_("The annual round looked at only some of the subgroups.")] if run.only_subgroups else []
    not_searched = list(narrowed)
    if unsearched := named(each for each in results if not each.was_searched):
        not_searched.append(
            _("The annual round could not search {registries} for clusters.", registries=unsearched)
        )
    tested = list(_of_one(results[0]) if len(results) == 1 else _of_several(results, run))
    if not tested:
        reason = _("The annual round for {year} had too few years or cases for trends.", year=year)
        return YearsRound(None, joined([reason, *narrowed]), not_searched)
    fitted = [subgroup.trend for result in results for subgroup in result.subgroups if subgroup.trend]
    found = ReportedTrends(
        run=run.run,
        years=sorted({row.year for trend in fitted for row in trend.years}),
        level=run.settings.trends.linear_p,
        without_genetic=run.settings.annual.exclude_genetic,
        is_adjusted=any(trend.adjusted for trend in fitted),
        subgroups=tested,
        notes=[*narrowed, *_differences(session, snapshot, run)],
    )
    return YearsRound(found, None, not_searched)


def _of_one(result: AnnualRegistry) -> Iterator[ReportedTrend]:
    for subgroup in result.subgroups:
        if (trend := subgroup.trend) and trend.verdict != "too-few-cases":
            change, shorter = trend.adjusted or trend, trend.without_last_year
            is_steady = trend.verdict in ("increasing", "decreasing")
            yield ReportedTrend(
                subgroup=subgroup.subgroup,
                name=subgroup.name,
                cases=round(trend.cases),
                verdict=trend.verdict,
                change=change.annual_percent_change,
                lower=change.lower,
                upper=change.upper,
                rests_on_last_year=is_steady and shorter is not None and shorter.verdict != trend.verdict,
            )


def _of_several(results: Sequence[AnnualRegistry], run: RunInfo) -> Iterator[ReportedTrend]:
    """Pool the registries as the round does. It pools no sub-region, but these do not overlap."""
    rules = run.settings.trends
    for trend in trends.pooled([result.model_copy(update={"part_of": None}) for result in results]):
        if trend.registries and trend.cases >= rules.fewest_cases:
            verdict: Verdict = "no-change"
            if trend.p_value is not None and trend.p_value < rules.linear_p:
                verdict = "increasing" if (trend.annual_percent_change or 0) > 0 else "decreasing"
            yield ReportedTrend(
                subgroup=trend.subgroup,
                name=trend.name,
                cases=round(trend.cases),
                verdict=verdict,
                change=trend.annual_percent_change,
                lower=trend.lower,
                upper=trend.upper,
                rests_on_last_year=verdict != "no-change" and trend.rests_on_last_year(rules.linear_p),
            )


def _differences(session: Session, snapshot: Snapshot, run: RunInfo) -> Iterator[str]:
    """Say how the round's counts may differ from the report's own."""
    if run.data_version != snapshot.version:
        yield _(
            "The data have changed since the round, so its counts may differ from those of the other tables."
        )
    if run.settings.cases.definition != snapshot.settings.cases.definition:
        yield joined(
            [_("The round used another definition of a case."), DESCRIPTIONS[run.settings.cases.definition]]
        )
    lists = run_classifier(runs.code_lists(session, run), run.settings).lists
    if lists != snapshot.classifier.lists:
        yield joined([_("The round used other code lists."), list_versions.in_words(lists)])


def read_investigations(
    session: Session, registries: Sequence[CountedRegistry], year: int
) -> list[ReportedInvestigation]:
    """List what a round for the year found in these registries, and what staff asked about its births."""
    born = {
        (registry.counts.part_of or registry.name, case.numloc)
        for registry in registries
        for case in registry.cohort.cases
        if case.birth.year == year
    }
    names = [registry.name for registry in registries]
    every = most_urgent_first(investigations.load(session))
    rows = (
        _found_by_a_round(each, names, year) or _opened_by_staff(each, names, born, year) for each in every
    )
    return [row for row in rows if row]


def _found_by_a_round(
    investigation: Investigation, names: Sequence[str], year: int
) -> ReportedInvestigation | None:
    """Describe it by the largest of its findings, each as the year's rounds last found it.

    A sub-region has only the findings that were made in it.
    """
    latest = [
        (each.history, of_the_year[-1])
        for each in investigation.evidence
        if (of_the_year := [found for found in each.finds if found.sighting.year == year])
    ]
    own = [
        (history, found)
        for history, found in latest
        if history.registry in names or any(registry in names for registry, _case in found.cases)
    ]
    if not own:
        return None
    history, found = min(own, key=lambda pair: investigation.largest_finds.index(pair[1]))
    find = found.find
    first, last = find.first_month, find.last_month
    return ReportedInvestigation(
        **_standing(investigation),
        anomaly=find.name,
        registries=sorted({registry for registry, _case in found.cases}),
        is_in_areas=bool(find.areas) or (history.part_of is not None and history.registry not in names),
        is_about_drug=bool(find.drug),
        is_opened_by_staff=False,
        years=list(range(first.year, last.year + 1)) if first and last else [],
        basis=find.basis or "birth",
        cases=find.observed,
        expected=find.expected if find.usual is None else find.usual,
        is_usual=find.usual is not None,
    )


def _opened_by_staff(
    investigation: Investigation, names: Sequence[str], born: RegistryCases, year: int
) -> ReportedInvestigation | None:
    is_asked = any(
        question.registry in names and question.first_date.year <= year <= question.last_date.year
        for question in investigation.questions
    )
    if not (is_asked or investigation.chosen_cases & born):
        return None
    return ReportedInvestigation(
        **_standing(investigation),
        anomaly=investigation.anomaly,
        registries=investigation.registries,
        is_opened_by_staff=True,
        years=[],
        basis="birth",
        cases=len(investigation.chosen_cases),
        expected=None,
    )


def _standing(investigation: Investigation) -> dict[str, Any]:
    entry = investigation.conclusion
    has_news = bool(investigation.new_cases or investigation.new_drugs)
    return {
        "id": investigation.id,
        "tier": investigation.tier,
        "state": investigation.state,
        "conclusion": entry.conclusion if entry else None,
        "is_conclusion_outdated": has_news,
    }
