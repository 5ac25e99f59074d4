"""The Jinja2 environment. Every value is escaped; each page carries its own style and script."""

from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import BytecodeCache, Environment, FileSystemBytecodeCache, FileSystemLoader, StrictUndefined

from monitor import resources, wording
from monitor.files import require_replaceable, write_text
from monitor.version import __version__

_FILTERS = (
    "number",
    "about",
    "days",
    "ratio",
    "percent",
    "p_value",
    "p_is",
    "chance",
    "count",
    "day",
    "duration",
    "listed",
)


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(resources.TEMPLATES, encoding="utf-8"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
        bytecode_cache=_compiled_templates(),
    )
    environment.filters.update({name: getattr(wording, name) for name in _FILTERS})
    environment.globals["version"] = __version__
    return environment


def _compiled_templates() -> BytecodeCache | None:
    """Kept in the account's own temporary folder: compiling takes longer than drawing a small report."""
    try:
        return FileSystemBytecodeCache(pattern="monitor-%s.cache")
    except (OSError, RuntimeError):
        return None


def render(template: str, **context: Any) -> str:
    return _environment().get_template(template).render(context)


def write_page(path: Path, template: str, **context: Any) -> None:
    if path.suffix.lower() not in (".html", ".htm"):
        require_replaceable(path, "<!DOCTYPE html>")
    write_text(path, render(template, **context))
