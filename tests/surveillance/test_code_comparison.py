"""Differences are planted in a registry's own subgroup flags, and `codes compare` must name each."""

import random

import pytest

from monitor.registry.codes import Code, CodeSet
from tests.flagged import flagged_cases, having
from tests.support import read_rows


def compare(home, columns, *options):
    rows = columns if isinstance(columns, list) else flagged_cases(**columns)
    return home("codes", "compare", home.file(rows), *options)


def reasons(found):
    return {
        (each["subgroup"], reason["counted_by"], reason["cause"], " ".join(reason["codes"]), reason["cases"])
        for each in found["subgroups"]
        for reason in each["reasons"]
    }


def corrections(found):
    return {each["subgroup"]: (each["added"], each["removed"]) for each in found["corrections"]}


def use(home, path):
    home.configure(f'[codes]\nsubgroups = "{path.name}"\n')


WALL, GENETIC = ("Q792", "Q793", "Q795"), ("Q90", "Q96", "Q87")
PLANTED = {
    "a code added": (
        {"gastroschisis": having("Q793", "Q798")},
        {("gastroschisis", "theirs", "code", "Q798", 4)},
    ),
    "a code removed": (
        {"abdominal-wall-defects": having("Q793", "Q795")},
        {("abdominal-wall-defects", "ours", "code", "Q792", 10)},
    ),
    "a longer code excluded": (
        {"abdominal-wall-defects": having(*WALL, but=["Q7950"])},
        {("abdominal-wall-defects", "ours", "code", "Q7950", 3)},
    ),
    "a code removed but not its longer form": (
        {"abdominal-wall-defects": having(*WALL, but=["Q795"])},
        {("abdominal-wall-defects", "ours", "code", "Q795", 7)},
    ),
    "a code added but not its longer form, nor the code that comes with it": (
        {"omphalocele": having("Q792", "Q795", but=["Q7950"])},
        {("omphalocele", "theirs", "code", "Q795", 7)},
    ),
    "two at once": (
        {"abdominal-wall-defects": having("Q793", "Q795", "Q798")},
        {
            ("abdominal-wall-defects", "ours", "code", "Q792", 10),
            ("abdominal-wall-defects", "theirs", "code", "Q798", 4),
        },
    ),
    "a subgroup and its parent": (
        {"spina-bifida": having("Q059"), "neural-tube-defects": having("Q059")},
        {(key, "ours", "code", "Q051", 3) for key in ("spina-bifida", "neural-tube-defects")},
    ),
    "a part and its union": (
        {"genetic-conditions": having("Q90", "Q87"), "chromosomal": having("Q90")},
        {(key, "ours", "code", "Q960", 4) for key in ("genetic-conditions", "chromosomal")},
    ),
    "a union whose part has no column": (
        {"genetic-conditions": having("Q90", "Q87")},
        {("genetic-conditions", "ours", "code", "Q960", 4)},
    ),
    "a code added to a union": (
        {"genetic-conditions": having(*GENETIC, "Q798")},
        {("genetic-conditions", "theirs", "code", "Q798", 4)},
    ),
    "a subgroup that another gives way to": (
        {"hydrocephaly": having("Q03"), "neural-tube-defects": having("Q051")},
        {("neural-tube-defects", "ours", "code", "Q059", 12), ("hydrocephaly", "theirs", "code", "Q059", 3)},
    ),
}


@pytest.mark.parametrize(("columns", "expected"), PLANTED.values(), ids=PLANTED)
def test_a_planted_difference_is_named_and_the_corrected_list_mends_it(home, columns, expected):
    out = home.folder / "own.csv"
    found = compare(home, columns, "--out", out)
    assert (found["status"], reasons(found)) == ("differences", expected)
    assert {each["differences_after_correction"] for each in found["subgroups"]} == {0}
    use(home, out)
    again = compare(home, columns)
    assert (again["status"], again["corrections"]) == ("no-difference", [])
    assert again["code_list_versions"][0]["name"] == "A"


