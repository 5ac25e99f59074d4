"""This module matches a file's columns to ours: from a layout to a form, and back again."""

from collections.abc import Mapping, Sequence
from itertools import count
from typing import Any

from pydantic import ValidationError

from monitor.errors import InputError
from monitor.formats.births_file import BIRTHS_COLUMNS
from monitor.formats.layouts.catalogue import MATCHED_IN_BROWSER
from monitor.formats.layouts.layout import ColumnRule, Layout
from monitor.formats.layouts.storing import is_eurocat_column
from monitor.formats.tabular.table import column_key
from monitor.formats.toml_file import complaint
from monitor.messages import gettext as _
from monitor.surveillance.data.file_preview import SeenColumn, TableKind
from monitor.web import matching_options
from monitor.web.matching_options import Fields, Rules
from monitor.web.meanings import MEANINGS, TO_COUNT_BIRTHS, Meaning, family

_AS_NAMED = "as-named"
"""This is the meaning of a column of ours that the list does not offer, such as illbef1."""
_KEPT = "kept"
_ORIGINS = {"source", "constant", "join", "year", "month", "day", "number_rows", "unit"}
_MAY_BE_JOINED = ("numloc", "residmo", "id")


def choices_for(column: SeenColumn, kind: TableKind) -> list[tuple[str, str]]:
    """List all that a column can be said to hold, as keys with their labels."""
    choices = [("", _("Not read"))]
    if _has_own_name(column, kind):
        choices.append((_AS_NAMED, _("What its name says")))
    elif kind == "cases":
        choices.append((_KEPT, _("Something else: store it")))
    return choices + [(meaning.key, meaning.label) for meaning in MEANINGS[kind]]


def _has_own_name(column: SeenColumn, kind: TableKind) -> bool:
    if kind == "cases":
        return is_eurocat_column(column.key)
    return column.key in BIRTHS_COLUMNS or not column.key.isidentifier()


def chosen_meanings(layout: Layout, columns: Sequence[SeenColumn], kind: TableKind) -> list[str]:
    """Give the key of each column's meaning, which is blank if the column is not read."""
    known = {meaning.key for meaning in MEANINGS[kind]}
    by_header: dict[str, str] = {}
    for ours, rule in layout.columns.items():
        parts = {header: name for name, header in rule.date_parts.items()}
        unit = rule.unit if rule.unit not in ("weeks", "g") else None
        for header in rule.headers(ours):
            by_header[column_key(header)] = Meaning("", family(ours), parts.get(header, "from"), unit).key
    unread, kept = set(map(column_key, layout.unread)), set(map(column_key, layout.keep or ()))
    chosen = []
    for column in columns:
        is_read_as_named = column.key not in unread and column.key not in layout.columns
        key = by_header.get(column.key, family(column.key) if is_read_as_named else "")
        if key in known and (column.key in by_header or not _is_only_for_counting(key, layout, kind)):
            chosen.append(key)
        elif key and _has_own_name(column, kind):
            chosen.append(_AS_NAMED)
        else:
            chosen.append(_KEPT if column.key in kept and kind == "cases" else "")
    return chosen


def _is_only_for_counting(key: str, layout: Layout, kind: TableKind) -> bool:
    """A file's rows are counted as births only if the user asks, since they may be cases."""
    return kind != "cases" and not layout.one_row_per_birth and key in (each.key for each in TO_COUNT_BIRTHS)


def matched_layout(
    before: Layout, columns: Sequence[SeenColumn], chosen: Sequence[str], kind: TableKind, fields: Fields
) -> Layout:
    """Make a layout from the form. What that does not show is kept from `before`."""
    origins = _origins(columns, chosen, kind, fields)
    offered = matching_options.constants_offered(kind)
    rules = {
        ours: rule.model_dump(exclude_defaults=True)
        for ours, rule in before.columns.items()
        if rule.constant is not None and ours not in offered
    }
    for ours, origin in origins.items():
        rules[ours] = _still_holding(before.rule(ours), ours, origin) | origin
    matching_options.add_ways_of_reading(rules, fields)
    headers = list(zip((column.header for column in columns), chosen, strict=True))
    said = before.model_dump(exclude_defaults=True, by_alias=True)
    said |= matching_options.settings_from(fields, before, kind)
    said |= {"description": MATCHED_IN_BROWSER, "columns": rules}
    said["unread"] = [header for header, key in headers if key in ("", _KEPT)]
    if kind == "cases":
        said["keep"] = [header for header, key in headers if key == _KEPT]
    else:
        said["one_row_per_birth"] = "birth_date" in origins
    return _validated(said)


def _origins(columns: Sequence[SeenColumn], chosen: Sequence[str], kind: TableKind, fields: Fields) -> Rules:
    """Say where each of our columns comes from."""
    meanings = {meaning.key: meaning for meaning in MEANINGS[kind]}
    taken = {column.key for column in columns}
    origins: Rules = {}
    for column, key in zip(columns, chosen, strict=True):
        if key in meanings:
            _add_origin(origins, meanings[key], column, taken)
    matching_options.add_constants(origins, fields, kind)
    if kind == "cases" or "birth_date" in origins:
        _require_date(origins.get("birth_date", {}))
    elif kind != "places":
        # Where the years stand across the columns, this alone says that the layout is for births.
        origins.setdefault("year", {"optional": True})
    if kind == "cases":
        if not any(ours == "syndrome" or family(ours) == "malfo" for ours in origins):
            raise InputError(_("Match at least one column to “Diagnosis codes”."))
        origins.setdefault("numloc", {"number_rows": True})
    return origins


def _still_holding(old: ColumnRule, ours: str, origin: Mapping[str, Any]) -> dict[str, Any]:
    """Give what a rule said of its values, if it is still about the same columns."""
    headers = origin.get("join") or [origin.get("from", "")]
    is_same = list(map(column_key, old.headers(ours))) == list(map(column_key, headers))
    return old.model_dump(exclude=_ORIGINS, exclude_defaults=True) if is_same else {}


def _add_origin(origins: Rules, meaning: Meaning, column: SeenColumn, taken: set[str]) -> None:
    ours = meaning.column
    if meaning.is_numbered:
        free = (name for number in count(1) if (name := f"{ours}{number}") not in {*taken, *origins})
        ours = column.key if family(column.key) == ours != column.key else next(free)
    origin = origins.setdefault(ours, {})
    if ours in _MAY_BE_JOINED and origin:
        origin["join"] = [*(origin.get("join") or [origin.pop("from")]), column.header]
    elif meaning.part in origin:
        raise InputError(
            _(
                "Both {first} and {second} are matched to “{meaning}”. Choose one.",
                first=origin[meaning.part],
                second=column.header,
                meaning=meaning.label,
            )
        )
    else:
        origin |= {meaning.part: column.header, "unit": meaning.unit}


def _require_date(origin: Mapping[str, Any]) -> None:
    if origin.keys() - {"unit"} not in ({"from"}, {"year", "month"}, {"year", "month", "day"}, {"year"}):
        raise InputError(
            _(
                "Match one column to “Date of birth”, or else columns to its year, month and day. If no "
                "column has the year, give it under “The same in every row”."
            )
        )


def _validated(said: Mapping[str, Any]) -> Layout:
    try:
        return Layout.model_validate(said)
    except ValidationError as error:
        reason = complaint(error.errors()[0])
        raise InputError(_("This matching cannot be used: {reason}.", reason=reason)) from None
