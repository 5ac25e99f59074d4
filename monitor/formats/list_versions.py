"""This module reads a code list's name and version.

A shipped list is known by its contents, so a copy that has been edited never passes for it.
"""

import hashlib
import json
from functools import cache

from monitor import resources
from monitor.formats.tabular.reader import Table, read_table
from monitor.messages import gettext as _
from monitor.registry.list_versions import ListVersion

NAME_COLUMN, VERSION_COLUMN = "list_name", "list_version"
LABEL_COLUMNS = frozenset({"", "note", NAME_COLUMN, VERSION_COLUMN})
"""Any list may have these columns, which hold no rule."""
_SHIPPED_NAME = "monitor"
_FINGERPRINT_LENGTH = 8


def version_of(kind: str, table: Table) -> ListVersion:
    name, version = _stated(table, NAME_COLUMN), _stated(table, VERSION_COLUMN)
    table.check()
    fingerprint = _fingerprint(table)
    shipped = None if name or version else _shipped_versions().get((kind, fingerprint))
    return ListVersion(
        kind=kind,
        name=_SHIPPED_NAME if shipped else name,
        version=shipped or version or fingerprint,
        fingerprint=fingerprint,
        shipped=bool(shipped),
    )


def _stated(table: Table, column: str) -> str | None:
    """Read what the list says of itself, in any one row or in several alike."""
    cells = table.cells(column)
    first = next(filter(None, cells), None)
    for index, cell in enumerate(cells):
        if cell and cell != first:
            table.fault(index, column, _("an earlier row says otherwise"), _("Fill in the first row only"))
    return first


def _fingerprint(table: Table) -> str:
    rows = [
        {
            column: cell
            for column, cell in zip(table.columns, row, strict=True)
            if cell and column not in LABEL_COLUMNS
        }
        for row in table.rows
    ]
    return hashlib.sha256(json.dumps(rows, sort_keys=True).encode()).hexdigest()[:_FINGERPRINT_LENGTH]


@cache
def _shipped_versions() -> dict[tuple[str, str], str]:
    table = read_table(resources.LOOKUP_TABLES / "versions.csv", ["list", "version", "fingerprint"])
    lists = zip(table.texts("list"), table.texts("fingerprint"), strict=True)
    return dict(zip(lists, table.texts("version"), strict=True))
