"""`monitor satscan`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import monitor
from monitor.cli import area_options as area, options
from monitor.cli.groups import app
from monitor.cli.output import call
from monitor.cli.scan_output import summarise_scan

_AS_IN_FILE = "as in the .prm"


@app.command()
def satscan(
    parameters: Annotated[Path, Argument(metavar="FILE.prm", help="SaTScan's parameter file.")],
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Folder for the results.", show_default="beside the .prm")
    ] = None,
    html: options.Html = None,
    boundaries: area.Boundaries = None,
    id_field: area.IdField = None,
    layer: area.Layer = None,
    geojson: area.GeoJson = None,
    replicates: Annotated[
        int | None, Option(help="Monte Carlo replicates.", show_default=_AS_IN_FILE)
    ] = None,
    seed: Annotated[int | None, Option(help="Seed of the random numbers.", show_default=_AS_IN_FILE)] = None,
    jobs: options.Jobs = None,
    cluster: options.Cluster = None,
    as_json: options.Json = False,
) -> None:
    """Run an existing SaTScan analysis from its own files."""
    call(monitor.satscan, summarise_scan, locals())
