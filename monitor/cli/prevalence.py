"""`monitor prevalence`."""

from pathlib import Path
from typing import Annotated

from typer import Context, Option

import monitor
from monitor import wording
from monitor.cli import options
from monitor.cli.groups import app
from monitor.cli.output import emit, print_table
from monitor.documents import Document

_ROWS_SHOWN = 200


@app.command()
def prevalence(
    context: Context,
    registries: options.Registries = None,
    subgroups: options.Subgroups = None,
    first_year: Annotated[int | None, Option("--from", help="The first birth year.")] = None,
    last_year: Annotated[int | None, Option("--to", help="The last birth year.")] = None,
    by: Annotated[
        list[str] | None, Option(metavar="year|outcome|age|registry", help="A breakdown; may be repeated.")
    ] = None,
    suppress: Annotated[bool, Option("--suppress", help="Hide small counts and round the rest.")] = False,
    out: Annotated[Path | None, Option(metavar="FILE", help="Also write a workbook (.xlsx) or CSV.")] = None,
    html: options.Html = None,
    as_json: options.Json = False,
) -> None:
    """Cases per 10,000 births, with and without genetic cases."""
    document = monitor.prevalence(
        workspace=context.obj,
        registries=registries or (),
        subgroups=subgroups or (),
        first_year=first_year,
        last_year=last_year,
        by=by or (),
        suppress=suppress,
        out=out,
        html=html,
    )
    emit(document, as_json, _summarise)


def _summarise(document: Document) -> None:
    def figures(row: Document, found: Document) -> list[str]:
        if found["per_10000"] is None:
            hidden = row["suppressed"] and found["cases"] is None
            return ["suppressed" if hidden else wording.number(found["cases"]), "–"]
        rate, lower, upper = (wording.ratio(found[name]) for name in ("per_10000", "lower", "upper"))
        return [wording.number(found["cases"]), f"{rate} ({lower} to {upper})"]

    first, last = document["first_year"], document["last_year"]
    labels, rows = ["name", *document["by"]], document["rows"]
    print(f"{wording.listed(document['registries'])}: births of {first}-{last}")
    print_table(
        ["subgroup", *document["by"], "births", "cases", "per 10,000", "not genetic", "per 10,000", "note"],
        (
            [
                *(row[label] for label in labels),
                wording.number(row["births"]),
                *figures(row, row),
                *figures(row, row["without_genetic"]),
                row["note"],
            ]
            for row in rows[:_ROWS_SHOWN]
        ),
    )
    if len(rows) > _ROWS_SHOWN:
        print(f"...and {len(rows) - _ROWS_SHOWN:,} more, which --out and --json give.")
    if document["file"]:
        print(f"Written to {document['file']}")
