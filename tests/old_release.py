"""A rerun follows the rules of the release that made the run."""

import sqlite3
from contextlib import closing


def rerun_as_of_release(home, software):
    """Repeat the first run, as if that release had made it."""
    with closing(sqlite3.connect(home.folder / "monitor.db")) as database, database:
        database.execute("UPDATE runs SET software = ?", [software])
    return home("rerun", 1)
