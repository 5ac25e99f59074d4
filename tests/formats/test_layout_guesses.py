"""What a draft guesses, and what layouts can say, on untidy files. All rows are synthetic."""

import pytest

import monitor
from monitor.formats.layouts.conditions import has_anomaly
from monitor.formats.layouts.personal_columns import personal_content
from tests.formats.test_layouts import BASICS, ROW, exported, through
from tests.support import ROOT, write_table

INPUTS = ROOT / "tests" / "data" / "more-inputs"
MOTHERS = ["1968-05-02", "1991-11-30", "1985-01-17", "1999-07-23"]
BABIES = ["2011-03-14", "2021-06-02", "2021-11-25", "2022-01-19"]
LATER = ["2011-04-14", "2021-08-02", "2022-01-25", "2022-01-29"]


def draft(tmp_path, file):
    return monitor.layout_draft(file, out=tmp_path / "draft.toml")


def draft_of(tmp_path, **columns):
    rows = [
        {"id": number, **dict(zip(columns, cells, strict=True)), "ICD": "Q909"}
        for number, cells in enumerate(zip(*columns.values(), strict=True))
    ]
    return draft(tmp_path, write_table(tmp_path / "own.csv", rows))


def import_drafted(home, tmp_path, file, *options):
    drafted = draft(tmp_path, file)
    return home("import", drafted["content"], file, "--layout", drafted["file"], *options)


@pytest.mark.parametrize(
    ("mothers", "babys"),
    [
        ("Geburtsdatum der Mutter", "Geburtsdatum des Kindes"),
        ("Date naissance mère", "Date naissance"),
        ("DTNASCMAE", "DTNASC"),
        ("MatDOB", "DOB"),
        ("DOB", "Delivery date"),
        ("Geb_M", "Geb_K"),
        ("Syntymäaika 1", "Syntymäaika 2"),
    ],
)
def test_the_mothers_date_of_birth_is_told_from_the_babys_and_gives_her_age(home, tmp_path, mothers, babys):
    columns = draft_of(tmp_path, **{mothers: MOTHERS, babys: BABIES})["columns"]
    assert (columns["datemo"], columns["birth_date"]) == ({"from": mothers}, {"from": babys})
    home("import", "cases", tmp_path / "own.csv", "--layout", tmp_path / "draft.toml", "--registry", "A")
    assert [(case["birth_date"], case["agemo"]) for case in exported(home)] == list(
        zip(BABIES, ["42", "29", "36", "22"], strict=True)
    )


@pytest.mark.parametrize(
    ("columns", "born", "doubt"),
    [
        ({"A": BABIES, "B": LATER}, None, "There are dates in B too"),
        ({"DOB": MOTHERS, "Datum": BABIES}, None, "a generation before"),
        ({"Datum": MOTHERS}, None, "not the mothers’"),
        ({"Mother DOB": MOTHERS}, None, "No column of birth dates"),
        ({"Datum": BABIES}, {"from": "Datum"}, "Check that this is the baby’s"),
        ({"Last update": LATER, "Datum": BABIES}, {"from": "Datum"}, "Check that this is the baby’s"),
        ({"Notified on": LATER, "Datum": BABIES}, {"from": "Datum"}, 'registered = "Notified on"'),
        ({"DOB": MOTHERS, "Last update": BABIES}, {"from": "DOB"}, "not the mothers’"),
        (
            {"DOB": MOTHERS, "Year": [day[:4] for day in BABIES], "Month": [3, 6, 11, 1]},
            {"year": "Year", "month": "Month"},
            'datemo = "DOB"',
        ),
    ],
)
def test_a_date_of_birth_in_doubt_is_left_to_the_user(tmp_path, columns, born, doubt):
    drafted = draft_of(tmp_path, **columns)
    assert (drafted["columns"].get("birth_date"), doubt in drafted["text"]) == (born, True)


def test_a_parents_weight_and_diagnosis_are_not_the_babys(tmp_path):
    columns = {"DOB": BABIES, "Mother weight": [61, 70, 82, 55], "Mother diagnosis": ["Q210", "", "", ""]}
    read = [rule.get("from") for rule in draft_of(tmp_path, **columns)["columns"].values()]
    assert read == ["id", "DOB", "ICD"]


