"""A use of every released command that fills its document. Each starts in a folder of its own."""

import io
import os
import shutil
from contextlib import chdir, nullcontext
from pathlib import Path
from unittest.mock import patch

from tests.release.releases import (
    ANNUAL,
    DEFAULTS,
    SCHEDULED_ANNUAL,
    SCHEDULED_MONTHLY,
    SPATIAL,
    STOPPED,
    since,
)
from tests.release.shapes import shape_of, shape_of_file
from tests.release.workspace import local_mail
from tests.support import run_json

_FEW = "--replicates 99"
_DRAWN = "--boundaries in/boundaries.geojson --html out/page.html --geojson out/map.geojson"
_SIMULATED = "--replicates 100 --html out/page.html"
_RAISED = f"in/counts.csv --cases 40 --raised 01001 --risk 3 {_SIMULATED}"
_ENQUIRY = "-C old enquiry --registry NORTH --subgroup gastroschisis --html out/page.html"
_NEW = ["init new", "-C new import cases in/plain-cases.csv", "-C new import births in/births.csv"]
_STUDIES = ["false-positives", "power", "population-growth", "longest-cluster", "same-day", "square", "sir"]

# The folder has the inputs in in/, and the release's workspace in old/. The last command of each is judged.
_SINCE_0_1 = [
    "demo shown",
    "init new",
    "-C old check --html out/page.html",
    "-C old import cases in/cases.csv",
    "-C old import births in/births.csv --replace",
    "-C old import areas in/areas.csv --dry-run",
    "-C old import boundaries in/boundaries.geojson --registry NORTH --id-field id",
    "-C old import area-births in/area-births.csv",
    "-C old import sources in/sources.csv --registry NORTH",
    "-C old import conclusions in/conclusions.csv",
    "-C old import inbox",
    "-C old run annual",
    "-C old run spatial --registry NORTH --subgroup gastroschisis",
    f"-C old rerun {ANNUAL} --current-data --set annual.overlap=0.8 --set annual.deciding_test=calibrated",
    f"-C old report {ANNUAL}",
    f"-C old report {ANNUAL} --public",
    f"-C old report {SPATIAL}",
    f"-C old report {SPATIAL} --public",
    "-C old runs list",
    f"-C old runs show {DEFAULTS}",
    f"-C old runs show {STOPPED}",
    f"-C old runs diff {ANNUAL} {SCHEDULED_ANNUAL}",
    f"-C old runs diff {DEFAULTS} {ANNUAL}",
    "-C old clusters list",
    "-C old clusters show 1",
    "-C old clusters record 1 --conclusion concern --note Checking --by staff",
    f"{_ENQUIRY} --area 01001 --area 01002",
    f"{_ENQUIRY} --source Landfill",
    f"{_ENQUIRY} --place -24.9,49.05 --rings 5,15",
    "-C old schedule status",
    "-C old schedule test-mail",
    [*_NEW, "-C new schedule tick"],
    "-C old cases show NORTH 0001",
    "-C old cases withdraw NORTH 0001 0002 --reason Mistaken",
    "-C old cases erase NORTH twice",
    [f"-C old report {ANNUAL}", "-C old cases erase NORTH twice --yes"],
    "-C old export cases out/cases.csv",
    "-C old db upgrade",
    "-C old db backup out/backup.db",
    ["-C old db backup backup.db", "-C old db restore backup.db"],
    "scan temporal in/dates.csv --start 2020-01-01 --end 2024-12-31 --html out/page.html",
    f"scan circular in/counts.csv {_FEW} {_DRAWN}",
    f"scan circular in/districts.csv {_FEW} --elliptic --p-value gumbel --max-areas 4 --max-distance 3",
    f"scan flexible in/counts.csv --max-areas 4 --restricted 0.3 {_FEW} {_DRAWN}",
    f"scan besag-newell in/counts.csv --k 12 {_FEW} {_DRAWN}",
    f"scan turnbull in/counts.csv --population-radius 2000 {_FEW} {_DRAWN}",
    f"scan gam in/counts.csv --radius 8 {_DRAWN}",
    f"scan whittemore in/counts.csv {_FEW} {_DRAWN}",
    f"scan focused in/counts.csv --sources in/sources.csv --score linear --reach 20 {_FEW} {_DRAWN}",
    f"satscan in/spatial.prm --out out {_FEW} --html out/page.html --geojson out/map.geojson",
    f"satscan in/prospective.prm --out out {_FEW}",
    f"satscan in/generic.prm --out out {_FEW}",
    f"rates sir in/counts.csv {_DRAWN}",
    "rates sir in/counts.csv --strata in/strata.csv --by age --smoothing marshall",
    f"rates standardise in/strata.csv --by age --areas in/counts.csv {_DRAWN}",
    "rates trend in/years.csv --by region --adjust age --html out/page.html",
    f"simulate temporal --cases 10 --risk 3 {_SIMULATED}",
    "simulate detectable --cases 7 --out out/detectable.csv",
    f"simulate circular {_RAISED}",
    f"simulate flexible {_RAISED} --adjacency in/adjacency.csv --max-areas 4",
    f"simulate turnbull {_RAISED} --population-radius 2000",
    f"simulate sir {_RAISED}",
    *(f"simulate study {name} --replicates 100" for name in _STUDIES),
    "simulate study scotland --areas in/districts.csv --adjacency in/adjacency.csv --replicates 100",
    "lookup show 20",
    "lookup build --cases 7 --replicates 1000 --out out/lambda.csv",
]
_SINCE_0_2 = [
    "-C old import cases in/clinic.csv --layout clinic",
    "-C old layout draft in/clinic.csv --out out/draft.toml",
    "-C old layout list",
    "-C old run monthly --as-of 2025-04-02",
    f"-C old rerun {SCHEDULED_MONTHLY}",
    f"-C old report {SCHEDULED_MONTHLY} --public",
    "-C old prevalence --by year --out out/prevalence.csv --html out/page.html",
    "-C old prevalence --registry NORTH --from 2020 --to 2024 --by outcome --suppress --out out/table.xlsx",
    "-C old users add nurse --role reader",
    "-C old users list",
    "-C old users remove director",
    f"treescan in/codes.prm --out out {_FEW}",
    *(f"simulate study {name} --replicates 1" for name in ("signals", "monthly")),
]


