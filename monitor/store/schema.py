"""Which revision a database is at, and bringing it up to date."""

from typing import TYPE_CHECKING

from sqlalchemy import Connection, inspect

from monitor import resources
from monitor.errors import InputError
from monitor.store.database import Database
from monitor.store.models import REVISION

if TYPE_CHECKING:
    from alembic.config import Config


def revision_of(database: Database) -> str | None:
    """None for an empty or absent database. One from a newer release, or another program, is refused."""
    if database.file and not database.file.exists():
        return None
    with database.transaction(write=False) as connection:
        revision = stored_revision(connection)
        if revision is None and set(inspect(connection).get_table_names()) - {"alembic_version"}:
            raise InputError(
                f"{database} holds tables that are not monitor's. Give it a database of its own."
            )
    if revision not in (None, REVISION) and revision not in known_revisions():
        raise InputError(
            f"{database} was written by a newer release of monitor (format {revision}; this one knows "
            f"up to {REVISION}). Nothing was changed. Install the newer release."
        )
    return revision


def stored_revision(connection: Connection) -> str | None:
    if not inspect(connection).has_table("alembic_version"):
        return None
    revision: str | None = connection.exec_driver_sql("SELECT version_num FROM alembic_version").scalar()
    return revision


def known_revisions() -> list[str]:
    """Oldest first."""
    from alembic.script import ScriptDirectory

    return [script.revision for script in ScriptDirectory.from_config(_config()).walk_revisions()][::-1]


def migrate(database: Database, revision: str = REVISION) -> None:
    """All the steps or none. Foreign keys are off, or SQLite's table rebuilds would delete dependent rows."""
    from alembic import command

    config = _config()
    database.make_file()
    with database.transaction(write=True, foreign_keys=False) as connection:
        config.attributes["connection"] = connection
        command.upgrade(config, revision)


def _config() -> "Config":
    from alembic.config import Config

    config = Config()
    config.set_main_option("script_location", str(resources.MIGRATIONS).replace("%", "%%"))
    return config