def test_bands_of_age_are_left_out_of_a_draft_and_ages_are_not(home, tmp_path):
    import_drafted(home, tmp_path, INPUTS / "age-in-bands" / "cases.csv")
    assert "too small to be ages" in (tmp_path / "draft.toml").read_text("utf-8")
    assert [list(case) for case in exported(home)] == [["centre", "numloc", "birth_date", "malfo1"]] * 12
    (tmp_path / "draft.toml").unlink()
    assert "agemo" in draft_of(tmp_path, dob=BABIES * 3, agemo=[14, 15, 16] * 4)["columns"]


def test_of_a_file_of_all_causes_a_draft_takes_the_anomalies(home, tmp_path):
    done = import_drafted(home, tmp_path, INPUTS / "all-causes" / "cases.csv")
    assert (done["added"], done["account"]["files"][0]["passed_over"][0]["count"]) == (3, 36)


@pytest.mark.parametrize(("others", "is_proposed"), [(2, False), (3, True)])
def test_only_where_most_rows_have_no_anomaly_is_the_condition_proposed(tmp_path, others, is_proposed):
    codes = ["Q000", "Q793"] + ["P95"] * others
    file = write_table(
        tmp_path / "a.csv", [{"id": n, "dob": BABIES[0], "dx": c} for n, c in enumerate(codes)]
    )
    assert ("has_anomaly = true" in draft(tmp_path, file)["text"]) == is_proposed


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        *[(cell, True) for cell in ("Q00.0", "P95; Q793", "D821", "D181", "P351", "Q381", "745.4", "7590")],
        *[(cell, False) for cell in ("P95", "D820", "P352", "Q210?", "739.9", "760", "")],
    ],
)
def test_which_codes_are_anomalies(cell, expected):
    assert has_anomaly(cell) == expected


@pytest.mark.parametrize(
    ("test", "taken", "warned"),
    [
        ("has_anomaly = true", ["0", "1", "2"], ["row 6: column ICD has no diagnosis code"]),
        ('begins_with = ["q2", "P9"]', ["1", "3"], []),
        (
            'values = ["Q793"], other_values = ["P95", "D821", "Herzfehler"]',
            ["0"],
            ["row 3: column ICD holds"],
        ),
    ],
)
def test_each_test_of_a_condition(home, test, taken, warned):
    cells = ["Q793", "P021 Q21.0", "D821", "P95", "Herzfehler"]
    rows = [ROW | {"Nr": number, "ICD": cell} for number, cell in enumerate(cells)]
    done = through(home, f'case_if = [{{ column = "ICD", {test} }}]\n{BASICS}', rows)
    assert [case["numloc"] for case in exported(home)] == taken
    found = [warning for warning in done["warnings"] if "column ICD h" in warning]
    assert all(words in warning for words, warning in zip(warned, found, strict=True))


def test_sinasc_is_read_with_labels_and_a_label_that_it_lacks_is_named(home):
    file, options = INPUTS / "sinasc-labelled" / "dn.csv", ["--layout", "sinasc", "--registry", "N"]
    assert not any(
        "SEXO" in each or "IDANOMAL" in each for each in home("import", "cases", file, *options)["warnings"]
    )
    assert [(case["numloc"], case["sex"]) for case in exported(home)] == [("2021-1", "1"), ("2021-3", "2")]
    english = home.folder / "english.csv"
    english.write_text(file.read_text("utf-8").replace("Sim", "Yes"), encoding="utf-8")
    warnings = home("import", "cases", english, *options)["warnings"]
    assert "row 4: column IDANOMAL holds a value that the layout does not know" in "".join(warnings)


def test_a_year_that_is_only_in_the_files_name(home, tmp_path):
    folder = INPUTS / "year-not-in-file"
    assert home("import", "cases", folder / "2012.csv", "--layout", folder / "l.toml")["warnings"] == []
    assert [case["birth_date"] for case in exported(home)] == ["2012-03-07", "2012-06-14"]
    assert import_drafted(home, tmp_path, folder / "2012.csv", "--registry", "N")["unchanged"] == 2
    (tmp_path / "2013.csv").write_text("no,day,month,dx\n3,1,1,Q000\n")
    again = home("import", "cases", tmp_path / "2013.csv", "--layout", folder / "l.toml", "--dry-run")
    assert "its name says 2013, but the year of birth is given as 2012" in again["warnings"][0]


def test_a_year_may_have_a_footnote(home):
    text = BASICS.replace('"Born"', '{ year = "Y", month = "M", day = "D" }')
    through(home, text, [ROW | {"Y": "2023 1)", "M": 3, "D": 4}])
    assert exported(home)[0]["birth_date"] == "2023-03-04"


