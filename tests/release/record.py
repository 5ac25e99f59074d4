"""Records release 0.1.0 in data/: its workspace, what it printed of it, its arguments, flags and fields.

The records are the promise, so they are never made again to suit newer code. To add a scenario, run this
from the checkout's root with the release's package first on the path:

    git worktree add ../release ea35f9e
    PYTHONPATH=../release:. python tests/release/record.py
"""

import gzip
import inspect
import json
import os
import sqlite3
import tempfile
from contextlib import chdir, closing, suppress
from datetime import UTC, datetime
from pathlib import Path

import monitor
from tests.release import scenarios, signatures, workspace
from tests.release.inputs import write_inputs
from tests.release.workspace import ANNUAL, DATA, LAST_TICK, QUESTIONS
from tests.support import read_rows, run_json


def make_workspace(home, inputs):
    def do(*lines):
        with chdir(inputs):
            for line in lines:
                run_json("-C", home, *line.split())

    workspace.copy_settings(home)
    with workspace.local_mail(home):
        # With no cases yet, the ledger gets a failed and a skipped round.
        monitor.schedule_tick(workspace=home, now=datetime(2024, 4, 1, tzinfo=UTC))
    do("import cases cases.csv", "import births births.csv", "import areas areas.csv")
    do("import boundaries boundaries.geojson --registry NORTH", "import area-births area-births.csv")
    do("import sources sources.csv")
    (home / "monitor.toml").write_bytes(b"")
    do("run annual --registry SOUTH")
    workspace.copy_settings(home)
    do("run annual", "run spatial --subgroup gastroschisis --subgroup cleft-palate")
    monitor.clusters_record(1, "not-investigated", by="staff", workspace=home)
    monitor.clusters_record(1, "explained", note="A new clinic’s <first> year", by="staff", workspace=home)
    do("import conclusions conclusions.csv", "cases withdraw NORTH withdrawn --reason Duplicate")
    do("import cases corrections.csv", "import cases last-correction.csv", "import births revised-births.csv")
    with workspace.local_mail(home):
        monitor.schedule_tick(workspace=home, now=LAST_TICK)
    do(f"rerun {ANNUAL}", f"rerun {ANNUAL} --set annual.recent_months=3")
    with suppress(KeyboardInterrupt):
        monitor.run_annual(workspace=home, progress=_interrupt)


def _interrupt(*_):
    raise KeyboardInterrupt


def printed(home, scratch):
    answers = {question: workspace.ask(home, question) for question in QUESTIONS}
    answers["schedule status"] = monitor.schedule_status(workspace=home, now=LAST_TICK)
    monitor.export_cases(scratch / "export.csv", workspace=home)
    return answers | {"export cases": read_rows(scratch / "export.csv")}


def functions():
    """The release kept the defaults of its `**options` in these private functions."""
    from monitor.analyses import area_scans, area_tests, simulation, simulation_maps

    keepers = {
        "ScanOptions": [area_scans._scan_file],
        "AreaOptions": [area_tests.analyse_file],
        "RunOptions": [simulation.run],
        "MapOptions": [simulation_maps._simulate_test, simulation.run],
    }
    found = {}
    for name in sorted(monitor.__all__):
        function = getattr(monitor, name)
        if not (inspect.isfunction(function) or name in ("Fault", "InputError")):
            continue
        found[name] = signatures.arguments_of(function)
        if options := inspect.signature(function).parameters.get("options"):
            for keeper in keepers[options.annotation.__args__[0].__name__]:
                for option, argument in signatures.arguments_of(keeper).items():
                    if "default" in argument:
                        found[name][option]["default"] = argument["default"]
    return found


def commands(released_functions):
    """A flag with no default of its own took its function's."""
    found = signatures.commands()
    for words, parameters in found.items():
        function = released_functions.get("_".join(words.replace("-", " ").split()[1:]), {})
        for parameter in parameters.values():
            argument = function.get(parameter.pop("name"), {})
            if parameter["default"] is None:
                parameter["default"] = argument.get("default")
    return found


def save(name, content):
    (DATA / name).write_bytes(gzip.compress(content, mtime=0))


def save_by_line(name, groups):
    """JSON with one argument or flag to a line."""
    blocks = []
    for group, entries in groups.items():
        lines = [f"\n  {json.dumps(key)}: {json.dumps(entry)}" for key, entry in entries.items()]
        blocks.append(f"{json.dumps(group)}: {{{','.join(lines)}\n}}")
    (DATA / name).write_bytes(("{\n" + ",\n".join(blocks) + "\n}\n").encode())


def main(scratch):
    inputs, home = scratch / "inputs", scratch / "home"
    write_inputs(inputs)
    make_workspace(home, inputs)
    with closing(sqlite3.connect(home / "monitor.db")) as connection:
        connection.execute("VACUUM INTO ?", [str(scratch / "packed.db")])
    save("monitor.db.gz", (scratch / "packed.db").read_bytes())
    save("printed.json.gz", json.dumps(printed(home, scratch)).encode())
    save_by_line("functions.json", functions())
    save_by_line("commands.json", commands(functions()))
    copy = workspace.copy_settings(scratch / "copy")
    workspace.unpack_database(copy / "monitor.db")
    fields = {
        name: scenarios.play(name, inputs, copy, scratch / f"scenario-{number}")
        for number, name in enumerate(scenarios.SCENARIOS)
    }
    save("fields.json.gz", json.dumps(fields).encode())


if __name__ == "__main__":
    if monitor.__version__ != "0.1.0":
        raise SystemExit(f"This is monitor {monitor.__version__}. Put the release first on PYTHONPATH.")
    for variable in ("MONITOR_HOME", "MONITOR_DATABASE_URL"):
        os.environ.pop(variable, None)
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
