"""`monitor import`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Context, Exit, Option

import monitor
from monitor.cli import options
from monitor.cli.groups import subgroup
from monitor.cli.import_summary import print_import_summary
from monitor.cli.output import emit
from monitor.documents import Document

imports = subgroup("import", "Bring files into the workspace: all of them, or nothing.")

File = Annotated[Path, Argument()]
Files = Annotated[list[Path], Argument(metavar="FILE...", help="Several files are one import.")]
Layout = Annotated[
    str | None,
    Option(
        metavar="NAME|FILE",
        help="How the file's columns become monitor's.",
        show_default="as set, or eurocat",
    ),
]
Sheets = Annotated[
    list[str] | None, Option("--sheet", metavar="NAME", help="The workbook's sheet, or all; may be repeated.")
]
Registry = Annotated[str | None, Option(help="The registry, if the file has no centre column.")]
Replace = Annotated[bool, Option("--replace", help="Retire what these registries have and the file lacks.")]
# Scripts may give every import the same options, though maps have no dates.
NoDates = Annotated[str | None, Option("--date-order", hidden=True)]


def _counts(document: Document) -> str:
    shown = ["added", "updated", "unchanged"]
    if document["retired"]:
        shown.append("retired")
    return ", ".join(f"{document[name]:,} {name}" for name in shown)


def _summarise(document: Document) -> None:
    dry_run = " This was a dry run: nothing was saved." if document["dry_run"] else ""
    print(f"{_counts(document)}.{dry_run}")
    print_import_summary(document["account"])


@imports.command()
def cases(
    context: Context,
    file: Files,
    layout: Layout = None,
    registry: Registry = None,
    sheet: Sheets = None,
    replace: Annotated[
        bool,
        Option("--replace", help="Accept rows that are other babies than the stored cases of their numbers."),
    ] = False,
    dry_run: options.DryRun = False,
    date_order: options.DateOrder = None,
    as_json: options.Json = False,
) -> None:
    """Cases: centre, numloc, birth_date, diagnoses, and any other columns."""
    document = monitor.import_cases(
        file,
        workspace=context.obj,
        layout=layout,
        registry=registry,
        sheet=sheet,
        replace=replace,
        dry_run=dry_run,
        date_order=date_order,
    )
    emit(document, as_json, _summarise)


def _add_births(name: str, description: str) -> None:
    @imports.command(name, help=description)
    def command(
        context: Context,
        file: Files,
        layout: Layout = None,
        registry: Registry = None,
        sheet: Sheets = None,
        replace: Replace = False,
        dry_run: options.DryRun = False,
        date_order: options.DateOrder = None,
        as_json: options.Json = False,
    ) -> None:
        function = monitor.import_births if name == "births" else monitor.import_area_births
        document = function(
            file,
            workspace=context.obj,
            layout=layout,
            registry=registry,
            sheet=sheet,
            replace=replace,
            dry_run=dry_run,
            date_order=date_order,
        )
        emit(document, as_json, _summarise)


_add_births("births", "Births: centre, year, live, still, total; or a row for every birth.")
_add_births("area-births", "Births by area: centre, id, year, total; or a row for every birth.")


def _add_map_table(name: str, description: str) -> None:
    @imports.command(name, help=description)
    def command(
        context: Context,
        file: File,
        layout: Annotated[
            str | None, Option(metavar="NAME|FILE", help="How its columns become monitor's.")
        ] = None,
        registry: Registry = None,
        sheet: Sheets = None,
        replace: Replace = False,
        dry_run: options.DryRun = False,
        _: NoDates = None,
        as_json: options.Json = False,
    ) -> None:
        function = monitor.import_areas if name == "areas" else monitor.import_sources
        document = function(
            file,
            workspace=context.obj,
            layout=layout,
            registry=registry,
            sheet=sheet,
            replace=replace,
            dry_run=dry_run,
        )
        emit(document, as_json, _summarise)


_add_map_table("areas", "Areas: id, name, and x, y or lon, lat.")
_add_map_table("sources", "Possible sources of exposure: name, and x, y or lon, lat.")


@imports.command()
def boundaries(
    context: Context,
    file: File,
    registry: Registry = None,
    id_field: Annotated[str | None, Option(help="The field that holds the area ids.")] = None,
    layer: Annotated[str | None, Option(help="The layer, in a file that has several.")] = None,
    replace: Replace = False,
    dry_run: options.DryRun = False,
    _: NoDates = None,
    as_json: options.Json = False,
) -> None:
    """Areas' boundaries, from GeoJSON, TopoJSON, a GeoPackage or a shapefile."""
    document = monitor.import_boundaries(
        file,
        workspace=context.obj,
        registry=registry,
        id_field=id_field,
        layer=layer,
        replace=replace,
        dry_run=dry_run,
    )
    emit(document, as_json, _summarise)


@imports.command()
def conclusions(
    context: Context, file: File, dry_run: options.DryRun = False, as_json: options.Json = False
) -> None:
    """A report's conclusions.csv, filled in."""
    emit(monitor.import_conclusions(file, workspace=context.obj, dry_run=dry_run), as_json, _summarise)


@imports.command()
def inbox(context: Context, as_json: options.Json = False) -> None:
    """Every file in the inbox, as the scheduler does at each tick."""

    def summarise(document: Document) -> None:
        lines = [f"{done['file']}: {_counts(done)}." for done in document["imported"]]
        for done in document["refused"]:
            verdict = "held for you to check; the reasons" if done["held"] else "refused; its errors"
            lines.append(f"{done['file']}: {verdict} are beside it.")
        lines += [f"{left['file']}: {left['reason']}" for left in document["waiting"] + document["failed"]]
        print("\n".join(lines) or "The inbox is empty.")

    document = monitor.import_inbox(workspace=context.obj)
    emit(document, as_json, summarise)
    if document["failed"]:
        raise Exit(1)
