"""A workspace is a folder with monitor.toml, the database and output/."""

import logging
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path

from monitor import resources
from monitor.documents import Document, as_document
from monitor.errors import InputError, NoDatabaseError, option
from monitor.files import PathLike, private_folder, write_text
from monitor.formats import code_lists, detectable, lambda_table
from monitor.formats.settings_file import read_settings
from monitor.formats.tabular.text import read_bytes
from monitor.messages import gettext as _
from monitor.registry.subgroups import Classifier
from monitor.results.common import RunInfo
from monitor.settings import Settings
from monitor.store import backup, investigations, schema
from monitor.store.database import Database
from monitor.store.models import REVISION
from monitor.surveillance.database_marks import DEFAULT_URL, DatabaseMarks, holds_data

SETTINGS_FILE = "monitor.toml"
ACCOUNTS_FILE = "users.json"
ROUND_LOCK = "round"
"""This lock is held by whatever must not overlap a round: another round, a restore, an erasure."""
REPORT_LOCK = "report"
"""This lock is held while a report is read and written. Whoever needs both takes this one second."""

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Workspace:
    folder: Path
    settings: Settings
    database: Database
    marks: DatabaseMarks

    @property
    def backups(self) -> Path:
        return self.folder / "backups"

    def new_backup_path(self, occasion: str, now: datetime | None = None) -> Path:
        moment = (now or datetime.now(UTC)).astimezone(UTC)
        return self.backups / f"{moment:%Y%m%d-%H%M%S-%f}-{occasion}.db"

    def checked_output(self, file: PathLike) -> Path:
        path = Path(file)
        if path.resolve() in (self.database.file, self.folder / SETTINGS_FILE):
            raise InputError(f"{path} is the workspace's own file, and would be lost. Choose another name.")
        return path

    def report_folder(self, run: RunInfo, *, public: bool = False) -> Path:
        period = f"{run.as_of:%Y-%m}" if run.as_of else run.year
        name = f"{run.kind}-{period}-run-{run.run}"
        if run.exploratory:
            name += "-exploratory"
        if public:
            name += "-public"
        return self.folder / "output" / name

    def code_lists(self) -> dict[str, bytes]:
        """Read and check the code lists as they are now."""
        paths = self._code_list_paths()
        lists = {name: read_bytes(path) for name, path in paths.items()}
        self._classifier(lists)
        return lists

    def classifier(self) -> Classifier:
        return self._classifier({name: read_bytes(path) for name, path in self._code_list_paths().items()})

    def _classifier(self, lists: dict[str, bytes]) -> Classifier:
        paths = self._code_list_paths()
        named = {name: (str(paths[name]), content) for name, content in lists.items()}
        return code_lists.parse_classifier(named, self.settings)

    def _code_list_paths(self) -> dict[str, Path]:
        own = self.settings.codes.model_dump()
        return {
            **{name: self.folder / (own[name] or shipped) for name, shipped in code_lists.SHIPPED.items()},
            "lambda": lambda_table.SHIPPED,
            "detectable": detectable.SHIPPED,
        }


def workspace_folder(folder: PathLike | None) -> Path:
    return Path(folder or os.environ.get("MONITOR_HOME") or ".").expanduser().resolve()


def locate(folder: PathLike | None) -> Workspace:
    """Find the workspace in `folder`, MONITOR_HOME or the current folder. Its database is not touched."""
    home = workspace_folder(folder)
    if not (home / SETTINGS_FILE).is_file():
        raise InputError(
            _(
                "{folder} is not a workspace: it has no monitor.toml. "
                "Name one with {option}, or make one with `monitor init DIR`.",
                folder=home,
                option=option("workspace"),
            )
        )
    settings = read_settings(home / SETTINGS_FILE)
    url = os.environ.get("MONITOR_DATABASE_URL") or settings.database.url or DEFAULT_URL
    return Workspace(home, settings, Database(url, home), DatabaseMarks(home, url))


def open_workspace(folder: PathLike | None) -> Workspace:
    """Open the workspace, with its database at the current format. If it has had no data yet, one is made."""
    workspace = locate(folder)
    is_new = schema.revision_of(workspace.database) is None and workspace.marks.may_make_database()
    return opened(workspace, may_make=is_new)


