"""CSV that opens in a spreadsheet with its accents intact and its text still text."""

import csv
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from monitor.files import whole_file

_FORMULA = re.compile(r"'*[=+\-@]")


def write_csv(path: Path, headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    with whole_file(path) as draft, draft.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(map(_guarded, headings))
        writer.writerows(map(_guarded, row) for row in rows)


def _guarded(cell: object) -> object:
    """An apostrophe stops a spreadsheet running the cell as a formula; the table reader takes it off again."""
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell.lstrip()) else cell
