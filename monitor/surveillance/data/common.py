"""Every import shares these steps: its request, its registries' names and its summary."""

import getpass
import inspect
import os
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import asdict
from functools import wraps
from pathlib import Path
from typing import ParamSpec

from sqlalchemy.orm import Session

from monitor import wording
from monitor.arguments import as_list
from monitor.documents import Document
from monitor.errors import InputError, require_known
from monitor.files import PathLike
from monitor.formats.cases.names import squashed
from monitor.formats.layouts.applying import Request
from monitor.formats.layouts.catalogue import DEFAULT_LAYOUT, find_layout
from monitor.formats.place_file import AREA_COLUMNS
from monitor.formats.tabular.dates import Order
from monitor.formats.tabular.ids import IdMatcher, as_number, unwrapped
from monitor.formats.tabular.table import Table
from monitor.messages import gettext as _
from monitor.results.imports import (
    ColumnRead,
    FileSummary,
    ImportOutcome,
    ImportSummary,
    PassedOver,
    UnreadSheet,
    YearCount,
)
from monitor.store import places, renames, versions
from monitor.store.versions import Changes
from monitor.surveillance.erasure import register
from monitor.surveillance.workspace import Workspace

Files = PathLike | Sequence[PathLike]
Sheets = str | Sequence[str] | None
_Arguments = ParamSpec("_Arguments")

_ROWS_LISTED = 10


def public_import(outcome_of: Callable[_Arguments, ImportOutcome]) -> Callable[_Arguments, Document]:
    """Make `import_cases` of `outcome_of_cases`, and so on: the same function, but giving a document."""

    @wraps(outcome_of)
    def public(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> Document:
        return outcome_of(*arguments, **keywords).as_document()

    public.__name__ = public.__qualname__ = outcome_of.__name__.replace("outcome_of", "import")
    vars(public)["__signature__"] = inspect.signature(outcome_of).replace(return_annotation=Document)
    return public


def paths_of(files: Files) -> list[PathLike]:
    paths = [files] if isinstance(files, str | os.PathLike) else list(files)
    if not paths:
        raise InputError(_("No file was given. Name one or more."))
    return paths


def source_name(paths: Sequence[PathLike]) -> str:
    return ", ".join(Path(path).name for path in paths)


def request_of(
    home: Workspace,
    layout: PathLike | None,
    registry: str | None,
    sheet: Sheets,
    date_order: Order | None = None,
) -> Request:
    settings = home.settings.importing
    name = layout or settings.layout or DEFAULT_LAYOUT
    found = find_layout(name, home.folder, relative_to=Path() if layout else home.folder)
    return Request(
        settings,
        found,
        str(name),
        layout is None,
        registry,
        as_list(sheet),
        date_order,
        known_ids(home),
        removed_columns=frozenset(register.load(home.folder).removed_columns),
    )


def known_ids(home: Workspace) -> dict[str, set[str]]:
    """Give the workspace's registries and mapped areas, by the columns in which a table may name them."""
    with home.database.reading() as session:
        registries = {*versions.registry_names(session), *renames.current_names(session)}
        areas = {code for _, code in places.area_codes(session, versions.data_version(session))}
    for region in home.settings.sub_regions:
        registries |= {region.name, region.registry}
    return {"centre": registries, **dict.fromkeys(AREA_COLUMNS, areas)}


def import_outcome(
    changes: Changes, warnings: Iterable[str], dry_run: bool, summary: ImportSummary
) -> ImportOutcome:
    warnings = list(dict.fromkeys(warnings))
    if changes == Changes(0, 0, 0):
        passed_over = any(file.passed_over for file in summary.files)
        warnings.append(
            _("Every row was passed over.") if passed_over else _("The file has a header but no rows.")
        )
    return ImportOutcome(**asdict(changes), warnings=warnings, dry_run=dry_run, account=summary)


def file_summary(table: Table, layout: str | None = None, unstored: Collection[str] = ()) -> FileSummary:
    source_headers = {header for headers in table.sources.values() for header in headers}
    columns, unread = [], []
    for column, header in zip(table.columns, table.headers, strict=True):
        if column in table.sources:
            if column in table.read:
                columns.append(ColumnRead(column=column, source=table.sources[column]))
        elif column and header not in source_headers:
            if column in table.read:
                columns.append(ColumnRead(column=column, source=[header]))
            else:
                unread.append((column, header))
    return FileSummary(
        file=table.name,
        format=table.format,
        sheet=table.sheet,
        layout=layout,
        rows=len(table),
        columns=columns,
        unread_columns=[header for _column, header in unread],
        unstored_columns=[header for column, header in unread if column in unstored],
        unread_sheets=[UnreadSheet(sheet=sheet, rows=rows) for sheet, rows in table.unread_sheets.items()],
        passed_over=[
            PassedOver(reason=reason, count=len(rows), rows=rows[:_ROWS_LISTED])
            for reason, rows in table.passed_over.items()
        ],
        date_order=table.date_order,
        readings=table.readings,
    )


def year_counts(counts: Mapping[tuple[str, int | None], int]) -> list[YearCount]:
    found = [YearCount(registry=name, year=year, count=count) for (name, year), count in counts.items()]
    return sorted(found, key=lambda item: (item.registry, item.year is None, item.year))


def author(by: str | None) -> str | None:
    """Give the name that a change is recorded under. By default, it is that of the system's account."""
    try:
        return by or getpass.getuser()
    except (KeyError, OSError):
        return None


def stored_registry(session: Session, given: str) -> str:
    """Give today's name of a registry that the workspace must have."""
    name = renames.current_names(session).get(given, given)
    require_known(_("registry"), [name], versions.registry_names(session))
    return name


def registry_spellings(
    session: Session, given: Iterable[str], file: str, *, may_merge: bool = False
) -> tuple[dict[str, str], list[str]]:
    """Give each registry in a file its stored name. It may have been renamed, or 05 may have become 5.

    Only with `may_merge` can the file have several names of one registry.
    """
    renamed = renames.current_names(session)
    wanted, stored = set(given), [*versions.registry_names(session), *renamed]
    matcher = IdMatcher(stored, lambda name: as_number(unwrapped(name)))
    names: dict[str, str] = {}
    warnings = []
    for name in sorted(wanted):
        match = matcher.find(name)
        names[name] = match if match and match not in (*wanted, *names.values()) else name
        alike = [other for other in {*stored, *wanted} if other != name and squashed(other) == squashed(name)]
        if (known := names[name]) != name:
            warnings.append(
                _("{file}: centre {name} was taken to be {known}.", file=file, name=name, known=known)
            )
        elif alike and name not in stored:
            warnings.append(
                _(
                    "{file}: centre {name} is kept apart from {other}. Is it a slip?",
                    file=file,
                    name=name,
                    other=alike[0],
                )
            )
    names = {name: renamed.get(known, known) for name, known in names.items()}
    for today, count in Counter(names.values()).items():
        if count > 1 and not may_merge:
            raise InputError(
                _(
                    "{file}: {names} are now one registry, {today}. Give its rows under one name.",
                    file=file,
                    names=wording.listed(name for name in names if names[name] == today),
                    today=today,
                )
            )
    return names, warnings
