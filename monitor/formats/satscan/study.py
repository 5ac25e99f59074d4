"""A SaTScan analysis and its data, ready for the engine."""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from monitor import limits
from monitor.errors import InputError
from monitor.formats.parameters import Parameters
from monitor.formats.satscan.analysis import SatscanAnalysis, read_analysis, size_limits
from monitor.formats.satscan.counts import CountReader, Tallies
from monitor.formats.satscan.parameters import read_parameters
from monitor.formats.satscan.places import Places, read_places
from monitor.stats.arrays import Floats, Ints
from monitor.stats.spatial import models
from monitor.stats.spatial.census import person_days
from monitor.stats.spatial.windows import Circles, NeighbourLists, NestedWindows, WholeMap


@dataclass(frozen=True, eq=False)
class Study:
    """`model` and `windows` are by location; the other tables are by id."""

    parameters: Parameters
    analysis: SatscanAnalysis
    places: Places
    model: models.CountModel
    windows: NestedWindows
    cases: Floats
    """[id, bin]"""
    expected: Floats
    population: Floats | None
    """Bernoulli: cases and controls, [id, bin]. Poisson: the average over the study period, [id]."""


@dataclass(frozen=True, eq=False)
class _Grid:
    """The ids and bins that tallies are added into."""

    places: Places
    edges: Ints

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.places.ids), len(self.edges) - 1

    @property
    def every_bin(self) -> Ints:
        return np.arange(len(self.edges) - 1)

    def rows(self, tallies: Tallies) -> Ints:
        indices = {area: index for index, area in enumerate(self.places.ids)}
        return np.array([indices[area] for area in tallies.ids], dtype=np.int64)

    def bins(self, tallies: Tallies) -> Ints:
        return np.searchsorted(self.edges, tallies.days, side="right") - 1

    def added(self, tallies: Tallies) -> Floats:
        return _added(self.rows(tallies), self.bins(tallies), tallies.amounts, self.shape)

    def by_location(self, table: Floats) -> Floats:
        return models.regroup(table, self.places.locations, np.arange(table.shape[1]))


def read_study(path: Path) -> Study:
    parameters = read_parameters(path)
    analysis = read_analysis(parameters)
    known = read_places(parameters) if analysis.is_spatial else None
    reader = CountReader(parameters, analysis.timeline, known)
    cases, others = _read_counts(reader, analysis)
    if known is None:
        ids = tuple(sorted({*cases.ids, *(others.ids if others else ())})) or ("all",)
        known = Places(ids, np.zeros(len(ids), dtype=np.int64))
    grid = _Grid(known, analysis.timeline.edges())
    limits.require_within(
        math.prod(grid.shape), limits.SCAN_CELLS, "Locations × time bins", "Use longer bins"
    )
    observed = grid.added(cases)
    model, expected, population = _model(analysis, grid, observed, cases, others)
    windows = _windows(reader, analysis, grid)
    parameters.check()
    return Study(parameters, analysis, known, model, windows, observed, expected, population)


def _read_counts(reader: CountReader, analysis: SatscanAnalysis) -> tuple[Tallies, Tallies | None]:
    """The cases, and the controls or censuses."""
    if analysis.model == "bernoulli":
        cases, controls = (
            reader.events(key, 0, ignore_covariates=True) for key in ("CaseFile", "ControlFile")
        )
        return cases, controls
    if analysis.model == "permutation":
        return reader.events("CaseFile", None), None
    if not analysis.is_spatial and not reader.parameters["Input"].text("PopulationFile"):
        return reader.events("CaseFile", 0, ignore_covariates=True), None
    censuses = reader.censuses()
    if not censuses.amounts.any():
        raise InputError(
            f"{censuses.table.name} has no population. Give a line for each location and census."
        )
    return reader.events("CaseFile", censuses.covariates), censuses


