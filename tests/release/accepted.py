"""Plays a story of inputs, and reads what it left in the workspace."""

import json
import sqlite3
from contextlib import chdir, closing
from dataclasses import dataclass, field

from tests.support import run

# These tables and columns are the released format of what users have imported.
_PLACE = "centre, code, name, x, y, lon, lat"
_COUNTS = "year, total, live, still, by_age, by_month"
_IMPORTED = {
    "cases": "centre, numloc, birth_date, outcome, gestation, sex, mother_age, weight, residence, record",
    "births": f"centre, {_COUNTS}",
    "area_births": f"centre, area, {_COUNTS}",
    "areas": _PLACE,
    "boundaries": _PLACE,
    "sources": _PLACE,
}


@dataclass(frozen=True)
class Story:
    """Some files, and the commands that a user gives them to, in a folder that is also the workspace."""

    files: dict[str, str | bytes]
    commands: list[str]
    later: list[str] = field(default_factory=list)
    """Commands that follow an upgrade, after the first ones have been repeated."""
    misread_by: str = ""
    """The release that read the files wrongly, and whose result is not to be repeated."""
    respelt: bool = False
    """Whether a new workspace spells the ids as 0.2 did. One that 0.1 made keeps its own spellings."""
    refused: str = ""
    """Part of the message with which the files are refused, since release 0.1 read them wrongly."""
    restored: tuple[str, str] | None = None
    """The releases' last import brought this withdrawn case back. Today, staff must restore it."""

    @property
    def imports(self):
        return self.commands[0].startswith("import ")

    def write(self, folder):
        folder.mkdir(parents=True, exist_ok=True)
        for name, content in ({"monitor.toml": ""} | self.files).items():
            (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return folder


class RefusedError(Exception):
    pass


def play(commands, folder):
    """Gives each command's document."""
    documents = []
    with chdir(folder):
        for command in commands:
            outcome = run(*command.split(), "--json")
            if outcome.code:
                raise RefusedError(f"{command}: {outcome.err}")
            documents.append(json.loads(outcome.out))
    return documents


def stored(folder):
    """The current rows of each table that has any."""
    found = {}
    with closing(sqlite3.connect(folder / "monitor.db")) as connection:
        for table, columns in _IMPORTED.items():
            query = f"SELECT {columns} FROM {table} WHERE superseded_by IS NULL ORDER BY {columns}"
            if rows := connection.execute(query).fetchall():
                found[table] = list(map(list, rows))
    return found


def dump_database(folder):
    with closing(sqlite3.connect(folder / "monitor.db")) as connection:
        return "\n".join(connection.iterdump())


def load_database(dump, folder):
    with closing(sqlite3.connect(folder / "monitor.db")) as connection:
        connection.executescript(dump)
