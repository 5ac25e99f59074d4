"""The monthly round tests each registry and all together, and says what they could not see."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import timedelta
from functools import cached_property
from typing import NamedTuple

import numpy as np
from sqlalchemy.orm import Session

from monitor import wording
from monitor.formats.tabular.ids import IdMatcher
from monitor.registry import case_definition
from monitor.registry.cohort import UNKNOWN, Cohort
from monitor.registry.period import RECENT_MONTHS, Period
from monitor.registry.places import ANY_REGISTRY, RegistryMap, area_label
from monitor.results.monthly import MonthlyOverall, MonthlyRegistry, Silence
from monitor.results.signals import Signal
from monitor.sentences import monthly as sentences
from monitor.store import cases, places
from monitor.surveillance import coding
from monitor.surveillance.monthly import further_tests
from monitor.surveillance.monthly.registry_month import RegistryMonth
from monitor.surveillance.monthly.scans import MonthlyScans
from monitor.surveillance.monthly.silence import area_silences, as_resumed, registry_silence
from monitor.surveillance.runs.kinds import Analysed
from monitor.surveillance.signals.building import merge_by_event, with_leads
from monitor.surveillance.snapshot import Round

_OFF_THE_MAP_WORTH_A_NOTE = 0.1


class _Kept(NamedTuple):
    """This is what the overall results need of one registry."""

    alarms: list[Signal]
    searches: further_tests.Searches
    recent_without_day: int


class MonthlyAnalysis:
    def __init__(self, round_: Round) -> None:
        self._round = round_

    @cached_property
    def _codes_of(self) -> defaultdict[str, set[str]]:
        codes: defaultdict[str, set[str]] = defaultdict(set)
        with self._round.database.reading() as session:
            for registry, code in places.area_codes(session, self._round.version):
                codes[registry].add(code)
        return codes

    def registry(self, name: str) -> Analysed:
        round_, run = self._round, self._round.run
        month = RegistryMonth(round_, name)
        cohort, born = month.cohort, month.born
        with round_.database.reading() as session:
            registry_map = self._map(session, name, cohort)
            last_import = cases.last_import(session, round_.version, round_.centre_of(name))
        scans = MonthlyScans(month, registry_map)
        labels = {area.code: area_label(area.code, area.name) for area in registry_map.areas}
        silences = self._silences(scans, labels)
        resumed = (
            self._where_resumed(month, registry_map) if any(each.stopped for each in silences) else set()
        )
        this_month = run.months.end + timedelta(days=1)
        silences = [
            as_resumed(each, this_month, labels) if each.stopped and each.area in resumed else each
            for each in silences
        ]
        reason = _why_not_searched(scans, has_resumed=bool(resumed))
        is_regional = not reason and scans.has_regions
        wide, regional = [] if reason else scans.registry_wide(), scans.regional() if is_regional else []
        events = merge_by_event(sorted(regional + wide, key=lambda signal: -signal.strength))
        searches = {} if reason else further_tests.search_registry(month)
        fetal_deaths = _fetal_deaths_left_out(cohort, run.months)
        result = MonthlyRegistry(
            registry=name,
            part_of=round_.part_of(name),
            eligible=not reason,
            reason=reason,
            fetal_deaths_left_out=fetal_deaths,
            notes=[
                *(silence.description for silence in silences),
                *_left_out(scans, is_regional),
                *case_definition.notes(fetal_deaths, *map(wording.month, (run.months.start, run.months.end))),
            ],
            **coding.of_registry(cohort, run.years),
            cases=len(born.positions),
            recent_cases=int(np.count_nonzero(born.months >= born.count - RECENT_MONTHS)),
            nodes=0 if reason else len(scans.nodes),
            areas_searched=len(registry_map.areas) if is_regional else 0,
            latest_month=born.first_day(int(born.months.max())) if len(born.months) else None,
            last_import=last_import,
            silences=silences,
            tests_alarmed=sum(any(signal.tier == 1 for signal in test) for test in (wide, regional)),
            known_later=month.known_later,
            not_looked_at=[each.why_not_searched for each in searches.values() if each.why_not_searched],
            area_labels=labels if any(signal.areas for signal in events) else {},
        )
        return Analysed(result, _Kept(with_leads(events, round_, cohort), searches, month.recent_without_day))

    def overall(self, registries: Sequence[Analysed]) -> MonthlyOverall:
        round_ = self._round
        kept: dict[str, _Kept] = {result.registry: own for result, own in registries if not result.failed}
        searches = {name: own.searches for name, own in kept.items()}
        signals, searched = further_tests.search_together(round_, searches)
        signals += [signal for own in kept.values() for signal in own.alarms]
        assert round_.run.as_of
        return MonthlyOverall(
            signals=sorted(signals, key=lambda signal: (signal.tier, signal.p_value, -signal.strength)),
            replay=round_.was_changed_after(round_.run.as_of),
            may_know_later_cases=any(own.recent_without_day for own in kept.values()),
            leaves_out_later_cases=any(
                isinstance(each, MonthlyRegistry) and each.known_later for each, _own in registries
            ),
            further_tests=searched,
        )

    def _map(self, session: Session, name: str, cohort: Cohort) -> RegistryMap:
        """Load the registry's own areas, and those imported for no one registry that have its cases."""
        centre = self._round.centre_of(name)
        matcher = IdMatcher(self._codes_of[centre] | self._codes_of[ANY_REGISTRY])
        residences = {case.residence for case in cohort.cases if case.residence}
        codes = {area for code in residences if (area := matcher.find(code))}
        if self._round.sub_region(name) is None:
            codes |= self._codes_of[centre]
        return places.load_map(session, self._round.version, centre, sorted(codes))

    def _silences(self, scans: MonthlyScans, labels: dict[str, str]) -> list[Silence]:
        born, cohort = scans.born, scans.month.cohort
        counts = np.bincount(born.months, minlength=born.count)
        whole = registry_silence(counts, self._round.settings.monthly.delay_months)
        residences = (cohort.cases[position].residence for position in born.positions.tolist())
        areas = [
            scans.registry_map.ids[place] if place != UNKNOWN else code if cohort.is_recorded(code) else None
            for place, code in zip(scans.areas.tolist(), residences, strict=True)
        ]
        return [*filter(None, [whole]), *area_silences(born.months, areas, born.count, labels)]

    def _where_resumed(self, month: RegistryMonth, registry_map: RegistryMap) -> set[str | None]:
        """Give the areas with a case born in the run's own month. None stands for the whole registry."""
        round_, day = self._round, month.day
        if not round_.rules.sees_resumed_reporting:
            return set()
        cohort = month.as_known(round_.cohort(month.name, range(day.year, day.year + 1))[0])
        born = [case for case in cohort.cases if (case.birth.year, case.birth.month) == (day.year, day.month)]
        matcher = IdMatcher(registry_map.ids)
        areas = {matcher.find(case.residence) or case.residence for case in born if case.residence}
        return {None, *areas} if born else set()


