import importlib
import struct
from datetime import datetime

import numpy as np
import pandas as pd
import pytest
from arro3.core import Array, DataType

from monitor import limits
from monitor.errors import InputError
from monitor.formats.tabular import isolation
from monitor.formats.tabular.contents import Contents, Sheet, damaged
from monitor.formats.tabular.parsers import cells, package_dates, packages
from monitor.formats.tabular.unpacking import unpack
from tests.binary_tables import COLUMNS, MAKERS, ROWS, dbase, package, parquet, patched
from tests.support import INPUTS, read_rows


@pytest.fixture
def in_this_process(monkeypatch):
    """Parsers without their child process, for the tests that read many files."""

    def parse(parser, data, name, encoding, *, kind, size):
        try:
            pieces = list(importlib.import_module(parser).read(data, name, encoding))
        except InputError:
            raise
        except BaseException:
            raise damaged(name, kind) from None
        sheets = [piece for piece in pieces if isinstance(piece, Sheet)]
        whole = Sheet(None, [row for sheet in sheets for row in sheet.rows], sheets[0].labels)
        return Contents(kind, sheets=(whole,), warnings=tuple(p for p in pieces if isinstance(p, str)))

    monkeypatch.setattr(isolation, "parse", parse)


def rows(data, encoding=None):
    (sheet,) = unpack(data, "t", encoding).sheets
    return sheet.rows


def column(data, encoding=None):
    return [row[0] for row in rows(data, encoding)[1:]]


@pytest.mark.parametrize("name", MAKERS)
def test_each_format_gives_the_same_table_whatever_the_file_is_called(name):
    contents = unpack(MAKERS[name](), "cases.csv")
    assert [sheet.rows for sheet in contents.sheets] == [ROWS]
    assert contents.warnings == ()


def test_an_spss_file_is_imported(home, tmp_path):
    assert home("import", "cases", INPUTS / "stats-formats" / "cases.sav")["added"] == 2
    home("export", "cases", tmp_path / "out.csv")
    stored = [(row["numloc"], row["birth_date"], row["sex"]) for row in read_rows(tmp_path / "out.csv")]
    assert stored == [("1", "2021-03-14", "1"), ("2", "2021-04-23", "2")]


def test_equal_cells_are_one_object():
    first, second = column(package("sav", {"a": ["a long text"] * 2}))
    assert first is second


