"""Restoring a backup: of the database alone, or of a whole workspace, which it can make in a new folder.

The data, settings, code lists and layouts go back to what the backup has. Erasures, the access log and the
accounts never go back. Everything is checked before anything is changed.
"""

import os
import shutil
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from monitor.documents import Document, as_document
from monitor.errors import InputError
from monitor.files import PathLike, private_folder, whole_file
from monitor.formats.settings_file import read_settings
from monitor.store import backup, backup_archive, runs, schema
from monitor.store.access_log import ACCESS_FILE, AccessLog
from monitor.store.backup_archive import Manifest
from monitor.store.database import Database
from monitor.store.old_runs import is_enquiry_about
from monitor.surveillance import enquiry_pages
from monitor.surveillance.data import workspace_files
from monitor.surveillance.enquiry_pages import ENQUIRY_PAGES
from monitor.surveillance.erasure import erasing, register
from monitor.surveillance.erasure.register import REGISTER_FILE
from monitor.surveillance.workspace import (
    ACCOUNTS_FILE,
    REPORT_LOCK,
    ROUND_LOCK,
    SETTINGS_FILE,
    Workspace,
    locate,
    mark_use,
    workspace_folder,
)


@dataclass(frozen=True)
class _Unpacked:
    """This is a checked backup, in a scratch folder. A backup of the database alone has no files."""

    database: Database
    folder: Path
    manifest: Manifest | None = None

    @property
    def enquiry_pages(self) -> list[str]:
        names = self.manifest.files if self.manifest else ()
        return [name for name in names if Path(name).match(ENQUIRY_PAGES)]

    @property
    def configuration(self) -> list[str]:
        """The settings come last, since they name the other files."""
        others = {ACCESS_FILE, ACCOUNTS_FILE, REGISTER_FILE, SETTINGS_FILE, *self.enquiry_pages}
        return [*sorted(self.manifest.files.keys() - others), SETTINGS_FILE] if self.manifest else []


@dataclass
class _Outcome:
    previous: Path | None = None
    replaced: list[Path] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def db_restore(file: PathLike, *, workspace: PathLike | None = None) -> Document:
    """Go back to a backup. What it replaces is first saved in backups/.

    A zip file needs no workspace: it makes one in a new or empty folder.
    """
    path, folder = Path(file), workspace_folder(workspace)
    if not path.is_file():
        raise InputError(f"There is no file {path}. Give a file that `monitor db backup` wrote.")
    outcome = _Outcome()
    with ExitStack() as stack:
        if backup_archive.is_zip(path) and not (folder / SETTINGS_FILE).exists():
            unpacked = stack.enter_context(_unpacked(path, folder))
            _copy(unpacked.folder / SETTINGS_FILE, folder / SETTINGS_FILE)
            home = stack.enter_context(_locked(folder))
        else:
            # The locks come first, since an erasure removes every scratch folder.
            home = stack.enter_context(_locked(folder))
            if home.database.file and home.database.file.exists() and home.database.file.samefile(path):
                raise InputError(f"{path} is the database itself. Give a backup.")
            unpacked = stack.enter_context(_unpacked(path, home.backups))
        _restore(home, unpacked, outcome)
        outcome.warnings += erasing.carry_out(locate(folder))
    if unpacked.manifest and unpacked.manifest.had_database_url and not home.settings.database.url:
        outcome.warnings.append(
            "The workspace that made this backup set database.url. This one keeps its data in "
            f"{home.database}. To keep them elsewhere, set database.url in {SETTINGS_FILE} and restore again."
        )
    return as_document(
        database=str(home.database),
        restored=path,
        whole_workspace=unpacked.manifest is not None,
        previous=outcome.previous,
        replaced=outcome.replaced,
        warnings=outcome.warnings,
    )


@contextmanager
def _locked(folder: Path) -> Iterator[Workspace]:
    home = locate(folder)
    with home.database.lock(ROUND_LOCK), home.database.lock(REPORT_LOCK):
        yield home


@contextmanager
def _unpacked(path: Path, parent: Path) -> Iterator[_Unpacked]:
    with backup_archive.scratch_folder(parent) as scratch:
        manifest, database, folder = None, path, scratch
        if backup_archive.is_zip(path):
            manifest, folder = backup_archive.unpack(path, scratch)
            database = scratch / backup_archive.DATABASE_MEMBER
            if SETTINGS_FILE not in manifest.files or read_settings(folder / SETTINGS_FILE).database.url:
                raise backup.not_a_backup(path)
        if not backup.is_backup(database):
            raise backup.not_a_backup(path)
        yield _Unpacked(backup.upgraded_copy(database, scratch), folder, manifest)


