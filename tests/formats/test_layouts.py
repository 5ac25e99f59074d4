import gzip
import os
from pathlib import Path

import pytest

import monitor
from tests.support import EXAMPLES, read_rows, reference, run, run_json, write_table

ROW = {"Nr": "7", "Born": "2021-03-14", "ICD": "Q793"}
BASICS = '[columns]\ncentre = { constant = "A" }\nnumloc = "Nr"\nbirth_date = "Born"\nmalfo1 = "ICD"\n'


def through(home, text, rows, kind="cases"):
    (home.folder / "own.toml").write_text(text, encoding="utf-8")
    return home.load(kind, rows, "--layout", home.folder / "own.toml")


def exported(home):
    home("export", "cases", home.folder / "out.csv")
    return read_rows(home.folder / "out.csv")


def birth(counter, born, codes="", **columns):
    """A synthetic row of Brazil's birth register."""
    fixed = {"contador": counter, "DTNASC": born, "IDANOMAL": 1 if codes else 2, "CODANOMAL": codes}
    return fixed | {"CODMUNRES": "1200401", "IDADEMAE": 35, "SEXO": "M"} | columns


@pytest.mark.parametrize(
    ("rule", "given", "column", "value"),
    [
        ('sex = { from = "S", values = { 0 = 1, 1 = 2 } }', {"S": "1.0"}, "sex", "2"),
        ('sex = { values = { w = "2" } }', {"sex": "W"}, "sex", "2"),
        ('gestlength = { from = "Days", unit = "days" }', {"Days": "272"}, "gestlength", "38"),
        ('weight = { from = "W", unit = "kg" }', {"W": "3,250"}, "weight", "3250"),
        ('weight = { from = "W", unit = "lb" }', {"W": "7"}, "weight", "3175"),
        ('residmo = { from = "Town", length = 6 }', {"Town": "1200401"}, "residmo", "120040"),
        ('residmo = { join = ["P", "T"], separator = "" }', {"P": "12", "T": "040"}, "residmo", "12040"),
        ('agemo = { unreadable = "unknown" }', {"agemo": "130"}, "agemo", ""),
        ('sex = "type"', {"type": "2"}, "type_as_given", "2"),
    ],
)
def test_each_rule_for_a_column(home, rule, given, column, value):
    through(home, BASICS + rule, [ROW | given])
    assert home("cases", "show", "A", "7")["versions"][0]["record"].get(column, "") == value


def test_the_original_columns_are_kept_and_the_summary_says_what_became_of_each(home):
    done = through(home, BASICS, [ROW | {"Hospital": "H1"}])
    assert exported(home) == [
        {"centre": "A", "numloc": "7", **ROW, "Hospital": "H1", "birth_date": "2021-03-14", "malfo1": "Q793"}
    ]
    (file,) = done["account"]["files"]
    assert {item["column"]: item["source"] for item in file["columns"]} == {
        "centre": [],
        "numloc": ["Nr"],
        "birth_date": ["Born"],
        "malfo1": ["ICD"],
    }
    assert (file["unread_columns"], done["warnings"]) == (["Hospital"], [])
    assert done["account"]["by_year"] == [{"registry": "A", "year": 2021, "count": 1}]
    assert done["account"]["codes"] == {
        "systems": ["icd10-bpa"],
        "cases": 1,
        "in_a_subgroup": 1,
        "too_short": {},
        "approximate": {},
    }


def test_a_fault_names_the_file_s_own_header(home):
    (home.folder / "own.toml").write_text(BASICS)
    file = home.file([ROW, ROW | {"Nr": "8", "Born": "2021-02-30"}])
    assert "row 3, column Born: this is not a date" in home.refusal(
        "import", "cases", file, "--layout", "own.toml"
    )


