"""This module deals with columns that share a name, such as contador and CONTADOR."""

from collections import Counter
from collections.abc import Collection

from monitor.errors import Fault
from monitor.formats.tabular.table import Namesakes, Table, column_key
from monitor.messages import by_audience, gettext as _, joined, ngettext
from monitor.registry.missing import is_missing


def number_namesakes(table: Table, header_row: int) -> None:
    """Give a name of its own to each of the columns that share one. Reading the shared name is a fault."""
    for name, count in Counter(table.columns).items():
        if name and count > 1:
            _number(table, name, header_row)


def _number(table: Table, name: str, header_row: int) -> None:
    positions = [position for position, column in enumerate(table.columns) if column == name]
    spellings = {}
    for number, position in enumerate(positions, start=1):
        table.columns[position] = column_key(f"{name} ({number})")
        spellings[table.columns[position]] = table.headers[position]
        table.headers[position] += f" ({number})"
    count = len(positions)
    problem = ngettext("{n} column has this name", "{n} columns have this name", count, n=count)
    remedy = _(
        "Rename or remove all but one, or say {where} which to read: {columns}",
        where=by_audience(terminal=_("in a layout"), browser=_("in the matching")),
        columns=joined([table.headers[position] for position in positions], _(" or ")),
    )
    table.namesakes[name] = Namesakes(spellings, Fault(table.name, header_row, name, problem, remedy))
    if name.isdecimal():  # Years are looked for among the columns, and never asked for by name.
        table.faults.append(table.namesakes[name].fault)


def join_stacked_columns(table: Table, asked_for: Collection[str]) -> None:
    """Make one column of namesakes that come from stacking files whose headers were spelt differently.

    No row fills two of those. They stay apart if more than one of their spellings is `asked_for`.
    """
    for name, namesakes in list(table.namesakes.items()):
        columns, spellings = list(namesakes.spellings), list(namesakes.spellings.values())
        if len(set(spellings)) < len(spellings) or sum(spelling in asked_for for spelling in spellings) > 1:
            continue
        rows = zip(*map(table.peek, columns), strict=True)
        filled = [[cell for cell in cells if not is_missing(cell)] for cells in rows]
        labels = [table.labels[column] for column in columns if column in table.labels]
        if any(len(cells) > 1 for cells in filled) or any(each != labels[0] for each in labels):
            continue
        first, *others = map(table.columns.index, columns)
        for position in others:
            table.columns[position] = table.headers[position] = ""
        table.columns[first], table.headers[first] = name, spellings[0]
        table.set_cells(name, map("".join, filled))
        if labels:
            table.labels[name] = labels[0]
        del table.namesakes[name]
        table.readings.append(
            _(
                "{columns} were read as one column, as no row fills more than one",
                columns=joined(spellings, ", "),
            )
        )
