"""These commands show and change the history of the data: `monitor data`."""

from typing import Annotated

from typer import Argument, Context, Option

import monitor
from monitor import wording
from monitor.cli import options
from monitor.cli.data_management import emit_erasure
from monitor.cli.groups import subgroup
from monitor.cli.output import emit, print_table
from monitor.documents import Document

data = subgroup("data", "List or undo versions of the data; rename a registry; remove a column.")

DryRun = Annotated[bool, Option("--dry-run", help="Say what would happen, and change nothing.")]


@data.command()
def history(context: Context, as_json: options.Json = False) -> None:
    """List the versions of the data, oldest first."""

    def summarise(document: Document) -> None:
        headings = [
            "Version",
            "When (UTC)",
            "Who",
            "Kind",
            "What",
            "Registries",
            "Added",
            "Updated",
            "Undone by",
        ]
        rows = (
            [
                each["version"],
                wording.moment(each["at"]),
                each["by"],
                each["kind"],
                _what(each),
                wording.listed(each["registries"]),
                each["added"],
                each["updated"],
                each["undone_by"],
            ]
            for each in document["versions"]
        )
        print_table(headings, rows)

    emit(monitor.data_history(workspace=context.obj), as_json, summarise)


def _what(version: Document) -> str:
    what = {"undo": "version {undid}", "rename": "{old} to {new}"}.get(version["kind"])
    return what.format_map(version["details"]) if what else str(version["source"])


@data.command()
def undo(
    context: Context,
    version: Annotated[str, Argument()],
    dry_run: DryRun = False,
    as_json: options.Json = False,
) -> None:
    """Put back what a version changed, as a new version. What was changed again later is left."""

    def summarise(document: Document) -> None:
        headings = ["Data", "Registry", "Removed", "Changed back", "Brought back", "Left"]
        print_table(headings, (list(each.values()) for each in document["counts"]))
        _print_items(document["left"])
        _print_end(document)

    emit(monitor.data_undo(version, dry_run=dry_run, workspace=context.obj), as_json, summarise)


@data.command("rename-registry")
def rename_registry(
    context: Context,
    old: Annotated[str, Argument()],
    new: Annotated[str, Argument()],
    dry_run: DryRun = False,
    as_json: options.Json = False,
) -> None:
    """Rename a registry, or merge it into NEW if that exists. Past runs keep the old name."""

    def summarise(document: Document) -> None:
        print_table(
            ["Data", "Moved", "Under both names"], (list(each.values()) for each in document["counts"])
        )
        if document["obstacles"]:
            print("These prevent the merge:")
        _print_items(document["obstacles"] or document["differing"])
        _print_end(document)

    emit(monitor.data_rename_registry(old, new, dry_run=dry_run, workspace=context.obj), as_json, summarise)


def _print_items(items: list[Document]) -> None:
    if items:
        print_table(["Data", "Registry", "Which", "Note"], (list(item.values()) for item in items))


def _print_end(document: Document) -> None:
    print("Nothing was changed." if document["dry_run"] else f"This is data version {document['version']}.")


@data.command("forget-column")
def forget_column(
    context: Context,
    name: Annotated[str, Argument()],
    yes: Annotated[
        bool, Option("--yes", help="Remove it. Without this, only say what would be touched.")
    ] = False,
    as_json: options.Json = False,
) -> None:
    """Remove a column from every version of every case, for good."""
    document = monitor.data_forget_column(name, confirm=yes, workspace=context.obj)
    versions = wording.count(document["versions"], "version")
    opening = f"{'Removed' if yes else 'Would remove'} {document['column']} from {versions} of cases."
    emit_erasure(document, as_json, opening, done=yes, in_imports="imports leave it out")
