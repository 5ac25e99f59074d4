"""Rounds and table building on a real Dask cluster, all on the loopback address."""

import json
import pickle
import threading
from contextlib import ExitStack

import pytest
from distributed import Client

import monitor
from monitor.errors import naming_options_as_flags, option
from monitor.stats import workers
from tests.maps import cases_by_area, mapped
from tests.processes import process
from tests.registries import births, outbreak, steady
from tests.support import run_json, wait_until

LOOPBACK = (
    "--host",
    "127.0.0.1",
    "--protocol",
    "tcp://",
    "--no-dashboard",
    "--dashboard-address",
    "127.0.0.1:0",
)


@pytest.fixture
def cluster(tmp_path):
    """The scheduler's address, and two worker processes."""
    contact = tmp_path / "scheduler.json"
    with ExitStack() as stack:
        stack.enter_context(
            process(
                "-m", "distributed.cli.dask_scheduler", *LOOPBACK, "--port", 0, "--scheduler-file", contact
            )
        )
        wait_until(lambda: contact.exists() and contact.read_text().rstrip().endswith("}"))
        address = json.loads(contact.read_text())["address"]
        options = (*LOOPBACK, "--no-nanny", "--nthreads", 1, "--local-directory", tmp_path)
        started = [
            stack.enter_context(process("-m", "distributed.cli.dask_worker", address, *options))
            for _ in range(2)
        ]
        with Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, started


def test_a_cluster_gives_the_same_answers_though_a_worker_is_killed_midway(cluster, home, tmp_path):
    address, (doomed, survivor) = cluster
    options = {"cases": range(7, 27), "replicates": 20_000}

    def kill_midway(_, done, total):
        if done == total // 4:
            doomed.kill()

    monitor.lookup_build(out=tmp_path / "dask.csv", cluster=address, progress=kill_midway, **options)
    monitor.lookup_build(out=tmp_path / "threads.csv", **options)
    assert (doomed.poll() is not None, survivor.poll()) == (True, None)
    assert (tmp_path / "dask.csv").read_bytes() == (tmp_path / "threads.csv").read_bytes()

    mapped(home, cases_by_area([3, 3, 15, 14, 3, 3, 3, 3]) + outbreak())
    for kind in ("annual", "spatial"):
        assert home("rerun", home("run", kind)["run"], "--cluster", address)["identical"]
    study = ("simulate", "temporal", "--cases", 30, "--replicates", 200)
    assert run_json(*study, "--cluster", address) == run_json(*study)


def test_one_long_task_does_not_keep_the_others_waiting():
    last_done = threading.Event()

    def task(number):
        if number == 49:
            last_done.set()
        return number if number or last_done.wait(30) else None

    with workers.start_workers(2) as pool:
        assert list(pool.map(task, range(50))) == list(range(50))


def test_a_task_in_a_thread_names_options_as_its_caller_does():
    with workers.start_workers(2) as pool:
        with naming_options_as_flags():
            assert list(pool.map(option, ["seed", "max_areas"])) == ["--seed", "--max-areas"]
        assert list(pool.map(option, ["seed", "max_areas"])) == ["`seed`", "`max_areas`"]


def test_workers_are_sent_no_identifier(home, monkeypatch):
    sent = []

    class Recording(workers._Threads):
        def submit(self, *task):
            sent.append(pickle.dumps(task))
            return super().submit(*task)

    monkeypatch.setattr(workers, "_Threads", Recording)
    mapped(home, cases_by_area([3, 3, 15, 14, 3, 3, 3, 3]))
    home.filled(steady(centre="REGISTRY") + outbreak(centre="REGISTRY"), births(centre="REGISTRY"))
    home.load("sources", [{"name": "Works", "x": 1024, "y": 1000}])
    for kind in ("annual", "spatial"):
        before = len(sent)
        home("run", kind, "--jobs", 2)
        assert len(sent) > before
    for private in (
        b"case01001",
        b"01003",
        b"Town",
        b"c001",
        b"REGISTRY",
        b"Works",
        b"sqlalchemy",
        b"monitor.db",
    ):
        assert not any(private in task for task in sent), private
