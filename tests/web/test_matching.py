"""What a clerk can say of a file in the browser. All rows are synthetic."""

import html
import re

import pytest

from tests.formats.test_layout_guesses import INPUTS
from tests.formats.test_layouts import BASICS, ROW, exported
from tests.pseudo_locale import pseudo_locale, unmarked_on_page
from tests.support import files_under
from tests.web.serving import words_of
from tests.web.test_imports import add_layout, confirm, form_of, matched


def send(client, page, action, **changes):
    """Send a form as a browser would, with what it shows and these changes. None takes a tick off."""
    forms = re.findall(r'<form[^>]* action="([^"]*)"(.*?)</form>', page.text, re.DOTALL)
    address, form = [(address, form) for address, form in forms if address.endswith(action)][-1]
    fields = {name: html.unescape(value) for name, value in form_of(page).items() if f'name="{name}"' in form}
    for tag in re.findall(r"<input[^>]*>", form):
        if "checkbox" not in tag or " checked" in tag:
            name, value = (re.search(f' {part}="([^"]*)"', tag)[1] for part in ("name", "value"))
            fields[name] = html.unescape(value)
    fields |= dict(re.findall(r'<textarea[^>]* name="(.+?)"[^>]*>(.*?)</textarea>', form, re.DOTALL))
    fields = {name: value for name, value in (fields | changes).items() if value is not None}
    return client.follow(client.post(address, **fields))


def upload(client, kind, path, **fields):
    return client.upload(kind, {(INPUTS / path).name: (INPUTS / path).read_bytes()}, **fields)


def stored_anywhere(home, text):
    return any(text.encode() in path.read_bytes() for path in files_under(home.folder))


def test_a_column_is_stored_only_if_asked_for_with_or_without_a_matching(client, home):
    ours = "centre,numloc,birth_date,malfo1,Surname,Ward\nA,1,2020-01-05,Q793,Zzyzx,W7\n"
    review = client.upload("cases", {"a.csv": ours})
    confirm(client, review)
    assert list(exported(home)[0]) == ["centre", "numloc", "birth_date", "malfo1"]
    review = client.upload("cases", {"a.csv": ours.replace("A,1", "A,2")})
    columns = client.get(f"{review.request.path}/columns")
    assert "It seems to hold people’s names" in words_of(columns)
    confirm(client, send(client, columns, "columns", **{"column-5": "kept"}))
    confirm(client, client.upload("cases", {"a.csv": ours.replace("A,1", "A,3")}))
    assert [case["Ward"] for case in exported(home)] == ["", "W7", "W7"]
    assert not stored_anywhere(home, "Zzyzx")


def test_the_guessers_doubts_are_shown_and_a_doubtful_column_is_not_preselected(client):
    rows = "1,1968-05-02,2011-03-14,2011-04-01,Q793\n2,1991-11-30,2021-06-02,2021-07-01,Q793\n"
    columns = client.upload("cases", {"a.csv": "id,A,B,C,ICD\n" + rows})
    assert [form_of(columns)[f"column-{place}"] for place in range(4)] == ["numloc", "datemo", "", ""]
    assert all(doubt in words_of(columns) for doubt in ("may be the mother’s", "There are dates in C too"))


def test_bands_of_age_are_doubted_and_can_be_given_their_ages(client, home):
    columns = upload(client, "cases", "age-in-bands/cases.csv")
    assert (form_of(columns)["column-4"], "too small to be ages" in words_of(columns)) == ("", True)
    values = send(client, columns, "columns", **{"column-4": "agemo"})
    confirm(client, send(client, values, "values", **{f"agemo-{n}": 17 + 5 * n for n in range(6)}))
    assert [case["agemo"] for case in exported(home) if case["numloc"] in "156"] == ["22", "42", "17"]


def test_all_causes_are_narrowed_unless_the_clerk_says_otherwise(client):
    columns = upload(client, "cases", "all-causes/cases.csv")
    assert "Cases: 3 new" in words_of(send(client, columns, "columns"))
    assert "Cases: 39 new" in words_of(send(client, columns, "columns", case_column=""))
    assert "has no values" in words_of(send(client, columns, "columns", case_test="begins_with"))
    second = {"case_column_1": "malfo1", "case_test_1": "begins_with", "case_values_1": "P0; P2"}
    assert "Cases: 30 new" in words_of(send(client, columns, "columns", **second))


def test_a_year_for_every_row_is_asked_about_again_with_the_next_file(client, home):
    columns = upload(client, "cases", "year-not-in-file/2012.csv", registry="N")
    confirm(client, send(client, columns, "columns", constant_type="2"))
    columns = client.upload("cases", {"2013.csv": "no,day,month,dx\n3,1,2,Q000\n"}, registry="N")
    assert "Choose one of them" in words_of(send(client, columns, "columns", birth_month="5"))
    confirm(client, send(client, columns, "columns"))
    assert [(case["birth_date"], case["type"]) for case in exported(home)] == [
        (day, "2") for day in ("2012-03-07", "2012-06-14", "2013-02-01")
    ]


