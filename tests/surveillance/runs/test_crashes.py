"""Real processes, killed or overtaken at the worst moment."""

import json
import signal

import pytest

from tests.processes import held_at, kill_at
from tests.registries import births, outbreak, steady


def test_a_killed_import_leaves_nothing(any_home):
    any_home.filled(steady())
    file = any_home.file(steady(sex=1) + outbreak())
    kill_at("INSERT INTO diagnoses", any_home, "import", "cases", file)
    done = any_home("import", "cases", file)
    assert (done["added"], done["updated"], done["unchanged"]) == (12, 30, 0)


def test_a_killed_round_leaves_no_result_and_no_report(any_home):
    any_home.filled()
    kill_at("INSERT INTO clusters", any_home, "run", "annual")
    assert [run["status"] for run in any_home("runs", "list")["runs"]] == ["failed"]
    assert (any_home("clusters", "list")["clusters"], list(any_home.folder.glob("output/*"))) == ([], [])
    assert any_home.annual()["history"][0]["state"] == "new"


def test_a_report_appears_whole_or_not_at_all(home):
    home.filled()
    kill_at("open about.html", home, "run", "annual")
    output = home.folder / "output"
    assert [path for path in output.iterdir() if not path.name.startswith(".")] == []
    home("report", 1)
    assert sorted(path.name for path in output.iterdir()) == ["annual-2024-run-1", "index.html"]


def test_an_import_during_a_round_does_not_change_it(any_home):
    any_home.filled(steady() + steady(centre="B"), births() + births(centre="B"))
    # The rules are loaded once the run is recorded, before any case is read and outside any transaction.
    with held_at("open population.", any_home, "run", "annual", "--subgroup", "gastroschisis", "--json") as (
        round_,
        go_on,
    ):
        assert any_home("runs", "list")["runs"][0]["status"] == "running"
        any_home.load("cases", outbreak(centre="B"))
        any_home.load("births", births([10_000] * 4 + [5_000]))
        go_on()
        found = json.loads(round_.communicate()[0])
    assert [(r["eligible"], r["subgroups"][0]["cases"]) for r in found["registries"]] == [
        (True, 30),
        (True, 30),
    ]
    assert any_home("rerun", 1)["identical"]


@pytest.mark.skipif(not hasattr(signal, "SIGKILL"), reason="Windows cannot send Ctrl-C to one process")
def test_ctrl_c_ends_a_round_without_a_traceback(home):
    home.filled()
    with held_at("FROM diagnoses", home, "run", "annual") as (round_, _):
        round_.send_signal(signal.SIGINT)
        assert "Traceback" not in round_.communicate()[1]
    assert home("runs", "show", 1)["error"].startswith("It was stopped")
