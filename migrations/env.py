"""Runs migrations on the connection that monitor hands over, or on the one that alembic.ini names."""

import os

from alembic import context
from sqlalchemy import Connection

import monitor.store.investigation_models  # noqa: F401  Its tables join the metadata.
from monitor.store.database import Database
from monitor.store.models import Base


def migrate(connection: Connection) -> None:
    context.configure(connection, target_metadata=Base.metadata, render_as_batch=True)
    context.run_migrations()
    if connection.dialect.name == "sqlite" and connection.exec_driver_sql("PRAGMA foreign_key_check").first():
        raise RuntimeError("The migration would leave rows without their parents, and was rolled back.")


if "connection" in context.config.attributes:
    migrate(context.config.attributes["connection"])
else:
    url = os.environ.get("MONITOR_DATABASE_URL") or context.config.get_main_option("sqlalchemy.url", "")
    database = Database(url)
    database.make_file()
    with database.transaction(write=True, foreign_keys=False) as own_connection:
        migrate(own_connection)
