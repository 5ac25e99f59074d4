"""This module drafts a layout for a file, saves one, and lists those that there are."""

import re
from itertools import chain, count
from pathlib import Path

from monitor.documents import Document, as_document
from monitor.errors import InputError, option
from monitor.files import PathLike, write_text
from monitor.formats.layouts.applying import fits
from monitor.formats.layouts.catalogue import OWN_FOLDER, SHIPPED, named_layouts, read_layout
from monitor.formats.layouts.drafting import draft_text, layout_text
from monitor.formats.layouts.guessing import guess_layout
from monitor.formats.layouts.kinds import find_cases_or_births
from monitor.formats.layouts.layout import Layout
from monitor.formats.tabular.headers import require_header_row
from monitor.formats.tabular.reader import TableSearch
from monitor.formats.tabular.text import read_bytes
from monitor.surveillance.workspace import SETTINGS_FILE, workspace_folder


def layout_draft(
    file: PathLike,
    *,
    out: PathLike = "layout.toml",
    sheet: str | None = None,
    workspace: PathLike | None = None,
) -> Document:
    """Look at a file's headers and values, and write a commented layout to correct."""
    search = TableSearch(sheets=[sheet] if sheet else [])
    table, *_ = find_cases_or_births(read_bytes(Path(file)), str(file), search)
    require_header_row(table)
    guesses = guess_layout(table)
    text = re.sub(r"\n{3,}", "\n\n", draft_text(table, Path(file).name, guesses))
    path = Path(out)
    if path.is_file() and path.read_bytes() != text.encode():
        raise InputError(
            f"{path} exists, and may hold your corrections. Remove it, or give another {option('out')}."
        )
    write_text(path, text)
    layouts = named_layouts(_own_folder(workspace))
    return as_document(
        file=path,
        text=text,
        content="births" if guesses.of_births else "cases",
        columns={column: guess.rule for column, guess in guesses.columns.items() if guess.is_complete},
        to_complete=[column for column, guess in guesses.columns.items() if not guess.is_complete],
        fitting_layouts=[name for name, layout in layouts.items() if fits(table, read_layout(layout))],
        warnings=table.warnings,
    )


def save_layout(workspace: Path, layout: Layout, wanted_name: str) -> str:
    """Save a layout among the workspace's own, under a name that no other has, and give that name."""
    taken, text = named_layouts(workspace), layout_text(layout)
    stem = re.sub(r"[^a-z0-9]+", "-", wanted_name.lower()).strip("-")[-40:]
    name = next(
        name
        for name in chain([stem], (f"{stem}-{number}" for number in count(2)))
        if name not in taken or taken[name].read_bytes() == text.encode()
    )
    write_text(workspace / OWN_FOLDER / f"{name}.toml", text)
    return name


def layout_list(*, workspace: PathLike | None = None) -> Document:
    """List the layouts that can be given by name: the shipped ones, and the workspace's own."""
    return as_document(
        layouts=[
            {
                "name": name,
                "description": read_layout(path).description,
                "shipped": path.parent == SHIPPED,
                "file": path,
            }
            for name, path in named_layouts(_own_folder(workspace)).items()
        ]
    )


def _own_folder(workspace: PathLike | None) -> Path | None:
    """Find the workspace, if there is one: these commands also work outside it."""
    folder = workspace_folder(workspace)
    return folder if (folder / SETTINGS_FILE).is_file() else None
