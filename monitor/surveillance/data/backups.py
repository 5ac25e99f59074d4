"""Upgrading a workspace's database, and making backups of it or of the whole workspace."""

from pathlib import Path

from monitor.documents import Document, as_document
from monitor.files import PathLike
from monitor.store import backup, backup_archive, schema
from monitor.surveillance.data import workspace_files
from monitor.surveillance.data.workspace_files import WorkspaceFiles
from monitor.surveillance.workspace import Workspace, locate, require_database, upgrade


def db_upgrade(*, workspace: PathLike | None = None) -> Document:
    """Bring the database to this release's format, after making a backup."""
    return upgrade(locate(workspace))


def db_backup(file: PathLike, *, workspace: PathLike | None = None) -> Document:
    """Write a backup to one file. It is safe while other commands run.

    A name that ends in .zip takes the whole workspace but its reports. Any other takes the database alone.
    """
    home = locate(workspace)
    path = home.checked_output(file)
    require_database(home, schema.revision_of(home.database))
    whole_workspace, files = path.suffix.lower() == ".zip", WorkspaceFiles()
    if whole_workspace:
        files = back_up_workspace(home, path)
    else:
        backup.write_backup(home.database, path)
    accounted_for = {path.resolve(), *(home.folder / name for name in files.sources)}
    return as_document(
        file=path.resolve(),
        bytes=path.stat().st_size,
        whole_workspace=whole_workspace,
        files=sorted(files.sources),
        left_out=workspace_files.other_files(home, accounted_for),
        warnings=files.warnings,
    )


def back_up_workspace(home: Workspace, path: Path) -> WorkspaceFiles:
    """Write the zip file. Gives the files that it holds besides the database."""
    with backup_archive.scratch_folder(path.parent) as scratch:
        # The database goes first, so that no other file is older than an erasure that it shows as finished.
        database = scratch / backup_archive.DATABASE_MEMBER
        backup.write_backup(home.database, database)
        files = workspace_files.all_files(home, scratch)
        had_url = home.settings.database.url is not None
        backup_archive.write_archive(path, database, files.sources, had_database_url=had_url)
    return files