@pytest.mark.parametrize(
    ("rule", "header"),
    [
        ('residmo = { from = "T", length = 3 }', "T"),
        ('residmo = { join = ["Nr", "T"] }', "T"),
        ("", "drugs1"),
    ],
)
def test_a_spreadsheet_s_error_is_not_taken_for_a_value(home, rule, header):
    (home.folder / "own.toml").write_text(BASICS + rule)
    message = home.refusal("import", "cases", home.file([ROW | {header: "#REF!"}]), "--layout", "own.toml")
    assert f"{header}: the cell holds the spreadsheet error #REF!" in message


@pytest.mark.parametrize("rule", ["keep_if", "leave_out_if", "case_if"])
def test_a_spreadsheet_s_error_does_not_decide_whether_a_row_is_kept(home, rule):
    (home.folder / "own.toml").write_text(f'{rule} = [{{ column = "Home", values = ["yes"] }}]\n' + BASICS)
    rows = [ROW | {"Nr": number, "Home": at} for number, at in enumerate(["yes", "#REF!", "no"])]
    message = home.refusal("import", "cases", home.file(rows), "--layout", "own.toml")
    assert "row 3, column Home: the cell holds the spreadsheet error #REF!" in message


def test_rows_that_a_layout_leaves_are_counted(home):
    filters = 'keep_if = [{ column = "Home", values = ["yes"] }]\nleave_out_if = [{ column = "Void" }]\n'
    rows = [
        ROW | {"Nr": n, "Home": at, "Void": void}
        for n, at, void in [(1, "Yes", ""), (2, "no", ""), (3, "yes", "x")]
    ]
    done = through(home, filters + BASICS, rows)
    assert [row["numloc"] for row in exported(home)] == ["1"]
    assert [item["rows"] for item in done["account"]["files"][0]["passed_over"]] == [[3], [4]]


def test_gathered_rows_keep_every_code_and_drug_and_must_agree_on_the_baby(home):
    rows = [ROW | {"drugs1": "N03", "sex": 1}, ROW | {"Born": "", "ICD": "Q210", "drugs1": "B03", "sex": 1}]
    through(home, "gather_rows = true\n" + BASICS, rows)
    (case,) = exported(home)
    assert [case[column] for column in ("malfo1", "malfo2", "drugs1", "drugs2")] == [
        "Q793",
        "Q210",
        "N03",
        "B03",
    ]
    file = home.file([rows[0], rows[1] | {"sex": 2}])
    assert "row 3, column sex: row 2" in home.refusal("import", "cases", file, "--layout", "own.toml")


def test_numbered_rows_repeat_and_grow_but_never_replace_other_babies(home):
    text = BASICS.replace('"Nr"', "{ number_rows = true }").replace('"Born"', '{ year = "Y", month = "M" }')
    march = [{"Y": 2021, "M": 3, "ICD": code} for code in ("Q793", "Q210")]
    assert "corrections cannot be matched" in through(home, text, march)["warnings"][-1]
    assert through(home, text, march)["unchanged"] == 2
    assert through(home, text, [{"Y": 2021, "M": 4, "ICD": "Q059"}])["added"] == 1
    late = home.file([{"Y": 2021, "M": 3, "ICD": "Q059"}])
    assert "would replace that case" in home.refusal("import", "cases", late, "--layout", "own.toml")
    assert [row["birth_date"] for row in exported(home)] == ["2021-03-xx", "2021-03-xx", "2021-04-xx"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[columns]\nbirthdate = "Born"', "Did you mean birth_date?"),
        ('[columns]\nBorn2 = "birth_date"', "Put monitor's name first"),
        ('[columns]\nweight = { unit = "stone" }', "weight takes g, kg"),
        ('[columns]\nnumloc = { from = "Nr", constant = "1" }', "only one of"),
        ("gather_row = true", "Did you mean gather_rows?"),
        ('time_zone = "Mars"', "time zone"),
        (BASICS + 'sex = "Gender"', "column Gender: there is no such column"),
    ],
)
def test_a_slip_in_a_layout_is_named(home, text, message):
    (home.folder / "own.toml").write_text(text)
    assert message in home.refusal("import", "cases", home.file([ROW]), "--layout", "own.toml")


