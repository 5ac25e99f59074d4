import io
import re

import openpyxl
import pytest

from monitor.web import uploads
from monitor.web.uploads import harmless_name
from tests.maps import AREAS, squares
from tests.pseudo_locale import pseudo_locale, unmarked_on_page
from tests.support import EXAMPLES, files_under
from tests.web.serving import Client, add_accounts, words_of

OWN = "centre,numloc,birth_date,malfo1\nA,PT-1,2020-01-05,Q793\n"
THEIRS = "Nr,Geb,Diag\n1,2020-01-05,Q793\n2,2020-02-25,Q059\n"


def matched(*keys):
    return {f"column-{place}": key for place, key in enumerate(keys)}


def workbook(**sheets):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, text in sheets.items():
        sheet = book.create_sheet(title)
        for line in text.splitlines():
            sheet.append(line.split(","))
    book.save(content)
    return content.getvalue()


def add_layout(home, name, text):
    (home.folder / "layouts").mkdir(exist_ok=True)
    (home.folder / "layouts" / f"{name}.toml").write_text(text, encoding="utf-8")


def form_of(response):
    """What each list on the page has chosen."""
    lists = re.findall(r'<select[^>]* name="(.+?)"(.*?)</select>', response.text, re.DOTALL)
    return {name: "".join(re.findall(r'value="([^"]*)" selected', options)) for name, options in lists}


def submit(client, response, **changes):
    return client.follow(client.post(response.request.path, **form_of(response) | changes))


def confirm(client, review):
    check = re.search(r'name="check" value="(.+?)"', review.text)[1]
    return client.follow(client.post(f"{review.request.path}/confirm", check=check))


def test_the_guesses_import_what_a_drafted_layout_does_and_are_saved_for_the_terminal(client, home, tmp_path):
    file = EXAMPLES / "registry" / "own-file.csv"
    columns = client.upload("cases", {file.name: file.read_bytes()}, registry="WEST")
    review = submit(client, submit(client, columns, registry="WEST"))
    assert "saved as the layout west-cases" in words_of(confirm(client, review))
    again = home("import", "cases", file, "--layout", "west-cases")
    assert (again["added"], again["updated"], again["unchanged"] > 0) == (0, 0, True)
    home("layout", "draft", file, "--out", tmp_path / "draft.toml")
    drafted = home("import", "cases", file, "--layout", tmp_path / "draft.toml", "--registry", "WEST")
    assert drafted["unchanged"] == again["unchanged"]


def test_parts_of_a_date_joined_numbers_and_rows_to_leave_out(client, home):
    text = "H,N,Y,M,D,C1,C2,type,State\nx,1,2020,3,4,Q793,Q000,twin,ok\nx,2,2020,3,5,Q793,,one,<gone>\n"
    columns = client.upload("cases", {"own.csv": text})
    keys = [
        "numloc",
        "numloc",
        *(f"birth_date:{part}" for part in ("year", "month", "day")),
        "malfo",
        "malfo",
        "",
        "",
    ]
    chosen = matched(*keys)
    assert "&lt;gone&gt;" in columns.text
    assert "Choose one" in words_of(submit(client, columns, **chosen | {"column-7": "birth_date:day"}))
    assert "Match one column to “Date of birth”" in words_of(
        submit(client, columns, **chosen | {"column-2": ""})
    )
    review = submit(
        client, columns, **chosen, registry="A", leave_out_column="State", leave_out_values="<gone>"
    )
    assert "Cases: 1 new" in words_of(confirm(client, review))
    record = home("cases", "show", "A", "x-1")["versions"][0]["record"]
    assert [record.get(name) for name in ("birth_date", "malfo1", "malfo2", "type")] == [
        "2020-03-04",
        "Q793",
        "Q000",
        None,
    ]


def test_a_file_with_faults_shows_their_rows_and_cannot_be_confirmed(client, home):
    review = client.upload("cases", {"../../ours.csv": OWN + "A,PT-2,2020-13-45,Q793\n"})
    assert re.search(r"1 fault must be mended.* 3 birth_date ", words_of(review))
    assert str(home.folder) not in review.text
    assert client.post(f"{review.request.path}/confirm").status_code == 400
    assert home("check")["registries"] == []
    assert not any(b"PT-1" in path.read_bytes() for path in files_under(home.folder.parent))


def test_a_doubt_is_settled_by_a_field_and_a_second_confirmation_does_nothing(client, home):
    review = client.upload("cases", {"ours.csv": OWN.replace("2020-01-05", "01/02/2020")})
    assert "“Order of dates" in words_of(review)
    review = client.follow(client.post(f"{review.request.path}/options", date_order="mdy"))
    assert all("Cases: 1 new" in words_of(confirm(client, review)) for _ in range(2))
    assert home("cases", "show", "A", "PT-1")["versions"][0]["record"]["birth_date"] == "2020-01-02"
    assert "Imported cases" in words_of(client.get("/cases/1"))


