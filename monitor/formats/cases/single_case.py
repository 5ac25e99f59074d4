"""This module checks one case that did not come in a file, by the code that checks a file's cases."""

from collections.abc import Collection, Mapping
from datetime import date

from monitor.errors import Fault, InputError
from monitor.formats.cases.case_file import read_cases
from monitor.formats.layouts.applying import LaidOut
from monitor.formats.layouts.catalogue import DEFAULT_LAYOUT
from monitor.formats.layouts.layout import Layout
from monitor.formats.tabular.table import Table
from monitor.messages import gettext as _
from monitor.registry.records import Submission


def read_single_case(cells: Mapping[str, str], known_ids: Mapping[str, Collection[str]]) -> Submission:
    """Read a case from its cells, by column. One date shows no order, so it must begin with its year."""
    row = {"birth_date": "", "malfo1": "", **cells}
    table = Table(_("The case"), list(row), list(row), [list(row.values())], [1], known_ids=known_ids)
    try:
        (read,) = read_cases([LaidOut(table, Layout(), DEFAULT_LAYOUT, "ymd")], date.today())
    except InputError as error:
        faults = [Fault(each.file, None, each.column, each.problem, each.remedy) for each in error.faults]
        raise InputError.from_faults(faults) from None
    return read.submissions[0]


def read_record(registry: str, numloc: str, record: Mapping[str, str]) -> Submission:
    """Read a stored case again. Its ids were checked before, so they stay as they are."""
    cells = {"centre": registry, "numloc": numloc, **record}
    return read_single_case(cells, {column: [cell] for column, cell in cells.items()})