def test_the_rows_of_a_fixed_width_file_are_counted_as_births(client):
    refused = upload(client, "births", "fixed-width/births.txt", registry="N")
    assert "Line 2 of the positions" in words_of(send(client, refused, "options", positions="a 1-2\nb 9-3"))
    columns = send(client, refused, "options", positions="y 9-12\nm 13-14\n")
    review = send(client, columns, "columns", **matched("birth_date:year", "birth_date:month"))
    rows = len((INPUTS / "fixed-width" / "births.txt").read_text().splitlines())
    assert f"2021: {rows}" in words_of(confirm(client, review))
    again = upload(client, "births", "fixed-width/births.txt", registry="N")
    assert "1 unchanged" in words_of(send(client, again, "columns"))


def test_ticks_in_a_fixed_width_file_are_given_their_code(client, home):
    refused = upload(client, "cases", "fixed-width/births.txt", registry="N")
    columns = send(client, refused, "options", positions="year 9-12\nmonth 13-14\nid 19-23\ngastro 56")
    values = send(client, columns, "columns", case_column="gastro", case_values="Y", **{"column-3": "malfo"})
    assert "a code such as Q793" in words_of(send(client, values, "values", **{"malfo1-1": "yes"}))
    confirm(client, send(client, values, "values", **{"malfo1-1": "Q793"}))
    assert exported(home)[0] == {
        "centre": "N",
        "numloc": "11114",
        "birth_date": "2021-04-xx",
        "malfo1": "Q793",
    }


@pytest.mark.parametrize(
    ("kind", "file", "said", "result"),
    [
        ("cases", "sinasc-labelled/dn.csv", None, "Cases: 2 new"),
        ("cases", "short-headers/cases.csv", {}, "Cases: 2 new"),
        ("cases", "headers-differ-in-case/cases.parquet", matched(""), "Cases: 2 new"),
        ("cases", "merged-cells/cases.xlsx", {"gather_rows": "on"}, "Cases: 2 new"),
        ("births", "births-drafted-as-cases/b.csv", None, "2022: 4,426"),
        ("births", "across-with-layout/births.csv", matched("centre"), "Births: 4 new"),
        (
            "births",
            "births-replaced/fetal-deaths.csv",
            {"column-1": "birth_date", "constant_type": "2"},
            "2021: 40",
        ),
    ],
)
def test_untidy_files_need_no_layout_file(client, kind, file, said, result):
    page = upload(client, kind, file, registry="N")
    if said is not None:
        columns = client.get(page.request.path.removesuffix("/columns") + "/columns")
        page = send(client, columns, "columns", **said)
    assert result in words_of(page)


def test_joined_and_cut_areas_a_time_zone_and_a_character_set(client, home):
    text = "id,dob,dx,P,T,Płeć\n1,2020-06-30T23:30:00Z,Q793,12,0401,x\n".encode("cp1250")
    columns = client.upload("cases", {"a.csv": text}, registry="A")
    choices = {"area_length": "5", "time_zone": "Europe/Warsaw", "column-3": "residmo", "column-4": "residmo"}
    review = send(client, columns, "columns", **choices, **{"column-5": ""})
    columns = send(client, review, "options", encoding="cp1250")
    assert "Płeć" in words_of(columns)
    confirm(client, send(client, columns, "columns", **{"column-5": ""}))
    assert [(case["birth_date"], case["residmo"]) for case in exported(home)] == [("2020-07-01", "12040")]


@pytest.mark.parametrize(
    ("given", "file", "likeness", "result"),
    [
        ("cases", "births-replaced/live.csv", "a table of numbers of births", "Births: 1 new"),
        ("births", "id-reused/live.csv", "a file of cases", "Cases: 4 new"),
    ],
)
def test_a_file_of_the_other_kind_can_be_imported_as_that(client, given, file, likeness, result):
    columns = upload(client, given, file)
    assert f"live.csv looks like {likeness}" in words_of(columns)
    assert result in words_of(send(client, columns, "options"))


def test_replacing_is_offered_only_for_rows_that_are_other_babies(client, home):
    first = upload(client, "cases", "id-reused/live.csv")
    confirm(client, first)
    refused = upload(client, "cases", "id-reused/still.csv")
    assert ["These rows are right" in page.text for page in (first, refused)] == [False, True]
    review = send(client, refused, "options", replace="on")
    assert ("Old and new values" in review.text, "lead card calm" in review.text) == (True, False)
    rematched = send(client, client.get(f"{review.request.path}/columns"), "columns")
    review = send(client, send(client, rematched, "values"), "options", replace="on")
    assert "0 new , 3 changed" in words_of(confirm(client, review))


