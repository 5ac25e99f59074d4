"""This module reads tables of areas with their counts, and lists of which areas touch."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import SupportsIndex

import numpy as np

from monitor import defaults, limits, wording
from monitor.errors import InputError, option
from monitor.files import PathLike
from monitor.formats.axes import DEGREES, PLANAR, Axes, measured_columns, spare_degrees
from monitor.formats.coordinate_checks import degree_warnings, stray_warnings
from monitor.formats.tabular.ids import IdMatcher
from monitor.formats.tabular.reader import Table, read_table
from monitor.formats.tabular.totals import pass_over_totals
from monitor.messages import gettext as _, joined
from monitor.registry.places import area_label
from monitor.stats.arrays import Floats, Ints
from monitor.stats.spatial.geometry import Points

_ROUNDING_THAT_MATTERS = 0.01


@dataclass(frozen=True, eq=False)
class AreaCounts:
    """The areas are in order of id, so that the order of the file's rows never shows in a result."""

    ids: tuple[str, ...]
    names: tuple[str, ...]
    """A name comes from the `name` column, or is the id where there is none."""
    points: Points | None
    cases: Floats
    population: Floats | None
    expected: Floats
    """These are as given, or else the cases shared out in proportion to population."""
    warnings: tuple[str, ...]
    degrees: Floats | None = None
    """These are longitude and latitude, where the table has them beside the x and y of its points."""

    @property
    def at_risk(self) -> Floats:
        return self.expected if self.population is None else self.population

    @property
    def total(self) -> float:
        return float(self.cases.sum())

    @property
    def unit(self) -> str:
        """Give the key of the unit of distance."""
        return "km" if self.located.spherical else "units of x and y"

    def label(self, index: SupportsIndex) -> str:
        return area_label(self.ids[index], self.names[index])

    @property
    def located(self) -> Points:
        if self.points is None:
            raise InputError("The areas have no coordinates. Add columns x and y, or lon and lat.")
        return self.points


@dataclass(frozen=True, eq=False)
class Adjacency:
    pairs: Ints
    """Each row has the two indices of areas that touch."""
    warnings: tuple[str, ...]


def read_areas(
    path: PathLike,
    *,
    cases: str = defaults.CASES_COLUMN,
    population: str | None = None,
    expected: str | None = None,
    need_points: bool = True,
    cases_among_population: bool = False,
    distances_matter: bool = False,
) -> AreaCounts:
    """Read `id`, coordinates and the named count columns; the population column is `population` by default.

    With `cases_among_population`, as in the Bernoulli model, the population is a count that includes them.
    `distances_matter` where the user gives a distance or is shown one.
    """
    denominator = denominator_column(population, expected)
    if expected and cases_among_population:
        raise InputError(
            f"The Bernoulli model needs {option('population')}, not {option('expected')}. "
            f"Or use {option('model', 'poisson')}."
        )
    table = read_table(path, ["id", cases, denominator])
    limits.require_within(len(table), limits.AREAS, f"Areas in {table.name}", "Merge areas, or split the map")
    pass_over_totals(table, ["id"], [cases, denominator])
    if not table.rows:
        table.fault(None, None, "there are no areas under the header", "Add a row for each area")
    ids = unique_ids(table)
    points = None
    if need_points or has_points(table):
        points = read_points(table, distances_matter=distances_matter)
    observed = np.array(table.numbers(cases))
    if expected:
        at_risk = np.array(table.numbers(denominator))
    else:
        at_risk = np.array(table.amounts_at_risk(denominator, whole=cases_among_population))
    table.check()
    _check_counts(
        table, ids, (cases, observed), (denominator, at_risk), not expected and counts_heads(at_risk)
    )
    if need_points:
        _check_total(table, cases, float(observed.sum()))

    order = sorted(range(len(ids)), key=ids.__getitem__)
    names = table.cells("name")
    observed, at_risk = observed[order], at_risk[order]
    degrees = None if points is None or points.spherical else spare_degrees(table)
    return AreaCounts(
        ids=tuple(ids[row] for row in order),
        names=tuple(names[row] or ids[row] for row in order),
        points=None if points is None else points.take(order),
        cases=observed,
        population=None if expected else at_risk,
        expected=at_risk if expected else at_risk * (observed.sum() / at_risk.sum()),
        warnings=tuple(table.warnings),
        degrees=None if degrees is None else degrees[order],
    )


def denominator_column(population: str | None, expected: str | None) -> str:
    if population and expected:
        raise InputError(
            f"{option('population')} and {option('expected')} were both given. Give one of them."
        )
    return expected or population or defaults.POPULATION_COLUMN


def unique_ids(table: Table) -> list[str]:
    ids = table.texts("id")
    first_rows: dict[str, int] = {}
    for index, area in enumerate(ids):
        if area and (first := first_rows.setdefault(area, index)) != index:
            problem = f"area {area} is also in row {table.row_numbers[first]}"
            table.fault(index, "id", problem, "Keep one row for each area")
    return ids


