"""A workspace: monitor.toml, the database and output/."""

import os
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path

from monitor import resources
from monitor.documents import Document, as_document
from monitor.errors import InputError
from monitor.files import PathLike, private_folder, write_text
from monitor.formats import code_lists, detectable, lambda_table
from monitor.formats.settings_file import read_settings
from monitor.formats.tabular.text import read_bytes
from monitor.registry.subgroups import Classifier
from monitor.results.common import RunInfo
from monitor.settings import Settings
from monitor.store import backup, schema
from monitor.store.database import Database
from monitor.store.models import REVISION

SETTINGS_FILE = "monitor.toml"
ROUND_LOCK = "round"
"""Held by whatever must not overlap a round: another round, a restore, an erasure."""
REPORT_LOCK = "report"
"""Held while a report is read from the database and written. Whoever needs both takes this one second."""


@dataclass(frozen=True)
class Workspace:
    folder: Path
    settings: Settings
    database: Database

    @property
    def backups(self) -> Path:
        return self.folder / "backups"

    def new_backup_path(self, occasion: str) -> Path:
        return self.backups / f"{datetime.now(UTC):%Y%m%d-%H%M%S-%f}-{occasion}.db"

    def checked_output(self, file: PathLike) -> Path:
        path = Path(file)
        if path.resolve() in (self.database.file, self.folder / SETTINGS_FILE):
            raise InputError(f"{path} is the workspace's own file, and would be lost. Choose another name.")
        return path

    def report_folder(self, run: RunInfo, *, public: bool = False) -> Path:
        name = f"{run.kind}-{run.year}-run-{run.run}"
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
            "Name one with `monitor -C DIR ...`, or make one with `monitor init DIR`."
        )
    settings = read_settings(home / SETTINGS_FILE)
    url = os.environ.get("MONITOR_DATABASE_URL") or settings.database.url or "sqlite:///monitor.db"
    return Workspace(home, settings, Database(url, home))


def open_workspace(folder: PathLike | None) -> Workspace:
    """The workspace, with its database at the current format."""
    workspace = locate(folder)
    revision = schema.revision_of(workspace.database)
    if revision not in (None, REVISION) and not workspace.database.file:
        raise InputError(
            f"{workspace.database} is in an older format. Others may be using it, so it is not upgraded "
            "unasked: run `monitor db upgrade`."
        )
    if revision != REVISION:
        upgrade(workspace)
    return workspace


def open_to_read(folder: PathLike | None) -> Workspace:
    """As `open_workspace`, for work that changes nothing, and so waits for no round."""
    workspace = open_workspace(folder)
    return replace(workspace, database=Database(workspace.database.url, read_only=True))


def upgrade(workspace: Workspace) -> Document:
    with workspace.database.lock("upgrade"):
        before, saved = schema.revision_of(workspace.database), None
        if before not in (None, REVISION):
            saved = workspace.new_backup_path(f"before-upgrade-from-{before}")
            backup.write_backup(workspace.database, saved)
        if before != REVISION:
            schema.migrate(workspace.database)
    return as_document(database=str(workspace.database), previous=before, revision=REVISION, backup=saved)


def init(folder: PathLike = ".") -> Document:
    """Make a workspace. Nothing that is already there is changed."""
    home = private_folder(Path(folder).expanduser().resolve())
    created = not (home / SETTINGS_FILE).exists()
    if created:
        write_text(home / SETTINGS_FILE, resources.STARTER_SETTINGS.read_text(encoding="utf-8"))
    private_folder(home / "output")
    workspace = open_workspace(home)
    return as_document(workspace=home, created=created, database=str(workspace.database))
