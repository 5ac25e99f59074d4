"""Recognising a round's clusters among those of earlier rounds, by the cases that they share."""

from collections import defaultdict
from collections.abc import Sequence

from sqlalchemy.orm import Session

from monitor.results.common import RegistryResult, RunInfo, SubgroupResult
from monitor.results.history import History, Sighting, State
from monitor.stats.episodes import same_episode
from monitor.store import cases, history, runs


def record_sightings(session: Session, run: RunInfo, results: Sequence[RegistryResult]) -> None:
    known = defaultdict(list)
    for tracked in history.load(session):
        if tracked.kind == run.kind:
            known[tracked.registry, tracked.subgroup].append(tracked)
    for registry in results:
        for subgroup in registry.subgroups:
            unmatched = known[registry.registry, subgroup.subgroup]
            _record_found(session, run, registry, subgroup, unmatched)
            for tracked in unmatched:
                if state := _why_gone(session, run, registry, subgroup, tracked):
                    gone = {
                        "run": run.run,
                        "year": run.year,
                        "position": None,
                        "state": state,
                        "case_ids": [],
                    }
                    history.add_sighting(session, tracked.id, tracked.last_found.model_copy(update=gone))


def _record_found(
    session: Session,
    run: RunInfo,
    registry: RegistryResult,
    subgroup: SubgroupResult,
    unmatched: list[History],
) -> None:
    for position, cluster in subgroup.distinct():
        ids = set(cluster.case_ids)
        alike = [tracked for tracked in unmatched if same_episode(ids, set(tracked.last_found.case_ids))]
        tracked = max(alike, key=lambda candidate: len(ids & candidate.cases_seen()), default=None)
        state: State = "new"
        if tracked:
            unmatched.remove(tracked)
            state = "seen" if ids <= tracked.cases_seen() else "continuing"
        sighting = Sighting(
            run=run.run,
            year=run.year,
            position=position,
            state=state,
            description=subgroup.headline(cluster),
            case_ids=cluster.case_ids,
            last_date=cluster.last_date,
        )
        number = (
            tracked.id
            if tracked
            else history.add_cluster(session, run.kind, registry.registry, subgroup.subgroup)
        )
        history.add_sighting(session, number, sighting)


def _why_gone(
    session: Session, run: RunInfo, registry: RegistryResult, subgroup: SubgroupResult, tracked: History
) -> State | None:
    """None if this round cannot tell, or the cluster was gone already."""
    last = tracked.sightings[-1]
    if last.position is None or last.year > run.year:
        return None
    if not subgroup.was_searched:
        return None
    earlier = runs.get(session, last.run).data_version
    before, after = (
        {
            case.numloc: case
            for case in cases.load_cases(session, version, registry.centre, numlocs=last.case_ids)
        }
        for version in (earlier, run.data_version)
    )
    # Only what decides whether and where a case counts: adding a birth weight corrects no cluster.
    if len(after) < len(before) or any(
        after[n].placing != case.placing for n, case in before.items() if n in after
    ):
        return "gone-corrected"
    recent_from = subgroup.recent_from(run)
    if recent_from and last.last_date and last.last_date < recent_from:
        return "gone-old"
    return "gone-weaker"
