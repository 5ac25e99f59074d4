"""These functions import, show, change and remove the reference that a workspace keeps."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from monitor.arguments import as_list
from monitor.documents import Document
from monitor.errors import InputError, require_known
from monitor.files import PathLike
from monitor.formats.tabular.text import read_bytes
from monitor.messages import gettext as _
from monitor.results.reference import ReferenceSummary
from monitor.surveillance.reference import kept
from monitor.surveillance.reference.kept import LEFT_OUT, KeptReference, ReferenceTable
from monitor.surveillance.reference.matching import plain_name, registries_of, summarise
from monitor.surveillance.workspace import Workspace, locate

_LOCK = "reference"


def import_reference(
    file: PathLike, *, name: str | None = None, workspace: PathLike | None = None
) -> Document:
    """Keep a table of counts for the annual report to compare with. It replaces any that is kept."""
    return keep_table(read_bytes(Path(file)), str(file), name, workspace).model_dump(mode="json")


def keep_table(data: bytes, file: str, name: str | None, workspace: PathLike | None) -> ReferenceSummary:
    def replace(old: KeptReference, home: Workspace) -> KeptReference:
        table = ReferenceTable.from_file(data, file, name)
        chosen = old.table.chosen_registries if old.table else ()
        if set(chosen) <= set(registries_of(table)):
            table = table.model_copy(update={"chosen_registries": chosen})
        return KeptReference(table=table, matches=old.matches)

    return _change(workspace, replace)


def reference_show(*, workspace: PathLike | None = None) -> Document:
    """Say what the workspace's reference holds, and which subgroup each of its names stands for."""
    home = locate(workspace)
    return summarise(kept.load(home.folder), home.classifier().subgroups).model_dump(mode="json")


def reference_set(
    *,
    match: Mapping[str, str] | None = None,
    name: str | None = None,
    registries: Sequence[str] = (),
    workspace: PathLike | None = None,
) -> Document:
    """Match the reference's names to subgroups, rename it, or choose which of its registries are used.

    `match` gives each name a subgroup's key, or "none" to leave it out, or "" to forget its match.
    The matches also hold for later tables, and for a file that is given to the annual report.
    """
    given, chosen = match or {}, tuple(dict.fromkeys(as_list(registries)))

    def update(old: KeptReference, home: Workspace) -> KeptReference:
        keys = [key for key in given.values() if key not in ("", LEFT_OUT)]
        require_known(_("subgroup"), keys, home.classifier().subgroups)
        changed = set(map(plain_name, given))
        new = {theirs: key for theirs, key in old.matches.items() if plain_name(theirs) not in changed}
        new |= {theirs: key for theirs, key in given.items() if key}
        table = old.table
        if name or chosen:
            table = _required(table)
            require_known(_("registry"), chosen, list(filter(None, registries_of(table))))
            table = table.model_copy(
                update={"name": name or table.name, "chosen_registries": chosen or table.chosen_registries}
            )
        return KeptReference(table=table, matches=new)

    return _change(workspace, update).model_dump(mode="json")


def reference_remove(*, workspace: PathLike | None = None) -> Document:
    """Remove the workspace's reference. The names that were matched are still remembered."""

    def remove(old: KeptReference, home: Workspace) -> KeptReference:
        _required(old.table)
        return KeptReference(matches=old.matches)

    return _change(workspace, remove).model_dump(mode="json")


def _required(table: ReferenceTable | None) -> ReferenceTable:
    if table is None:
        raise InputError(_("No reference has been imported, or it has been removed. Nothing was changed."))
    return table


def _change(
    workspace: PathLike | None, change: Callable[[KeptReference, Workspace], KeptReference]
) -> ReferenceSummary:
    home = locate(workspace)
    with home.database.lock(_LOCK):
        new = change(kept.load(home.folder), home)
        summary = summarise(new, home.classifier().subgroups)
        kept.save(home.folder, new)
    return summary
