"""A round's clusters and signals are recognised among earlier rounds' by the cases that they share."""

from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from sqlalchemy.orm import Session

from monitor.registry.case_definition import is_case
from monitor.registry.exposures import atc_codes
from monitor.registry.records import Case
from monitor.results.common import RunInfo
from monitor.results.evidence import name_other_drugs
from monitor.results.history import KNOWS, GoneState, History, RunStanding, Sighting, State, registry_cases
from monitor.results.rounds import RegistryResult, RoundResults, SubgroupResult
from monitor.results.signals import Signal
from monitor.stats.episodes import same_episode
from monitor.store import cases, history, investigations, runs, versions
from monitor.store.early_runs import timely_rounds
from monitor.store.run_standing import standing_of
from monitor.surveillance.clusters.corrections import Suspect
from monitor.surveillance.list_changes import ListChanges


class _NewFinding(NamedTuple):
    registry: str
    subgroup: str
    signal: str | None = None


Sightings = list[tuple[str | _NewFinding, Sighting]]
"""Each sighting goes with the id of its history, or with what a new history needs."""


def sightings_of(
    session: Session,
    run: RunInfo,
    results: RoundResults,
    explained_by_corrections: Callable[[Sequence[Suspect]], Sequence[Suspect]],
) -> Sightings:
    """Work out what a round adds to the histories. That can be slow, so it needs only a reading session."""
    rounds = timely_rounds(session)
    tracker = _Tracker(session, run, standing_of(session, run, rounds), rounds, ListChanges(session, run))
    tracker.follow(results)
    explained = {suspect.history.id for suspect in explained_by_corrections(tracker.suspects)}
    return [
        (
            finding,
            sighting.model_copy(update={"state": "gone-corrected"}) if finding in explained else sighting,
        )
        for finding, sighting in tracker.sightings
    ]


def save_sightings(session: Session, run: RunInfo, sightings: Sightings) -> None:
    for finding, sighting in sightings:
        number = finding if isinstance(finding, str) else history.add_cluster(session, run.kind, *finding)
        history.add_sighting(session, number, sighting)


