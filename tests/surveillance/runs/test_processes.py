"""A large round is shared with other processes, which must never show in its results."""

import operator
import os
import signal
import sys
import time
from dataclasses import replace
from functools import partial
from pathlib import Path

import psutil
import pytest

import monitor
from monitor.stats.workers import Workers
from monitor.surveillance.runs import processes
from monitor.surveillance.runs.analysing import Division
from monitor.surveillance.runs.kinds import ANNUAL, SPATIAL
from monitor.surveillance.runs.plan import plan_round
from monitor.surveillance.runs.processes import processes_worth_starting, start_processes
from monitor.surveillance.workspace import open_workspace
from tests.processes import process
from tests.registries import births, outbreak, steady
from tests.support import wait_until

SCRIPT_WITH_NO_GUARD = """
import functools, signal, time
from monitor.surveillance.runs.processes import start_processes
signal.signal(signal.SIGINT, signal.default_int_handler)
with start_processes(1) as started:
    started.prepare(functools.partial(functools.partial, time.sleep))
    for task, _ in started.share([0, 600]):
        print(task, flush=True)
        time.sleep(600)
"""


def only_if_handed_back(waiting, answers):
    return answers.get(timeout=300)


@pytest.fixture
def idle_parent(monkeypatch):
    monkeypatch.setattr(processes, "_next_turn", only_if_handed_back)


@pytest.fixture
def network(any_home, monkeypatch):
    monkeypatch.setattr(processes, "_WORK_FOR_A_PROCESS", 1)
    cases = steady(drugs1="N03AG01") + outbreak() + steady(50, centre="B") + outbreak(centre="B")
    return any_home.filled(cases, births() + births(centre="B"))


def function_of(function, *arguments):
    return partial(partial, function, *arguments)


@pytest.mark.parametrize(
    ("cases", "cores", "count"),
    [
        ([500_000], 8, 0),
        ([5000] * 5, 8, 0),
        ([500_000, 9000], 8, 0),
        ([5000] * 40, 1, 0),
        ([5000] * 40, 2, 1),
        ([5000] * 40, 64, 3),
        ([200_000] * 3, 8, 2),
        ([5000] * 16, 64, 2),
    ],
)
def test_a_process_is_started_only_if_it_has_a_core_and_enough_to_do(cases, cores, count):
    assert processes_worth_starting(cases, cores) == count


def test_the_largest_registry_is_first_and_a_dask_cluster_gets_no_processes(network):
    home = open_workspace(network.folder)
    plan, two = plan_round(home, ANNUAL), Workers(count=2)
    assert Division.of(home.database, plan, two) == Division(["B", "A"], 1)
    assert Division.of(home.database, plan, Workers(count=2, is_remote=True)) == Division(["A", "B"], 0)
    assert Division.of(home.database, plan, Workers(count=1)).processes == 0
    assert Division.of(home.database, replace(plan, kind=SPATIAL.name), two).processes == 0


def test_another_process_finds_and_draws_the_same(network, monkeypatch, caplog):
    with monkeypatch.context() as unable:
        unable.setattr(processes, "_next_turn", only_if_handed_back)
        unable.setattr("monitor.surveillance.annual.analysis.analyse_registry", None)
        unable.setattr("monitor.reporting.rounds.pages.render", None)
        shared = monitor.run_annual(workspace=network.folder, jobs=2)
    assert (len(shared["needing_attention"]), caplog.text) == (2, "")
    assert not [child for child in psutil.Process().children() if "runs.worker" in " ".join(child.cmdline())]

    def files():
        return {path: path.read_bytes() for path in Path(shared["report"]).parent.rglob("*.*")}

    drawn = files()
    assert monitor.report(shared["run"], workspace=network.folder) == shared
    assert files() == drawn
    assert monitor.run_annual(workspace=network.folder, jobs=1)["registries"] == shared["registries"]
    assert network("runs", "diff", 1, 2)["identical"]


def test_a_task_that_fails_is_handed_back_and_the_process_goes_on(idle_parent):
    with start_processes(2) as started:
        started.prepare(function_of(operator.truediv, 12))
        assert dict(started.share([3, 0, 4, 6])) == {3: 4, 0: None, 4: 3, 6: 2}
        started.prepare(function_of(operator.mul, b"large"))
        assert dict(started.share([1, 500_000])) == {1: b"large", 500_000: b"large" * 500_000}


def test_the_task_of_a_process_that_dies_is_handed_back(idle_parent, caplog):
    with start_processes(1) as started:
        started.prepare(function_of(os._exit))
        assert list(started.share([9])) == [(9, None)]
        wait_until(lambda: "ended early" in caplog.text)


def test_a_round_waits_for_no_process_that_is_slow_or_cannot_start(monkeypatch, caplog):
    with start_processes(1) as started:
        started.prepare(partial(time.sleep, 3600))
        assert list(started.share("ab")) == [("a", None), ("b", None)]
    assert caplog.text == ""
    monkeypatch.setattr(sys, "executable", "no-such-python")
    with start_processes(1) as started:
        assert list(started.share("ab")) == [("a", None), ("b", None)]
    assert "could not be started" in caplog.text


@pytest.mark.parametrize("ending", [signal.SIGTERM, signal.SIGINT])
def test_a_busy_process_ends_with_its_parent(ending):
    with process("-c", SCRIPT_WITH_NO_GUARD) as parent:
        assert parent.stdout.readline() == "0\n"
        (child,) = psutil.Process(parent.pid).children()
        wait_until(lambda: child.num_threads() >= 3)
        parent.send_signal(ending)
        wait_until(lambda: not child.is_running() or child.status() == psutil.STATUS_ZOMBIE)
