"""Records a release in its folder under data/.

The records are the promise, so they are never made again to suit newer code, and this writes only those that
are missing. Run it from the checkout's root, with the release's package first on the path:

    mkdir ../release
    git archive 022e247 monitor migrations reports lookup_tables | tar -x -C ../release
    PYTHONPATH=../release:. python tests/release/record.py
"""

import gzip
import inspect
import io
import json
import lzma
import os
import sqlite3
import tarfile
import tempfile
from contextlib import closing, suppress
from pathlib import Path

import monitor
from tests.release import accepted, scenarios, signatures, workspace
from tests.release.accepted_maps import MAPS
from tests.release.accepted_tables import TABLES
from tests.release.inputs import write_inputs
from tests.release.releases import RELEASES, since
from tests.release.story import make_workspace
from tests.release.visits import Visit, serving
from tests.support import files_under, read_rows


def record_workspace(release, inputs, scratch):
    home = scratch / "home"
    make_workspace(release, home, inputs)
    with closing(sqlite3.connect(home / "monitor.db")) as connection:
        connection.execute("VACUUM INTO ?", [str(scratch / "packed.db")])
    save(release.folder / "monitor.db.gz", (scratch / "packed.db").read_bytes())
    if release in since("0.2"):
        save_other_files(release, home)
    save(release.folder / "printed.json.gz", json.dumps(printed(release, home, scratch)).encode())


def save_other_files(release, home):
    """Only names and contents are kept, and the workspace's own path is taken out of its reports."""
    with tarfile.open(release.folder / workspace.OTHER_FILES, "w:xz") as archive:
        for path in files_under(home):
            name, content = path.relative_to(home).as_posix(), path.read_bytes()
            if name == "monitor.db" or (release.folder / "settings" / name).exists():
                continue
            if path.name == "results.json":
                content = content.replace(f"{home}/".encode(), b"")
            member = tarfile.TarInfo(name)
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))


def printed(release, home, scratch):
    answers = {question: workspace.ask(home, question) for question in release.questions}
    status = monitor.schedule_status(workspace=home, now=release.last_tick)
    answers["schedule status"] = workspace.with_relative_paths(status, home)
    monitor.export_cases(scratch / "export.csv", workspace=home)
    answers["export cases"] = read_rows(scratch / "export.csv")
    if release in since("0.2"):
        with serving(home) as address:
            answers["access log"] = Visit(address).sign_in("clerk").access_log()
    return answers


def functions():
    found = {}
    for name in sorted(monitor.__all__):
        function = getattr(monitor, name)
        if not (inspect.isfunction(function) or name in ("Fault", "InputError")):
            continue
        found[name] = signatures.arguments_of(function)
        if options := inspect.signature(function).parameters.get("options"):
            for keeper in _keepers_of_defaults(options.annotation.__args__[0].__name__):
                for option, argument in signatures.arguments_of(keeper).items():
                    if "default" in argument:
                        found[name][option]["default"] = argument["default"]
    return found


def _keepers_of_defaults(options):
    """Only release 0.1 had `**options`. It kept their defaults in these private functions."""
    from monitor.analyses import area_scans, area_tests, simulation, simulation_maps

    return {
        "ScanOptions": [area_scans._scan_file],
        "AreaOptions": [area_tests.analyse_file],
        "RunOptions": [simulation.run],
        "MapOptions": [simulation_maps._simulate_test, simulation.run],
    }[options]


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


def fields(release, inputs, scratch):
    """The shapes of its scenarios, without those that an earlier release's record holds already."""
    copy = workspace.unpack(scratch / "copy", release)
    earlier = [each.recorded("fields.json.gz") for each in RELEASES[: RELEASES.index(release)]]
    found = {}
    for number, name in enumerate(scenarios.names_in(release)):
        shapes = scenarios.play(name, inputs, copy, scratch / f"scenario-{number}")
        if not any(shapes == record.get(name) for record in earlier):
            found[name] = shapes
    return found


def record_stories(release, scratch):
    """Adds what the release makes of each story that its record lacks. None stands for a refusal."""
    path = release.folder / "accepted.json.xz"
    records = release.recorded(path.name) if path.exists() else {}
    for number, (name, story) in enumerate((TABLES | MAPS).items()):
        if name not in records:
            records[name] = outcome_of(story, story.write(scratch / f"story-{number}"))
    path.write_bytes(lzma.compress(json.dumps(records).encode()))


def outcome_of(story, folder):
    """`database` is as the first commands left it. `stored` is what the whole story left."""
    outcome = {}
    with suppress(accepted.RefusedError):
        documents = accepted.play(story.commands, folder)
        if not story.imports:
            return {"printed": documents[-1]}
        outcome["database"] = accepted.dump_database(folder)
        accepted.play(story.later, folder)
        outcome["stored"] = accepted.stored(folder)
    return outcome if "stored" in outcome else None


def save(path, content):
    path.write_bytes(gzip.compress(content, mtime=0))


def save_by_line(path, groups):
    """JSON with one argument or flag to a line."""
    blocks = []
    for group, entries in groups.items():
        lines = [f"\n  {json.dumps(key)}: {json.dumps(entry)}" for key, entry in entries.items()]
        blocks.append(f"{json.dumps(group)}: {{{','.join(lines)}\n}}")
    path.write_bytes(("{\n" + ",\n".join(blocks) + "\n}\n").encode())


def main(release, scratch):
    folder, inputs = release.folder, scratch / "inputs"
    write_inputs(inputs)
    if not (folder / "monitor.db.gz").exists():
        record_workspace(release, inputs, scratch)
    if not (folder / "functions.json").exists():
        save_by_line(folder / "functions.json", functions())
        save_by_line(folder / "commands.json", commands(functions()))
    if not (folder / "fields.json.gz").exists():
        save(folder / "fields.json.gz", json.dumps(fields(release, inputs, scratch)).encode())
    record_stories(release, scratch)


if __name__ == "__main__":
    running = next((release for release in RELEASES if release.version == monitor.__version__), None)
    if running is None:
        raise SystemExit(f"This is monitor {monitor.__version__}. Put a release first on PYTHONPATH.")
    for variable in ("MONITOR_HOME", "MONITOR_DATABASE_URL"):
        os.environ.pop(variable, None)
    with tempfile.TemporaryDirectory() as temporary:
        main(running, Path(temporary).resolve())
