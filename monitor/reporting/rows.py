"""Turning the statistics' columns into a document's rows, and back."""

from collections.abc import Sequence
from typing import Any

from monitor.reporting.document import Document, as_document


def as_rows(**columns: Any) -> list[Document]:
    plain = as_document(**columns)
    return [dict(zip(plain, row, strict=True)) for row in zip(*plain.values(), strict=True)]


def column(rows: Sequence[Document], field: str) -> list[Any]:
    return [row[field] for row in rows]
