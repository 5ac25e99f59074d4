"""Staff list, correct, add and restore cases in the browser, and look after the history of the data."""

import getpass
import html
import re

import pytest

from tests.pseudo_locale import pseudo_locale, unmarked_on_page
from tests.registries import births, outbreak, steady
from tests.stored_data import baby, current_cases
from tests.support import files_under
from tests.web.serving import Client, Inspector, add_accounts, serving, words_of


def listed(client, **wanted):
    response = client.post("/cases/list", **wanted)
    return numbers_on(client.get(response.location))


def numbers_on(response):
    return re.findall(r'<th scope="row"><a href="/cases/\d+">(.+?)</a>', response.text)


def address_of(client, numloc, registry="A"):
    return client.post("/cases", registry=registry, numloc=numloc).location


def fields_of(response):
    """What a browser would send from the page's last form, if nothing were typed."""
    form = response.text.rpartition("<form")[2]
    inputs = re.findall(r'<input [^>]*name="(.+?)"[^>]* value="([^"]*)"', form)
    selects = re.findall(
        r'<select [^>]*name="(.+?)"(?:(?!</select>).)*?value="([^"]*)" selected', form, re.DOTALL
    )
    return {name: html.unescape(value) for name, value in inputs + selects}


@pytest.fixture
def varied(home):
    rows = [
        baby("spina", "2020-05-01", "Q05.9", type=1),
        baby("both", "2021-05-01", "Q000", malfo2="Q059", type=4),
        baby("gut", "2022-05-01", type=1, sex=1),
        baby("twice", "2022-05-02", type=1, sex=1),
        baby("there", "2023-05-01", "Q909", centre="B", type=2),
    ]
    home.load("cases", rows)
    home("cases", "withdraw", "A", "twice", "--reason", "Entered twice")
    home("cases", "set", "A", "gut", "sex=2")
    home("cases", "set", "A", "spina", "weight=3100")
    home.load("cases", [rows[2] | {"sex": 3}])
    return home


def test_each_filter_chooses_its_cases(varied, client):
    for wanted, expected in [
        ({}, ["there", "gut", "both", "spina"]),
        ({"registry": "B"}, ["there"]),
        ({"first_year": 2021, "last_year": 2022}, ["gut", "both"]),
        ({"outcome": 4}, ["both"]),
        ({"code": "q05."}, ["both", "spina"]),
        ({"code": "Q058"}, []),
        ({"subgroup": "spina-bifida"}, ["spina"]),
        ({"subgroup": "neural-tube-defects", "outcome": 4}, ["both"]),
        ({"state": "withdrawn"}, ["twice"]),
        ({"state": "corrected"}, ["gut", "spina"]),
        ({"state": "conflict"}, ["gut"]),
    ]:
        assert listed(client, **wanted) == expected, wanted
    assert "Q05" not in client.post("/cases/list", code="Q05").location
    assert client.post("/cases/list", code="Smith").status_code == 400


def test_the_list_is_paged_and_only_the_cases_shown_are_recorded(any_home):
    any_home.filled(steady(51))
    with Client.of(any_home) as client:
        log = client.server.access_log
        first = client.get("/cases/list?subgroup=gastroschisis")
        assert "Cases 1 to 50 of 51" in words_of(first)
        assert (len(log.of_case("A", "s001")), len(log.of_case("A", "s000"))) == (1, 0)
        second = client.get(html.unescape(re.search(r'href="([^"]+)">Next page', first.text)[1]))
        assert (numbers_on(second), "Next page" in second.text) == (["s000"], False)
        assert [entry.action for entry in log.of_case("A", "s000")] == ["opened a list of cases"]
        any_home("cases", "set", "A", "s000", "malfo1=Q059")
        assert client.get("/cases/list?subgroup=gastroschisis&page=2").status_code == 404
        assert listed(client, state="corrected") == ["s000"]


@pytest.mark.parametrize(("counted", "total"), [(59, "at least 60"), (60, "70")])
def test_a_large_subgroup_is_counted_only_so_far(home, client, monkeypatch, counted, total):
    home.load("cases", steady(70))
    monkeypatch.setattr("monitor.store.versions._VALUES_IN_A_QUERY", 10)
    monkeypatch.setattr("monitor.store.case_list._MOST_COUNTED", counted)
    assert f"Cases 1 to 50 of {total}," in words_of(client.get("/cases/list?subgroup=gastroschisis"))
    assert "Cases 51 to 70 of 70," in words_of(client.get("/cases/list?subgroup=gastroschisis&page=2"))


