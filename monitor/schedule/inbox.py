"""The inbox: files dropped in a folder are imported, then moved aside. None is ever deleted."""

import re
import time
from collections.abc import Callable
from datetime import UTC, datetime
from pathlib import Path

from monitor.documents import Document, as_document
from monitor.errors import InputError
from monitor.files import PathLike, private_folder, write_text
from monitor.formats.births_file import has_counts_of_births
from monitor.formats.layouts.applying import fits, needed_for_cases
from monitor.formats.layouts.catalogue import DEFAULT_LAYOUT
from monitor.formats.maps.opening import companions, holds_map
from monitor.formats.place_file import AREA_COLUMNS
from monitor.formats.tabular.reader import TableSearch, find_tables
from monitor.formats.tabular.text import read_bytes
from monitor.surveillance.clusters import conclusions
from monitor.surveillance.data import import_births, import_cases, import_maps
from monitor.surveillance.data.common import request_of
from monitor.surveillance.workspace import Workspace, open_workspace

# In the order of import: births need their areas first.
_IMPORTS: dict[str, Callable[..., Document]] = {
    "cases": import_cases.import_cases,
    "births": import_births.import_births,
    "areas": import_maps.import_areas,
    "boundaries": import_maps.import_boundaries,
    "area-births": import_births.import_area_births,
    "sources": import_maps.import_sources,
    "conclusions": conclusions.import_conclusions,
}
_SECONDS_UNCHANGED = 2.0
_STILL_BEING_WRITTEN = re.compile(
    r"^[.~]|\.(part|tmp|crdownload)$|^(thumbs\.db|desktop\.ini)$", re.IGNORECASE
)


def import_inbox(*, workspace: PathLike | None = None) -> Document:
    """Import the inbox's files now, as the scheduler does before a round."""
    home = open_workspace(workspace)
    if home.settings.schedule.inbox is None:
        raise InputError('There is no inbox. Add inbox = "inbox" under [schedule] in monitor.toml.')
    return empty_inbox(home)


def empty_inbox(home: Workspace) -> Document:
    outcome: dict[str, list[Document]] = {"imported": [], "refused": []}
    if home.settings.schedule.inbox is None:
        return outcome
    inbox = private_folder(home.folder / home.settings.schedule.inbox)
    if inbox.resolve() == home.folder:
        raise InputError(
            "monitor.toml: the inbox cannot be the workspace itself. Give it a folder of its own."
        )
    with home.database.lock("inbox"):
        files = _settled_files(inbox)
        travelling = {part for path in files for part in companions(path)}
        kinds = {path: _kind(home, path) for path in files if path not in travelling}
        order = {kind: position for position, kind in enumerate(_IMPORTS)}
        for path in sorted(kinds, key=lambda path: order.get(str(kinds[path]), len(order))):
            try:
                result = _import(home, path, kinds[path])
            except InputError as error:
                outcome["refused"].append(as_document(file=_move(path, "refused", "errors", str(error))))
            else:
                moved = _move(path, "imported", "warnings", "\n".join(result["warnings"]))
                outcome["imported"].append(as_document(file=moved, **result))
    return outcome


def refused_files(home: Workspace) -> int:
    """How many still lie in refused/."""
    inbox = home.settings.schedule.inbox
    return len(list((home.folder / inbox / "refused").glob("*.errors.txt"))) if inbox else 0


def _settled_files(inbox: Path) -> list[Path]:
    """Oldest first, so that a later correction wins. A file that is still growing waits for next time."""

    def states() -> set[tuple[float, Path, int]]:
        paths = (
            path for path in inbox.iterdir() if path.is_file() and not _STILL_BEING_WRITTEN.search(path.name)
        )
        return {(path.stat().st_mtime, path, path.stat().st_size) for path in paths}

    before = states()
    if any(modified > time.time() - _SECONDS_UNCHANGED for modified, _, _ in before):
        time.sleep(_SECONDS_UNCHANGED)
    return [path for _, path, _ in sorted(before & states())]


def _kind(home: Workspace, path: Path) -> str | InputError:
    """A map by its content, the rest by a word in the name or by their columns; or why it is refused."""
    if holds_map(path):
        return "boundaries"
    words = "-" + re.sub(r"[^a-z]+", "-", path.stem.lower()) + "-"
    for kind in sorted(_IMPORTS, key=len, reverse=True):
        if f"-{kind}-" in words and not (kind == "births" and "-cases-" in words):
            return kind
    settings, layout = home.settings.importing, request_of(home, None, None, None).layout
    search = TableSearch(
        ["centre", *needed_for_cases(layout)],
        settings.columns,
        layout.encoding or settings.encoding,
        layout.sheets,
    )
    try:
        table, *_ = find_tables(read_bytes(path), path.name, search)
    except InputError as error:
        return error
    if table.has("numloc") or fits(table, layout):
        return "cases"
    by_area = any(map(table.has, AREA_COLUMNS))
    if has_counts_of_births(table) and not by_area:
        return "births"
    return InputError(
        f"{path.name}: it is not clear what this holds. Put one of {', '.join(_IMPORTS)} in its name."
    )


def _import(home: Workspace, path: Path, kind: str | InputError) -> Document:
    if isinstance(kind, InputError):
        raise kind
    result = _IMPORTS[kind](path, workspace=home.folder)
    layout_was_needed = any(file["layout"] != DEFAULT_LAYOUT for file in result["account"]["files"])
    if kind == "cases" and layout_was_needed and request_of(home, None, None, None).layout.one_row_per_birth:
        result["warnings"] += _import_births_too(home, path)
    return result


def _import_births_too(home: Workspace, path: Path) -> list[str]:
    """A file of all births gives their count too, unless it may be an extract or part of a year."""
    trial = import_births.import_births(path, workspace=home.folder, dry_run=True)
    if trial["warnings"]:
        return [
            *trial["warnings"],
            "Its births were not counted: check them, and use `monitor import births`.",
        ]
    import_births.import_births(path, workspace=home.folder)
    return []


def _move(path: Path, folder: str, what: str, messages: str) -> Path:
    stamp = f"{datetime.now(UTC):%Y%m%d-%H%M%S-%f}"
    target = private_folder(path.parent / folder) / f"{stamp}-{path.name}"
    for part in companions(path):
        part.rename(target.with_name(f"{stamp}-{part.name}"))
    if messages:
        write_text(target.with_name(f"{target.name}.{what}.txt"), messages + "\n")
    return path.rename(target)