def open_to_import(folder: PathLike | None) -> Workspace:
    """Open the workspace for an import that a user asks for. That may start a database at a new URL."""
    workspace = locate(folder)
    is_empty = schema.revision_of(workspace.database) is None or not holds_data(workspace.database)
    if not (is_empty and workspace.marks.is_new_url()) or workspace.marks.may_make_database():
        return open_workspace(folder)
    _log.warning(
        "Warning: this import starts a new database at %s. The workspace's earlier data are not in it. "
        "If database.url or MONITOR_DATABASE_URL is mistyped, correct it and import again.",
        workspace.database,
    )
    # It is not marked as used, so nothing else takes it for the workspace's own until it has data.
    schema.migrate(workspace.database)
    return workspace


def opened(workspace: Workspace, *, may_make: bool) -> Workspace:
    revision = schema.revision_of(workspace.database)
    if not may_make:
        require_database(workspace, revision)
    if revision not in (None, REVISION) and not workspace.database.file:
        raise InputError(
            _(
                "{name} is in an older format. Others may be using it, so it is not upgraded "
                "unasked: run `monitor db upgrade`.",
                name=workspace.database,
            )
        )
    if revision != REVISION:
        upgrade(workspace)
    _gather_earlier_runs(workspace.database)
    mark_use(workspace)
    workspace.marks.note_data(workspace.database)
    return workspace


def _gather_earlier_runs(database: Database) -> None:
    """Finish what a migration cannot do. Every opening checks this, so a kill or a restore is safe."""
    with database.reading() as session:
        if not investigations.ungathered_runs(session):
            return
    from monitor.surveillance.investigations.gathering import gather_earlier_runs

    gather_earlier_runs(database)


def require_database(workspace: Workspace, revision: str | None) -> None:
    """Refuse a database that is absent, or that is empty while the workspace's data are in another."""
    if revision is None or (workspace.marks.data_are_elsewhere() and not holds_data(workspace.database)):
        raise NoDatabaseError(
            _(
                "There is no database at {name}, or it is empty. Check its disk, database.url in "
                "monitor.toml, and MONITOR_DATABASE_URL if that is set. If the database is lost, run "
                "`monitor db restore FILE`. To start a new one, run `monitor db upgrade`.",
                name=workspace.database,
            )
        )


def mark_use(workspace: Workspace) -> None:
    workspace.marks.note_use()


def open_to_read(folder: PathLike | None) -> Workspace:
    """Open the workspace for work that changes nothing, and so waits for no round."""
    return read_only(open_workspace(folder))


def read_only(workspace: Workspace) -> Workspace:
    return replace(workspace, database=Database(workspace.database.url, read_only=True))


@contextmanager
def locked(workspace: Workspace, *locks: str) -> Iterator[Workspace]:
    """Wait for these locks, and give the workspace as it is then.

    A restore may have replaced its data and settings meanwhile, so trust nothing that was read before.
    """
    database = workspace.database
    while True:
        with ExitStack() as held:
            for name in locks:
                held.enter_context(database.lock(name))
            current = opened(locate(workspace.folder), may_make=False)
            if current.database.url == database.url:
                # It is this object that checks, before each commit, that its locks are still held.
                yield replace(current, database=database)
                return
        database = Database(current.database.url, read_only=database.read_only)


def upgrade(workspace: Workspace) -> Document:
    workspace.database.make_file()
    with workspace.database.lock("upgrade"):
        before, saved = schema.revision_of(workspace.database), None
        if before not in (None, REVISION):
            saved = workspace.new_backup_path(f"before-upgrade-from-{before}")
            backup.write_backup(workspace.database, saved)
        if before != REVISION:
            schema.migrate(workspace.database)
    mark_use(workspace)
    return as_document(database=str(workspace.database), previous=before, revision=REVISION, backup=saved)


def init(folder: PathLike = ".") -> Document:
    """Make a workspace. Nothing that is already there is changed."""
    home = private_folder(Path(folder).expanduser().resolve())
    created = not (home / SETTINGS_FILE).exists()
    if created:
        write_text(home / SETTINGS_FILE, resources.STARTER_SETTINGS.read_text(encoding="utf-8"))
    workspace = opened(locate(home), may_make=True)
    private_folder(home / "output")
    return as_document(workspace=home, created=created, database=str(workspace.database))
