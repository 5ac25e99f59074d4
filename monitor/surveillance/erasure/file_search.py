"""This module looks for a case's id, or for a column, in a text, table, workbook, archive or database."""

import html
import json
import re
import sqlite3
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from contextlib import closing
from enum import IntEnum
from pathlib import Path
from typing import Any

from monitor import limits
from monitor.formats.cases.diagnoses import codes_in
from monitor.formats.tabular import archives, signatures
from monitor.formats.tabular.delimited import csv_rows, possible_delimiters
from monitor.formats.tabular.ids import without_padding
from monitor.formats.tabular.table import column_key
from monitor.formats.tabular.text import decode
from monitor.formats.tabular.unpacking import unpack
from monitor.registry.records import EXPOSURE_COLUMN
from monitor.store import backup_archive
from monitor.store.old_runs import is_enquiry_about
from monitor.store.stored_columns import record_key
from monitor.surveillance.erasure.register import NUMBERED_ROW

_SQLITE = b"SQLite format 3\0"
_UTF_16 = (b"\xff\xfe", b"\xfe\xff")
_COMMONPLACE = re.compile(r".{1,3}|[1-9]\d{0,6}")
_HOLDS_A_YEAR = re.compile(r"(19|20)\d\d|\d[./-]\d+[./-]\d")
_YEAR = re.compile(r"(19|20)\d\d")
_STAFF_WORDS = [("imports", "source"), ("conclusions", "note"), ("investigation_entries", "text")]
"""A backup has these tables and columns, or some of them, according to the release that made it."""
_IN_LINE_LISTS = re.compile(r"sp_.*|karyo")
_ROWS_THAT_MAY_BE_HEADERS = 30
_TABLE_SUFFIXES = (".csv", ".tsv")


class Verdict(IntEnum):
    """Of several, the greatest stands."""

    CLEAN = 0
    UNKNOWN = 1
    HOLDS = 2


class Sought(ABC):
    """This opens any file, and leaves it to a subclass to judge a database, a text or a table."""

    def in_file(self, path: Path) -> Verdict:
        try:
            if not path.is_file():
                return Verdict.UNKNOWN
            size = path.stat().st_size
            if not size:  # Such as a lock, which must not be opened.
                return Verdict.CLEAN
            with path.open("rb") as file:
                opening = file.read(len(_SQLITE))
            if opening == _SQLITE:
                with closing(sqlite3.connect(f"{path.as_uri()}?immutable=1", uri=True)) as database:
                    return self._in_database(database)
            if size > limits.UNPACKED_BYTES:
                return Verdict.UNKNOWN
            if manifest := backup_archive.manifest_of(path):
                members = backup_archive.read_members(path, manifest)
                return max(self._in_backed_up_file(name, data) for name, data in members)
            return self._in_bytes(path.read_bytes(), path.name, depth=0)
        except Exception:  # Whatever is wrong with a file, the user must look at it, and the search go on.
            return Verdict.UNKNOWN

    def _in_backed_up_file(self, name: str, data: bytes) -> Verdict:
        """Of a workspace's files, only the databases and the pages of enquiries can hold a case."""
        if data.startswith(_SQLITE) or name.endswith(".html"):
            return self._in_bytes(data, name, depth=1)
        return Verdict.CLEAN

    def _in_bytes(self, data: bytes, name: str, depth: int) -> Verdict:
        if depth > limits.ARCHIVE_DEPTH:
            return Verdict.UNKNOWN
        try:
            if data.startswith(_SQLITE):
                with closing(sqlite3.connect(":memory:")) as database:
                    database.deserialize(data)
                    return self._in_database(database)
            kind = signatures.identify(data)
            if kind == "gzip":
                return self._in_bytes(archives.gunzip(data, name), name.removesuffix(".gz"), depth + 1)
            if kind == "zip" and (verdict := self._in_archive(data, name, depth)) is not None:
                return verdict
            if data.startswith(_UTF_16) or not (b"\0" in data or data.startswith(b"%PDF")):
                return self._in_text(decode(data, name, None).text, name.lower())
            sheets = unpack(data, name).sheets
            return max((self._in_rows(sheet.rows) for sheet in sheets), default=Verdict.UNKNOWN)
        except Exception:  # Whatever is wrong with a file, the user must look at it, and the search go on.
            return self._in_unreadable_file(data)

    def _in_archive(self, data: bytes, name: str, depth: int) -> Verdict | None:
        """Give None for a workbook, which is read as one."""
        with archives.opened_zip(data, name) as archive:
            if archives.zip_kind(archive) == "workbook":
                return None
            members = [member for member in archive.infolist() if member.file_size]
            if sum(member.file_size for member in members) > limits.UNPACKED_BYTES:
                return Verdict.UNKNOWN
            found = (
                self._in_bytes(archives.read_member(archive, member), member.filename, depth + 1)
                for member in members
            )
            return max(found, default=Verdict.CLEAN)

    def _in_unreadable_file(self, data: bytes) -> Verdict:
        return Verdict.UNKNOWN

    def _in_delimited_text(self, text: str, name: str) -> Verdict:
        return max(
            self._in_rows([row for _, row in csv_rows(text, delimiter, name, strict=False)])
            for delimiter in possible_delimiters(text)
        )

    @abstractmethod
    def _in_database(self, database: sqlite3.Connection) -> Verdict:
        """Search a copy of the workspace's database, or of its access log."""

    @abstractmethod
    def _in_text(self, text: str, name: str) -> Verdict: ...

    @abstractmethod
    def _in_rows(self, rows: Sequence[Sequence[str]]) -> Verdict: ...