def test_the_cases_are_listed_nothing_is_imported_and_only_the_corrected_row_changes(home):
    found = compare(home, {"gastroschisis": having("Q798")}, "--out", home.folder / "own.csv")
    (compared,) = found["subgroups"]
    assert [(case["numloc"], case["row"], case["codes"]) for case in compared["only_theirs"]] == [
        (f"n{number}", number + 2, ["Q798"]) for number in range(30, 34)
    ]
    assert [case["numloc"] for case in compared["only_ours"]] == [f"n{number}" for number in range(12)]
    assert "no case in common" in found["warnings"][0]
    assert home("data", "history")["versions"] == []
    rows = {row["key"]: row for row in read_rows(home.folder / "own.csv")}
    assert (len(rows), rows["gastroschisis"]["include"], rows["omphalocele"]["include"]) == (
        108,
        "Q798",
        "Q792",
    )


RULES = {
    "genetic": (
        {"vsd": lambda codes, _row: codes[0] == "Q210" and "Q900" not in codes},
        ("ventricular-septal-defect", "ours", "genetic", "", 5),
    ),
    "their gestation": (
        {"hypospadias": lambda codes, row: codes[0] == "Q540" and row["gestlength"] >= 37},
        ("hypospadias", "ours", "gestation", "", 7),
    ),
    "our gestation": (
        {"patent ductus arteriosus": having("Q250")},
        ("patent-ductus-arteriosus-at-term", "theirs", "gestation", "", 2),
    ),
    "minor": ({"asd": having("Q211")}, ("atrial-septal-defect", "theirs", "minor", "Q2111", 3)),
    "minor, in another subgroup": (
        {"vsd": having("Q210", "Q2111")},
        ("ventricular-septal-defect", "theirs", "minor", "Q2111", 3),
    ),
    "another anomaly": ({"hydrocephaly": having("Q03")}, ("hydrocephaly", "theirs", "other-anomaly", "", 3)),
    "one case": ({"omphalocele": having("Q792", "Q894")}, ("omphalocele", "theirs", "rare-code", "Q894", 1)),
}


@pytest.mark.parametrize(("columns", "expected"), RULES.values(), ids=RULES)
def test_what_no_code_explains_is_said_and_corrects_nothing(home, columns, expected):
    found = compare(home, columns)
    assert (reasons(found), found["corrections"]) == ({expected}, [])


def test_an_early_fetal_death_is_no_case_of_ours(home):
    rows = flagged_cases(gastroschisis=having("Q793"))
    rows[0] |= {"type": 3, "gestlength": 19}
    rows[1] |= {"type": 3, "gestlength": 20}
    assert reasons(compare(home, rows)) == {("gastroschisis", "theirs", "not-a-case", "", 1)}


@pytest.mark.parametrize("seed", range(8))
def test_wrong_flags_are_no_codes_fault_and_hide_no_planted_code(home, seed):
    rows = flagged_cases(gastroschisis=having("Q793", "Q792"), vsd=having("Q210"), polydactyly=having("Q69"))
    draws = random.Random(seed)
    for column in ("gastroschisis", "vsd", "polydactyly"):
        for row in draws.sample(rows, 4):
            row[column] = 1 - row[column]
    assert corrections(compare(home, rows)) == {"gastroschisis": (["Q792"], [])}


def test_without_bpa_a_short_code_becomes_a_stand_in(home):
    home.configure('[codes]\nsystem = "icd10"\n')
    compare(home, {"constriction amniotic band": having("Q798")}, "--out", home.folder / "own.csv")
    (row,) = (row for row in read_rows(home.folder / "own.csv") if row["key"].startswith("constriction"))
    assert (row["include"], row["stand_in"]) == ("Q7980", "Q798")