@dataclass
class _Tracker:
    session: Session
    run: RunInfo
    standing: RunStanding
    earlier_rounds: Sequence[RunInfo]
    list_changes: ListChanges
    sightings: Sightings = field(default_factory=list)
    suspects: list[Suspect] = field(default_factory=list)
    _found_cases: list[set[tuple[str, str]]] = field(default_factory=list)
    _drugs: dict[str, set[str]] = field(default_factory=dict)
    _subgroups: dict[str, set[str]] = field(default_factory=dict)
    _centres: dict[str, str] = field(default_factory=dict)
    _standings: dict[str, RunStanding] = field(default_factory=dict)

    def follow(self, results: RoundResults) -> None:
        clusters, signals = defaultdict(list), []
        known = history.load(self.session)
        for tracked in known:
            if tracked.kind == self.run.kind and tracked.signal:
                signals.append(tracked)
            elif tracked.kind == self.run.kind:
                clusters[tracked.registry, tracked.subgroup].append(tracked)
        for investigation in investigations.load(self.session, known):
            for each in investigation.evidence:
                self._drugs[each.id] = each.drugs
                self._subgroups[each.id] = {key for found in each.every_find for key in found.find.subgroups}
        self._centres = {result.registry: result.centre for result in results.registries}
        self._found_cases = [signal.cases for signal in results.overall.found_signals] + [
            {(registry.registry, case) for case in cluster.case_ids}
            for registry in results.registries
            for subgroup in registry.subgroups
            for _position, cluster in subgroup.distinct()
        ]
        for registry in results.registries:
            for subgroup in registry.subgroups:
                self._follow_clusters(registry, subgroup, clusters[registry.registry, subgroup.subgroup])
        self._follow_signals(results, signals)

    def _follow_clusters(
        self, registry: RegistryResult, subgroup: SubgroupResult, known: list[History]
    ) -> None:
        unmatched = list(known)
        for position, cluster in subgroup.distinct():
            sighting = self._sighting(
                position, subgroup.headline(cluster), cluster.last_date, cluster.case_ids
            )
            if not self._continue(sighting, unmatched):
                self._begin(_NewFinding(registry.registry, subgroup.subgroup), sighting, [subgroup.subgroup])
        if subgroup.was_searched:
            for tracked in unmatched:
                self._note_if_gone(
                    tracked, {registry.registry: registry.centre}, subgroup.recent_from(self.run)
                )

    def _follow_signals(self, results: RoundResults, known: list[History]) -> None:
        by_method = defaultdict(list)
        for tracked in known:
            by_method[tracked.signal].append(tracked)
        for position, signal in enumerate(results.overall.found_signals):
            ids = [case for own in signal.case_ids.values() for case in own]
            sighting = self._sighting(position, signal.sentence, signal.last_date, ids, signal.case_ids)
            if not self._continue(sighting, by_method[signal.kind], signal.drug):
                self._begin(_new_signal(signal), sighting, signal.subgroups)
        for method in results.overall.signal_methods:
            searched = {
                result.registry: result.centre
                for result in results.registries
                if results.overall.has_searched(method, result)
            }
            for tracked in by_method[method]:
                if not self.run.only_subgroups or tracked.subgroup in self.run.only_subgroups:
                    self._note_if_gone(tracked, searched, results.overall.recent_from(self.run))

    def _sighting(
        self,
        position: int,
        description: str,
        last_date: date | None,
        ids: Sequence[str],
        by_registry: Mapping[str, list[str]] | None = None,
    ) -> Sighting:
        return Sighting(
            run=self.run.run,
            year=self.run.year,
            position=position,
            state="new",
            description=description,
            last_date=last_date,
            case_ids=list(ids),
            cases_by_registry=dict(by_registry or {}),
            standing=self.standing,
        )

    def _begin(self, finding: _NewFinding, sighting: Sighting, subgroups: Collection[str]) -> None:
        """Start a history. It is not called new if the last search for it went by another definition."""
        registries = list(sighting.cases_by_registry) or [finding.registry]
        searches = [
            run
            for run in self.earlier_rounds
            if run.kind == self.run.kind
            and not set(run.scope).isdisjoint(registries)
            and (not run.only_subgroups or finding.subgroup in run.only_subgroups)
        ]
        last = next((run for run in reversed(searches) if self._knows(run)), None)
        if last and self._is_redefined_since(last, registries, subgroups):
            sighting = sighting.model_copy(update={"state": "new-list"})
        self.sightings.append((finding, sighting))

    def _knows(self, run: RunInfo) -> bool:
        if run.run not in self._standings:
            self._standings[run.run] = standing_of(self.session, run, self.earlier_rounds)
        return self._standings[run.run] in KNOWS[self.standing]

    def _is_redefined_since(
        self, run: RunInfo, registries: Collection[str], subgroups: Collection[str]
    ) -> bool:
        centres = {self._centres[name] for name in registries if name in self._centres}
        return not self.list_changes.redefined(run, centres).isdisjoint(subgroups)

    def _had_other_list(self, tracked: History, found: Sighting) -> bool:
        return self._is_redefined_since(
            runs.get(self.session, found.run),
            list(found.cases_by_registry) or [tracked.registry],
            {tracked.subgroup, *self._subgroups.get(tracked.id, ())},
        )

    def _continue(self, sighting: Sighting, unmatched: list[History], drug: str | None = None) -> bool:
        """Add a sighting to the history, if any, that shares most of its cases. Take that off the list."""
        alike = [
            tracked
            for tracked in unmatched
            if any(same_episode(sighting.cases, found.cases) for found in tracked.latest_finds)
            and not self._had_other_list(tracked, tracked.last_found)
            and not (drug and name_other_drugs({drug}, self._drugs.get(tracked.id, set())))
        ]
        tracked = max(alike, key=lambda candidate: len(sighting.cases & candidate.cases_seen()), default=None)
        if tracked is None:
            return False
        unmatched.remove(tracked)
        state: State = "new"
        if earlier := tracked.known_to(self.standing):
            seen = set().union(*(before.cases for before in earlier))
            state = "seen" if sighting.cases <= seen else "continuing"
        self.sightings.append((tracked.id, sighting.model_copy(update={"state": state})))
        return True

    def _note_if_gone(self, tracked: History, centres: Mapping[str, str], recent_from: date | None) -> None:
        """Record why a finding is gone. `centres` has the centre of each registry or sub-region searched."""
        earlier = tracked.known_to(self.standing)
        if self.standing == "backdated" or not earlier:
            return
        last = earlier[-1]
        if last.position is None or last.year > self.run.year:
            return
        by_registry = last.cases_by_registry or {tracked.registry: last.case_ids}
        if not centres.keys() >= by_registry.keys():  # Some of its cases were not looked at.
            return
        since = runs.get(self.session, last.run).data_version
        before = {name: self._cases(centres[name], ids, since) for name, ids in by_registry.items()}
        state: GoneState
        if self._had_other_list(tracked, last):
            state = "old-list"
        elif not all(self._counts(case) for own in before.values() for case in own.values()):
            state = "gone-redefined"
        elif recent_from and last.last_date and last.last_date < recent_from:
            state = "gone-old"
        else:
            had = registry_cases(last.cases, {"": tracked.registry})
            is_absorbed = any(2 * len(had & other) >= len(had) > 0 for other in self._found_cases)
            state = "gone-absorbed" if is_absorbed else "gone-weaker"
            corrected = {name: self._corrected(centres[name], own, since) for name, own in before.items()}
            if any(corrected.values()):
                self.suspects.append(Suspect(tracked, last, since, corrected))
        gone = self._sighting(0, last.description, last.last_date, [])
        self.sightings.append((tracked.id, gone.model_copy(update={"position": None, "state": state})))

    def _counts(self, case: Case) -> bool:
        """Say whether a record is a case by this run's definition."""
        return is_case(case, self.run.settings.cases.definition)

    def _corrected(self, centre: str, before: Mapping[str, Case], since: int) -> set[str]:
        """Only what decides whether and where a case counts is a correction here. A birth weight is none."""
        after = self._cases(centre, list(before), self.run.data_version)
        records_before = cases.load_records(self.session, since, centre, before)
        records_after = cases.load_records(self.session, self.run.data_version, centre, before)
        return {
            numloc
            for numloc, case in before.items()
            if numloc not in after
            or after[numloc].placing != case.placing
            or not self._counts(after[numloc])
            or atc_codes(records_after[numloc]) != atc_codes(records_before[numloc])
        }

    def _cases(self, centre: str, ids: Sequence[str], version: int) -> dict[str, Case]:
        return {
            case.numloc: case
            for batch in versions.batches(ids)
            for case in cases.load_cases(self.session, version, centre, numlocs=batch)
        }


def _new_signal(signal: Signal) -> _NewFinding:
    registry = signal.registries[0] if len(signal.registries) == 1 else ""
    return _NewFinding(registry, signal.subgroups[0], signal.kind)