def test_several_files_are_one_import(any_home):
    own = {"centre": "A", "numloc": "1", "birth_date": "2021-03-14", "malfo1": "Q793"}
    first, second = any_home.file([own]), any_home.file([own, own | {"numloc": "2"}])
    clashing = any_home.file([own | {"sex": "2"}])
    assert f"{clashing}, row 2, column numloc: row 2 of {first}" in any_home.refusal(
        "import", "cases", first, clashing
    )
    assert any_home("check")["registries"] == []
    assert any_home("import", "cases", first, second)["added"] == 2
    assert any_home("cases", "show", "A", "2")["versions"][0]["since"] == 1


def test_a_file_of_all_births_gives_the_cases_and_the_births(home):
    rows = [
        birth(1, "01022015", "Q02XQ039", SEMAGESTAC=38),
        birth(2, "03022015", IDADEMAE=19),
        birth(3, "1112015", IDADEMAE=""),
        birth(4, "", "Q793"),
        birth(5, "04112015", CODMUNRES="120020"),
    ]
    files = [
        home.file(rows),
        home.file([birth(1, "01022016", "Q059"), birth(2, "01022016"), birth(3, "01032016")]),
    ]
    options = ["--layout", "sinasc", "--registry", "AC"]
    done = home("import", "cases", *files, *options)
    assert "row 5: the birth date is not known" in "".join(done["warnings"])
    assert [
        (c["numloc"], c["birth_date"], c["malfo1"], c["malfo2"], c["residmo"]) for c in exported(home)
    ] == [
        ("2015-1", "2015-02-01", "Q02", "Q039", "120040"),
        ("2015-4", "xxxx-xx-xx", "Q793", "", "120040"),
        ("2016-1", "2016-02-01", "Q059", "", "120040"),
    ]
    counted = home("import", "births", *files, *options)
    assert [item["count"] for item in counted["account"]["by_year"]] == [4, 3]
    assert "row 5: passed over, as births of no known year" in counted["warnings"][0]
    ages = dict.fromkeys(["obs_20_24", "obs_25_29", "obs_30_34", "obs_40_44", "obs_45"], 0)
    months = dict.fromkeys(
        (f"obs_{m}" for m in ["jan", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "dec"]), 0
    )
    same = (
        {"year": 2015, "live": 4, "obs_0_19": 1, "obs_35_39": 2, "obs_feb": 2, "obs_nov": 2} | ages | months
    )
    assert home.load("births", [same], *options)["unchanged"] == 1
    assert home("import", "area-births", *files, *options)["added"] == 3


def test_an_extract_of_cases_is_not_taken_for_all_births_without_a_word(home):
    done = home.load("births", [birth(1, "01022015", "Q793")], "--layout", "sinasc", "--registry", "AC")
    assert "most rows are cases" in done["warnings"][0]


def test_the_inbox_uses_the_default_layout_and_still_takes_our_own_files(home):
    shipped = {found["name"]: found["file"] for found in home("layout", "list")["layouts"]}
    (home.folder / "layouts").mkdir()
    text = Path(shipped["sinasc"]).read_text("utf-8") + 'centre = { constant = "AC" }\n'
    (home.folder / "layouts" / "acre.toml").write_text(text, encoding="utf-8")
    home.configure('[import]\nlayout = "acre"\n[schedule]\ninbox = "inbox"')
    (home.folder / "inbox").mkdir()
    rows = [birth(1, "01022015", "Q793"), birth(2, "01022015"), birth(3, "01032015")]
    (home.folder / "inbox" / "DNAC2015.gz").write_bytes(gzip.compress(home.file(rows).read_bytes()))
    write_table(home.folder / "inbox" / "births.csv", [{"year": 2014, "total": 9}])
    for path in (home.folder / "inbox").iterdir():
        os.utime(path, (0, 0))
    assert [done["added"] for done in home("import", "inbox")["imported"]] == [1, 1]
    assert [year["births"] for year in home("check")["registries"][0]["years"]] == [9, 3]
    exported(home)
    again = home("import", "cases", home.folder / "out.csv")
    assert (again["unchanged"], again["warnings"]) == (1, [])


