import re

import pytest

from monitor.web import uploads
from monitor.web.uploads import harmless_name
from tests.maps import AREAS, squares
from tests.support import EXAMPLES, files_under
from tests.web.serving import Client, add_accounts, words_of

OWN = "centre,numloc,birth_date,malfo1\nA,PT-1,2020-01-05,Q793\n"


def form_of(response):
    """What each list on the page has chosen."""
    lists = re.findall(r'<select[^>]* name="(.+?)"(.*?)</select>', response.text, re.DOTALL)
    return {name: "".join(re.findall(r'value="([^"]*)" selected', options)) for name, options in lists}


def submit(client, response, **changes):
    return client.follow(client.post(response.request.path, **form_of(response) | changes))


def confirm(client, review):
    return client.follow(client.post(f"{review.request.path}/confirm"))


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
    chosen = {f"column-{place}": key for place, key in enumerate(keys)}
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
    review = submit(client, columns, **{f"column-{n}": key for n, key in enumerate(["id", "name", "x", "y"])})
    assert "Areas: 8 new" in words_of(confirm(client, review))
    (tmp_path / "towns.csv").write_text("Kode,Ort,A,B\n" + rows, encoding="utf-8")
    assert home("import", "areas", tmp_path / "towns.csv", "--layout", "own-areas")["unchanged"] == 8


def test_an_upload_is_limited_and_is_its_senders_alone_for_a_while(home, monkeypatch):
    add_accounts(home)
    home.configure("[web]\nupload_megabytes = 1")
    with Client.of(home) as stranger:
        editor = stranger.another("editor")
        assert editor.upload("cases", {"large.csv": OWN + " " * 1_000_000}).status_code == 413
        address = editor.upload("cases", {"ours.csv": OWN + " " * 900_000}).request.path
        assert [each.get(address).status_code for each in (editor, stranger.another("editor"))] == [200, 404]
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
