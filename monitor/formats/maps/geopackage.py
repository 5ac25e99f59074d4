"""GeoPackages are SQLite databases. They are read from a copy in memory, with none of their own SQL run."""

import re
import sqlite3
import struct
from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import partial
from itertools import count
from typing import Any

import numpy as np
import shapely

from monitor.errors import InputError, option
from monitor.formats.maps.features import SIMPLIFY, Features, Layers, export_again, require_few_enough
from monitor.formats.tabular.contents import require_unpacked_size
from monitor.messages import gettext as _

_Row = dict[str, Any]

_STEPS_AT_A_TIME, _MOST_TIMES = 100_000, 2_000
_ENVELOPE_BYTES = {0: 0, 1: 32, 2: 48, 3: 48, 4: 64}
_POINT_BYTES = {0: 16, 1: 24, 2: 24, 3: 32}
_POINT, _LINE, _POLYGON, _COLLECTIONS = 1, 2, 3, range(4, 8)
_OLD_HEIGHT_FLAG = 1 << 31
_MOST_COLLECTIONS = 100
_NO_AREAS = re.compile("(MULTI)?(POINT|LINESTRING|CURVE)|CIRCULARSTRING|COMPOUNDCURVE", re.IGNORECASE)


def geopackage_layers(data: bytes, name: str) -> Layers:
    with _opened(data, name) as database:
        if _definition(database, "gpkg_geometry_columns") is None:
            raise export_again(_("{file} is an SQLite database, but no GeoPackage of features.", file=name))
        return {
            str(layer["table_name"]): partial(_features, data, name, layer)
            for layer in _rows(database, "gpkg_geometry_columns", name)
            if not _NO_AREAS.fullmatch(str(layer["geometry_type_name"]))
        }


def _features(data: bytes, name: str, layer: _Row) -> Features:
    with _opened(data, name) as database:
        table, column = layer["table_name"], str(layer["column_name"]).lower()
        rows = _rows(database, table, name)
        keys = database.execute("SELECT name FROM pragma_table_info(?) WHERE pk", [table]).fetchall()
        systems = {row["srs_id"]: row for row in _rows(database, "gpkg_spatial_ref_sys", name)}
        geometries = [_geometry(row.pop(column), name) for row in rows]
        own_key = next((key.lower() for (key,) in keys), None)
        return Features(rows, geometries, _system(systems.get(layer["srs_id"])), own_key)


@contextmanager
def _opened(data: bytes, name: str) -> Iterator[sqlite3.Connection]:
    image = bytearray(data)
    image[18:20] = b"\1\1"  # A copy in memory cannot be in write-ahead mode, as a GIS may have left it.
    times = count()
    try:
        with closing(sqlite3.connect(":memory:")) as database:
            database.deserialize(image)
            database.text_factory = lambda text: text.decode("utf-8", "replace")
            database.set_progress_handler(lambda: next(times) > _MOST_TIMES, _STEPS_AT_A_TIME)
            for pragma in ("query_only = ON", "trusted_schema = OFF", "cell_size_check = ON"):
                database.execute(f"PRAGMA {pragma}")
            yield database
    except (sqlite3.Error, LookupError, UnicodeError):
        raise export_again(_("{file} is a GeoPackage that is damaged or cut short.", file=name)) from None


def _definition(database: sqlite3.Connection, table: str) -> str | None:
    query = "SELECT sql FROM sqlite_master WHERE type IN ('table', 'view') AND name = ? COLLATE NOCASE"
    return next((str(sql) for (sql,) in database.execute(query, [table])), None)


def _rows(database: sqlite3.Connection, table: str, name: str) -> list[_Row]:
    """Read stored values only: a view, virtual table or computed column is a program, and may never end."""
    definition = _definition(database, table)
    if definition is None:
        raise LookupError
    if not re.match(r"CREATE\s+TABLE\b", definition, re.IGNORECASE):
        raise InputError(
            _(
                "{file}: {table} is a view, which is not run. Export it from your GIS as a layer of its "
                "own, or name another with {option}.",
                file=name,
                table=table,
                option=option("layer"),
            )
        )
    columns = [column for (column,) in database.execute("SELECT name FROM pragma_table_info(?)", [table])]
    keys = [column.lower() for column in columns]
    rows: list[_Row] = []
    size = 0
    for values in database.execute(f"SELECT {', '.join(map(_quoted, columns))} FROM {_quoted(table)}"):
        rows.append(dict(zip(keys, values, strict=True)))
        size += sum(len(value) for value in values if isinstance(value, str | bytes))
        require_few_enough(len(rows), name)
        require_unpacked_size(size, name, SIMPLIFY)
    return rows


def _quoted(identifier: str) -> str:
    return '"' + str(identifier).replace('"', '""') + '"'


def _system(row: _Row | None) -> str | None:
    if row is None:
        return None
    if str(row["organization"]).upper() == "EPSG":
        return f"EPSG:{row['organization_coordsys_id']}"
    definitions = (str(row.get(column)) for column in ("definition", "definition_12_063"))
    return next((text for text in definitions if "[" in text and "undefined" not in text.lower()), None)


def _geometry(blob: object, name: str) -> Any:
    """Read a header, perhaps an envelope, then well-known binary."""
    if not isinstance(blob, bytes) or len(blob) < 8 or not blob.startswith(b"GP"):
        return None
    flags = blob[3]
    binary = blob[8 + _ENVELOPE_BYTES[flags >> 1 & 0b111] :]
    try:
        _check_parts(binary, name)
    except (struct.error, ValueError):
        return None
    with np.errstate(invalid="ignore"):
        return shapely.from_wkb(binary, on_invalid="ignore")


def _check_parts(binary: bytes, name: str) -> None:
    """Shapely reads no curves, and collections nested deeply enough end the process."""
    offset, parts_left, collections = 0, 1, 0
    while parts_left:
        order = "<" if binary[offset : offset + 1] == b"\1" else ">"
        code, size = struct.unpack_from(f"{order}II", binary, offset + 1)
        if code & _OLD_HEIGHT_FLAG:
            code += 1000 - _OLD_HEIGHT_FLAG
        dimensions, kind = divmod(code, 1000)
        if dimensions not in _POINT_BYTES or collections > _MOST_COLLECTIONS:
            raise ValueError
        point_bytes = _POINT_BYTES[dimensions]
        offset, parts_left = offset + 9, parts_left - 1
        if kind == _POINT:
            offset += point_bytes - 4  # It has no size: that was the start of its coordinates.
        elif kind == _LINE:
            offset += size * point_bytes
        elif kind == _POLYGON:
            for _ring in range(size):
                (points,) = struct.unpack_from(f"{order}I", binary, offset)
                offset += 4 + points * point_bytes
        elif kind in _COLLECTIONS:
            parts_left, collections = parts_left + size, collections + 1
        else:
            raise InputError(
                _(
                    "{file} has curved polygons, which are not read. Export it from your GIS with the "
                    "geometry type MultiPolygon, or as GeoJSON.",
                    file=name,
                )
            )
