"""This module lays out the form in which staff correct or add a case."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

from monitor.formats.cases.names import SYSTEM_COLUMN
from monitor.formats.cases.values import CODINGS
from monitor.messages import gettext as _
from monitor.registry.variables import VARIABLES
from monitor.web.meanings import VALUE_NAMES, family
from monitor.web.records import field_name

_HELP = {
    "birth_date": _("Write year-month-day, such as 2024-03-14."),
    "malfo1": _("Write an ICD-10 code, such as Q79.3."),
    "residmo": _("Write the area’s code."),
}


class Field(NamedTuple):
    column: str
    label: str
    help: str
    choices: list[tuple[str, str]]
    """A field with none takes text."""


class FormSection(NamedTuple):
    title: str
    fields: list[Field]


def sections(record: Mapping[str, str], in_files: Collection[str]) -> list[FormSection]:
    """Give a field for each column that the rounds read, and for each other column that the case has.

    EUROCAT's variables that are `in_files` have one too, so that a value which a check misses can be added.
    """
    columns = {
        _("Birth"): ["birth_date", "type", "gestlength", "sex", "weight", "nbrbaby", "nbrmalf", "survival"],
        _("Diagnoses"): [*_numbered("malfo", record, spare=3), "syndrome", "whendisc"],
        _("Mother"): ["agemo", "residmo", *_numbered("drugs", record, spare=2)],
    }
    others = dict.fromkeys([*(column for column in VARIABLES if column in in_files), *record])
    placed = {SYSTEM_COLUMN}.union(*columns.values())
    columns[_("Other items")] = [column for column in others if column not in placed]
    return [
        FormSection(title, [_field(column, record.get(column, "")) for column in own])
        for title, own in columns.items()
        if own
    ]


def _numbered(stem: str, record: Mapping[str, str], spare: int) -> list[str]:
    """Give the columns such as malfo1 that the case has, and some empty ones."""
    used = {
        int(column.removeprefix(stem).lstrip("_")): column
        for column in record
        if family(column) == stem != column
    }
    free = [number for number in range(1, len(used) + spare + 1) if number not in used][:spare]
    return [used.get(number, f"{stem}{number}") for number in sorted([*used, *free])]


def _field(column: str, value: str) -> Field:
    choices = {}
    if column in VALUE_NAMES:
        choices = {"": _("not recorded"), **{str(code): name for code, name in VALUE_NAMES[column].items()}}
        choices[str(CODINGS[column].unknown)] = _("not known")
        choices.setdefault(value, value)
    return Field(column, field_name(column), _help(column), list(choices.items()))


def _help(column: str) -> str:
    variable = VARIABLES.get(column)
    if column in CODINGS or not (variable and variable.known):
        return _HELP.get(column, "")
    return _("Write EUROCAT’s code, or {unknown} if not known.", unknown=variable.unknown)
