"""Where a SaTScan analysis has its locations: the coordinates, grid and neighbours files."""

from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from monitor import limits
from monitor.errors import Fault, InputError
from monitor.formats.areas import off_the_globe
from monitor.formats.parameters import Parameters
from monitor.formats.satscan.analysis import SatscanAnalysis
from monitor.formats.satscan.kinds import refuse_with
from monitor.formats.satscan.records import Records, number, read_records
from monitor.formats.tabular.table import BadValueError, Table
from monitor.stats.arrays import Bools, Floats, Ints
from monitor.stats.spatial.geometry import Points
from monitor.stats.spatial.network import NetworkLinks
from monitor.stats.spatial.windows import Ranges

_RANGE_DATES = ["first start", "last start", "first end", "last end"]
_NEED_COORDINATES = (("Input", "UseGridFile"), ("Spatial Window", "SpatialWindowShapeType"))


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
    grid_ranges: tuple[Ranges | None, ...] = ()
    neighbours: list[list[int]] | None = None
    links: NetworkLinks | None = None

    @property
    def first_ids(self) -> Ints:
        return np.unique_all(self.locations).indices

    @cached_property
    def shares_its_point(self) -> Bools:
        return np.bincount(self.locations)[self.locations] > 1


def read_places(parameters: Parameters, analysis: SatscanAnalysis) -> Places:
    if parameters["Locations Network"].switch("UseLocationsNetworkFile"):
        return _from_network(parameters)
    if parameters["Spatial Neighbors"].switch("UseNeighborsFile"):
        return _from_neighbours(parameters)
    places, axes = _from_coordinates(parameters)
    return (
        _with_grid(places, axes, parameters, analysis)
        if parameters["Input"].switch("UseGridFile")
        else places
    )


def _from_coordinates(parameters: Parameters) -> tuple[Places, list[str]]:
    """With the names of the axes."""
    given = parameters["Input"]
    on_globe = given.choice("CoordinatesType", (False, True), 1)
    records = _filled(read_records(given, "CoordinatesFile"))
    axes = ["latitude", "longitude"] if on_globe else ["x", "y", *(f"z{n}" for n in range(records.width - 3))]
    table = records.table(["id", *axes], ignore_rest=on_globe)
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
    return Places(ids, np.argsort(np.argsort(firsts))[which], table.name, points), axes


def _with_grid(places: Places, axes: list[str], parameters: Parameters, analysis: SatscanAnalysis) -> Places:
    records = _filled(read_records(parameters["Input"], "GridFile"))
    limits.require_within(len(records.rows), limits.AREAS, "Points in the grid file", "Use a coarser grid")
    rows = [[*row, "", "", "", ""] if len(row) == len(axes) else row for row in records.rows]
    table = replace(records, rows=rows).table([*axes, *_RANGE_DATES], hint=". The four dates may be left out")
    ranges = _grid_ranges(table, analysis) if analysis.periods else ()
    return replace(places, grid=_points(table, axes, parameters), grid_ranges=ranges)


def _grid_ranges(table: Table, analysis: SatscanAnalysis) -> tuple[Ranges | None, ...]:
    timeline, edges = analysis.timeline, analysis.study_edges

    def bin_of(text: str, *, last: bool) -> int | None:
        if not text:
            return None
        if analysis.kind.startswith("prospective"):
            raise BadValueError("monitor lacks a centre's own dates in a prospective scan", "Leave them out")
        day = timeline.moment(text).last if last else timeline.moment(text).first
        return int(np.searchsorted(edges, timeline.in_study(day), side="right")) - 1

    columns = [
        table.parsed(name.replace(" ", "_"), partial(bin_of, last=name.startswith("last")), None)
        for name in _RANGE_DATES
    ]
    table.check()
    ranges: list[Ranges | None] = []
    for row, bins in enumerate(zip(*columns, strict=True)):
        given = [each for each in bins if each is not None]
        own = None
        if len(given) == len(bins):
            first_start, last_start, first_end, last_end = given
            own = Ranges(range(first_start, last_start + 1), range(first_end + 1, last_end + 2))
        if given and not (own and own.starts and own.ends and own.starts[0] < own.ends[-1]):
            table.fault(row, None, "these dates allow no period", f"Give the {', '.join(_RANGE_DATES)}")
        ranges.append(own)
    return tuple(ranges)


def _refuse_beside(parameters: Parameters, file: str, *others: tuple[str, str]) -> None:
    for section, key in (*_NEED_COORDINATES, *others):
        if parameters[section].switch(key):
            refuse_with(parameters[section], key, file)


def _from_network(parameters: Parameters) -> Places:
    _refuse_beside(parameters, "a network file", ("Spatial Neighbors", "UseNeighborsFile"))
    records = _filled(read_records(parameters["Locations Network"], "LocationsNetworkFilename"))
    rows = [row + [""] * (3 - len(row)) for row in records.rows]
    table = replace(records, rows=rows).table(["id", "other id", "distance"])
    lengths: list[float | None] = table.parsed("distance", lambda text: number(text) if text else None, 1.0)
    ends = list(zip(table.cells("id"), table.cells("other_id"), strict=True))
    ids = _in_order({area for pair in ends for area in pair if area}, records)
    indices = {area: index for index, area in enumerate(ids)}
    points: dict[str, Floats] = {}
    if any(other and length is None for (_, other), length in zip(ends, lengths, strict=True)):
        located, _ = _from_coordinates(parameters)
        assert located.points is not None
        points = dict(zip(located.ids, located.points.coordinates, strict=True))
    links: dict[tuple[int, ...], float] = {}
    for row, ((one, other), length) in enumerate(zip(ends, lengths, strict=True)):
        if not other:
            continue
        if length is None and one in points and other in points:
            length = float(np.sqrt(np.square(points[one] - points[other]).sum()))
        if not one or one == other:
            table.fault(row, "id", "a link must join two locations", "Correct it, or give the id alone")
        elif length is None:
            table.fault(
                row, "distance", "this is blank, and an end has no coordinates", "Give one or the other"
            )
        elif length <= 0:
            table.fault(row, "distance", "the link has no length", "Give a distance above 0")
        elif links.setdefault(tuple(sorted((indices[one], indices[other]))), length) != length:
            table.fault(row, "distance", "an earlier row gives this link another length", "Keep one of them")
    table.check()
    parameters.warnings.extend(table.warnings)
    pairs = np.array(list(links), dtype=np.int64).reshape(-1, 2)
    network = NetworkLinks(len(ids), pairs, np.array(list(links.values()), dtype=np.float64))
    return Places(ids, np.arange(len(ids)), table.name, links=network)


def _from_neighbours(parameters: Parameters) -> Places:
    _refuse_beside(parameters, "a neighbours file", ("Spatial Window", "UseDistanceFromCenterOption"))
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
