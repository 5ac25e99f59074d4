"""This module turns an import's files into tables with our columns. The usual checks come afterwards."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from monitor.errors import InputError, option
from monitor.files import PathLike
from monitor.formats.births_file import BIRTHS_COLUMNS, has_counts_of_births
from monitor.formats.cases.names import REQUIRED_COLUMNS, SYSTEM_COLUMN, is_ours
from monitor.formats.layouts.catalogue import (
    DEFAULT_LAYOUT,
    MATCHED_IN_BROWSER,
    MATCHING_FILE,
    named_layouts,
    read_layout,
)
from monitor.formats.layouts.columns import make_columns, move_aside
from monitor.formats.layouts.conditions import keep_rows
from monitor.formats.layouts.corrections import correct
from monitor.formats.layouts.kinds import find_births_or_cases, find_cases_or_births, other_kind
from monitor.formats.layouts.layout import PLACE_COLUMNS, ColumnRule, Layout
from monitor.formats.layouts.storing import unstored_columns, warn_of_personal_columns
from monitor.formats.tabular.dates import Order
from monitor.formats.tabular.reader import TableSearch, find_tables
from monitor.formats.tabular.table import Table, column_key
from monitor.formats.tabular.text import read_bytes
from monitor.messages import by_audience, gettext as _
from monitor.settings import ImportSettings

Content = Literal["cases", "births", "area-births"]

_TO_COUNT_BIRTHS = ("centre", "birth_date", "agemo", "type", "residmo")
_KEY_COLUMNS: dict[Content, tuple[str, ...]] = {
    "cases": REQUIRED_COLUMNS,
    "births": ("centre", "year"),
    "area-births": ("year",),
}
_OR_MATCH = by_audience(
    terminal=_(", or let `monitor layout draft FILE` match the file's columns to monitor's"),
    browser=_(", or match the file's columns to monitor's"),
)


@dataclass(frozen=True)
class Request:
    """A request is what the user has said of an import's files."""

    settings: ImportSettings
    layout: Layout
    layout_name: str
    layout_is_default: bool
    registry: str | None = None
    sheets: Sequence[str] = ()
    date_order: Order | None = None
    known_ids: Mapping[str, Collection[str]] = field(default_factory=dict)
    removed_columns: frozenset[str] = frozenset()
    """Staff have removed these columns for good, so the import leaves them out."""


@dataclass(frozen=True)
class LaidOut:
    table: Table
    layout: Layout
    layout_name: str
    date_order: Order | None
    rows_are_births: bool = False
    unstored: frozenset[str] = frozenset()
    """These columns of a file of cases are left out of its records."""


def lay_out(path: PathLike, content: Content, request: Request) -> list[LaidOut]:
    """Give one table for each sheet that is read."""
    return [_laid_out(table, content, request) for table in tables_in(path, content, request)]


def tables_in(path: PathLike, content: Content, request: Request) -> list[Table]:
    """Find a file's tables and make the layout's corrections, but apply none of its rules."""
    layout = request.layout
    expected = [*_KEY_COLUMNS[content], *_needed_headers(_rules(layout, content, layout.one_row_per_birth))]
    encoding = layout.encoding or request.settings.encoding
    sheets = request.sheets or layout.sheets
    search = TableSearch(expected, request.settings.columns, encoding, sheets, layout.positions)
    data, name = read_bytes(Path(path)), str(path)
    tables = (find_tables if content == "cases" else find_births_or_cases)(data, name, search)
    if content == "cases" and not any(
        table.has(*layout.rule("birth_date").headers("birth_date")) for table in tables
    ):
        tables = find_cases_or_births(data, name, search)  # The refusal can then say what the file holds.
    for table in tables:
        table.tell_apart(layout.headers())
        correct(table, layout.corrections)
    return tables


def needed_for_cases(layout: Layout) -> list[str]:
    return _needed_headers(_rules(layout, "cases", False))


