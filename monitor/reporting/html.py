"""This module sets up Jinja2. Every value is escaped; each page carries its own style and script."""

import re
import sys
from collections.abc import Iterator
from contextlib import nullcontext
from dataclasses import dataclass
from functools import lru_cache
from gettext import NullTranslations
from pathlib import Path
from typing import Any

import jinja2
from jinja2 import BytecodeCache, Environment, FileSystemLoader, StrictUndefined
from jinja2.bccache import Bucket
from jinja2.ext import Extension
from jinja2.lexer import Token, TokenStream
from markupsafe import Markup, escape

from monitor import resources, wording
from monitor.caches import CacheEntry
from monitor.files import require_replaceable, write_text
from monitor.messages import current_reader, reading_as, worded
from monitor.registry import case_definition
from monitor.version import __version__

# Beside the package's own bytecode: whoever can put code there could change the package anyway.
_CACHE_FOLDER = Path(__file__).with_name("__pycache__")
_FILTERS = (
    *("number", "figure", "about", "usual", "ratio", "percent", "count", "p_value", "p_is", "chance"),
    *("change", "up_or_down", "change_interval", "from_to", "listed", "capitalised", "lower_case"),
    *("day", "days", "moment", "month", "month_name", "duration"),
)


class _UnbrokenSentences(Extension):
    """Templates' lines are broken for their editors. A page has each sentence whole, to be searched for."""

    def filter_stream(self, stream: TokenStream) -> Iterator[Token]:
        is_html = (stream.name or "").endswith(".html")
        for token in stream:
            if is_html and token.type == "data":
                token = token._replace(value=re.sub(r"(?<!>)\n(?!<)|(?<=</[ab]>)\n(?!<)", " ", token.value))
            yield token


class _CompiledTemplates(BytecodeCache):
    """This keeps compiled templates on disk, since compiling takes longer than drawing a small report."""

    def __init__(self) -> None:
        # Jinja notices a changed template, but not a change in how this file has it compiled.
        self._made_from = repr((jinja2.__version__, Path(__file__).read_bytes()))

    def load_bytecode(self, bucket: Bucket) -> None:
        if content := self._entry(bucket).read():
            bucket.bytecode_from_string(content)

    def dump_bytecode(self, bucket: Bucket) -> None:
        self._entry(bucket).save(bucket.bytecode_to_string())

    def _entry(self, bucket: Bucket) -> CacheEntry:
        name = f"{bucket.key}.{sys.implementation.cache_tag}.jinja"
        return CacheEntry(_CACHE_FOLDER / name, self._made_from)


@dataclass(frozen=True)
class _NumericHeading:
    """This is the heading of a table's column of numbers."""

    numeric: str


def _with_code(text: str) -> Markup:
    """Show as code whatever a message has between backticks, such as the name of a setting."""
    return Markup(re.sub(r"`([^`]+)`", r"<code>\1</code>", str(escape(text))))


def _environment() -> Environment:
    return _environment_for(current_reader().translations)


@lru_cache(maxsize=32)
def _environment_for(translations: NullTranslations) -> Environment:
    """Each language has its own environment, since Jinja keeps what an imported template sets at its top."""
    environment = Environment(
        loader=FileSystemLoader(resources.TEMPLATES, encoding="utf-8"),
        extensions=[_UnbrokenSentences, "jinja2.ext.i18n"],
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
        bytecode_cache=_CompiledTemplates(),
    )
    environment.filters.update({name: getattr(wording, name) for name in _FILTERS})
    environment.filters |= {"with_code": _with_code, "worded": worded}
    environment.globals |= {"version": __version__, "site": None, "numeric": _NumericHeading}
    environment.globals["fetal_death_rule"] = case_definition.REASON
    environment.globals["fetal_deaths_not_counted"] = case_definition.not_counted
    environment.globals["language"] = lambda: (current_reader().locale or "en").replace("_", "-")
    environment.policies["ext.i18n.trimmed"] = True
    environment.install_gettext_translations(translations, newstyle=True)  # type: ignore[attr-defined]
    return environment


def render(template: str, **context: Any) -> str:
    """Draw a template. A page that is served has a `site`, and its messages then name pages, not commands."""
    with reading_as(in_browser=True) if context.get("site") else nullcontext():
        return _environment().get_template(template).render(context)


def write_page(path: Path, template: str, **context: Any) -> None:
    if path.suffix.lower() not in (".html", ".htm"):
        require_replaceable(path, "<!DOCTYPE html>")
    write_text(path, render(template, **context))
