"""This module knows a file by its content, and gets at its table."""

from dataclasses import replace

from monitor import limits
from monitor.formats.tabular import archives, isolation, signatures, workbook_size
from monitor.formats.tabular.contents import Contents, format_name, require_unpacked_size
from monitor.messages import gettext as _

_PARSERS = {
    "workbook": "workbook",
    "SPSS": "packages",
    "SPSS portable": "packages",
    "Stata": "packages",
    "SAS": "packages",
    "SAS transport": "packages",
    "dBase": "dbase",
    "DATASUS": "dbase",
    "Parquet": "parquet",
}
_ZSAV_PACKING = 10


def unpack(data: bytes, name: str, encoding: str | None = None) -> Contents:
    """Give a file's contents. `encoding` is for text in a file that does not say which it has."""
    return _unpack(data, name, encoding, depth=0)


def _unpack(data: bytes, name: str, encoding: str | None, depth: int) -> Contents:
    what = _("Archives within archives in {name}", name=name)
    limits.require_within(depth, limits.ARCHIVE_DEPTH, what, _("Unpack it"))
    kind, size = signatures.identify(data), len(data)
    if kind == "gzip":
        inner = _unpack(archives.gunzip(data, name), name, encoding, depth + 1)
        return replace(inner, format=_("{format} in gzip", format=inner.format))
    if kind == "zip":
        with archives.opened_zip(data, name) as archive:
            kind = archives.zip_kind(archive)
            member = archives.only_table(archive, name) if kind == "zip" else None
            if kind == "workbook":
                size = workbook_size.checked_size(archive, name)
        if member:
            inner_name = _("{file} in {archive}", file=member.name, archive=name)
            inner = _unpack(member.data, inner_name, encoding, depth + 1)
            zipped = _("{format} in zip", format=inner.format)
            return replace(inner, format=zipped, warnings=member.warnings + inner.warnings)
    if isinstance(kind, signatures.Unreadable):
        raise kind.refusal(name)
    if kind == "CSV":
        return Contents(format_name(kind), text=data)
    if kind == "xls":
        kind = "workbook"
    if kind == "DATASUS":
        size = signatures.dbase_size(data)
        require_unpacked_size(size, name)
    if data.startswith(b"$FL3"):
        size *= _ZSAV_PACKING
    parser = f"monitor.formats.tabular.parsers.{_PARSERS[kind]}"
    return isolation.parse(parser, data, name, encoding, kind=kind, size=size)