def needed_for(layout: Layout, content: Content | Literal["places"]) -> list[str]:
    """List the headers that a file must have. There are none if the layout is for something else."""
    if content == "places":
        return _needed_headers(_place_rules(layout)) if {"x", "lon"} & layout.columns.keys() else []
    if content == "cases":
        is_for_others = {*BIRTHS_COLUMNS, *PLACE_COLUMNS} & layout.columns.keys()
        if (is_for_others and "birth_date" not in layout.columns) or _only_counts_births(layout):
            return []
        return needed_for_cases(layout)
    if not layout.one_row_per_birth and not {"year", "total", "live"} & layout.columns.keys():
        return []
    return _needed_headers(_rules(layout, content, layout.one_row_per_birth))


def _only_counts_births(layout: Layout) -> bool:
    return layout.description == MATCHED_IN_BROWSER and "numloc" not in layout.columns


def lay_out_places(table: Table, layout: Layout, name: str) -> None:
    """Apply a layout to a table of areas or sources."""
    rules = _place_rules(layout)
    table.tell_apart(layout.headers())
    table.require_header(_needed_headers(rules), _or_correct(name))
    correct(table, layout.corrections)
    keep_rows(table, layout, only_cases=False)
    make_columns(table, rules, [column for column in table.columns if column in PLACE_COLUMNS])
    for column in map(column_key, layout.unread):
        if column not in table.sources:
            move_aside(table, column)


def _or_correct(name: str) -> str:
    if Path(name).name == MATCHING_FILE:
        return _(", or change the matching")
    return _(", or correct the layout {name}", name=name)


def _place_rules(layout: Layout) -> dict[str, ColumnRule]:
    return {column: rule for column, rule in layout.columns.items() if column in ("centre", *PLACE_COLUMNS)}


def fits(table: Table, layout: Layout) -> bool:
    """Say whether a layout of cases can be applied to a table."""
    needed = needed_for_cases(layout)
    return bool(needed) and table.has(*needed)


def _laid_out(table: Table, content: Content, request: Request) -> LaidOut:
    layout, name = request.layout, request.layout_name
    table.known_ids = request.known_ids
    if name != DEFAULT_LAYOUT and _needs_no_layout(table, content, request):
        shown = _("of your matching") if Path(name).name == MATCHING_FILE else name
        reading = _("it has monitor's own columns, so the layout {name} was not needed", name=shown)
        table.readings.append(reading)
        centre = layout.rule("centre")
        constants = {"centre": centre} if centre.constant and not table.has("centre") else {}
        layout, name = Layout(columns=constants, keep=layout.keep), DEFAULT_LAYOUT
    rows_are_births = content != "cases" and layout.one_row_per_birth
    rules = _rules(layout, content, rows_are_births)
    if request.registry and layout.rule("centre").constant:
        del rules["centre"]
    conditions = [*layout.keep_if, *layout.leave_out_if, *(layout.case_if if content == "cases" else ())]
    needed = _needed_headers(rules) + [condition.column for condition in conditions if not condition.optional]
    if not table.has(*needed):
        _refuse_other_kind(table, content, rows_are_births)
    table.require_header(list(dict.fromkeys(needed)), _or_correct(name))
    keep_rows(table, layout, only_cases=content == "cases")
    # An unread column must not be taken for the one of its name that a rule makes.
    for column in set(map(column_key, layout.unread)) & rules.keys() - set(map(column_key, layout.headers())):
        move_aside(table, column)
    make_columns(table, rules, [c for c in table.columns if is_ours(c) or c in BIRTHS_COLUMNS])
    if content != "cases" or not table.has("birth_date"):
        _refuse_other_kind(table, content, rows_are_births)
    for header in layout.unread:
        _leave_unread(table, column_key(header))
    if layout.code_system and content == "cases":
        table.set_cells(SYSTEM_COLUMN, [cell or layout.code_system for cell in table.peek(SYSTEM_COLUMN)])
    if request.registry:
        _fill_in_registry(table, request.registry)
    unstored = frozenset[str]()
    if content == "cases":
        _require_case_columns(table, layout)
        unstored = unstored_columns(table, layout)
        warn_of_personal_columns(table, unstored | request.removed_columns)
    order = request.date_order or layout.date_order or request.settings.date_order
    return LaidOut(table, layout, name, order, rows_are_births, unstored)


