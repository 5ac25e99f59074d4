"""This module reads a sheet as its owner sees it. It fills in merged cells, and names hidden ones."""

from collections.abc import Sequence

from monitor import wording
from monitor.formats.tabular.contents import Sheet, Span
from monitor.formats.tabular.table import Table
from monitor.messages import gettext as _, ngettext


def fill_merged_cells(table: Table, sheet: Sheet, header_row: int) -> None:
    """Repeat a merged cell's value in each of its rows that has something of its own.

    A heading is repeated only down to the header, and nothing is repeated across.
    """
    rows, has_filled_data = sheet.rows, False
    for first, last, column in sheet.appearance.merged:
        if first > len(rows) or column > len(rows[first - 1]) or not (value := rows[first - 1][column - 1]):
            continue
        for row in filter(any, rows[first : last if first > header_row else min(last, header_row)]):
            row[column - 1] = value
            has_filled_data |= first > header_row
    if has_filled_data:
        table.readings.append(_("merged cells were read in each of their rows"))


def warn_of_hidden_cells(table: Table, sheet: Sheet) -> None:
    appearance = sheet.appearance
    if appearance.is_hidden:
        table.warnings.append(
            _("{file}: sheet {sheet} is hidden, but was read.", file=table.name, sheet=sheet.title)
        )
    hidden = _numbers_in(appearance.hidden_rows, len(sheet.rows))
    rows = [number for number in table.row_numbers if number in hidden]
    note = ngettext(
        "{count} row is hidden or filtered out in the workbook, but was read like the others",
        "{count} rows are hidden or filtered out in the workbook, but were read like the others",
        len(rows),
    )
    table.warn(rows, note)
    headers = [
        table.headers[number - 1]
        for number in sorted(_numbers_in(appearance.hidden_columns, len(table.headers)))
        if any(row[number - 1] for row in table.rows)
    ]
    if headers:
        table.warnings.append(
            ngettext(
                "{file}: column {columns} is hidden in the workbook, but is treated like the others.",
                "{file}: columns {columns} are hidden in the workbook, but are treated like the others.",
                len(headers),
                file=table.name,
                columns=wording.listed(headers),
            )
        )


def _numbers_in(spans: Sequence[Span], most: int) -> set[int]:
    return {number for first, last in spans for number in range(max(first, 1), min(last, most) + 1)}
