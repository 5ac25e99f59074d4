"""The kernels take a model's tables with a row for each location, and cumulative over columns.

Bins that no period separates become one column, which spares a prospective scan its long past. On a ring
the first bins come round again after the last. Several data sets lie end to end. When the whole map is a
window too, it is one more row.
"""

import numpy as np

from monitor import limits
from monitor.messages import gettext as _
from monitor.stats.arrays import Floats, Ints
from monitor.stats.spatial.data_sets import DataSets, common_measure, sets_of
from monitor.stats.spatial.kernels.scores import Sets
from monitor.stats.spatial.kernels.sweep import cumulative_lanes
from monitor.stats.spatial.models import CountModel, Counts, count_type


class KernelTables:
    def __init__(self, model: CountModel, locations: Ints, runs: Ints, *, whole_map: bool) -> None:
        bins = model.cases.shape[1]
        self._is_ring = bool(runs.max() > bins)
        is_edge = np.full(max(runs.max(), bins) + 1, self._is_ring)
        is_edge[0] = is_edge[bins] = is_edge[runs] = True
        self._edge_numbers: Ints = np.cumsum(is_edge) - 1
        self.bins = self._edge_numbers[:bins]
        self.model = model.regrouped(locations, self.bins)
        self._whole_map = whole_map

        sets, merged, width = sets_of(self.model), self.model.cases.shape[1], int(self._edge_numbers[-1])
        self._columns = (np.arange(len(sets))[:, None] * merged + np.arange(width) % merged).ravel()
        cells = len(self.model.cases) * len(self._columns)
        limits.require_within(cells, limits.SCAN_CELLS, _("Areas × time bins"), _("Use longer bins"))
        self.cases = self._cumulative([each.cases for each in sets])
        self.sets = None
        if isinstance(self.model, DataSets):
            self.measure = self._cumulative([common_measure(each) for each in sets])
            rows = slice(len(self.model.cases))
            totals = self.cases[rows].sum(axis=0), self.measure[rows].sum(axis=0)
            self.sets = Sets(*totals, len(sets), width, merged, self.model.by_period, self.model.adjusting)
        else:
            self.measure = self._cumulative([self.model.measure])

    def periods(self, runs: Ints) -> Ints:
        """Give the runs of bins as runs of the first data set's columns."""
        return self._edge_numbers[runs]

    def greatest_count(self, total: int) -> int:
        """This is the most that any cumulative count can reach."""
        return 2 * total if self._is_ring else total

    def lanes(self, counts: Counts, total: int) -> Counts:
        if self._is_ring:
            counts = counts[:, self._columns].astype(count_type(self.greatest_count(total)))
        if self._whole_map:
            counts = np.concatenate([counts, counts.sum(axis=0, keepdims=True, dtype=counts.dtype)])
        return cumulative_lanes(counts)

    def _cumulative(self, tables: list[Floats]) -> Floats:
        table = np.hstack(tables).take(self._columns, axis=1)
        rows = np.vstack([table, table.sum(axis=0)]) if self._whole_map else table
        return np.hstack([np.zeros((len(rows), 1)), np.cumsum(rows, axis=1)])
