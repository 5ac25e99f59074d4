"""Import, the annual round and start-up, as cases grow tenfold: `python -m benchmarks.rounds`."""

import argparse
import json
import tempfile
import uuid
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np
from sqlalchemy import make_url

from benchmarks import versions
from benchmarks.measure import Measurement
from benchmarks.registries import write_network

REGISTRIES = 40
SIZES = (50_000, 500_000)
LARGEST_SHARE = 0.22
COMMONEST = "ventricular-septal-defect"


@contextmanager
def _database(server: str | None) -> Iterator[str]:
    """The URL of a new database on a PostgreSQL server; blank for the workspace's own file."""
    if not server:
        yield ""
        return
    import psycopg

    name = f"monitor_bench_{uuid.uuid4().hex}"
    with psycopg.connect(server, autocommit=True) as connection:
        connection.execute(f"CREATE DATABASE {name}")
        try:
            yield make_url(server).set(database=name).render_as_string(hide_password=False)
        finally:
            connection.execute(f"DROP DATABASE {name} WITH (FORCE)")


def benchmark(folder: Path, urls: dict[versions.Version, str], repeats: int) -> None:
    def command(*arguments: object) -> Callable[[versions.Version], Measurement]:
        return lambda each: each.run("-C", folder / each.name, *arguments, MONITOR_DATABASE_URL=urls[each])

    def timed(*arguments: object, repeats: int = 1) -> versions.Costs:
        return versions.in_turn(list(urls), command(*arguments), repeats)

    timed("init")
    timed("import", "births", folder / "births.csv")
    importing = ("import", "cases", folder / "cases.csv", "--json")
    one = ("run", "annual", "--subgroup", COMMONEST, "--registry")
    jobs = {"import": timed(*importing), "import again, unchanged": timed(*importing)}
    timed("run", "annual", "--registry", "R06", "--registry", "R07")  # Fills the compile cache.
    jobs |= {
        "annual round with its report": timed("run", "annual", "--json", repeats=repeats),
        "one subgroup, middling registry": timed(*one, "R20", repeats=repeats),
        "one subgroup, largest registry": timed(*one, "R00", repeats=repeats),
        "--help": timed("--help", repeats=repeats),
    }
    ours = next(iter(urls))
    document = json.loads(jobs["annual round with its report"][ours].output)
    largest = next(s for s in document["registries"][0]["subgroups"] if s["subgroup"] == COMMONEST)
    report = Path(document["report"])
    pages = [path.stat().st_size / 1000 for path in report.parent.rglob("*.html")]
    print(
        f"\n{json.loads(jobs['import'][ours].output)['added']:,} cases; {document['tests']:,} scans, "
        f"the largest of {largest['cases']:,} cases. The report has {len(pages):,} pages: "
        f"the first is {report.stat().st_size / 1000:,.0f} kB, the largest {max(pages):,.0f} kB."
    )
    versions.print_costs(jobs)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--years", type=int, default=10, help="birth years that the cases are spread over")
    parser.add_argument("--cases", type=int, nargs="+", default=SIZES, help="the sizes to try")
    parser.add_argument("--postgres", metavar="URL", help="of an account that may create databases")
    parser.add_argument("--keep", type=Path, help="a folder to leave the files and workspaces in")
    versions.add_options(parser, repeats=1)
    options = parser.parse_args()
    others = np.geomspace(1, 12, REGISTRIES - 1)
    shares = [LARGEST_SHARE, *((1 - LARGEST_SHARE) * others / others.sum())]
    print(f"\nBorn over {options.years} years, on {'PostgreSQL' if options.postgres else 'SQLite'}.")
    with tempfile.TemporaryDirectory() as scratch:
        timed = versions.chosen(options.beside, Path(scratch))
        for cases in options.cases:
            folder = (options.keep or Path(scratch)).resolve() / str(cases)
            write_network(folder, cases, shares, range(2025 - options.years, 2025))
            with ExitStack() as stack:
                urls = {version: stack.enter_context(_database(options.postgres)) for version in timed}
                benchmark(folder, urls, options.repeats)


if __name__ == "__main__":
    main()