def test_a_layout_of_an_earlier_release_stores_less_in_the_browser_and_changes_no_case(client, home):
    add_layout(home, "old", BASICS)
    rows = [ROW | {"Surname": "Zzyzx"}]
    home.load("cases", rows, "--layout", "old")
    file = home.file([*rows, ROW | {"Nr": "8", "Surname": "Qux"}])
    done = words_of(confirm(client, client.upload("cases", {"a.csv": file.read_bytes()})))
    assert "1 new , 0 changed and 1 unchanged" in done
    assert [case["Surname"] for case in exported(home)] == ["Zzyzx", ""]


REFUSED = (
    "Nr,Y,M,D,Diag\n1,2020,1,5,Q793\n2,2020,1,6,Herzfehler Zzyzx\n3,2O20,1,7,Q793\n4,2020,13,8,Q793\n"
    + "".join(f"{number},2020,2,{number},Qux\n" for number in range(5, 11))
)
KEYS = matched("numloc", "birth_date:year", "birth_date:month", "birth_date:day", "malfo")


def refusal(client):
    return send(client, client.upload("cases", {"a.csv": REFUSED}, registry="A"), "columns", **KEYS)


def test_refused_cells_are_retyped_kept_as_text_or_left_out_and_no_value_is_saved_in_the_layout(client, home):
    first = refusal(client)
    second = send(
        client, first, "corrections", **{"cell-1-0": "2020", "leave-out-2": "on", "cell-3-0": "Q059"}
    )
    assert "1 fault must be mended" in words_of(second)
    assert "nothing was corrected" in words_of(send(client, first, "corrections", **{"leave-out-0": "on"}))
    done = words_of(confirm(client, send(client, second, "corrections", **{"as-text-0": "on"})))
    assert all(words in done for words in ("row 4: column Y was corrected", "row 5: passed over"))
    cases = {case["numloc"]: case for case in exported(home)}
    assert (cases["2"]["sp_malfo1"], cases["3"]["birth_date"]) == ("Herzfehler Zzyzx", "2020-01-07")
    assert ("4" in cases, [case["malfo1"] for case in cases.values()].count("Q059")) == (False, 6)
    saved = (home.folder / "layouts" / "a-cases.toml").read_text("utf-8")
    assert ("unreadable" in saved, re.findall("Zzyzx|Q059|2020|corrections", saved)) == (True, [])


def test_corrections_can_be_undone_and_serve_births_too(client):
    refused = client.upload("births", {"b.csv": "centre,year,total\nA,2020,about 900\nA,2021,950\n"})
    review = send(client, refused, "corrections", **{"cell-0-0": "900"})
    assert "2020: 900" in words_of(review)
    assert "1 fault" in words_of(send(client, review, "options", undo_corrections="on"))


def test_a_row_with_too_many_cells_can_be_left_out(client):
    rows = "".join(f"A,{number},2020-01-05,Q793\n" for number in range(40))
    text = f"centre,numloc,birth_date,malfo1\n{rows}A,40,2020-01-05,Herzfehler, Befund ausstehend\n"
    review = send(client, client.upload("cases", {"a.csv": text}), "corrections", **{"leave-out-0": "on"})
    assert all(words in words_of(review) for words in ("Cases: 40 new", "row 42: passed over"))


def test_these_pages_have_no_unmarked_text(client):
    with pseudo_locale():
        pages = [
            refusal(client),
            upload(client, "cases", "all-causes/cases.csv"),
            upload(client, "births", "all-causes/cases.csv"),
            upload(client, "births", "fixed-width/births.txt"),
        ]
    names = {"Diag", "a.csv", "centre", "numloc", "birth_date", "malfo1", "cases.csv", "births.txt"}
    assert [text for page in pages for text in unmarked_on_page(page.text, names)] == []


def test_the_hospital_is_stored_under_eurocats_name_for_it_and_can_be_matched(client, home):
    confirm(
        client,
        client.upload("cases", {"a.csv": "centre,numloc,birth_date,malfo1,place\nA,1,2020-01-05,Q793,H1\n"}),
    )
    review = client.upload(
        "cases", {"b.csv": "centre,numloc,birth_date,malfo1,Klinik\nA,2,2020-01-06,Q793,H2\n"}
    )
    columns = client.get(f"{review.request.path}/columns")
    confirm(client, send(client, columns, "columns", **{"column-4": "place"}))
    assert [case["place"] for case in exported(home)] == ["H1", "H2"]
