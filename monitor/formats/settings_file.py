"""This module reads monitor.toml, and changes single settings as `--set` asks."""

import tomllib
from collections.abc import Mapping
from pathlib import Path

from monitor.errors import InputError, option
from monitor.formats.toml_file import read_toml, validated
from monitor.messages import gettext as _, joined
from monitor.settings import Analysis, Settings

_MANUAL_PAGE = "docs/settings.md"


def read_settings(path: Path, warnings: list[str] | None = None) -> Settings:
    return validated(Settings, read_toml(path, warnings), str(path), _MANUAL_PAGE)


def with_changes(analysis: Analysis, changes: Mapping[str, object], argument: str = "settings") -> Analysis:
    """Apply changes such as {"annual.alpha": 0.01}; text is read as it would be in monitor.toml."""
    values = analysis.model_dump(mode="json")
    for key, value in changes.items():
        *sections, name = key.strip().split(".")
        section = values
        for part in sections:
            section = section.setdefault(part, {})
            if not isinstance(section, dict):
                problem = _("{part} is not a section. Give a name such as annual.alpha.", part=part)
                raise InputError(joined([joined([option(argument), key]), problem], ": "))
        section[name] = _toml_value(value) if isinstance(value, str) else value
    return validated(Analysis, values, option(argument), _MANUAL_PAGE)


def flattened(analysis: Analysis) -> dict[str, object]:
    """Give each setting under the name that `--set` knows it by."""
    flat: dict[str, object] = {}
    for name, value in analysis.model_dump(mode="json").items():
        if isinstance(value, dict):
            flat |= {f"{name}.{key}": item for key, item in value.items()}
        else:
            flat[name] = value
    return flat


def _toml_value(text: str) -> object:
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:
        return text.strip()