def test_a_correction_keeps_what_was_typed_until_it_is_right(home, client):
    home.load("cases", [baby("1", sex=1, ward="two\nlines")])
    address = f"{address_of(client, '1')}/correct"
    typed = {"new:birth_date": "2021-13-14", "new:sex": "2", "new:malfo2": "q05.9", "new:ward": "twolines"}
    refused = client.post(address, **fields_of(client.get(address)) | typed)
    assert (refused.status_code, refused.text.count("aria-invalid")) == (400, 1)
    assert fields_of(refused).items() >= (typed | {"new:ward": "two\nlines"}).items()
    saved = client.follow(client.post(address, **fields_of(refused) | {"new:birth_date": "2021-03-14"}))
    assert "The correction is saved." in words_of(saved)
    assert home("cases", "show", "A", "1")["corrections"] == {"sex": "2", "malfo2": "Q059"}
    unchanged = client.follow(client.post(address, **fields_of(client.get(address))))
    assert "nothing was saved" in words_of(unchanged)


def test_a_colleague_s_change_is_shown_and_not_overwritten(home):
    home.load("cases", [baby("1", sex=1)])
    add_accounts(home)
    with Client.of(home) as anonymous:
        editor = anonymous.another("editor")
        address = f"{address_of(editor, '1')}/correct"
        opened = fields_of(editor.get(address))
        home("cases", "set", "A", "1", "sex=2")
        refused = editor.post(address, **opened | {"new:weight": "3100"})
        assert "When you opened it Now Sex male female" in words_of(refused)
        assert home("cases", "show", "A", "1")["corrections"] == {"sex": "2"}
        saved = editor.follow(editor.post(address, **fields_of(refused)))
        assert home("cases", "show", "A", "1")["corrections"] == {"sex": "2", "weight": "3100"}
        assert "editor A case was corrected 3" in words_of(saved)


def test_a_case_is_added_but_never_over_another(home, client):
    home.load("cases", [baby("1")])
    typed = fields_of(client.get("/cases/new")) | {
        "registry": "A",
        "new:birth_date": "2022-02-02",
        "new:malfo1": "Q059",
    }
    refused = client.post("/cases/new", **typed | {"numloc": "1"})
    assert "A case already has this number" in words_of(refused)
    added = client.follow(client.post("/cases/new", **fields_of(refused) | {"numloc": "2"}))
    assert "Case 2 added by staff" in words_of(added)
    assert {key[1]: row["malfo1"] for key, row in current_cases(home).items()} == {"1": "Q793", "2": "Q059"}


@pytest.mark.parametrize(("keep", "sex"), [("ours", "2"), ("senders", "3")])
def test_a_conflict_is_shown_and_settled(varied, client, keep, sex):
    assert "1 case is in conflict" in words_of(client.get("/cases"))
    shown = client.get("/cases/conflicts")
    assert "Ours The sender’s Sex female indeterminate" in words_of(shown)
    settled = client.post(f"{address_of(client, 'gut')}/settle", **fields_of(shown) | {"keep": keep})
    assert "No case is in conflict" in words_of(client.follow(settled))
    assert current_cases(varied)["A", "gut"]["sex"] == sex


def test_an_undone_case_is_not_shown_as_withdrawn_and_a_renamed_one_keeps_its_history(home, client):
    home.filled().annual()
    address = address_of(client, "c003")
    client.get(address)
    home("data", "rename-registry", "A", "B")
    shown = words_of(client.get(address))
    assert all(
        text in shown for text in ("A case of B", "1 version", "A became B", "It is in investigation 1")
    )
    assert shown.count("Opened a case") == 2
    assert '<option value="A"' not in client.get("/cases").text
    home("data", "undo", 3)
    home("data", "undo", 1)
    assert "has taken this record out" in words_of(client.get(address))
    assert "now withdrawn" not in client.follow(client.get("/clusters/1")).text
    assert listed(client, state="withdrawn") == []


def test_erasure_reaches_the_access_log_under_a_former_name(home, client):
    home.load("cases", [baby("PT-1"), baby("PT-2")])
    client.get(address_of(client, "PT-1"))
    home("data", "rename-registry", "A", "B")
    client.get("/cases/list")
    home("cases", "erase", "B", "PT-1", "--yes")
    assert not any(b"PT-1" in path.read_bytes() for path in files_under(home.folder))


@pytest.mark.parametrize("address", ["/data/1/undo", "/data/rename?old=A&new=B"])
def test_what_was_confirmed_is_refused_if_the_data_have_changed_since(home, client, address):
    home.load("cases", [baby("1")])
    shown = fields_of(client.get(address))
    home.load("births", births())
    assert "The data have changed" in words_of(client.post(address.partition("?")[0], **shown))
    assert len(home("data", "history")["versions"]) == 2


