"""This module finds what a registry does not record, so that the report never shows that as zero.

Each function gives the reason why a table is left out, or None if it can be made.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import MAXYEAR, MINYEAR

from monitor import wording
from monitor.messages import gettext as _, joined
from monitor.registry.records import LIVE_BIRTH, Case
from monitor.results.annual_report import ALL_ANOMALIES, ReportedOutcome
from monitor.sentences.annual_report import year_ranges
from monitor.surveillance.annual_report.coverage import CoveredYears

OFTEN_UNRECORDED: tuple[ReportedOutcome, ...] = ("fetal_deaths", "terminations")
# Chance gives no case less than 1 time in 1,000 where so many are expected.
_TOO_MANY_TO_MISS = 7


def why_no_outcomes(covered: CoveredYears) -> str | None:
    where = _mostly_unknown(covered, lambda case: case.outcome is not None)
    return where and _("The outcome of pregnancy is not known for most cases in {where}.", where=where)


def why_no_time_of_discovery(covered: CoveredYears) -> str | None:
    where = _mostly_unknown(covered, lambda case: case.discovered is not None)
    return where and _("When the anomaly was found is not known for most cases in {where}.", where=where)


def why_no_survival(covered: CoveredYears) -> str | None:
    where = _mostly_unknown(
        covered, lambda case: case.survival is not None if case.outcome == LIVE_BIRTH else None
    )
    return where and _("Survival to one week is not known for most live-born cases in {where}.", where=where)


def why_not_recorded(covered: CoveredYears, *outcomes: ReportedOutcome) -> str | None:
    """Say in which years fetal deaths, terminations or both are not recorded."""
    deaths, terminations = (
        year_ranges(_years_without(covered, outcome)) if outcome in outcomes else ""
        for outcome in OFTEN_UNRECORDED
    )
    if deaths and deaths == terminations:
        return _("Fetal deaths and terminations seem not to have been recorded in {years}.", years=deaths)
    sentences = [
        deaths and _("Fetal deaths seem not to have been recorded in {years}.", years=deaths),
        terminations and _("Terminations seem not to have been recorded in {years}.", years=terminations),
    ]
    return joined(sentences) or None


def _years_without(covered: CoveredYears, outcome: ReportedOutcome) -> list[int]:
    """An outcome is not recorded if no year has it, or if a year lacks it though the others have many."""
    ever = replace(covered, wanted=range(MINYEAR, MAXYEAR))
    in_all_years, all_cases = ever.by_outcome(ALL_ANOMALIES)[outcome], ever.cases(ALL_ANOMALIES)

    def lacks_it(year: int) -> bool:
        counts = covered.only(year).by_outcome(ALL_ANOMALIES)
        if counts[outcome] or not in_all_years:
            return not counts[outcome]
        cases = sum(counts.values())
        return cases * in_all_years / (all_cases - cases) >= _TOO_MANY_TO_MISS

    return list(filter(lacks_it, covered.years()))


def _mostly_unknown(covered: CoveredYears, is_known: Callable[[Case], bool | None]) -> str | None:
    """Name the registries and years in which a variable is known for fewer than half of the cases.

    `is_known` gives None for a case to which the variable does not apply.
    """
    lacking = defaultdict(list)
    for registry, year in covered.registry_years():
        cohort = registry.cohort
        (positions,) = (cohort.has_major_anomaly & (cohort.birth_year == year)).nonzero()
        known = Counter(is_known(cohort.cases[position]) for position in positions.tolist())
        if known[True] < known[False]:
            lacking[registry.name].append(year)
    return place_and_years(lacking, covered) if lacking else None


def place_and_years(years: Mapping[str, Sequence[int]], covered: CoveredYears) -> str:
    """Word some years of some registries. A report of one registry need not name it."""
    if len(covered.registries) == 1:
        return year_ranges(*years.values())
    named = (_("{registry} ({years})", registry=name, years=year_ranges(own)) for name, own in years.items())
    return wording.listed(named, 12)
