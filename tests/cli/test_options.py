"""Each command and its public function take the same options, with the same defaults.

A command is run with a stand-in for its function, which notes what it is given.
"""

import ast
import inspect
import io
from collections import defaultdict
from pathlib import Path
from typing import Literal, get_args, get_origin

import pytest
import typer.main

import monitor
from monitor.cli import app
from tests.support import ROOT

ROOT_COMMAND = typer.main.get_command(app)
# The exceptions that docs/python.md lists.
PLURALS = {"--registry": "registries", "--subgroup": "subgroups", "--area": "areas"}
RENAMED = {"--set": "settings", "--yes": "confirm", "--from": "first_year", "--to": "last_year"}
RENAMED_IN = {"investigations_open": {"--case": "numlocs", "--from": "first_date", "--to": "last_date"}}
CALLBACKS = {"progress", "on_ready"}
WITHOUT_A_FLAG = {"workspace", "now", "password", "stamp", "seen_version", *CALLBACKS}
WITH_A_FLAG_OR_NONE = {"by"}
WITHOUT_A_KEYWORD = {"--json", "--check"}
IGNORED = {"scan_gam": {"replicates", "seed", "jobs"}}
# These are read by the command, so not any text will do.
SAMPLES = {"--set": "annual.alpha=0.01", "--rings": "2,5", "--match": "Eyes=eye"}


def commands_under(command, words=()):
    if not hasattr(command, "commands"):
        return [Command(words, command)]
    return [
        each for word, inner in command.commands.items() for each in commands_under(inner, (*words, word))
    ]


class CalledError(Exception):
    def __init__(self, arguments):
        self.arguments = arguments


class Command:
    def __init__(self, words, command):
        self.words, self.name = words, "_".join(words).replace("-", "_")
        self.signature = inspect.signature(getattr(monitor, self.name))
        shown = [
            each for each in command.params if not each.hidden and WITHOUT_A_KEYWORD.isdisjoint(each.opts)
        ]
        arguments = [each for each in shown if each.param_type_name == "argument"]
        # By the function's name for each. Arguments are matched by their place, and options by their flag.
        self.parameters = dict(zip(self.signature.parameters, arguments, strict=False))
        self.parameters |= {keyword_for(each, self.name): each for each in shown if each not in arguments}

    def passes(self, monkeypatch, also=None, before=()):
        """What the function has for each argument, given what is required and perhaps one more option."""

        def stand_in(*arguments, **keywords):
            bound = self.signature.bind(*arguments, **keywords)
            bound.apply_defaults()
            raise CalledError(bound.arguments)

        monkeypatch.setattr(monitor, self.name, stand_in)
        monkeypatch.setattr("sys.stdin", io.StringIO("a password\n"))
        line = [*before, *self.words]
        for name, parameter in self.parameters.items():
            if parameter.required or name == also:
                line += as_typed(parameter, other=name == also)
        with pytest.raises(CalledError) as called:
            ROOT_COMMAND.main(line, "monitor", standalone_mode=False)
        return {
            name: comparable(value) for name, value in called.value.arguments.items() if name not in CALLBACKS
        }


def flag_of(option):
    return next(flag for flag in option.opts if flag.startswith("--"))


def keyword_for(option, command):
    flag = flag_of(option)
    if flag in RENAMED_IN.get(command, {}):
        return RENAMED_IN[command][flag]
    if option.multiple and flag in PLURALS:
        return PLURALS[flag]
    return RENAMED.get(flag, flag.removeprefix("--").replace("-", "_"))


def as_typed(parameter, other):
    """The words that give it a value. With `other`, that is neither its default nor the usual one."""
    annotation = parameter.type_descriptor.annotation
    if get_origin(annotation) is list:
        (annotation,) = get_args(annotation)
    if annotation is bool:
        return parameter.secondary_opts[:1] if parameter.default else [flag_of(parameter)]
    if get_origin(annotation) is Literal:
        choices = [choice for choice in get_args(annotation) if choice != parameter.default]
        value = choices[-1] if other else choices[0]
    else:
        value = "78" if other else "77"
    if parameter.param_type_name == "argument":
        return [f"weight={value}" if parameter.metavar == "FIELD=VALUE..." else value]
    return [flag_of(parameter), SAMPLES.get(flag_of(parameter), value)]


def comparable(value):
    """A command has lists and paths where its function's defaults are tuples and text. No --set is None."""
    if value == {}:
        return None
    if isinstance(value, tuple):
        return list(value)
    return str(value) if isinstance(value, Path) else value


def differing(one, other):
    return [name for name in one if one[name] != other[name]]


each_command = pytest.mark.parametrize("command", commands_under(ROOT_COMMAND), ids=lambda each: each.name)


@each_command
def test_a_function_spells_out_its_arguments(command):
    parameters = command.signature.parameters.values()
    assert [each.name for each in parameters if each.kind in (each.VAR_KEYWORD, each.VAR_POSITIONAL)] == []


@each_command
def test_a_command_has_its_functions_options(command):
    wanted = {name: each.default is each.empty for name, each in command.signature.parameters.items()}
    required = {name: parameter.required for name, parameter in command.parameters.items()}
    without = WITHOUT_A_FLAG | IGNORED.get(command.name, set()) | (WITH_A_FLAG_OR_NONE - required.keys())
    assert required == {name: wanted[name] for name in wanted.keys() - without}


@each_command
def test_a_command_has_its_functions_defaults(command, monkeypatch):
    parameters = command.signature.parameters.values()
    defaults = {each.name: comparable(each.default) for each in parameters if each.default is not each.empty}
    defaults = {name: default for name, default in defaults.items() if name not in CALLBACKS}
    passed = command.passes(monkeypatch)
    assert {name: passed[name] for name in defaults} == defaults


@each_command
def test_each_option_reaches_its_own_argument_and_no_other(command, monkeypatch):
    usual = command.passes(monkeypatch)
    for name in command.parameters:
        assert differing(usual, command.passes(monkeypatch, also=name)) == [name]
    if "workspace" in usual:
        assert differing(usual, command.passes(monkeypatch, before=["-C", "elsewhere"])) == ["workspace"]


@pytest.fixture(scope="module")
def syntax():
    """Every node of the package's source, with its place."""
    return [
        (node, f"{path.relative_to(ROOT).as_posix()}:{node.lineno}")
        for path in ROOT.glob("monitor/**/*.py")
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Name | ast.ClassDef)
    ]


def test_no_local_variables_are_forwarded(syntax):
    assert [place for node, place in syntax if isinstance(node, ast.Name) and node.id == "locals"] == []


def test_a_class_name_has_one_meaning(syntax):
    places = defaultdict(list)
    for node, place in syntax:
        if isinstance(node, ast.ClassDef) and not node.name.startswith("_"):
            places[node.name].append(place)
    assert {name: found for name, found in places.items() if len(found) > 1} == {}
