"""This module reads the file of known relative risks."""

from dataclasses import dataclass, replace

import numpy as np

from monitor.formats.satscan.adjustments import SECTION
from monitor.formats.satscan.counts import CountReader, amount
from monitor.formats.satscan.records import read_records
from monitor.formats.satscan.timeline import Moment
from monitor.messages import gettext as _
from monitor.stats.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class KnownRisks:
    """There is one entry for each line."""

    name: str
    rows: list[int | slice]
    """These belong to the ids that it applies to."""
    risks: Floats
    periods: Ints
    """[line, 2]: its first day, and the day after its last."""

    def cut(self, edges: Ints) -> Ints:
        """Give the bins, cut further wherever a risk starts or ends."""
        return np.union1d(edges, self.periods)

    def factors(self, ids: int, cuts: Ints) -> Floats:
        """[id, piece]"""
        return self._combined(np.multiply, self.risks, np.ones((ids, len(cuts) - 1)), cuts)

    def changes_within_a_bin(self, ids: int, edges: Ints) -> bool:
        """Say whether any id has two stretches of known risk in one bin."""
        cuts = self.cut(edges)
        # Their sum distinguishes one set of lines from another.
        marks = np.sqrt(np.arange(len(self.risks)) + np.pi)
        lines = self._combined(np.add, marks, np.zeros((ids, len(cuts) - 1)), cuts)
        firsts = np.searchsorted(cuts, edges[:-1])
        opens = np.diff(lines, prepend=0) != 0
        opens[:, firsts] = True
        return bool((np.add.reduceat((opens & (lines > 0)).astype(int), firsts, axis=1) > 1).any())

    def _combined(self, operation: np.ufunc, values: Floats, table: Floats, cuts: Ints) -> Floats:
        for row, value, pieces in zip(self.rows, values, np.searchsorted(cuts, self.periods), strict=True):
            cells = row, slice(*pieces)
            table[cells] = operation(table[cells], value)
        return table


def read_known_risks(reader: CountReader) -> KnownRisks:
    timeline, places = reader.timeline, reader.places
    records = read_records(reader.parameters[SECTION], "AdjustmentsByKnownRelativeRisksFilename")
    records = replace(records, rows=[[*row, "", ""] if len(row) == 2 else row for row in records.rows])
    table = records.table(["id", "relative risk", "start", "end"], hint=". The two dates may be left out")
    study = Moment(timeline.first, timeline.last, timeline.precision)

    def within_study(text: str) -> Moment:
        return timeline.moment(text) if text else study

    risks = np.array(table.parsed("relative_risk", amount, 1.0))
    firsts = table.parsed("start", lambda text: timeline.in_study(within_study(text).first), timeline.first)
    lasts = table.parsed("end", lambda text: timeline.in_study(within_study(text).last), timeline.last)
    for row in np.flatnonzero(np.less(lasts, firsts)).tolist():
        table.fault(row, "end", "this is before the start", "Correct one of them")
    named = np.array([area.lower() != "all" for area in table.cells("id")], dtype=np.bool_)
    if places is None:
        for row in np.flatnonzero(named).tolist():
            table.fault(row, "id", "this analysis pools all locations", "Give All, or leave the row out")
    ids = reader.known_ids(table, np.ones(len(table)), named)
    table.check()
    reader.parameters.warnings.extend(table.warnings)
    indices = {area: index for index, area in enumerate(places.ids if places else ())}
    kept = [row for row in range(len(table)) if ids[row] is not None or not named[row]]
    rows: list[int | slice] = [indices[ids[row] or ""] if named[row] else slice(None) for row in kept]
    if places and any(places.shares_its_point[row] for row in rows if isinstance(row, int)):
        reader.parameters.warnings.append(
            _(
                "{file}: a risk was applied only to the id that it names, though others lie at the same "
                "point. SaTScan merges such ids, so its figures may differ.",
                file=table.name,
            )
        )
    periods = np.array([[firsts[row], lasts[row] + 1] for row in kept], dtype=np.int64).reshape(-1, 2)
    return KnownRisks(table.name, rows, risks[kept], periods)
