"""This module assesses the quality of a registry's data, for the annual round and for `monitor check`."""

from collections import Counter
from collections.abc import Mapping, Sequence
from datetime import date
from operator import attrgetter

import numpy as np
from sqlalchemy.orm import Session

from monitor.arguments import as_list
from monitor.documents import Document
from monitor.errors import require_known
from monitor.files import PathLike
from monitor.messages import joined
from monitor.registry import list_versions, quality
from monitor.registry.cohort import UNKNOWN, Cohort
from monitor.registry.full_records import RegistryRecords, not_recorded
from monitor.registry.period import birth_years
from monitor.registry.records import Births, Case
from monitor.registry.subgroups import Classifier
from monitor.reporting.html import write_page
from monitor.reporting.labels import Labels
from monitor.results.quality import (
    CODING_SYSTEM,
    HEAPED_DATES,
    Check,
    Completeness,
    FullQuality,
    Quality,
    Year,
)
from monitor.results.reporting_changes import Reporting
from monitor.sentences.heaped_dates import born_on_one_day, heaped_day, placeholder_advice
from monitor.sentences.quality_checks import quality_check_advice, quality_check_title
from monitor.settings import Settings
from monitor.store import births, cases, versions
from monitor.surveillance import coding
from monitor.surveillance.annual import reporting_changes
from monitor.surveillance.further_checks import further_checks
from monitor.surveillance.labelling import load_labels
from monitor.surveillance.quality_indicators import indicators_with_cases
from monitor.surveillance.workspace import open_to_read


def assess(
    cohort: Cohort, births: Mapping[int, Births], years: range | None, reporting: Reporting
) -> Quality:
    positions = cohort.born_in(years)
    cases = [cohort.cases[position] for position in positions.tolist()]
    left_out = [cohort.left_out.cases[position] for position in cohort.left_out.born_in(years).tolist()]
    # A slip in type or gestlength can be the very reason why a record is left out, so those are checked too.
    records = cases + left_out
    checks = [_record_check(check, cases if check.cases_only else records) for check in quality.RECORD_CHECKS]
    is_unmatched, is_major = cohort.where(lambda found: bool(found.unmatched)), cohort.has_major_anomaly
    unmatched, major = positions[is_unmatched[positions]], positions[is_major[positions]]
    neither = positions[~(is_unmatched | is_major)[positions]]
    checks.append(_check("unmatched-code", cohort.ids(unmatched)))
    checks.append(_duplicates(cohort, set(positions.tolist())))
    checks += [
        _record_check(quality.WEIGHT_CHECK, records),
        _heaped_dates(cohort, cases),
        _coding_system(cohort, years),
    ]
    is_vague = np.array(
        [not quality.UNSPECIFIED_CODES.isdisjoint(case.codes) for case in cohort.kinds.examples]
    )
    vague = int(np.count_nonzero(is_vague[cohort.kinds.of_case[major]]))
    by_year = Counter(cohort.birth_year[major].tolist())
    unmatched_codes = Counter(
        code for n in unmatched.tolist() for code in cohort.classifications[n].unmatched
    )
    shown_years = years or sorted(set(cohort.birth_year.tolist()) - {UNKNOWN} | births.keys())
    shares = {
        column: 1 - _unrecorded(cohort, records, field) / len(records)
        for column, field in quality.CORE_VARIABLES.items()
        if records
    }
    return Quality(
        **dict(reporting),
        records=len(records),
        fetal_deaths_left_out=len(left_out),
        fetal_death_ids=[record.numloc for record in left_out],
        only_minor=sum(bool(cohort.cases[position].codes) for position in neither.tolist()),
        checks=checks,
        completeness=[
            Completeness(column=column, share=share, low=round(share, 9) < quality.LOWEST_USUAL_COMPLETENESS)
            for column, share in shares.items()
        ],
        years=[_year(year, by_year[year], births.get(year)) for year in shown_years],
        vague_share=vague / len(major) if len(major) else None,
        unmatched_codes=dict(unmatched_codes.most_common()),
        limited_subgroups=coding.limited_subgroups(cohort, years),
    )


def _check(key: str, case_ids: list[str], advice: str | None = None) -> Check:
    advice = quality_check_advice(key) if advice is None else advice
    return Check(
        key=key, title=quality_check_title(key), advice=advice, count=len(case_ids), case_ids=case_ids
    )


