"""A clerk checks the code lists in the browser."""

import html
import io
import re

from monitor.formats.code_lists import shipped_classifier
from monitor.web.jobs import UPLOADS_FOLDER
from tests.flagged import flagged_cases, having
from tests.pseudo_locale import pseudo_locale, unmarked_on_page
from tests.web.serving import Form, words_of


def send(client, path, **fields):
    return client.post("/codes", file=(io.BytesIO(path.read_bytes()), "flags.csv"), **fields)


def test_a_column_is_matched_a_code_is_named_and_the_list_is_downloaded(client, home):
    path = home.file(flagged_cases(**{"<b>al49": having("Q793", "Q7950")}))
    assert "subgroups (monitor, version " in words_of(client.get("/codes"))
    first = send(client, path)
    assert "Nothing was compared" in words_of(first)
    assert "<b>al49" not in first.text
    suggested = {name: Form(first).fields[name] for name in ("column", "subgroup")}
    assert suggested == {"column": "<b>al49", "subgroup": "gastroschisis"}

    second = send(client, path, **suggested)
    assert "Only your software 3 Q7950 Your software counts Q7950 in Gastroschisis" in words_of(second)
    assert not list((home.folder / UPLOADS_FOLDER).glob("*"))
    assert home("data", "history")["versions"] == []
    assert "Compared the code lists with a file" in words_of(client.get("/access"))

    held = html.unescape(re.search(r'name="list" value="([^"]*)"', second.text)[1])
    (home.folder / "own.csv").write_bytes(client.post("/codes/list", list=held).data)
    home.configure('[codes]\nsubgroups = "own.csv"\n')
    third = words_of(send(client, path, **suggested))
    assert "No difference was found" in third
    assert "Code lists: subgroups (A, version " in third


def test_a_refusal_names_the_users_own_file_and_a_layout_is_never_a_path(client, home):
    rows = flagged_cases(gastroschisis=having("Q793"))
    assert send(client, home.file(rows), layout="../monitor.toml").status_code == 400
    rows[0]["gastroschisis"] = "perhaps"
    refused = send(client, home.file(rows))
    assert (refused.status_code, UPLOADS_FOLDER in refused.text) == (400, False)
    assert "flags.csv, row 2, column gastroschisis" in words_of(refused)


def test_the_pages_can_be_translated(client, home):
    columns = {"gastroschisis": having("Q793", "Q798", "Q894"), "asd": having("Q211"), "al89": having("Q90")}
    rows = flagged_cases(**columns)
    names = [subgroup.name for subgroup in shipped_classifier().subgroups.values()]
    data = {*columns, *names, "eurocat", "sinasc", "UTC", *(row["numloc"] for row in rows)}
    with pseudo_locale():
        pages = [client.get("/codes").text, send(client, home.file(rows)).text]
    assert [text for page in pages for text in unmarked_on_page(page, data)] == []
