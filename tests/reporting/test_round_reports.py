import json
import re
from datetime import date
from itertools import product
from pathlib import Path

import pytest
from hypothesis import example, given, strategies as st

from monitor.results.disclosure import Disclosure
from tests.maps import cases_by_area, mapped, points, squares
from tests.registries import Home, births, outbreak, spaced, steady
from tests.support import EXAMPLES, files_under, read_rows

CLEFTS = ("oro-facial-clefts", "cleft-palate", "cleft-lip-with-or-without-palate")
HOSTILE = '<script>alert("x")</script>\''


def text_of(folder):
    return "\n".join(path.read_text(encoding="utf-8") for path in files_under(folder))


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    home = Home(tmp_path_factory.mktemp("report") / "home")
    for kind in ("cases", "births"):
        home("import", kind, EXAMPLES / "registry" / f"{kind}.csv")
    return Path(home("run", "annual", "--year", 2024)["report"])


def tab_to(page, text):
    for _ in range(10):
        page.keyboard.press("Tab")
        if page.evaluate("document.activeElement.textContent").strip() == text:
            return
    pytest.fail(f"The keyboard did not reach {text}.")


def test_a_reader_gets_from_the_front_page_to_the_cases_by_keyboard(report, page):
    page.goto(report.as_uri())
    assert page.locator("h2").first.inner_text() == "What needs attention"
    assert "31 cases conceived in 6 months in 3 registries" in page.inner_text("main")
    assert "Births fell by 14.4% from 2020" in page.inner_text("main")
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    tab_to(page, "6 more findings of this event in this run")
    page.keyboard.press("Enter")
    assert "16 cases conceived in 13 weeks, where 2.4 were expected" in page.inner_text("main")
    assert "Births-adjusted: not the protocol’s result" in page.inner_text("details[open]")
    tab_to(page, "Gastroschisis, NORTH")
    with page.expect_navigation():
        page.keyboard.press("Enter")
    assert page.locator("figure.timeline").first.locator("circle").count() == 42
    assert page.get_by_role("region", name="Line list").locator("tbody tr").count() == 16


def test_a_registry_page_says_what_was_not_scanned_and_can_be_searched(report, page):
    page.goto(report.as_uri())
    page.get_by_role("link", name="EAST", exact=True).click()
    assert "Cleft lip" in page.get_by_role("region", name="Birth dates to complete").inner_text()
    page.get_by_role("searchbox", name="Every subgroup").fill("glaucoma")
    (row,) = page.get_by_role("region", name="Every subgroup").locator("tbody tr:visible").all_inner_texts()
    assert "2 cases in the period; the scan needs 7" in row


def test_every_page_fits_a_phone_and_every_link_leads_somewhere(report, page):
    page.set_viewport_size({"width": 360, "height": 700})
    for path in report.parent.rglob("*.html"):
        page.goto(path.as_uri())
        assert page.evaluate("document.documentElement.scrollWidth") <= 360, path.name
        for link in page.eval_on_selector_all("a", "links => links.map(a => a.getAttribute('href'))"):
            assert link.startswith("#") or (path.parent / link.partition("#")[0]).is_file(), (path.name, link)


def test_nothing_is_cut_off_on_paper(report, page):
    page.set_viewport_size({"width": 718, "height": 1000})  # A4 less its margins.
    page.emulate_media(media="print")
    for path in report.parent.rglob("*.html"):
        page.goto(path.as_uri())
        assert page.evaluate("document.documentElement.scrollWidth") <= 718, path.name


def test_csv_and_json_stand_beside_it(report):
    clusters = read_rows(report.with_name("clusters.csv"))
    assert {"registry": "NORTH", "subgroup": "gastroschisis", "observed": "16"}.items() <= next(
        c for c in clusters if c["subgroup"] == "gastroschisis"
    ).items()
    assert len(read_rows(report.with_name("subgroups.csv"))) == 3 * 108
    assert json.loads(report.with_name("results.json").read_text(encoding="utf-8"))["report"] == str(report)


