"""A clerk goes from the page of data quality to a case, and mends it."""

import html
import re
from datetime import date

import pytest

from tests.registries import Home, births, spaced
from tests.web.serving import Client, add_accounts, words_of


@pytest.fixture
def home(tmp_path):
    home = Home(tmp_path / "home")
    deaths = spaced("dead", 52, date(2021, 1, 1), 300, type=2, pm="")
    deaths[0]["pm"] = 1
    home.filled(deaths + spaced("other", 2, date(2021, 1, 1), 300, centre="B", pm=""), births())
    add_accounts(home)
    return home


@pytest.fixture
def visitor(home):
    with Client.of(home) as client:
        yield client


def link(response, pattern):
    return html.unescape(re.search(f'href="({pattern}[^"]*)"', response.text)[1])


def test_a_clerk_reaches_a_case_from_an_indicator_and_adds_what_it_lacks(visitor):
    clerk = visitor.another("editor")
    overview = clerk.get("/quality")
    assert "(1 of 52)" in words_of(overview)
    assert "dead0" not in overview.text
    address = link(overview, "/quality/fetal-death-post-mortem")
    listed = clerk.get(address)
    assert "Records 1 to 50 of 51" in words_of(listed)
    assert not re.search(r'href="[^"]*dead0', listed.text)
    assert "dead051" in clerk.get(f"{address}&page=2").text
    assert clerk.get(f"{address}&page=3").status_code == 404

    case = clerk.get(link(listed, r"/cases/\d"))
    assert "dead001" in case.text
    assert "Opened a list of cases" in words_of(case)
    form = clerk.get(link(case, r"/cases/\d+/correct"))
    assert "Post-mortem examination" in words_of(form)
    clerk.send(form, **{"new:pm": "2"})
    assert "(2 of 52)" in words_of(clerk.get("/quality"))
    assert "dead001" not in clerk.get(address).text


def test_a_list_says_why_it_is_empty_and_bad_addresses_are_refused(visitor):
    reader = visitor.another("reader")
    assert "Not recorded" in words_of(reader.get("/quality/fetal-death-post-mortem?registry=B"))
    assert "no record on this list" in words_of(reader.get("/quality/year-unknown?registry=B"))
    assert "There are no cases of these years" in words_of(reader.get("/quality?year=2010"))
    refused = ["/quality/nothing", "/quality?registry=C", "/quality?year=soon"]
    assert [reader.get(address).status_code for address in refused] == [404, 400, 400]
