"""This module sets a case's versions side by side, in words."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from monitor.formats.cases.values import CODINGS
from monitor.messages import gettext as _
from monitor.registry.exposures import atc_codes, drug_name
from monitor.registry.records import DIAGNOSIS_COLUMN
from monitor.reporting.labels import Labels
from monitor.web.meanings import VALUE_NAMES, label_of

if TYPE_CHECKING:
    from monitor.store.cases import Version


class RecordRow(NamedTuple):
    label: str
    column: str
    cells: list[tuple[str, bool]]
    """A cell has one version's text, and whether the version before had another."""


def described_record(versions: Sequence["Version"], labels: Labels) -> list[RecordRow]:
    """Give a row for each column. Those that monitor reads come first."""
    rows = []
    for column in dict.fromkeys(column for version in versions for column in version.record):
        texts = [_described(column, version, labels) for version in versions]
        cells = [(text, text != before) for text, before in zip(texts, texts[:1] + texts, strict=False)]
        rows.append(RecordRow(label_of(column), column, cells))
    return sorted(rows, key=lambda row: (not row.label, row.label))


def _described(column: str, version: "Version", labels: Labels) -> str:
    value = version.record.get(column, "")
    if column in CODINGS and value == str(CODINGS[column].unknown):
        return _("not known")
    if column in VALUE_NAMES and value.isdecimal():
        return VALUE_NAMES[column].get(int(value), value)
    if DIAGNOSIS_COLUMN.fullmatch(column):
        return labels.code(value, version.code_system) if value in version.codes else value.strip()
    if column == "residmo":
        return labels.area(value)
    drugs = sorted(atc_codes({column: value}), key=len)
    return drug_name(value) if drugs and drugs[-1] == value else value
