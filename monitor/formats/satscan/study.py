"""This module reads a SaTScan analysis, from its .prm file to its data, ready for the engine."""

import math
import re
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from monitor import limits
from monitor.formats.parameters import Parameters
from monitor.formats.satscan.adjustments import SECTION
from monitor.formats.satscan.analysis import SatscanAnalysis, read_analysis, size_limits
from monitor.formats.satscan.counts import CountReader
from monitor.formats.satscan.data_set import DataSet, DataSetMaker, Grid, read_counts
from monitor.formats.satscan.known_risks import KnownRisks, read_known_risks
from monitor.formats.satscan.places import Places, read_places
from monitor.stats.arrays import Floats
from monitor.stats.spatial.data_sets import data_sets
from monitor.stats.spatial.models import CountModel
from monitor.stats.spatial.windows import Circles, NeighbourLists, NestedWindows, Network, WholeMap

_OLDEST_VERSION = (9, 0)
_PRESENT_LAYOUT = (10, 3)


@dataclass(frozen=True, eq=False)
class Study:
    """`model` and `windows` are by location; the other tables are by id, and add up the data sets."""

    parameters: Parameters
    analysis: SatscanAnalysis
    places: Places
    model: CountModel
    windows: NestedWindows
    data_sets: list[DataSet]
    known_risks: KnownRisks | None

    @cached_property
    def cases(self) -> Floats:
        """[id, bin]"""
        return np.asarray(sum(each.cases for each in self.data_sets))

    @cached_property
    def expected(self) -> Floats:
        return np.asarray(sum(each.expected for each in self.data_sets))

    @property
    def population(self) -> Floats | None:
        """Several data sets may be of the same people, so theirs has no sum."""
        return self.data_sets[0].population if len(self.data_sets) == 1 else None


def read_study(path: Path) -> Study:
    parameters = read_parameters(path)
    analysis = read_analysis(parameters)
    known = read_places(parameters, analysis) if analysis.is_spatial else None
    reader = CountReader(parameters, analysis.timeline, known)
    counts = [read_counts(replace(reader, suffix=suffix), analysis) for suffix in analysis.data_sets]
    if known is None:
        ids = {area for pair in counts for tallies in pair if tallies for area in tallies.ids} or {"all"}
        known = Places(tuple(sorted(ids)), np.zeros(len(ids), dtype=np.int64))
    grid, given = Grid(known, analysis.study_edges), analysis.adjustments
    cells = math.prod(grid.shape) * len(counts)
    limits.require_within(cells, limits.SCAN_CELLS, "Locations × time bins", "Use longer bins")
    risks = read_known_risks(reader) if given.known_risks else None
    maker = DataSetMaker(analysis, grid, risks, parameters[SECTION])
    sets = [maker.data_set(cases, others) for cases, others in counts]
    model = data_sets([each.model for each in sets], adjusting=analysis.adjusting, by_period=given.by_period)
    windows = _windows(reader, analysis, grid)
    parameters.check()
    return Study(parameters, analysis, known, model, windows, sets, risks)


def _windows(reader: CountReader, analysis: SatscanAnalysis, grid: Grid) -> NestedWindows:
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
    if places.links:
        return Network(places.links, limit, reported)
    if places.points is None:
        return NeighbourLists(len(places.ids), places.neighbours or [], limit, reported)
    points = places.points.take(places.first_ids)
    return Circles(points, limit, analysis.ellipses, places.grid, reported, places.grid_ranges)


def read_parameters(path: Path) -> Parameters:
    """Read a .prm file, whose layout depends on its version."""
    parameters = Parameters.read(path, "SaTScan")
    parameters.sections_matter = False  # Earlier versions kept many keys in other sections.
    version = tuple(map(int, re.findall(r"[0-9]{1,4}", parameters["System"].text("Version"))[:2]))
    if version and version < _OLDEST_VERSION[: len(version)]:
        parameters["System"].fault("Version", "is too old to read", "Open and save it in SaTScan 9 or later")
        parameters.check()
    parameters.sections_matter = not version or version >= _PRESENT_LAYOUT
    return parameters
