"""This module counts the report's tables of prevalence, public health, prenatal detection and comparison."""

import csv
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace

from monitor.messages import gettext as _, joined
from monitor.registry.case_definition import is_case
from monitor.registry.definitions import Subgroup
from monitor.registry.records import (
    DIED_IN_FIRST_WEEK,
    FOUND_PRENATALLY,
    LIVE_BIRTH,
    MISCARRIAGE,
    STILLBIRTH,
    TERMINATION,
    Case,
)
from monitor.registry.subgroups import Classifier
from monitor.resources import LOOKUP_TABLES
from monitor.results.annual_report import (
    ALL_ANOMALIES,
    AgainstReference,
    CaseCount,
    CasesByOutcome,
    CasesInBirths,
    ComparedSubgroup,
    HealthIndicator,
    HealthIndicatorKey,
    PrenatalDetection,
    ReportedOutcome,
    ReportPeriod,
    SubgroupPrevalence,
)
from monitor.results.reference import Reference
from monitor.surveillance.annual_report import recording
from monitor.surveillance.annual_report.coverage import CoveredYears


def count_period(covered: CoveredYears, classifier: Classifier) -> ReportPeriod:
    outcomes, notes = _recorded_outcomes(covered)
    subgroups = list(_with_their_parts(classifier.subgroups))
    return ReportPeriod(
        years=covered.years(),
        births=covered.births(),
        subgroups=[
            _prevalence(covered, each, classifier, outcomes) for each in subgroups if covered.births(each.key)
        ],
        not_countable=[each.name for each in subgroups if not covered.births(each.key)],
        outcome_notes=notes,
        health_indicators=_health_indicators(covered, classifier),
    )


def _with_their_parts(subgroups: Mapping[str, Subgroup], parent: str = "") -> Iterator[Subgroup]:
    for subgroup in subgroups.values():
        if subgroup.parent == parent:
            yield subgroup
            yield from _with_their_parts(subgroups, subgroup.key)


def _recorded_outcomes(covered: CoveredYears) -> tuple[list[ReportedOutcome], list[str]]:
    """List the outcomes that can be shown, and notes on those that some or all of the registries lack."""
    if reason := recording.why_no_outcomes(covered):
        return [], [reason]
    kept = [each for each in recording.OFTEN_UNRECORDED if not recording.why_not_recorded(covered, each)]
    notes = [recording.why_not_recorded(covered, *recording.OFTEN_UNRECORDED)]
    for registry in covered.registries:
        if reason := recording.why_not_recorded(replace(covered, registries=[registry]), *kept):
            notes.append(joined([registry.name, reason], ": "))
    return ["live_births", *kept, "not_known"], list(filter(None, notes))


def _prevalence(
    covered: CoveredYears, subgroup: Subgroup, classifier: Classifier, outcomes: Sequence[ReportedOutcome]
) -> SubgroupPrevalence:
    key, births = subgroup.key, covered.births(subgroup.key)

    def counted(without_genetic: bool) -> CasesByOutcome:
        cases = covered.by_outcome(key, without_genetic=without_genetic)
        shown: dict[ReportedOutcome, CaseCount] = {outcome: cases[outcome] for outcome in outcomes}
        return CasesByOutcome(cases=sum(cases.values()), births=births, by_outcome=shown)

    is_genetic = any(classifier.subgroups[each].genetic_filter for each in classifier.lineage(key))
    return SubgroupPrevalence(
        **dict(counted(without_genetic=False)),
        subgroup=key,
        name=subgroup.name,
        parent=subgroup.parent or None,
        without_genetic=None if is_genetic else counted(without_genetic=True),
        is_partial=births < covered.births(),
        is_approximate=any(
            each.counts.subgroups[key].approximate for each, _year in covered.registry_years(key)
        ),
        too_short=covered.too_short(key),
    )


def _health_indicators(covered: CoveredYears, classifier: Classifier) -> list[HealthIndicator]:
    def indicator(
        key: HealthIndicatorKey, subgroup: str, trait: Callable[[Case], bool], reason: str | None
    ) -> HealthIndicator:
        if subgroup not in classifier.subgroups:
            reason = _("The code list has no subgroup {key}.", key=subgroup)
        elif not covered.births(subgroup):
            reason = _("The codes cannot identify this subgroup.")
        if reason:
            return HealthIndicator(key=key, counted=None, reason=reason)
        counted = CasesInBirths(cases=covered.cases_with(trait, subgroup), births=covered.births(subgroup))
        return HealthIndicator(key=key, counted=counted, reason=None)

    no_outcomes = recording.why_no_outcomes(covered)
    no_deaths = (
        no_outcomes
        or recording.why_not_recorded(covered, "fetal_deaths")
        or recording.why_no_survival(covered)
    )
    no_terminations = no_outcomes or recording.why_not_recorded(covered, "terminations")
    no_discovery = recording.why_no_time_of_discovery(covered)
    return [
        indicator("perinatal_mortality", ALL_ANOMALIES, _is_perinatal_death, no_deaths),
        indicator("prenatal_diagnosis", ALL_ANOMALIES, _is_found_prenatally, no_discovery),
        indicator("terminations", ALL_ANOMALIES, lambda case: case.outcome == TERMINATION, no_terminations),
        indicator(
            "live_born_down_syndrome", "down-syndrome", lambda case: case.outcome == LIVE_BIRTH, no_outcomes
        ),
        indicator("neural_tube_defects", "neural-tube-defects", lambda case: True, None),
    ]


def _is_perinatal_death(case: Case) -> bool:
    """An early fetal death is never one, even where the settings count it as a case."""
    if case.outcome in (STILLBIRTH, MISCARRIAGE):
        return is_case(case, "eurocat")
    return case.outcome == LIVE_BIRTH and case.survival == DIED_IN_FIRST_WEEK


def _is_found_prenatally(case: Case) -> bool:
    return case.discovered == FOUND_PRENATALLY


def count_prenatal_detection(covered: CoveredYears, classifier: Classifier) -> list[PrenatalDetection]:
    """Count the subgroups of EUROCAT's published table, as far as the code list and the codes have them."""

    def counted(published: Mapping[str, str]) -> PrenatalDetection:
        key, without = published["subgroup"], published["without_genetic"] == "yes"
        return PrenatalDetection(
            subgroup=key,
            name=classifier.subgroups[key].name,
            without_genetic=without,
            cases=covered.cases(key, without_genetic=without),
            found_prenatally=covered.cases_with(_is_found_prenatally, key, without_genetic=without),
            not_known=covered.cases_with(lambda case: case.discovered is None, key, without_genetic=without),
            eurocat_cases=int(published["cases"]),
            eurocat_found_prenatally=int(published["found_prenatally"]),
        )

    with (LOOKUP_TABLES / "prenatal_detection.csv").open(encoding="utf-8", newline="") as file:
        listed = [row for row in csv.DictReader(file) if row["subgroup"] in classifier.subgroups]
    return [counted(row) for row in listed if covered.births(row["subgroup"])]


def compare_with(reference: Reference, covered: CoveredYears, pooled: ReportPeriod) -> AgainstReference:
    compared = []
    for row in pooled.subgroups:
        years = covered.years(row.subgroup)
        if comparison := reference.compare(row.subgroup, years, row.cases, row.births):
            compared.append(
                ComparedSubgroup(
                    name=row.name,
                    comparison=comparison,
                    own_years=covered.by_year(row.subgroup),
                    reference_years=reference.of(row.subgroup, years),
                )
            )
    return AgainstReference(
        name=reference.name,
        is_from_workspace=reference.is_from_workspace,
        notes=reference.notes,
        subgroups=compared,
    )
