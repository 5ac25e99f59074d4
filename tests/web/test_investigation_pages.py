"""An investigation's page reads well for each kind of event, and does what its buttons say."""

import io
import re
from datetime import date

import docx
import openpyxl
import pytest

from tests.maps import cases_by_area, mapped
from tests.registries import births, outbreak, spaced, steady
from tests.web.serving import Form, words_of

PAGE = "/investigations/1"


def listed(home):
    return {each["id"]: each for each in home("investigations", "list")["investigations"]}


def test_the_page_has_its_parts_in_order_and_no_statistic_outside_the_fold(client, home):
    home.filled().annual()
    page = client.get(PAGE).text
    assert re.findall("<h2.*?>(.*?)</h2>", page) == [
        "What to check first",
        "The cases",
        "Associated anomalies",
        "Notes and conclusion",
        "The evidence",
    ]
    before, _, evidence = page.partition("<h2>The evidence</h2>")
    assert "The usual number is about" in before.partition("<h2>")[0]
    assert ("0.001" in re.sub("<.*?>", "", before), "0.001" in evidence) == (False, True)
    assert evidence.lstrip().startswith("<details><summary>")


def test_marks_notes_owner_and_name_are_saved_together_and_stay_text(client, home):
    home.filled().annual()
    page = client.get(PAGE)
    marks = {Form(page).mark_of("c001"): "verified", Form(page).mark_of("c002"): "wrong-diagnosis"}
    typed = {"note": "<i>Seen</i>", "for_document": "on", "owner": "<Ward 2>", "name": "<Spring>"}
    page = client.follow(client.send(page, by="a clerk", **typed, **marks))
    for words in ("<Spring>", "Its owner is <Ward 2>", "<i>Seen</i> in the document", "Verified (a clerk,"):
        assert words in words_of(page)
    assert listed(home)["1"]["state"] == "open"
    page = client.follow(client.send(page, owner="", name="", **{Form(page).mark_of("c001"): ""}))
    assert ("Staff have marked 1." in words_of(page), listed(home)["1"]["owner"]) == (True, None)
    assert listed(home)["1"]["name"] == "Gastroschisis, A"
    assert "There is nothing to save" in words_of(client.send(page))

    rows = openpyxl.load_workbook(io.BytesIO(client.get(f"{PAGE}/line-list.xlsx").data)).active.values
    assert [row[1:3] for row in rows if row[2]] == [("numloc", "mark"), ("c002", "Wrong diagnosis")]


def test_the_document_has_only_marked_notes_and_one_that_names_a_case_comes_back(client, home):
    home.filled().annual()
    client.send(client.get(PAGE), note="Between ourselves.")
    refused = client.send(client.get(PAGE), note="Case c003 is doubtful.", for_document="on")
    assert (refused.status_code, Form(refused).fields["note"]) == (400, "Case c003 is doubtful.")
    client.send(refused, note="One case is doubtful.")
    word = docx.Document(io.BytesIO(client.get(f"{PAGE}/document.docx").data))
    for text in (" ".join(each.text for each in word.paragraphs), client.get(f"{PAGE}/document.html").text):
        assert "One case is doubtful." in text
        assert not re.search("Between ourselves|c003", text)


def test_merged_numbers_lead_to_one_page_and_a_split_parts_them_again(client, home):
    others = [row | {"numloc": f"o{row['numloc']}"} for row in outbreak(start=date(2023, 9, 1), code="Q792")]
    home.configure("[signals]\njoint_scan = false")
    home.filled(steady() + outbreak() + others + spaced("t", 30, date(2020, 1, 5), 1540, code="Q792"))
    home.annual("--subgroup", "omphalocele")
    second = client.get("/investigations/2")
    assert "Choose the investigation" in words_of(client.send(client.get(PAGE), action="merge"))
    client.send(client.get(PAGE), action="merge", other="2")
    assert (list(listed(home)), client.get("/investigations/2").location) == (["1"], PAGE)
    late = client.send(second, note="Typed before the merge", conclusion="explained")
    assert (late.status_code, Form(late).address) == (400, PAGE)
    assert "Typed before the merge" in words_of(client.follow(client.send(late)))

    both = {"split-1": "on", "split-2": "on"}
    assert "Nothing would be left" in words_of(client.send(client.get(PAGE), action="split", **both))
    assert client.send(client.get(PAGE), action="split", **{"split-2": "on"}).location == "/investigations/3"
    assert {number: each["cluster_ids"] for number, each in listed(home).items()} == {"1": ["1"], "3": ["2"]}


