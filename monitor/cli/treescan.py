"""`monitor treescan`."""

from pathlib import Path
from typing import Annotated

from typer import Argument

import monitor
from monitor.cli import options
from monitor.cli.groups import app
from monitor.cli.output import emit, progress
from monitor.cli.scan_output import print_scan
from monitor.documents import Document


@app.command()
def treescan(
    parameters: Annotated[Path, Argument(metavar="FILE.prm", help="TreeScan's parameter file.")],
    out: options.BesideParameters = None,
    replicates: options.FileReplicates = None,
    seed: options.FileSeed = None,
    jobs: options.Jobs = None,
    cluster: options.Cluster = None,
    as_json: options.Json = False,
) -> None:
    """Run an existing TreeScan analysis from its own files."""
    with progress() as report:
        document = monitor.treescan(
            parameters=parameters,
            out=out,
            replicates=replicates,
            seed=seed,
            jobs=jobs,
            cluster=cluster,
            progress=report,
        )
    emit(document, as_json, _summarise)


def _summarise(document: Document) -> None:
    print_scan(document["cuts"], _place)
    print(f"Results: {', '.join(document['files'].values())}")


def _place(cut: Document) -> dict[str, str]:
    if cut["window"] is None:
        return {"node": cut["node"]}
    return {"node": cut["node"], "window": " to ".join(map(str, cut["window"]))}
