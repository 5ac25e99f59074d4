"""A workspace's record of the databases that it has had, so that an empty one is never taken for its own."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from monitor.errors import InputError
from monitor.files import safe_name, write_text
from monitor.store import schema, versions
from monitor.store.database import Database, without_secrets

DEFAULT_URL = "sqlite:///monitor.db"
_FOLDER = ".databases"
_HAS_HELD_DATA = "This database has held data.\n"


@dataclass(frozen=True)
class DatabaseMarks:
    """There is a file for each URL that has been used. It is empty until its database is seen with data."""

    workspace: Path
    url: str

    def may_make_database(self) -> bool:
        """Whether a database may be made unasked: only if the workspace can have no data anywhere else."""
        default, marks = Database(DEFAULT_URL, self.workspace), self._all()
        has_default = schema.revision_of(default) is not None
        if has_default and holds_data(default):
            return False
        if not marks:  # Release 0.1 left none.
            return not any((self.workspace / name).exists() for name in ("output", "backups"))
        # `init` made an empty database, and the URL was changed before the first import.
        return has_default and marks == [self._mark(DEFAULT_URL)]

    def is_new_url(self) -> bool:
        """Whether the workspace has used other URLs, and not this one."""
        return bool(self._all()) and not self._own.exists()

    def data_are_elsewhere(self) -> bool:
        """Whether another database has held data, and nobody has asked for this one since."""
        return not self._own.exists() and any(map(_has_held_data, self._all()))

    def note_use(self) -> None:
        """Record that the workspace uses this URL. The database itself may still be absent or damaged."""
        with suppress(OSError, InputError):  # A workspace that cannot be written to can still be read.
            if not self._own.exists():
                write_text(self._own, "")

    def note_data(self, database: Database) -> None:
        """Record that this URL's database holds data, if it does."""
        if _has_held_data(self._own) or not holds_data(database):
            return
        with suppress(OSError, InputError):
            write_text(self._own, _HAS_HELD_DATA)
            # A slip in the URL must not lead back to an empty database, such as the one from `init`.
            for mark in self._all():
                if not _has_held_data(mark):
                    mark.unlink()

    @property
    def _own(self) -> Path:
        return self._mark(self.url)

    def _mark(self, url: str) -> Path:
        return self.workspace / _FOLDER / safe_name(without_secrets(url))

    def _all(self) -> list[Path]:
        return list((self.workspace / _FOLDER).glob("[!.]*"))


def holds_data(database: Database) -> bool:
    """Whether anything was ever imported into this database, which must exist."""
    with database.reading() as session:
        return versions.data_version(session) > 0


def _has_held_data(mark: Path) -> bool:
    try:
        return mark.stat().st_size > 0
    except FileNotFoundError:  # Another process has just removed it.
        return False
