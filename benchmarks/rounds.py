"""Import, the annual round and start-up on 40 synthetic registries: `python -m benchmarks.rounds`."""

import argparse
import json
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.measure import MONITOR, measure
from monitor.cli.output import print_table
from monitor.reporting.csv_files import write_rows
from monitor.stats.montecarlo import generator
from monitor.synthetic.cases import COLUMNS, SyntheticRegistry, prevalence_by_code

REGISTRIES = 40
FULL_SIZE = 500_000
LARGEST_SHARE = 0.22
COMMONEST = "ventricular-septal-defect"


def write_network(folder: Path, cases: int, years: range) -> None:
    """One registry has over a fifth of the births. Every eighth has falling births, and is adjusted."""
    yearly_births = cases / (sum(prevalence_by_code().values()) / 10_000) / len(years)
    others = np.geomspace(1, 12, REGISTRIES - 1)
    shares = [LARGEST_SHARE, *((1 - LARGEST_SHARE) * others / others.sum())]
    rows, births = [], []
    for number, share in enumerate(shares):
        change = (0.96 if number % 8 == 7 else 1) ** (np.array(years) - np.mean(years))
        totals = dict(zip(years, (yearly_births * share * change).round().astype(int).tolist(), strict=True))
        registry = SyntheticRegistry(f"R{number:02}", totals, generator(1, number))
        registry.add_background()
        rows += registry.numbered()
        births += [{"centre": registry.name, "year": year, "total": total} for year, total in totals.items()]
    write_rows(folder / "cases.csv", COLUMNS, rows)
    write_rows(folder / "births.csv", [], births)


def benchmark(folder: Path, cases: int, years: range) -> None:
    write_network(folder, cases, years)
    monitor = (*MONITOR, "-C", folder / "home")
    measure(*monitor, "init")
    measure(*monitor, "import", "births", folder / "births.csv")
    importing = (*monitor, "import", "cases", folder / "cases.csv", "--json")
    one = (*monitor, "run", "annual", "--subgroup", COMMONEST, "--registry")
    jobs = {"import": measure(*importing), "import again, unchanged": measure(*importing)}
    measure(*one, "R07")  # Fills the compile cache.
    measure(*one, "R00")
    jobs |= {
        "annual round with its report": measure(*monitor, "run", "annual", "--json"),
        "one subgroup, middling registry": measure(*one, "R20"),
        "one subgroup, largest registry": measure(*one, "R00"),
        "--help": measure(*MONITOR, "--help"),
    }
    document = json.loads(jobs["annual round with its report"].output)
    largest = next(s for s in document["registries"][0]["subgroups"] if s["subgroup"] == COMMONEST)
    pages = {
        path.name: path.stat().st_size / 1000 for path in Path(document["report"]).parent.rglob("*.html")
    }
    print(
        f"\n{json.loads(jobs['import'].output)['added']:,} cases born in {years[0]}-{years[-1]}; "
        f"{document['tests']:,} scans, the largest of {largest['cases']:,} cases. The report has "
        f"{len(pages):,} pages: the first is {pages['index.html']:,.0f} kB, "
        f"the largest {max(pages.values()):,.0f} kB."
    )
    print_table(
        ["Job", "Wall s", "CPU s", "Memory MB"],
        [
            (name, f"{cost.wall:.2f}", f"{cost.cpu:.2f}", f"{cost.megabytes:.0f}")
            for name, cost in jobs.items()
        ],
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--years", type=int, default=10, help="birth years that the cases are spread over")
    parser.add_argument("--keep", type=Path, help="a folder to leave the files and workspaces in")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        for cases in (FULL_SIZE // 10, FULL_SIZE):
            benchmark((options.keep or Path(scratch)) / str(cases), cases, range(2025 - options.years, 2025))


if __name__ == "__main__":
    main()
