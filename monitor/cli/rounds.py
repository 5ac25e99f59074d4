"""`monitor run`, `rerun`, `runs` and `report`."""

from typing import Annotated

import typer
from typer import Argument, Context, Option

import monitor
from monitor.cli import options
from monitor.cli.groups import app, subgroup
from monitor.cli.output import emit, print_table, progress
from monitor.cli.round_output import summarise_differences, summarise_round
from monitor.documents import Document
from monitor.errors import InputError

run = subgroup("run", "Run a round and write its report.")
runs = subgroup("runs", "Past runs.")

Run = Annotated[str, Argument(metavar="RUN", help="A run's number.")]


def _add_round(kind: str, description: str) -> None:
    @run.command(kind, help=description)
    def command(
        context: Context,
        year: options.Year = None,
        registries: options.Registries = None,
        subgroups: options.Subgroups = None,
        seed: options.SeedOrAsSet = None,
        jobs: options.Jobs = None,
        cluster: options.Cluster = None,
        as_json: options.Json = False,
    ) -> None:
        with progress() as report:
            document = getattr(monitor, f"run_{kind}")(
                workspace=context.obj,
                year=year,
                registries=registries or (),
                subgroups=subgroups or (),
                seed=seed,
                jobs=jobs,
                cluster=cluster,
                progress=report,
            )
        _emit_round(document, as_json)


_add_round("annual", "Scan each registry and subgroup in time, with trends and data checks.")
_add_round("spatial", "Scan each registry and subgroup on its map.")


@run.command()
def monthly(
    context: Context,
    as_of: Annotated[
        str | None,
        Option(metavar="DATE", help="Replay this day, such as 2016-01-01.", show_default="today"),
    ] = None,
    registries: options.Registries = None,
    jobs: options.Jobs = None,
    cluster: options.Cluster = None,
    as_json: options.Json = False,
) -> None:
    """Look for an early warning in the last twelve months of births."""
    with progress() as report:
        document = monitor.run_monthly(
            workspace=context.obj,
            as_of=as_of,
            registries=registries or (),
            jobs=jobs,
            cluster=cluster,
            progress=report,
        )
    _emit_round(document, as_json)


@app.command()
def rerun(
    context: Context,
    number: Run,
    current_data: Annotated[bool, Option("--current-data", help="Use the data as they are now.")] = False,
    changes: Annotated[
        list[str] | None,
        Option("--set", metavar="KEY=VALUE", help="Alter a setting, which makes the run exploratory."),
    ] = None,
    jobs: options.Jobs = None,
    cluster: options.Cluster = None,
    as_json: options.Json = False,
) -> None:
    """Repeat a run from the data, settings and code lists that it had, and say whether it is identical."""
    if not all("=" in change for change in changes or ()):
        raise InputError("--set needs KEY=VALUE, such as --set annual.alpha=0.01.")
    settings = {key.strip(): value for key, _, value in (change.partition("=") for change in changes or ())}
    with progress() as report:
        document = monitor.rerun(
            number,
            workspace=context.obj,
            current_data=current_data,
            settings=settings,
            jobs=jobs,
            cluster=cluster,
            progress=report,
        )
    _emit_round(document, as_json)


@app.command()
def report(
    context: Context,
    number: Run,
    public: Annotated[
        bool, Option("--public", help="With nothing in it that could identify a case.")
    ] = False,
    as_json: options.Json = False,
) -> None:
    """Draw a run's report again, with the latest conclusions."""
    document = monitor.report(number, workspace=context.obj, public=public)
    emit(document, as_json, lambda drawn: print(f"Report: {drawn['report']}"))


@runs.command("list")
def list_runs(context: Context, as_json: options.Json = False) -> None:
    """List every run."""

    def row(listed: Document) -> list[object]:
        notes = [mark for mark in ("scheduled", "exploratory") if listed[mark]]
        if listed["rerun_of"]:
            notes.append(f"rerun of {listed['rerun_of']}")
        notes.append(listed["error"])
        facts = [listed[name] for name in ("run", "kind", "year", "status")]
        return [*facts, listed["started_at"][:16].replace("T", " "), "; ".join(filter(None, notes))]

    def summarise(document: Document) -> None:
        print_table(["Run", "Kind", "Year", "Status", "Started (UTC)", "Notes"], map(row, document["runs"]))

    emit(monitor.runs_list(workspace=context.obj), as_json, summarise)


@runs.command()
def show(context: Context, number: Run, as_json: options.Json = False) -> None:
    """Show what a run found."""
    emit(monitor.runs_show(number, workspace=context.obj), as_json, summarise_round)


@runs.command()
def diff(context: Context, first: Run, second: Run, as_json: options.Json = False) -> None:
    """Tell what changed between two runs: settings, cases, births and clusters."""
    emit(monitor.runs_diff(first, second, workspace=context.obj), as_json, summarise_differences)


def _emit_round(document: Document, as_json: bool) -> None:
    emit(document, as_json, summarise_round)
    if document["error"]:
        raise typer.Exit(1)
