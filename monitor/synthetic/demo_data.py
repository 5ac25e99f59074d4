"""The demo's data are four synthetic registries, with events planted in them."""

import json
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import numpy as np

from monitor.files import write_text
from monitor.formats.births_file import AGE_COLUMNS
from monitor.reporting.csv_files import write_rows
from monitor.stats.montecarlo import generator
from monitor.synthetic.cases import AGE_SHARES, COLUMNS, Row, SyntheticRegistry, birth_year
from monitor.synthetic.island import Island, invent_island, lon_lat

LAST_YEAR = 2024
_YEARS = range(LAST_YEAR - 10, LAST_YEAR + 1)
_SEED = 4
_SMELTER = (-38.0, 14.0)


@dataclass(frozen=True)
class DemoData:
    duplicates: list[str]
    """EAST's second records of one baby."""
    planted_areas: dict[str, list[str]]
    """By subgroup."""


def write_files(folder: Path) -> DemoData:
    """Write the files that a network's registries might send."""
    island = invent_island(generator(_SEED, 0))
    births = {
        "NORTH": {year: 30_400 - 110 * (year - _YEARS[0]) for year in _YEARS},
        "EAST": {year: 21_000 + 150 * (year % 3) for year in _YEARS},
        "SOUTH": {year: round(26_000 * 0.96 ** (year - _YEARS[0])) for year in _YEARS},
        "WEST": {year: 7_000 if year < 2022 else 9_800 for year in _YEARS},
    }
    north, east, south, west = registries = [
        SyntheticRegistry(name, by_year, generator(_SEED, number))
        for number, (name, by_year) in enumerate(births.items(), start=1)
    ]
    north.areas, north.area_shares = island.ids, island.shares
    for registry in registries:
        registry.add_background({"Q620": 1.07, "Q660": 0.95})
    _plant_in_time(north, east, south)
    _plant_associations(north, east)
    planted_areas = _plant_on_map(north, island)
    duplicates = _enter_twice(east)
    rows = [row for registry in registries for row in registry.numbered()]
    _make_untidy(rows, west)
    _write_cases(folder / "cases-to-2023.csv", [row for row in rows if birth_year(row) < LAST_YEAR])
    _write_cases(folder / "cases-2024.csv", [row for row in rows if birth_year(row) == LAST_YEAR])
    totals = [
        {"centre": name, **_births(year, total)} for name in births for year, total in births[name].items()
    ]
    write_rows(folder / "births.csv", [], totals)
    _write_geography(folder, island, north)
    return DemoData([str(row["numloc"]) for row in duplicates], planted_areas)


def _plant_in_time(north: SyntheticRegistry, east: SyntheticRegistry, south: SyntheticRegistry) -> None:
    gastroschisis = north.plant("Q793", 15, date(2023, 7, 3), 88)
    for row in gastroschisis[::2]:
        row["drugs1"] = "V03AX"
    north.add_twin(gastroschisis[1])
    north.plant("Q35", 20, date(2022, 9, 5), 35)
    east.plant("Q390", 26, date(2022, 11, 7), 250)
    hernias = south.plant("Q790", 14, date(2023, 4, 3), 84)
    south.rows.append(dict(hernias[0]))  # Entered twice, and never noticed.


def _plant_associations(north: SyntheticRegistry, east: SyntheticRegistry) -> None:
    """A drug and a pair of anomalies. Both run through all the years, so no scan of time can see them."""
    start, days = date(_YEARS[0] - 1, 4, 1), 365 * len(_YEARS)
    for row in east.plant("Q05", 33, start, days):
        row["drugs1"] = "N03AG01"
    for row in north.plant("Q423", 33, start, days):
        row["malfo2"] = "Q600"


def _plant_on_map(north: SyntheticRegistry, island: Island) -> dict[str, list[str]]:
    places = {
        "spina-bifida": island.nearest(*_SMELTER, 6),
        "craniosynostosis": island.along((-20, -30), (45, -22)),
        "congenital-cataract": island.nearest(45, 20, 4),
    }
    north.plant("Q05", 30, date(2020, 1, 10), 1500, places["spina-bifida"])
    north.plant("Q750", 44, date(2020, 1, 20), 1480, places["craniosynostosis"])
    north.plant("Q120", 13, date(2023, 7, 10), 255, places["congenital-cataract"])
    return {subgroup: [island.ids[area] for area in areas] for subgroup, areas in places.items()}


def _enter_twice(east: SyntheticRegistry) -> list[Row]:
    """A hospital's batch that was keyed in a second time. It replaces that year's other cases."""
    east.rows = [row for row in east.rows if birth_year(row) != 2023 or "Q431" not in row.values()]
    copies = [dict(row) for row in east.plant("Q431", 3, date(2022, 10, 3), 18)]
    east.rows += copies
    return copies


def _make_untidy(rows: list[Row], west: SyntheticRegistry) -> None:
    def recent(centre: str, code: str) -> list[Row]:
        return [
            row
            for row in rows
            if row["centre"] == centre and row.get("malfo1") == code and birth_year(row) >= 2021
        ]

    for row in [row for row in rows if row.get("syndrome") == "Q90"][::5]:
        row["malfo1"] = "Q212"
    for row in recent("NORTH", "Q210")[:40]:
        row["malfo1"] = "q21.0 "
    for row in [row for row in rows if row["drugs1"] == "N03AG01"][::6]:
        row["drugs1"] = "n03ag01"
    for row in recent("EAST", "Q54")[::6]:
        row["gestlength"] = 99
    for row in recent(west.name, "Q210")[:3]:
        row["malfo1"] = "745.4"
    undated = recent("EAST", "Q36")[0]
    undated["birth_date"] = str(undated["birth_date"])[:8] + "xx"
    recent("SOUTH", "Q69")[0]["agemo"] = 3


def _write_cases(path: Path, rows: list[Row]) -> None:
    """With the first row repeated at the end, as a careless export might have it."""
    write_rows(path, COLUMNS, [*rows, rows[0]])


def _births(year: int, total: int) -> Row:
    by_age = np.floor(total * AGE_SHARES).astype(int).tolist()
    still = total // 250
    return {
        "year": year,
        "live": total - still,
        "still": still,
        "total": total,
        **dict(zip(AGE_COLUMNS, by_age, strict=True)),
    }


def _write_geography(folder: Path, island: Island, north: SyntheticRegistry) -> None:
    points = lon_lat(island.centres).tolist()
    areas = [
        {"centre": north.name, "id": area, "name": name, "lon": lon, "lat": lat}
        for area, name, (lon, lat) in zip(island.ids, island.names, points, strict=True)
    ]
    write_rows(folder / "areas.csv", [], areas)
    write_text(folder / "boundaries.geojson", json.dumps(island.geojson()))
    by_area = [
        {"centre": north.name, "id": area, **_births(year, round(total * share))}
        for year, total in north.births.items()
        for area, share in zip(island.ids, island.shares.tolist(), strict=True)
    ]
    write_rows(folder / "area-births.csv", [], by_area)
    lon, lat = lon_lat(np.array(_SMELTER)).tolist()
    write_rows(
        folder / "sources.csv", [], [{"centre": north.name, "name": "Old smelter", "lon": lon, "lat": lat}]
    )