def test_short_headers_are_drafted(home, tmp_path):
    import_drafted(home, tmp_path, INPUTS / "short-headers" / "cases.csv", "--registry", "N")
    assert [(case["malfo1"], case["malfo2"]) for case in exported(home)] == [("Q793", ""), ("Q059", "Q210")]


def test_ticks_under_a_code_are_drafted_as_that_diagnosis(home, tmp_path):
    ticks = [("1", "0", "7"), ("0", "x", "1"), ("1", "x", "0")]
    rows = [
        {"id": n, "dob": BABIES[n], "Q793": a, "Q05.9": b, "Q210": c} for n, (a, b, c) in enumerate(ticks)
    ]
    import_drafted(home, tmp_path, home.file(rows), "--registry", "N")
    codes = [[case[column] for column in case if column.startswith("malfo")] for case in exported(home)]
    assert codes == [["Q793", ""], ["", "Q059"], ["Q793", "Q059"]]


def test_a_layout_gives_the_positions_of_a_fixed_width_file(home, tmp_path):
    file = INPUTS / "fixed-width" / "births.txt"
    assert "[positions]" in home.refusal("layout", "draft", file, "--out", tmp_path / "draft.toml")
    (tmp_path / "own.toml").write_text(
        'case_if = [{ column = "gastro", values = ["Y"] }]\n'
        "[positions]\ny = [9, 12]\nm = [13, 14]\nnumloc = [19, 23]\nweight = [44, 47]\ngastro = [56, 56]\n"
        '[columns]\nbirth_date = { year = "y", month = "m" }\nmalfo1 = { constant = "Q793" }\n'
    )
    home("import", "cases", file, "--layout", tmp_path / "own.toml", "--registry", "N")
    lines = [line for line in file.read_text().splitlines() if line[55] == "Y"]
    found = [(case["numloc"], case["weight"]) for case in exported(home)]
    assert (found[0], len(found)) == (("11114", "3063"), len(lines))


@pytest.mark.parametrize(("header", "number"), [("contador", "1"), ("CONTADOR", "2")])
def test_a_layout_tells_apart_headers_that_differ_in_case(home, header, number):
    (home.folder / "own.toml").write_text("keep = []\n" + BASICS.replace('"Nr"', f'"{header}"'))
    file = home.file([{"contador": 1, "CONTADOR": 2, "Born": "2021-03-14", "ICD": "Q793"}])
    home("import", "cases", file, "--layout", "own.toml")
    assert exported(home) == [{"centre": "A", "numloc": number, "birth_date": "2021-03-14", "malfo1": "Q793"}]


def test_births_in_sdmx_are_drafted_as_births(home, tmp_path):
    file = INPUTS / "births-drafted-as-cases" / "b.csv"
    assert draft(tmp_path, file)["columns"] == {
        "year": {"from": "TIME_PERIOD"},
        "total": {"from": "OBS_VALUE"},
    }
    done = import_drafted(home, tmp_path, file, "--registry", "MT")
    assert [year["count"] for year in done["account"]["by_year"]] == [4400, 4413, 4426]


def test_a_draft_does_not_hinder_an_offices_table(home, tmp_path):
    done = import_drafted(home, tmp_path, INPUTS / "year-has-no-header" / "two-years.csv", "--registry", "N")
    assert [year["count"] for year in done["account"]["by_year"]] == [8000, 8100]


def test_a_file_of_the_other_kind_is_called_what_it_looks_like(home, tmp_path):
    for births in (INPUTS / "births-drafted-as-cases" / "b.csv", INPUTS / "births-replaced" / "live.csv"):
        assert "`monitor import births`" in home.refusal("import", "cases", births)
    for cases in (INPUTS / "all-causes" / "cases.csv", INPUTS / "short-headers" / "cases.csv"):
        assert "looks like a file of cases" in home.refusal("import", "births", cases)
    in_words = [{"N": number, "Born": day, "Diagnosis": "cleft lip"} for number, day in enumerate(BABIES)]
    assert draft(tmp_path, write_table(tmp_path / "a.csv", in_words))["content"] == "cases"


