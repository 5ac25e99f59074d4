"""These are `monitor import reference` and `monitor reference`."""

from typing import Annotated

from typer import Context, Option

import monitor
from monitor import wording
from monitor.cli import options
from monitor.cli.groups import subgroup
from monitor.cli.imports import File, imports
from monitor.cli.output import emit, print_table
from monitor.documents import Document
from monitor.errors import InputError

reference = subgroup("reference", "The table of counts that the annual report compares with.")

Name = Annotated[str | None, Option(help="What reports call it.")]


@imports.command("reference")
def import_reference(context: Context, file: File, name: Name = None, as_json: options.Json = False) -> None:
    """Counts for the annual report to compare with: subgroup, years, cases and births."""
    emit(monitor.import_reference(file, name=name, workspace=context.obj), as_json, _summarise)


@reference.command()
def show(context: Context, as_json: options.Json = False) -> None:
    """Say what the reference holds, and how its names are matched."""
    emit(monitor.reference_show(workspace=context.obj), as_json, _summarise)


@reference.command("set")
def change(
    context: Context,
    matches: Annotated[
        list[str] | None,
        Option(
            "--match",
            metavar="NAME=KEY",
            help="The subgroup that a name stands for; may be repeated. NAME=none leaves it out, "
            "and NAME= forgets its match.",
        ),
    ] = None,
    name: Name = None,
    registries: Annotated[
        list[str] | None, Option("--registry", help="Use this one of its registries; may be repeated.")
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Match its names to subgroups, rename it, or choose among its registries."""
    pairs = [match.rpartition("=") for match in matches or ()]
    if not all(theirs.strip() for theirs, _sign, _key in pairs):
        raise InputError('Write --match as NAME=KEY, such as "Hydrocephalus=hydrocephaly".')
    document = monitor.reference_set(
        match={theirs.strip(): key.strip() for theirs, _sign, key in pairs},
        name=name,
        registries=registries or (),
        workspace=context.obj,
    )
    emit(document, as_json, _summarise)


@reference.command()
def remove(context: Context, as_json: options.Json = False) -> None:
    """Remove the reference, but remember how its names were matched."""
    emit(monitor.reference_remove(workspace=context.obj), as_json, _summarise)


def _summarise(document: Document) -> None:
    from monitor.sentences.annual_report import year_ranges
    from monitor.surveillance.reference.sources import HOW_TO_MATCH

    if document["name"] is None:
        print("The workspace keeps no reference. `monitor import reference FILE` imports one.")
    else:
        subgroups = wording.count(len(document["subgroups"]), "subgroup")
        print(f"{document['name']} has counts of {subgroups}, for {year_ranges(document['years'])}.")
    for note in (*document["reading_notes"], *document["notes"]):
        print(note)
    if document["matches"]:
        print_table(["Name", "Matched to"], document["matches"].items())
    if unmatched := [each for each in document["names"] if each["subgroup"] is None]:
        rows = [(each["name"], ", ".join(each["similar"])) for each in unmatched]
        print_table(["Not matched", "Similar keys"], rows)
        print(HOW_TO_MATCH)
