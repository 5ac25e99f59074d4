"""This module reads TOML files that people edit by hand, and says what is wrong in their own terms."""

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
from monitor.messages import gettext as _, joined

Model = TypeVar("Model", bound=BaseModel)

# These follow a setting's name. Their keys are pydantic's types of error.
_COMPLAINTS = {
    "missing": _("is missing. Add it"),
    "bool_parsing": _("should be a valid boolean, unable to interpret input"),
    "bool_type": _("should be a valid boolean"),
    "dict_type": _("should be a valid dictionary"),
    "finite_number": _("should be a finite number"),
    "float_parsing": _("should be a valid number, unable to parse string as a number"),
    "float_type": _("should be a valid number"),
    "int_from_float": _("should be a valid integer, got a number with a fractional part"),
    "int_parsing": _("should be a valid integer, unable to parse string as an integer"),
    "int_type": _("should be a valid integer"),
    "string_type": _("should be a valid string"),
    "tuple_type": _("should be a valid tuple"),
}


def read_toml(path: Path, warnings: list[str] | None = None) -> dict[str, Any]:
    """Read a file's values. Doubts about them are added to `warnings` if it is given, or else logged."""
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
    """Make a model of the values. `manual_page`, such as docs/settings.md, is where the names are listed."""
    try:
        return model.model_validate(values)
    except ValidationError as error:
        problems = [_explain(detail, model, manual_page) for detail in error.errors(include_input=False)]
        lines = [_("{source}: {problem}.", source=source, problem=problem) for problem in problems]
        raise InputError(joined(lines, "\n")) from None


def _explain(detail: Mapping[str, Any], model: type[BaseModel], manual_page: str) -> str:
    name = ".".join(str(part + 1) if isinstance(part, int) else part for part in detail["loc"])
    if detail["type"] == "extra_forbidden":
        close = _close_names([part for part in detail["loc"] if isinstance(part, str)], model)
        hint = _("Did you mean {names}?", names=joined(close, _(" or "))) if close else ""
        problem = _("there is no setting {name} here.", name=name)
        return joined([problem, hint, _("{page} lists them all", page=manual_page)])
    return joined([name, complaint(detail)])


def complaint(detail: Mapping[str, Any]) -> str:
    """Word one of pydantic's errors, to follow the name of the setting."""
    match detail["type"], detail.get("ctx", {}):
        case "value_error", {"error": ValueError(args=[str(ours)])}:
            return ours
        case "greater_than", {"gt": bound}:
            return _("should be greater than {bound}", bound=_as_typed(bound))
        case "greater_than_equal", {"ge": bound}:
            return _("should be greater than or equal to {bound}", bound=_as_typed(bound))
        case "less_than", {"lt": bound}:
            return _("should be less than {bound}", bound=_as_typed(bound))
        case "less_than_equal", {"le": bound}:
            return _("should be less than or equal to {bound}", bound=_as_typed(bound))
        case "literal_error", {"expected": choices}:
            return _("should be {choices}", choices=joined(choices.rsplit(" or ", 1), _(" or ")))
        case "model_type", {"class_name": model}:
            return _("should be a valid dictionary or instance of {model}", model=model)
        case "string_pattern_mismatch", {"pattern": pattern}:
            return _("String should match pattern '{pattern}'", pattern=pattern)
        case "string_too_short", {"min_length": 1}:
            return _("String should have at least 1 character")
        case "too_short", {"field_type": "Tuple", "min_length": 1}:
            return _("Tuple should have at least 1 item after validation, not 0")
    return _COMPLAINTS.get(detail["type"]) or str(detail["msg"]).removeprefix("Input ")


def _as_typed(number: float) -> str:
    return str(number).removesuffix(".0")


def _close_names(parts: list[str], model: type[BaseModel]) -> list[str]:
    """Find the same name in another section, or else the nearest spelling."""
    known = list(dict.fromkeys(_names(model)))
    elsewhere = [name for name in known if name.rpartition(".")[2] == parts[-1]]
    return elsewhere or difflib.get_close_matches(".".join(parts), known, 1, 0.8)


def _names(annotation: object, prefix: str = "") -> Iterator[str]:
    """Yield the dotted name of every field of the models within a type."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        for name, field in annotation.model_fields.items():
            dotted = prefix + (field.alias or name)
            yield dotted
            yield from _names(field.annotation, f"{dotted}.")
    for argument in get_args(annotation):
        yield from _names(argument, prefix)
