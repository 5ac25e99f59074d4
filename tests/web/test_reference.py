"""These tests import a reference in the browser, match its names, and remove it."""

import io

from monitor.surveillance.workspace import locate
from tests.pseudo_locale import pseudo_locale, unmarked_on_page
from tests.web.serving import Client, add_accounts, words_of

FILE = """Years,Registry,Anomaly,Population,Total N
2020,North,Spina bifida,10000,4
,,Hydrocephalus,,3
,,<b>Other</b>,,<5
,South,Spina bifida,20000,7
"""


def upload(client, text=FILE, **fields):
    return client.follow(client.post("/reference", file=(io.BytesIO(text.encode()), "europe.csv"), **fields))


def match(client, theirs, shown, ours):
    return client.follow(client.post("/reference/matches", theirs=theirs, shown=shown, ours=ours))


def test_an_editor_imports_matches_chooses_and_removes(home):
    with Client.of(home) as client:
        assert "No reference has been imported" in words_of(client.get("/reference"))
        page = upload(client)
        assert "“europe”. It has counts of 1 subgroup, for 2020." in words_of(page)
        assert "2 names in the reference match no subgroup" in words_of(page)
        assert "<b>Other" not in page.text

        names = ["Hydrocephalus", "<b>Other</b>"]
        match(client, names, ["", ""], ["hydrocephaly", ""])
        # This page was drawn before that match was saved.
        page = match(client, names, ["", ""], ["", "none"])
        assert "2 subgroups" in words_of(page)
        assert "no subgroup," not in words_of(page)

        assert "Tick at least one" in words_of(client.post("/reference/choices", name="Europe"))
        page = client.follow(client.post("/reference/choices", name="Europe", registry="North"))
        assert "uses the rows of North, and not those of South" in words_of(page)

        page = upload(client, FILE.replace(",3", ",three"))
        assert page.status_code == 400
        assert "europe.csv, row 3, column Total N" in words_of(page)
        assert home("reference", "show")["name"] == "Europe"

        assert "No reference has been imported" in words_of(client.follow(client.post("/reference/remove")))
        assert "“Again”. It has counts of 2 subgroups" in words_of(upload(client, title="Again"))


def test_a_reader_sees_the_matches_and_no_button_and_all_can_be_translated(home):
    add_accounts(home)
    with Client.of(home) as stranger:
        editor, reader = stranger.another("editor"), stranger.another("reader")
        upload(editor, FILE + ",,Eye,,\n")
        page = reader.get("/reference")
        assert "Hydrocephalus Not matched yet" in words_of(page)
        assert "<button" not in page.text.partition("<main")[2]
        subgroups = [each.name for each in locate(home.folder).classifier().subgroups.values()]
        data = {*subgroups, "North", "South", "Hydrocephalus", "<b>Other</b>", "europe.csv", "europe"}
        with pseudo_locale():
            for visitor in (editor, reader):
                assert not unmarked_on_page(
                    visitor.get("/reference").text, {*data, "monitor", "editor", "reader"}
                )
