"""A registry is renamed, or merged into another, without a case being lost or counted twice."""

from datetime import date

import pytest

from tests.maps import AREAS, cases_by_area, mapped
from tests.registries import births, outbreak, spaced, steady
from tests.stored_data import baby, current_cases, stored_data
from tests.support import files_under

RENAME = ("data", "rename-registry")
OTHER_BABY = {"born": "2019-08-01", "code": "Q059"}


def under(name, rows):
    return [row | {"centre": name} for row in rows]


def findings(document):
    counted = {each["registry"]: each["subgroups"][0]["cases"] for each in document["registries"]}
    return counted, [signal["registries"] for signal in document["signals"] if len(signal["registries"]) > 1]


@pytest.mark.parametrize("remedy", [(*RENAME, "AC", "Acre"), ("data", "undo", 3)])
def test_the_same_cases_under_a_second_name_make_a_false_signal_until_that_is_mended(home, remedy):
    export = spaced("v", 300, date(2019, 6, 1), 1750, code="Q210") + steady(12) + outbreak(6)
    home.filled(under("Acre", export), births(centre="Acre"))
    right = findings(home.annual())
    home.filled(under("AC", export), births(centre="AC"))
    assert findings(home.annual()) == ({"AC": 18, "Acre": 18}, [["AC", "Acre"]])
    home(*remedy)
    if "undo" in remedy:
        home("data", "undo", 4)
    assert findings(home.annual()) == right == ({"Acre": 18}, [])
    assert home("rerun", 2)["identical"]
    assert "Acre" in home.refusal("run", "annual", "--registry", "AC")


def test_a_rename_moves_everything_and_sub_regions_follow(any_home):
    home = mapped(any_home, cases_by_area([3] * 8))
    home.configure(f'[[sub_regions]]\nname = "West"\nregistry = "A"\nareas = ["{AREAS[0]}", "{AREAS[1]}"]\n')
    home.load("births", births(centre="West"))
    home("cases", "withdraw", "A", "case01001-000", "--reason", "twice")
    home("cases", "set", "A", "case01001-001", "sex=2")
    before, counted = stored_data(home), findings(home.annual())[0]
    done = home(*RENAME, "A", "North")
    assert [list(each.values()) for each in done["counts"]] == [
        ["cases", 24, 0],
        ["births", 5, 0],
        ["area_births", 40, 0],
    ]
    moved = {(table, row.replace('"centre":"A"', '"centre":"North"')) for table, row in before}
    assert {table for table, _ in stored_data(home).keys() ^ moved} == {"registry_renames"}
    assert findings(home.annual())[0] == {"North": counted["A"], "West": counted["West"]}
    assert home("prevalence", "--registry", "West", "--subgroup", "gastroschisis")["rows"][0]["cases"] == 5
    assert home("rerun", 1)["identical"]
    assert findings(home("rerun", 1, "--current-data"))[0].keys() == {"North", "West"}
    between = home("runs", "diff", 1, 2)
    assert (between["cases"], between["subgroups"], between["subgroups_in_one_run_only"]) == ([], [], 0)
    assert home("cases", "restore", "North", "case01001-000")["restored"]


def test_later_files_with_the_old_name_go_to_the_new_one_until_the_rename_is_undone(home):
    home.load("cases", [baby("1")])
    home(*RENAME, "A", "B")
    home.load("cases", [baby("1"), baby("2", "2020-01-01")])
    assert current_cases(home).keys() == {("B", "1"), ("B", "2")}
    assert "1 item has been added or changed under the name B" in home("data", "undo", 2)["warnings"][0]
    assert current_cases(home).keys() == {("A", "1"), ("B", "2")}


def test_a_rename_is_undone_wholly_or_not_at_all(home):
    home.load("cases", [baby("1"), baby("2")])
    before = stored_data(home)
    home(*RENAME, "A", "B")
    assert "because version 2 has changed" in home.refusal("data", "undo", 1)
    home("cases", "set", "B", "1", "sex=2")
    assert "because version 3 has changed" in home.refusal("data", "undo", 2)
    home("data", "undo", 3)
    home("data", "undo", 2)
    assert stored_data(home) == before
    home.load("cases", [baby("3")])
    assert "because version 6 has changed" in home.refusal("data", "undo", 5)


def test_no_undo_brings_rows_back_under_a_former_name(home):
    home.load("cases", [baby("1")])
    home.load("cases", [baby("2")])
    home("data", "undo", 2)
    home(*RENAME, "A", "B")
    assert "because version 4 has changed" in home.refusal("data", "undo", 3)


def test_a_former_name_can_be_taken_again_but_not_by_another_registry(home):
    home.load("cases", [baby("1"), baby("9", centre="Z", **OTHER_BABY)])
    home(*RENAME, "A", "B")
    home(*RENAME, "B", "C")
    assert "A has been renamed to C" in home.refusal(*RENAME, "Z", "A")
    assert "B has been renamed to C" in home.refusal(*RENAME, "B", "D")
    home(*RENAME, "C", "A")
    home.load("cases", [baby("2", "2020-01-01", centre="B")])
    assert current_cases(home).keys() == {("A", "1"), ("A", "2"), ("Z", "9")}


