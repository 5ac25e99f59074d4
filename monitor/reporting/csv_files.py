"""CSV that opens in a spreadsheet with its accents intact and its text still text."""

import csv
import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from pathlib import Path

from monitor.files import whole_file

_FORMULA = re.compile(r"'*[=+\-@]")


def write_csv(path: Path, headings: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
    with whole_file(path) as draft, draft.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(map(_guarded, headings))
        writer.writerows(map(_guarded, row) for row in rows)


def write_rows(path: Path, leading: Sequence[str], rows: Sequence[Mapping[str, object]]) -> None:
    """The `leading` columns, then any others that the rows have."""
    headings = list(dict.fromkeys(chain(leading, *rows)))
    write_csv(path, headings, (map(row.get, headings) for row in rows))


def _guarded(cell: object) -> object:
    """An apostrophe stops a spreadsheet running the cell as a formula. The table reader takes it off."""
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell.lstrip()) else cell
