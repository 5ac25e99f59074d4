"""Finding a layout by its name or its file."""

from pathlib import Path

from monitor import resources
from monitor.errors import InputError
from monitor.files import PathLike
from monitor.formats.layouts.layout import Layout
from monitor.formats.toml_file import read_toml, validated

DEFAULT_LAYOUT = "eurocat"
SHIPPED = resources.LOOKUP_TABLES / "layouts"
OWN_FOLDER = "layouts"
"""In a workspace."""


def named_layouts(workspace: Path | None) -> dict[str, Path]:
    """A workspace's own layout takes the place of a shipped one of the same name."""
    folders = [SHIPPED] if workspace is None else [SHIPPED, workspace / OWN_FOLDER]
    return {path.stem.lower(): path for folder in folders for path in sorted(folder.glob("*.toml"))}


def find_layout(name: PathLike, workspace: Path, relative_to: Path) -> Layout:
    named = named_layouts(workspace)
    for path in (named.get(str(name).lower()), relative_to / name, workspace / name):
        if path and path.is_file():
            return read_layout(path)
    raise InputError(
        f"There is no layout {name}. Give a layout's file, or one of: {', '.join(named)}. "
        "`monitor layout draft FILE` writes a new one."
    )


def read_layout(path: Path) -> Layout:
    return validated(Layout, read_toml(path), str(path), "docs/layouts.md")
