"""This module gathers a workspace's files, besides its database, in a form that works on any machine."""

import os
import re
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import tomlkit

from monitor.errors import InputError
from monitor.files import write_text
from monitor.formats import code_lists
from monitor.formats.layouts.catalogue import OWN_FOLDER, named_layouts, read_layout
from monitor.formats.tabular.text import read_text
from monitor.store import schema
from monitor.store.access_log import ACCESS_FILE, AccessLog
from monitor.store.models import REVISION
from monitor.surveillance import enquiry_pages
from monitor.surveillance.erasure.register import REGISTER_FILE
from monitor.surveillance.reference.kept import REFERENCE_FILE
from monitor.surveillance.workspace import ACCOUNTS_FILE, SETTINGS_FILE, Workspace

_OUTSIDE_FILES = "external"
"""A restored workspace has this folder for the files that its settings named outside it."""


@dataclass
class WorkspaceFiles:
    sources: dict[str, Path] = field(default_factory=dict)
    """This says where each file can be read, by its path within the workspace."""
    warnings: list[str] = field(default_factory=list)


def configuration_files(home: Workspace, scratch: Path) -> WorkspaceFiles:
    """Gather the settings, with the code lists, the layouts and the reference.

    The copy of the settings names every file by a path within the workspace. It has no `database.url`, which
    belongs to the machine: with it, trying a backup in an empty folder would overwrite the live database.
    """
    found = WorkspaceFiles({path.relative_to(home.folder).as_posix(): path for path in _layouts(home)})
    if (home.folder / REFERENCE_FILE).is_file():
        found.sources[REFERENCE_FILE] = home.folder / REFERENCE_FILE
    new_paths = {}
    for (section, setting), written in _named_files(home).items():
        path = Path(os.path.normpath(home.folder / written))
        if not path.is_file():
            found.warnings.append(
                f"{SETTINGS_FILE}: {section}.{setting} names {written}, which is not there, and so is not "
                "in the backup. Correct the setting, and make another backup."
            )
            continue
        if path.is_relative_to(home.folder):
            name = path.relative_to(home.folder).as_posix()
        else:
            name = f"{_OUTSIDE_FILES}/{setting}/{path.name}"
        found.sources[name] = path
        if name != written:
            new_paths[section, setting] = name
    found.sources[SETTINGS_FILE] = home.folder / SETTINGS_FILE
    if new_paths or home.settings.database.url:
        settings = _editable(home.folder / SETTINGS_FILE)
        settings.get("database", {}).pop("url", None)
        for (section, setting), name in new_paths.items():
            settings.get(section, {})[setting] = name
        found.sources[SETTINGS_FILE] = scratch / SETTINGS_FILE
        write_text(scratch / SETTINGS_FILE, tomlkit.dumps(settings))
    return found


def all_files(home: Workspace, scratch: Path) -> WorkspaceFiles:
    """Gather the configuration, accounts, access log, erasures, and enquiries that are only pages."""
    found = configuration_files(home, scratch)
    if (home.folder / ACCESS_FILE).exists():
        AccessLog(home.folder).copy_to(scratch / ACCESS_FILE)
        found.sources[ACCESS_FILE] = scratch / ACCESS_FILE
    kept_whole = [home.folder / ACCOUNTS_FILE, home.folder / REGISTER_FILE, *_unstored_enquiries(home)]
    found.sources |= {path.relative_to(home.folder).as_posix(): path for path in kept_whole if path.exists()}
    return found


def set_database_url(settings_file: Path, url: str) -> None:
    settings = _editable(settings_file)
    settings.setdefault("database", tomlkit.table())["url"] = url
    write_text(settings_file, tomlkit.dumps(settings))


def other_files(home: Workspace, accounted_for: Collection[Path]) -> list[str]:
    """List the names at the top of the workspace that have the user's files, such as the inbox."""
    own = {*accounted_for, home.database.file}

    def is_users(path: Path) -> bool:
        return path.is_file() and path not in own and path.suffix != ".lock" and path.name[0] != "."

    return [
        entry.name
        for entry in sorted(home.folder.iterdir())
        if entry not in (home.folder / "output", home.backups) and entry.name[0] != "."
        if is_users(entry) or any(map(is_users, entry.rglob("*")))
    ]


def _editable(settings_file: Path) -> tomlkit.TOMLDocument:
    """Read the settings with their comments, whatever their encoding and their line ends."""
    return tomlkit.parse(re.sub(r"\r\n?", "\n", read_text(settings_file).text))


def _named_files(home: Workspace) -> dict[tuple[str, str], str]:
    """Give the paths that the settings name, by section and setting."""
    codes, layout = home.settings.codes.model_dump(), home.settings.importing.layout
    named = {("codes", name): codes[name] for name in code_lists.SHIPPED if codes[name]}
    if layout and layout.lower() not in named_layouts(home.folder):
        named["import", "layout"] = layout
    return named


def _layouts(home: Workspace) -> list[Path]:
    """List the saved layouts, and those beside monitor.toml, where `layout draft` writes one."""
    layouts = sorted((home.folder / OWN_FOLDER).glob("*.toml"))
    for path in sorted(home.folder.glob("*.toml")):
        with suppress(InputError):
            if path.name != SETTINGS_FILE and read_layout(path):
                layouts.append(path)
    return layouts


def _unstored_enquiries(home: Workspace) -> list[Path]:
    """List the pages of the enquiries that were made before their answers were stored."""
    stored = set()
    if schema.revision_of(home.database) == REVISION:
        with home.database.reading() as session:
            stored = {enquiry_pages.page_of(home, each) for each in enquiry_pages.drawn_by_monitor(session)}
    return sorted(set(home.folder.glob(enquiry_pages.ENQUIRY_PAGES)) - stored)
