"""What a reader sees first: small pictures, named leads, plain changes and the list of runs."""

from pathlib import Path

import pytest

from monitor import wording
from tests.maps import cases_by_area, mapped
from tests.old_release import rerun_as_of_release
from tests.registries import outbreak, steady


@pytest.mark.parametrize(
    ("lower", "upper", "words"),
    [(-5.2, -1, "down 1.0% to 5.2%"), (1, 5.2, "up 1.0% to 5.2%"), (-5.2, 1, "down 5.2% to up 1.0%")],
)
def test_an_interval_is_worded_as_its_change_is(lower, upper, words):
    assert wording.change_interval(lower, upper) == words


@pytest.mark.parametrize(
    ("columns", "lead"),
    [
        ({"drugs1": "N03AG01"}, "valproate (N03AG01)"),
        ({"drugs2": "V03AX"}, "drug V03AX"),
        ({"drugs1": "Epilim"}, "Epilim"),
        ({"illbef1": "E10"}, "illness before pregnancy E10 Type 1 diabetes mellitus"),
        ({"type": 4}, "termination"),
    ],
)
def test_the_front_page_names_the_lead(home, columns, lead):
    home.configure("[signals]\njoint_scan = false")  # It would report a drug as a signal of its own.
    cluster = outbreak()
    home.filled(steady() + [row | columns for row in cluster[:8]] + cluster[8:])
    assert f"Look first at: {lead} in 8 of " in Path(home.annual()["report"]).read_text("utf-8")


def test_a_drugs_signal_has_its_other_leads_and_not_the_drug_again(home):
    cluster = outbreak()
    home.filled(steady() + [row | {"drugs1": "N03AG01", "type": 4} for row in cluster[:8]] + cluster[8:])
    home.annual()
    # Only an earlier release's signal of a drug has dates, and so has leads on the front page.
    front = Path(rerun_as_of_release(home, "0.2.0")["report"]).read_text("utf-8")
    assert "Gastroschisis with valproate (N03AG01)" in front
    assert "Look first at: termination in 8 of 8." in front


def test_an_item_has_its_timeline_with_the_cluster_picked_out(home, page):
    page.goto(Path(home.filled().annual()["report"]).as_uri())
    whole, picked = (page.locator(f".card .glance .{part}").bounding_box() for part in ("all", "inside"))
    # The cluster began 1,151 days into the 1,540 that the cases span.
    assert (picked["x"] - whole["x"]) / whole["width"] == pytest.approx(1151 / 1540, abs=0.02)
    assert picked["width"] < whole["width"] / 15


def test_an_item_in_place_has_its_map(home, page):
    mapped(home, cases_by_area([3, 3, 3, 3, 3, 3, 15, 14]))
    page.goto(Path(home("run", "spatial", "--subgroup", "gastroschisis")["report"]).as_uri())
    land, picked = (page.locator(f".glance .{part}").first.bounding_box() for part in ("land", "inside"))
    assert picked["x"] > land["x"] + land["width"] / 2


def test_the_output_folder_lists_every_run_and_leads_to_its_report(home, page):
    home.filled().annual()
    home("rerun", 1)
    home("report", 1, "--public")
    page.goto((home.folder / "output" / "index.html").as_uri())
    newest, oldest = page.locator("tbody tr").all_inner_texts()
    assert "rerun of 1" in newest
    assert "1 cluster or signal, 1 new" in oldest
    assert page.get_by_role("link", name="public version").count() == 1
    page.get_by_role("link", name="Annual round 2024").last.click()
    assert page.url.endswith("annual-2024-run-1/index.html")


def test_an_index_that_staff_made_themselves_is_left_alone(home):
    own = home.filled().folder / "output" / "index.html"
    own.parent.mkdir()
    own.write_text("ours", encoding="utf-8")
    home.annual()
    assert own.read_text("utf-8") == "ours"
