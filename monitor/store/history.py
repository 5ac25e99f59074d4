"""This module stores the clusters and signals that are followed from round to round."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from datetime import date

from sqlalchemy import select
from sqlalchemy.orm import Session

from monitor.results.history import Assessment, History, RunStanding, Sighting
from monitor.store import models
from monitor.store.early_runs import early_runs, timely_rounds
from monitor.store.investigation_models import EntryRow
from monitor.store.models import Run, TrackedCluster
from monitor.store.renames import current_names
from monitor.store.run_standing import standing_of
from monitor.store.versions import last_id


def load(session: Session) -> list[History]:
    corrected = corrected_standings(session)
    sightings: defaultdict[int, list[Sighting]] = defaultdict(list)
    query = select(models.SightingRow, Run.year).join(Run).order_by(Run.id)
    for seen, year in session.execute(query):
        run = str(seen.run_id)
        if (
            corrected.get(run) == "early" and seen.position is None
        ):  # It missed the cluster for want of cases.
            continue
        same = ("position", "state", "description", "last_date", "case_ids")
        fields = {name: getattr(seen, name) for name in same}
        fields["standing"] = corrected.get(run) or seen.standing or "official"
        fields["cases_by_registry"] = seen.cases_by_registry or {}
        sightings[seen.cluster_id].append(Sighting(run=run, year=year, **fields))
    assessments, centres = _assessments(session, sightings), _centres_of_sub_regions(session)
    renamed = current_names(session)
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
            renamed=renamed,
        )
        for cluster in session.scalars(select(TrackedCluster).order_by(TrackedCluster.id))
    ]


def _assessments(
    session: Session, sightings: Mapping[int, Sequence[Sighting]]
) -> defaultdict[int, list[Assessment]]:
    """Give each finding the conclusions that its investigation had while the finding was part of it."""
    assessments: defaultdict[int, list[Assessment]] = defaultdict(list)
    for row in session.scalars(select(EntryRow).where(EntryRow.kind == "conclusion").order_by(EntryRow.id)):
        for cluster in map(int, row.facts.get("findings", ())):
            runs = [seen.run for seen in sightings[cluster] if seen.position is not None]
            seen_in = [run for run in runs if int(run) <= int(row.facts["run"])] or runs
            assessments[cluster].append(
                Assessment(
                    run=seen_in[-1],
                    conclusion=row.facts["conclusion"],
                    note=row.text,
                    by=row.made_by or "",
                    at=row.made_at,
                )
            )
    return assessments


def corrected_standings(session: Session) -> dict[str, RunStanding]:
    """Give the standings of early runs, and of the runs that were stored as backdated because of them."""
    early = early_runs(session)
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
