"""`monitor enquiry`."""

from pathlib import Path
from typing import Annotated

from typer import Context, Option

import monitor
from monitor import wording
from monitor.cli import area_options, options
from monitor.cli.groups import app
from monitor.cli.output import emit, progress
from monitor.documents import Document


@app.command()
def enquiry(
    context: Context,
    registry: Annotated[str, Option(help="The registry.")],
    subgroup: Annotated[str, Option(help="The subgroup's key.")],
    areas: Annotated[
        list[str] | None, Option("--area", help="An area's id or name; may be repeated.")
    ] = None,
    source: Annotated[str | None, Option(help="The name of an imported source.")] = None,
    place: Annotated[str | None, Option(metavar="X,Y", help="A point, in the areas' coordinates.")] = None,
    rings: area_options.Rings = None,
    year: options.Year = None,
    html: Annotated[Path | None, Option(help="Where to write the report.", show_default="in output/")] = None,
    seed: options.SeedOrAsSet = None,
    jobs: options.Jobs = None,
    as_json: options.Json = False,
) -> None:
    """Answer "is there an excess here?" for some areas, a source or a place."""
    with progress() as report:
        document = monitor.enquiry(
            registry=registry,
            subgroup=subgroup,
            areas=areas or (),
            source=source,
            place=place,
            rings=area_options.radii(rings),
            year=year,
            html=html,
            seed=seed,
            jobs=jobs,
            workspace=context.obj,
            progress=report,
        )
    emit(document, as_json, _summarise)


def _summarise(document: Document) -> None:
    first, last = document["years"]
    print(f"{document['name']} {document['where']}, births of {first}-{last}")
    if found := document["areas"]:
        cases, expected = wording.count(found["observed"], "case"), wording.number(found["expected"])
        print(f"{cases}, where {expected} were expected ({wording.p_is(found['p_value'])}).")
    else:
        print(
            f"Do cases lie nearer than births do? {wording.p_is(document['focused']['bithell']['p_value'])}"
        )
    if document["coding_note"]:
        print(f"Coding, in the whole registry. {document['coding_note']}")
    if document["unplaced_ids"]:
        print(f"{wording.count(len(document['unplaced_ids']), 'case')} could not be placed: see the report.")
    print(f"Report: {document['report']}")
