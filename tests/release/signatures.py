"""The public functions' arguments and the commands' flags, as plain data."""

import inspect
import json
import typing

import typer.main

from monitor.cli import app


def as_json(value):
    return json.loads(json.dumps(value, default=str))


def arguments_of(function):
    """Those in a `**options: Unpack[...]` are listed too. They show no default."""
    arguments = {}
    for position, parameter in enumerate(inspect.signature(function).parameters.values()):
        if parameter.kind is parameter.VAR_KEYWORD:
            (options,) = typing.get_args(typing.get_type_hints(function)[parameter.name])
            for name in options.__annotations__:
                arguments[name] = {"required": name in options.__required_keys__, "in_options": True}
        elif parameter.kind is not parameter.VAR_POSITIONAL:
            argument = arguments[parameter.name] = {"required": parameter.default is parameter.empty}
            if not argument["required"]:
                argument["default"] = as_json(parameter.default)
            if parameter.kind is not parameter.KEYWORD_ONLY:
                argument["position"] = position
            if parameter.kind is parameter.POSITIONAL_ONLY:
                argument["nameless"] = True
    return arguments


def commands(command=None, words=("monitor",)):
    """Every command and group by its words, each with its parameters by flag or by place."""
    command = command or typer.main.get_command(app)
    parameters = {}
    positional = [parameter for parameter in command.params if parameter.param_type_name == "argument"]
    for parameter in command.params:
        if parameter in positional:
            spellings = [f"argument {positional.index(parameter) + 1}"]
        else:
            spellings = parameter.opts + parameter.secondary_opts
        parameters |= {spelling: _described(parameter) for spelling in spellings}
    found = {" ".join(words): parameters}
    for name, child in getattr(command, "commands", {}).items():
        found |= commands(child, (*words, name))
    return found


def _described(parameter):
    annotation = parameter.type_descriptor.annotation
    if typing.get_origin(annotation) is list:
        (annotation,) = typing.get_args(annotation)
    described = {
        "name": parameter.name,
        "takes": {bool: "nothing", int: "whole number", float: "number"}.get(annotation, "text"),
        "required": parameter.required,
        "several": parameter.multiple or parameter.nargs == -1,
        "default": as_json(parameter.default),
    }
    if typing.get_origin(annotation) is typing.Literal:
        described["choices"] = list(typing.get_args(annotation))
    return described
