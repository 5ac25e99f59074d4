"""The Jinja2 environment. Every value is escaped; each page carries its own style and script."""

import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import BytecodeCache, Environment, FileSystemBytecodeCache, FileSystemLoader, StrictUndefined
from jinja2.ext import Extension
from jinja2.lexer import Token, TokenStream

from monitor import resources, wording
from monitor.files import require_replaceable, write_text
from monitor.version import __version__

_FILTERS = (
    "number",
    "about",
    "days",
    "month",
    "ratio",
    "percent",
    "change",
    "up_or_down",
    "change_interval",
    "moment",
    "p_value",
    "p_is",
    "chance",
    "count",
    "day",
    "duration",
    "listed",
)


class _UnbrokenSentences(Extension):
    """Templates' lines are broken for their editors. A page has each sentence whole, to be searched for."""

    def filter_stream(self, stream: TokenStream) -> Iterator[Token]:
        is_html = (stream.name or "").endswith(".html")
        for token in stream:
            if is_html and token.type == "data":
                token = token._replace(value=re.sub(r"(?<!>)\n(?!<)|(?<=</[ab]>)\n(?!<)", " ", token.value))
            yield token


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(resources.TEMPLATES, encoding="utf-8"),
        extensions=[_UnbrokenSentences],
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
        bytecode_cache=_compiled_templates(),
    )
    environment.filters.update({name: getattr(wording, name) for name in _FILTERS})
    environment.globals |= {"version": __version__, "site": None}
    return environment


def _compiled_templates() -> BytecodeCache | None:
    """Kept in the account's own temporary folder: compiling takes longer than drawing a small report."""
    try:
        # Raise the number when `_UnbrokenSentences` changes: the cache notices only a changed template.
        return FileSystemBytecodeCache(pattern="monitor-2-%s.cache")
    except (OSError, RuntimeError):
        return None


def render(template: str, **context: Any) -> str:
    return _environment().get_template(template).render(context)


def write_page(path: Path, template: str, **context: Any) -> None:
    if path.suffix.lower() not in (".html", ".htm"):
        require_replaceable(path, "<!DOCTYPE html>")
    write_text(path, render(template, **context))
