import html
import re

import pytest

from monitor.registry.records import Births
from monitor.store import versions
from monitor.store.models import Import
from monitor.surveillance.workspace import open_to_read
from tests.formats.births_tables import shapes
from tests.formats.births_tables.test_shapes import OFFICES, counted_from_the_file, stored, totals
from tests.web.serving import Client, Inspector, add_accounts, serving, words_of
from tests.web.test_imports import confirm


def send(client, page, changes, **fields):
    """Send the form as the page has it, with changes such as {2020: {"total": "9000"}}."""
    inputs = re.findall(r'<input[^>]* name="(.+?)"[^>]*value="(.*?)"', page.text)
    form = {name: html.unescape(value) for name, value in inputs}
    form["shown"] = [value for name, value in inputs if name == "shown"]
    years = [form[f"year-{place}"] for place in range(len(form["shown"]))]
    for year, counts in changes.items():
        place = years.index(str(year) if str(year) in years else "")
        years[place] = str(year)
        form |= {f"{name}-{place}": text for name, text in {"year": year, **counts}.items()}
    return client.follow(client.post("/births", **form | fields))


def confirmation(page):
    return re.search(r'name="confirmed" value="(.+?)"', page.text)[1]


def given(home, **counts):
    home.load("births", [{"centre": "North", "year": 2020, **counts}])


def test_a_new_registry_types_its_years_as_one_version(home):
    add_accounts(home)
    with Client.of(home) as anonymous:
        editor = anonymous.another("editor")
        typed = {2020: {"total": "9,000"}, 1999: {"live": "8000", "still": "40"}}
        assert "The births are saved" in words_of(
            send(editor, editor.get("/births"), typed, registry="North")
        )
        assert stored(home) == {2020: Births(2020, 9000), 1999: Births(1999, 8040, 8000, 40)}
        with open_to_read(home.folder).database.reading() as session:
            assert (versions.data_version(session), session.get_one(Import, 1).made_by) == (1, "editor")
        page = anonymous.another("reader").get("/births")
        assert ("1999 8,040 8,000 40" in words_of(page), "total-0" in page.text) == (True, False)


def test_a_large_change_waits_for_its_own_confirmation(client, home):
    given(home, total=25_249)
    asked = send(client, client.get("/births"), {2020: {"total": "2524"}})
    assert "2020 large change 25,249 2,524" in words_of(asked)
    other = send(client, asked, {2020: {"total": "252"}}, confirmed=confirmation(asked))
    assert totals(home) == {2020: 25_249}
    send(client, other, {}, confirmed=confirmation(other))
    assert totals(home) == {2020: 252}


@pytest.mark.parametrize(("total", "is_saved"), [("4500", True), ("4499", False)])
def test_a_new_year_far_from_the_nearest_waits_too(client, home, total, is_saved):
    given(home, total=9000)
    page = send(client, client.get("/births"), {2021: {"total": total}})
    assert (2021 in totals(home), "but 2020 has 9,000" in words_of(page)) == (is_saved, not is_saved)


@pytest.mark.parametrize(
    ("typed", "said"),
    [
        ({2021: {"total": "9o00"}}, "2021: Write each number of births with digits only"),
        ({2021: {"total": "-5"}}, "digits only"),
        (
            {2021: {"total": "9000", "live": "8000", "still": "40"}},
            "not the live births plus the stillbirths",
        ),
        ({2021: {"total": "30", "still": "40"}}, "more stillbirths than births"),
        ({2999: {"total": "9000"}}, "2999: Write a year from 1900 to now"),
        ({2020: {"total": ""}}, "cannot be left blank"),
    ],
)
def test_a_slip_saves_nothing_and_keeps_what_was_typed(client, home, typed, said):
    given(home, total=9000)
    page = send(client, client.get("/births"), typed | {2019: {"total": "8765"}})
    assert (page.status_code, totals(home)) == (400, {2020: 9000})
    assert (said in words_of(page), 'value="8765"' in page.text) == (True, True)


@pytest.mark.parametrize(
    ("typed", "expected"),
    [
        ({"total": "9140"}, (9140, 9100, 40)),
        ({"live": "9100"}, (9140, 9100, 40)),
        ({"still": "45"}, (9045, 9000, 45)),
        ({"still": ""}, (9000, 9000, None)),
    ],
)
def test_what_was_not_retyped_follows(client, home, typed, expected):
    given(home, live=9000, still=40)
    send(client, client.get("/births"), {2020: typed})
    assert stored(home) == {2020: Births(2020, *expected)}


def test_months_and_ages_keep_their_shares(client, home):
    confirm(client, client.upload("births", {"wonder.txt": shapes.wonder()}, registry="North"))
    before = stored(home)
    send(client, client.get("/births"), {2020: {"total": "8500"}})
    after = stored(home)
    assert (sum(after[2020].by_month), sum(after[2020].by_age), after[2021]) == (8500, 8500, before[2021])
    assert after[2020].by_age[2] == pytest.approx(before[2020].by_age[2] * 8500 / before[2020].total, abs=1)


def test_an_old_page_does_not_take_back_a_later_import(client, home):
    given(home, total=9000)
    page = client.get("/births")
    given(home, total=9050)
    send(client, page, {2021: {"total": "9100"}})
    assert totals(home) == {2020: 9050, 2021: 9100}


@pytest.mark.parametrize("office", OFFICES)
def test_the_offices_own_tables_import_in_the_browser(client, home, office):
    path, counts = counted_from_the_file(office)
    confirm(client, client.upload("births", {path.name: path.read_bytes()}, registry="North"))
    assert totals(home) == counts


@pytest.mark.parametrize(
    "shape", [shapes.destatis, shapes.insee, shapes.eurostat, shapes.sdmx, shapes.sections]
)
def test_a_published_table_goes_straight_to_the_check(client, home, shape):
    confirm(client, client.upload("births", {"table.csv": shape()}, registry="North"))
    assert totals(home) == {year: shapes.live(year) for year in shapes.YEARS}


def test_the_check_of_an_import_shows_old_beside_new(client, home):
    given(home, total=57_427)
    review = client.upload("births", {"part.csv": "centre,year,total\nNorth,2020,3469\n"})
    assert "North 2020 large change 57,427 3,469" in words_of(review)


def test_the_pages_in_a_real_browser(home, browser, tmp_path):
    home.load("births", [{"centre": name, "year": 2020, "total": 25_249} for name in ("North", "South")])
    table = tmp_path / "table.csv"
    table.write_text(shapes.destatis(), encoding="utf-8")
    clerk = Inspector(browser)
    with serving(home) as (address, _server):
        clerk.page.goto(address)
        clerk.follow("Import")
        clerk.follow("type them in")
        clerk.at("Births of North")
        clerk.page.get_by_label("2020: Total").fill("2524")
        clerk.press("Save the births")
        clerk.page.get_by_text("Nothing is saved yet").wait_for()
        assert "from 25,249 to 2,524" in clerk.at("Births of North")
        clerk.press("Confirm and save")
        clerk.follow("import it")
        clerk.page.set_input_files("input[type=file]", table)
        clerk.page.get_by_label("Registry", exact=True).fill("North")
        clerk.page.locator("main button").first.click()
        assert "from 2,524 to 8,630" in clerk.at("Check and confirm")
    clerk.context.close()
