"""Real monitor processes, which can be made to wait at a chosen SQL statement or file operation."""

import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import tests.windows  # noqa: F401  Its rule must bind these processes too.
from tests.support import ROOT, Outcome, wait_until


@contextmanager
def process(*arguments):
    started = subprocess.Popen(
        [sys.executable, *map(str, arguments)],
        cwd=ROOT,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    )
    try:
        yield started
    finally:
        started.kill()
        started.communicate()


def finished(home, *arguments, after=""):
    """The outcome of a command, in a process that first runs the Python in `after`."""
    program = f"import tests.windows; from monitor.cli import main\n{after}\nmain()"
    with process("-c", program, "-C", home.folder, *arguments) as started:
        out, err = started.communicate()
    return Outcome(started.returncode, out, err)


@contextmanager
def held_at(text, home, *arguments):
    """A command that waits at `text`. Gives the process, and a function that lets it go on."""
    gate = home.folder.parent / "gate"
    with process("-m", "tests.processes", text, gate, "-C", home.folder, *arguments) as started:
        wait_until(lambda: gate.exists() or started.poll() is not None)
        assert started.poll() is None, started.communicate()
        yield started, gate.unlink
    gate.unlink(missing_ok=True)


def kill_at(text, home, *arguments):
    with held_at(text, home, *arguments) as (started, _):
        started.kill()
        assert started.wait() != 0
    if home.url:
        _wait_for_server_to_notice(home.url)


def _wait_for_server_to_notice(url):
    import psycopg

    others = (
        "SELECT count(*) FROM pg_stat_activity "
        "WHERE datname = current_database() AND backend_type = 'client backend'"
    )
    with psycopg.connect(url, autocommit=True) as connection:
        wait_until(lambda: connection.execute(others).fetchone() == (1,))


def _run_and_wait_at(text, gate, arguments):
    from sqlalchemy import Engine, event

    from monitor.cli import main

    signal.signal(signal.SIGINT, signal.default_int_handler)  # A shell's background job inherits "ignore".
    passed = []

    def wait_at(happening):
        if text in happening and not passed:
            passed.append(True)
            gate.touch()
            while gate.exists():
                time.sleep(0.02)

    event.listen(Engine, "after_cursor_execute", lambda _, __, statement, *___: wait_at(statement))
    sys.addaudithook(lambda name, details: name == "open" and wait_at(f"open {Path(str(details[0])).name}"))
    main(arguments)


if __name__ == "__main__":
    _run_and_wait_at(sys.argv[1], Path(sys.argv[2]), sys.argv[3:])
