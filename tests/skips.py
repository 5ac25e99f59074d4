"""A pytest plugin that distinguishes two reasons for not running a test.

A test that needs data which may not be redistributed is left out where they are absent: no installation can
mend that. Any other skip means that the machine lacks something, and --fail-on-skip makes it fail the run.
"""

import pytest

NOT_OURS_TO_SHIP = "other people's data, which may not be redistributed"
# Pytest's own word for tests that were never meant to run. Its last line counts them apart from skips.
_LEFT_OUT = "deselected"


def leave_out():
    pytest.skip(NOT_OURS_TO_SHIP)


def _is_left_out(report):
    if not isinstance(report, pytest.TestReport) or not report.skipped or hasattr(report, "wasxfail"):
        return False
    _file, _line, reason = report.longrepr
    return reason.endswith(NOT_OURS_TO_SHIP)


def _forbidden_skips(config):
    if not config.getoption("fail_on_skip"):
        return 0
    return len(config.pluginmanager.get_plugin("terminalreporter").stats.get("skipped", []))


def pytest_addoption(parser):
    parser.addoption("--fail-on-skip", action="store_true", help="fail the run if any test is skipped")


@pytest.hookimpl(tryfirst=True)
def pytest_report_teststatus(report):
    return (_LEFT_OUT, "-", "LEFT OUT") if _is_left_out(report) else None


def pytest_sessionfinish(session):
    is_worker = hasattr(session.config, "workerinput")
    if not is_worker and session.exitstatus == pytest.ExitCode.OK and _forbidden_skips(session.config):
        session.exitstatus = pytest.ExitCode.TESTS_FAILED


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_terminal_summary(terminalreporter, config):
    # After pytest's own list of skips and failures.
    yield
    if left_out := sum(map(_is_left_out, terminalreporter.stats.get(_LEFT_OUT, []))):
        terminalreporter.line(f"Tests left out for want of {NOT_OURS_TO_SHIP}: {left_out}.")
    if skipped := _forbidden_skips(config):
        terminalreporter.line(f"Tests skipped, which --fail-on-skip forbids: {skipped}.", red=True)
