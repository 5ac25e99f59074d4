"""This module imports the births of registries and of their areas."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace as with_fields
from datetime import date

from sqlalchemy.orm import Session

from monitor import wording
from monitor.errors import InputError
from monitor.files import PathLike
from monitor.formats.births_counting import CountedBirths, count_births
from monitor.formats.births_file import add_births, has_only_stillbirths, tidy_births
from monitor.formats.births_tables.adding import added_up, needs_adding_up
from monitor.formats.cases.identities import registries_in
from monitor.formats.layouts.applying import LaidOut, lay_out
from monitor.formats.place_file import area_column
from monitor.formats.tabular.dates import Order
from monitor.formats.tabular.table import Table, check_all
from monitor.messages import gettext as _, joined
from monitor.registry.records import Births
from monitor.registry.revising import is_only_stillbirths, revised
from monitor.results.imports import FileSummary, ImportOutcome, ImportSummary
from monitor.store import births
from monitor.store.births import Key
from monitor.store.versions import Saving
from monitor.surveillance.data import common
from monitor.surveillance.data.births_changes import compare, large_change_warnings, stillbirth_warnings
from monitor.surveillance.data.common import Files, Sheets
from monitor.surveillance.data.known_areas import (
    KnownAreas,
    areas_named_in,
    map_table_settings,
    row_registries,
)
from monitor.surveillance.workspace import open_to_import

_AreaBirths = dict[tuple[tuple[str, str], int], Births]
"""Births are keyed by registry and area, and by year."""
# Registers have a code for "town not known". More than this off the map is a wrong map or wrong ids.
_SHARE_OFF_THE_MAP = 0.02


def outcome_of_births(
    file: Files,
    *,
    workspace: PathLike | None = None,
    replace: bool = False,
    dry_run: bool = False,
    layout: PathLike | None = None,
    registry: str | None = None,
    sheet: Sheets = None,
    date_order: Order | None = None,
    by: str | None = None,
) -> ImportOutcome:
    """Add each registry's births by year, and a new version of any that differ.

    Under a layout whose files have a row for every birth, the rows are counted.
    """
    home, paths = open_to_import(workspace), common.paths_of(file)
    request = common.request_of(home, layout, registry, sheet, date_order)
    laid_out = [table for path in paths for table in lay_out(path, "births", request)]
    given = _Given(
        {((name, area), year): each for (name, area, year), each in _counted(laid_out, by_area=False).items()}
    )
    plain = [_plain(each, by_area=False) for each in laid_out]
    for table in (each.table for each in plain if not each.rows_are_births):
        tidy_births(table, ["centre"])
        given.add(table, [(name, "") for name in registries_in(table, ["year"])])
    check_all(each.table for each in plain)
    counts, saving = given.together(), Saving(common.source_name(paths), dry_run, replace, common.author(by))
    with home.database.writing() as session:
        names, respelled = common.registry_spellings(session, (key[0] for key in counts), str(paths[0]))
        counts = {(names[name], area, year): each for (name, area, year), each in counts.items()}
        return save(
            session, counts, saving, [*_warnings(plain), *respelled], _files(laid_out, plain), by_area=False
        )


def outcome_of_area_births(
    file: Files,
    *,
    workspace: PathLike | None = None,
    registry: str | None = None,
    replace: bool = False,
    dry_run: bool = False,
    layout: PathLike | None = None,
    sheet: Sheets = None,
    date_order: Order | None = None,
    by: str | None = None,
) -> ImportOutcome:
    """Add births by area, year and perhaps mother's age. They decide which areas a registry's map has."""
    home, paths = open_to_import(workspace), common.paths_of(file)
    request = common.request_of(home, layout, registry, sheet, date_order)
    request = with_fields(request, settings=map_table_settings(home))
    laid_out = [table for path in paths for table in lay_out(path, "area-births", request)]
    counted, saving = (
        _counted(laid_out, by_area=True),
        Saving(common.source_name(paths), dry_run, replace, common.author(by)),
    )
    plain = [_plain(each, by_area=True) for each in laid_out]
    tables = [each.table for each in plain if not each.rows_are_births]
    with home.database.writing() as session:
        named = {(name, area) for name, area, _ in counted}
        for table in tables:
            named |= areas_named_in(table, None)
        known = KnownAreas(session)
        known.follow_ids_of(session, named, saving)
        of_rows, warnings = _by_stored_area(session, counted, known, str(paths[0]))
        given = _Given(of_rows)
        for table in tables:
            _add_table_of_areas(session, given, table, known)
        check_all(each.table for each in plain)
        counts = given.together()
        warnings += _off_the_map(plain, counts, known)
        warnings = [*_warnings(plain), *warnings, *known.warnings(str(paths[0]))]
        return save(session, counts, saving, warnings, _files(laid_out, plain), by_area=True)


import_births = common.public_import(outcome_of_births)
import_area_births = common.public_import(outcome_of_area_births)


def save(
    session: Session,
    given: Mapping[Key, Births],
    saving: Saving,
    warnings: Sequence[str],
    files: list[FileSummary],
    *,
    by_area: bool,
    revise: Callable[[Births | None, Births], Births] = revised,
) -> ImportOutcome:
    """Revise the stored births with those that are given, and say what changes."""
    stored = births.current_births(session, {key[0] for key in given}, by_area=by_area)
    new = {key: revise(stored.get(key), counts) for key, counts in given.items()}
    changes = compare(stored, new, retires=saving.replace)
    totals = Counter[tuple[str, int | None]]()
    for (name, _area, year), counts in given.items():
        totals[name, year] += counts.total or counts.still or 0
    summary = ImportSummary(files=files, by_year=common.year_counts(totals), births_changes=changes)
    warnings = [*large_change_warnings(changes), *warnings, *stillbirth_warnings(stored, given, new)]
    saved = births.save_births(session, new, saving, by_area=by_area)
    return common.import_outcome(saved, warnings, saving.dry_run, summary)


class _Given:
    """This gathers an import's births. Tables of stillbirths are kept apart, to be added to the others."""

    def __init__(self, counted: _AreaBirths) -> None:
        self._stillbirths = {key: each for key, each in counted.items() if is_only_stillbirths(each)}
        self._births = {key: each for key, each in counted.items() if key not in self._stillbirths}

    def add(self, table: Table, places: Sequence[tuple[str, str]]) -> None:
        add_births(
            self._stillbirths if has_only_stillbirths(table) else self._births, table, places, date.today()
        )

    def together(self) -> dict[Key, Births]:
        found = dict(self._births)
        for (place, year), still in self._stillbirths.items():
            other = found.get((place, year))
            if other and other.still not in (None, still.still):
                problem = _(
                    "Two of the files give different stillbirths for {place} in {year}. Leave one out.",
                    place=place[1] or place[0],
                    year=year,
                )
                raise InputError(problem)
            found[place, year] = revised(other, still)
        return {(*place, year): counts for (place, year), counts in found.items()}


