"""A file's name that is not UTF-8, as when an archive from Windows is unpacked on Linux."""

import os
import sys

import pytest

from tests.registries import steady
from tests.schedule.test_inbox import aged, with_inbox
from tests.support import write_table

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="other systems allow no such name")
NAME = "cases-são-paulo.csv".encode("latin-1")


def test_it_is_imported_and_the_result_names_it(home, tmp_path):
    path = write_table(tmp_path / os.fsdecode(NAME), steady())
    imported = home("import", "cases", path)
    assert (imported["added"], imported["account"]["files"][0]["file"]) == (30, str(path))


def test_it_is_taken_from_the_inbox(home):
    inbox = with_inbox(home)
    aged(write_table(inbox / os.fsdecode(NAME), steady(birth_date="2022-xx-xx")))  # It brings a warning.
    assert [each["added"] for each in home("import", "inbox")["imported"]] == [30]
    assert list(inbox.glob("*.csv")) == []
