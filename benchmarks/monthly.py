"""The monthly warning of one large registry, by the size of its map: `python -m benchmarks.monthly`."""

import argparse
import csv
import json
import tempfile
from pathlib import Path

from benchmarks import versions
from benchmarks.measure import Measurement
from benchmarks.registries import write_network
from monitor.reporting.csv_files import write_rows

CASES, YEARS, AS_OF = 5500, range(2020, 2025), "2025-01-01"
MAPS = (40, 300)
_PLANTED = 15


def _outbreak(folder: Path) -> Path:
    """An alarm needs every replicate, where a quiet month is settled by the first few."""
    with (folder / "cases.csv").open(encoding="utf-8-sig", newline="") as file:
        latest = list(csv.DictReader(file))[-10 * _PLANTED :: 10]
    changed = {"syndrome": "", "malfo1": "Q02", "malfo2": "", "residmo": "A0000"}
    write_rows(folder / "outbreak.csv", [], [row | changed for row in latest])
    return folder / "outbreak.csv"


def _jobs(folder: Path, areas: int, timed: list[versions.Version], repeats: int) -> dict[str, versions.Costs]:
    write_network(folder, CASES, [1], YEARS, areas=areas)

    def warn(version: versions.Version) -> Measurement:
        return version.run("-C", folder / version.name, "run", "monthly", "--as-of", AS_OF, "--json")

    for version in timed:
        version.run("init", folder / version.name)
        version.run("-C", folder / version.name, "import", "areas", folder / "areas.csv")
    jobs = {}
    for month, cases in (("a quiet month", folder / "cases.csv"), ("an alarm", _outbreak(folder))):
        for version in timed:
            version.run("-C", folder / version.name, "import", "cases", cases)
            document = json.loads(warn(version).output)  # Fills the compile cache.
            found = document["registries"][0]["areas_searched"], bool(document["signals"])
            if found != (areas, month == "an alarm"):
                raise SystemExit(f"The job of {areas} areas and {month} was not what it should be: {found}")
        jobs[f"monthly warning, {areas} areas, {month}"] = versions.in_turn(timed, warn, repeats)
    return jobs


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    versions.add_options(parser, repeats=3)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        timed, jobs = versions.chosen(options.beside, Path(scratch)), {}
        for areas in MAPS:
            jobs |= _jobs(Path(scratch) / str(areas), areas, timed, options.repeats)
    print(f"\nOne registry of about {CASES:,} cases in five years.")
    versions.print_costs(jobs)


if __name__ == "__main__":
    main()
