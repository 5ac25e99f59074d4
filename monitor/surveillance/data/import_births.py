"""This module imports the births of registries and of their areas."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace as with_fields
from datetime import date

from sqlalchemy.orm import Session

from monitor import wording
from monitor.errors import InputError
from monitor.files import PathLike
from monitor.formats.births_counting import CountedBirths, count_births
from monitor.formats.births_file import add_births, tidy_births
from monitor.formats.cases.identities import registries_in
from monitor.formats.layouts.applying import LaidOut, lay_out
from monitor.formats.place_file import area_column
from monitor.formats.tabular.dates import Order
from monitor.formats.tabular.table import check_all
from monitor.messages import gettext as _, joined
from monitor.registry.records import Births
from monitor.results.imports import ImportOutcome, ImportSummary
from monitor.store import births
from monitor.store.versions import Saving
from monitor.surveillance.data import common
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
) -> ImportOutcome:
    """Add each registry's births by year, and a new version of any that differ.

    Under a layout whose files have a row for every birth, the rows are counted.
    """
    home, paths = open_to_import(workspace), common.paths_of(file)
    request = common.request_of(home, layout, registry, sheet, date_order)
    laid_out = [table for path in paths for table in lay_out(path, "births", request)]
    counted = _counted(laid_out, by_area=False)
    given = {(name, year): counts for (name, _, year), counts in counted.items()}
    for table in (each.table for each in laid_out if not each.rows_are_births):
        tidy_births(table, ["centre"])
        add_births(given, table, registries_in(table, ["year"]), date.today())
    check_all(each.table for each in laid_out)
    with home.database.writing() as session:
        names, respelled = common.registry_spellings(session, (name for name, _ in given), str(paths[0]))
        given = {(names[name], year): counts for (name, year), counts in given.items()}
        changes = births.save_births(session, given, Saving(common.source_name(paths), dry_run, replace))
    summary = _summary(laid_out, Counter({key: counts.total for key, counts in given.items()}))
    return common.import_outcome(changes, [*_warnings(laid_out), *respelled], dry_run, summary)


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
) -> ImportOutcome:
    """Add births by area, year and perhaps mother's age. They decide which areas a registry's map has."""
    home, paths = open_to_import(workspace), common.paths_of(file)
    request = common.request_of(home, layout, registry, sheet, date_order)
    request = with_fields(request, settings=map_table_settings(home))
    laid_out = [table for path in paths for table in lay_out(path, "area-births", request)]
    counted, saving = _counted(laid_out, by_area=True), Saving(common.source_name(paths), dry_run, replace)
    with home.database.writing() as session:
        named = {(name, area) for name, area, _ in counted}
        for table in (each.table for each in laid_out if not each.rows_are_births):
            named |= areas_named_in(table, None)
        known = KnownAreas(session)
        known.follow_ids_of(session, named, saving)
        given, warnings = _by_stored_area(session, counted, known, str(paths[0]))
        for each in laid_out:
            if not each.rows_are_births:
                _add_table_of_areas(session, given, each, known)
        check_all(each.table for each in laid_out)
        warnings += _off_the_map(laid_out, given, known)
        changes = births.save_area_births(session, given, saving)
    totals = Counter[tuple[str, int | None]]()
    for ((name, _area), year), counts in given.items():
        totals[name, year] += counts.total
    warnings = [*_warnings(laid_out), *warnings, *known.warnings(str(paths[0]))]
    return common.import_outcome(changes, warnings, dry_run, _summary(laid_out, totals))


import_births = common.public_import(outcome_of_births)
import_area_births = common.public_import(outcome_of_area_births)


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


def _add_table_of_areas(session: Session, given: _AreaBirths, laid_out: LaidOut, known: KnownAreas) -> None:
    table = laid_out.table
    column = area_column(table)
    tidy_births(table, [column, "centre"] if table.has("centre") else [column])
    places = zip(row_registries(session, table, None, [column, "year"]), table.texts(column), strict=True)
    keys = [known.key_of_births(table, index, column, *place) for index, place in enumerate(places)]
    add_births(given, table, keys, date.today())


def _off_the_map(laid_out: Sequence[LaidOut], given: _AreaBirths, known: KnownAreas) -> list[str]:
    """Warn of births off the map, or refuse too many. An area with earlier births is no sign of wrong ids."""
    everywhere, off, newly_off = Counter[str](), Counter[str](), Counter[str]()
    for ((name, area), _year), counts in given.items():
        everywhere[name] += counts.total
        if known.is_off_the_map(name, area):
            off[name] += counts.total
            newly_off[name] += 0 if known.has_births(name, area) else counts.total
    warnings = []
    for name in sorted(everywhere):
        areas = sorted(
            {area for (own, area), _year in given if own == name and known.is_off_the_map(own, area)}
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


def _summary(laid_out: Sequence[LaidOut], totals: Counter[tuple[str, int | None]]) -> ImportSummary:
    files = [common.file_summary(each.table, each.layout_name) for each in laid_out]
    return ImportSummary(files=files, by_year=common.year_counts(totals))
