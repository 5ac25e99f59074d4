"""Getting the one table out of a gzip or zip file, in memory and within the size limits."""

import gzip
import io
import re
import struct
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import PurePosixPath

from monitor import limits
from monitor.errors import InputError
from monitor.formats.tabular import signatures
from monitor.formats.tabular.contents import damaged, require_unpacked_size
from monitor.formats.tabular.signatures import Unreadable
from monitor.formats.tabular.text import is_text, without_controls

_DAMAGE = (zipfile.BadZipFile, zlib.error, struct.error, EOFError, RuntimeError, ValueError, OSError)
_CLUTTER = re.compile(
    r"\.|~\$|thumbs\.db$|desktop\.ini$|licen[cs]e(\.|$)|"
    r"[\d_ ]*(read|leia|l[eé][ea]|lisez|lies|leggi|lees)[-_ ]?(me|moi|mich|mi|mij)(?![a-z])",
    re.IGNORECASE,
)
# Text that travels with a table: a shapefile's other parts, notes, and statisticians' scripts.
_COMPANIONS = (".prj", ".cpg", ".md", ".do", ".sps", ".sas", ".r", ".py", ".toml", ".log")
_NAMES_SHOWN = 10


@dataclass(frozen=True)
class Member:
    name: str
    data: bytes
    warnings: tuple[str, ...] = ()


def gunzip(data: bytes, name: str) -> bytes:
    try:
        # The size that it states can be false, so it is measured first, keeping nothing.
        with gzip.open(io.BytesIO(data)) as file:
            while file.read(1 << 20):
                require_unpacked_size(file.tell(), name)
            size = file.tell()
            file.seek(0)
            return file.read(size)
    except _DAMAGE:
        raise damaged(name, "a gzip file") from None


@contextmanager
def opened_zip(data: bytes, name: str) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = archive.infolist()
            # In a cut-off archive, the list that is found may be that of a workbook inside it.
            if min((member.header_offset for member in members), default=0) != 0:
                raise zipfile.BadZipFile
            limits.require_within(
                len(members), limits.ARCHIVE_FILES, f"Files in {name}", "Zip just the table"
            )
            if any(member.flag_bits & 1 for member in members):
                raise InputError(f"{name} is protected by a password. Unzip it and give the file inside.")
            # Python lacks some other methods, and puts no bound on what the rest unpack to.
            if any(
                member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members
            ):
                raise InputError(f"{name} is zipped by an unusual method. Unzip it and give the file inside.")
            yield archive
    except _DAMAGE:
        raise damaged(name, "a workbook or a zip archive") from None


def read_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    """No more than the size that it states, which has been checked against the limits."""
    with archive.open(member) as file:
        return file.read(member.file_size + 1)


def zip_kind(archive: zipfile.ZipFile) -> str | Unreadable:
    """Workbooks and other office documents are zip archives too."""
    names = {name.lower().replace("\\", "/") for name in archive.namelist()}
    if "word/document.xml" in names:
        return signatures.WORD
    if "ppt/presentation.xml" in names:
        return Unreadable("a presentation", signatures.ASK_FOR_TABLE)
    if "index/document.iwa" in names:
        return Unreadable("an Apple Numbers or Pages document", "Export it as CSV or as an Excel workbook")
    if {"mimetype", "meta-inf/manifest.xml"} <= names:
        if b"spreadsheet" not in _opening(archive, "mimetype"):
            return signatures.WORD
        locked = b"encryption-data" in _opening(archive, "META-INF/manifest.xml")
        return signatures.LOCKED_WORKBOOK if locked else "workbook"
    return "workbook" if names & {"xl/workbook.xml", "xl/workbook.bin", "[content_types].xml"} else "zip"


def _opening(archive: zipfile.ZipFile, member: str) -> bytes:
    if member not in archive.namelist():
        return b""
    with archive.open(member) as file:
        return file.read(1 << 16)


def only_table(archive: zipfile.ZipFile, name: str) -> Member:
    members = [member for member in archive.infolist() if not _is_clutter(member)]
    require_unpacked_size(sum(member.file_size for member in members), name)
    files = [Member(without_controls(member.filename), read_member(archive, member)) for member in members]
    if len(files) == 1:
        return files[0]
    tables = [file for file in files if _may_be_table(file)]
    if len(tables) > 1:
        raise InputError(
            f"{name} holds {len(tables)} tables: {_listed(tables)}. Unzip it and give the ones you want."
        )
    if not tables:
        found = f", only {_listed(files)}" if files else ""
        raise InputError(f"{name} holds no table{found}. {signatures.ASK_FOR_TABLE}.")
    (table,) = tables
    others = [file for file in files if file is not table]
    warning = f"{name}: {table.name} was read. Passed over, as not being tables: {_listed(others)}."
    return Member(table.name, table.data, (warning,))


def _is_clutter(member: zipfile.ZipInfo) -> bool:
    path = PurePosixPath(member.filename.replace("\\", "/"))
    is_folder = member.filename.endswith(("/", "\\"))
    return is_folder or "__MACOSX" in path.parts or bool(_CLUTTER.match(path.name))


def _may_be_table(file: Member) -> bool:
    kind = signatures.identify(file.data)
    if kind == "zip":
        with opened_zip(file.data, file.name) as inner:
            kind = zip_kind(inner)
    if kind == "CSV":
        return bool(file.data) and is_text(file.data) and not file.name.lower().endswith(_COMPANIONS)
    return not isinstance(kind, Unreadable)


def _listed(files: list[Member]) -> str:
    names = ", ".join(file.name for file in files[:_NAMES_SHOWN])
    return names if len(files) <= _NAMES_SHOWN else f"{names} and {len(files) - _NAMES_SHOWN:,} more"
