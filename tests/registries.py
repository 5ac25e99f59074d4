"""Small synthetic registries whose right answers can be seen by eye."""

import json
import subprocess
import sys
import tempfile
from datetime import date, timedelta
from functools import cache
from pathlib import Path

import monitor
from tests.support import ROOT, refusal, run, run_json, write_table

YEARS = range(2020, 2025)


def case(numloc, conceived, code="Q793", weeks=40, **columns):
    born = conceived + timedelta(weeks=40 if weeks == 99 else weeks)
    fixed = {
        "centre": "A",
        "numloc": numloc,
        "birth_date": born,
        "type": 1,
        "gestlength": weeks,
        "malfo1": code,
    }
    return fixed | columns


def spaced(prefix, count, start, days, **columns):
    """Cases conceived at even steps."""
    step = days / max(count - 1, 1)
    return [case(f"{prefix}{n:03}", start + timedelta(round(n * step)), **columns) for n in range(count)]


def steady(count=30, **columns):
    return spaced("s", count, date(2020, 1, 5), 1540, **columns)


def outbreak(count=12, start=date(2023, 3, 1), **columns):
    return spaced("c", count, start, 33, **columns)


def births(totals=(10_000,) * 5, centre="A", years=YEARS):
    return [
        {"centre": centre, "year": year, "total": total} for year, total in zip(years, totals, strict=True)
    ]


@cache
def _empty_database():
    with tempfile.TemporaryDirectory() as folder:
        return Path(monitor.init(folder)["database"]).read_bytes()


class Home:
    """A workspace, used through the command line."""

    def __init__(self, folder, url=None):
        self.folder, self.url = Path(folder), url
        self.folder.mkdir(parents=True, exist_ok=True)
        self.configure("")
        self._files = 0
        database = self.folder / "monitor.db"
        if not url and not database.exists():
            database.touch(mode=0o600)
            database.write_bytes(_empty_database())

    @classmethod
    def existing(cls, folder):
        """A workspace that something else made, with its settings as they are."""
        settings = (folder / "monitor.toml").read_bytes()
        home = cls(folder)
        (folder / "monitor.toml").write_bytes(settings)
        return home

    def configure(self, text):
        database = f'\n[database]\nurl = "{self.url}"\n' if self.url else ""
        (self.folder / "monitor.toml").write_text(text + database, encoding="utf-8")

    def __call__(self, *arguments):
        return run_json("-C", self.folder, *arguments)

    def run(self, *arguments):
        return run("-C", self.folder, *arguments)

    def in_own_process(self, *arguments):
        """As a call, but in a real process of its own."""
        command = [sys.executable, "-m", "monitor", "-C", self.folder, *map(str, arguments), "--json"]
        return json.loads(subprocess.run(command, cwd=ROOT, capture_output=True, check=True).stdout)

    def refusal(self, *arguments):
        return refusal("-C", self.folder, *arguments)

    def file(self, rows):
        self._files += 1
        return write_table(self.folder.parent / f"{self.folder.name}-table-{self._files}.csv", rows)

    def load(self, kind, rows, *options):
        return self("import", kind, self.file(rows), *options)

    def filled(self, cases=None, counts=None):
        self.load("cases", steady() + outbreak() if cases is None else cases)
        self.load("births", counts or births())
        return self

    def annual(self, *options, subgroup="gastroschisis"):
        return self("run", "annual", "--subgroup", subgroup, *options)

    def scanned(self, *options, subgroup="gastroschisis"):
        """The first registry's result for one subgroup."""
        return self.annual(*options, subgroup=subgroup)["registries"][0]["subgroups"][0]

    def cluster_page(self, document):
        (path,) = Path(document["report"]).parent.glob("pages/cluster-*.html")
        return path.read_text(encoding="utf-8")
