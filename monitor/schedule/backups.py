"""The scheduler's own backups of the whole workspace. It removes no other kind."""

import logging
import time
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

from monitor.errors import InputError
from monitor.files import DRAFT_PREFIX, remove_drafts
from monitor.store import backup, backup_archive
from monitor.surveillance.data.backups import back_up_workspace
from monitor.surveillance.workspace import ROUND_LOCK, Workspace, locked

_OCCASION = "scheduled"
_SECONDS_UNTIL_ABANDONED = 3600
_log = logging.getLogger(__name__)


def back_up_if_due(home: Workspace, now: datetime) -> None:
    schedule = home.settings.schedule
    ages = [(now.date() - made.date()).days for made in _dated(home).values()]
    if not schedule.backups or any(0 <= age < schedule.backup_days for age in ages):
        return
    with locked(home, ROUND_LOCK) as home:  # An erasure must not miss a copy that is still being made.
        _remove_abandoned_drafts(home)
        path = home.new_backup_path(_OCCASION, now).with_suffix(".zip")
        for warning in back_up_workspace(home, path).warnings:
            _log.warning("%s", warning)
        _log.info("Backed up to %s", path)
        _prune(home, path, now)


def newest_first(home: Workspace, now: datetime) -> list[Path]:
    """Those dated in the future were made while the clock was ahead, and count as the oldest."""
    dated = _dated(home)
    return sorted(dated, key=lambda path: (dated[path] <= now, dated[path]), reverse=True)


def _dated(home: Workspace) -> dict[Path, datetime]:
    found = {}
    # Release 0.2 backed up the database alone. Those files count too, and so they go in their turn.
    for path in (*home.backups.glob(f"*-{_OCCASION}.zip"), *home.backups.glob(f"*-{_OCCASION}.db")):
        with suppress(ValueError):
            found[path] = datetime.strptime(path.stem, f"%Y%m%d-%H%M%S-%f-{_OCCASION}").replace(tzinfo=UTC)
    return found


def _prune(home: Workspace, newest: Path, now: datetime) -> None:
    """Only whole backups count towards the number kept."""
    kept, version = 1, _data_version(newest)
    for path in newest_first(home, now):
        if path == newest:
            continue
        whole = _is_whole(path)
        if kept < home.settings.schedule.backups:
            kept += whole
        # One with later imports outlives a database that was started afresh or put back.
        elif not whole or _data_version(path) <= version:
            _remove(path)


def _is_whole(path: Path) -> bool:
    try:
        return backup_archive.is_whole(path) if path.suffix == ".zip" else backup.is_backup(path)
    except InputError:
        return False


def _data_version(path: Path) -> int:
    manifest = backup_archive.manifest_of(path)
    return manifest.data_version if manifest else backup.data_version(path)


def _remove_abandoned_drafts(home: Workspace) -> None:
    long_ago = time.time() - _SECONDS_UNTIL_ABANDONED
    remove_drafts(path for path in home.backups.glob(f"{DRAFT_PREFIX}*") if path.stat().st_mtime < long_ago)


def _remove(path: Path) -> None:
    try:
        path.unlink()
    except OSError as error:
        _log.warning("%s cannot be removed (%s), and is left until the next backup", path, error.strerror)