def _record_check(check: quality.RecordCheck, cases: Sequence[Case]) -> Check:
    return _check(check.key, [case.numloc for case in filter(check.fails, cases)])


def _unrecorded(cohort: Cohort, cases: Sequence[Case], field: str) -> int:
    values = Counter(map(attrgetter(field), cases))
    return sum(count for value, count in values.items() if not cohort.is_recorded(value))


def _heaped_dates(cohort: Cohort, cases: Sequence[Case]) -> Check:
    heaped = {heap: [case.numloc for case in cases if heap.holds(case.birth.exact)] for heap in cohort.heaps}
    found = [born_on_one_day(len(ids), len(cases), heaped_day(*heap)) for heap, ids in heaped.items() if ids]
    ids = dict.fromkeys(numloc for numlocs in heaped.values() for numloc in numlocs)
    return _check(HEAPED_DATES, list(ids), joined([*found, placeholder_advice()]))


def _coding_system(cohort: Cohort, years: range | None) -> Check:
    doubts = coding.system_doubts(cohort, years)
    ids = [cohort.cases[position].numloc for position in sorted(set().union(*doubts.values()))]
    return _check(CODING_SYSTEM, ids, joined(coding.described(doubts)))


def _duplicates(cohort: Cohort, positions: set[int]) -> Check:
    pairs = sorted((first, later) for later, first in cohort.repeats.duplicates.items() if later in positions)
    ids = dict.fromkeys(cohort.cases[position].numloc for pair in pairs for position in pair)
    return _check("likely-duplicates", list(ids))


def _year(year: int, cases: int, births: Births | None) -> Year:
    rate = 10_000 * cases / births.total if births and births.total else None
    low = rate is not None and rate < quality.LOWEST_USUAL_PREVALENCE
    return Year(year=year, cases=cases, births=births.total if births else None, per_10000=rate, low=low)


def _finished_years(cohort: Cohort, births: Mapping[int, Births]) -> range:
    """Give the years up to the last that has cases, and births too if any has."""
    sent = {year for year in cohort.birth_year.tolist() if year < date.today().year}
    return range(max(sent & births.keys() or sent, default=0) + 1)


def check_registry(
    session: Session, settings: Settings, classifier: Classifier, name: str, year: int | None
) -> tuple[FullQuality, Labels]:
    """Check a registry's current records, or those of the birth years that end with `year`."""
    version = versions.data_version(session)
    years = None if year is None else birth_years(year, settings.annual.years)
    records = cases.load_cases(session, version, name, years)
    cohort = Cohort(records, classifier, settings.cases.definition)
    own_births, reporting = births.load_births(session, version).get(name, {}), Reporting()
    if settings.signals.reporting_changes:
        reporting = reporting_changes.find(cohort, own_births, years or _finished_years(cohort, own_births))
    stored = cases.load_records(session, version, name, (record.numloc for record in records))
    registry = RegistryRecords(name, cohort, stored, own_births)
    lacking = {key: registry.lacking(columns) for key, columns in quality.NEEDED_VARIABLES.items()}
    found = FullQuality(
        **dict(assess(cohort, own_births, years, reporting)),
        checks_not_made={key: not_recorded(columns) for key, columns in lacking.items() if columns},
        indicators=indicators_with_cases([registry], years),
        further_checks=further_checks(registry),
    )
    return found, load_labels(session, classifier, name, cohort.systems(years))


def check(
    *,
    workspace: PathLike | None = None,
    year: int | None = None,
    registries: Sequence[str] = (),
    html: PathLike | None = None,
) -> Document:
    """Check every current record, or those of the birth years that end with `year`."""
    home, registries = open_to_read(workspace), as_list(registries)
    found, labels = {}, {}
    with home.database.reading() as session:
        known = cases.registries_with_cases(session, versions.data_version(session))
        require_known("registry", registries, known)
        classifier = home.classifier()
        for name in registries or known:
            found[name], labels[name] = check_registry(session, home.settings, classifier, name, year)
    if html is not None:
        write_page(
            home.checked_output(html),
            "check.html",
            registries=found,
            labels=labels,
            code_lists=list_versions.in_words(classifier.lists),
        )
    return {
        "registries": [
            {
                "registry": name,
                "concerns": result.concerns,
                **result.model_dump(mode="json"),
                "code_titles": {code: str(labels[name].title(code)) for code in result.codes_named},
            }
            for name, result in found.items()
        ],
        "code_list_versions": [each.model_dump() for each in classifier.lists],
    }