@pytest.mark.parametrize(
    ("typed", "cases"),
    [
        ({"numlocs": "c001\r\n c002 \r\n\r\n"}, 2),
        ({"subgroup": "gastroschisis", "first_date": "2023-12-06", "last_date": "2023-12-09"}, 2),
    ],
)
def test_one_that_is_opened_by_hand_has_no_p_value(client, home, typed, cases):
    home.filled()
    page = client.follow(client.send(client.get("/investigations/new"), **typed))
    assert (page.request.path, len(listed(home)["1"]["case_ids"]["A"])) == (PAGE, cases)
    assert "so there are no statistics" in words_of(page)
    assert "Is it still there" not in words_of(page)
    assert "Gastroschisis, A Open, tier 1" in words_of(client.get("/investigations"))


def test_a_mistyped_number_opens_nothing_and_keeps_the_list(client, home):
    home.filled()
    refused = client.send(client.get("/investigations/new"), numlocs="c001\nc0002")
    assert ("in place 2 of the list" in words_of(refused), listed(home)) == (True, {})
    assert Form(refused).fields["numlocs"] == "c001\nc0002"


def test_is_it_still_there_answers_and_leads_back(client, home):
    home.filled().annual()
    home("cases", "withdraw", "A", *(f"c{n:03}" for n in range(11)))
    answer = client.follow(client.send(client.get(PAGE), action="rerun"))
    assert "No, it is gone" in words_of(answer)
    for page in (answer, client.follow(client.get("/clusters/1"))):
        assert f'href="{PAGE}#conclusion"' in page.text


def test_withdrawn_cases_are_said_and_erased_ones_are_nowhere(client, home):
    home.filled().annual()
    page = client.get(PAGE)
    home("cases", "withdraw", "A", "c001")
    home("cases", "erase", "A", "c002", "--yes")
    shown = client.get(PAGE)
    assert ("c001 now withdrawn" in words_of(shown), "c002" in shown.text) == (True, False)
    refused = client.send(page, note="Kept", **{Form(page).mark_of("c002"): "duplicate"})
    assert ("an erasure" in words_of(refused), Form(refused).fields["note"]) == (True, "Kept")


def test_one_whose_cases_are_all_erased_can_still_be_closed(client, home):
    home.filled()("investigations", "open", "--registry", "A", "--case", "c001")
    home("cases", "erase", "A", "c001", "--yes")
    page = client.get(PAGE)
    assert "All its cases have been erased" in words_of(page)
    client.send(page, conclusion="data-error")
    assert [each["state"] for each in listed(home).values()] == ["closed"]


def test_the_access_log_has_the_cases_shown_and_no_address_has_one(client, home):
    def actions(numloc):
        return [entry.action for entry in client.server.access_log.of_case("A", numloc)]

    home.filled().annual()
    page = client.get(PAGE)
    client.send(page, **{Form(page).mark_of("c001"): "verified"})
    client.get(f"{PAGE}/line-list.xlsx")
    assert actions("c001") == [
        "downloaded the line list of investigation 1",
        "saved changes to investigation 1",
        "looked at investigation 1",
    ]
    born_since, earlier = "s029", "s000"
    assert (actions(born_since), actions(earlier)) == (["looked at investigation 1"], [])
    assert not re.search(r'(href|action)="[^"]*[cs]0\d\d', page.text)


def test_a_spatial_cluster_has_its_map(client, home):
    mapped(home, cases_by_area([3, 3, 15, 14, 3, 3, 3, 3]))("run", "spatial", "--subgroup", "gastroschisis")
    assert "29 cases in 2 areas of A" in words_of(client.get("/"))
    assert 'class="map' in client.get(PAGE).text.partition("<h2>")[0]


def test_a_drug_signal_has_no_dates_and_names_the_drug(client, home):
    exposed = spaced("v", 14, date(2020, 2, 1), 1400, code="Q059", drugs1="N03AG01")
    others = spaced("o", 300, date(2020, 1, 5), 1540, code="Q549", drugs1="0")
    home.filled(exposed + others, births())("run", "annual")
    assert re.search(
        r"valpro\w+.* 14 cases in A, born in the years up to 2024", words_of(client.get("/")), re.IGNORECASE
    )
    assert re.search(r"v003.{0,200}valpro", words_of(client.get(PAGE)), re.IGNORECASE)
