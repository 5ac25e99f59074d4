"""A round's clusters and signals are recognised among earlier rounds' by the cases that they share."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from sqlalchemy.orm import Session

from monitor.registry.case_definition import is_case
from monitor.registry.records import Case
from monitor.results.common import RunInfo
from monitor.results.history import History, RunStanding, Sighting, State
from monitor.results.rounds import RegistryResult, RoundResults, SubgroupResult
from monitor.results.signals import Signal
from monitor.stats.episodes import same_episode
from monitor.store import cases, history, runs, versions
from monitor.store.early_runs import timely_rounds
from monitor.store.run_standing import standing_of


def record_sightings(session: Session, run: RunInfo, results: RoundResults) -> None:
    tracker = _Tracker(session, run, standing_of(session, run, timely_rounds(session)))
    clusters, signals = defaultdict(list), []
    for tracked in history.load(session):
        if tracked.kind == run.kind and tracked.signal:
            signals.append(tracked)
        elif tracked.kind == run.kind:
            clusters[tracked.registry, tracked.subgroup].append(tracked)
    for registry in results.registries:
        for subgroup in registry.subgroups:
            tracker.follow_clusters(registry, subgroup, clusters[registry.registry, subgroup.subgroup])
    tracker.follow_signals(results, signals)


@dataclass(frozen=True)
class _Tracker:
    session: Session
    run: RunInfo
    standing: RunStanding

    def follow_clusters(
        self, registry: RegistryResult, subgroup: SubgroupResult, known: list[History]
    ) -> None:
        unmatched = list(known)
        for position, cluster in subgroup.distinct():
            sighting = self._sighting(
                position, subgroup.headline(cluster), cluster.last_date, cluster.case_ids
            )
            if not self._continue(sighting, unmatched):
                number = history.add_cluster(
                    self.session, self.run.kind, registry.registry, subgroup.subgroup
                )
                history.add_sighting(self.session, number, sighting)
        if subgroup.was_searched:
            for tracked in unmatched:
                self._note_if_gone(
                    tracked, {registry.registry: registry.centre}, subgroup.recent_from(self.run)
                )

    def follow_signals(self, results: RoundResults, known: list[History]) -> None:
        by_method = defaultdict(list)
        for tracked in known:
            by_method[tracked.signal].append(tracked)
        for position, signal in enumerate(results.overall.found_signals):
            ids = [case for own in signal.case_ids.values() for case in own]
            sighting = self._sighting(position, signal.sentence, signal.last_date, ids, signal.case_ids)
            if not self._continue(sighting, by_method[signal.kind]):
                history.add_sighting(self.session, self._add_signal(signal), sighting)
        searched = {result.registry: result.centre for result in results.registries if result.was_searched}
        for method in results.overall.signal_methods:
            for tracked in by_method[method]:
                if not self.run.only_subgroups or tracked.subgroup in self.run.only_subgroups:
                    self._note_if_gone(tracked, searched, results.overall.recent_from(self.run))

    def _add_signal(self, signal: Signal) -> str:
        registry = signal.registries[0] if len(signal.registries) == 1 else ""
        return history.add_cluster(self.session, self.run.kind, registry, signal.subgroups[0], signal.kind)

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

    def _continue(self, sighting: Sighting, unmatched: list[History]) -> bool:
        """Add a sighting to the history, if any, that shares most of its cases. Take that off the list."""
        alike = [
            tracked
            for tracked in unmatched
            if any(same_episode(sighting.cases, found.cases) for found in tracked.latest_finds)
        ]
        tracked = max(alike, key=lambda candidate: len(sighting.cases & candidate.cases_seen()), default=None)
        if tracked is None:
            return False
        unmatched.remove(tracked)
        state: State = "new"
        if earlier := tracked.known_to(self.standing):
            seen = set().union(*(before.cases for before in earlier))
            state = "seen" if sighting.cases <= seen else "continuing"
        history.add_sighting(self.session, tracked.id, sighting.model_copy(update={"state": state}))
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
        state: State = "gone-weaker"
        since = runs.get(self.session, last.run)
        before = {name: self._cases(centres[name], ids, since) for name, ids in by_registry.items()}
        if not all(self._counts(case) for own in before.values() for case in own.values()):
            state = "gone-redefined"
        elif any(self._were_corrected(centres[name], own) for name, own in before.items()):
            state = "gone-corrected"
        elif recent_from and last.last_date and last.last_date < recent_from:
            state = "gone-old"
        gone = self._sighting(0, last.description, last.last_date, [])
        history.add_sighting(
            self.session, tracked.id, gone.model_copy(update={"position": None, "state": state})
        )

    def _counts(self, case: Case) -> bool:
        """Say whether a record is a case by this run's definition."""
        return is_case(case, self.run.settings.cases.definition)

    def _were_corrected(self, centre: str, before: Mapping[str, Case]) -> bool:
        after = self._cases(centre, list(before), self.run)
        # Only what decides whether and where a case counts: adding a birth weight corrects no cluster.
        return any(
            n not in after or after[n].placing != case.placing or not self._counts(after[n])
            for n, case in before.items()
        )

    def _cases(self, centre: str, ids: Sequence[str], run: RunInfo) -> dict[str, Case]:
        return {
            case.numloc: case
            for batch in versions.batches(ids)
            for case in cases.load_cases(self.session, run.data_version, centre, numlocs=batch)
        }