def test_maps_come_in_as_boundaries_or_under_any_headers(client, home, tmp_path):
    boundaries = client.upload("boundaries", {"map.geojson": squares(tmp_path / "map").read_bytes()})
    assert "Boundaries: 8 new" in words_of(confirm(client, boundaries))
    rows = "".join(f"{area},Town {n},{1000 + 10 * n},1000\n" for n, area in enumerate(AREAS))
    columns = client.upload("areas", {"towns.csv": "Kode,Ort,A,B\n" + rows})
    review = submit(client, columns, **matched("id", "name", "x", "y"))
    assert "Areas: 8 new" in words_of(confirm(client, review))
    (tmp_path / "towns.csv").write_text("Kode,Ort,A,B\n" + rows, encoding="utf-8")
    assert home("import", "areas", tmp_path / "towns.csv", "--layout", "own-areas")["unchanged"] == 8


def test_an_upload_is_limited_and_is_its_senders_alone_for_a_while(home, monkeypatch):
    add_accounts(home)
    home.configure("[web]\nupload_megabytes = 1")
    with Client.of(home) as anonymous:
        editor = anonymous.another("editor")
        assert editor.upload("cases", {"large.csv": OWN + " " * 1_000_000}).status_code == 413
        address = editor.upload("cases", {"ours.csv": OWN + " " * 900_000}).request.path
        assert [each.get(address).status_code for each in (editor, anonymous.another("editor"))] == [200, 404]
        monkeypatch.setattr(uploads, "MINUTES_KEPT", 0)
        editor.server.uploads.discard_stale()
        assert editor.get(address).status_code == 404


@pytest.mark.parametrize(
    ("sent", "kept"),
    [
        ("../../a.csv", "a.csv"),
        ("C:\\x\\é b.sav", "é b.sav"),
        ("..", "file"),
        ("NUL.csv", "_NUL.csv"),
        ("a:b\0", "a_b_"),
    ],
)
def test_a_files_name_cannot_leave_its_folder(sent, kept):
    assert harmless_name(sent) == kept


def test_a_registry_under_another_name_is_pointed_out_before_it_is_saved(client, home):
    home.filled()
    review = client.upload("births", {"births.csv": "centre,year,total\nAlpha,2024,9000\n"})
    assert "This adds Alpha beside A." in words_of(review)


def test_only_the_check_that_was_shown_can_be_confirmed(client, home):
    file = {"ours.csv": OWN.replace("2020-01-05", "01/02/2020")}
    address = client.upload("cases", file).request.path
    first_tab, _ = (client.follow(client.post(f"{address}/options", date_order=o)) for o in ("dmy", "mdy"))
    assert "changed in another tab" in words_of(confirm(client, first_tab))
    assert home("check")["registries"] == []


def test_a_header_may_have_a_blank_cell_and_be_renamed_by_the_settings(client, home):
    home.configure('[import.columns]\nGeb = "birth_date"')
    columns = client.upload("cases", {"from-r.csv": ",Nr,Geb,Diag\n1,7,2020-01-05,Q793\n"})
    confirm(client, submit(client, columns, **matched("", "numloc", "birth_date", "malfo"), registry="A"))
    assert home("cases", "show", "A", "7")["versions"][0]["record"]["birth_date"] == "2020-01-05"


def test_the_table_is_found_among_sheets_and_its_matching_outlasts_a_change_of_sheet(client):
    ours = client.upload("cases", {"ours.xlsx": workbook(Codes="a,b,c,d,e\nf,g,h,i,j", Cases=OWN)})
    assert "Cases: 1 new" in words_of(ours)
    book = workbook(Notes="About", One=THEIRS, Two="Nr,Geb,Diag\n3,2021-03-30,Q793")
    columns = client.upload("cases", {"theirs.xlsx": book})
    review = submit(client, columns, **matched("numloc", "birth_date", "malfo"), registry="A")
    assert "each hold such a table" in words_of(review)
    columns = client.follow(client.post(f"{review.request.path}/options", sheet="all"))
    review = submit(client, columns, registry="A")
    assert (form_of(columns)["column-0"], form_of(review)["sheet"]) == ("numloc", "all")
    assert "Cases: 3 new" in words_of(review)


def test_odd_values_are_asked_about_in_every_file_and_among_many_numbers(client, home):
    ages = "Nr,Geb,Diag,Age\n" + "".join(f"{age},2020-01-05,Q793,{age}\n" for age in range(15, 45))
    columns = client.upload("cases", {"a.csv": ages, "b.csv": "Nr,Geb,Diag,Age\nx,2020-01-05,Q793,k.A.\n"})
    values = submit(client, columns, **matched("numloc", "birth_date", "malfo", "agemo"), registry="A")
    (field,) = re.findall(r'name="(agemo-\d+)"', values.text)
    assert "Cases: 31 new" in words_of(submit(client, values, **{field: "99"}))


