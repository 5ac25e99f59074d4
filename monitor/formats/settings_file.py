"""Reading monitor.toml, and changing single settings as `--set` asks."""

import difflib
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from monitor.errors import InputError
from monitor.formats.tabular.text import read_text
from monitor.settings import Analysis, Settings

Model = TypeVar("Model", bound=BaseModel)


def read_settings(path: Path) -> Settings:
    try:
        given = tomllib.loads(read_text(path).text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"{path}: {error}. Text needs quotation marks, and a Windows path single ones: 'C:\\data'."
        ) from None
    return _validated(Settings, given, str(path))


def with_changes(analysis: Analysis, changes: Mapping[str, object], source: str = "--set") -> Analysis:
    """Apply changes such as {"annual.alpha": 0.01}; text is read as it would be in monitor.toml."""
    values = analysis.model_dump(mode="json")
    for key, value in changes.items():
        *sections, name = key.strip().split(".")
        section = values
        for part in sections:
            section = section.setdefault(part, {})
            if not isinstance(section, dict):
                raise InputError(f"--set {key}: {part} is not a section. Give a name such as annual.alpha.")
        section[name] = _toml_value(value) if isinstance(value, str) else value
    return _validated(Analysis, values, source)


def flattened(analysis: Analysis) -> dict[str, object]:
    """Each setting under the name that `--set` knows it by."""
    flat: dict[str, object] = {}
    for name, value in analysis.model_dump(mode="json").items():
        flat |= (
            {f"{name}.{key}": item for key, item in value.items()}
            if isinstance(value, dict)
            else {name: value}
        )
    return flat


def _toml_value(text: str) -> object:
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:
        return text.strip()


def _validated(model: type[Model], values: dict[str, Any], source: str) -> Model:
    try:
        return model.model_validate(values)
    except ValidationError as error:
        lines = [f"{source}: {_explain(detail)}." for detail in error.errors(include_input=False)]
        raise InputError("\n".join(lines)) from None


def _explain(detail: Mapping[str, Any]) -> str:
    name = ".".join(str(part + 1) if isinstance(part, int) else part for part in detail["loc"])
    if detail["type"] == "extra_forbidden":
        known = list(flattened(Analysis()))
        close = [key for key in known if key.endswith(f".{name}")] or difflib.get_close_matches(
            name, known, 1, 0.8
        )
        hint = f"Did you mean {' or '.join(close)}? " if close else ""
        return f"there is no setting {name} here. {hint}docs/settings.md lists them all"
    if detail["type"] == "missing":
        return f"{name} is missing. Add it"
    return f"{name} {detail['msg'].removeprefix('Value error, ').removeprefix('Input ')}"
