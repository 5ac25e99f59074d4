"""Every kind of page that a plain-file command writes is wholly in its reader's language."""

import pytest

from tests.pseudo_locale import pseudo_locale, unmarked_on_page
from tests.release.inputs import DISTRICTS, write_inputs
from tests.support import run_json

DATA = [*DISTRICTS, "Área", "Landfill", "East", "West", "dates.csv", "spatial.prm", "prospective.prm"]
FEW = "--replicates 19"
RAISED = "counts.csv --cases 40 --raised 01001 --risk 2 --risk 3 --replicates 100"
COMMANDS = [
    "scan temporal dates.csv --start 2020-01-01 --end 2024-12-31",
    "scan temporal dates.csv --start 2020-01-01 --end 2020-01-31",
    f"scan circular counts.csv {FEW} --boundaries boundaries.geojson",
    f"scan circular districts.csv {FEW} --elliptic --min-cases 500",
    f"scan flexible counts.csv {FEW} --adjacency adjacency.csv --max-areas 4",
    f"scan besag-newell counts.csv {FEW} --k 12",
    f"scan turnbull counts.csv {FEW} --population-radius 2000",
    "scan gam counts.csv --radius 8",
    f"scan whittemore districts.csv {FEW}",
    f"scan focused counts.csv {FEW} --sources sources.csv",
    f"scan focused districts.csv {FEW} --source 1,1 --source 90,90 --score inverse-distance",
    f"satscan spatial.prm {FEW}",
    f"satscan prospective.prm {FEW}",
    "rates sir counts.csv",
    "rates standardise strata.csv --by age --areas counts.csv",
    "rates trend years.csv --cases n --by region --adjust age",
    "simulate temporal --cases 10 --cases 12 --risk 2 --risk 3 --replicates 100",
    "simulate detectable --cases 7",
    f"simulate circular {RAISED}",
    f"simulate sir {RAISED}",
    "simulate study longest-cluster",
    "simulate study signals --replicates 1",
    "simulate study sir --replicates 100",
    "simulate study scotland --areas districts.csv --adjacency adjacency.csv --replicates 100",
]


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plain") / "inputs"
    write_inputs(folder)
    # A trend's title names its column, and a column called "cases" would hide that word left unmarked.
    years = folder / "years.csv"
    years.write_text(years.read_text("utf-8").replace("cases", "n"), "utf-8")
    return folder


@pytest.mark.parametrize("command", COMMANDS)
def test_a_page_has_no_unmarked_text(command, inputs, tmp_path, monkeypatch):
    monkeypatch.chdir(inputs)
    with pseudo_locale():
        document = run_json(*command.split(), "--html", tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text("utf-8")
    assert '<html lang="el">' in page
    # What formats/satscan says of SaTScan's own figures is in English alone.
    quirks = [warning for warning in document["warnings"] if warning.startswith("SaTScan's")]
    assert unmarked_on_page(page, DATA + quirks) == []
