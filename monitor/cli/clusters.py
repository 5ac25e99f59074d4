"""`monitor clusters`."""

from typing import Annotated

from typer import Argument, Context, Option

import monitor
from monitor.cli import options
from monitor.cli.groups import subgroup
from monitor.cli.output import emit, print_table
from monitor.documents import Document

clusters = subgroup("clusters", "Clusters followed from round to round, and conclusions on them.")

Id = Annotated[str, Argument(metavar="ID", help="A cluster's number.")]


@clusters.command("list")
def list_clusters(context: Context, as_json: options.Json = False) -> None:
    """List every cluster and signal as it last stood."""
    columns = ("id", "kind", "registry", "subgroup", "state", "conclusion", "description")

    def summarise(document: Document) -> None:
        rows = ([_as_listed(cluster)[name] for name in columns] for cluster in document["clusters"])
        print_table([name.capitalize() for name in columns], rows)

    emit(monitor.clusters_list(workspace=context.obj), as_json, summarise)


@clusters.command()
def show(context: Context, cluster: Id, as_json: options.Json = False) -> None:
    """Show a cluster's history and conclusions."""
    emit(monitor.clusters_show(cluster, workspace=context.obj), as_json, _summarise)


@clusters.command()
def record(
    context: Context,
    cluster: Id,
    conclusion: Annotated[
        str, Option(help="concern, confirmed, explained, prenatal-detection, data-error or not-investigated.")
    ],
    note: Annotated[str, Option(help="What was found.")] = "",
    by: Annotated[str | None, Option(help="Who concludes.", show_default="your account")] = None,
    as_json: options.Json = False,
) -> None:
    """Record a conclusion. The cluster then leaves the front page until it gains a case."""
    emit(
        monitor.clusters_record(cluster, conclusion, note=note, by=by, workspace=context.obj),
        as_json,
        _summarise,
    )


def _summarise(cluster: Document) -> None:
    where = cluster["registry"] or "several registries"
    print(f"Cluster {cluster['id']}: {cluster['subgroup']} in {where} ({cluster['kind']} round)")
    for seen in cluster["sightings"]:
        found = f": {seen['description']}" if seen["position"] is not None else ""
        print(f"  Run {seen['run']}, for {seen['year']}, {seen['state']}{found}")
    for assessment in cluster["assessments"]:
        print(
            f"  Concluded by {assessment['by']} on {assessment['at'][:10]}: {assessment['conclusion']}. "
            f"{assessment['note']}"
        )


def _as_listed(cluster: Document) -> Document:
    kind = f"{cluster['kind']} signal" if cluster["signal"] else cluster["kind"]
    state = "found only while the clock was ahead" if cluster["standing"] == "early" else cluster["state"]
    return {**cluster, "kind": kind, "state": state, "registry": cluster["registry"] or "several"}
