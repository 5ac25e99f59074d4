"""A case's versions side by side, in words."""

from collections.abc import Sequence
from typing import NamedTuple

from monitor.documents import Document
from monitor.formats.cases.values import CODINGS
from monitor.registry.exposures import atc_codes, drug_name
from monitor.registry.records import DIAGNOSIS_COLUMN
from monitor.web.meanings import VALUE_NAMES, label_of


class RecordRow(NamedTuple):
    label: str
    column: str
    cells: list[tuple[str, bool]]
    """For each version, its text and whether the version before had another."""


def described_record(versions: Sequence[Document]) -> list[RecordRow]:
    """The columns that monitor reads come first."""
    rows = []
    for column in dict.fromkeys(column for version in versions for column in version["record"]):
        texts = [_described(column, version) for version in versions]
        cells = [(text, text != before) for text, before in zip(texts, texts[:1] + texts, strict=False)]
        rows.append(RecordRow(label_of(column), column, cells))
    return sorted(rows, key=lambda row: (not row.label, row.label))


def _described(column: str, version: Document) -> str:
    value: str = version["record"].get(column, "")
    if column in CODINGS and value == str(CODINGS[column].unknown):
        return "not known"
    if column in VALUE_NAMES and value.isdecimal():
        return VALUE_NAMES[column].get(int(value), value)
    if DIAGNOSIS_COLUMN.fullmatch(column):
        return f"{value} {version['code_titles'].get(value, '')}".strip()
    if column == "residmo":
        return f"{value} {version['residence_name']}".strip()
    drugs = sorted(atc_codes({column: value}), key=len)
    return drug_name(value) if drugs and drugs[-1] == value else value
