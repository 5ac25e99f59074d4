"""This parser reads Parquet files."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from arro3.core import Array, DataType
from arro3.io import read_parquet

from monitor.formats.tabular.contents import Sheet, require_table_size
from monitor.formats.tabular.parsers import cells


def read(data: bytes, name: str, encoding: str | None) -> Iterator[Sheet | str]:
    schema = read_parquet(data).schema
    width = len(schema.names)
    require_table_size(name, columns=width)
    step = cells.CELLS_IN_A_PIECE // width
    # A few bytes can stand for billions of rows, so they are counted before any is kept.
    count = 0
    for batch in read_parquet(data, batch_size=step):
        count += batch.num_rows
        require_table_size(name, rows=count, columns=width)
        yield Sheet(None, [])  # Shows that the time is not being spent in a loop.
    yield Sheet(None, [[cells.cell_text(header) for header in schema.names]])
    for batch in read_parquet(data, batch_size=step):
        columns = [_plain(column) for column in batch.columns]
        converters = [cells.single_text if DataType.is_float32(column.type) else _text for column in columns]
        yield Sheet(None, cells.rows_of(map(_values, columns), converters))


def _plain(column: Array) -> Array:
    if DataType.is_dictionary(column.type) and column.type.value_type:
        return column.cast(column.type.value_type)
    return column


def _values(column: Array) -> list[Any]:
    values = list(column.to_pylist())
    return [_text(value) for value in values] if DataType.is_nested(column.type) else values


def _text(value: object) -> str:
    if isinstance(value, Decimal):
        return cells.decimal_text(f"{value:f}")
    if isinstance(value, bytes):
        try:
            return cells.cell_text(value.decode("utf-8"))
        except UnicodeDecodeError:
            return value.hex()
    if isinstance(value, dict):
        return "; ".join(f"{_text(key)}: {_text(item)}" for key, item in value.items())
    if isinstance(value, list | tuple):
        return "; ".join(filter(None, map(_text, value)))
    return cells.cell_text(value)
