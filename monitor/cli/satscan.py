"""`monitor satscan`."""

from pathlib import Path
from typing import Annotated

from typer import Argument

import monitor
from monitor import wording
from monitor.cli import area_options as area, options
from monitor.cli.groups import app
from monitor.cli.output import emit, progress
from monitor.cli.scan_output import AREAS_LISTED, print_scan
from monitor.documents import Document


@app.command()
def satscan(
    parameters: Annotated[Path, Argument(metavar="FILE.prm", help="SaTScan's parameter file.")],
    out: options.BesideParameters = None,
    html: options.Html = None,
    boundaries: area.Boundaries = None,
    id_field: area.IdField = None,
    layer: area.Layer = None,
    geojson: area.GeoJson = None,
    replicates: options.FileReplicates = None,
    seed: options.FileSeed = None,
    jobs: options.Jobs = None,
    cluster: options.Cluster = None,
    as_json: options.Json = False,
) -> None:
    """Run an existing SaTScan analysis from its own files."""
    with progress() as report:
        document = monitor.satscan(
            parameters=parameters,
            out=out,
            html=html,
            boundaries=boundaries,
            id_field=id_field,
            layer=layer,
            geojson=geojson,
            replicates=replicates,
            seed=seed,
            jobs=jobs,
            cluster=cluster,
            progress=report,
        )
    emit(document, as_json, _summarise)


def _summarise(document: Document) -> None:
    field = "time" if document["precision"] == "generic" else "date"

    def describe(cluster: Document) -> dict[str, str]:
        if "first_month" in cluster:
            return {"season": f"{_time_of_year(cluster, 'first')} to {_time_of_year(cluster, 'last')}"}
        areas = "all" if "purely_temporal" in cluster else wording.listed(cluster["areas"], AREAS_LISTED)
        if "gini" in cluster:
            return {"Gini": "yes" if cluster["gini"] else "no", "areas": areas}
        if document["analysis"] == "purely spatial":
            return {"areas": areas}
        return {"dates": f"{cluster[f'first_{field}']} to {cluster[f'last_{field}']}", "areas": areas}

    print_scan(document["clusters"], describe)
    print(f"The full results are in {document['files']['summary']}, with the tables beside it.")


def _time_of_year(cluster: Document, end: str) -> str:
    return f"{cluster.get(f'{end}_day', '')} {wording.MONTH_NAMES[cluster[f'{end}_month'] - 1]}".strip()