def test_the_pages_of_slips_have_no_unmarked_text(home, client):
    home.load("cases", [baby(number, sex=1, k9="7") for number in "123"])
    home("cases", "set", "A", "1", "sex=2")
    home("cases", "withdraw", "A", "2")
    home.load("cases", [baby(number, sex=3) for number in "12"])
    home.load("cases", [baby("1", centre="B", sex=1), baby("3", "2019-01-01", "Q059", centre="C")])
    addresses = ["/cases/conflicts", "/data", "/data/1/undo", "/data/2/undo", "/data/columns"]
    addresses += [f"/data/rename?old={old}&new=A" for old in "ABC"]
    with pseudo_locale():
        pages = [client.get(address) for address in addresses]
        pages += [client.post("/data/columns", column="k9", confirm=confirm) for confirm in ("", "on")]
        pages.append(client.post("/cases/new", registry="A", numloc="4", **{"new:birth_date": "3"}))
    data = [getpass.getuser(), *(each["source"] for each in home("data", "history")["versions"])]
    assert [page.status_code for page in pages] == [200] * 10 + [400]
    assert [text for page in pages for text in unmarked_on_page(page.text, data)] == []


def test_the_commands_correct_restore_and_settle(varied):
    assert "gut" in varied.run("cases", "conflicts").out
    assert "in conflict" in varied.run("cases", "show", "A", "gut").out
    assert "sender's values" in varied.run("cases", "settle", "A", "gut", "--keep", "senders").out
    assert varied.run("cases", "restore", "A", "twice").out == "Restored.\n"
    assert varied.run("cases", "set", "A", "twice", "sex=", "occupmo=a=b").out == "Corrected occupmo, sex.\n"
    for given in (["sex"], ["sex=1", "sex=2"]):
        assert "Give each field once" in varied.refusal("cases", "set", "A", "gut", *given)
    now = current_cases(varied)
    assert (now["A", "gut"]["sex"], now["A", "twice"]["sex"], now["A", "twice"]["occupmo"]) == (
        "3",
        "",
        "a=b",
    )


def test_a_clerk_mends_a_month_s_slips_in_a_real_browser(varied, browser):
    varied.load("cases", [row | {"centre": "AC", "Surname": "Featherstonehaugh"} for row in outbreak(3)])
    with serving(varied) as (address, _server):
        clerk = Inspector(browser)
        page = clerk.page
        page.goto(address)
        clerk.follow("Cases")
        clerk.at("Find a case")
        page.get_by_label("State").select_option("Withdrawn")
        clerk.press("List the cases")
        clerk.at("List of cases")
        clerk.follow("twice")
        assert "Entered twice" in clerk.at("A case of A")
        clerk.press("Restore this case")
        clerk.follow("Correct this case")
        page.get_by_label("Sex").select_option("female")
        page.get_by_label("Gestation").fill("400")
        clerk.press("Save the correction")
        page.get_by_role("alert").wait_for()
        assert "Write completed weeks" in clerk.at("Correct a case")
        page.get_by_label("Gestation").fill("40")
        clerk.press("Save the correction")
        assert "Corrections by staff" in clerk.at("A case of A")
        clerk.follow("Cases")
        clerk.follow("1 case is in conflict")
        clerk.at("Conflicts")
        clerk.press("Keep ours")
        page.get_by_role("status").wait_for()
        clerk.follow("History")
        clerk.follow("Rename or merge a registry")
        page.get_by_label("Registry").select_option("AC")
        page.get_by_label("New name").fill("A")
        clerk.press("Show what would happen")
        page.get_by_text("AC would be merged into A").wait_for()
        clerk.at("Rename or merge")
        clerk.press("Merge the registries")
        clerk.at("History of the data")
        clerk.follow("Undo version 1")
        assert "3 items stay as they are" in clerk.at("Undo version 1")
        clerk.press("Undo this version")
        clerk.follow("Remove a column")
        clerk.press("Show what would happen")
        clerk.at("Remove the column surname")
        page.get_by_label("I understand").check()
        clerk.press("Remove the column for good")
        page.get_by_text("The column is removed").wait_for()
    assert not any(b"Featherstonehaugh" in path.read_bytes() for path in files_under(varied.folder))
    assert {numloc for _, numloc in current_cases(varied)} == {
        "spina",
        "gut",
        "twice",
        "c000",
        "c001",
        "c002",
    }
