"""This module runs the annual round in one registry. Every subgroup ends with a result or a reason."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from monitor.analyses.series import series_result
from monitor.messages import joined
from monitor.registry import case_definition, population
from monitor.registry.cohort import Cohort
from monitor.registry.dating import DatedCases, date_cases
from monitor.registry.definitions import Subgroup
from monitor.registry.period import Basis, relevance, scan_period
from monitor.registry.records import Births
from monitor.results.annual import AnnualRegistry, AnnualSubgroup, SeriesResult, Status
from monitor.results.common import CANNOT_BE_TOLD, TOO_BROAD, RunInfo
from monitor.results.rounds import DatedCase
from monitor.results.trends import SubgroupTrend
from monitor.sentences import annual_round as sentences
from monitor.sentences.fetal_deaths import fetal_deaths_not_counted_in_trends
from monitor.stats.arrays import Floats, Ints
from monitor.stats.temporal.examination import Examination, Task, examine
from monitor.stats.temporal.scan import Method, Series
from monitor.stats.temporal.sizes import FEWEST_CASES
from monitor.surveillance import coding, quality
from monitor.surveillance.annual import reporting_changes, seasons, trends
from monitor.surveillance.clusters.leads import ClusterAndOthers, first_investigation
from monitor.surveillance.snapshot import Round

_CASES_OF_A_FULL_YEAR = 20
_BASES: tuple[Basis, ...] = ("conception", "birth")


@dataclass(frozen=True)
class _Prepared:
    subgroup: Subgroup
    dated: DatedCases
    born: int
    kept: int
    trend: SubgroupTrend | None
    obstacle: tuple[Status, str] | None


def analyse_registry(round_: Round, name: str, cohort: Cohort, notes: list[str]) -> AnnualRegistry:
    settings, years = round_.settings, round_.run.years
    births = round_.births.get(name, {})
    verdict = population.eligibility(births, years, settings.annual)
    weights = None
    if verdict.gradual and settings.annual.births_adjusted:
        weights = {b: population.daily_weights(births, years, scan_period(years, b), b) for b in _BASES}
    series = trends.YearlySeries.of(cohort, births, round_.run.trend_years, settings.trends)
    fitted = series.trends(_members_for_trends(round_, cohort))
    prepared = [_prepare(round_, cohort, subgroup, fitted.get(subgroup.key)) for subgroup in round_.subgroups]
    tasks = {
        item.subgroup.key: _task(round_, cohort, item, weights[item.dated.basis] if weights else None)
        for item in prepared
        if not item.obstacle and (weights or not verdict.reason)
    }
    found = dict(zip(tasks, round_.workers.map(examine, list(tasks.values())), strict=True))
    total_births = sum(births[year].total for year in years) if births.keys() >= set(years) else 0
    subgroups = []
    for item in prepared:
        key = item.subgroup.key
        scanned = _scanned(round_, name, cohort, item, tasks[key], found[key]) if key in tasks else None
        subgroups.append(_subgroup_result(round_, cohort, item, scanned, verdict, total_births))
    reporting = reporting_changes.of_round(round_, cohort, births)
    return AnnualRegistry(
        registry=name,
        part_of=round_.part_of(name),
        eligible=verdict.reason is None,
        reason=verdict.reason,
        fetal_deaths_left_out=cohort.count_left_out(years),
        notes=notes
        + _fetal_death_notes(cohort, round_.run)
        + _doubtful_years(cohort, births, years)
        + series.notes
        + reporting_changes.notes(round_, reporting),
        **dict(reporting),
        **coding.of_registry(cohort, years),
        subgroups=tuple(subgroups),
        seasons=seasons.of_registry(round_, cohort, subgroups),
        births={year: births[year].total for year in years if year in births},
        births_adjusted=weights is not None,
        quality=quality.assess(cohort, births, years, reporting),
    )


def _fetal_death_notes(cohort: Cohort, run: RunInfo) -> list[str]:
    """The trends look further back than the scans, so their earlier years are judged separately."""
    scanned = cohort.count_left_out(run.years)
    notes = case_definition.notes(scanned, run.years[0], run.years[-1])
    if earlier := len(cohort.left_out.cases) - scanned:
        said = fetal_deaths_not_counted_in_trends(earlier)
        notes.append(said if notes else joined([said, case_definition.REASON]))
    return notes


def _doubtful_years(cohort: Cohort, births: Mapping[int, Births], years: range) -> list[str]:
    counts = {year: np.count_nonzero(cohort.birth_year == year) for year in years}
    notes = []
    # A year that has not been sent yet makes the others look like a cluster.
    if max(counts.values()) >= _CASES_OF_A_FULL_YEAR and (empty := [y for y in years if not counts[y]]):
        notes.append(sentences.years_without_cases(empty))
    born = Counter(cohort.birth_year[cohort.among_births].tolist())
    if crowded := [year for year in years if year in births and born[year] > births[year].total > 0]:
        notes.append(sentences.years_with_more_cases_than_births(crowded))
    return notes


def _members_for_trends(round_: Round, cohort: Cohort) -> dict[str, Ints]:
    spans = round_.run.years, round_.run.trend_years
    return {
        subgroup.key: cohort.members(subgroup.key, exclude_genetic=round_.settings.annual.exclude_genetic)
        for subgroup in round_.subgroups
        if not any(coding.why_uncountable(cohort, subgroup, years) for years in spans)
    }


def _prepare(round_: Round, cohort: Cohort, subgroup: Subgroup, trend: SubgroupTrend | None) -> _Prepared:
    rules, years = round_.settings.annual, round_.run.years
    members = cohort.members(subgroup.key, exclude_genetic=rules.exclude_genetic)
    dated = date_cases(cohort, members, years, rules.missing_gestation)
    obstacle: tuple[Status, str] | None = None
    if uncountable := coding.why_uncountable(cohort, subgroup, years):
        obstacle = CANNOT_BE_TOLD, uncountable
    elif subgroup.too_broad:
        obstacle = "too-broad", TOO_BROAD
    elif len(dated.incomplete) and rules.incomplete_dates == "skip-subgroup":
        obstacle = "incomplete-dates", sentences.birth_dates_incomplete(len(dated.incomplete))
    elif len(dated.days) < FEWEST_CASES:
        obstacle = "too-few-cases", sentences.too_few_cases_in_period(len(dated.days), FEWEST_CASES)
    born = len(cohort.possibly_born_in(cohort.members(subgroup.key), years))
    kept = len(dated.days) + dated.outside_period + len(dated.incomplete)
    return _Prepared(subgroup, dated, born, kept, trend, obstacle)


def _task(round_: Round, cohort: Cohort, item: _Prepared, weights: Floats | None) -> Task:
    settings, dated = round_.settings, item.dated
    rules = settings.annual
    return Task(
        Series(dated.days, dated.period.length, weights),
        Method(
            round_.table,
            rules.alpha,
            rules.overlap,
            calibrated=rules.deciding_test == "calibrated",
            replicates=rules.replicates,
            seed=settings.seed,
        ),
        relevance(dated.period, rules.longest_months, rules.recent_months),
        redate=dated.basis == "conception",
        doubtful=dated.estimated | cohort.repeated(dated.positions),
        background=trends.background(round_, cohort, dated, item.trend),
    )


def _scanned(
    round_: Round, name: str, cohort: Cohort, item: _Prepared, task: Task, found: Examination
) -> SeriesResult:
    dated = item.dated
    if not found.excess.groups and not found.deficit.groups:
        return series_result(task, found, [])
    ids, positions = cohort.ids(dated.positions), dated.positions.tolist()
    cases = [
        DatedCase(case_id=numloc, date=dated.period.date_of(day), estimated=estimated)
        for numloc, day, estimated in zip(ids, dated.days.tolist(), dated.estimated.tolist(), strict=True)
    ]
    result = series_result(task, found, cases)
    records = round_.records(name, ids) if result.clusters else {}
    estimated = set(dated.positions[dated.estimated].tolist()) if dated.basis == "conception" else None
    for place in found.robustness:
        first, after = found.excess.groups[place].first, found.excess.groups[place].last + 1
        comparison = ClusterAndOthers(cohort, positions[first:after], positions[:first] + positions[after:])
        leads = first_investigation(comparison, item.subgroup.key, records, estimated)
        result.clusters[place] = result.clusters[place].model_copy(update={"leads": leads})
    return result


def _subgroup_result(
    round_: Round,
    cohort: Cohort,
    item: _Prepared,
    scanned: SeriesResult | None,
    verdict: population.Eligibility,
    total_births: int,
) -> AnnualSubgroup:
    dated = item.dated
    status, reason = item.obstacle or ("scanned", None)
    findings: dict[str, Any] = dict(scanned or {})
    is_countable = status != CANNOT_BE_TOLD
    if verdict.reason and is_countable:
        own_obstacle = reason if verdict.gradual else None
        status, reason = "population-change", joined([sentences.fails_population_rule(), own_obstacle])
        findings = {"adjusted": scanned}
    usual = round_.settings.annual.has_usual_windows and round_.settings.annual.alpha == 0.05
    of_known_year = item.kept - int(np.count_nonzero(cohort.birth_year[dated.incomplete] < 0))
    return AnnualSubgroup(
        **round_.describe(item.subgroup),
        **dict(coding.limits(cohort, item.subgroup, round_.run.years)),
        **findings,
        status=status,
        reason=reason,
        basis=dated.basis,
        start=dated.period.start,
        end=dated.period.end,
        cases=len(dated.days),
        born=item.born,
        genetic_left_out=item.born - item.kept,
        fetal_deaths_left_out=cohort.count_left_out(round_.run.years, item.subgroup.key),
        outside_period=dated.outside_period,
        incomplete_ids=cohort.ids(dated.incomplete),
        lacking_gestation=dated.lacking_gestation,
        definition_confirmed=coding.is_confirmed(cohort, item.subgroup, round_.run.years),
        too_broad=item.subgroup.too_broad,
        per_10000=10_000 * of_known_year / total_births if total_births and is_countable else None,
        detectable_risk=round_.detectable.risk(len(dated.days)) if scanned and usual else None,
        cases_by_class=cohort.cases_by_class(item.subgroup.key, round_.run.years) if is_countable else {},
        trend=item.trend,
        trend_coding_note=coding.limits(cohort, item.subgroup, round_.run.trend_years).coding_note,
    )
