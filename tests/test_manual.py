"""The manual's commands, code and settings are run, and its links followed."""

import importlib
import inspect
import pkgutil
import re
import shlex
import shutil
import tomllib
from pathlib import Path

import pytest
import typer.main
from pydantic import BaseModel

import monitor
from monitor import results, settings
from monitor.cli import app
from monitor.formats.layouts.catalogue import read_layout
from monitor.formats.layouts.layout import ColumnRule, Condition, Layout
from monitor.formats.settings_file import read_settings
from monitor.results.common import Model
from monitor.results.rounds import Overall
from monitor.synthetic.demo_data import write_files
from tests.support import EXAMPLES, ROOT, documented_fields, reference, run

PAGES = sorted(
    [ROOT / "README.md", *ROOT.glob("docs/*.md"), *ROOT.glob("lookup_tables/*.md"), *EXAMPLES.rglob("*.md")]
)
each_page = pytest.mark.parametrize("path", PAGES, ids=lambda path: str(path.relative_to(ROOT)))
COMMAND = re.compile(r"^    monitor (.*)$", re.MULTILINE)
# These are stored, or shown in the browser, but no document has them.
IN_NO_DOCUMENT = {"Find", "Look", "Entry", "StaffQuestion", "ChangedCase", "ChangedValue"}
PATIENTS_VALUES = {"first_changes", "first_conflicts"}
SCOTTISH_MAP = "districts.csv"


def blocks(text, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.MULTILINE | re.DOTALL)


def prepare(text):
    """What a reader of the page is taken to have already."""
    shutil.copytree(EXAMPLES, "examples")
    if "-C monitor-demo" in text:
        files = Path(monitor.init("monitor-demo")["workspace"], "synthetic-data")
        write_files(files)
        for name in ("cases-to-2023.csv", "cases-2024.csv"):
            monitor.import_cases(files / name, workspace="monitor-demo")
    if "my-registry" in text and "init my-registry" not in text:
        monitor.init("my-registry")
        monitor.import_cases("examples/registry/cases.csv", workspace="my-registry")
        monitor.import_births("examples/registry/births.csv", workspace="my-registry")


def run_example(command):
    fewer = []
    if command[0] == "simulate":  # The full studies take many minutes.
        fewer = ["--replicates", 2000, "--cases", 20] if "detectable" in command else ["--replicates", 100]
    outcome = run(*command, *fewer)
    assert outcome.code == 0, (command, outcome.err)


@pytest.mark.parametrize(
    "path",
    [p for p in PAGES if COMMAND.search(p.read_text("utf-8")) or blocks(p.read_text("utf-8"), "python")],
    ids=lambda path: str(path.relative_to(ROOT)),
)
def test_the_examples_run(path, tmp_path, monkeypatch):
    text = path.read_text("utf-8")
    monkeypatch.chdir(tmp_path)
    prepare(text)
    for code in blocks(text, "python"):
        exec(code, {})
    for command in map(shlex.split, COMMAND.findall(text)):
        if SCOTTISH_MAP not in command:
            run_example(command)


def test_the_example_on_the_scottish_map_runs(tmp_path, monkeypatch):
    """Apart from the rest of its page, since the map is not ours to ship."""
    commands = [shlex.split(line) for path in PAGES for line in COMMAND.findall(path.read_text("utf-8"))]
    (command,) = [command for command in commands if SCOTTISH_MAP in command]
    monkeypatch.chdir(tmp_path)
    shutil.copy(reference("areas/scotland/areas.csv"), SCOTTISH_MAP)
    shutil.copy(reference("areas/scotland/adjacency.csv"), "touching.csv")
    run_example(command)


def test_the_examples_of_settings_are_valid(tmp_path):
    examples = [block for path in PAGES for block in blocks(path.read_text("utf-8"), "toml")]
    assert examples
    for example in examples:
        (tmp_path / "example.toml").write_text(example, encoding="utf-8")
        if "[columns]" in example or tomllib.loads(example).keys() <= Layout.model_fields.keys():
            assert read_layout(tmp_path / "example.toml") != Layout()
        else:
            assert read_settings(tmp_path / "example.toml") != settings.Settings()


def test_all_that_a_layout_can_say_is_in_the_manual():
    text = (ROOT / "docs" / "layouts.md").read_text("utf-8")
    names = {
        field.alias or name
        for model in (Layout, ColumnRule, Condition)
        for name, field in model.model_fields.items()
    }
    assert [name for name in names if f"`{name}`" not in text] == []


def test_every_setting_is_in_the_manual():
    text = (ROOT / "docs" / "settings.md").read_text("utf-8")
    models = [m for m in vars(settings).values() if inspect.isclass(m) and issubclass(m, BaseModel)]
    names = {field.alias or name for model in models for name, field in model.model_fields.items()}
    described = r"`{0}`|^{0} =|## {0}|\[{0}\]"
    assert [name for name in names if not re.search(described.format(name), text, re.MULTILINE)] == []


@each_page
def test_links_lead_somewhere(path):
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", path.read_text("utf-8")):
        linked = path.parent / target if target else path
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def commands(command=None, words=()):
    command = command or typer.main.get_command(app)
    if not hasattr(command, "commands"):
        return {" ".join(words): command}
    return {
        k: v for word, inner in command.commands.items() for k, v in commands(inner, (*words, word)).items()
    }


def test_the_public_functions_are_the_commands():
    functions = {name: getattr(monitor, name) for name in monitor.__all__ if name[0].islower()}
    assert sorted(functions) == sorted(re.sub("[ -]", "_", words) for words in commands())
    assert all(function.__doc__ for function in functions.values())


def test_every_command_is_in_the_manual_with_its_options_and_no_others():
    opening, _, tables = (ROOT / "docs" / "commands.md").read_text("utf-8").partition("\n## ")
    shared, seen = set(re.findall(r"--[a-z-]+", opening)), []
    for row in re.findall(r"^\| (`.*?) \|.*\|(.*)\|$", tables, re.MULTILINE):
        named = re.findall(r"`([a-z][a-z -]*?)(?: \[?[A-Z].*?)?`", row[0])
        flags = {
            flag
            for name in named
            for each in commands()[name].params
            if not each.hidden
            for flag in each.opts
        }
        assert set(re.findall(r"--[a-z-]+", row[1])) == {f for f in flags if f.startswith("--")} - shared, (
            named
        )
        seen += named
    assert sorted(seen) == sorted(commands())


def test_the_fields_of_every_result_stand_together_in_the_manual():
    """Documents that have no model are checked as they are made, in tests/release/test_fields.py."""
    for module in pkgutil.iter_modules(results.__path__):
        importlib.import_module(f"{results.__name__}.{module.name}")
    rows, lacking = documented_fields(), {}
    models = list(Model.__subclasses__())
    for model in models:
        models += model.__subclasses__()
        own = model.model_fields.keys() & vars(model).get("__annotations__", {}).keys()
        fields = {
            model.model_fields[name].alias or name for name in own if not model.model_fields[name].exclude
        }
        # A run's overall results are stored, and shown under the run's own fields.
        if model.__module__.startswith(results.__name__) and not issubclass(model, Overall):
            lacking[model.__name__] = min((fields - row for row in rows), key=len) - PATIENTS_VALUES
    assert len(lacking) > 100
    assert {name: fields for name, fields in lacking.items() if fields and name not in IN_NO_DOCUMENT} == {}