def _model(
    analysis: SatscanAnalysis, grid: _Grid, observed: Floats, cases: Tallies, others: Tallies | None
) -> tuple[models.CountModel, Floats, Floats | None]:
    """The model by location; then the expected counts and the population by id."""
    if analysis.model == "permutation":
        limits.require_within(observed.sum(), limits.PERMUTED_CASES, "Cases", "Use the Poisson model")
        each = cases.amounts.astype(np.int64)
        rows, bins = np.repeat(grid.rows(cases), each), np.repeat(grid.bins(cases), each)
        by_id = models.permutation(rows, bins, grid.shape, np.repeat(_numbered(cases, cases), each))
        return by_id.regrouped(grid.places.locations, grid.every_bin), by_id.expected, None
    if others is None:
        expected = np.outer(observed.sum(axis=1), np.diff(grid.edges) / (grid.edges[-1] - grid.edges[0]))
        return models.poisson(grid.by_location(observed), grid.by_location(expected)), expected, None
    if analysis.model == "bernoulli":
        people = observed + grid.added(others)
        model = models.bernoulli(grid.by_location(observed), grid.by_location(people))
        return model, people * (observed.sum() / (people.sum() or 1)), people
    expected, population = _from_censuses(grid, cases, others)
    return models.poisson(grid.by_location(observed), grid.by_location(expected)), expected, population


def _numbered(tallies: Tallies, by: Tallies) -> Ints:
    """Each row's stratum among those that `by` has, or the number after the last."""
    numbers = {stratum: number for number, stratum in enumerate(sorted(set(by.strata)))}
    return np.array([numbers.get(stratum, len(numbers)) for stratum in tallies.strata], dtype=np.int64)


def _from_censuses(grid: _Grid, cases: Tallies, censuses: Tallies) -> tuple[Floats, Floats]:
    """Expected counts by indirect standardisation, and average populations."""
    days, census = np.unique(censuses.days, return_inverse=True)
    whole_day = np.bincount(census, censuses.whole_day) > 0
    people = censuses.amounts.astype(np.float32).astype(np.float64)  # As SaTScan holds them.
    rows, strata = grid.rows(censuses), _numbered(censuses, censuses)
    period = grid.edges[[0, -1]]

    def lived(groups: Ints, count: int, amounts: Floats, edges: Ints) -> Floats:
        limits.require_within(count * len(days), limits.SCAN_CELLS, "Populations × censuses", "Give fewer")
        return person_days(_added(groups, census, amounts, (count, len(days))), days, whole_day, edges)

    by_stratum = lived(strata, strata.max() + 2, people, period)[:, 0]
    case_strata = _numbered(cases, censuses)
    rates = np.bincount(case_strata, cases.amounts, len(by_stratum)) / np.where(by_stratum > 0, by_stratum, 1)
    expected = lived(rows, len(grid.places.ids), people * rates[strata], grid.edges)
    nobody = grid.by_location(expected)[grid.places.locations[grid.rows(cases)], grid.bins(cases)] == 0
    unpopulated = by_stratum[case_strata] == 0
    for row in np.flatnonzero(unpopulated | nobody).tolist():
        who = "with these covariates" if unpopulated[row] else f"at location {cases.ids[row]} at that time"
        problem = f"there are cases, but {censuses.table.name} has nobody {who}"
        cases.table.fault(row, None, problem, "Add the population, or correct the row")
    cases.table.check()
    return expected, lived(rows, len(grid.places.ids), people, period)[:, 0] / np.ptp(period)


def _added(rows: Ints, columns: Ints, amounts: Floats, shape: tuple[int, int]) -> Floats:
    table = np.zeros(shape)
    np.add.at(table, (rows, columns), amounts)
    return table


def _windows(reader: CountReader, analysis: SatscanAnalysis, grid: _Grid) -> NestedWindows:
    parameters, places = reader.parameters, grid.places
    if not analysis.is_spatial:
        return WholeMap()
    sizes, output = None, parameters["Spatial Output"]
    if parameters["Spatial Window"].switch("UseMaxCirclePopulationFileOption") or (
        output.switch("UseReportOnlySmallerClusters")
        and output.switch("UseMaxCirclePopulationFileOption_Reported")
    ):
        given = reader.circle_sizes()
        sizes = np.zeros(len(places.first_ids))
        np.add.at(sizes, places.locations[grid.rows(given)], given.amounts)
    limit, reported = size_limits(parameters, analysis, sizes)
    if places.points is None:
        return NeighbourLists(len(places.ids), places.neighbours or [], limit, reported)
    return Circles(places.points.take(places.first_ids), limit, analysis.ellipses, places.grid, reported)
