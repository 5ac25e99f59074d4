"""Tables of areas or sources, each with its coordinates."""

from collections import defaultdict

from monitor import limits
from monitor.errors import Fault, InputError
from monitor.formats.areas import read_positions, row_labels
from monitor.formats.axes import degree_columns, measured_columns, spare_degrees
from monitor.formats.coordinate_checks import degree_warnings, stray_warnings
from monitor.formats.tabular.reader import Table
from monitor.registry.places import Place, places_at
from monitor.stats.arrays import Floats

AREA_COLUMNS = ("id", "area", "residmo", "area_id", "code")
"""What the column of area ids may be called."""


def area_column(table: Table) -> str:
    return next(filter(table.has, AREA_COLUMNS), AREA_COLUMNS[0])


def places_in(
    table: Table, code_column: str, *, are_areas: bool, distances_matter: bool = False
) -> list[Place]:
    """One for each row; faults and doubts are recorded in the table."""
    limits.require_within(len(table), limits.AREAS, f"Rows in {table.name}", "Split the map")
    measured = measured_columns(table)
    if measured is None:
        remedy = "Add columns x and y, or lon and lat"
        raise InputError.from_faults([Fault(table.name, None, None, "there are no coordinates", remedy)])
    axes, lonlat = measured
    positions, codes = read_positions(table, axes, lonlat=lonlat), table.texts(code_column)
    _name_strays(table, row_labels(table, code_column), positions, lonlat)
    planar, degrees = (None, positions) if lonlat else (positions, spare_degrees(table))
    # A few sources on a flat grid can lie anywhere, so their numbers say nothing of what they are.
    if are_areas and not lonlat:
        table.warnings += degree_warnings(
            table.name, axes, positions, degrees, distances_matter=distances_matter
        )
    if degrees is None and (unusable := degree_columns(table)):
        table.warnings.append(
            f"{table.name}: {' and '.join(unusable)} are not degrees in every row, so only x and y were kept."
        )
    names = [name or code for name, code in zip(table.cells("name"), codes, strict=True)]
    return places_at(codes, names, planar, degrees)


def _name_strays(table: Table, labels: list[str], positions: Floats, lonlat: bool) -> None:
    """Registry by registry, since one may well lie far from another."""
    by_registry = defaultdict(list)
    for index, registry in enumerate(table.cells("centre")):
        by_registry[registry].append(index)
    for indices in by_registry.values():
        own = [labels[index] for index in indices]
        table.warnings += stray_warnings(table.name, own, positions[indices], lonlat=lonlat)
