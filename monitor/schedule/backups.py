"""The scheduler's own backups. It removes no other kind."""

import logging
import time
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

from monitor.errors import InputError
from monitor.files import DRAFT_PREFIX, remove_drafts
from monitor.store import backup, versions
from monitor.store.database import Database, sqlite_url
from monitor.surveillance.workspace import ROUND_LOCK, Workspace

_OCCASION = "scheduled"
_SECONDS_UNTIL_ABANDONED = 3600
_log = logging.getLogger(__name__)


def back_up_if_due(home: Workspace, now: datetime) -> None:
    schedule = home.settings.schedule
    ages = [(now.date() - made.date()).days for made in _dated(home).values()]
    if not schedule.backups or any(0 <= age < schedule.backup_days for age in ages):
        return
    with home.database.lock(ROUND_LOCK):  # An erasure must not miss a copy that is still being made.
        _remove_abandoned_drafts(home)
        path = home.new_backup_path(_OCCASION, now)
        backup.write_backup(home.database, path)
        _log.info("Backed up to %s", path)
        _prune(home, path, now)


def newest_first(home: Workspace, now: datetime) -> list[Path]:
    """Those dated in the future were made while the clock was ahead, and count as the oldest."""
    dated = _dated(home)
    return sorted(dated, key=lambda path: (dated[path] <= now, dated[path]), reverse=True)


def _dated(home: Workspace) -> dict[Path, datetime]:
    found = {}
    for path in home.backups.glob(f"*-{_OCCASION}.db"):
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
        return backup.is_backup(path)
    except InputError:
        return False


def _data_version(path: Path) -> int:
    with Database(sqlite_url(path)).reading() as session:
        return versions.data_version(session)


def _remove_abandoned_drafts(home: Workspace) -> None:
    long_ago = time.time() - _SECONDS_UNTIL_ABANDONED
    remove_drafts(path for path in home.backups.glob(f"{DRAFT_PREFIX}*") if path.stat().st_mtime < long_ago)


def _remove(path: Path) -> None:
    try:
        path.unlink()
    except OSError as error:
        _log.warning("%s cannot be removed (%s), and is left until the next backup", path, error.strerror)
