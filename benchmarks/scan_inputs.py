"""Synthetic inputs of the benchmark's sizes, for use where the reference data are absent."""

import csv
from pathlib import Path

import numpy as np
from scipy.spatial import Delaunay

from monitor.files import write_text
from monitor.reporting.csv_files import write_csv
from monitor.stats.arrays import Floats, Ints
from monitor.stats.montecarlo import generator

_PARAMETERS = """[Input]
CaseFile=s.cas
PopulationFile=s.pop
CoordinatesFile=s.geo
CoordinatesType=0
PrecisionCaseTimes=2
StartDate=2015/1/1
EndDate=2019/12/31
[Analysis]
AnalysisType={kind}
TimeAggregationUnits=2
TimeAggregationLength=1
[Output]
ResultsFile=out.txt
[Inference]
PValueReportType=1
"""


def _map(areas: int, cases: int) -> tuple[Floats, Floats, Ints]:
    """Points, populations, and the area of each case."""
    rng = generator(areas, cases)
    people = np.ceil(rng.lognormal(7, 1, areas))
    return rng.random((areas, 2)) * 1000, people, rng.choice(areas, cases, p=people / people.sum())


def write_satscan_job(folder: Path, areas: int, cases: int, space_time: bool) -> None:
    points, people, homes = _map(areas, cases)
    months = generator(0).integers(60, size=cases)
    lines = {
        "geo": (f"{area} {x:.4f} {y:.4f}" for area, (x, y) in enumerate(points)),
        "pop": (f"{area} 2017 {size:.0f}" for area, size in enumerate(people)),
        "cas": (f"{area} 1 {2015 + m // 12}/{m % 12 + 1}" for area, m in zip(homes, months, strict=True)),
    }
    for suffix, rows in lines.items():
        write_text(folder / f"s.{suffix}", "\n".join(rows))
    write_text(folder / "run.prm", _PARAMETERS.format(kind=3 if space_time else 1))


def write_area_births(folder: Path) -> None:
    """Share the births of births.csv evenly among the areas of areas.csv."""
    areas, births = (
        list(csv.DictReader((folder / name).read_text(encoding="utf-8-sig").splitlines()))
        for name in ("areas.csv", "births.csv")
    )
    rows = (
        (year["centre"], area["id"], year["year"], int(year["total"]) // len(areas))
        for year in births
        for area in areas
    )
    write_csv(folder / "area-births.csv", ["centre", "area", "year", "births"], rows)


def write_flexible_job(folder: Path, areas: int, cases: int, column: str) -> None:
    points, people, homes = _map(areas, cases)
    rows = zip(range(areas), *points.T, people, np.bincount(homes, minlength=areas), strict=True)
    write_csv(folder / "areas.csv", ["id", "x", "y", "population", column], rows)
    sides = Delaunay(points).simplices[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)
    write_csv(folder / "adjacency.csv", ["id1", "id2"], sides.tolist())
