import subprocess
import sys
import tempfile

import pytest

from monitor import limits
from monitor.errors import InputError
from monitor.formats.tabular import isolation
from tests.binary_tables import parquet, xlsx
from tests.support import INPUTS, ROOT

PARSER = """
import ctypes, os, re, sys, time
from monitor.formats.tabular.contents import Sheet

def read(data, name, encoding):
    yield Sheet(None, [["first"]])
    {}
    yield Sheet(None, [["last"]])
"""


@pytest.fixture
def parse_with(tmp_path, monkeypatch):
    def parse(statement):
        (tmp_path / "faulty_parser.py").write_text(PARSER.format(statement), encoding="utf-8")
        monkeypatch.syspath_prepend(tmp_path)
        return isolation.parse("faulty_parser", b"", "t", None, kind="test", size=0)

    return parse


@pytest.mark.parametrize(
    "statement", ["ctypes.string_at(0)", "os.abort()", "os._exit(0)", "raise BaseException('a record')"]
)
def test_a_parser_that_dies_gives_a_refusal_and_no_rows(parse_with, capfd, statement):
    with pytest.raises(InputError, match="damaged or incomplete"):
        parse_with(statement)
    assert capfd.readouterr() == ("", "")


def test_a_loop_in_compiled_code_is_stopped(parse_with, monkeypatch):
    monkeypatch.setattr(limits, "PARSER_SECONDS", 0.2)
    with pytest.raises(InputError, match="damaged or incomplete"):
        parse_with("re.match('(a+)+b', 'a' * 100)")


@pytest.mark.parametrize("by_the_system", {False, sys.platform == "linux"})
def test_memory_is_capped(parse_with, monkeypatch, by_the_system):
    monkeypatch.setattr(isolation, "_SYSTEM_CAPS_MEMORY", by_the_system)
    monkeypatch.setattr(limits, "PARSER_BYTES", 100_000_000)
    monkeypatch.setattr(limits, "PARSER_SECONDS", 100)
    assert parse_with("held = b'x' * 10_000_000").sheets[0].rows == [["first"], ["last"]]
    with pytest.raises(InputError, match="damaged or incomplete"):
        parse_with("held = b'x' * 200_000_000; time.sleep(5)")


def test_what_a_library_prints_goes_nowhere(parse_with, capfd):
    contents = parse_with("os.write(1, b'a record'); os.write(2, b'a record')")
    assert contents.sheets[0].rows == [["first"], ["last"]]
    assert capfd.readouterr() == ("", "")


def test_a_missing_library_is_not_blamed_on_the_file():
    with pytest.raises(OSError, match="No module named 'absent_parser'"):
        isolation.parse("absent_parser", b"", "t", None, kind="test", size=0)


@pytest.mark.parametrize("name", ["cut-off.xls", "zero-tail.xls", "cut-off.parquet"])
def test_a_damaged_file_is_refused_in_one_line_and_leaves_no_copy(home, tmp_path, monkeypatch, capfd, name):
    path = INPUTS / "damaged-xls" / name
    if name.endswith("parquet"):  # Its parser panics.
        path = tmp_path / name
        path.write_bytes(parquet()[:-20])
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setenv("TMPDIR", str(scratch))
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    (message,) = home.refusal("import", "cases", path).splitlines()
    assert f"{name} cannot be opened" in message
    assert "damaged or incomplete" in message
    assert (capfd.readouterr().err, list(scratch.iterdir())) == ("", [])


def test_a_script_without_a_main_guard_runs_once(tmp_path):
    (tmp_path / "t.xlsx").write_bytes(xlsx())
    (tmp_path / "script.py").write_text(
        f"import sys; sys.path.insert(0, {str(ROOT)!r})\n"
        "from monitor.formats.tabular.unpacking import unpack\n"
        "print(len(unpack(open('t.xlsx', 'rb').read(), 't').sheets[0].rows))\n",
        encoding="utf-8",
    )
    done = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("4\n", "")
