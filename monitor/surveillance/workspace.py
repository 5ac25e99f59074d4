"""A workspace: monitor.toml, the database and output/."""

import os
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path

from monitor import resources
from monitor.documents import Document, as_document
from monitor.errors import InputError, NoDatabaseError, option
from monitor.files import PathLike, private_folder, safe_name, write_text
from monitor.formats import code_lists, detectable, lambda_table
from monitor.formats.settings_file import read_settings
from monitor.formats.tabular.text import read_bytes
from monitor.registry.subgroups import Classifier
from monitor.results.common import RunInfo
from monitor.settings import Settings
from monitor.store import backup, schema
from monitor.store.database import Database, without_secrets
from monitor.store.models import REVISION

SETTINGS_FILE = "monitor.toml"
ACCOUNTS_FILE = "users.json"
ROUND_LOCK = "round"
"""Held by whatever must not overlap a round: another round, a restore, an erasure."""
REPORT_LOCK = "report"
"""Held while a report is read from the database and written. Whoever needs both takes this one second."""


@dataclass(frozen=True)
class Workspace:
    folder: Path
    settings: Settings
    database: Database
    use_mark: Path
    """A file whose presence says that this workspace has had a database at this URL."""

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
        """The files as they are now, checked."""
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
    """The workspace in `folder`, or MONITOR_HOME, or the current folder. Its database is not touched."""
    home = workspace_folder(folder)
    if not (home / SETTINGS_FILE).is_file():
        raise InputError(
            f"{home} is not a workspace: it has no {SETTINGS_FILE}. "
            f"Name one with {option('workspace')}, or make one with `monitor init DIR`."
        )
    settings = read_settings(home / SETTINGS_FILE)
    url = os.environ.get("MONITOR_DATABASE_URL") or settings.database.url or "sqlite:///monitor.db"
    database = Database(url, home)
    return Workspace(home, settings, database, home / ".databases" / safe_name(without_secrets(url)))


def open_workspace(folder: PathLike | None) -> Workspace:
    """The workspace, with its database at the current format. One that it has never had is made."""
    workspace = locate(folder)
    return opened(workspace, may_make=not _has_had_database(workspace))


def opened(workspace: Workspace, *, may_make: bool) -> Workspace:
    revision = schema.revision_of(workspace.database)
    if revision is None and not may_make:
        raise absence(workspace)
    if revision not in (None, REVISION) and not workspace.database.file:
        raise InputError(
            f"{workspace.database} is in an older format. Others may be using it, so it is not upgraded "
            "unasked: run `monitor db upgrade`."
        )
    if revision != REVISION:
        upgrade(workspace)
    mark_use(workspace)
    return workspace


def absence(workspace: Workspace) -> NoDatabaseError:
    return NoDatabaseError(
        f"There is no database at {workspace.database}, or it is empty. Check its disk and database.url. "
        "If it is lost, run `monitor db restore FILE`; to start a new one, run `monitor db upgrade`."
    )


def mark_use(workspace: Workspace) -> None:
    if not workspace.use_mark.exists():
        with suppress(OSError, InputError):  # A workspace that cannot be written to can still be read.
            write_text(workspace.use_mark, "")


def _has_had_database(workspace: Workspace) -> bool:
    if workspace.use_mark.parent.exists():
        return workspace.use_mark.exists()
    # Release 0.1 left no marks.
    return (workspace.folder / "output").exists() or workspace.backups.exists()


def open_to_read(folder: PathLike | None) -> Workspace:
    """As `open_workspace`, for work that changes nothing, and so waits for no round."""
    workspace = open_workspace(folder)
    return replace(workspace, database=Database(workspace.database.url, read_only=True))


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
