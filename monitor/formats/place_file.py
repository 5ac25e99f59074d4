"""This module reads tables of areas or sources, each with its coordinates."""

from collections import defaultdict
from functools import partial

from monitor import limits
from monitor.errors import Fault, InputError
from monitor.formats.areas import read_positions, row_label
from monitor.formats.axes import degree_columns, measured_columns, spare_degrees
from monitor.formats.coordinate_checks import degree_warnings, stray_warnings
from monitor.formats.tabular.reader import Table
from monitor.messages import gettext as _, joined
from monitor.registry.places import Place, places_at
from monitor.stats.arrays import Floats

AREA_COLUMNS = ("id", "area", "residmo", "area_id", "code")
"""The column of area ids may have any of these names."""


def area_column(table: Table) -> str:
    return next(filter(table.has, AREA_COLUMNS), AREA_COLUMNS[0])


def places_in(
    table: Table, code_column: str, *, are_areas: bool, distances_matter: bool = False
) -> list[Place]:
    """Give a place for each row. Faults and doubts are recorded in the table."""
    limits.require_within(len(table), limits.AREAS, _("Rows in {file}", file=table.name), _("Split the map"))
    measured = measured_columns(table)
    if measured is None:
        remedy = _("Add columns x and y, or lon and lat")
        raise InputError.from_faults([Fault(table.name, None, None, _("there are no coordinates"), remedy)])
    axes, lonlat = measured
    positions, codes = read_positions(table, axes, lonlat=lonlat), table.texts(code_column)
    _name_strays(table, code_column, positions, lonlat)
    planar, degrees = (None, positions) if lonlat else (positions, spare_degrees(table))
    # A few sources on a flat grid can lie anywhere, so their numbers say nothing of what they are.
    if are_areas and not lonlat:
        table.warnings += degree_warnings(
            table.name, axes, positions, degrees, distances_matter=distances_matter
        )
    if degrees is None and (unusable := degree_columns(table)):
        table.warnings.append(
            _(
                "{file}: {axes} are not degrees in every row, so only x and y were kept.",
                file=table.name,
                axes=joined(unusable, _(" and ")),
            )
        )
    names = [name or code for name, code in zip(table.cells("name"), codes, strict=True)]
    return places_at(codes, names, planar, degrees)


def _name_strays(table: Table, code_column: str, positions: Floats, lonlat: bool) -> None:
    """Warn of stray points registry by registry, since one may well lie far from another."""
    by_registry = defaultdict(list)
    for index, registry in enumerate(table.cells("centre")):
        by_registry[registry].append(index)
    label = partial(row_label, table, code_column)
    for indices in by_registry.values():
        table.warnings += stray_warnings(table.name, indices, positions[indices], lonlat=lonlat, label=label)