def test_users_text_stays_text_and_files_stay_in_output(home, page):
    names = [HOSTILE, "../x", "CON", "con", "=SUM(A1)"]
    cases = [
        row | {"numloc": f"={HOSTILE}{row['numloc']}"}
        for name in names
        for row in steady(centre=name)
        + outbreak(centre=name, sp_malfo1=HOSTILE, drugs1=HOSTILE, residmo=HOSTILE)
    ]
    folder = Path(
        home.filled(cases, [row for name in names for row in births(centre=name)]).annual()["report"]
    ).parent
    assert {path.parent for path in home.folder.rglob("*.html")} == {folder.parent, folder, folder / "pages"}
    assert len({path.name.lower() for path in folder.glob("pages/registry-*")}) == len(names)
    for path in folder.rglob("*.html"):
        assert "<script>alert" not in path.read_text(encoding="utf-8")
    for path in folder.glob("*.csv"):
        assert not any(cell.startswith("=") for row in read_rows(path) for cell in row.values())
    page.goto(next(folder.glob("pages/cluster-script*")).as_uri())
    assert page.inner_text("h1") == f"Gastroschisis, {HOSTILE}"


def test_maps_show_names_on_hover_as_text(home, page):
    mapped(home, cases_by_area([3, 3, 15, 14, 3, 3, 3, 3])).load(
        "areas", [p | {"name": HOSTILE} for p in points()]
    )
    folder = Path(home("run", "spatial", "--subgroup", "gastroschisis")["report"]).parent
    page.goto(next(folder.glob("pages/cluster-*")).as_uri())
    assert f"{HOSTILE}: 15 cases, 5.9 expected" in page.locator("figure.map title").all_text_contents()
    assert page.locator("figure.map").first.locator("path.outline").count() == 1


def test_the_public_report_hides_small_counts_and_rounds_the_rest(home):
    home.filled(steady() + outbreak() + spaced("rare", 2, date(2021, 1, 1), 300, code="Q792"))
    home("run", "annual")
    home("clusters", "record", 1, "--conclusion", "explained", "--note", "the twins of number 12")
    document = home("report", 1, "--public")
    shown = {
        row["subgroup"]: (row["cases"], row["per_10000"]) for row in document["registries"][0]["subgroups"]
    }
    assert (shown["gastroschisis"], shown["abdominal-wall-defects"]) == ((40, 8), (45, 9))
    assert shown["omphalocele"] == shown["eye"] == (None, None)
    folder = Path(document["report"]).parent
    assert {row["cases"] for row in read_rows(folder / "subgroups.csv")} == {"suppressed", "40", "45"}
    assert not re.search(
        r"\d{4}-\d\d-\d\d|\d (Mar|Apr) 2023|number 12", text_of(folder).replace(str(folder), "")
    )


def test_two_small_parts_cannot_be_derived_from_their_total(tmp_path):
    def public(lips, palates):
        home = Home(tmp_path / f"{lips}-{palates}")
        home.configure('[[sub_regions]]\nname = "E"\nregistry = "A"\nareas = ["1"]')
        cases = spaced("a", lips, date(2021, 1, 1), 900, code="Q360", residmo="1")
        home.filled(
            cases + spaced("b", palates, date(2020, 3, 1), 900, code="Q359"), births() + births(centre="E")
        )
        home("run", "annual", *(f"--subgroup={key}" for key in CLEFTS))
        return home("report", 1, "--public")["registries"]

    assert public(4, 4) == public(3, 2)
    assert [registry["registry"] for registry in public(4, 4)] == ["A"]


def test_a_public_map_has_no_points_and_no_small_counts(home, tmp_path):
    mapped(home, cases_by_area([3, 0, 16, 14, 3, 1, 3, 3]))("run", "spatial", "--subgroup", "gastroschisis")
    assert "<svg" not in text_of(Path(home("report", 1, "--public")["report"]).parent)
    home("import", "boundaries", squares(tmp_path / "map.geojson"))
    home("run", "spatial", "--subgroup", "gastroschisis")
    notes = re.findall(
        r"<title>Town \d: (.*?)</title>", text_of(Path(home("report", 2, "--public")["report"]).parent)
    )
    assert sorted(notes) == ["in the cluster"] * 2 + ["outside the cluster"] * 6


@example([4], 4, 5)
@example([12, 12], 4, 5)
@given(st.lists(st.integers(0, 24), min_size=1, max_size=3), st.integers(1, 4), st.sampled_from([5, 8]))
def test_no_small_count_can_be_worked_out_from_a_total(others, small, smallest):
    rule = Disclosure(smallest=smallest)

    def seen(parts):
        shown = [rule.published(part) for part in parts]
        return shown, rule.published(sum(parts), shown)

    rivals = (
        [other, *(max(part + step, 0) for part, step in zip(others, steps, strict=True))]
        for other in set(range(smallest)) - {small}
        for steps in product(range(-4, 5), repeat=len(others))
    )
    assert any(seen(rival) == seen([small, *others]) for rival in rivals)
