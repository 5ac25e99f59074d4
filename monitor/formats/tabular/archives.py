"""This module gets the one table out of a gzip or zip file, in memory and within the size limits."""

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

from monitor import limits, wording
from monitor.errors import InputError
from monitor.formats.tabular import signatures
from monitor.formats.tabular.contents import damaged, require_unpacked_size
from monitor.formats.tabular.signatures import Unreadable
from monitor.formats.tabular.text import is_text, without_controls
from monitor.messages import gettext as _, joined

_DAMAGE = (zipfile.BadZipFile, zlib.error, struct.error, EOFError, RuntimeError, ValueError, OSError)
_CLUTTER = re.compile(
    r"\.|~\$|thumbs\.db$|desktop\.ini$|licen[cs]e(\.|$)|"
    r"[\d_ ]*(read|leia|l[eé][ea]|lisez|lies|leggi|lees)[-_ ]?(me|moi|mich|mi|mij)(?![a-z])",
    re.IGNORECASE,
)
# Text that travels with a table: a shapefile's other parts, notes, and statisticians' scripts.
_COMPANIONS = (".prj", ".cpg", ".md", ".do", ".sps", ".sas", ".r", ".py", ".toml", ".log")
_NAMES_SHOWN = 10
_UNZIP = _("Unzip it and give the file inside.")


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
        raise damaged(name, _("a gzip file")) from None


@contextmanager
def opened_zip(data: bytes, name: str) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = archive.infolist()
            # In a cut-off archive, the list that is found may be that of a workbook inside it.
            if min((member.header_offset for member in members), default=0) != 0:
                raise zipfile.BadZipFile
            what, remedy = _("Files in {name}", name=name), _("Zip just the table")
            limits.require_within(len(members), limits.ARCHIVE_FILES, what, remedy)
            if any(member.flag_bits & 1 for member in members):
                raise InputError(joined([_("{name} is protected by a password.", name=name), _UNZIP]))
            # Python lacks some other methods, and puts no bound on what the rest unpack to.
            if {member.compress_type for member in members} - {zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED}:
                raise InputError(joined([_("{name} is zipped by an unusual method.", name=name), _UNZIP]))
            yield archive
    except _DAMAGE:
        raise damaged(name, _("a workbook or a zip archive")) from None


def read_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    """Read no more than the size that a member states, which has been checked against the limits."""
    with archive.open(member) as file:
        return file.read(member.file_size + 1)


def zip_kind(archive: zipfile.ZipFile) -> str | Unreadable:
    """Workbooks and other office documents are zip archives too."""
    names = {name.lower().replace("\\", "/") for name in archive.namelist()}
    if "word/document.xml" in names:
        return signatures.WORD
    if "ppt/presentation.xml" in names:
        return Unreadable(_("a presentation"), signatures.ASK_FOR_TABLE)
    if "index/document.iwa" in names:
        remedy = _("Export it as CSV or as an Excel workbook")
        return Unreadable(_("an Apple Numbers or Pages document"), remedy)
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
        problem = _("{name} holds {n} tables: {tables}.", name=name, n=len(tables), tables=_listed(tables))
        raise InputError(joined([problem, _("Unzip it and give the ones you want.")]))
    if not tables:
        found = _(", only {files}", files=_listed(files)) if files else ""
        remedy = signatures.ASK_FOR_TABLE
        raise InputError(_("{name} holds no table{found}. {remedy}.", name=name, found=found, remedy=remedy))
    (table,) = tables
    others = _listed([file for file in files if file is not table])
    read = _("{name}: {table} was read.", name=name, table=table.name)
    warning = joined([read, _("Passed over, as not being tables: {files}.", files=others)])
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
    more = len(files) - _NAMES_SHOWN
    return _("{names} and {more} more", names=names, more=wording.number(more)) if more > 0 else names
