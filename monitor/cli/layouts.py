"""`monitor layout`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Context, Option

import monitor
from monitor.cli import options
from monitor.cli.groups import subgroup
from monitor.cli.output import emit, print_table
from monitor.documents import Document

layout = subgroup("layout", "Layouts, which turn another table's columns and values into monitor's.")


@layout.command()
def draft(
    context: Context,
    file: Annotated[Path, Argument()],
    out: Annotated[Path, Option(metavar="FILE", help="Where to write it.")] = Path("layout.toml"),
    sheet: Annotated[str | None, Option(metavar="NAME", help="The workbook's sheet to look at.")] = None,
    as_json: options.Json = False,
) -> None:
    """Look at a file, and write a commented layout to correct."""

    def summarise(document: Document) -> None:
        print(document["text"])
        for name in document["fitting_layouts"]:
            print(f"The layout {name} fits this file already: try --layout {name}.")
        registry = "" if "centre" in document["columns"] else " --registry NAME"
        print(f"Wrote {document['file']}. Check it, then try:")
        print(
            f'  monitor import {document["content"]} "{file}" --layout "{document["file"]}"{registry} '
            "--dry-run"
        )

    emit(monitor.layout_draft(file, out=out, sheet=sheet, workspace=context.obj), as_json, summarise)


@layout.command("list")
def list_layouts(context: Context, as_json: options.Json = False) -> None:
    """List the layouts that can be given by name."""

    def summarise(document: Document) -> None:
        rows = [(found["name"], found["description"]) for found in document["layouts"]]
        print_table(["Layout", "Reads"], rows)

    emit(monitor.layout_list(workspace=context.obj), as_json, summarise)
