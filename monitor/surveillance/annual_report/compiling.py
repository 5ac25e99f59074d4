"""This module compiles a registry's annual report from the workspace's current data."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date

from monitor.errors import InputError, require_known
from monitor.messages import by_audience, gettext as _, joined
from monitor.registry.period import birth_years
from monitor.results.annual_report import ALL_ANOMALIES, POOLED_YEARS, AnnualReport, RecordsLeftOut
from monitor.results.reference import Reference
from monitor.sentences.run_failures import no_current_cases
from monitor.surveillance.annual import reporting_changes
from monitor.surveillance.annual_report import recording, rounds, tables
from monitor.surveillance.annual_report.coverage import CountedRegistry, CoveredYears
from monitor.surveillance.prevalence.counting import (
    CaseCounts,
    count_cohort,
    current_snapshot,
    names_in,
    whole_cohort,
)
from monitor.surveillance.quality_indicators import quality_indicators
from monitor.surveillance.reference.sources import other_registries
from monitor.surveillance.snapshot import Snapshot
from monitor.surveillance.workspace import Workspace

_YEARS_DRAWN = 10
_YearsByRegistry = defaultdict[str, list[int]]


def compile_report(
    home: Workspace, year: int, registries: Sequence[str] = (), reference: Reference | None = None
) -> AnnualReport:
    """Pool these registries, or else all. With no reference, the workspace's other registries are one."""
    snapshot = current_snapshot(home)
    classifier, names = snapshot.classifier, _chosen(snapshot, registries)
    if ALL_ANOMALIES not in classifier.subgroups:
        raise InputError(
            _("The report needs the subgroup {key}. Add it to your code list.", key=ALL_ANOMALIES)
        )
    covered = CoveredYears([_counted(snapshot, name) for name in names], birth_years(year, POOLED_YEARS))
    _require_year(covered, year)
    drawn = replace(covered, wanted=birth_years(year, _YEARS_DRAWN))
    pooled = tables.count_period(covered, classifier)
    reference = reference or _other_registries(snapshot, covered)
    no_prenatal = recording.why_no_time_of_discovery(covered)
    with home.database.reading() as session:
        annual_round = rounds.read_round(session, snapshot, names, year)
        investigations = rounds.read_investigations(session, covered.registries, year)
    return AnnualReport(
        year=year,
        registries=names,
        data_version=snapshot.version,
        case_definition=snapshot.settings.cases.definition,
        code_lists=classifier.lists,
        warnings=[*_years_left_out(covered), *_changes_in_reporting(drawn)],
        the_year=tables.count_period(covered.only(year), classifier),
        pooled=pooled,
        all_anomalies_by_year=drawn.by_year(ALL_ANOMALIES),
        reference=tables.compare_with(reference, covered, pooled) if reference else None,
        prenatal_detection=[] if no_prenatal else tables.count_prenatal_detection(covered, classifier),
        why_no_prenatal_detection=no_prenatal,
        quality=quality_indicators(snapshot, names, covered.wanted),
        **annual_round._asdict(),
        investigations=investigations,
        left_out=_records_left_out(covered),
    )


def _chosen(snapshot: Snapshot, registries: Sequence[str]) -> list[str]:
    known = names_in(snapshot)
    require_known(_("registry"), registries, known)
    names = list(dict.fromkeys(registries)) or [name for name in known if not snapshot.part_of(name)]
    if not names:
        raise InputError(no_current_cases())
    if len(set(map(snapshot.centre_of, names))) < len(names):
        raise InputError(
            _(
                "A sub-region may share cases with its registry or another sub-region, so they cannot be "
                "added up. Make a report for each."
            )
        )
    return names


def _counted(snapshot: Snapshot, name: str) -> CountedRegistry:
    cohort = whole_cohort(snapshot, name)
    return CountedRegistry(count_cohort(snapshot, name, cohort), cohort)


def _require_year(covered: CoveredYears, year: int) -> None:
    if year in covered.years():
        return
    if any(registry.counts.records[year] for registry in covered.registries):
        remedy = by_audience(terminal=_("Run `monitor import births FILE`."), browser=_("Import its births."))
        lack = _("{year} has no births, so it has no prevalence to report.", year=year)
    else:
        remedy = _("Import its cases, or choose another year.")
        lack = _("{year} has no cases, so there is nothing to report.", year=year)
    raise InputError(joined([lack, remedy]))


def _other_registries(snapshot: Snapshot, covered: CoveredYears) -> Reference | None:
    own = {registry.name: registry.counts for registry in covered.registries}
    taken = set(map(snapshot.centre_of, own))
    others = [name for name in names_in(snapshot) if not snapshot.part_of(name) and name not in taken]
    every = own | {name: _counted(snapshot, name).counts for name in others}
    return other_registries(CaseCounts.of(snapshot, every), list(own))


def _years_left_out(covered: CoveredYears) -> Iterator[str]:
    last = covered.wanted[-1]
    if last >= date.today().year:
        yield _("{year} has not ended, so its figures are provisional.", year=last)
    no_births, no_cases = _YearsByRegistry(list), _YearsByRegistry(list)
    for registry in covered.registries:
        for year in covered.wanted:
            if year not in registry.counts.years:
                (no_births if registry.counts.records[year] else no_cases)[registry.name].append(year)
    if no_births:
        where = recording.place_and_years(no_births, covered)
        yield _("The number of births is not known for {where}, so those cases are left out.", where=where)
    if no_cases:
        where = recording.place_and_years(no_cases, covered)
        yield _("The tables leave out {where}, for which there are no cases.", where=where)


def _changes_in_reporting(covered: CoveredYears) -> Iterator[str]:
    """Find the changes anew, since late registrations may have filled a year that a round found short."""
    short, more, fewer = {}, _YearsByRegistry(list), _YearsByRegistry(list)
    for registry in covered.registries:
        found = reporting_changes.find(registry.cohort, registry.counts.births, covered.wanted)
        if found.incomplete_year:
            short[registry.name] = [found.incomplete_year.year]
        for change in found.reporting_changes:
            if change != found.incomplete_year:
                (more if change.ratio > 1 else fewer)[registry.name].append(change.year)
    if short:
        yield _(
            "The cases of {where} look incomplete: there are fewer than in the years before. Late "
            "registrations may raise these figures.",
            where=recording.place_and_years(short, covered),
        )
    if more:
        yield _(
            "Reporting of all anomalies rose sharply in {where}.",
            where=recording.place_and_years(more, covered),
        )
    if fewer:
        yield _(
            "Reporting of all anomalies fell sharply in {where}.",
            where=recording.place_and_years(fewer, covered),
        )
    if more or fewer:
        yield _("A change in reporting can look like a change in prevalence.")


def _records_left_out(covered: CoveredYears) -> RecordsLeftOut:
    """Count each record once, so that these and the cases of all anomalies add up to the records."""
    counts = [registry.counts for registry in covered.registries]
    counted = sum(registry.counts.records[year] for registry, year in covered.registry_years())
    return RecordsLeftOut(
        early_fetal_deaths=sum(
            each.fetal_deaths_left_out[year] for each in counts for year in covered.wanted
        ),
        no_major_anomaly=counted - covered.cases(ALL_ANOMALIES),
        in_years_without_births=sum(each.records[year] for each in counts for year in covered.wanted)
        - counted,
        no_year_of_birth=sum(each.records[None] + each.fetal_deaths_left_out[None] for each in counts),
    )
