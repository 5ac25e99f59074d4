"""This module finds a layout by its name or its file."""

from pathlib import Path

from monitor import resources
from monitor.errors import InputError
from monitor.files import PathLike
from monitor.formats.layouts.layout import Layout
from monitor.formats.toml_file import read_toml, validated
from monitor.messages import by_audience, gettext as _

DEFAULT_LAYOUT = "eurocat"
SHIPPED = resources.LOOKUP_TABLES / "layouts"
OWN_FOLDER = "layouts"
"""A workspace keeps its own layouts in this folder."""
MATCHING_FILE = "of your matching"
"""The browser writes a matching that is not yet saved to a file of this name."""
MATCHED_IN_BROWSER = "Matched in the browser"
"""A saved matching is known by this description, so it is never translated or reworded."""


def named_layouts(workspace: Path | None) -> dict[str, Path]:
    """A workspace's own layout takes the place of a shipped one of the same name."""
    folders = [SHIPPED] if workspace is None else [SHIPPED, workspace / OWN_FOLDER]
    return {path.stem.lower(): path for folder in folders for path in sorted(folder.glob("*.toml"))}


def find_layout(name: PathLike, workspace: Path, relative_to: Path) -> Layout:
    named = named_layouts(workspace)
    for path in (named.get(str(name).lower()), relative_to / name, workspace / name):
        if path and path.is_file():
            return read_layout(path)
    terminal = _(
        "There is no layout {name}. Give a layout's file, or one of: {names}. `monitor layout draft FILE` "
        "writes a new one.",
        name=name,
        names=", ".join(named),
    )
    browser = _("monitor.toml names the layout {name}, but there is none such.", name=name)
    raise InputError(by_audience(terminal=terminal, browser=browser))


def read_layout(path: Path) -> Layout:
    return validated(Layout, read_toml(path), str(path), "docs/layouts.md")