@pytest.mark.parametrize(
    ("old", "new", "reason"),
    [
        ("A", "A", "Give a new name"),
        ("A", " ", "Give a new name"),
        ("Q", "B", "Q"),
        ("A", "West", "sub-region"),
    ],
)
def test_a_name_that_cannot_be_meant_is_refused(home, old, new, reason):
    home.load("cases", [baby("1")])
    home.configure('[[sub_regions]]\nname = "West"\nregistry = "A"\nareas = ["1"]\n')
    assert reason in home.refusal(*RENAME, old, new)


def test_a_merge_keeps_what_staff_decided_and_else_the_later_row(home):
    home.load("cases", [baby(number, sex=1) for number in ("1", "2", "3", "4", "5", "006")])
    home("cases", "set", "A", "3", "weight=3000")
    home("cases", "withdraw", "A", "4")
    home.load("cases", [baby(n, centre="B", sex=1 + (n in "23")) for n in "1234567"])
    home("cases", "withdraw", "B", "5", "--reason", "It is in A.")
    merged = home(*RENAME, "B", "A")
    assert merged["counts"] == [{"kind": "cases", "moved": 1, "joined": 6}]
    assert {each["key"]: each["note"] for each in merged["differing"]} == {
        "2": "It is kept as it is in B.",
        "3": "It is kept as it is in A.",
        "4": "It stays withdrawn, as it is in A.",
        "5": "It is kept as it is in A.",
    }
    assert {key: row["sex"] for key, row in current_cases(home).items()} == {
        ("A", number): "2" if number == "2" else "1" for number in ("1", "2", "3", "5", "006", "7")
    }


def test_numbers_that_differ_in_zeros_stay_two_cases_if_the_dates_differ(home):
    home.load("cases", [baby("006"), baby("6", centre="B", **OTHER_BABY)])
    home(*RENAME, "B", "A")
    assert current_cases(home).keys() == {("A", "006"), ("A", "6")}


def test_different_babies_under_one_number_prevent_a_merge_until_one_is_withdrawn(home):
    home.load("cases", [baby("PT-1"), baby("PT-1", centre="B", **OTHER_BABY)])
    before, refusal = stored_data(home), home.refusal(*RENAME, "B", "A")
    assert "1 case number seems to belong to different babies" in refusal
    assert "PT-1" not in refusal
    assert [each["key"] for each in home(*RENAME, "B", "A", "--dry-run")["obstacles"]] == ["PT-1"]
    assert stored_data(home) == before
    home("cases", "withdraw", "A", "PT-1")
    home(*RENAME, "B", "A")
    assert current_cases(home)["A", "PT-1"]["malfo1"] == "Q059"


def test_births_are_joined_unless_they_contradict_each_other(home):
    home.load("births", births([9000, 9100], "A", [2020, 2021]))
    home.load("births", births([9101, 9200], "B", [2021, 2022]))
    assert "2021: The figures differ. In all, B has 9,101 births, and A has 9,100." in home.refusal(
        *RENAME, "B", "A"
    )
    home.load("births", [{"centre": "B", "year": 2021, "total": 9100, "live": 9050, "still": 50}])
    assert home(*RENAME, "B", "A")["counts"] == [{"kind": "births", "moved": 1, "joined": 1}]
    rows = [row for table, row in stored_data(home) if table == "births"]
    assert (len(rows), sum('"still":50' in row for row in rows), sum('"A"' in row for row in rows)) == (
        3,
        1,
        3,
    )


def holding(home, text):
    return [path.name for path in files_under(home.folder) if text.encode() in path.read_bytes()]


@pytest.mark.parametrize(
    ("changes", "name"),
    [
        ([(*RENAME, "B", "A")], "A"),
        ([(*RENAME, "B", "A")], "B"),
        ([(*RENAME, "B", "A"), (*RENAME, "A", "C")], "C"),
        ([(*RENAME, "B", "A"), ("data", "undo", 6)], "A"),
        ([("data", "undo", 4)], "A"),
    ],
)
def test_erasure_reaches_a_case_under_every_name_that_it_has_had(home, changes, name):
    export = steady() + [row | {"numloc": f"PT-{row['numloc']}"} for row in outbreak()]
    home.filled(export)
    home("cases", "set", "A", "PT-c003", "occupmo=lighthouse keeper")
    home.filled(under("B", export), births(centre="B")).annual()
    for change in changes:
        home(*change)
    home.annual()
    assert home("cases", "erase", name, "PT-c003", "--yes")["not_erased"] == []
    assert (holding(home, "PT-c003"), holding(home, "lighthouse")) == ([], [])
    assert holding(home, "PT-c004")
    for sent_as in {"A", "B", name}:
        assert home.load("cases", under(sent_as, export))["account"]["erased_cases"] == 1


def test_erasure_leaves_another_registry_s_case_with_that_number(home):
    home.load("cases", [baby("1"), baby("1", centre="B")])
    home(*RENAME, "B", "C")
    assert home("cases", "erase", "A", "1", "--yes")["versions"] == 1
    assert len(home("cases", "show", "C", "1")["versions"]) == 1


def test_a_case_that_was_erased_before_a_rename_or_a_merge_stays_out(home):
    home.load("cases", [baby("1"), baby("2"), baby("2", centre="C")])
    for number in "12":
        home("cases", "erase", "A", number, "--yes")
    home.load("births", births())
    home(*RENAME, "A", "B")
    assert home.load("cases", [baby("1", centre="B")])["account"]["erased_cases"] == 1
    assert "erased under the other name" in home(*RENAME, "C", "B")["warnings"][0]