def test_a_file_that_needs_a_layout_gets_that_advice(home):
    assert "--layout sinasc" in home.refusal("import", "cases", home.file([birth(1, "01022015", "Q793")]))
    assert "monitor layout draft" in home.refusal("import", "cases", home.file([ROW]))
    assert "eurocat, sinasc" in home.refusal("import", "cases", home.file([ROW]), "--layout", "sinasx")
    own = {"numloc": "1", "birth_date": "2021-03-14", "malfo1": "Q793"}
    assert "--registry" in home.refusal("import", "cases", home.file([own]))


def test_a_draft_reads_the_example_and_quotes_no_record(home, tmp_path):
    file, out = EXAMPLES / "registry" / "own-file.csv", tmp_path / "layout.toml"
    drafted = run_json("layout", "draft", file, "--out", out)
    assert not any(cell in drafted["text"] for cell in file.read_text("utf-8").splitlines()[1].split(";")[:2])
    done = home("import", "cases", file, "--layout", out, "--registry", "WEST")
    assert done["added"] == done["account"]["codes"]["in_a_subgroup"] == 40
    assert (drafted["columns"]["gestlength"]["unit"], drafted["columns"]["weight"]["unit"]) == ("days", "kg")
    out.write_text("# corrected")
    assert "may hold your corrections" in run("layout", "draft", file, "--out", out).err


def test_a_draft_for_births(home, tmp_path):
    file = home.file([{"Jahr": 2020, "Lebendgeborene": 900, "Totgeborene": 4}])
    monitor.layout_draft(file, out=tmp_path / "b.toml")
    done = home("import", "births", file, "--layout", tmp_path / "b.toml", "--registry", "A")
    assert done["account"]["by_year"] == [{"registry": "A", "year": 2020, "count": 904}]


def test_acre_s_real_records_put_microcephaly_first(home):
    acre = reference("real/acre")
    assert (
        home("import", "cases", acre / "cases.csv", "--layout", "sinasc", "--registry", "AC")["added"] == 1277
    )
    for kind in ("births", "areas", "area-births"):
        home("import", kind, acre / f"{kind}.csv")
    first = home("run", "annual", "--year", 2015)["needing_attention"][0]
    assert (first["subgroup"], "13 cases" in first["description"]) == ("severe-microcephaly", True)
    assert "0.53 were expected" in first["description"]
    (registry,) = home("run", "spatial", "--year", 2016, "--subgroup", "severe-microcephaly")["registries"]
    assert registry["subgroups"][0]["status"] == "scanned"


def test_santa_catarina_s_real_records_import_through_a_draft(home, tmp_path):
    file = reference("real/santa-catarina/cases.csv")
    monitor.layout_draft(file, out=tmp_path / "sc.toml")
    assert (
        home("import", "cases", file, "--layout", tmp_path / "sc.toml", "--registry", "SC")["added"] == 10_191
    )
    assert sum("Q040" in row.values() for row in exported(home)) == sum(
        "Q040" in r["codanomal"] for r in read_rows(file)
    )


def test_a_code_that_the_layout_lacks_can_be_refused_before_it_passes_for_ours(home):
    layout = home.folder / "own.toml"
    layout.write_text(BASICS + 'sex = { values = { 0 = "2" }, other_values = "refuse" }', encoding="utf-8")
    rows = [ROW | {"Nr": number, "sex": sex} for number, sex in enumerate(["0", "", "1"])]
    message = home.refusal("import", "cases", home.file(rows), "--layout", layout)
    assert message.count("row") == 1
    assert "row 4, column sex: the layout does not say what this value means" in message


def test_a_header_whose_first_cell_is_blank_is_still_the_header(tmp_path):
    """As R and pandas write one."""
    (tmp_path / "r.csv").write_text(",Case no,DOB,ICD\n1,7,2021-03-14,Q793\n", encoding="utf-8")
    draft = run_json("layout", "draft", tmp_path / "r.csv", "--out", tmp_path / "r.toml")
    assert draft["columns"]["numloc"] == {"from": "Case no"}
