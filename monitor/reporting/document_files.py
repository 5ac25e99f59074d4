"""This module draws a document's contents in any of its forms of file."""

from pathlib import Path
from typing import Literal

from monitor.reporting import workbooks
from monitor.reporting.blocks import DocumentContents, page_to_print

Form = Literal["docx", "xlsx", "html"]
MEDIA_TYPES: dict[Form, str] = {
    "docx": "application/vnd.openxmlformats-officedocument.wordprocessingml.document",
    "xlsx": workbooks.MEDIA_TYPE,
    "html": "text/html",
}
_SUFFIXES: dict[str, Form] = {".docx": "docx", ".xlsx": "xlsx", ".html": "html", ".htm": "html"}


def form_of(path: Path) -> Form | None:
    return _SUFFIXES.get(path.suffix.lower())


def document_file(contents: DocumentContents, form: Form) -> bytes:
    """The libraries for Word and workbooks are slow to import, so each waits until it is needed."""
    if form == "docx":
        from monitor.reporting.word import word_file

        return word_file(contents)
    if form == "xlsx":
        from monitor.reporting.document_workbook import workbook_file

        return workbook_file(contents)
    return page_to_print(contents).encode("utf-8")
