"""Clusters followed from round to round, and staff's conclusions."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from datetime import date

from sqlalchemy import select
from sqlalchemy.orm import Session

from monitor.results.history import Assessment, History, RunStanding, Sighting
from monitor.store import models
from monitor.store.early_runs import early_runs, timely_rounds
from monitor.store.models import Conclusion, Run, TrackedCluster
from monitor.store.run_standing import standing_of
from monitor.store.versions import last_id


def load(session: Session) -> list[History]:
    early = early_runs(session)
    corrected = _corrected_standings(session, early)
    sightings: defaultdict[int, list[Sighting]] = defaultdict(list)
    query = select(models.SightingRow, Run.year).join(Run).order_by(Run.id)
    for seen, year in session.execute(query):
        run = str(seen.run_id)
        if run in early and seen.position is None:  # It missed the cluster for want of cases.
            continue
        same = ("position", "state", "description", "last_date", "case_ids")
        fields = {name: getattr(seen, name) for name in same}
        fields["standing"] = corrected.get(run) or seen.standing or "official"
        fields["cases_by_registry"] = seen.cases_by_registry or {}
        sightings[seen.cluster_id].append(Sighting(run=run, year=year, **fields))
    assessments: defaultdict[int, list[Assessment]] = defaultdict(list)
    for stored in session.scalars(select(Conclusion).order_by(Conclusion.id)):
        assessments[stored.cluster_id].append(
            Assessment(
                run=str(stored.run_id),
                conclusion=stored.conclusion,
                note=stored.note,
                by=stored.recorded_by,
                at=stored.recorded_at,
            )
        )
    centres = _centres_of_sub_regions(session)
    return [
        History(
            id=str(cluster.id),
            kind=cluster.kind,
            registry=cluster.centre,
            subgroup=cluster.subgroup,
            signal=cluster.signal,
            sightings=sightings[cluster.id],
            assessments=assessments[cluster.id],
            part_of=centres.get((sightings[cluster.id][0].run, cluster.centre)),
        )
        for cluster in session.scalars(select(TrackedCluster).order_by(TrackedCluster.id))
    ]


def _corrected_standings(session: Session, early: Collection[str]) -> dict[str, RunStanding]:
    """The standings of early runs, and of the runs that were stored as backdated because of them."""
    corrected: dict[str, RunStanding] = dict.fromkeys(early, "early")
    if early:
        query = select(models.SightingRow.run_id).where(models.SightingRow.standing == "backdated")
        backdated, rounds = set(session.scalars(query.distinct())), timely_rounds(session)
        corrected |= {
            run.run: standing_of(session, run, rounds) for run in rounds if int(run.run) in backdated
        }
    return corrected


def _centres_of_sub_regions(session: Session) -> dict[tuple[str, str], str]:
    """By run and name, since the settings may have changed."""
    return {
        (str(run), region["name"]): region["registry"]
        for run, settings in session.execute(select(Run.id, Run.settings))
        for region in settings.get("sub_regions", ())
    }


def add_cluster(session: Session, kind: str, registry: str, subgroup: str, signal: str | None = None) -> str:
    cluster = TrackedCluster(
        id=last_id(session, TrackedCluster) + 1, kind=kind, centre=registry, subgroup=subgroup, signal=signal
    )
    session.add(cluster)
    session.flush()
    return str(cluster.id)


def add_sighting(session: Session, cluster_id: str, sighting: Sighting) -> None:
    fields = sighting.model_dump(exclude={"run", "year"})
    session.add(models.SightingRow(cluster_id=int(cluster_id), run_id=int(sighting.run), **fields))


def add_assessment(session: Session, cluster_id: str, assessment: Assessment) -> None:
    session.add(
        Conclusion(
            id=last_id(session, Conclusion) + 1,
            cluster_id=int(cluster_id),
            run_id=int(assessment.run),
            conclusion=assessment.conclusion,
            note=assessment.note,
            recorded_by=assessment.by,
            recorded_at=assessment.at,
        )
    )


def forget_case(
    session: Session, registries: Collection[str], numloc: str, last_dates: Mapping[frozenset[str], date]
) -> set[str]:
    """Gives the runs whose sightings changed. `last_dates` are new ends of clusters, by the cases left."""
    ours = TrackedCluster.centre.in_(registries) | TrackedCluster.signal.is_not(None)
    query = select(models.SightingRow).join(TrackedCluster).where(ours)
    changed = set()
    moved: dict[tuple[int, date | None], date] = {}
    for sighting in session.scalars(query.order_by(models.SightingRow.run_id)).all():
        end = (sighting.cluster_id, sighting.last_date)
        if by_registry := sighting.cases_by_registry:
            left = {
                name: [case for case in ids if case != numloc or name not in registries]
                for name, ids in by_registry.items()
            }
            if left != by_registry:
                sighting.cases_by_registry = left
                sighting.case_ids = [case for ids in left.values() for case in ids]
                changed.add(str(sighting.run_id))
        elif numloc in sighting.case_ids:
            sighting.case_ids = [case for case in sighting.case_ids if case != numloc]
            if last_date := last_dates.get(frozenset(sighting.case_ids)):
                sighting.last_date = moved[end] = last_date
            changed.add(str(sighting.run_id))
        elif sighting.position is None and end in moved:  # A gone cluster repeats its last sighting's date.
            sighting.last_date = moved[end]
            changed.add(str(sighting.run_id))
    return changed
