"""The text of a drafted layout, with comments that say what to check. It quotes labels, but no record."""

import json
import re

from monitor.formats.births_file import has_counts_of_births
from monitor.formats.layouts.guesses import Guess, Guesses
from monitor.formats.layouts.layout import Layout
from monitor.formats.layouts.storing import is_eurocat_column
from monitor.formats.tabular.table import Table

_BARE_KEY = re.compile(r"[a-z_]+")
_NEEDED = {
    "birth_date": (
        'No column of birth dates was found. Name it, or give year = "...", month = "...", day = "...".'
    ),
    "malfo1": "No column of ICD-10 codes was found. Name it.",
}
_OPTIONAL = {
    "type": "live birth, stillbirth, miscarriage or termination",
    "gestlength": "completed weeks; without it, cases are scanned by date of birth, not of conception",
    "residmo": "the mother's area, for the spatial round",
    "agemo": "the mother's age",
    "sex": "male, female or indeterminate",
    "weight": "grams",
    "nbrbaby": "babies delivered",
    "drugs1": "a drug's ATC code",
}


def draft_text(table: Table, file_name: str, guesses: Guesses) -> str:
    kind = "births" if guesses.of_births else "cases"
    lines = [
        f"# A layout, drafted from the headers and values of {_one_line(file_name)}. "
        "Check each line, then try it with",
        f"#   monitor import {kind} FILE --layout THIS-FILE --dry-run",
        "# docs/layouts.md has all that a layout can say.",
        "",
    ]
    if guesses.of_births and has_counts_of_births(table):
        lines += ["# `monitor import births` reads a table like this one without a layout.", ""]
    if table.sheet and table.unread_sheets:
        lines += [f"sheets = [{_toml(table.sheet)}]", ""]
    for name, (value, reason) in guesses.settings.items():
        lines += [f"# {reason}", f"{name} = {_toml(value)}", ""]
    lines += _unread_lines(table, guesses)
    lines += ["# On the left, monitor's column. On the right, where it comes from.", "[columns]"]
    if "centre" not in guesses.columns:
        lines += [
            "# The file names no registry. Give --registry, or name it here:",
            '# centre = { constant = "NAME" }',
        ]
    for column, guess in guesses.columns.items():
        lines += _rule_lines(column, guess)
    if not guesses.of_births:
        lines += _lacking(guesses)
    return "\n".join(lines) + "\n"


def _unread_lines(table: Table, guesses: Guesses) -> list[str]:
    unread = [column for column in table.columns if column and column not in guesses.used]
    if not guesses.of_births:
        unread = [column for column in unread if not is_eurocat_column(column)]
    headers = _one_line(", ".join(map(table.header_of, unread)))
    if guesses.of_births:
        return [f"# Not named below: {headers}", ""] if unread else []
    lines = ["# Only EUROCAT's columns are stored, and those that you list here."]
    if unread:
        lines.append(f"# Not read, and not stored: {headers}")
    return [*lines, "keep = []", ""]


def _rule_lines(column: str, guess: Guess) -> list[str]:
    rule = dict(guess.rule)
    values = rule.pop("values", None)
    if isinstance(values, dict):
        lines = [f"{column}.{key} = {_toml(value)}" for key, value in rule.items()]
        lines += [f"{column}.values.{_toml(label)} = {_toml(value)}" for label, value in values.items()]
    elif list(rule) == ["from"]:
        lines = [f"{column} = {_toml(rule['from'])}"]
    else:
        lines = [f"{column} = {_toml(rule)}"]
    if not guess.is_complete:
        lines = [f"# {line}" for line in lines]
    comment = f"{guess.doubt} {guess.advice}".strip()
    return ["", f"# {_one_line(comment)}", *lines, ""] if comment else lines


def _lacking(guesses: Guesses) -> list[str]:
    found = set(guesses.columns) | guesses.used
    if any(column.startswith(("malfo", "syndrome")) for column in found):
        found.add("malfo1")
    lines = []
    for column, comment in _NEEDED.items():
        if column not in found:
            lines += ["", f"# {comment}", f'# {column} = "HEADER"']
    if lacking := [column for column in _OPTIONAL if column not in found]:
        lines += ["", "# Not found, and not required:"]
        lines += [f'# {column} = "HEADER"    # {_OPTIONAL[column]}' for column in lacking]
    return lines


def layout_text(layout: Layout) -> str:
    """A whole layout, as a file that reads back the same."""
    said = layout.model_dump(by_alias=True, exclude_defaults=True)
    columns = said.pop("columns", {})
    lines = [f"{name} = {_toml(value)}" for name, value in said.items()]
    lines += ["", "[columns]", *(f"{_toml(column)} = {_toml(rule)}" for column, rule in columns.items())]
    return "\n".join(lines) + "\n"


def _toml(value: object) -> str:
    if isinstance(value, dict):
        pairs = (
            f"{key if _BARE_KEY.fullmatch(key) else _toml(key)} = {_toml(item)}"
            for key, item in value.items()
        )
        return f"{{ {', '.join(pairs)} }}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_toml, value))}]"
    # JSON's strings, numbers and booleans are TOML's too, but for one control character.
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def _one_line(text: str) -> str:
    return re.sub(r"[\x00-\x1f\x7f]", " ", text)
