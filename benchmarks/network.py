"""A round of 40 registries of usual sizes, and its pages: `python -m benchmarks.network --beside COMMIT`."""

import argparse
import json
import shutil
import tempfile
from pathlib import Path

import numpy as np

from benchmarks import versions
from benchmarks.measure import Measurement
from benchmarks.pages import time_pages
from benchmarks.registries import write_network

CASES, REGISTRIES, YEARS = 204_000, 40, range(2015, 2025)


def benchmark(files: Path, scratch: Path, beside: str | None, repeats: int) -> None:
    timed, home = versions.chosen(beside, scratch), scratch / "home"

    def first_round(version: versions.Version, *options: object) -> Measurement:
        """In a workspace that has had none."""
        shutil.rmtree(home, ignore_errors=True)
        shutil.copytree(scratch / f"imported-{version.name}", home)
        return version.run("-C", home, "run", "annual", *options)

    for version in timed:
        imported = scratch / f"imported-{version.name}"
        version.run("init", imported)
        for kind in ("births", "cases"):
            version.run("-C", imported, "import", kind, files / f"{kind}.csv")
        document = json.loads(first_round(version, "--json").output)  # Fills the compile cache.
        print(f"{version.name}: {len(document['registries'])} registries, {document['tests']:,} scans")
    versions.print_costs(
        {
            "annual round with its report": versions.in_turn(timed, first_round, repeats),
            "the same on one core": versions.in_turn(timed, lambda each: first_round(each, "--jobs", 1), 1),
        }
    )
    first_round(timed[0])
    time_pages(home)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--files", type=Path, help="a folder with a cases.csv and a births.csv to use instead"
    )
    versions.add_options(parser, repeats=3)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        if not options.files:
            sizes = np.geomspace(1, 5, REGISTRIES)
            write_network(scratch, CASES, (sizes / sizes.sum()).tolist(), YEARS, by_age=True)
        benchmark((options.files or scratch).resolve(), scratch, options.beside, options.repeats)


if __name__ == "__main__":
    main()
