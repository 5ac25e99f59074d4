"""The monthly warning of one large registry, and of a network: `python -m benchmarks.monthly`."""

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
NETWORK_CASES, REGISTRIES = 100_000, 40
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


def _network_jobs(folder: Path, timed: list[versions.Version], repeats: int) -> dict[str, versions.Costs]:
    """Each case is registered on its birthday. The alarm is two further cases in every registry."""
    write_network(folder, NETWORK_CASES, [1 / REGISTRIES] * REGISTRIES, YEARS)
    with (folder / "cases.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = [row | {"registered": row["birth_date"]} for row in csv.DictReader(file)]
    last_cases = {row["centre"]: place for place, row in enumerate(rows)}
    changed = {"syndrome": "", "malfo1": "Q02", "malfo2": ""}
    outbreak = [rows[last - back] | changed for last in last_cases.values() for back in (0, 10)]

    def warn(version: versions.Version) -> Measurement:
        return version.run("-C", folder / version.name, "run", "monthly", "--as-of", AS_OF, "--json")

    for version in timed:
        version.run("init", folder / version.name)
    jobs = {}
    for month, cases in (("a quiet month", rows), ("an alarm", outbreak)):
        write_rows(folder / "sent.csv", [], cases)
        for version in timed:
            version.run("-C", folder / version.name, "import", "cases", folder / "sent.csv")
        kinds = {signal["kind"] for signal in json.loads(warn(timed[0]).output)["signals"]}
        if ("network" in kinds) != (month == "an alarm"):
            raise SystemExit(f"The network's job of {month} was not what it should be: {kinds}")
        jobs[f"monthly warning, {REGISTRIES} registries, {month}"] = versions.in_turn(timed, warn, repeats)
    return jobs


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    versions.add_options(parser, repeats=3)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        timed, jobs = versions.chosen(options.beside, Path(scratch)), {}
        for areas in MAPS:
            jobs |= _jobs(Path(scratch) / str(areas), areas, timed, options.repeats)
        jobs |= _network_jobs(Path(scratch) / "network", timed, options.repeats)
    print(f"\nIn five years, the one registry has about {CASES:,} cases, and the network {NETWORK_CASES:,}.")
    versions.print_costs(jobs)


if __name__ == "__main__":
    main()