class SoughtColumn(Sought):
    """A column is known by its name or by the headers that it had, since its values are gone."""

    def __init__(self, column: str, headers: Iterable[str]) -> None:
        self._column, self._headers = column, {column, *map(column_key, headers)}
        self._is_in_line_lists = bool(_IN_LINE_LISTS.fullmatch(column) or EXPOSURE_COLUMN.fullmatch(column))

    def _in_database(self, database: sqlite3.Connection) -> Verdict:
        if not _is_sound(database):
            return Verdict.UNKNOWN
        if _has_table(database, "event_cases"):
            return Verdict.CLEAN
        query, key = "SELECT 1 FROM cases WHERE instr(record, ?)", record_key(self._column)
        return Verdict.HOLDS if database.execute(query, [key]).fetchone() else Verdict.CLEAN

    def _in_text(self, text: str, name: str) -> Verdict:
        if name.endswith((".html", ".toml")):
            return Verdict.CLEAN
        if name.endswith("json"):
            return Verdict.HOLDS if record_key(self._column) in text.casefold() else Verdict.CLEAN
        return self._in_delimited_text(text, name)

    def _in_rows(self, rows: Sequence[Sequence[str]]) -> Verdict:
        cells = {column_key(cell) for row in rows[:_ROWS_THAT_MAY_BE_HEADERS] for cell in row}
        if cells & self._headers:
            return Verdict.HOLDS
        return Verdict.UNKNOWN if self._is_in_line_lists and "diagnosis_titles" in cells else Verdict.CLEAN


