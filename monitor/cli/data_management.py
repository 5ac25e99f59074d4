"""These commands manage the stored data: `monitor cases`, `export` and `db`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Context, Exit, Option

import monitor
from monitor import wording
from monitor.cli import options
from monitor.cli.groups import subgroup
from monitor.cli.output import emit, print_table
from monitor.documents import Document

cases = subgroup("cases", "Show, withdraw or erase a case.")
export = subgroup("export", "Take data out of the workspace.")
db = subgroup("db", "Upgrade the database; back up or restore the workspace.")

Registry = Annotated[str, Argument(metavar="REGISTRY")]
Numloc = Annotated[str, Argument()]
File = Annotated[Path, Argument()]


@cases.command()
def show(context: Context, registry: Registry, numloc: Numloc, as_json: options.Json = False) -> None:
    """Show every version of a case."""

    def summarise(document: Document) -> None:
        records = [_labelled(version) for version in document["versions"]]
        columns = dict.fromkeys(column for record in records for column in record)
        headings = ["Column", *(f"From data version {version['since']}" for version in document["versions"])]
        print_table(headings, ([column, *(record.get(column) for record in records)] for column in columns))
        print("It has been withdrawn." if document["withdrawn"] else "The last version is the current one.")

    emit(monitor.cases_show(registry, numloc, workspace=context.obj), as_json, summarise)


def _labelled(version: Document) -> dict[str, str]:
    from monitor.registry.records import DIAGNOSIS_COLUMN

    record = dict(version["record"])
    for column, value in version["record"].items():
        if column == "residmo":
            record[column] = f"{value} {version['residence_name']}".strip()
        elif DIAGNOSIS_COLUMN.fullmatch(column):
            record[column] = f"{value} {version['code_titles'].get(value, '')}".strip()
    return {**record, "(coding system)": version["code_system"]}


@cases.command()
def withdraw(
    context: Context,
    registry: Registry,
    numlocs: Annotated[list[str], Argument(metavar="NUMLOC...")],
    reason: Annotated[str, Option(help="Why, with no patient details.")] = "",
    as_json: options.Json = False,
) -> None:
    """Leave cases out of later runs, for example duplicates. Past runs keep them."""
    document = monitor.cases_withdraw(registry, numlocs, reason=reason, workspace=context.obj)
    emit(
        document,
        as_json,
        lambda d: print(f"{d['withdrawn']} withdrawn, {d['already_withdrawn']} already so."),
    )


@cases.command()
def erase(
    context: Context,
    registry: Registry,
    numloc: Numloc,
    yes: Annotated[
        bool, Option("--yes", help="Erase it. Without this, only say what would be touched.")
    ] = False,
    as_json: options.Json = False,
) -> None:
    """Erase a case with all its versions, for good."""

    def summarise(document: Document) -> None:
        done, unsearched = document["erased"], document["unsearched"]
        versions = wording.count(document["versions"], "version")
        if document["versions"]:
            print("Erased" if done else "Would erase", versions, "of it.")
        else:
            print("It has already been erased from the database.")
        if document["runs"]:
            print(f"These runs used it, and a rerun of them may differ: {', '.join(document['runs'])}.")
        drawn = [] if document["pending"] else document["reports"] + document["enquiries"]
        holding = [file for file in document["not_erased"] if file not in unsearched]
        for heading, lines in (
            (f"These reports and enquiries {'were' if done else 'would be'} drawn again without it:", drawn),
            ("These hold its id, and are for you to deal with:", holding),
            ("These could not be searched for it, so look yourself:", unsearched),
            ("These words of staff's may name it, and are kept:", document["staff_words"]),
            (
                "NOT FINISHED. Run this again, or leave it to the scheduler, after mending:",
                document["pending"],
            ),
        ):
            if lines:
                print(heading, *lines, sep="\n  ")
        print("Remove it from your own system and files too. Once it is erased, imports pass over its row.")
        if not done:
            print("Nothing was changed. Add --yes to erase it.")

    document = monitor.cases_erase(registry, numloc, confirm=yes, workspace=context.obj)
    emit(document, as_json, summarise)
    if document["pending"]:
        raise Exit(1)


@export.command("cases")
def export_cases(
    context: Context, file: File, registries: options.Registries = None, as_json: options.Json = False
) -> None:
    """Write the current cases, with all their columns, as CSV."""
    document = monitor.export_cases(file, registries=registries or (), workspace=context.obj)
    emit(
        document,
        as_json,
        lambda done: print(f"Wrote {wording.count(done['cases'], 'case')} to {done['file']}"),
    )


@db.command()
def upgrade(context: Context, as_json: options.Json = False) -> None:
    """Bring the database to this release's format, after making a backup."""

    def summarise(document: Document) -> None:
        print(f"{document['database']} is at format {document['revision']}.")
        if document["backup"]:
            print(f"It was at {document['previous']}; that is saved as {document['backup']}")

    emit(monitor.db_upgrade(workspace=context.obj), as_json, summarise)


@db.command()
def backup(context: Context, file: File, as_json: options.Json = False) -> None:
    """Write the whole workspace, without its reports, to FILE.zip. Another name takes the database alone."""

    def summarise(document: Document) -> None:
        print(f"Wrote {document['file']}")
        if not document["whole_workspace"]:
            print("It holds the database alone. To back up the whole workspace, end the name with .zip.")
            return
        print(f"It holds the database and {wording.listed(document['files'], 10)}.")
        if document["left_out"]:
            print(f"Your other files are not in it: {wording.listed(document['left_out'], 10)}.")

    emit(monitor.db_backup(file, workspace=context.obj), as_json, summarise)


@db.command()
def restore(context: Context, file: File, as_json: options.Json = False) -> None:
    """Go back to a backup, after saving what it replaces. In an empty folder, FILE.zip makes a workspace."""

    def summarise(document: Document) -> None:
        print(f"Restored {document['database']} from {document['restored']}")
        if document["previous"]:
            print(f"What it held is saved as {document['previous']}")
        if document["replaced"]:
            print("The files that the backup replaced are saved as:", *document["replaced"], sep="\n  ")
        if document["whole_workspace"]:
            print("The browser shows every run's report. `monitor report RUN` writes one to output/.")

    emit(monitor.db_restore(file, workspace=context.obj), as_json, summarise)