def test_headers_match_by_key_name_and_number_and_the_rest_by_hand(home):
    columns = {
        "SPINA_BIFIDA": having("Q05"),
        "Club foot (Talipes Equinovarus)": having("Q660"),
        "al90 Down-Syndrome": having("Q90"),
        "AL 049": having("Q793"),
        "smoker": having("Q2"),
    }
    rows = [row | {"ward": "East"} for row in flagged_cases(**columns)]
    found = compare(home, rows)
    assert {each["subgroup"] for each in found["subgroups"]} == {"spina-bifida", "club-foot", "down-syndrome"}
    assert next((each["column"], each["resembles"]) for each in found["unmatched_columns"]) == (
        "AL 049",
        "gastroschisis",
    )
    assert (found["other_columns"], len(found["subgroups_without_column"])) == (["ward"], 105)
    assert "105 subgroups were not checked" in found["summary"]

    out = home.folder / "own.csv"
    found = compare(home, rows, "--match", "al049=gastroschisis", "--match", "spina bifida=", "--out", out)
    assert [each["column"] for each in found["unmatched_columns"]] == ["SPINA_BIFIDA", "smoker"]
    use(home, out)
    assert [each["column"] for each in compare(home, rows)["unmatched_columns"]] == ["smoker"]


@pytest.mark.parametrize(("yes", "no"), [("Yes", "no"), ("TRUE", "false"), ("1", ""), ("1.0", "0.0")])
def test_flags_may_be_spelt_in_several_ways(home, yes, no):
    rows = flagged_cases(gastroschisis=having("Q793"))
    found = compare(home, [row | {"gastroschisis": yes if row["gastroschisis"] else no} for row in rows])
    assert (found["status"], found["subgroups"][0]["both"]) == ("no-difference", 12)


@pytest.mark.parametrize(
    "columns",
    [
        {},
        {"x1": having("Q793")},
        {"anotia": having("Q160")},
        {"vsd": having("Q210"), "V.S.D.": having("Q21")},
    ],
    ids=["no flags", "no match", "no cases", "two columns of one subgroup"],
)
def test_no_difference_is_never_said_when_nothing_was_compared(home, columns):
    path, out = home.file(flagged_cases(**columns)), home.folder / "own.csv"
    found = home("codes", "compare", path)
    assert (found["status"], found["summary"][:20]) == ("nothing-compared", "Nothing was compared")
    assert "no list was written" in home.refusal("codes", "compare", path, "--out", out)
    assert not out.exists()


def test_an_empty_column_is_not_compared_unless_a_blank_always_means_no(home):
    rows = [row | {"omphalocele": ""} for row in flagged_cases(gastroschisis=having("Q793"))]
    found = compare(home, rows)
    assert ("omphalocele" in found["subgroups_without_column"], found["status"]) == (True, "no-difference")
    assert found["warnings"] == ["These columns are empty, and were not compared: omphalocele."]
    blanks = [row | {"gastroschisis": row["gastroschisis"] or ""} for row in rows]
    assert reasons(compare(home, blanks)) == {("omphalocele", "ours", "code", "Q792", 10)}


def test_slips_are_refused(home):
    rows = flagged_cases(gastroschisis=having("Q793"))
    path = home.file(rows)
    assert "no column al1" in home.refusal("codes", "compare", path, "--match", "al1=eye")
    assert "gastro" in home.refusal("codes", "compare", path, "--match", "gastroschisis=gastro")
    assert "would be lost" in home.refusal("codes", "compare", path, "--out", path)
    rows[3]["gastroschisis"] = 2
    assert "row 5, column gastroschisis" in home.refusal("codes", "compare", home.file(rows))


def test_the_terminal_names_cases_and_codes(home):
    path = home.file(flagged_cases(gastroschisis=having("Q793", "Q798"), x1=having("Q792")))
    shown = " ".join(home.run("codes", "compare", path).out.split())
    assert (
        "4 cases only yours: n30, n31, n32 and n33 4 cases: Your software counts Q798 in Gastroschisis"
        in shown
    )
    assert "x1 10 omphalocele" in shown


@pytest.mark.parametrize(
    ("terms", "code", "left"),
    [
        ("Q66", "Q662", "Q660-Q661 Q663-Q669"),
        ("Q101-Q103 Q135", "Q101", "Q102-Q103 Q135"),
        ("Q08-Q10", "Q109", "Q08-Q09 Q100-Q108"),
        ("Q135", "Q135", ""),
        ("Q135", "Q136", "Q135"),
    ],
)
def test_a_code_is_taken_out_of_a_range(terms, code, left):
    assert str(CodeSet.parse(terms.split()).without_code(Code(code))) == left
