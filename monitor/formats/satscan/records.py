"""The rows of one of SaTScan's data files, in whichever layout the .prm declares."""

import csv
import io
import struct
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import compress
from pathlib import Path
from typing import Any

from monitor import limits
from monitor.errors import Fault, InputError
from monitor.formats.parameters import LINE_END, Section, plain_number
from monitor.formats.tabular.table import BadValueError, Table
from monitor.formats.tabular.text import read_bytes, read_text

UNDATED = "unspecified"

_Rows = Iterator[tuple[int, list[str]]]


@dataclass(frozen=True)
class Records:
    path: Path
    rows: list[list[str]]
    numbers: list[int]
    warnings: tuple[str, ...]

    @property
    def width(self) -> int:
        return len(self.rows[0]) if self.rows else 0

    def without_zero_counts(self) -> "Records":
        """SaTScan reads no further than such a row's count, so the rest may be missing."""
        kept = [len(row) < 2 or bool(row[1].strip("0.")) or "0" not in row[1] for row in self.rows]
        return replace(self, rows=list(compress(self.rows, kept)), numbers=list(compress(self.numbers, kept)))

    def table(self, columns: Sequence[str], *, ignore_rest: bool = False, hint: str = "") -> Table:
        limits.require_within(len(columns), limits.COLUMNS, f"Fields in {self.path}", "Check the file")
        headers = [f"{position} ({column})" for position, column in enumerate(columns, start=1)]
        keys = [column.replace(" ", "_") for column in columns]
        table = Table(str(self.path), headers, keys, [], [], warnings=list(self.warnings))
        for number, row in zip(self.numbers, self.rows, strict=True):
            if len(row) == len(columns) or (ignore_rest and len(row) > len(columns)):
                table.rows.append(row)
                table.row_numbers.append(number)
            else:
                problem = f"there are {len(row)} field(s) where {len(columns)} are due"
                remedy = f"Give {', '.join(columns)}, with blanks between{hint}"
                table.faults.append(Fault(table.name, number, None, problem, remedy))
        return table


def number(text: str) -> float:
    if (value := plain_number(text)) is None:
        raise BadValueError("this is not a number", "Write digits and a decimal point, and no header row")
    return value


def read_records(section: Section, key: str) -> Records:
    path, notes = section.file(key), list[str]()
    layout = section.choice(f"{key}-SourceType", ("text", "dBase", "shapefile"))
    places: list[Any] = []
    if layout == "text":
        decoded = read_text(path)
        notes.extend(decoded.warnings)
        found = list(_text_rows(decoded.text, section, key, path))
    elif layout == "dBase":
        found = list(enumerate(_dbase_rows(path), start=1))
    else:
        from monitor.formats.maps.opening import read_features

        features = read_features(path)
        notes.extend(features.warnings)
        found = [(n, list(map(_cell, row.values()))) for n, row in enumerate(features.properties, start=1)]
        places = features.geometries
    if field_map := section.text(f"{key}-SourceFieldMap").replace(",", " ").split():
        found = _mapped(found, places, [field for field in field_map if field != "0"], section, key)
    section.parameters.check()
    return Records(path, [row for _, row in found], [n for n, _ in found], tuple(notes))


def _text_rows(text: str, section: Section, key: str, path: Path) -> _Rows:
    limits.require_within(
        max(text.count("\n"), text.count("\r")), limits.ROWS, f"Rows in {path}", "Add them up"
    )
    delimiter = section.untrimmed(f"{key}-SourceDelimiter").strip(" ")
    quote = section.text(f"{key}-SourceGrouper") or '"'
    if len(delimiter) > 1 or len(quote) > 1 or delimiter == quote:
        section.fault(
            f"{key}-SourceDelimiter", "cannot be used", "Give one character, and another as grouper"
        )
    skipped = section.whole(f"{key}-SourceSkip", 0, 0) + section.switch(f"{key}-SourceFirstRowHeader")
    section.parameters.check()
    for row, line in enumerate(LINE_END.split(text.removesuffix("\x1a")), start=1):
        if row <= skipped or not line.strip():
            continue
        try:
            fields = _split(line, delimiter, quote)
        except csv.Error:
            problem, remedy = "a quotation mark is out of place", "Put the whole field in quotation marks"
            raise InputError.from_faults([Fault(str(path), row, None, problem, remedy)]) from None
        if fields:
            yield row, fields


def _split(line: str, delimiter: str, quote: str) -> list[str]:
    if not delimiter and quote not in line:
        return list(filter(None, line.replace("\t", " ").split(" ")))
    line = line if delimiter else line.replace("\t", " ").strip(" ")
    reader = csv.reader(
        [line], delimiter=delimiter or " ", quotechar=quote, skipinitialspace=True, strict=True
    )
    fields = [field.strip() for field in next(reader)]
    while fields and not fields[-1]:
        fields.pop()
    return fields


def _dbase_rows(path: Path) -> list[list[str]]:
    import shapefile

    try:
        with warnings.catch_warnings(action="ignore"):
            reader = shapefile.Reader(dbf=io.BytesIO(read_bytes(path)), encodingErrors="backslashreplace")
            return [list(map(_cell, record)) for record in reader.iterRecords()]
    except (shapefile.ShapefileException, struct.error, ValueError, KeyError, IndexError):
        raise InputError(f"{path} is not a whole dBase file. Export it again, or save it as text.") from None


def _cell(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return value.isoformat() if isinstance(value, date) else "" if value is None else str(value).strip()


def _mapped(
    found: list[tuple[int, list[str]]], places: list[Any], fields: list[str], section: Section, key: str
) -> list[tuple[int, list[str]]]:
    """Each field is a column's number, or a word that stands for a value. 0 marks one left out."""
    mapped = []
    for index, (number, row) in enumerate(found):
        values = {"oneCount": "1", "generatedId": f"location{index + 1}", "unspecifiedPopDate": UNDATED}
        if places and (position := _position(places[index])):
            # SaTScan's names are the wrong way round, so that shapeX,shapeY is latitude, longitude.
            values["shapeY"], values["shapeX"] = (f"{axis:.6f}" for axis in position)
        values |= {str(column): cell for column, cell in enumerate(row, start=1)}
        if missing := [field for field in fields if field not in values]:
            problem = f"asks for {missing[0]}, which row {number} of the file lacks"
            section.fault(f"{key}-SourceFieldMap", problem, "Correct the map or the row")
            break
        mapped.append((number, [values[field] for field in fields]))
    return mapped


def _position(geometry: dict[str, Any] | None) -> tuple[float, float] | None:
    """x and y of a point, or of a polygon's centroid."""
    from shapely.errors import ShapelyError
    from shapely.geometry import shape

    if not geometry or geometry.get("type") not in ("Point", "Polygon", "MultiPolygon"):
        return None
    try:
        centre = shape(geometry).centroid
    except (ShapelyError, ValueError):
        return None
    return None if centre.is_empty else (centre.x, centre.y)
