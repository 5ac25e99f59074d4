"""This module turns the folded part of the matching form into a layout's settings, and back again.

The form's fields are texts by name. A box that is not ticked is absent.
"""

import re
from collections.abc import Mapping
from itertools import count, takewhile
from typing import Any

from monitor.errors import InputError
from monitor.formats.cases.values import CODINGS
from monitor.formats.layouts.layout import Condition, Constant, Layout
from monitor.messages import gettext as _
from monitor.surveillance.data.file_preview import TableKind
from monitor.web.meanings import family

Fields = Mapping[str, str]
Rules = dict[str, dict[str, Any]]

CONDITIONS = {
    "keep": _("Take only the rows where"),
    "leave_out": _("Leave out the rows where"),
    "case": _("A row is a case only where"),
}
TESTS = {
    "values": _("is one of these values"),
    "begins_with": _("begins with one of these"),
    "has_anomaly": _("has the code of an anomaly"),
    "filled": _("is filled in"),
    "blank": _("is blank"),
}
UNREADABLE_FIELDS = {f"unreadable_{ours}": ours for ours in ("malfo", "syndrome", "birth_date", *CODINGS)}
_DATE_PARTS = ("year", "month")
_CONSTANTS: dict[TableKind, tuple[str, ...]] = {
    "cases": ("type", "residmo"),
    "births": ("year", "type"),
    "area-births": ("year", "type"),
    "places": (),
}
_AREAS = ("residmo", "id")
_TWICE = _("A value is given for every row, but a column is matched to the same thing. Choose one of them.")


def fields_of(layout: Layout) -> dict[str, str]:
    """Fill in the form as a layout says."""
    said: dict[str, object] = {
        "code_system": layout.code_system,
        "time_zone": layout.time_zone,
        "gather_rows": layout.gather_rows,
        "restarts_each_year": layout.rule("numloc").restarts_each_year,
        "area_length": next(filter(None, (layout.rule(area).length for area in _AREAS)), None),
    }
    for ours, rule in layout.columns.items():
        said[f"constant_{ours}"] = rule.constant
        if rule.is_lenient:
            said[f"unreadable_{family(ours)}"] = True
        if rule.join and ours in _AREAS:
            said["area_separator"] = rule.separator
    for name, part in layout.rule("birth_date").date_parts.items():
        said[f"birth_{name}"] = part.constant if isinstance(part, Constant) else None
    for group in CONDITIONS:
        for place, condition in enumerate(getattr(layout, f"{group}_if")):
            said |= dict(zip(condition_fields(group, place), _condition_texts(condition), strict=True))
    return {name: str(value) for name, value in said.items() if value}


def condition_fields(group: str, place: int) -> list[str]:
    """Name the fields of a condition's column, test and values."""
    return [f"{group}_{part}{f'_{place}' if place else ''}" for part in ("column", "test", "values")]


def condition_lines(group: str, fields: Fields) -> list[list[str]]:
    """Name the fields of each condition that the form has, and of a spare one."""
    lines = (condition_fields(group, place) for place in count())
    used = list(takewhile(lambda line: line[0] in fields, lines))
    is_spare_last = used and not fields[used[-1][0]]
    return used if is_spare_last else [*used, condition_fields(group, len(used))]


def _condition_texts(condition: Condition) -> tuple[str, str, str]:
    if condition.has_anomaly:
        return condition.column, "has_anomaly", ""
    if condition.begins_with:
        return condition.column, "begins_with", "; ".join(condition.begins_with)
    if condition.values is None or condition.values == ("",):
        return condition.column, "blank" if condition.values else "filled", ""
    return condition.column, "values", "; ".join(condition.values)


def settings_from(fields: Fields, before: Layout, kind: TableKind) -> dict[str, Any]:
    """Give what the form says of the whole file."""
    groups = [group for group in CONDITIONS if kind == "cases" or group != "case"]
    said: dict[str, Any] = {f"{group}_if": _conditions(group, fields, before) for group in groups}
    said["time_zone"] = fields.get("time_zone") or None
    if kind == "cases":
        said |= {"code_system": fields.get("code_system") or None, "gather_rows": "gather_rows" in fields}
    return said


def _conditions(group: str, fields: Fields, before: Layout) -> list[Condition]:
    # A condition that was not changed keeps what the form does not show.
    unchanged = {_condition_texts(condition): condition for condition in getattr(before, f"{group}_if")}
    conditions = []
    for line in condition_lines(group, fields):
        column, test, values = (fields.get(name, "") for name in line)
        if column:
            conditions.append(unchanged.get((column, test, values)) or _condition(column, test, values))
        elif values:
            raise InputError(_("A condition has values but no column. Choose its column."))
    return conditions


def _condition(column: str, test: str, text: str) -> Condition:
    values = tuple(value.strip() for value in text.split(";") if value.strip())
    if test in ("has_anomaly", "filled", "blank"):
        return Condition(
            column=column, has_anomaly=test == "has_anomaly", values=("",) if test == "blank" else None
        )
    if not values:
        raise InputError(_("The condition on {column} has no values. Type them in.", column=column))
    if test == "begins_with":
        return Condition(column=column, begins_with=values)
    return Condition(column=column, values=values)


def constants_offered(kind: TableKind) -> tuple[str, ...]:
    return _CONSTANTS[kind]


def add_constants(origins: Rules, fields: Fields, kind: TableKind) -> None:
    """Add the values that are the same in every row to those that come from columns."""
    for ours in _CONSTANTS[kind]:
        if value := fields.get(f"constant_{ours}"):
            if ours in origins:
                raise InputError(_TWICE)
            origins[ours] = {"constant": value}
    for part in _DATE_PARTS:
        if value := fields.get(f"birth_{part}"):
            if {part, "from"} & origins.setdefault("birth_date", {}).keys():
                raise InputError(_TWICE)
            origins["birth_date"][part] = {"constant": value}


def add_ways_of_reading(rules: Rules, fields: Fields) -> None:
    for ours, rule in rules.items():
        if (name := f"unreadable_{family(ours)}") in UNREADABLE_FIELDS:
            rule["unreadable"] = "unknown" if name in fields else "refuse"
        if ours in _AREAS:
            rule["length"] = fields.get("area_length") or None
        if ours in _AREAS and "join" in rule:
            rule["separator"] = fields.get("area_separator", "")
        if ours == "numloc":
            rule["restarts_each_year"] = "restarts_each_year" in fields


def positions_from(text: str) -> dict[str, tuple[int, int]]:
    """Read lines such as "born 9-16", which say where the columns of a fixed-width file stand."""
    positions: dict[str, tuple[int, int]] = {}
    for number, line in enumerate(text.splitlines(), 1):
        if not line.strip():
            continue
        found = re.fullmatch(r"(\S.*?)[\s:=]+(\d{1,5})(?:\s*[-–]\s*(\d{1,5}))?", line.strip()[:200])
        if not found or found[1] in positions or not 1 <= int(found[2]) <= int(found[3] or found[2]):
            raise InputError(
                _(
                    "Line {line} of the positions cannot be used. Give each column a name of its own, and "
                    "then its first and last character, such as: born 9-16",
                    line=number,
                )
            )
        positions[found[1]] = int(found[2]), int(found[3] or found[2])
    return positions
