"""`monitor run`, `rerun`, `runs` and `report`."""

from collections.abc import Sequence
from typing import Annotated

import typer
from typer import Argument, Context, Option

import monitor
from monitor import wording
from monitor.cli import options
from monitor.cli.groups import app, subgroup
from monitor.cli.output import emit, print_table, progress
from monitor.documents import Document
from monitor.errors import InputError
from monitor.reporting.rounds import summary
from monitor.results.quality import HEAPED_DATES

run = subgroup("run", "Run a round and write its report.")
runs = subgroup("runs", "Past runs.")

Run = Annotated[str, Argument(metavar="RUN", help="A run's number.")]
_ROWS_SHOWN = 30


def _add_round(kind: str, description: str) -> None:
    @run.command(kind, help=description)
    def command(
        context: Context,
        year: options.Year = None,
        registries: options.Registries = None,
        subgroups: Annotated[
            list[str] | None, Option("--subgroup", help="Only this subgroup; may be repeated.")
        ] = None,
        seed: Annotated[int | None, Option(help="Seed of the random numbers.", show_default="as set")] = None,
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
    emit(monitor.runs_show(number, workspace=context.obj), as_json, _summarise_round)


@runs.command()
def diff(context: Context, first: Run, second: Run, as_json: options.Json = False) -> None:
    """Tell what changed between two runs: settings, cases, births and clusters."""
    emit(monitor.runs_diff(first, second, workspace=context.obj), as_json, _summarise_differences)


def _emit_round(document: Document, as_json: bool) -> None:
    emit(document, as_json, _summarise_round)
    if document["error"]:
        raise typer.Exit(1)


def _summarise_round(document: Document) -> None:
    print(f"Run {document['run']}: {document['kind']} round for {document['year']}, {document['status']}.")
    if document["exploratory"]:
        print("EXPLORATORY: settings chosen after seeing the data make p-values too small.")
    if document["status"] != "complete":
        print(document["error"] or "It has no results yet.")
        return
    for registry in document["registries"]:
        first, *others = _registry_lines(registry)
        print(f"  {registry['registry']}: {first}")
        for line in others:
            print(f"    {line}")
    if summary.was_searched(document):
        _summarise_clusters(document)
    else:
        print(summary.NOTHING_SCANNED)
    if document.get("differences"):
        _summarise_differences(document["differences"])
    print(f"Report: {document['report']}")


def _registry_lines(registry: Document) -> list[str]:
    subgroups = registry["subgroups"]
    scanned = sum(subgroup["status"] == "scanned" for subgroup in subgroups)
    outcome = registry["reason"] or f"{wording.count(scanned, 'subgroup')} scanned."
    if blocked := sum(subgroup["status"] == "incomplete-dates" for subgroup in subgroups):
        outcome += f" {blocked} more must wait for a birth date to be completed."
    if others := summary.not_scanned(subgroups):
        outcome += f" Not scanned: {others}."
    if (joint := registry.get("joint_scan")) and joint["nodes"]:
        outcome += f" The joint scan searched {wording.count(joint['cases'], 'case')} by month."
    lines = [outcome, *summary.coding_sentences(subgroups)]
    for check in (registry.get("quality") or {}).get("checks", ()):
        if check["key"] == HEAPED_DATES and check["count"]:
            lines.append(f"{check['title']}: {check['advice']}")
    return lines


def _summarise_clusters(document: Document) -> None:
    found = document["needing_attention"]
    print(f"{wording.count(len(found), 'cluster needs', 'clusters need')} a look{':' if found else '.'}")
    for cluster in found[:_ROWS_SHOWN]:
        facts = f"tier {cluster['tier']}, {wording.p_is(cluster['p_value'])}"
        if cluster["p_value_joint"] is not None:
            facts += f", joint {wording.p_is(cluster['p_value_joint'])}"
        if cluster["births_adjusted"]:
            facts += ", births-adjusted"
        if cluster["id"]:
            facts += f"; cluster {cluster['id']}"
        print(f"  {cluster['registry']}, {cluster['subgroup']}: {cluster['description']} ({facts})")
        if cluster["area_names"]:
            print(f"    In {wording.listed(cluster['area_names'], 5)}.")
    if signals := [signal for signal in document["signals"] if signal["needs_attention"]]:
        print(f"{wording.count(len(signals), 'signal')} from methods beyond the protocol:")
    for signal in signals[:_ROWS_SHOWN]:
        facts = f"{signal['kind']}, tier {signal['tier']}, {wording.p_is(signal['p_value'])}"
        if signal["id"]:
            facts += f"; signal {signal['id']}"
        print(
            f"  {wording.listed(signal['registries'], 3)}, {signal['name']}: "
            f"{signal['description']} ({facts})"
        )
    by_chance = wording.about(document["alarms_expected_by_chance"])
    print(f"Tests: {document['tests']:,}. Alarms: {document['alarms']}. Expected by chance: {by_chance}.")


def _summarise_differences(differences: Document) -> None:
    first, second = differences["runs"]
    verdict = "are identical to" if differences["identical"] else "differ from"
    print(f"The results of run {second} {verdict} those of run {first}.")
    tables: dict[tuple[str, ...], list[Sequence[object]]] = {
        ("Setting or births", "Before", "After"): [
            (change["name"], change["before"], change["after"])
            for change in differences["settings"] + differences["births"]
        ],
        ("Import between them", "From", "Added", "Changed"): [
            [made[name] for name in ("kind", "source", "added", "updated")] for made in differences["imports"]
        ],
        ("Registry", "Case", "Change"): [
            (case["registry"], case["numloc"], f"{case['change']} {', '.join(case['columns'])}")
            for case in differences["cases"]
        ],
        ("Registry", "Subgroup", "Before", "After"): [
            (
                c["registry"],
                c["subgroup"],
                *(f"{c[when]['cases']}, {c[when]['status']}" for when in ("before", "after")),
            )
            for c in differences["subgroups"]
        ],
        ("Registry", "Subgroup", "Cluster", "Before", "After"): [
            [cluster[name] for name in ("registry", "subgroup", "change", "before", "after")]
            for cluster in differences["clusters"]
            if not differences["identical"]
        ],
    }
    for headings, rows in tables.items():
        if rows:
            print()
            print_table(headings, rows[:_ROWS_SHOWN])
        if len(rows) > _ROWS_SHOWN:
            print(f"...and {len(rows) - _ROWS_SHOWN:,} more, which --json lists.")
