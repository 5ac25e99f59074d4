"""A registry's real records, with free text for every exposure, from the first import to a new machine."""

import random

from tests.registries import Home
from tests.support import files_under, read_rows, reference, run_json, write_table
from tests.web.serving import Client, every_page

EXPOSURES = (
    "drugs1",
    "drugs2",
    "illbef1",
    "illdur1",
    "illdur2",
    "occupmo",
    "assconcept",
    "consang",
    "sibanom",
)
TEXTS = (
    "diabetes",
    "1",
    "no",
    "E10.9 Diabetes",
    "E10 O24",
    "febre; dor: 1 of 2 (50%)",
    "<b>zika?</b>",
    "=A1",
)
ONLY_ITS_OWN = "told only of this child"


def reports(folder):
    for run in 1, 2, 3:
        run_json("-C", folder, "report", run)
    drawn = files_under(folder / "output")
    own_path = str(folder).replace("\\", "\\\\")
    return {
        path.relative_to(folder): path.read_text("utf-8").replace(own_path, "")
        for path in drawn
        if path.name != "conclusions.csv"
    }


def test_acre_with_free_text_is_scanned_shown_erased_from_and_made_again(tmp_path):
    acre, home, pick = reference("real/acre"), Home(tmp_path / "acre"), random.Random(1).choice
    home("import", "cases", acre / "cases.csv", "--layout", "sinasc", "--registry", "AC")
    for kind in ("births", "areas", "area-births"):
        home("import", kind, acre / f"{kind}.csv")
    home("export", "cases", tmp_path / "cases.csv")
    rows = [row | {column: pick(TEXTS) for column in EXPOSURES} for row in read_rows(tmp_path / "cases.csv")]
    child = [row for row in rows if row["birth_date"].startswith("2015-12") and "Q02" in row["malfo1"]][1]
    child["illdur1"] = ONLY_ITS_OWN
    export = write_table(tmp_path / "with-text.csv", rows)
    assert home("import", "cases", export)["updated"] == 1277

    annual = home("run", "annual", "--year", 2015)
    spatial = home("run", "spatial", "--year", 2016)
    monthly = home("run", "monthly", "--as-of", "2016-01-01")
    assert annual["needing_attention"][0]["subgroup"] == monthly["signals"][0]["subgroups"][0]
    assert (spatial["tests"] > 0, [run["error"] for run in (annual, spatial, monthly)]) == (True, [None] * 3)
    with Client.of(home) as client:
        pages = every_page(client)
    assert {"/runs/1/index.html", "/runs/2/index.html", "/runs/3/pages/signal-1.html"} <= pages.keys()
    assert sum(ONLY_ITS_OWN in page for page in pages.values()) >= 3
    assert not any("<b>zika?" in page for address, page in pages.items() if not address.endswith(".csv"))

    erased = home("cases", "erase", "AC", child["numloc"], "--yes")
    assert (erased["runs"], erased["pending"], erased["not_erased"]) == (["1", "2", "3"], [], [])
    assert home("import", "cases", export)["account"]["erased_cases"] == 1
    assert [path for path in files_under(home.folder) if ONLY_ITS_OWN.encode() in path.read_bytes()] == []

    home("db", "backup", tmp_path / "acre.zip")
    run_json("-C", tmp_path / "new", "db", "restore", tmp_path / "acre.zip")
    assert reports(tmp_path / "new") == reports(home.folder)
