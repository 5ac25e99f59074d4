"""`monitor investigations`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Context, Option

import monitor
from monitor import wording
from monitor.cli import options
from monitor.cli.groups import subgroup
from monitor.cli.output import emit, print_table
from monitor.documents import Document

investigations = subgroup(
    "investigations", "One investigation for each event, from its alarm to its conclusion."
)

Id = Annotated[str, Argument(metavar="ID", help="An investigation's number.")]
By = Annotated[str | None, Option(help="Who does this.", show_default="your account")]


@investigations.command("list")
def list_investigations(context: Context, as_json: options.Json = False) -> None:
    """List every investigation, the most urgent first."""

    def summarise(document: Document) -> None:
        columns = ("id", "name", "state", "tier", "cases", "owner", "conclusion")
        rows = ([each[name] for name in columns] for each in document["investigations"])
        print_table([name.capitalize() for name in columns], rows)

    emit(monitor.investigations_list(workspace=context.obj), as_json, summarise)


@investigations.command()
def show(context: Context, investigation: Id, as_json: options.Json = False) -> None:
    """Show an investigation's evidence, notes and conclusion."""
    emit(monitor.investigations_show(investigation, workspace=context.obj), as_json, _summarise)


@investigations.command()
def record(
    context: Context,
    investigation: Id,
    conclusion: Annotated[
        str | None,
        Option(help="concern, confirmed, explained, prenatal-detection, data-error or not-investigated."),
    ] = None,
    note: Annotated[str, Option(help="What was found. Name no patient.")] = "",
    owner: Annotated[str | None, Option(help="Who looks after it.")] = None,
    name: Annotated[str | None, Option(help="A name of your own for it.")] = None,
    for_document: Annotated[
        bool, Option("--for-document", help="Put the note in the document that is sent out.")
    ] = False,
    by: By = None,
    as_json: options.Json = False,
) -> None:
    """Record a note, a conclusion, an owner or a name."""
    document = monitor.investigations_record(
        investigation,
        conclusion=conclusion,
        note=note,
        owner=owner,
        name=name,
        for_document=for_document,
        by=by,
        workspace=context.obj,
    )
    emit(document, as_json, _summarise)


@investigations.command()
def mark(
    context: Context,
    investigation: Id,
    registry: Annotated[str, Argument(help="The case's registry.")],
    numloc: Annotated[str, Argument(help="The case's number.")],
    mark: Annotated[str, Argument(help="verified, wrong-diagnosis, duplicate or none.")],
    by: By = None,
    as_json: options.Json = False,
) -> None:
    """Mark one of its cases as checked."""
    document = monitor.investigations_mark(
        investigation, registry, numloc, mark, by=by, workspace=context.obj
    )
    emit(document, as_json, _summarise)


@investigations.command("open")
def open_investigation(
    context: Context,
    registry: Annotated[str, Option(help="The cases' registry.")],
    more_cases: Annotated[
        list[str] | None, Argument(metavar="[NUMLOC]...", help="Further numbers after --case.")
    ] = None,
    case: Annotated[list[str] | None, Option(metavar="NUMLOC", help="A case's number.")] = None,
    subgroup: Annotated[str | None, Option(help="A subgroup's key, in place of numbers.")] = None,
    first_date: Annotated[
        str | None, Option("--from", metavar="DATE", help="The first day of birth.")
    ] = None,
    last_date: Annotated[str | None, Option("--to", metavar="DATE", help="The last day of birth.")] = None,
    name: Annotated[str | None, Option(help="A name of your own for it.")] = None,
    by: By = None,
    as_json: options.Json = False,
) -> None:
    """Open an investigation by hand: of some cases, or of a subgroup between two dates."""
    document = monitor.investigations_open(
        registry,
        numlocs=[*(case or []), *(more_cases or [])],
        subgroup=subgroup,
        first_date=first_date,
        last_date=last_date,
        name=name,
        by=by,
        workspace=context.obj,
    )
    emit(document, as_json, _summarise)


@investigations.command()
def merge(
    context: Context,
    investigation: Id,
    other: Annotated[str, Argument(metavar="ID", help="This one becomes part of the first.")],
    by: By = None,
    as_json: options.Json = False,
) -> None:
    """Make two investigations one."""
    emit(
        monitor.investigations_merge(investigation, other, by=by, workspace=context.obj), as_json, _summarise
    )


@investigations.command()
def split(
    context: Context,
    investigation: Id,
    findings: Annotated[list[str], Argument(help="The numbers of the clusters and signals to move.")],
    by: By = None,
    as_json: options.Json = False,
) -> None:
    """Move some of its clusters and signals to a new investigation."""
    document = monitor.investigations_split(investigation, findings, by=by, workspace=context.obj)
    emit(document, as_json, _summarise)


@investigations.command()
def report(
    context: Context,
    investigation: Id,
    out: Annotated[Path, Option(metavar="FILE", help="A .docx file for Word, or a .html page to print.")],
    as_json: options.Json = False,
) -> None:
    """Write the document to send. It has nothing about one child."""

    def summarise(document: Document) -> None:
        print(f"Wrote {document['file']}, with {wording.count(document['notes'], 'note')} marked for it.")
        if document["notes_left_out"]:
            print(f"Left out: {wording.count(document['notes_left_out'], 'note')} with a case's number.")

    emit(monitor.investigations_report(investigation, out, workspace=context.obj), as_json, summarise)


def _summarise(shown: Document) -> None:
    from monitor.results.evidence import OUTCOMES
    from monitor.results.investigations import LAPSES

    print(f"Investigation {shown['id']}: {shown['name']}")
    owner = f" Its owner is {shown['owner']}." if shown["owner"] else ""
    cases = wording.count(shown["cases"], "case")
    print(f"It is {shown['state']}, in tier {shown['tier']}, and has {cases}.{owner}")
    if shown["lapse"]:
        print(LAPSES[shown["lapse"]])
    if shown["new_cases"]:
        print(f"It has gained {wording.count(shown['new_cases'], 'case')} since its conclusion.")
    if shown["cases_after_list_change"]:
        cases = wording.count(shown["cases_after_list_change"], "case")
        print(f"The code list has changed, and it now has {cases} that its conclusion does not cover.")
    for each in shown["evidence"]:
        where = each["registry"] or "several registries"
        label = f"{'Signal' if each['signal'] else 'Cluster'} {each['id']}"
        print(f"  {label}, {each['name']} in {where} ({each['kind']} round): {each['description']}.")
        if each["last_outcome"] not in (None, "found"):
            said = filter(None, [f"{OUTCOMES[each['last_outcome']]}.", each["reason"]])
            print(f"    Run {each['last_run']}: {' '.join(said)}")
    for entry in shown["entries"]:
        other = entry["other"] and f"investigation {entry['other']}"
        words = " ".join(
            filter(None, [entry["conclusion"] and f"{entry['conclusion']}.", entry["text"], other])
        )
        print(f"  {entry['kind'].capitalize()}, by {entry['by'] or 'a round'} on {entry['at'][:10]}: {words}")
