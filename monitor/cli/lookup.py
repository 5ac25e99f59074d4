"""`monitor lookup`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import monitor
from monitor import defaults
from monitor.cli import options
from monitor.cli.groups import subgroup
from monitor.cli.output import emit, print_table, progress
from monitor.documents import Document

lookup = subgroup("lookup", "The table of critical values behind the temporal scan.")


@lookup.command()
def show(
    cases: Annotated[int, Argument(help="Cases in the period.")],
    seed: options.Seed = defaults.SEED,
    jobs: options.Jobs = None,
    as_json: options.Json = False,
) -> None:
    """Print the critical values of ln lambda for a number of cases."""
    with progress() as report:
        document = monitor.lookup_show(cases=cases, seed=seed, jobs=jobs, progress=report)
    emit(document, as_json, _summarise)


def _summarise(document: Document) -> None:
    print(f"Critical ln lambda for {document['cases']:,} cases, from the {document['source']}:")
    excess, deficit = document["critical_log_lambda"], document["critical_log_lambda_deficit"]
    print_table(["p", "excess", "deficit"], [(p, f"{excess[p]:.3f}", f"{deficit[p]:.3f}") for p in excess])


@lookup.command()
def build(
    out: Annotated[Path | None, Option(help="Where to write it.", show_default="the shipped table")] = None,
    cases: Annotated[list[int] | None, Option(help="Only this case count; may be repeated.")] = None,
    replicates: Annotated[int | None, Option(help="Replicates for every count.")] = None,
    seed: options.Seed = defaults.SEED,
    jobs: options.Jobs = None,
    cluster: options.Cluster = None,
    as_json: options.Json = False,
) -> None:
    """Simulate the table afresh. The whole table takes about half an hour of one core."""
    with progress() as report:
        document = monitor.lookup_build(
            out=out,
            cases=cases or (),
            replicates=replicates,
            seed=seed,
            jobs=jobs,
            cluster=cluster,
            progress=report,
        )
    emit(document, as_json, lambda built: print(f"Wrote {built['file']}"))
