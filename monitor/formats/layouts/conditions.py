"""This module takes out of a table the rows that a layout's conditions do not want."""

import re
from collections.abc import Sequence
from functools import cache

from monitor.formats.cases.diagnoses import codes_in
from monitor.formats.code_lists import shipped_classifier
from monitor.formats.layouts.columns import matches
from monitor.formats.layouts.layout import Condition, Layout
from monitor.formats.tabular.table import Table, column_key
from monitor.messages import by_audience, gettext as _
from monitor.registry.codes import CodeSet
from monitor.registry.missing import is_missing

_ICD_9 = re.compile(r"(?<![\w.])\d{3}(?:\.?\d{1,3})?(?!\w)")
_ICD_9_ANOMALIES = ("74", "75")
_NOT_KEPT = by_audience(
    terminal=_("not kept by the layout's keep_if"), browser=_("not among the rows to take")
)
_LEFT_OUT = by_audience(
    terminal=_("left out by the layout's leave_out_if"), browser=_("among the rows to leave out")
)
_NO_CASES = by_audience(terminal=_("not cases, by the layout's case_if"), browser=_("not cases"))


def keep_rows(table: Table, layout: Layout, *, only_cases: bool) -> None:
    if layout.keep_if:
        table.pass_over(_rows_that(False, table, layout.keep_if), _NOT_KEPT)
    if layout.leave_out_if:
        table.pass_over(_rows_that(True, table, layout.leave_out_if), _LEFT_OUT)
    if layout.case_if and only_cases:
        table.pass_over(_rows_that(False, table, layout.case_if), _NO_CASES)


def meets_any(table: Table, conditions: Sequence[Condition]) -> list[bool]:
    met = [False] * len(table)
    for condition in conditions:
        cells, labels = table.cells(condition.column), _labels(table, condition)
        meeting = {cell for cell in set(cells) if _meets(cell, labels.get(cell), condition)}
        met = [before or cell in meeting for before, cell in zip(met, cells, strict=True)]
    return met


def has_anomaly(cell: str) -> bool:
    """Say whether a cell has the code of a congenital anomaly, be it major or minor."""
    codes = codes_in(cell)
    if not codes:
        return any(code.startswith(_ICD_9_ANOMALIES) for code in _ICD_9.findall(cell))
    return any(code in anomalies for code in codes for anomalies in _anomaly_codes())


@cache
def _anomaly_codes() -> tuple[CodeSet, CodeSet]:
    subgroup = shipped_classifier().subgroups["all-anomalies"]
    return subgroup.include, subgroup.stand_in


def _rows_that(meet: bool, table: Table, conditions: Sequence[Condition]) -> list[int]:
    for column in dict.fromkeys(condition.column for condition in conditions):
        table.refuse_spreadsheet_errors(column)
    met = meets_any(table, conditions)
    for condition in conditions:
        _warn_of_unknown_values(table, condition, met)
    return [index for index, is_met in enumerate(met) if is_met == meet]


def _labels(table: Table, condition: Condition) -> dict[str, str]:
    return table.labels.get(column_key(condition.column), {})


def _meets(cell: str, label: str | None, condition: Condition) -> bool:
    if condition.has_anomaly:
        return has_anomaly(cell)
    if condition.begins_with:
        starts = tuple(start.replace(".", "").casefold() for start in condition.begins_with)
        return any(text.replace(".", "").casefold().startswith(starts) for text in (cell, *codes_in(cell)))
    if condition.values is None:
        return not is_missing(cell)
    return _is_among(cell, label, condition.values)


def _is_among(cell: str, label: str | None, values: Sequence[str]) -> bool:
    return any(
        matches(cell, value) or (label and matches(label, value)) or (not value and is_missing(cell))
        for value in values
    )


def _warn_of_unknown_values(table: Table, condition: Condition, met: Sequence[bool]) -> None:
    """Warn of rows that met no condition, but might have if the layout understood their cell."""
    cells, labels = table.peek(condition.column), _labels(table, condition)
    filled = {cell for cell in set(cells) if not is_missing(cell)}
    if condition.has_anomaly:
        unknown = {cell for cell in filled if not codes_in(cell) and not _ICD_9.search(cell)}
        note = _(
            "column {column} has no diagnosis code that counts, so it was taken to name no anomaly",
            column=table.header_of(condition.column),
        )
    elif condition.other_values is not None:
        unknown = {cell for cell in filled if not _is_among(cell, labels.get(cell), condition.other_values)}
        note = _(
            "column {column} holds a value that the layout does not know, so its condition was not met",
            column=table.header_of(condition.column),
        )
    else:
        return
    rows = zip(table.row_numbers, cells, met, strict=True)
    table.warn([row for row, cell, is_met in rows if cell in unknown and not is_met], note)
