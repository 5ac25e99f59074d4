"""Upgrading, backing up and restoring a workspace's database."""

import shutil
from pathlib import Path

from monitor.documents import Document, as_document
from monitor.errors import InputError
from monitor.files import PathLike, private_folder
from monitor.store import backup, schema
from monitor.surveillance.erasure.erasing import finish_erasures
from monitor.surveillance.workspace import REPORT_LOCK, ROUND_LOCK, Workspace, locate, mark_use, upgrade


def db_upgrade(*, workspace: PathLike | None = None) -> Document:
    """Bring the database to this release's format, after making a backup."""
    return upgrade(locate(workspace))


def db_backup(file: PathLike, *, workspace: PathLike | None = None) -> Document:
    """Write the whole database to one file. It is safe while other commands run."""
    home = locate(workspace)
    path = home.checked_output(file)
    if schema.revision_of(home.database) is None:
        raise InputError(f"{home.database} is empty or absent, so nothing was backed up. Check its disk.")
    backup.write_backup(home.database, path)
    return as_document(file=path.resolve(), bytes=path.stat().st_size)


def db_restore(file: PathLike, *, workspace: PathLike | None = None) -> Document:
    """Replace the database with a backup. What it held is first saved in backups/."""
    home = locate(workspace)
    backup.check_backup(Path(file))
    home.database.make_file()
    with home.database.lock(ROUND_LOCK), home.database.lock(REPORT_LOCK):
        previous = _set_aside(home, Path(file))
        backup.restore_backup(home.database, Path(file), private_folder(home.backups))
    mark_use(home)
    unfinished = finish_erasures(home)
    return as_document(
        database=str(home.database), restored=Path(file), previous=previous, warnings=unfinished
    )


def _set_aside(home: Workspace, restored: Path) -> Path | None:
    path, file = home.new_backup_path("before-restore"), home.database.file
    if file and file.exists() and file.samefile(restored):
        raise InputError(f"{restored} is the database itself. Give a backup.")
    if file and file.exists() and not backup.is_sound(file):
        private_folder(home.backups)
        return Path(shutil.move(file, path.with_suffix(".damaged.db")))
    if schema.revision_of(home.database) is None:
        return None
    backup.write_backup(home.database, path)
    return path