def _refuse_other_kind(table: Table, content: Content, rows_are_births: bool) -> None:
    if not rows_are_births and (likeness := other_kind(table, of_cases=content == "cases")):
        raise InputError(likeness)


def _rules(layout: Layout, content: Content, rows_are_births: bool) -> dict[str, ColumnRule]:
    if content == "cases":
        others = (*BIRTHS_COLUMNS, *PLACE_COLUMNS)
        return {column: rule for column, rule in layout.columns.items() if column not in others}
    wanted = _TO_COUNT_BIRTHS if rows_are_births else ("centre", *BIRTHS_COLUMNS)
    unwanted = ("residmo", "id") if content == "births" else ()
    return {c: rule for c, rule in layout.columns.items() if c in wanted and c not in unwanted}


def _needed_headers(rules: dict[str, ColumnRule]) -> list[str]:
    return [header for column, rule in rules.items() if not rule.optional for header in rule.headers(column)]


def _needs_no_layout(table: Table, content: Content, request: Request) -> bool:
    """An inbox has one layout, but also gets our own exports and tables of births."""
    layout = request.layout
    if content != "cases":
        return has_counts_of_births(table) and not _applies_to_counts(table, content, layout)
    keys_from_elsewhere = any(layout.rule(c).headers(c) != [c] for c in ("numloc", "birth_date"))
    return request.layout_is_default and keys_from_elsewhere and table.has(*REQUIRED_COLUMNS)


def _applies_to_counts(table: Table, content: Content, layout: Layout) -> bool:
    """Say whether a layout has something to say of this table of births, and fits it."""
    conditions = [condition.column for condition in (*layout.keep_if, *layout.leave_out_if)]
    names_counts = any(column in BIRTHS_COLUMNS for column in layout.columns)
    names_registry = bool(layout.rule("centre").source) and not table.has("centre")
    if not names_counts and (layout.one_row_per_birth or not (conditions or names_registry)):
        return False
    return table.has(*_needed_headers(_rules(layout, content, False)), *([] if names_counts else conditions))


def _leave_unread(table: Table, column: str) -> None:
    if column not in table.sources and (is_ours(column) or column in BIRTHS_COLUMNS):
        move_aside(table, column)
    table.known_unread.add(column)


def _fill_in_registry(table: Table, registry: str) -> None:
    if not registry.strip():
        raise InputError(_("{option} is blank. Give the registry's name.", option=option("registry")))
    cells = table.peek("centre")
    others = set(cells) - {"", registry}
    table.warn_of_cells(
        "centre",
        others,
        _("the file's own centre was used, and not {option}", option=option("registry", registry)),
    )
    table.set_cells("centre", [cell or registry for cell in cells])


def _require_case_columns(table: Table, layout: Layout) -> None:
    required = [c for c in REQUIRED_COLUMNS if not (c == "numloc" and layout.rule(c).number_rows)]
    missing = [column for column in required if not table.has(column)]
    if not missing:
        return
    advice = _(", or give {option}", option=option("registry"))
    if missing != ["centre"]:
        fitting = [name for name, path in named_layouts(None).items() if fits(table, read_layout(path))]
        advice = _OR_MATCH
        if fitting:
            advice = _(", or give {option}, which fits this file", option=option("layout", fitting[0]))
    own = [column for column in required if column not in table.sources or table.sources[column]]
    table.require_header(own if any(map(table.has, own)) else missing, advice)