def test_corrections_hold_for_their_own_file_and_rows(home, tmp_path):
    text = "Nr,Born,ICD\n1,2021-02-30,Q793\n2,2021-02-30,Q793\n3,2021-02-01,Q793,x\n4,2021-02-02,Q793\n"
    for name in ("a.csv", "aa.csv"):
        (tmp_path / name).write_text(text)
    (home.folder / "own.toml").write_text(
        'corrections = [{ file = "a.csv", rows = [2], column = "Born", value = "2021-02-20" },\n'
        f'{{ file = "a.csv", rows = [3, 4] }}]\n{BASICS}'
    )
    assert "3 faults" in home.refusal("import", "cases", tmp_path / "aa.csv", "--layout", "own.toml")
    warnings = "".join(home("import", "cases", tmp_path / "a.csv", "--layout", "own.toml")["warnings"])
    assert [case["birth_date"] for case in exported(home)] == ["2021-02-20", "2021-02-02"]
    assert all(
        words in warnings for words in ("row 2: column Born was corrected", "row 3: pass", "row 4: pass")
    )


def test_with_keep_only_eurocats_columns_and_those_listed_are_stored(home):
    extra = {
        "Surname": "Zzyzx",
        "Hospital": "H1",
        "karyo": "1",
        "sp_malfo1": "gut",
        "bmi": "31",
        "type": "twin",
    }
    done = through(home, f'keep = ["hospital"]\nunread = ["bmi", "type"]\n{BASICS}', [ROW | extra])
    (case,) = exported(home)
    assert (set(case), done["warnings"]) == (
        {"centre", "numloc", "birth_date", "malfo1", "Hospital", "karyo", "sp_malfo1"},
        [],
    )


def test_an_unread_column_does_not_hide_the_one_that_is_made_under_its_name(home):
    through(home, f'keep = []\nunread = ["sex"]\n{BASICS}sex = "Gender"', [ROW | {"sex": 2, "Gender": 2}])
    assert exported(home)[0]["sex"] == "2"


def test_a_draft_stores_no_other_column_and_changes_no_case_that_has_one(home, tmp_path):
    rows = [ROW | {"Nr": number, "ICD": "Q793; Q210", "Surname": "Zzyzx"} for number in range(3)]
    (warning,) = through(home, BASICS, rows)["warnings"]
    assert "column Surname seems to hold people’s names" in warning
    assert ("`monitor data forget-column surname" in warning, "Zzyzx" in warning) == (True, False)
    import_drafted(home, tmp_path, home.file(rows), "--registry", "B")
    assert set(home("cases", "show", "B", "1")["versions"][0]["record"]) == {
        *("birth_date", "malfo1", "malfo2", "malfo1_as_given")
    }
    done = through(home, "keep = []\n" + BASICS, rows)
    assert (done["unchanged"], done["warnings"]) == (3, [])


@pytest.mark.parametrize(
    ("header", "cells", "content"),
    [
        *[
            (header, ["Zzyzx"], "people’s names")
            for header in ("Nachname", "Nom de la mère", "NOMEMAE", "Name")
        ],
        ("X", ["Maria Zzyzx", "José Qux", "Schmidt, Quux", "Foo Bar"], "people’s names"),
        ("Endereço", ["Qux 3"], "addresses"),
        ("X", ["Quxstraße 3", "12 rue du Qux", "4 Qux Road"], "addresses"),
        ("Tel.", ["555 0100"], "telephone numbers"),
        ("X", ["+49 30 5550100", "01632 960001"], "telephone numbers"),
        ("X", ["a@example.org"], "e-mail addresses"),
        ("NHS no", ["9990000018"], "national or health numbers"),
        ("X", ["000.000.001-91", "000.000.002-72"], "national or health numbers"),
        ("X", ["99900000018", "99900000026"], "national or health numbers"),
        ("CNS", ["yes", "no"], None),
        ("Nombre", ["12", "3"], None),
        ("Hospital name", ["Coast", "Hill"], None),
        ("Surname", ["", "NA"], None),
        ("Town", ["Santa Maria", "São José", "Rio Branco"], None),
        ("Hospital", ["Maria Hilf", "Anna Ward", "John Ward"] * 2, None),
        ("Seen", ["01.02.2021 10", "03.02.2021 11"], None),
        ("Batch", ["2021000017", "2021000018"], None),
        ("Text", ["Spina bifida", "Cleft Lip", "Trisomy 21"], None),
    ],
)
def test_which_columns_look_personal(header, cells, content):
    assert personal_content(header, cells) == content
