"""A whole workspace's backup is a zip file of a manifest, the database, and other files by their paths."""

import os
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path, PureWindowsPath

from pydantic import BaseModel, ValidationError

from monitor.errors import InputError
from monitor.files import DRAFT_PREFIX, private_folder, whole_file
from monitor.messages import gettext as _
from monitor.store import backup
from monitor.version import __version__

DATABASE_MEMBER = "monitor.db"
_MANIFEST_MEMBER = "monitor-backup.json"
_FILES_FOLDER = "files/"
_FORMAT = 1
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, KeyError, RuntimeError, UnicodeError, ValidationError)


class Manifest(BaseModel):
    format: int
    software: str
    made_at: datetime
    data_version: int
    had_database_url: bool
    """This says whether monitor.toml named a database. That setting is not in the backup."""
    files: dict[str, float]
    """This has the path of each file within the workspace, with the time of its last change."""


def write_archive(path: Path, database: Path, files: Mapping[str, Path], *, had_database_url: bool) -> None:
    """Write a backup, which takes the place of `path` only once it has been read back whole.

    `database` is a backup of the database, and `files` are by their paths within the workspace.
    """
    with whole_file(path) as draft:
        manifest = Manifest(
            format=_FORMAT,
            software=__version__,
            made_at=datetime.now(UTC),
            data_version=backup.data_version(database),
            had_database_url=had_database_url,
            files={name: source.stat().st_mtime for name, source in files.items()},
        )
        with zipfile.ZipFile(
            draft, "w", zipfile.ZIP_DEFLATED, compresslevel=1, strict_timestamps=False
        ) as archive:
            archive.writestr(_MANIFEST_MEMBER, manifest.model_dump_json(indent=1))
            archive.write(database, DATABASE_MEMBER)
            for name, source in files.items():
                archive.write(source, _FILES_FOLDER + name)
        if not is_whole(draft):
            raise InputError(
                _("{path} could not be read back, so no backup was made. Check its disk.", path=path)
            )


@contextmanager
def scratch_folder(parent: Path) -> Iterator[Path]:
    """Give a folder for copies of the data. It is named as a draft, so that an erasure removes it."""
    with tempfile.TemporaryDirectory(dir=private_folder(parent), prefix=DRAFT_PREFIX) as folder:
        yield Path(folder)


def is_zip(path: Path) -> bool:
    """Say whether a file begins as a zip does. Before release 0.3, a backup of any name was SQLite."""
    with path.open("rb") as file:
        return file.read(2) == b"PK"


def manifest_of(path: Path) -> Manifest | None:
    """Give the manifest, or None if the file is not a backup of a workspace, or is too damaged to say."""
    try:
        with zipfile.ZipFile(path) as archive:
            return Manifest.model_validate_json(archive.read(_MANIFEST_MEMBER))
    except _DAMAGE:
        return None


def is_whole(path: Path) -> bool:
    """Say whether every file of the manifest is there, with the checksum that it was written with."""
    manifest = manifest_of(path)
    if manifest is None:
        return False
    members = {DATABASE_MEMBER, *(_FILES_FOLDER + name for name in manifest.files)}
    try:
        with zipfile.ZipFile(path) as archive:
            return members.issubset(archive.namelist()) and archive.testzip() is None
    except _DAMAGE:
        return False


def unpack(path: Path, folder: Path) -> tuple[Manifest, Path]:
    """Put the database in `folder`, after checking it all. Gives the manifest and the other files' folder."""
    manifest = manifest_of(path)
    if manifest and manifest.format > _FORMAT:
        raise InputError(
            f"{path} was written by a newer release of monitor, {manifest.software}. Nothing was changed. "
            "Install that release."
        )
    if not (manifest and all(map(_stays_inside, manifest.files)) and is_whole(path)):
        raise backup.not_a_backup(path)
    with zipfile.ZipFile(path) as archive:
        _extract(archive, DATABASE_MEMBER, folder / DATABASE_MEMBER)
        for name, changed_at in manifest.files.items():
            _extract(archive, _FILES_FOLDER + name, folder / _FILES_FOLDER / name)
            os.utime(folder / _FILES_FOLDER / name, (changed_at, changed_at))
    return manifest, folder / _FILES_FOLDER


def read_members(path: Path, manifest: Manifest) -> Iterator[tuple[str, bytes]]:
    """Give the database and then each other file, with its path within the workspace."""
    with zipfile.ZipFile(path) as archive:
        yield DATABASE_MEMBER, archive.read(DATABASE_MEMBER)
        for name in manifest.files:
            yield name, archive.read(_FILES_FOLDER + name)


def _stays_inside(name: str) -> bool:
    """Say whether a path is within a folder on every system. Windows reads the most into a path."""
    path = PureWindowsPath(name)
    return bool(path.parts) and not path.anchor and ".." not in path.parts


def _extract(archive: zipfile.ZipFile, member: str, target: Path) -> None:
    private_folder(target.parent)
    with archive.open(member) as source, target.open("wb") as file:
        shutil.copyfileobj(source, file)
