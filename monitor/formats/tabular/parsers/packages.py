"""This parser reads the data files of the statistics packages: SPSS, Stata and SAS."""

import io
import re
from collections.abc import Iterator
from itertools import chain, count
from typing import Any

import pyreadstat

from monitor.errors import InputError
from monitor.formats.tabular import signatures
from monitor.formats.tabular.contents import Sheet, require_table_size
from monitor.formats.tabular.parsers import cells, package_dates
from monitor.formats.tabular.parsers.legacy_text import LegacyText
from monitor.messages import gettext as _, joined

_READERS = {
    "SPSS": pyreadstat.read_sav,
    "SPSS portable": pyreadstat.read_por,
    "Stata": pyreadstat.read_dta,
    "SAS": pyreadstat.read_sas7bdat,
    "SAS transport": pyreadstat.read_xport,
}
# Larger than for other formats, since a packed file is unpacked from its start for each piece.
_CELLS_IN_A_PIECE = 3_000_000
_BYTE_FOR_BYTE = "ISO-8859-1"
_CARD = 80


class _Package:
    def __init__(self, data: bytes, name: str, encoding: str | None) -> None:
        self.data, self.name = data, name
        self.kind = str(signatures.identify(data))
        self.legacy = None if self._declares_encoding() else LegacyText(name, encoding)

    def _declares_encoding(self) -> bool:
        if self.kind == "Stata":
            return bool(re.match(rb"<stata_dta><header><release>(?!117)", self.data))
        if self.kind == "SPSS":
            try:
                about = pyreadstat.read_sav(io.BytesIO(self.data), metadataonly=True, output_format="dict")[1]
            except UnicodeDecodeError:
                return False
            return bool(about.file_encoding)
        return self.kind != "SAS transport"

    def load(self, **options: object) -> tuple[dict[str, list[Any]], Any]:
        if self.legacy:
            options["encoding"] = _BYTE_FOR_BYTE
        file = _WholeReads(self.data) if self.kind == "Stata" else io.BytesIO(self.data)
        try:
            columns, about = _READERS[self.kind](
                file, output_format="dict", disable_datetime_conversion=True, **options
            )
        except (pyreadstat.ReadstatError, UnicodeDecodeError) as error:
            if isinstance(error, UnicodeDecodeError) or re.search("encoding|character set", str(error)):
                raise InputError(_undecodable(self.name)) from None
            raise
        if getattr(file, "fell_short", False):
            raise ValueError("the labels at the end are cut off")
        return columns, about

    def learn(self, columns: dict[str, list[Any]], about: Any) -> None:
        if self.legacy:
            labels = chain.from_iterable(labels.values() for labels in about.variable_value_labels.values())
            texts = {*columns, *labels}
            for header, column in columns.items():
                if about.readstat_variable_types[header] == "string":
                    texts.update(filter(None, column))
            self.legacy.learn(text.encode(_BYTE_FOR_BYTE) for text in texts)

    def text(self, value: str) -> str:
        return self.legacy.text(value.encode(_BYTE_FOR_BYTE)) if self.legacy else cells.cell_text(value)

    def converter(self, header: str, about: Any) -> cells.Converter:
        stored_as = about.readstat_variable_types[header]
        dated = package_dates.converter(self.kind, about.original_variable_types[header])

        def convert(value: str | float | None) -> str:
            if isinstance(value, str):
                return self.text(value)
            if value is None or value != value:
                return ""
            if dated:
                return dated(value)
            if stored_as == "float":
                return cells.single_text(float(value))
            if self.kind in ("SPSS portable", "SAS transport") and not float(value).is_integer():
                value = float(f"{value:.14g}")  # Their numbers are not binary, so the last digits are noise.
            return cells.cell_text(value)

        return convert


def _undecodable(name: str) -> str:
    problem = _("{name} is damaged, or its text is not in the encoding that it declares.", name=name)
    return joined([problem, _("Export it again, or as CSV UTF-8.")])


class _WholeReads(io.BytesIO):
    fell_short = False

    def read(self, size: int | None = -1, /) -> bytes:
        data = super().read(size)
        self.fell_short |= 0 < len(data) < (size or 0)
        return data


def read(data: bytes, name: str, encoding: str | None) -> Iterator[Sheet | str]:
    package = _Package(data, name, encoding)
    about = package.load(metadataonly=True)[1]
    width, stated_rows = about.number_columns, _stated_rows(package, about)
    require_table_size(name, rows=stated_rows, columns=width)
    _require_whole(package, about)
    step = _CELLS_IN_A_PIECE // width
    for first in count(0, step):
        columns, about = package.load(row_offset=first, row_limit=step)
        package.learn(columns, about)
        converters = {header: package.converter(header, about) for header in columns}
        if first == 0:
            labels = {
                package.text(header): {
                    converters[header](code): package.text(label) for code, label in coded.items()
                }
                for header, coded in about.variable_value_labels.items()
            }
            yield Sheet(None, [[package.text(header) for header in columns]], labels)
        rows = cells.rows_of(columns.values(), list(converters.values()))
        total = first + len(rows)
        require_table_size(name, rows=total, columns=width)
        yield Sheet(None, rows)
        if len(rows) < step or total == stated_rows:
            break
    if stated_rows and total != stated_rows:
        raise ValueError("the rows are not those that the header counts")
    if package.legacy:
        yield from package.legacy.warnings
    # An old Stata file has its labels last, and nothing after them to show that it is whole.
    has_lost_labels = about.variable_to_label.keys() - about.variable_value_labels.keys()
    if package.kind == "Stata" and not data.startswith(b"<stata_dta>") and has_lost_labels:
        problem = _("{name} lacks some of its value labels, so its end may be cut off.", name=name)
        yield joined([problem, _("Check the coded columns.")])


def _stated_rows(package: _Package, about: Any) -> int:
    """Give the number of rows that the file states, or 0 if it does not say."""
    if package.kind != "SPSS":
        return about.number_rows or 0
    # ReadStat takes a huge count for an unknown one, and then reads what there is.
    is_little_endian = package.data[64] != 0
    return max(int.from_bytes(package.data[80:84], "little" if is_little_endian else "big", signed=True), 0)


def _require_whole(package: _Package, about: Any) -> None:
    """Refuse a cut-off file, in which ReadStat would stop at the cut and say nothing."""
    data = package.data
    if package.kind == "SAS transport":
        if len(re.findall(rb"HEADER RECORD\*{7}MEMB(?:ER|V8)", data)) > 1:
            problem = _("{name} holds several tables. Export each as a file of its own.", name=package.name)
            raise InputError(problem)
        whole = _transport_is_whole(data, sum(about.variable_storage_width.values()))
    elif package.kind == "SPSS portable":
        whole = data.rstrip(b" \r\n\x1a").endswith(b"Z")
    else:
        whole = not data.startswith(b"<stata_dta>") or b"</stata_dta>" in data[-_CARD:]
    if not whole:
        raise ValueError("the end of the file is missing")


def _transport_is_whole(data: bytes, row_bytes: int) -> bool:
    """A transport file has 80-byte cards, and only blanks after its last row. Version 8 may count rows."""
    heading = data.index(b"HEADER RECORD*******OBS")
    rows, left_over = divmod(len(data) - heading - _CARD, row_bytes)
    stated = data[heading + 48 : heading + 63].strip()
    has_all_rows = not stated.isdigit() or rows >= int(stated)
    blank_end = left_over < _CARD and not data[len(data) - left_over :].strip(b" ")
    return len(data) % _CARD == 0 and blank_end and has_all_rows