def _why_not_searched(scans: MonthlyScans, has_resumed: bool) -> str | None:
    is_recent = scans.born.months >= scans.born.count - RECENT_MONTHS
    if not is_recent.any() and has_resumed:
        return sentences.monthly_only_this_month(RECENT_MONTHS)
    if not is_recent.any():
        return sentences.monthly_no_recent_case(RECENT_MONTHS)
    if len(set(scans.born.months.tolist())) < 2:
        return sentences.monthly_all_in_one_month()
    if not any(len(node.cases) < len(is_recent) for node in scans.nodes):
        return sentences.monthly_nothing_to_compare()
    return None


def _fetal_deaths_left_out(cohort: Cohort, period: Period) -> int:
    """Count the early fetal deaths of the period's months, and those whose month is not known."""
    months = cohort.left_out.birth_month
    is_outside = (months < np.datetime64(period.start, "M")) | (months > np.datetime64(period.end, "M"))
    return int(np.count_nonzero(~is_outside))


def _left_out(scans: MonthlyScans, is_regional: bool) -> list[str]:
    notes = []
    if undated := sum(not (case.birth.year and case.birth.month) for case in scans.month.cohort.cases):
        notes.append(sentences.monthly_undated_cases(undated))
    if scans.map_is_too_large:
        notes.append(sentences.monthly_map_too_large())
    off_map = int(np.count_nonzero(scans.areas == UNKNOWN))
    if is_regional and off_map > _OFF_THE_MAP_WORTH_A_NOTE * len(scans.areas):
        notes.append(sentences.monthly_cases_off_the_map(off_map, len(scans.areas)))
    return notes