def test_the_layout_is_the_settings_or_else_the_registrys_own_and_a_broken_one_stops_nothing(client, home):
    def review(text, **fields):
        return words_of(client.upload("cases", {"cases.csv": text}, **fields))

    columns = '[columns]\nnumloc = "Nr"\nbirth_date = "Geb"\nmalfo1 = "Diag"\n'
    for name in "AB":
        add_layout(home, name, f'{columns}centre = {{ constant = "{name}" }}')
    add_layout(home, "broken", "[columns")
    assert all(f"by the layout {name.lower()} " in review(THEIRS, registry=name) for name in "AB")
    home.configure('[import]\nlayout = "a"')
    assert "by the layout a " in review(THEIRS, registry="B")
    shown = review("numloc,birth_date,malfo1\n1,2020-01-05,Q793\n", registry="C")
    assert all(words in shown for words in ("Cases: 1 new", "layout eurocat", "broken cannot be read"))


def test_a_matching_outlasts_a_correction_and_a_code_that_it_lacks_is_asked_about(client):
    def upload(day, outcome):
        return client.upload("cases", {"a.csv": f"Nr,Geb,Diag,X\n1,{day},Q793,2\n2,{day},Q793,{outcome}\n"})

    keys = matched("numloc", "birth_date", "malfo", "type")
    values = submit(client, upload("2020-13-45", 1), **keys, registry="A")
    refused = submit(client, values, **{"type-0": "1", "type-1": "4"})
    assert "must be mended" in words_of(refused)
    review = submit(client, submit(client, upload("2020-01-05", 1), registry="A"))
    assert "Cases: 2 new" in words_of(confirm(client, review))
    assert form_of(upload("2020-01-05", 3)) == {"type-0": "4", "type-1": ""}
    cancelled = client.follow(client.post(f"{upload('2020-01-05', 1).request.path}/cancel"))
    assert "has forgotten the file" in words_of(cancelled)


def test_births_with_years_across_are_matched_once(client):
    review = client.upload("births", {"births.csv": "Region,2020,2021\nA,1000,1100\n"})
    confirm(client, submit(client, client.get(f"{review.request.path}/columns"), **matched("centre")))
    assert "Births: 1 new" in words_of(client.upload("births", {"next.csv": "Region,2022\nA,900\n"}))


@pytest.mark.parametrize(
    ("row", "advice"),
    [
        ("A,PT-1,2020-01-05,Q059", "tick “A case may have several rows”"),
        ("A,PT-1,2021-01-05,Q059", "tick “Case numbers start again each year”"),
        ("A,PT-2,2020-01-05,Q040", "choose that coding in the matching"),
    ],
)
def test_a_remedy_names_the_field_and_not_a_line_of_a_file(client, row, advice):
    assert advice in words_of(client.upload("cases", {"ours.csv": f"{OWN}{row}\n"}))


def test_no_step_of_an_import_has_unmarked_text(client):
    rows = (
        "Nr,Geb,Diag,Sexe\n1,2020-01-05,Q793,H\n2,2020-02-25,Q059,F\n2,2020-02-25,Q059,F\n3,2020-03-25,,F\n"
    )
    births = "centre,year,total\nA,2020,1000\n"
    with pseudo_locale():
        columns = client.upload("cases", {"x.xlsx": workbook(S1=rows, S2="Nr\n1")}, registry="A")
        unmatched = submit(client, columns, **matched("", "", "", ""))
        values = submit(client, columns, **matched("numloc", "birth_date", "malfo", "sex"), registry="A")
        review = submit(client, values, **dict.fromkeys(form_of(values), "1"))
        pages = [columns, unmatched, values, review, confirm(client, review)]
        pages += [
            client.upload("cases", {"x.csv": OWN + "A,PT-2,2020-13-45,Q793\n" + "A,PT-3,2020-01-05,#REF!\n"}),
            client.upload("cases", {"x.csv": b"%PDF-1.4"}),
            client.upload("births", {"x.csv": births}),
            client.upload("births", {"x.csv": births + "A,2020,-5\n"}),
            client.upload("boundaries", {"x.csv": births}),
            client.upload("areas", {"x.csv": "centre,id,lon,lat\nA,1,200,95\n"}),
        ]
    headers = {"Nr", "Geb", "Diag", "Sexe", "centre", "birth_date", "year", "total", "lon", "lat"}
    names = {*headers, "x.xlsx", "x.csv", "#REF!", "a-cases", "eurocat"}
    assert [text for page in pages for text in unmarked_on_page(page.text, names)] == []
    assert len({page.text for page in pages}) == len(pages)
