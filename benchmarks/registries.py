"""Synthetic registries for the benchmarks of rounds."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from monitor.formats.births_file import AGE_COLUMNS
from monitor.reporting.csv_files import Row, write_rows
from monitor.stats.montecarlo import generator
from monitor.synthetic.cases import AGE_SHARES, COLUMNS, SyntheticRegistry, prevalence_by_code


def write_network(
    folder: Path, cases: int, shares: Sequence[float], years: range, *, areas: int = 0, by_age: bool = False
) -> None:
    """Write cases.csv and births.csv, and areas.csv if there are any. Every eighth has falling births."""
    yearly_births = cases / (sum(prevalence_by_code().values()) / 10_000) / len(years)
    rows, births, points = [], [], []
    for number, share in enumerate(shares):
        change = (0.96 if number % 8 == 7 else 1) ** (np.array(years) - np.mean(years))
        totals = dict(zip(years, (yearly_births * share * change).round().astype(int).tolist(), strict=True))
        ids = [f"A{area:04}" for area in range(areas)]
        registry = SyntheticRegistry(f"R{number:02}", totals, generator(1, number), ids)
        registry.add_background()
        rows += registry.numbered()
        births += [
            {"centre": registry.name, "year": year, "total": total, **(_by_age(total) if by_age else {})}
            for year, total in totals.items()
        ]
        places = zip(ids, generator(2, number).uniform(0, 100, (areas, 2)).tolist(), strict=True)
        points += [{"centre": registry.name, "id": area, "x": x, "y": y} for area, (x, y) in places]
    write_rows(folder / "cases.csv", COLUMNS, rows)
    write_rows(folder / "births.csv", [], births)
    if points:
        write_rows(folder / "areas.csv", [], points)


def _by_age(total: int) -> Row:
    return dict(zip(AGE_COLUMNS, np.floor(total * AGE_SHARES).astype(int).tolist(), strict=True))