class SoughtId(Sought):
    """An id such as 7, or one that another registry shares, proves something only where ids stand."""

    def __init__(self, numloc: str, registries: set[str], *, shared: bool) -> None:
        self._numloc, self._registries = numloc, set(map(_registry_key, registries))
        self._registry_names = registries
        self.is_distinctive = not shared and not _COMMONPLACE.fullmatch(numloc)
        forms = {numloc, html.escape(numloc), json.dumps(numloc)[1:-1]}
        self._word = re.compile(rf"(?<![^\W_])(?<!\d\.)(?:{'|'.join(map(re.escape, forms))})(?![^\W_])")

    def is_named_in(self, text: str) -> bool:
        return bool(self._word.search(text))

    def in_file(self, path: Path) -> Verdict:
        return Verdict.HOLDS if self.is_distinctive and self.is_named_in(path.name) else super().in_file(path)

    def _in_bytes(self, data: bytes, name: str, depth: int) -> Verdict:
        verdict = super()._in_bytes(data, name, depth)
        # An enquiry's page lists diagnoses that may be the case's.
        is_enquiry = not data.startswith(_SQLITE) and is_enquiry_about(data, self._registry_names)
        return max(Verdict.UNKNOWN, verdict) if is_enquiry else verdict

    def _in_unreadable_file(self, data: bytes) -> Verdict:
        return Verdict.HOLDS if self.is_distinctive and self._numloc.encode() in data else Verdict.UNKNOWN

    def _in_database(self, database: sqlite3.Connection) -> Verdict:
        if not _is_sound(database):
            return Verdict.UNKNOWN
        is_access_log = _has_table(database, "event_cases")
        table = "event_cases" if is_access_log else "cases"
        centres = database.execute(f"SELECT centre FROM {table} WHERE numloc = ?", [self._numloc]).fetchall()
        if any(_registry_key(centre) in self._registries for (centre,) in centres):
            return Verdict.HOLDS
        if is_access_log or not self.is_distinctive:
            return Verdict.CLEAN
        typed = [f"SELECT {name} FROM {table}" for table, name in _STAFF_WORDS if _has_table(database, table)]
        words = database.execute(" UNION ".join(typed)).fetchall()
        return Verdict.HOLDS if any(self.is_named_in(text) for (text,) in words) else Verdict.CLEAN

    def _in_text(self, text: str, name: str) -> Verdict:
        named = self.is_named_in(text)
        if named and self.is_distinctive:
            return Verdict.HOLDS
        if name.endswith(_TABLE_SUFFIXES):
            return self._in_delimited_text(text, name)
        if named and name.endswith("json"):
            return Verdict.HOLDS if self._in_json(json.loads(text)) else Verdict.CLEAN
        return Verdict.UNKNOWN if named else Verdict.CLEAN

    def _in_json(self, value: Any) -> bool:
        """Ids are text there, and counts are not."""
        if isinstance(value, dict):
            registry = value.get("registry")
            if isinstance(registry, str) and _registry_key(registry) not in self._registries:
                return False
            return any(self._in_json(item) for name, item in value.items() if name not in ("run", "id"))
        return any(map(self._in_json, value)) if isinstance(value, list) else value == self._numloc

    def _in_rows(self, rows: Sequence[Sequence[str]]) -> Verdict:
        if self.is_distinctive and any(self.is_named_in(cell) for row in rows for cell in row):
            return Verdict.HOLDS
        columns = list(map(column_key, rows[0])) if rows else []
        if "numloc" in columns:
            records = (dict(zip(columns, row, strict=False)) for row in rows)
            return Verdict.HOLDS if any(map(self._is_its_record, records)) else Verdict.CLEAN
        if "subgroup" in columns:  # A table of results, where only a note could name a case.
            return Verdict.CLEAN
        # Under a registry's own headers, any column may be the id's. A case's row has its birth date too.
        may_be = any(
            (self._has_id(row) or self._could_make_id(row)) and any(map(_HOLDS_A_YEAR.search, row))
            for row in rows
        )
        return Verdict.UNKNOWN if may_be else Verdict.CLEAN

    def _could_make_id(self, row: Sequence[str]) -> bool:
        """A layout may have joined it from cells and the year of birth, or have numbered the rows."""
        parts = self._numloc.split("-")
        if NUMBERED_ROW.fullmatch(self._numloc):
            return any(parts[0] in cell for cell in row) and any(map(codes_in, row))
        cells = {without_padding(cell.strip()) for cell in row}
        return len(parts) > 1 and all(
            without_padding(part) in cells or (_YEAR.fullmatch(part) and any(part in cell for cell in row))
            for part in parts
        )

    def _is_its_record(self, record: dict[str, str]) -> bool:
        registry = _registry_key(record.get("centre") or record.get("registry") or "")
        return self._has_id([record.get("numloc", "")]) and (not registry or registry in self._registries)

    def _has_id(self, cells: Iterable[str]) -> bool:
        """The id may have any spelling that an import would take for it, such as 620, 000620 or ="000620"."""
        return without_padding(self._numloc) in (without_padding(cell.strip()) for cell in cells)


def _is_sound(database: sqlite3.Connection) -> bool:
    return bool(database.execute("PRAGMA quick_check").fetchone() == ("ok",))


def _has_table(database: sqlite3.Connection, name: str) -> bool:
    return bool(database.execute("SELECT 1 FROM sqlite_master WHERE name = ?", [name]).fetchone())


def _registry_key(name: str) -> str:
    """Centre 05 may have become 5 in a spreadsheet."""
    return without_padding(name.strip()).casefold()
