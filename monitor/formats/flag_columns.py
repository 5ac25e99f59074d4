"""This module reads the columns in which a registry's own software has flagged each case's subgroups."""

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

from monitor import resources, wording
from monitor.errors import InputError, require_known
from monitor.formats.cases.names import is_ours, squashed
from monitor.formats.tabular.reader import Table, read_table
from monitor.formats.tabular.table import BadValueError
from monitor.messages import gettext as _
from monitor.registry.definitions import Subgroup
from monitor.registry.missing import is_missing

_YES = re.compile(r"1([.,]0+)?|y|yes|t|true", re.IGNORECASE)
_NO = re.compile(r"0([.,]0+)?|n|no|f|false", re.IGNORECASE)
_AL_NUMBER = re.compile(r"al0*(\d+)(.*)")
_BETWEEN_GATHERED_ROWS = "; "


@dataclass(frozen=True)
class FlagColumn:
    header: str
    subgroup: str | None
    """This is None if the column matches no subgroup."""
    rows: frozenset[int]
    """The rows of these numbers say yes."""
    is_empty: bool
    """An empty column says nothing, unless the file always leaves a blank for no."""


def other_names() -> dict[str, str]:
    """Give the keys of the subgroups that EUROCAT or a registry calls by another name."""
    table = read_table(resources.LOOKUP_TABLES / "subgroup_names.csv", ["name", "key"])
    return dict(zip(table.texts("name"), table.texts("key"), strict=True))


def al_number_in(header: str) -> str | None:
    """Find EUROCAT's number at the start of a header: `AL 049` gives al49."""
    found = _AL_NUMBER.fullmatch(squashed(header))
    return f"al{found[1]}" if found else None


def read_flags(
    table: Table, subgroups: Mapping[str, Subgroup], match: Mapping[str, str]
) -> tuple[list[FlagColumn], list[str]]:
    """Give the columns of flags, and the headers of the other columns that are not part of a case.

    `match` gives headers their subgroups' keys, or a blank to leave them out. The cases have been read.
    """
    used = {header for headers in table.sources.values() for header in headers}
    headers = {
        column: header
        for column, header in zip(table.columns, table.headers, strict=True)
        if column and not is_ours(column) and column not in table.sources and header not in used
    }
    keys = _subgroups_of(table, headers, subgroups, match)
    flags = {
        column: table.parsed(column, _flag, None)
        for column in headers
        if column in keys or _holds_flags(table.peek(column))
    }
    table.check()
    writes_no = any(False in flags[column] for column in keys)
    if with_blanks := [headers[column] for column in keys if {False, None} <= set(flags[column])]:
        warning = _(
            "A blank was read as no in these columns: {columns}.", columns=wording.listed(with_blanks)
        )
        table.warnings.append(warning)
    columns = [
        FlagColumn(
            headers[column],
            keys.get(column),
            frozenset(row for row, flag in zip(table.row_numbers, own, strict=True) if flag),
            is_empty=writes_no and set(own) == {None},
        )
        for column, own in flags.items()
    ]
    return columns, [header for column, header in headers.items() if column not in flags]


def _subgroups_of(
    table: Table, headers: Mapping[str, str], subgroups: Mapping[str, Subgroup], match: Mapping[str, str]
) -> dict[str, str]:
    """Give each column that is to be compared its subgroup. What the user has matched comes first."""
    chosen = {_column_headed(header, headers, table.name): key for header, key in match.items()}
    require_known(_("subgroup"), list(filter(None, chosen.values())), subgroups)
    known = _known_names(subgroups)
    columns_of = defaultdict(list)
    for column, header in headers.items():
        if column in chosen:
            columns_of[chosen[column]].append(column)
        elif (key := _recognised(header, known)) and key not in chosen.values():
            columns_of[key].append(column)
    columns_of.pop("", None)
    for key, columns in columns_of.items():
        if len(columns) > 1:
            warning = _(
                "The columns {columns} all match {subgroup}, so none was compared. Match one of them to it.",
                columns=wording.listed(headers[column] for column in columns),
                subgroup=subgroups[key].name,
            )
            table.warnings.append(warning)
    return {columns[0]: key for key, columns in columns_of.items() if len(columns) == 1}


def _column_headed(wanted: str, headers: Mapping[str, str], file: str) -> str:
    exact = [column for column, header in headers.items() if header == wanted]
    alike = [column for column, header in headers.items() if _plain(header) == _plain(wanted)]
    if not exact and not alike:
        problem = _(
            "{file} has no column {header} to match to a subgroup. Check its name.", file=file, header=wanted
        )
        raise InputError(problem)
    return (exact or alike)[0]


def _known_names(subgroups: Mapping[str, Subgroup]) -> dict[str, str]:
    known = {_plain(name): key for name, key in other_names().items() if key in subgroups}
    known |= {_plain(subgroup.name): key for key, subgroup in subgroups.items()}
    known |= {_plain(key): key for key in subgroups}
    for key, subgroup in subgroups.items():
        if number := al_number_in(subgroup.al_number) or al_number_in(f"al{subgroup.al_number}"):
            known[number] = key
    return known


def _recognised(header: str, known: Mapping[str, str]) -> str | None:
    """A header may be a key, a name, an al-number, or an al-number with a name after it."""
    name = _plain(header)
    if name not in known and (numbered := _AL_NUMBER.fullmatch(name)):
        return known.get(numbered[2]) or known.get(f"al{numbered[1]}")
    return known.get(name)


def _plain(name: str) -> str:
    return squashed(name.replace("&", "and"))


def _flag(text: str) -> bool | None:
    """A case that was gathered from several rows is flagged if any of them was."""
    said = [part for part in text.split(_BETWEEN_GATHERED_ROWS) if not is_missing(part)]
    if not all(_YES.fullmatch(part) or _NO.fullmatch(part) for part in said):
        remedy = _("Write 1 or 0, yes or no, or true or false, or leave it blank")
        raise BadValueError(_("this does not say whether the case is in the subgroup"), remedy)
    return any(map(_YES.fullmatch, said)) if said else None


def _holds_flags(cells: list[str]) -> bool:
    try:
        for cell in set(cells):
            _flag(cell)
    except BadValueError:
        return False
    return True
