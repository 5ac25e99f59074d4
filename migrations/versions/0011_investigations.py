"""Investigations. Each cluster or signal that has a conclusion becomes one, and its conclusions move there.

The other findings join them when the workspace is next opened, since that needs the runs' results.
"""

import json
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0011"
down_revision = "0010"

Cases = set[tuple[str, str]]


def upgrade() -> None:
    investigations = _create(
        "investigations",
        _number("id"),
        sa.Column("opened_at", sa.DateTime, nullable=False),
        sa.Column("opened_by", sa.Text),
        sa.Column("question", sa.Text),
        _text("chosen_subgroups"),
        sa.Column("merged_into", sa.Integer),
    )
    memberships = _create(
        "investigation_findings", _number("cluster_id"), _number("investigation_id"), key=["cluster_id"]
    )
    _create(
        "looks", _number("cluster_id"), _number("run_id"), _text("document"), key=["cluster_id", "run_id"]
    )
    _create("gathered_runs", _number("run_id"), key=["run_id"])
    entries = _create(
        "investigation_entries",
        _number("id"),
        _number("investigation_id"),
        _text("kind"),
        sa.Column("made_by", sa.Text),
        sa.Column("made_at", sa.DateTime, nullable=False),
        _text("text"),
        _text("facts"),
    )
    _create(
        "chosen_cases",
        _number("investigation_id"),
        _text("centre"),
        _text("numloc"),
        key=["investigation_id", "centre", "numloc"],
    )
    _create(
        "case_marks",
        _number("id"),
        _number("investigation_id"),
        _text("centre"),
        _text("numloc"),
        sa.Column("mark", sa.Text),
        _text("made_by"),
        sa.Column("made_at", sa.DateTime, nullable=False),
    )
    _create(
        "mailed_investigations",
        _number("id"),
        _number("investigation_id"),
        _text("recipient"),
        sa.Column("mailed_at", sa.DateTime, nullable=False),
        _text("facts"),
    )
    _move_conclusions(investigations, memberships, entries)
    op.drop_table("conclusions")


def _number(name: str) -> sa.Column[int]:
    return sa.Column(name, sa.Integer, nullable=False, autoincrement=False)


def _text(name: str) -> sa.Column[str]:
    return sa.Column(name, sa.Text, nullable=False)


def _create(name: str, *columns: sa.Column[Any], key: Sequence[str] = ("id",)) -> sa.Table:
    parents = {"cluster_id": "clusters.id", "run_id": "runs.id", "investigation_id": "investigations.id"}
    references = [
        sa.ForeignKeyConstraint([column.name], [parents[column.name]], name=f"fk_{name}_{column.name}")
        for column in columns
        if column.name in parents
    ]
    return op.create_table(name, *columns, sa.PrimaryKeyConstraint(*key, name=f"pk_{name}"), *references)


def _rows(name: str) -> Sequence[sa.RowMapping]:
    table = sa.Table(name, sa.MetaData(), autoload_with=op.get_bind())
    return op.get_bind().execute(table.select().order_by(*table.primary_key)).mappings().all()


def _move_conclusions(investigations: sa.Table, memberships: sa.Table, entries: sa.Table) -> None:
    runs = {run["id"]: run for run in _rows("runs")}
    clusters = {cluster["id"]: cluster for cluster in _rows("clusters")}
    found: defaultdict[int, dict[int, Cases]] = defaultdict(dict)
    for sighting in _rows("sightings"):
        cluster, run = clusters[sighting["cluster_id"]], runs[sighting["run_id"]]
        found[cluster["id"]][run["id"]] = _cases(sighting, cluster, run)
    numbers: dict[int, int] = {}
    for conclusion in _rows("conclusions"):
        cluster, run = clusters[conclusion["cluster_id"]], runs[conclusion["run_id"]]
        if cluster["id"] not in numbers:
            numbers[cluster["id"]] = number = len(numbers) + 1
            opened_at = runs[min(found[cluster["id"]])]["started_at"]
            op.bulk_insert(investigations, [{"id": number, "opened_at": opened_at, "chosen_subgroups": "[]"}])
            op.bulk_insert(memberships, [{"cluster_id": cluster["id"], "investigation_id": number}])
        covered, by_registry = _covered(cluster, run["id"], clusters, found), defaultdict(list)
        for registry, case in sorted(set[tuple[str, str]]().union(*covered.values())):
            by_registry[registry].append(case)
        facts = {
            "conclusion": conclusion["conclusion"],
            "run": str(run["id"]),
            "findings": [str(cluster["id"])],
            "only_for": list(map(str, covered)),
            "cases": by_registry,
            "drugs": _drugs(cluster, run),
        }
        entry = {
            "id": conclusion["id"],
            "investigation_id": numbers[cluster["id"]],
            "kind": "conclusion",
            "made_by": conclusion["recorded_by"],
            "made_at": conclusion["recorded_at"],
            "text": conclusion["note"],
            "facts": json.dumps(facts, ensure_ascii=False),
        }
        op.bulk_insert(entries, [entry])


def _cases(sighting: sa.RowMapping, cluster: sa.RowMapping, run: sa.RowMapping) -> Cases:
    """Give a sighting's cases, each with its registry. A sub-region's cases are its registry's."""
    regions = json.loads(run["settings"]).get("sub_regions", ())
    centres = {region["name"]: region["registry"] for region in regions}
    by_registry = json.loads(sighting["cases_by_registry"] or "{}")
    by_registry = by_registry or {cluster["centre"]: json.loads(sighting["case_ids"])}
    return {(centres.get(name, name), case) for name, ids in by_registry.items() for case in ids}


def _covered(
    cluster: sa.RowMapping,
    run: int,
    clusters: Mapping[int, sa.RowMapping],
    found: Mapping[int, Mapping[int, Cases]],
) -> dict[int, Cases]:
    """Give the cases that staff had seen, by cluster. A conclusion served for any of much the same cases."""

    def seen(number: int) -> Cases:
        return set[tuple[str, str]]().union(*(cases for when, cases in found[number].items() if when <= run))

    own = seen(cluster["id"])
    covered = {cluster["id"]: own}
    for other in clusters.values():
        is_alike = (other["kind"], other["centre"]) == (cluster["kind"], cluster["centre"])
        if is_alike and not (cluster["signal"] or other["signal"]):
            cases = seen(other["id"])
            if 2 * len(own & cases) >= min(len(own), len(cases)) > 0:
                covered[other["id"]] = cases
    return covered


def _drugs(cluster: sa.RowMapping, run: sa.RowMapping) -> list[str]:
    """Give the drug that a signal had in the run on which staff concluded."""
    query = sa.text("SELECT position FROM sightings WHERE cluster_id = :cluster AND run_id = :run")
    position = op.get_bind().scalar(query, {"cluster": cluster["id"], "run": run["id"]})
    if not cluster["signal"] or position is None:
        return []
    drug = json.loads(run["overall"])["signals"][position].get("drug")
    return [drug] if drug else []
