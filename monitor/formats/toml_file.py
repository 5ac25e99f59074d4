"""TOML files that people edit by hand: reading them, and saying what is wrong in their own terms."""

import difflib
import logging
import re
import tomllib
from collections.abc import Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError

from monitor.errors import InputError
from monitor.formats import toml_mistakes
from monitor.formats.tabular.text import read_text

Model = TypeVar("Model", bound=BaseModel)


def read_toml(path: Path, warnings: list[str] | None = None) -> dict[str, Any]:
    """The file's values. Doubts about them are added to `warnings` if it is given, and otherwise logged."""
    decoded = read_text(path)
    text = re.sub(r"\r\n?", "\n", decoded.text)
    try:
        values = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(toml_mistakes.explain(text, error, str(path))) from None
    doubts = [*decoded.warnings, *toml_mistakes.garbled_paths(text, str(path))]
    if warnings is None:
        for doubt in doubts:
            _log_once(doubt)
    else:
        warnings.extend(doubts)
    return values


@cache
def _log_once(warning: str) -> None:
    """One command may read the settings several times, and the scheduler does so at every tick."""
    logging.getLogger(__name__).warning("Warning: %s", warning)


def validated(model: type[Model], values: Mapping[str, Any], source: str, manual_page: str) -> Model:
    """The values as a model. `manual_page`, such as docs/settings.md, is where the names are listed."""
    try:
        return model.model_validate(values)
    except ValidationError as error:
        problems = [_explain(detail, model, manual_page) for detail in error.errors(include_input=False)]
        raise InputError("\n".join(f"{source}: {problem}." for problem in problems)) from None


def _explain(detail: Mapping[str, Any], model: type[BaseModel], manual_page: str) -> str:
    name = ".".join(str(part + 1) if isinstance(part, int) else part for part in detail["loc"])
    if detail["type"] == "extra_forbidden":
        close = _close_names([part for part in detail["loc"] if isinstance(part, str)], model)
        hint = f"Did you mean {' or '.join(close)}? " if close else ""
        return f"there is no setting {name} here. {hint}{manual_page} lists them all"
    if detail["type"] == "missing":
        return f"{name} is missing. Add it"
    return f"{name} {detail['msg'].removeprefix('Value error, ').removeprefix('Input ')}".strip()


def _close_names(parts: list[str], model: type[BaseModel]) -> list[str]:
    """The same name in another section, or else the nearest spelling."""
    known = list(dict.fromkeys(_names(model)))
    elsewhere = [name for name in known if name.rpartition(".")[2] == parts[-1]]
    return elsewhere or difflib.get_close_matches(".".join(parts), known, 1, 0.8)


def _names(annotation: object, prefix: str = "") -> Iterator[str]:
    """The dotted name of every field of the models within a type."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        for name, field in annotation.model_fields.items():
            dotted = prefix + (field.alias or name)
            yield dotted
            yield from _names(field.annotation, f"{dotted}.")
    for argument in get_args(annotation):
        yield from _names(argument, prefix)
