"""What compiling adds to the first run after installing: `python -m benchmarks.first_run --beside COMMIT`."""

import argparse
import tempfile
from functools import partial
from pathlib import Path

from benchmarks import versions
from benchmarks.measure import Measurement
from benchmarks.registries import write_network

CASES, YEARS = 11_000, range(2015, 2025)


def benchmark(scratch: Path, beside: str | None, repeats: int) -> None:
    timed = versions.chosen(beside, scratch)
    write_network(scratch, CASES, [1], YEARS)
    for version in timed:
        version.run("init", scratch / version.name)
        for kind in ("births", "cases"):
            version.run("-C", scratch / version.name, "import", kind, scratch / f"{kind}.csv")
    caches: dict[versions.Version, str] = {}

    def run(version: versions.Version, job: str, is_first: bool) -> Measurement:
        if is_first:
            caches[version] = tempfile.mkdtemp(dir=scratch)
        annual, demo = (
            ("-C", scratch / version.name, "run", "annual"),
            ("demo", tempfile.mkdtemp(dir=scratch)),
        )
        return version.run(*(demo if job == "demo" else annual), NUMBA_CACHE_DIR=caches[version])

    versions.print_costs(
        {
            f"{job}, {when}": versions.in_turn(
                timed, partial(run, job=job, is_first=when == "first run"), repeats
            )
            for job in ("annual round of one registry", "demo")
            for when in ("first run", "again")
        }
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    versions.add_options(parser, repeats=1)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        benchmark(Path(scratch), options.beside, options.repeats)


if __name__ == "__main__":
    main()
