"""One small synthetic table, saved in each binary format."""

import gzip
import io
import struct
import tempfile
import zipfile
from datetime import date
from pathlib import Path

import openpyxl
import pandas as pd
import pyreadstat
import shapefile
import xlwt
from arro3.core import Array, DataType, Table
from arro3.io import write_parquet

from tests.support import ROOT

SAVED = ROOT / "tests" / "data" / "formats"
COLUMNS = {
    "numloc": [1.0, 2.0, 3.0],
    "born": [date(2021, 1, 5), date(2021, 2, 25), None],
    "malfo1": ["Q210", "Q793", ""],
    "town": ["São José", "Sénart", "Zürich"],
    "rate": [1.234, 0.1, None],
}
ROWS = [
    ["numloc", "born", "malfo1", "town", "rate"],
    ["1", "2021-01-05", "Q210", "São José", "1.2340"],
    ["2", "2021-02-25", "Q793", "Sénart", "0.1"],
    ["3", "", "", "Zürich", ""],
]


def package(suffix, columns=COLUMNS, **options):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "table")
        getattr(pyreadstat, f"write_{suffix}")(pd.DataFrame(columns), str(path), **options)
        return path.read_bytes()


def parquet(columns=None, **options):
    days = Array([18632, 18683, None], DataType.int32()).cast(DataType.date32())
    columns = columns or {
        "numloc": Array([1, 2, 3], DataType.int64()),
        "born": days,
        "malfo1": Array(["Q210", "Q793", None], DataType.string()),
        "town": Array(COLUMNS["town"], DataType.string()),
        "rate": Array(COLUMNS["rate"], DataType.float32()),
    }
    file = io.BytesIO()
    write_parquet(Table.from_pydict(columns), file, **options)
    return file.getvalue()


def dbase(columns=COLUMNS, encoding="cp1252", language=0x03):
    kinds = {"numloc": ("N", 9, 0), "born": ("D", 8, 0), "rate": ("N", 12, 5)}
    file = io.BytesIO()
    with shapefile.Writer(dbf=file, encoding=encoding) as writer:
        for name in columns:
            writer.field(name, *kinds.get(name, ("C", 20, 0)))
        for row in zip(*columns.values(), strict=True):
            writer.record(*row)
    return patched(file.getvalue(), 29, "B", language)


def xlsx(rows=None):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in rows or [list(COLUMNS), *zip(*COLUMNS.values(), strict=True)]:
        book.active.append(row)
    book.save(file)
    return file.getvalue()


def xls(rows=ROWS):
    book, file = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("a")
    for down, row in enumerate(rows):
        for across, cell in enumerate(row):
            sheet.write(down, across, cell)
    book.save(file)
    return file.getvalue()


def zipped(members, method=zipfile.ZIP_DEFLATED):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", method) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return file.getvalue()


def parts(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def patched(data, position, layout, *values):
    changed = bytearray(data)
    struct.pack_into(layout, changed, position, *values)
    return bytes(changed)


MAKERS = {
    "sav": lambda: package("sav"),
    "packed sav": lambda: package("sav", row_compress=True),
    "zsav": lambda: package("sav", compress=True),
    "dta": lambda: package("dta"),
    "old dta": lambda: package("dta", version=10),
    "xpt": lambda: package("xport", file_format_version=5),
    "xpt 8": lambda: package("xport", file_format_version=8),
    "sas7bdat": (SAVED / "table.sas7bdat").read_bytes,
    "dbf": dbase,
    "dbc": (SAVED / "table.dbc").read_bytes,
    "parquet": parquet,
    "xlsx": xlsx,
    "xls": xls,
    "gzipped dbf": lambda: gzip.compress(dbase()),
    "zipped xlsx": lambda: zipped({"a.xlsx": xlsx()}, zipfile.ZIP_STORED),
}
