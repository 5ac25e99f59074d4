"""This module finds which revision a database is at, and brings it up to date."""

from typing import TYPE_CHECKING

from sqlalchemy import Connection, inspect

from monitor import resources
from monitor.errors import InputError
from monitor.messages import gettext as _
from monitor.store.database import Database
from monitor.store.models import REVISION

if TYPE_CHECKING:
    from alembic.config import Config


def revision_of(database: Database) -> str | None:
    """Give a database's revision, or None if it is empty or absent. Refuse a newer or foreign one."""
    if database.file and not database.file.exists():
        return None
    with database.transaction(write=False) as connection:
        revision = stored_revision(connection)
        if revision is None and set(inspect(connection).get_table_names()) - {"alembic_version"}:
            raise InputError(
                _("{name} holds tables that are not monitor's. Give it a database of its own.", name=database)
            )
    if revision not in (None, REVISION) and revision not in known_revisions():
        raise InputError(
            _(
                "{name} was written by a newer release of monitor (format {revision}; this one knows "
                "up to {known}). Nothing was changed. Install the newer release.",
                name=database,
                revision=revision,
                known=REVISION,
            )
        )
    return revision


def stored_revision(connection: Connection) -> str | None:
    if not inspect(connection).has_table("alembic_version"):
        return None
    revision: str | None = connection.exec_driver_sql("SELECT version_num FROM alembic_version").scalar()
    return revision


def known_revisions() -> list[str]:
    """List the revisions, oldest first."""
    from alembic.script import ScriptDirectory

    return [script.revision for script in ScriptDirectory.from_config(_config()).walk_revisions()][::-1]


def migrate(database: Database, revision: str = REVISION) -> None:
    """Take all the steps or none. Foreign keys are off, or SQLite's rebuilds would delete dependent rows."""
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
