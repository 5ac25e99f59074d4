"""This module decides which columns of a file of cases are stored."""

import re

from monitor.formats.cases.diagnoses import AS_GIVEN
from monitor.formats.cases.names import is_ours
from monitor.formats.layouts.layout import Layout
from monitor.formats.layouts.personal_columns import personal_content
from monitor.formats.tabular.table import Table, column_key
from monitor.messages import by_audience, gettext as _, joined

# These are EUROCAT's variables that monitor stores, and shows, but does not analyse.
_OTHER_VARIABLES = re.compile(
    r"(?:sp_)?(?:civreg|place|death_date|bmi|totpreg|condisc|agedisc|firstpre|karyo|gentest|pm|surgery|presyn|"
    r"premal\d|omim|orpha|matdiab|hba1c|folic_g14|firsttri|extra_drugs|prevsib|sib\d|moanom|faanom|agefa|"
    r"matedu|socm|socf|migrant|genrem)|sp_twin"
)


def is_eurocat_column(column: str) -> bool:
    name = column.removesuffix(AS_GIVEN)
    return is_ours(name.removeprefix("sp_")) or bool(_OTHER_VARIABLES.fullmatch(name))


def unstored_columns(table: Table, layout: Layout) -> frozenset[str]:
    """Give the columns of a table, once it is laid out, that are left out of its records."""
    if layout.keep is None:
        return frozenset()
    kept = {column for header in layout.keep for column in table.columns_named(header)}
    unread = set(map(column_key, layout.unread))
    unstored = set()
    for column, header in zip(table.columns, table.headers, strict=True):
        is_moved_aside = column.endswith(AS_GIVEN) and column != column_key(header)
        is_wanted = is_eurocat_column(column) and column not in unread and not is_moved_aside
        if not (is_wanted or column in table.sources or kept & {column, column_key(header)}):
            unstored.add(column)
    return frozenset(unstored)


def warn_of_personal_columns(table: Table, unstored: frozenset[str]) -> None:
    for column in table.columns:
        if not column or column in unstored or column in table.read or is_eurocat_column(column):
            continue
        header = table.header_of(column)
        if content := personal_content(header, table.peek(column)):
            problem = _(
                "{file}: column {column} seems to hold {content}. monitor does not need it, but stores it.",
                file=table.name,
                column=header,
                content=content,
            )
            terminal = _(
                "To leave it out, use a layout whose keep does not list it. "
                "`monitor data forget-column {column} --yes` removes what is already stored.",
                column=column,
            )
            browser = _(
                "To leave it out, choose “Not read” for it in the matching. What is already stored can be "
                "removed on the page of the data’s history."
            )
            table.warnings.append(joined([problem, by_audience(terminal=terminal, browser=browser)]))
