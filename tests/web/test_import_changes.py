"""The check of an import shows old values beside new ones, and the access log knows."""

from monitor.store.access_log import AccessLog
from tests.pseudo_locale import pseudo_locale, unmarked_on_page
from tests.surveillance.data.second_imports import babies, baby
from tests.web.serving import words_of


def check(client, home, rows):
    return client.upload("cases", {"1.csv": home.file(rows).read_bytes()})


def times_shown(home, numloc):
    return len(AccessLog(home.folder).of_case("N", numloc))


def test_fifty_cases_are_shown_and_logged_but_none_that_is_erased_meanwhile(client, home):
    home.load("cases", babies(52))
    rows = [
        baby(1, weight="901"),
        *babies(51, weight="900")[1:],
        baby(52, weight="952", residmo="<b>", sex=3),
    ]
    page = check(client, home, rows)
    assert "Weight, in grams 52 0" in words_of(page)
    assert "shows 50 of the 52 cases" in words_of(page)
    assert "Sex male indeterminate Weight, in grams 3020 952" in words_of(page)
    assert "&lt;b&gt;" in page.text
    assert [times_shown(home, numloc) for numloc in ("1", "52", "51")] == [1, 1, 0]
    assert "2510 901" in words_of(page)
    home("cases", "erase", "N", "1", "--yes")
    assert "2510" not in words_of(client.get(page.request.path))


def test_the_changes_and_their_warnings_can_be_translated(client, home):
    home.load("cases", babies(14))
    home.load("cases", babies(12, agemo=44))
    home("cases", "withdraw", "N", "13")
    home("cases", "set", "N", "14", "sex=3")
    rows = [baby(1), *babies(13, weight="")[1:], baby(14, sex=2), *babies(3, centre="S")]
    page = check(client, home, rows)
    expected = ("older version", "large change", "is emptied", "already stored", "1 case is in conflict")
    assert [words for words in expected if words not in words_of(page)] == []
    names = {"1.csv", "eurocat", *baby(1)}
    with pseudo_locale():
        assert unmarked_on_page(client.get(page.request.path).text, names) == []
