"""`monitor treescan`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import monitor
from monitor.cli import options
from monitor.cli.groups import app
from monitor.cli.output import call
from monitor.cli.scan_output import print_scan
from monitor.documents import Document

_AS_IN_FILE = "as in the .prm"


@app.command()
def treescan(
    parameters: Annotated[Path, Argument(metavar="FILE.prm", help="TreeScan's parameter file.")],
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Folder for the results.", show_default="beside the .prm")
    ] = None,
    replicates: Annotated[
        int | None, Option(help="Monte Carlo replicates.", show_default=_AS_IN_FILE)
    ] = None,
    seed: Annotated[int | None, Option(help="Seed of the random numbers.", show_default=_AS_IN_FILE)] = None,
    jobs: options.Jobs = None,
    cluster: options.Cluster = None,
    as_json: options.Json = False,
) -> None:
    """Run an existing TreeScan analysis from its own files."""
    call(monitor.treescan, _summarise, locals())


def _summarise(document: Document) -> None:
    print_scan(document["cuts"], _place)
    print(f"Results: {', '.join(document['files'].values())}")


def _place(cut: Document) -> dict[str, str]:
    if cut["window"] is None:
        return {"node": cut["node"]}
    return {"node": cut["node"], "window": " to ".join(map(str, cut["window"]))}
