"""`monitor import`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Context, Option

import monitor
from monitor.cli import options
from monitor.cli.groups import subgroup
from monitor.cli.output import emit
from monitor.reporting.document import Document

imports = subgroup("import", "Bring a CSV or Excel file into the workspace: all of it, or none.")

File = Annotated[Path, Argument()]
Registry = Annotated[str | None, Option(help="The registry, if the file has no centre column.")]
Replace = Annotated[bool, Option("--replace", help="Retire what these registries have and the file lacks.")]
# Scripts may give every import the same options, though only cases have dates.
NoDates = Annotated[str | None, Option("--date-order", hidden=True)]


def _counts(document: Document) -> str:
    shown = ["added", "updated", "unchanged", *["retired"] * bool(document["retired"])]
    return ", ".join(f"{document[name]:,} {name}" for name in shown)


def _summarise(document: Document) -> None:
    print(f"{_counts(document)}.{' This was a dry run: nothing was saved.' * document['dry_run']}")


@imports.command()
def cases(
    context: Context,
    file: File,
    dry_run: options.DryRun = False,
    date_order: options.DateOrder = None,
    as_json: options.Json = False,
) -> None:
    """Cases: centre, numloc, birth_date, diagnoses, and any other columns."""
    document = monitor.import_cases(file, workspace=context.obj, dry_run=dry_run, date_order=date_order)
    emit(document, as_json, _summarise)


@imports.command()
def births(
    context: Context,
    file: File,
    replace: Replace = False,
    dry_run: options.DryRun = False,
    _: NoDates = None,
    as_json: options.Json = False,
) -> None:
    """Births: centre, year, live, still, total."""
    emit(
        monitor.import_births(file, workspace=context.obj, replace=replace, dry_run=dry_run),
        as_json,
        _summarise,
    )


def _add_map_table(name: str, description: str) -> None:
    @imports.command(name, help=description)
    def command(
        context: Context,
        file: File,
        registry: Registry = None,
        replace: Replace = False,
        dry_run: options.DryRun = False,
        _: NoDates = None,
        as_json: options.Json = False,
    ) -> None:
        function = getattr(monitor, f"import_{name.replace('-', '_')}")
        document = function(file, workspace=context.obj, registry=registry, replace=replace, dry_run=dry_run)
        emit(document, as_json, _summarise)


_add_map_table("areas", "Areas: id, name, and x, y or lon, lat.")
_add_map_table("area-births", "Births by area: centre, id, year, total.")
_add_map_table("sources", "Possible sources of exposure: name, and x, y or lon, lat.")


@imports.command()
def boundaries(
    context: Context,
    file: File,
    registry: Registry = None,
    id_field: Annotated[str | None, Option(help="The field that holds the area ids.")] = None,
    replace: Replace = False,
    dry_run: options.DryRun = False,
    _: NoDates = None,
    as_json: options.Json = False,
) -> None:
    """Areas' boundaries, from GeoJSON or a shapefile."""
    document = monitor.import_boundaries(
        file, workspace=context.obj, registry=registry, id_field=id_field, replace=replace, dry_run=dry_run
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
    """Every file in the inbox, as the scheduler does before a round."""

    def summarise(document: Document) -> None:
        lines = [f"{done['file']}: {_counts(done)}." for done in document["imported"]]
        lines += [f"{done['file']}: refused; its errors are beside it." for done in document["refused"]]
        print("\n".join(lines) or "The inbox is empty.")

    emit(monitor.import_inbox(workspace=context.obj), as_json, summarise)
