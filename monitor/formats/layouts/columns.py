"""This module makes our columns out of a file's, as a layout's rules say."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from monitor.formats.cases.diagnoses import AS_GIVEN
from monitor.formats.layouts.layout import ColumnRule, Constant
from monitor.formats.tabular.ids import as_number
from monitor.formats.tabular.numbers import without_footnote
from monitor.formats.tabular.table import BadValueError, Table, column_key, is_spreadsheet_error
from monitor.messages import by_audience, gettext as _
from monitor.registry.missing import is_missing

_GRAMS = {"kg": 1000, "lb": 453.59237, "oz": 28.349523125}
_UNKNOWN_AMOUNT = re.compile(r"9{2,}(?:[.,]9+)?|9[.,]9+")
_MAP_IT = by_audience(terminal=_("Map the value in the layout"), browser=_("Match the value"))
_WRITE_DIGITS = by_audience(
    terminal=_("Write digits only, or map the value in the layout"),
    browser=_("Write digits only, or match the value"),
)


def make_columns(table: Table, rules: Mapping[str, ColumnRule], taken_by_us: Sequence[str]) -> None:
    """Add our columns to the file's own. Any of `taken_by_us` that means something else is moved aside."""
    usable = {c: rule for c, rule in rules.items() if table.has(*rule.headers(c)) and not rule.number_rows}
    made = {column: _cells(table, column, rule) for column, rule in usable.items()}
    sources = {column: list(map(table.header_of, rule.headers(column))) for column, rule in usable.items()}
    labels = {
        column: table.labels.get(column_key(sources[column][0]), {})
        for column, rule in usable.items()
        if sources[column] and not rule.values
    }
    source_headers = {
        column_key(header) for column, rule in usable.items() for header in rule.headers(column)
    }
    for column in taken_by_us:
        if table.peek(column) != made.get(column) and (column in made or column in source_headers):
            move_aside(table, column)
    for column, cells in made.items():
        table.set_cells(column, cells, sources[column])
    table.labels = {column: known for column, known in table.labels.items() if column not in made} | labels


def move_aside(table: Table, column: str) -> None:
    """Keep a column under a name that nothing reads."""
    if column in table.columns:
        position = table.columns.index(column)
        name = column + AS_GIVEN
        while name in table.columns:
            name += AS_GIVEN
        table.columns[position] = name
        if column in table.read:
            table.read.add(name)


def matches(cell: str, wanted: str) -> bool:
    return as_number(cell).casefold() == as_number(wanted.strip()).casefold()


def _cells(table: Table, column: str, rule: ColumnRule) -> list[str]:
    if rule.constant is not None:
        return [rule.constant] * len(table)
    headers = rule.headers(column) or [column]
    if rule.year:
        _warn_if_named_for_another_year(table, rule.year)
        parts = [
            [part.constant] * len(table) if isinstance(part, Constant) else table.cells(part)
            for part in rule.date_parts.values()
        ]
        cells = [_date_of(row) for row in zip(*parts, strict=True)]
    elif rule.join:
        cells = [_joined(row, rule.separator) for row in zip(*map(table.cells, headers), strict=True)]
    else:
        cells = table.cells(headers[0])
    labels = table.labels.get(column_key(headers[0]), {})
    converted, refused = {}, {}
    for cell in set(cells):
        try:
            converted[cell] = _converted(cell, labels.get(cell), rule)
        except BadValueError as error:
            converted[cell], refused[cell] = "", error.args
    for index, cell in enumerate(cells if refused else ()):
        if cell in refused:
            table.fault(index, headers[0], *refused[cell])
    return [converted[cell] for cell in cells]


def year_in_name(table: Table) -> str | None:
    """Give the year that the name of a table's sheet or file has, if it has just one."""
    for name in (table.sheet or "", Path(table.name).name):
        years = set(re.findall(r"(?<!\d)(?:19|20)\d\d(?!\d)", name))
        if len(years) == 1:
            return str(years.pop())
    return None


def _warn_if_named_for_another_year(table: Table, year: str | Constant) -> None:
    """A layout that was written for one year's file is easily used again for the next."""
    if isinstance(year, Constant) and (named := year_in_name(table)) not in (None, year.constant):
        table.warnings.append(
            _(
                "{file}: its name says {named}, but the year of birth is given as {year}. Check it.",
                file=table.name,
                named=named,
                year=year.constant,
            )
        )


def _joined(parts: Sequence[str], separator: str) -> str:
    """A spreadsheet's error is passed on whole, for the checks to name."""
    if errors := list(filter(is_spreadsheet_error, parts)):
        return errors[0]
    return "" if any(map(is_missing, parts)) else separator.join(parts)


def _date_of(parts: Sequence[str]) -> str:
    year, month, day = [
        "xx" if is_missing(part) else as_number(without_footnote(part)) for part in [*parts, "", ""][:3]
    ]
    if year == "xx":
        year = "xxxx"
    elif len(year) != 4:
        year = f"year {year}"  # Its century is not known, so it must not read as a date.
    return "-".join([year, *("xx" if part == "0" else part for part in (month, day))])


def _converted(cell: str, label: str | None, rule: ColumnRule) -> str:
    if cell in rule.values:
        return rule.values[cell]
    for theirs, ours in rule.values.items():
        if matches(cell, theirs) or (label is not None and matches(label, theirs)):
            return ours
    if is_missing(cell) or is_spreadsheet_error(cell):
        return cell
    if rule.other_values == "refuse":
        raise BadValueError(_("the layout does not say what this value means"), _MAP_IT)
    if rule.unit == "days" or rule.unit in _GRAMS:
        return _in_our_unit(cell, str(rule.unit))
    return cell[: rule.length]


def _in_our_unit(cell: str, unit: str) -> str:
    amount = cell.lower().removesuffix(unit).strip()
    if _UNKNOWN_AMOUNT.fullmatch(amount):
        is_real_weight = unit in ("oz", "lb") and float(amount.replace(",", ".")) < 200  # 99 oz, or 9.9 lb
        if not is_real_weight:
            return ""
    if not re.fullmatch(r"\d{1,6}(?:[.,]\d+)?", amount, re.ASCII):
        shown = _("days") if unit == "days" else unit
        raise BadValueError(_("this is not a number of {unit}", unit=shown), _WRITE_DIGITS)
    number = float(amount.replace(",", "."))
    return str(int(number // 7) if unit == "days" else round(number * _GRAMS[unit]))