@pytest.mark.usefixtures("in_this_process")
class TestParsers:
    @pytest.mark.parametrize("name", [*MAKERS, "por"])
    def test_a_file_cut_at_any_length_is_refused_unless_only_padding_went(self, name):
        data = package("por", {"a": [1.5, 2], "b": ["Z", "x"]}) if name == "por" else MAKERS[name]()
        whole, read_in_part = rows(data), []
        for length in {*range(80, len(data), len(data) // 60), *range(len(data) - 30, len(data))}:
            try:
                if rows(data[:length]) != whole:
                    read_in_part.append(length)
            except InputError as error:
                assert "damaged or incomplete" in str(error)  # noqa: PT017
        assert read_in_part == []

    def test_an_old_stata_file_cut_in_its_labels_does_not_pass_unseen(self):
        data = package("dta", {"sex": [1, 2]}, version=10, variable_value_labels={"sex": {1: "f", 2: "m"}})
        with pytest.raises(InputError, match="incomplete"):
            unpack(data[:-3], "t")
        assert "lacks some of its value labels" in unpack(data[:-68], "t").warnings[0]

    @pytest.mark.parametrize("count", [0, 10, 25])
    @pytest.mark.parametrize("suffix", ["sav", "dta", "xport", "por", "dbf", "parquet"])
    def test_a_file_read_in_pieces_has_each_row_once(self, monkeypatch, suffix, count):
        monkeypatch.setattr(packages, "_CELLS_IN_A_PIECE", 10)
        monkeypatch.setattr(cells, "CELLS_IN_A_PIECE", 10)
        numbers = {"numloc": np.arange(count, dtype=float)}
        makers = {"dbf": dbase, "parquet": parquet}
        data = makers[suffix](numbers) if suffix in makers else package(suffix, numbers)
        assert column(data) == [str(number) for number in range(count)]

    def test_missing_values_are_blank_and_labels_are_kept(self):
        options = {"variable_value_labels": {"sex": {1: "Männlich", 2: "Weiblich"}}}
        spss = package("sav", {"sex": [1, 9, None, 2]}, missing_ranges={"sex": [9]}, **options)
        stata = package("dta", {"sex": [1, "a", None, 2]}, missing_user_values={"sex": ["a"]}, **options)
        for data in (spss, stata):
            assert column(data) == ["1", "", "", "2"]
            assert unpack(data, "t").sheets[0].labels == {"sex": {"1": "Männlich", "2": "Weiblich"}}

    def test_what_stata_itself_would_show(self, tmp_path):
        table = pd.DataFrame({"x": np.array([0.1, -46.6333, 16_777_216], dtype="float32")})
        table.to_stata(tmp_path / "t.dta", write_index=False)
        assert column((tmp_path / "t.dta").read_bytes()) == ["0.1", "-46.6333", "16777216"]
        assert column(package("dta", {"x": [22285]}, variable_format={"x": "%tdDD/NN/CCYY"})) == [
            "2021-01-05"
        ]
        assert column(package("sav", {"x": [datetime(2021, 1, 5, 23, 30)]})) == ["2021-01-05T23:30:00"]

    def test_text_whose_encoding_is_not_declared_is_guessed_aloud_or_read_as_asked(self):
        data = package("xport", {"town": ["Lodz"]}).replace(b"Lodz", "Łódź".encode("cp1250"))
        assert column(data) == column(data, "cp1250") == ["Łódź"]
        assert "read as cp1250" in unpack(data, "t").warnings[0]
        assert unpack(data, "t", "cp1250").warnings == ()

    @pytest.mark.parametrize(
        ("town", "encoding", "language"),
        [("Łódź", "cp852", 0x64), ("Шумен", "cp866", 0x65), ("São", "cp850", 2), ("Łódź", "utf-8", 0x57)],
    )
    def test_the_language_byte_of_dbase_is_honoured(self, town, encoding, language):
        contents = unpack(dbase({"town": [town]}, encoding, language), "t", "cp1253")
        assert (contents.sheets[0].rows, contents.warnings) == ([["town"], [town]], ())

    def test_deleted_records_are_counted_and_are_not_rows(self):
        data = dbase()
        contents = unpack(patched(data, *struct.unpack_from("<H", data, 8), "c", b"*"), "t")
        assert contents.sheets[0].rows == [ROWS[0], *ROWS[2:]]
        assert contents.warnings == ("t: 1 record(s) marked as deleted were passed over.",)

    def test_a_dbase_file_with_other_records_than_it_counts_is_refused(self):
        for data in (patched(dbase(), 4, "<I", 2), dbase()[:-100] + bytes(100)):
            with pytest.raises(InputError, match="damaged"):
                unpack(data, "t")

    def test_a_dbase_number_that_is_none_is_passed_on(self):
        assert column(dbase({"numloc": [123]}).replace(b"123", b"12a")) == ["12a"]

    def test_foxpro_has_binary_fields_nulls_and_memos(self):
        fields = [(b"n", b"I", 4, 2), (b"t", b"T", 8, 0), (b"note", b"M", 4, 0), (b"_NullFlags", b"0", 1, 5)]
        header = b"".join(struct.pack("<11sc4xBxB13x", *field) for field in fields) + b"\r" + bytes(263)
        records = struct.pack("<ciIIIB", b" ", -7, 2_459_220, 3_600_000, 8, 0)
        records += struct.pack("<ciIIIB", b" ", 0, 0, 0, 0, 1)
        contents = unpack(
            struct.pack("<4BIHH20x", 0x30, 21, 1, 5, 2, 32 + len(header), 18) + header + records, "t"
        )
        assert contents.sheets[0].rows == [
            ["n", "t", "note"],
            ["-7", "2021-01-05T01:00:00", ""],
            ["", "", ""],
        ]
        assert "memo column(s) note" in contents.warnings[0]

    @pytest.mark.parametrize(
        ("value", "kind", "text"),
        [
            (1_609_459_200_000, DataType.timestamp("ms", tz="UTC"), "2021-01-01T00:00:00+00:00"),
            (
                1_609_459_200_000,
                DataType.timestamp("ms", tz="America/Sao_Paulo"),
                "2020-12-31T21:00:00-03:00",
            ),
            (1_609_459_200 * 10**9, DataType.timestamp("ns"), "2021-01-01"),
            (1200, DataType.decimal128(10, 3), "1200"),
            (2**62 + 1, DataType.int64(), "4611686018427387905"),
            (7, DataType.dictionary(DataType.int32(), DataType.string()), "7"),
        ],
    )
    def test_the_types_of_parquet(self, value, kind, text):
        assert column(parquet({"a": Array([value, None], DataType.int64()).cast(kind)})) == [text, ""]

    def test_control_characters_are_removed(self):
        texts = ["Q21\x010\x1b", "a\x0bb"]
        arrow = parquet({"a": Array([text + "\0" for text in texts], DataType.string())})
        for data in (package("sav", {"a": texts}), dbase({"a": texts}), arrow):
            assert column(data) == ["Q210", "a b"]


@pytest.mark.parametrize(
    ("program", "display", "value", "text"),
    [
        ("Stata", "%d", -1, "1959-12-31"),
        ("Stata", "%tm", 600, "2010-01"),
        ("Stata", "%tc", 86_400_000 + 60_000, "1960-01-02T00:01:00"),
        ("SAS", "YYMMDD10.", 22285, "2021-01-05"),
        ("SAS", "EURDFDD10", 22285, "2021-01-05"),
        ("SAS", "E8601DT19", 86_401, "1960-01-02T00:00:01"),
        ("SAS", "DATE9", 1e12, "#NUM!"),
        ("SAS", "TIME8", 3661, "01:01:01"),
        ("SPSS", "EDATE10", 86_400, "1582-10-15"),
        ("SPSS", "MOYR8", 18 * 86_400, "1582-11"),
    ],
)
def test_dates_are_known_by_their_display_format(program, display, value, text):
    assert package_dates.converter(program, display)(value) == text


@pytest.mark.parametrize(
    "make",
    [
        lambda: patched(package("dta", version=10), 6, "<I", 2_000_000_000),
        lambda: patched(package("sav"), 80, "<I", 2_000_000_000),
        lambda: patched(dbase(), 4, "<I", 4_000_000_000),
        lambda: patched(MAKERS["dbc"](), 4, "<I", 4_000_000_000),
    ],
)
def test_a_claim_of_billions_of_rows_is_refused_by_the_limit(make):
    with pytest.raises(InputError, match="over the limit"):
        unpack(make(), "t")


@pytest.mark.parametrize(("limit", "most"), [("ROWS", 2), ("COLUMNS", len(COLUMNS) - 1), ("CELLS", 14)])
def test_the_limits_hold_in_the_child_process(monkeypatch, limit, most):
    monkeypatch.setattr(limits, limit, most)
    with pytest.raises(InputError, match=f"over the limit of {most}"):
        unpack(parquet(), "t")
