"""The quality of a registry's data, for the annual round and for `monitor check`."""

from collections import Counter
from collections.abc import Mapping
from operator import attrgetter

import numpy as np

from monitor.registry import quality
from monitor.registry.cohort import UNKNOWN, Cohort
from monitor.registry.records import Births
from monitor.results.quality import Check, Completeness, Quality, Year


def assess(cohort: Cohort, births: Mapping[int, Births], years: range | None) -> Quality:
    everyone = np.arange(len(cohort.cases))
    positions = (everyone if years is None else cohort.possibly_born_in(everyone, years)).tolist()
    cases = [cohort.cases[position] for position in positions]
    found = [cohort.classifications[position] for position in positions]
    checks = [
        _check(check.key, check.title, check.advice, [case.numloc for case in filter(check.fails, cases)])
        for check in quality.RECORD_CHECKS
    ]
    unmatched = [case.numloc for case, sorted_as in zip(cases, found, strict=True) if sorted_as.unmatched]
    advice = "Recode ICD-9 to ICD-10. Other codes need nothing if they are not anomalies."
    checks.append(_check("unmatched-code", "A code that is in no subgroup", advice, unmatched))
    checks.append(_duplicates(cohort, set(positions)))
    major = [case for case, sorted_as in zip(cases, found, strict=True) if sorted_as.subgroups]
    vague = sum(not quality.VAGUE_CODES.isdisjoint(case.codes) for case in major)
    by_year = Counter(case.birth.year for case in major)
    shown_years = years or sorted(set(cohort.birth_year.tolist()) - {UNKNOWN} | births.keys())
    shares = {
        column: 1 - list(map(attrgetter(field), cases)).count(None) / len(cases)
        for column, field in quality.CORE_VARIABLES.items()
        if cases
    }
    return Quality(
        records=len(cases),
        only_minor=sum(
            bool(case.codes) and not sorted_as.subgroups and not sorted_as.unmatched
            for case, sorted_as in zip(cases, found, strict=True)
        ),
        checks=checks,
        completeness=[
            Completeness(column=column, share=share, low=round(share, 9) < quality.LOWEST_USUAL_COMPLETENESS)
            for column, share in shares.items()
        ],
        years=[_year(year, by_year[year], births.get(year)) for year in shown_years],
        vague_share=vague / len(major) if major else None,
        unmatched_codes=dict(
            Counter(code for sorted_as in found for code in sorted_as.unmatched).most_common()
        ),
    )


def _check(key: str, title: str, advice: str, case_ids: list[str]) -> Check:
    return Check(key=key, title=title, advice=advice, count=len(case_ids), case_ids=case_ids)


def _duplicates(cohort: Cohort, positions: set[int]) -> Check:
    pairs = sorted((first, later) for later, first in cohort.repeats.duplicates.items() if later in positions)
    ids = dict.fromkeys(cohort.cases[position].numloc for pair in pairs for position in pair)
    advice = "Like records are listed side by side. Compare them, and withdraw any second record of one baby."
    return _check("likely-duplicates", "Likely duplicates", advice, list(ids))


def _year(year: int, cases: int, births: Births | None) -> Year:
    rate = 10_000 * cases / births.total if births and births.total else None
    low = rate is not None and rate < quality.LOWEST_USUAL_PREVALENCE
    return Year(year=year, cases=cases, births=births.total if births else None, per_10000=rate, low=low)
