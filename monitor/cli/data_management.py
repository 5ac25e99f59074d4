"""These commands manage the stored data: `monitor cases`, `export` and `db`."""

from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Context, Exit, Option

import monitor
from monitor import wording
from monitor.cli import options
from monitor.cli.groups import subgroup
from monitor.cli.output import emit, print_table
from monitor.documents import Document
from monitor.errors import InputError

cases = subgroup("cases", "Show, correct, add, withdraw, restore or erase a case.")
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
        if document["withdrawn"]:
            print("It has been withdrawn.")
        elif document["current"]:
            print("The last version is the current one.")
        else:
            print("It is not in the current data: its import was undone.")
        if document["corrections"]:
            print(f"Staff have set {', '.join(document['corrections'])}.")
        if document["conflict"]:
            print("It is in conflict. The sender's row now has:")
            print_table(["Column", "Value"], document["conflict"].items())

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


@cases.command("set")
def set_values(
    context: Context,
    registry: Registry,
    numloc: Numloc,
    settings: Annotated[list[str], Argument(metavar="FIELD=VALUE...")],
    new: Annotated[bool, Option("--new", help="Add a case, even if it resembles a stored one.")] = False,
    as_json: options.Json = False,
) -> None:
    """Correct a case, or add one. FIELD= empties a field. The values hold against later imports."""
    pairs = [setting.partition("=") for setting in settings]
    values = {field: value for field, sign, value in pairs if sign}
    if len(values) < len(pairs):
        raise InputError("Give each field once, with its value, such as sex=2 birth_date=2024-03-14.")

    def summarise(document: Document) -> None:
        if document["added"]:
            print("Added the case.")
        else:
            print(
                f"Corrected {', '.join(document['changed'])}." if document["changed"] else "Nothing differs."
            )

    emit(
        monitor.cases_set(registry, numloc, values, new=new or None, workspace=context.obj),
        as_json,
        summarise,
    )


@cases.command("restore")
def restore_case(context: Context, registry: Registry, numloc: Numloc, as_json: options.Json = False) -> None:
    """Bring a withdrawn case back."""
    document = monitor.cases_restore(registry, numloc, workspace=context.obj)
    emit(document, as_json, lambda done: print("Restored." if done["restored"] else "It was not withdrawn."))


@cases.command()
def conflicts(context: Context, as_json: options.Json = False) -> None:
    """List the cases whose sender has changed what staff corrected or withdrew."""

    def summarise(document: Document) -> None:
        rows = [
            [
                each["registry"],
                each["numloc"],
                "withdrew" if each["withdrawn"] else "corrected",
                ", ".join(each["columns"]),
            ]
            for each in document["conflicts"]
        ]
        if rows:
            print_table(["Registry", "Case", "Staff", "The sender changed"], rows)
        else:
            print("There are no conflicts.")

    emit(monitor.cases_conflicts(workspace=context.obj), as_json, summarise)


@cases.command()
def settle(
    context: Context,
    registry: Registry,
    numloc: Numloc,
    keep: Annotated[Literal["ours", "senders"], Option(help="What staff decided, or the sender's values.")],
    as_json: options.Json = False,
) -> None:
    """Settle a case's conflict."""
    document = monitor.cases_settle(registry, numloc, keep, workspace=context.obj)
    said = "What staff decided is kept." if keep == "ours" else "The case now has the sender's values."
    emit(document, as_json, lambda _: print(said))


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
    document = monitor.cases_erase(registry, numloc, confirm=yes, workspace=context.obj)
    opening = "It has already been erased from the database."
    if document["versions"]:
        opening = (
            f"{'Erased' if yes else 'Would erase'} {wording.count(document['versions'], 'version')} of it."
        )
    if len(document["registries"]) > 1:
        opening += f" Its registry has had these names: {', '.join(document['registries'])}."
    emit_erasure(document, as_json, opening, done=yes, in_imports="imports pass over its row")


def emit_erasure(document: Document, as_json: bool, opening: str, *, done: bool, in_imports: str) -> None:
    """Print the outcome of erasing a case or a column. If the erasure is not finished, exit with 1."""

    def summarise(document: Document) -> None:
        print(opening)
        if document["runs"]:
            print(f"These runs used it, and a rerun of them may differ: {', '.join(document['runs'])}.")
        drawn = [] if document["pending"] else document["reports"] + document.get("enquiries", [])
        holding = [file for file in document["not_erased"] if file not in document["unsearched"]]
        for heading, lines in (
            (f"These reports and enquiries {'were' if done else 'would be'} drawn again without it:", drawn),
            (
                f"These hold {'it' if 'column' in document else 'its id'}, and are for you to deal with:",
                holding,
            ),
            ("These could not be searched for it, so look yourself:", document["unsearched"]),
            ("These words of staff's may name it, and are kept:", document.get("staff_words")),
            (
                "NOT FINISHED. Run this again, or leave it to the scheduler, after mending:",
                document["pending"],
            ),
        ):
            if lines:
                print(heading, *lines, sep="\n  ")
        print(f"Remove it from your own system and files too. Once it is erased, {in_imports}.")
        if not done:
            print("Nothing was changed. Add --yes to erase it.")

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
