"""The table of the relative risks that the annual scan could detect, as CSV: a row for each case count."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from monitor import resources
from monitor.formats.tabular.reader import parse_table
from monitor.stats.arrays import Floats

SHIPPED = resources.LOOKUP_TABLES / "detectable.csv"
_COLUMNS = ["cases", "relative_risk", "replicates", "seed"]


@dataclass(frozen=True)
class DetectableRisks:
    cases: Floats
    risks: Floats

    def risk(self, cases: int) -> float | None:
        """The six-month relative risk found four times in five, to two figures; None outside the table."""
        if not self.cases[0] <= cases <= self.cases[-1]:
            return None
        # The excess risk falls nearly as a power of the count.
        excess = np.exp(np.interp(np.log(cases), np.log(self.cases), np.log(self.risks - 1)))
        return float(f"{1 + excess:.2g}")


def parse_detectable(text: str) -> DetectableRisks:
    table = parse_table(text.encode(), SHIPPED.name, _COLUMNS)
    cases, risks = (np.array(table.numbers(column), dtype=float) for column in _COLUMNS[:2])
    table.check()
    return DetectableRisks(cases, risks)


def detectable_text(rows: Iterable[tuple[int, float, int]], seed: int) -> str:
    lines = [f"{cases},{risk:.2f},{replicates},{seed}" for cases, risk, replicates in rows]
    return "\n".join([",".join(_COLUMNS), *lines, ""])