def _restore(home: Workspace, unpacked: _Unpacked, outcome: _Outcome) -> None:
    # Erased cases leave the copy before it is used, so that no interruption can bring one back.
    erasures = register.load(home.folder).with_requests_of(register.load(unpacked.folder))
    repeated = erasing.erase_in_database(unpacked.database, erasures)
    erasing.forget_in_access_log(unpacked.folder, erasures, erasures.requests)
    mark_use(home)  # If this is interrupted, no other command may take the workspace for a new one.
    outcome.previous = _set_database_aside(home)
    if erasures.ids:
        register.save(home.folder, erasures)
    if (unpacked.folder / ACCESS_FILE).exists():
        AccessLog(home.folder).add_entries_of(AccessLog(unpacked.folder))
    _restore_accounts(home, unpacked, outcome)
    _restore_configuration(home, unpacked, outcome)
    backup.replace_content(home.database, unpacked.database)
    if unpacked.manifest:
        _restore_enquiries(home, unpacked, [request.registry for request in repeated], outcome)


def _set_database_aside(home: Workspace) -> Path | None:
    path, file = home.new_backup_path("before-restore"), home.database.file
    if file and file.exists() and not backup.is_sound(file):
        private_folder(home.backups)
        return Path(shutil.move(file, path.with_suffix(".damaged.db")))
    if schema.revision_of(home.database) is None:
        return None
    backup.write_backup(home.database, path)
    return path


def _restore_accounts(home: Workspace, unpacked: _Unpacked, outcome: _Outcome) -> None:
    """A workspace that has accounts keeps its own, so that nobody who was removed can sign in again."""
    saved, own = unpacked.folder / ACCOUNTS_FILE, home.folder / ACCOUNTS_FILE
    if saved.exists() and not own.exists():
        _copy(saved, own)
    elif saved.exists() and not _is_same(saved, own):
        outcome.warnings.append(
            "This workspace's accounts differ from the backup's, and were kept. To take the backup's "
            f"instead, delete {ACCOUNTS_FILE} and restore again."
        )


def _restore_configuration(home: Workspace, unpacked: _Unpacked, outcome: _Outcome) -> None:
    """The workspace keeps its own `database.url`."""
    names = unpacked.configuration
    if not names:
        return
    with backup_archive.scratch_folder(unpacked.folder) as scratch:
        current = workspace_files.configuration_files(home, scratch).sources
        if all(name in current and _is_same(current[name], unpacked.folder / name) for name in names):
            return
    if home.settings.database.url:
        workspace_files.set_database_url(unpacked.folder / SETTINGS_FILE, home.settings.database.url)
    aside = home.new_backup_path("before-restore").with_suffix("")
    for name in names:
        source, target = unpacked.folder / name, home.folder / name
        if target.exists():
            if _is_same(source, target):
                continue
            _copy(target, aside / name)
            outcome.replaced.append(aside / name)
        _copy(source, target)


def _restore_enquiries(
    home: Workspace, unpacked: _Unpacked, erased_from: Sequence[str], outcome: _Outcome
) -> None:
    """`erased_from` are the registries in which a case has been erased since the backup."""
    private_folder(home.folder / "output")
    with home.database.writing() as session:
        for enquiry in enquiry_pages.drawn_by_monitor(session):
            enquiry_pages.draw(session, home, enquiry)
        known = runs.list_runs(session)
    names = erasing.names_of(erased_from, known)
    for name in unpacked.enquiry_pages:
        if (home.folder / name).exists():
            continue
        if is_enquiry_about((unpacked.folder / name).read_bytes(), names):
            outcome.warnings.append(
                f"{name} was left in the backup, since it may show a case that has been erased. "
                "Make the enquiry again."
            )
        else:
            _copy(unpacked.folder / name, home.folder / name)


def _is_same(one: Path, other: Path) -> bool:
    return one.read_bytes() == other.read_bytes()


def _copy(source: Path, target: Path) -> None:
    with whole_file(target) as draft:
        shutil.copyfile(source, draft)
    changed_at = source.stat().st_mtime
    os.utime(target, (changed_at, changed_at))
