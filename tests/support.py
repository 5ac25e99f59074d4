"""Helpers that tests share."""

import csv
import io
import json
import re
import time
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import pytest
import typer.main

from monitor.cli import main
from tests.skips import leave_out

ROOT = Path(__file__).resolve().parent.parent
EXAMPLES = ROOT / "examples"
DATA = ROOT / "tests" / "data"
INPUTS = DATA / "inputs"
MORE_INPUTS = DATA / "more-inputs"
REFERENCE_DATA = ROOT.parent / "shared" / "data"

# Typer builds every command afresh at each call, which takes longer than most commands do.
typer.main.get_command = cache(typer.main.get_command)


def reference(name):
    """Other people's data, which may not be redistributed: the test is left out where there are none.

    Call it in a test or a fixture, not on import.
    """
    if not REFERENCE_DATA.is_dir():
        leave_out()
    path = REFERENCE_DATA / name
    if not path.exists():
        pytest.skip(f"reference data not found: {path}")
    return path


@dataclass
class Outcome:
    code: int
    out: str
    err: str


def run(*arguments):
    """Run the command line in this process."""
    out, err = io.StringIO(), io.StringIO()
    with redirect_stdout(out), redirect_stderr(err), pytest.raises(SystemExit) as stopped:
        main([str(argument) for argument in arguments])
    return Outcome(stopped.value.code or 0, out.getvalue(), err.getvalue())


def run_json(*arguments):
    outcome = run(*arguments, "--json")
    assert outcome.code == 0, outcome.err
    return json.loads(outcome.out, parse_constant=lambda name: pytest.fail(f"{name} in JSON"))


def refusal(*arguments):
    """The message of a command that must blame its input."""
    outcome = run(*arguments)
    assert outcome.code == 2, outcome
    assert outcome.out == ""
    return outcome.err


def write_table(path, rows):
    """Rows are dicts; the columns are those that any of them has."""
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(dict.fromkeys(column for row in rows for column in row)))
        writer.writeheader()
        writer.writerows(rows)
    return path


def read_rows(path):
    with path.open(newline="", encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def documented_fields():
    """The names on each line of the manual's page of JSON fields."""
    lines = (ROOT / "docs" / "json.md").read_text("utf-8").splitlines()
    return [set(re.findall(r"`(\w+)`", line)) for line in lines]


def files_under(folder):
    return sorted(path for path in Path(folder).rglob("*") if path.is_file())


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited too long"
        time.sleep(0.02)
