"""`monitor codes`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Context, Option

import monitor
from monitor import wording
from monitor.cli import options
from monitor.cli.groups import subgroup
from monitor.cli.imports import Layout, Registry
from monitor.cli.output import emit, print_table
from monitor.documents import Document

codes = subgroup("codes", "Check the code lists against a registry's own subgroups.")

_CASES_SHOWN = 12
_SIDES = {"theirs": "only yours", "ours": "only monitor's"}


@codes.command()
def compare(
    context: Context,
    file: Annotated[Path, Argument(help="A case file with a column of 0 and 1 for each subgroup.")],
    layout: Layout = None,
    match: Annotated[
        list[str] | None,
        Option(metavar="COLUMN=SUBGROUP", help="A column's subgroup, or a blank for none; may be repeated."),
    ] = None,
    registry: Registry = None,
    sheet: Annotated[str | None, Option(metavar="NAME", help="The workbook's sheet.")] = None,
    date_order: options.DateOrder = None,
    out: Annotated[Path | None, Option(metavar="LIST.csv", help="Write the corrected list.")] = None,
    as_json: options.Json = False,
) -> None:
    """Find the cases that your software and monitor count differently, and the codes responsible."""
    document = monitor.codes_compare(
        file,
        workspace=context.obj,
        layout=layout,
        match=match or (),
        registry=registry,
        sheet=sheet,
        date_order=date_order,
        out=out,
    )
    emit(document, as_json, _summarise)


def _summarise(document: Document) -> None:
    print(document["summary"])
    for each in document["subgroups"]:
        if each["reasons"]:
            _print_differences(each)
    if document["corrections"]:
        print("\nThe corrected list differs in these codes:")
        print_table(
            ["Subgroup", "Added", "Removed"],
            ([c["name"], " ".join(c["added"]), " ".join(c["removed"])] for c in document["corrections"]),
        )
    if document["unmatched_columns"]:
        print("\nThese columns match no subgroup. Match any that should with --match COLUMN=SUBGROUP.")
        print_table(
            ["Column", "Cases flagged", "Has much the same cases as"],
            ([c["column"], c["flagged"], c["resembles"]] for c in document["unmatched_columns"]),
        )
    if others := document["other_columns"]:
        print(f"\nThese columns hold something other than flags: {', '.join(others)}.")
    if missing := document["subgroups_without_column"]:
        print(f"\nThese subgroups have no column: {', '.join(missing)}.")
    if document["file"]:
        print(f"\nWritten to {document['file']}.")
        print("To use it, name it as `subgroups` under [codes] in monitor.toml.")


def _print_differences(compared: Document) -> None:
    both = wording.count(compared["both"], "case")
    print(f"\n{compared['name']} (column {compared['column']}): both count {both}.")
    for side, label in _SIDES.items():
        if cases := compared[f"only_{side}"]:
            numbers = wording.listed((case["numloc"] for case in cases), _CASES_SHOWN)
            print(f"  {wording.count(len(cases), 'case')} {label}: {numbers}")
        for reason in (reason for reason in compared["reasons"] if reason["counted_by"] == side):
            named = f" ({' '.join(reason['codes'])})" if reason["codes"] and reason["cause"] != "code" else ""
            print(f"    {wording.count(reason['cases'], 'case')}{named}: {reason['description']}")
