import bz2
import gzip
import lzma
import sqlite3
import tracemalloc
import zipfile

import pytest

from monitor import limits
from monitor.errors import InputError
from monitor.formats.tabular.unpacking import unpack
from tests.binary_tables import ROWS, dbase, patched, xls, xlsx, zipped
from tests.support import INPUTS

CSV = b"id,rate\n1,2\n"
WORD = zipped({"[Content_Types].xml": "", "word/document.xml": ""})


def database():
    connection = sqlite3.connect(":memory:")
    connection.execute("CREATE TABLE cases (id)")
    return connection.serialize()


def office_file(stream):
    label = stream.encode("utf-16-le")
    data = xls()
    return patched(data, data.index("Workbook".encode("utf-16-le")), "<64sH", label, len(label) + 2)


def locked_zip():
    data = zipped({"a.csv": CSV})
    return patched(data, data.index(b"PK\x01\x02") + 8, "<H", 1)


NAMED = {
    "PDF": b"%PDF-1.7\n",
    "word processor": WORD,
    "word processor's": office_file("WordDocument"),
    "Access": b"\0\x01\0\0Standard ACE DB\0",
    "SQLite": database(),
    "R data": gzip.compress(b"RDX3\nX\n\0\0\0\x03"),
    "is R data": gzip.compress(b"X\n\0\0\0\x03\0\x04"),
    "JSON": b'\xef\xbb\xbf[\n {"id": 1}]',
    "XML spreadsheet": b'<?xml version="1.0"?>\n<?mso-application progid="Excel.Sheet"?>\n<Workbook>',
    "XML document": b"<cases>\n<case id='1'/></cases>",
    "web page": b'\r\n<table border="1"><tr><td>id',
    "HTML": '<html xmlns:x="urn:schemas-microsoft-com:office:excel">'.encode("utf-16"),
    "7z": b"7z\xbc\xaf\x27\x1c\0\x04",
    "RAR": b"Rar!\x1a\x07\x01\0",
    "bzip2": bz2.compress(CSV),
    "xz": lzma.compress(CSV),
    "image": b"\x89PNG\r\n\x1a\n",
    "workbook protected by a password": office_file("EncryptedPackage"),
    "is a workbook protected": xls().replace(b"\xe1\0\x02\0\xb0\x04", b"\x2f\0\x02\0\0\0"),
    "protected by a password. Unzip": locked_zip(),
    "unusual method": zipped({"a.csv": CSV}, zipfile.ZIP_BZIP2),
    "a.pdf in cases.xls is a PDF": zipped({"a.pdf": b"%PDF-1.7"}),
    "2 tables: 2020.csv, b/2021.dbf": zipped({"2020.csv": CSV, "b/2021.dbf": dbase()}),
    "no table, only a.pdf, b.docx": zipped({"a.pdf": b"%PDF-1.7", "b.docx": WORD}),
    "holds no table": zipped({}),
    "Archives within archives": gzip.compress(gzip.compress(gzip.compress(zipped({"a": CSV})))),
    "damaged": zipped({"a.xlsx": xlsx(), "b.csv": CSV}, zipfile.ZIP_STORED)[:-130],
}


@pytest.mark.parametrize("cause", NAMED)
def test_what_is_not_read_is_named(cause):
    with pytest.raises(InputError, match=cause):
        unpack(NAMED[cause], "cases.xls")


@pytest.mark.parametrize(
    "header", ["PAR1,PAR2", "PK,id", "BMI,id", "[id],[x]", "<20,20-24", "X", "0\t1", "{id},x"]
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "utf-16-le"])
def test_a_header_that_starts_like_another_format_is_still_text(header, encoding):
    data = f"{header}\n1,2\n3,4\n".encode(encoding)
    assert unpack(data, "t").text == data


def test_a_gzipped_case_file_is_imported(home, tmp_path):
    packed = INPUTS / "wrong-format-message" / "cases.csv.gz"
    (tmp_path / "plain.csv").write_bytes(gzip.decompress(packed.read_bytes()))
    added = home("import", "cases", packed)["added"]
    assert added == home("import", "cases", tmp_path / "plain.csv")["unchanged"] > 0


def test_the_clutter_of_a_zip_archive_is_ignored():
    clutter = ["d/", "__MACOSX/d/._a.csv", "d/.DS_Store", "README.txt", "d/Leia-me.txt", "Thumbs.db"]
    contents = unpack(zipped(dict.fromkeys(clutter, "text") | {"d/a.csv": CSV}), "t")
    assert (contents.format, contents.text, contents.warnings) == ("CSV in zip", CSV, ())


def test_other_files_beside_the_table_are_named():
    contents = unpack(zipped({"a.dbf": dbase(), "a.prj": "GEOGCS[]", "guide.docx": WORD}), "t")
    assert contents.sheets[0].rows == ROWS
    assert contents.warnings == ("t: a.dbf was read. Passed over, as not being tables: a.prj, guide.docx.",)


def understated(data):
    packed = zipped({"a.csv": data})
    return patched(packed, packed.index(b"PK\x01\x02") + 24, "<I", 100)


@pytest.mark.parametrize(
    ("pack", "cause"),
    [
        (gzip.compress, "over the limit"),
        (lambda data: zipped({"a.csv": data}), "over the limit"),
        (lambda data: zipped({"a.gz": gzip.compress(data)}), "over the limit"),
        (understated, "damaged"),
    ],
)
def test_a_bomb_is_refused_before_it_takes_memory(monkeypatch, pack, cause):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 10_000_000)
    bomb = pack(b"1,2\n" * 3_000_000)
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=cause):
            unpack(bomb, "t")
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < 5_000_000
