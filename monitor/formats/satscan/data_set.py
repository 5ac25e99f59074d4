"""One data set of a SaTScan analysis: its cases, what is expected of them, and its model."""

from dataclasses import dataclass

import numpy as np

from monitor import limits
from monitor.errors import InputError
from monitor.formats.parameters import Section
from monitor.formats.satscan import adjustments
from monitor.formats.satscan.analysis import SatscanAnalysis
from monitor.formats.satscan.counts import CountReader, Tallies
from monitor.formats.satscan.known_risks import KnownRisks
from monitor.formats.satscan.places import Places
from monitor.stats.arrays import Floats, Ints
from monitor.stats.spatial import models
from monitor.stats.spatial.adjustments import matched_by_bins
from monitor.stats.spatial.census import person_days


@dataclass(frozen=True, eq=False)
class DataSet:
    """`model` is by location; the other tables are by id."""

    model: models.CountModel
    cases: Floats
    """[id, bin]"""
    expected: Floats
    population: Floats | None = None
    """Bernoulli: cases and controls, [id, bin]. Poisson: the average over the study period, [id]."""
    trend_percent: float | None = None
    """Of a log-linear adjustment, for each time unit."""


@dataclass(frozen=True, eq=False)
class Grid:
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


def read_counts(reader: CountReader, analysis: SatscanAnalysis) -> tuple[Tallies, Tallies | None]:
    """The cases, and the controls or censuses."""
    if analysis.model == "bernoulli":
        cases, controls = (
            reader.events(key, 0, ignore_covariates=True) for key in ("CaseFile", "ControlFile")
        )
        return cases, controls
    if analysis.model == "permutation":
        return reader.events("CaseFile", None), None
    if not analysis.is_spatial and not reader.section.text(f"PopulationFile{reader.suffix}"):
        return reader.events("CaseFile", 0, ignore_covariates=True), None
    censuses = reader.censuses()
    if not censuses.amounts.any():
        raise InputError(
            f"{censuses.table.name} has no population. Give a line for each location and census."
        )
    return reader.events("CaseFile", censuses.covariates), censuses


@dataclass(frozen=True, eq=False)
class DataSetMaker:
    analysis: SatscanAnalysis
    grid: Grid
    known_risks: KnownRisks | None
    section: Section
    """That holds the adjustments."""

    def data_set(self, cases: Tallies, others: Tallies | None) -> DataSet:
        if self.analysis.model == "permutation":
            return self._permutation(cases)
        if self.analysis.model == "bernoulli" and others:
            return self._bernoulli(cases, others)
        return self._poisson(cases, others)

    def _permutation(self, cases: Tallies) -> DataSet:
        grid, each = self.grid, cases.amounts.astype(np.int64)
        limits.require_within(cases.amounts.sum(), limits.PERMUTED_CASES, "Cases", "Use the Poisson model")
        rows, bins, strata = grid.rows(cases), grid.bins(cases), _numbered(cases, cases)
        if self.analysis.adjustments.weekdays:
            strata = 7 * strata + adjustments.weekdays(bins)
        by_id = models.permutation(rows.repeat(each), bins.repeat(each), grid.shape, strata.repeat(each))
        return DataSet(by_id.regrouped(grid.places.locations, grid.every_bin), by_id.cases, by_id.expected)

    def _bernoulli(self, cases: Tallies, controls: Tallies) -> DataSet:
        grid, given = self.grid, self.analysis.adjustments
        observed = self._folded(grid.added(cases))
        people = observed + self._folded(grid.added(controls))
        model = adjustments.bernoulli_model(given, grid.by_location(observed), grid.by_location(people))
        if given.by_period:
            return DataSet(model, observed, matched_by_bins(people, observed, grid.every_bin), people)
        return DataSet(model, observed, people * (observed.sum() / (people.sum() or 1)), people)

    def _poisson(self, cases: Tallies, censuses: Tallies | None) -> DataSet:
        grid, analysis, risks = self.grid, self.analysis, self.known_risks
        observed, cuts = grid.added(cases), risks.cut(grid.edges) if risks else grid.edges
        limits.require_within(
            len(observed) * len(cuts), limits.SCAN_CELLS, "Locations × periods", "Give fewer"
        )
        if censuses:
            expected, population = _from_censuses(Grid(grid.places, cuts), cases, censuses)
        else:
            expected, population = np.outer(observed.sum(axis=1), np.diff(cuts) / np.ptp(cuts)), None
        firsts = np.searchsorted(cuts, grid.edges[:-1])
        if censuses:
            self._check_expected(
                np.add.reduceat(expected, firsts, axis=1), cases, censuses.table.name, "nobody"
            )
        if risks:
            expected = np.add.reduceat(expected * risks.factors(len(expected), cuts), firsts, axis=1)
            self._check_expected(expected, cases, risks.name, "a risk of 0")
            expected *= observed.sum() / (expected.sum() or 1)
        percent = None
        if analysis.adjustments.names and observed.any():
            plain, length = grid.by_location(expected), 1 if analysis.ring else analysis.timeline.length
            adjusted, percent = adjustments.adjusted(
                analysis.adjustments,
                plain,
                grid.by_location(observed),
                analysis.timeline,
                length,
                self.section,
            )
            expected *= (adjusted / np.where(plain > 0, plain, 1))[grid.places.locations]
        observed, expected = self._folded(observed), self._folded(expected)
        model = adjustments.poisson_model(
            analysis.adjustments, grid.by_location(observed), grid.by_location(expected)
        )
        return DataSet(model, observed, expected, population, percent)

    def _check_expected(self, expected: Floats, cases: Tallies, file: str, what: str) -> None:
        grid = self.grid
        none = grid.by_location(expected)[grid.places.locations[grid.rows(cases)], grid.bins(cases)] == 0
        for row in np.flatnonzero(none).tolist():
            problem = f"there are cases, but {file} has {what} at location {cases.ids[row]} at that time"
            cases.table.fault(row, None, problem, "Correct that file, or the row")
        cases.table.check()

    def _folded(self, table: Floats) -> Floats:
        return self.analysis.ring.folded(table) if self.analysis.ring else table


def _numbered(tallies: Tallies, by: Tallies) -> Ints:
    """Each row's stratum among those that `by` has, or the number after the last."""
    numbers = {stratum: number for number, stratum in enumerate(sorted(set(by.strata)))}
    return np.array([numbers.get(stratum, len(numbers)) for stratum in tallies.strata], dtype=np.int64)


def _from_censuses(grid: Grid, cases: Tallies, censuses: Tallies) -> tuple[Floats, Floats]:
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
    for row in np.flatnonzero(by_stratum[case_strata] == 0).tolist():
        problem = f"there are cases, but {censuses.table.name} has nobody with these covariates"
        cases.table.fault(row, None, problem, "Add the population, or correct the row")
    cases.table.check()
    return expected, lived(rows, len(grid.places.ids), people, period)[:, 0] / np.ptp(period)


def _added(rows: Ints, columns: Ints, amounts: Floats, shape: tuple[int, int]) -> Floats:
    table = np.zeros(shape)
    np.add.at(table, (rows, columns), amounts)
    return table