def _by_last_line(commands):
    return {lines[-1]: lines for lines in ([c] if isinstance(c, str) else c for c in commands)}


_ADDED = {"0.1": _by_last_line(_SINCE_0_1), "0.2": _by_last_line(_SINCE_0_2)}
SCENARIOS = {name: lines for added in _ADDED.values() for name, lines in added.items()}


def names_in(release):
    return [name for first, added in _ADDED.items() if release in since(first) for name in added]


def uses_the_workspace(name):
    return name.startswith("-C old ")


def play(name, inputs, workspace, folder):
    """The shape of what the scenario prints, and of each file that it writes."""
    shutil.copytree(inputs, folder / "in")
    if uses_the_workspace(name):
        shutil.copytree(workspace, folder / "old")
    (folder / "out").mkdir()
    if "inbox" in name:
        _fill_inbox(inputs, folder / "old" / "inbox")
    with chdir(folder), local_mail(folder / "old") if "mail" in name else nullcontext():
        for line in SCENARIOS[name]:
            with patch("sys.stdin", io.StringIO("a typed password\n")):
                document = run_json(*line.split())
    shapes = {"JSON": shape_of(document)}
    for path in sorted((folder / "out").iterdir()):
        shapes[f"out/{path.name}"] = shape_of_file(path)
    if name.startswith(("-C old run ", "-C old rerun ", "-C old report ")):
        for path in sorted(Path(document["report"]).parent.iterdir()):
            if path.suffix in (".csv", ".json", ".geojson") or path.name == "index.html":
                shapes[f"report/{path.name}"] = shape_of_file(path)
    return shapes


def _fill_inbox(inputs, inbox):
    """One file to import and one to refuse. Both are old, or the inbox would wait for them to settle."""
    inbox.mkdir(exist_ok=True)
    for source, name in (("births.csv", "births.csv"), ("dates.csv", "cases.csv")):
        os.utime(shutil.copyfile(inputs / source, inbox / name), (1e9, 1e9))
