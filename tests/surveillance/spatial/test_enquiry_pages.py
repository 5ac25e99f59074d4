import os
from pathlib import Path

import pytest

from monitor.surveillance.enquiry_pages import enquiry_key, enquiry_page, list_enquiries
from monitor.surveillance.workspace import open_to_read
from tests.maps import cases_by_area, mapped
from tests.pseudo_locale import pseudo_locale, unmarked_on_page
from tests.web.serving import Client

ASK = ("enquiry", "--registry", "A", "--subgroup", "gastroschisis", "--area")
OLD_PAGE = "<title>Cleft near A &amp; B</title><h1>Cleft</h1><p>3 cases</p></main>\n<footer>By 0.2.0</footer>"


@pytest.fixture
def workspace(home):
    mapped(home, cases_by_area([3, 3, 15, 14, 3, 3, 3, 3]))
    return open_to_read(home.folder)


def served(home, key):
    with Client.of(home) as client:
        return client.get(f"/enquiries/{key}")


def test_an_enquiry_is_listed_and_served_from_its_stored_answer(home, workspace):
    first, second = home(*ASK, "Town 2"), home(*ASK, "Town 3")
    home(*ASK, "Town 4", "--html", home.folder / "output/enquiry-my-own.html")
    Path(first["report"]).unlink()
    assert [(each.key, each.title, each.registry) for each in list_enquiries(workspace)] == [
        (enquiry_key(second), "Gastroschisis in Town 3", "A"),
        (enquiry_key(first), "Gastroschisis in Town 2", "A"),
    ]
    assert second["report"].endswith(f"-{enquiry_key(second)}.html")
    page = served(home, enquiry_key(first)).text
    assert "15 cases among" in page
    assert "Made on" in page
    assert "<style>" not in page
    assert served(home, "own").status_code == 404


def test_a_stored_answer_is_worded_for_its_reader(home, workspace):
    document = home(*ASK, "Town 2")
    with pseudo_locale():
        page = enquiry_page(workspace, enquiry_key(document), None)
    assert unmarked_on_page(page, ["Gastroschisis", "Town"]) == []


def test_a_page_with_no_stored_answer_is_listed_and_served(home, workspace):
    home(*ASK, "Town 2")
    old = home.folder / "output/enquiry-a-cleft-0123abcd.html"
    old.write_text(OLD_PAGE, encoding="utf-8")
    os.utime(old, (1e9, 1e9))
    old.with_name("enquiry-damaged.html").write_bytes(b"\xff")
    _, listed = list_enquiries(workspace)
    assert (listed.key, listed.title, listed.registry) == ("0123abcd", "Cleft near A & B", None)
    assert listed.made_at.year == 2001
    assert "<p>3 cases</p>" in served(home, listed.key).text
