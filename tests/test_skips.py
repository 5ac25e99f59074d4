"""Tests left out for want of reference data are distinguished from skips, and only skips can fail a run."""

import pytest

from tests import support

LEFT_OUT = "Tests left out for want of other people's data, which may not be redistributed: {}."
FORBIDDEN = "Tests skipped, which --fail-on-skip forbids: {}."

NEEDING_DATA = """
import pytest
from tests.support import reference

@pytest.fixture(scope="module")
def towns():
    return reference("towns.csv")

def test_needs_nothing(): pass
def test_asks_itself(): assert reference("towns.csv").read_text() == "Ayr"
def test_asks_by_fixture(towns): pass
def test_asks_by_the_same_fixture(towns): pass
"""
SKIPPING = {
    "in a test": "def test_it(): pytest.skip('no browser')",
    "in a fixture": "@pytest.fixture\ndef server(): pytest.skip('no server')\ndef test_it(server): pass",
    "by a mark": "@pytest.mark.skipif(True, reason='not here')\ndef test_it(): pass",
    "a whole file": "pytest.importorskip('no_such_module')",
}


def closing_lines(result, count):
    """Those just above pytest's totals."""
    *lines, _totals = filter(None, result.outlines)
    return lines[-count:]


@pytest.fixture
def suite(pytester, monkeypatch):
    """Runs four tests, three of which need pytester.path/data/towns.csv."""
    monkeypatch.setattr(support, "REFERENCE_DATA", pytester.path / "data")
    monkeypatch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")
    pytester.makepyfile(test_needing_data=NEEDING_DATA)
    return lambda *options: pytester.runpytest("-p", "tests.skips", "-ra", *options)


def test_without_the_data_one_closing_line_counts_the_tests_and_the_run_passes(suite):
    result = suite("--fail-on-skip")
    assert (result.ret, result.parseoutcomes()) == (0, {"passed": 1, "deselected": 3})
    assert closing_lines(result, 1) == [LEFT_OUT.format(3)]


def test_tests_that_were_not_chosen_are_not_counted_as_left_out(suite):
    assert closing_lines(suite("-k", "itself or nothing"), 1) == [LEFT_OUT.format(1)]


def test_with_the_data_they_run(suite, pytester):
    (pytester.mkdir("data") / "towns.csv").write_text("Ayr", encoding="utf-8")
    result = suite("--fail-on-skip")
    assert (result.ret, result.parseoutcomes()) == (0, {"passed": 4})
    assert "left out" not in result.stdout.str()


def test_a_file_that_the_data_lack_is_a_real_skip(suite, pytester):
    pytester.mkdir("data")
    result = suite("--fail-on-skip")
    assert (result.ret, result.parseoutcomes()) == (1, {"passed": 1, "skipped": 3})
    assert "towns.csv" in result.stdout.str()


@pytest.mark.parametrize("how", SKIPPING)
def test_a_skip_fails_the_run_only_when_forbidden(suite, pytester, how):
    pytester.makepyfile(test_skipping=f"import pytest\n{SKIPPING[how]}")
    allowed, forbidden = suite(), suite("--fail-on-skip")
    assert (allowed.ret, allowed.parseoutcomes()) == (0, {"passed": 1, "skipped": 1, "deselected": 3})
    assert (forbidden.ret, closing_lines(forbidden, 1)) == (1, [FORBIDDEN.format(1)])


def test_an_expected_failure_is_no_skip(suite, pytester):
    pytester.makepyfile(test_failing="import pytest\n@pytest.mark.xfail\ndef test_it(): assert False")
    result = suite("--fail-on-skip")
    assert (result.ret, result.parseoutcomes()) == (0, {"passed": 1, "xfailed": 1, "deselected": 3})


def test_both_are_counted_across_worker_processes(pytester, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(support.ROOT))
    monkeypatch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")
    pytester.makepyfile(
        test_left_out="from tests.skips import leave_out\ndef test_it(): leave_out()",
        test_skipped=f"import pytest\n{SKIPPING['in a test']}",
        test_skipped_file=f"import pytest\n{SKIPPING['a whole file']}",
    )
    result = pytester.runpytest_subprocess("-p", "tests.skips", "-p", "xdist.plugin", "-n1", "--fail-on-skip")
    assert (result.ret, closing_lines(result, 2)) == (1, [LEFT_OUT.format(1), FORBIDDEN.format(2)])