def has_points(table: Table) -> bool:
    """Say whether to read points that are not needed. Columns under other names must be whole to count."""
    measured = measured_columns(table)
    if measured is None or measured[0] in (PLANAR, DEGREES):
        return measured is not None
    axes, lonlat = measured
    trial = replace(table, faults=[], warnings=[])
    read_positions(trial, axes, lonlat=lonlat)
    if trial.faults:
        table.warnings.append(
            _(
                "{file}: {axes} are not coordinates in every row, so they were not used.",
                file=table.name,
                axes=joined(map(table.header_of, axes), _(" and ")),
            )
        )
    return not trial.faults


def read_points(table: Table, *, distances_matter: bool = False) -> Points:
    """Read the points of a table with an `id`. Faults and doubts go into the table."""
    measured = measured_columns(table)
    if measured is None:
        raise InputError(
            f"{table.name} has no coordinates. Add columns x and y, or lon and lat; "
            f"the file has {', '.join(table.headers)}."
        )
    axes, lonlat = measured
    positions = read_positions(table, axes, lonlat=lonlat)

    def label(index: int) -> str:
        return _("area {label}", label=row_label(table, "id", index))

    table.warnings += stray_warnings(table.name, range(len(table)), positions, lonlat=lonlat, label=label)
    if not lonlat:
        table.warnings += degree_warnings(
            table.name, axes, positions, spare_degrees(table), distances_matter=distances_matter
        )
    return as_points(positions, lonlat=lonlat)


def row_label(table: Table, id_column: str, index: int) -> str:
    area = area_label(table.peek(id_column)[index], table.peek("name")[index])
    return _("{area} in row {row}", area=area, row=table.row_numbers[index])


def read_positions(table: Table, axes: Axes, *, lonlat: bool) -> Floats:
    """Read positions as [row, axis], east then north. Faults go into the table."""
    east_column, north_column = axes
    positions = np.column_stack([table.numbers(east_column), table.numbers(north_column)])
    for index, (east, north) in enumerate(positions.tolist()):
        if lonlat and (fault := off_the_globe(north, east)):
            table.fault(index, north_column if abs(north) > 90 else east_column, *fault)
    return positions


def as_points(positions: Floats, *, lonlat: bool) -> Points:
    east, north = positions.T
    return Points.on_globe(longitude=east, latitude=north) if lonlat else Points.planar(east, north)


def off_the_globe(latitude: float, longitude: float) -> tuple[str, str] | None:
    """Give the problem and the remedy, if this is no place on Earth."""
    if abs(latitude) <= 90 and -180 <= longitude <= 360:
        return None
    if abs(longitude) <= 90 and -180 <= latitude <= 360:
        problem = _("the latitude is beyond 90 degrees, so latitude and longitude seem swapped")
        return problem, _("Swap them back")
    problem = _("the latitude or longitude is out of range")
    return problem, _("Give degrees, or give map coordinates as x and y")


def counts_heads(population: Floats) -> bool:
    """Whole numbers are people or births, and include the cases. Person-time or weights need not."""
    return not (population % 1).any()


def _check_total(table: Table, column: str, total: float) -> None:
    """Replicates have the rounded total, which misleads if fractional cases add up to very few."""
    if total and not round(total):
        table.fault(
            None, column, f"the cases add up to only {total:g}", "Name a column of counts, not of rates"
        )
    elif abs(total - round(total)) > _ROUNDING_THAT_MATTERS * total:
        table.warnings.append(
            _(
                "The {total} cases are simulated as {rounded}, so p-values are unreliable.",
                total=wording.figure(total),
                rounded=round(total),
            )
        )
    table.check()


def _check_counts(
    table: Table, ids: list[str], cases: tuple[str, Floats], at_risk: tuple[str, Floats], among: bool
) -> None:
    (cases_column, observed), (risk_column, size) = cases, at_risk
    rules = [
        (observed < 0, cases_column, "has a negative count", "Give 0 or more"),
        (size < 0, risk_column, "has a negative count", "Give 0 or more"),
        (
            (observed > 0) & (size == 0),
            risk_column,
            f"has cases, but its {risk_column} is 0",
            "Correct the figure, or merge the area with a neighbour",
        ),
        (
            among & (size > 0) & (observed > size),
            cases_column,
            f"has more cases than {risk_column}",
            "Correct the figures; or, if these are not numbers of people, "
            f"give them with {option('expected')}",
        ),
    ]
    for broken, column, problem, remedy in rules:
        for index in np.flatnonzero(broken).tolist():
            table.fault(index, column, f"area {ids[index]} {problem}", remedy)
    if not size.any():
        table.fault(None, risk_column, "every area has 0", "Name the column that counts those at risk")
    table.check()


def read_adjacency(path: PathLike, ids: Sequence[str]) -> Adjacency:
    """Read `id1` and `id2`. A pair may be listed in either direction, or in both."""
    table = read_table(path, ["id1", "id2"])
    matcher = IdMatcher(ids)
    indices = {area: index for index, area in enumerate(ids)}
    pairs = np.zeros((len(table), 2), dtype=np.int64)
    for side, column in enumerate(("id1", "id2")):
        for row, given in enumerate(table.texts(column)):
            if (area := matcher.find(given)) is not None:
                pairs[row, side] = indices[area]
            elif given:
                table.fault(row, column, *matcher.why_not(given, "the table of areas"))
    table.check()
    return Adjacency(pairs, (*table.warnings, *matcher.warnings(table.name)))
