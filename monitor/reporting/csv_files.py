"""CSV that opens in a spreadsheet with its accents intact and its text still text."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from pathlib import Path
from typing import TextIO

from monitor.files import whole_file, write_text

_FORMULA = re.compile(r"'*[=+\-@]")


Row = dict[str, object]

# Without it, Excel takes the file for the local code page.
_MARK = "\ufeff"


def write_csv(path: Path, headings: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
    """Row by row, since an export may be large."""
    with whole_file(path) as draft, draft.open("w", encoding="utf-8", newline="") as file:
        _write(file, headings, rows)


def write_rows(path: Path, leading: Sequence[str], rows: Sequence[Mapping[str, object]]) -> None:
    write_text(path, rows_text(leading, rows))


def rows_text(leading: Sequence[str], rows: Sequence[Mapping[str, object]]) -> str:
    """The `leading` columns, then any others that the rows have."""
    headings, text = list(dict.fromkeys(chain(leading, *rows))), io.StringIO(newline="")
    _write(text, headings, (map(row.get, headings) for row in rows))
    return text.getvalue()


def _write(file: TextIO, headings: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
    file.write(_MARK)
    writer = csv.writer(file)
    writer.writerow(map(_guarded, headings))
    writer.writerows(map(_guarded, row) for row in rows)


def _guarded(cell: object) -> object:
    """An apostrophe stops a spreadsheet running the cell as a formula. The table reader takes it off."""
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell.lstrip()) else cell
