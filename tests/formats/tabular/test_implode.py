"""The unpacking of DATASUS's files, against streams that another program packed."""

import random

import pytest

from monitor import limits
from monitor.errors import InputError
from monitor.formats.tabular.parsers import dbase
from monitor.formats.tabular.parsers.implode import explode
from monitor.formats.tabular.unpacking import unpack
from tests.binary_tables import MAKERS, ROWS, SAVED, patched

STREAMS = ["plain-4096", "coded-2048", "coded-1024"]


def sample():
    """What the saved streams hold: every byte, copies from near and far, and repeats of many lengths."""
    chance = random.Random(1)
    made = bytearray(range(256))
    for length in [*range(2, 42), *range(42, 600, 17)] * 4:
        start = max(len(made) - length - int(chance.random() * 4000), 0)
        made += made[start : start + length] + chance.randbytes(6)
    return bytes(made + b" " * 700 + b"abc" * 100)


def stream(name):
    return (SAVED / f"{name}.imploded").read_bytes()


def stream_of(bits):
    """With plain literals and the smallest window. `bits` are in the order in which they are read."""
    bits = bits.replace(" ", "")
    return b"\0\4" + int(bits[::-1], 2).to_bytes((len(bits) + 7) // 8, "little")


LETTER_A, END = "0 10000010", "1 0000000 11111111"
LONGEST_COPY_OF_THE_LAST_BYTE = "1 0000000 01111111 11 0000"


@pytest.mark.parametrize("name", STREAMS)
def test_each_kind_of_stream_gives_the_bytes_that_were_packed(name):
    assert explode(stream(name), 100_000) == sample()
    assert explode(stream(name) + b"\x1a" * 40, 100_000) == sample()


@pytest.mark.parametrize("lost", [1, 2, 3, 15, 16, 17, 1000])
def test_a_stream_that_lacks_its_end_is_refused(lost):
    with pytest.raises(ValueError, match="cut off"):
        explode(stream("plain-4096")[:-lost], 100_000)


@pytest.mark.parametrize("options", [b"\2\6", b"\0\3", b"\0\7"])
def test_unknown_options_are_refused(options):
    with pytest.raises(ValueError, match="options"):
        explode(options + stream("plain-4096")[2:], 100_000)


def test_a_copy_may_start_at_the_first_byte_but_not_before():
    assert explode(stream_of(LETTER_A + LONGEST_COPY_OF_THE_LAST_BYTE + END), 1000) == b"A" * 519
    with pytest.raises(ValueError, match="before the first byte"):
        explode(stream_of(LONGEST_COPY_OF_THE_LAST_BYTE + END), 1000)


def test_no_more_is_unpacked_than_is_allowed():
    assert explode(stream("plain-4096"), len(sample())) == sample()
    with pytest.raises(ValueError, match="too long"):
        explode(stream("plain-4096"), len(sample()) - 1)


def test_a_file_that_unpacks_to_far_more_than_its_header_says_is_stopped_on_the_way():
    table = MAKERS["dbc"]()
    header = table[: int.from_bytes(table[8:10], "little") + 4]
    without_an_end = header + stream_of(LETTER_A + LONGEST_COPY_OF_THE_LAST_BYTE * 3000)
    with pytest.raises(ValueError, match="too long"):
        list(dbase.read(without_an_end, "t", None))


@pytest.mark.parametrize("records", [2, 4])
def test_a_file_whose_header_miscounts_its_records_is_refused(records):
    with pytest.raises(InputError, match="damaged or incomplete"):
        unpack(patched(MAKERS["dbc"](), 4, "<I", records), "t")


def test_the_limit_on_unpacked_bytes_holds(monkeypatch):
    table = MAKERS["dbc"]()
    assert unpack(table, "t").sheets[0].rows == ROWS
    monkeypatch.setattr(limits, "UNPACKED_BYTES", len(table))
    with pytest.raises(InputError, match="Unpacked bytes in t: 403 is over the limit"):
        unpack(table, "t")
