"""Where a SaTScan analysis has its locations: the coordinates, grid and neighbours files."""

from dataclasses import dataclass

import numpy as np

from monitor import limits
from monitor.errors import Fault, InputError
from monitor.formats.areas import off_the_globe
from monitor.formats.parameters import Parameters
from monitor.formats.satscan.records import Records, number, read_records
from monitor.formats.tabular.table import Table
from monitor.stats.arrays import Ints
from monitor.stats.spatial.geometry import Points


@dataclass(frozen=True, eq=False)
class Places:
    ids: tuple[str, ...]
    """In order."""
    locations: Ints
    """For each id. Ids at one point share a location; locations are in the order of their first ids."""
    source: str = ""
    points: Points | None = None
    """For each id."""
    grid: Points | None = None
    neighbours: list[list[int]] | None = None

    @property
    def first_ids(self) -> Ints:
        return np.unique_all(self.locations).indices


def read_places(parameters: Parameters) -> Places:
    if parameters["Spatial Neighbors"].switch("UseNeighborsFile"):
        return _from_neighbours(parameters)
    given = parameters["Input"]
    on_globe = given.choice("CoordinatesType", (False, True), 1)
    records = _filled(read_records(given, "CoordinatesFile"))
    axes = ["latitude", "longitude"] if on_globe else ["x", "y", *(f"z{n}" for n in range(records.width - 3))]
    table = records.table(["id", *axes])
    points = _points(table, axes, parameters)
    rows: dict[str, int] = {}
    for row, area in enumerate(table.cells("id")):
        first = rows.setdefault(area, row)
        if first != row and (points.coordinates[first] != points.coordinates[row]).any():
            problem = f"location {area} is somewhere else in row {table.row_numbers[first]}"
            table.fault(row, "id", problem, "Keep one row for each location")
    table.check()
    ids = _in_order(set(rows), records)
    points = points.take([rows[area] for area in ids])
    _, firsts, which = np.unique(points.distinct().which, return_index=True, return_inverse=True)
    grid = None
    if given.switch("UseGridFile"):
        grid = _points(_filled(read_records(given, "GridFile")).table(axes), axes, parameters)
        limits.require_within(len(grid), limits.AREAS, "Points in the grid file", "Use a coarser grid")
    return Places(ids, np.argsort(np.argsort(firsts))[which], table.name, points, grid)


def _from_neighbours(parameters: Parameters) -> Places:
    for section, key in (
        ("Input", "UseGridFile"),
        ("Spatial Window", "SpatialWindowShapeType"),
        ("Spatial Window", "UseDistanceFromCenterOption"),
    ):
        if parameters[section].switch(key):
            parameters[section].fault(key, "cannot be used with a neighbours file", "Turn one of them off")
    records = _filled(read_records(parameters["Spatial Neighbors"], "NeighborsFilename"))
    parameters.warnings.extend(records.warnings)
    if repeats := [
        n for n, row in zip(records.numbers, records.rows, strict=True) if len(set(row)) < len(row)
    ]:
        problem, remedy = "a location is listed twice", "List each once on a line"
        raise InputError.from_faults([Fault(str(records.path), n, None, problem, remedy) for n in repeats])
    ids = _in_order({area for row in records.rows for area in row}, records)
    indices = {area: index for index, area in enumerate(ids)}
    lists = [[indices[area] for area in row] for row in records.rows if row]
    return Places(ids, np.arange(len(ids)), str(records.path), neighbours=lists)


def _filled(records: Records) -> Records:
    if not records.width:
        raise InputError(f"{records.path} is empty. Give a line for each location.")
    return records


def _in_order(ids: set[str], records: Records) -> tuple[str, ...]:
    limits.require_within(
        len(ids), limits.AREAS, f"Locations in {records.path}", "Merge them, or split the map"
    )
    return tuple(sorted(ids))


def _points(table: Table, axes: list[str], parameters: Parameters) -> Points:
    values = [table.parsed(axis, number, 0.0) for axis in axes]
    on_globe = axes[0] == "latitude"
    for row, place in enumerate(zip(*values, strict=True) if on_globe else ()):
        if fault := off_the_globe(*place):
            problem, _ = fault
            table.fault(
                row, "latitude", problem, "Give latitude, then longitude, or set CoordinatesType to 0"
            )
    table.check()
    parameters.warnings.extend(table.warnings)
    if not on_globe:
        return Points.planar(*values)
    latitude, longitude = values
    return Points.on_globe(latitude=latitude, longitude=longitude)