def _plain(laid_out: LaidOut, *, by_area: bool) -> LaidOut:
    if laid_out.rows_are_births or not needs_adding_up(laid_out.table):
        return laid_out
    return with_fields(laid_out, table=added_up(laid_out.table, by_area=by_area))


def _counted(laid_out: Sequence[LaidOut], *, by_area: bool) -> CountedBirths:
    return count_births([each for each in laid_out if each.rows_are_births], date.today(), by_area=by_area)


def _by_stored_area(
    session: Session, counted: CountedBirths, known: KnownAreas, file: str
) -> tuple[_AreaBirths, list[str]]:
    names, warnings = common.registry_spellings(session, (name for name, _area, _year in counted), file)
    given: _AreaBirths = {}
    for (name, area, year), counts in counted.items():
        key = (names[name], known.spelling(names[name], area)), year
        if given.setdefault(key, counts) is not counts:
            raise InputError(
                _(
                    "{file}: one area is written both with and without leading zeros. Write it one way.",
                    file=file,
                )
            )
    return given, warnings


def _add_table_of_areas(session: Session, given: _Given, table: Table, known: KnownAreas) -> None:
    column = area_column(table)
    tidy_births(table, [column, "centre"] if table.has("centre") else [column])
    places = zip(row_registries(session, table, None, [column, "year"]), table.texts(column), strict=True)
    keys = [known.key_of_births(table, index, column, *place) for index, place in enumerate(places)]
    given.add(table, keys)


def _off_the_map(laid_out: Sequence[LaidOut], given: Mapping[Key, Births], known: KnownAreas) -> list[str]:
    """Warn of births off the map, or refuse too many. An area with earlier births is no sign of wrong ids."""
    everywhere, off, newly_off = Counter[str](), Counter[str](), Counter[str]()
    for (name, area, _year), counts in given.items():
        everywhere[name] += counts.total
        if known.is_off_the_map(name, area):
            off[name] += counts.total
            newly_off[name] += 0 if known.has_births(name, area) else counts.total
    warnings = []
    for name in sorted(everywhere):
        areas = sorted(
            {area for own, area, _year in given if own == name and known.is_off_the_map(own, area)}
        )
        if not areas:
            continue
        problem = _(
            "{part} of the {total} births of {registry} are in area(s) {areas}, which are not in the "
            "imported areas.",
            part=wording.number(off[name]),
            total=wording.number(everywhere[name]),
            registry=name,
            areas=wording.listed(areas, 4),
        )
        if newly_off[name] > _SHARE_OFF_THE_MAP * everywhere[name]:
            _fault_rows(laid_out, [area for area in areas if not known.has_births(name, area)])
            raise InputError(joined([problem, _("Add them there, or correct the ids.")]))
        warnings.append(joined([problem, _("They are kept, but cannot be mapped.")]))
    return warnings


def _fault_rows(laid_out: Sequence[LaidOut], areas: Sequence[str]) -> None:
    """A table of counts is refused row by row; a row of a file of births is a patient's."""
    unknown = set(areas)
    for table in (each.table for each in laid_out if not each.rows_are_births):
        column = area_column(table)
        for index, area in enumerate(table.cells(column)):
            if area in unknown:
                problem = _("area {area} is not in the imported areas", area=area)
                table.fault(index, column, problem, _("Add it there, or correct the id"))
    check_all(each.table for each in laid_out)


def _warnings(laid_out: Sequence[LaidOut]) -> list[str]:
    return [warning for each in laid_out for warning in each.table.warnings]


def _files(laid_out: Sequence[LaidOut], plain: Sequence[LaidOut]) -> list[FileSummary]:
    """Describe each file by its own rows and columns, and not by the sums that were made of them."""
    files = []
    for own, each in zip(laid_out, plain, strict=True):
        file = common.file_summary(each.table, each.layout_name)
        if own is not each:
            skipped = {row for rows in each.table.passed_over.values() for row in rows}
            columns = [read for read in file.columns if read.column in each.table.sources]
            file = file.model_copy(
                update={"rows": len(set(own.table.row_numbers) - skipped), "columns": columns}
            )
        files.append(file)
    return files
