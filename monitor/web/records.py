"""This module puts a case's values into words, and sets its versions side by side."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

from monitor.formats.cases.values import CODINGS
from monitor.messages import gettext as _, joined
from monitor.registry.exposures import atc_codes, drug_name
from monitor.registry.records import DIAGNOSIS_COLUMN, diagnosis_order
from monitor.registry.variables import VARIABLES, variable_name
from monitor.reporting.labels import Labels
from monitor.settings import CodeSystem
from monitor.web.meanings import VALUE_NAMES, family, label_of

if TYPE_CHECKING:
    from monitor.store.cases import Version


class RecordRow(NamedTuple):
    label: str
    column: str
    cells: list[tuple[str, bool]]
    """A cell has one version's text, and whether the version before had another."""


class ComparedValue(NamedTuple):
    label: str
    one: str
    other: str


def field_name(column: str) -> str:
    """Name a column in the field's words. One that EUROCAT lacks has the name that it came with."""
    stem = family(column)
    number = column.removeprefix(stem).lstrip("_")
    if number and stem == "malfo":
        return _("Diagnosis {number}", number=number)
    if number:
        return _("Drug {number} (ATC code)", number=number)
    return label_of(column) or variable_name(column)


def described_record(versions: Sequence["Version"], labels: Labels) -> list[RecordRow]:
    """Give a row for each column. Those that have a name come first."""
    rows = []
    for column in dict.fromkeys(column for version in versions for column in version.record):
        texts = [described(column, version.record, labels, version.code_system) for version in versions]
        cells = [(text, text != before) for text, before in zip(texts, texts[:1] + texts, strict=False)]
        is_named = label_of(column) or column in VARIABLES
        rows.append(RecordRow(field_name(column) if is_named else "", column, cells))
    return sorted(rows, key=lambda row: (not row.label, row.label))


def compared_values(
    columns: Iterable[str], one: Mapping[str, str], other: Mapping[str, str], labels: Labels
) -> list[ComparedValue]:
    return [
        ComparedValue(field_name(column), described(column, one, labels), described(column, other, labels))
        for column in columns
    ]


def described_diagnoses(record: Mapping[str, str], labels: Labels, system: CodeSystem | None) -> str:
    columns = sorted(filter(DIAGNOSIS_COLUMN.fullmatch, record), key=diagnosis_order)
    return joined((described(column, record, labels, system) for column in columns), "; ")


def described(
    column: str, record: Mapping[str, str], labels: Labels, system: CodeSystem | None = None
) -> str:
    value = record.get(column, "")
    if DIAGNOSIS_COLUMN.fullmatch(column):
        return labels.code(value.strip(), system)
    if column == "residmo":
        return labels.area(value)
    return described_value(column, value)


def described_value(column: str, value: str) -> str:
    """Give a coded value or a drug in words, and any other value as it is."""
    if column in CODINGS and value == str(CODINGS[column].unknown):
        return _("not known")
    if column in VALUE_NAMES and value.isdecimal():
        return VALUE_NAMES[column].get(int(value), value)
    drugs = sorted(atc_codes({column: value}), key=len)
    return drug_name(value) if drugs and drugs[-1] == value else value
