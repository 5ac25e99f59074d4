"""An import says what it would change, and refuses rows that are other babies."""

import json
import random

import pytest

from tests.registries import births
from tests.support import MORE_INPUTS, read_rows, reference
from tests.surveillance.data.second_imports import babies, baby, changes, counts, exported, only

OTHER_DATE = {"birth_date": "2021-06-30"}
WITHOUT_IDS = "[columns]\nnumloc = { number_rows = true }\n"


def is_refused(home, rows, *options):
    outcome = home.run("import", "cases", home.file(rows), *options)
    assert ("plainly of" in outcome.err) == (outcome.code == 2)
    return outcome.code == 2


def test_a_dry_run_counts_the_changes_by_column_and_gives_no_value(home):
    home.load("cases", babies(3))
    rows = [baby(1, weight="4321"), baby(2, weight="", sex="9"), baby(3), baby(4)]
    tried = home.load("cases", rows, "--dry-run")
    assert (counts(tried), tried["warnings"]) == ((1, 2, 1), [])
    assert changes(tried)["columns"] == [
        {"column": "weight", "changed": 2, "emptied": 1},
        {"column": "sex", "changed": 1, "emptied": 1},
    ]
    printed = home.run("import", "cases", home.file(rows), "--dry-run").out
    assert "Changed       weight: 2 (1 emptied); sex: 1 (1 emptied)" in printed
    assert "4321" not in printed + json.dumps(tried)
    assert list(exported(home).values()) == babies(3)
    home.load("cases", rows)
    assert list(exported(home)) == ["3", "1", "2", "4"]


def test_a_second_source_with_its_own_numbers_is_refused_unless_it_is_to_replace(home):
    folder = MORE_INPUTS / "id-reused"
    home("import", "cases", folder / "live.csv")
    before, message = exported(home), home.refusal("import", "cases", folder / "still.csv")
    assert "3 rows are plainly of other babies" in message
    assert "still.csv: rows 2, 3, 4)" in message
    assert ("its own numbers" in message, "--replace" in message, exported(home)) == (True, True, before)
    done = home("import", "cases", folder / "still.csv", "--replace")
    assert (counts(done), changes(done)["other_babies"]) == ((0, 3, 0), 3)


def test_numbers_that_start_again_are_named_and_the_remedy_doubles_no_case(home, tmp_path):
    home.load("cases", babies(5))
    next_year = [baby(150 + n, numloc=n) for n in range(1, 6)]
    assert "restarts_each_year" in home.refusal("import", "cases", home.file(next_year))
    (layout := tmp_path / "own.toml").write_text("[columns]\nnumloc = { restarts_each_year = true }\n")
    assert counts(home.load("cases", next_year, "--layout", layout)) == (5, 0, 0)
    both = home.load("cases", [*babies(4), baby(5, **OTHER_DATE), baby(6), *next_year], "--layout", layout)
    assert (counts(both), both["warnings"]) == ((1, 1, 9), [])


@pytest.mark.parametrize(
    ("changed", "refused"),
    [
        (OTHER_DATE, False),
        (OTHER_DATE | {"malfo1": "Q000", "sex": 1}, False),
        (OTHER_DATE | {"malfo1": "Q000", "sex": 1, "weight": 900}, True),
        (OTHER_DATE | {"malfo1": "Q052", "sex": 1, "weight": 900}, False),
        (OTHER_DATE | {"malfo1": "Q000", "sex": 9, "weight": 9999, "agemo": ""}, False),
        ({"malfo1": "Q000", "sex": 1, "weight": 900, "agemo": 40}, False),
        ({"birth_date": "2021-01-xx", "malfo1": "Q000", "sex": 1, "weight": 900}, False),
    ],
)
def test_another_baby_has_another_date_and_differs_in_most_else(home, changed, refused):
    home.load("cases", [baby(1)])
    assert is_refused(home, [baby(1, **changed)]) == refused


@pytest.mark.parametrize(
    ("columns", "others", "corrected", "refused"),
    [
        (["malfo1"], 1, 0, True),
        (["malfo1"], 0, 6, False),
        (["malfo1", "type"], 2, 0, False),
        (["malfo1", "type"], 3, 2, True),
        (["malfo1", "type"], 3, 3, False),
    ],
)
def test_with_few_columns_nothing_agrees_or_most_changed_rows_look_alike(
    home, columns, others, corrected, refused
):
    home.load("cases", only(babies(6), *columns))
    rows = [baby(n + 1, numloc=n) for n in range(1, others + 1)]
    rows += [baby(n, **OTHER_DATE) for n in range(others + 1, others + corrected + 1)]
    assert is_refused(home, only(rows, *columns)) == refused


def test_a_real_year_whose_numbers_start_again_is_refused(home, tmp_path):
    (layout := tmp_path / "own.toml").write_text(
        'date_order = "dmy"\n[columns]\ncentre = { constant = "Acre" }\nnumloc = "CONTADOR"\n'
        'birth_date = "DTNASC"\nmalfo1 = "CODANOMAL"\nweight = "PESO"\nagemo = "IDADEMAE"\n'
    )
    rows = read_rows(reference("real/acre/cases.csv"))
    first, second = ([row for row in rows if row["DTNASC"].endswith(year)] for year in ("2015", "2016"))
    home.load("cases", first, "--layout", layout)
    assert is_refused(home, second, "--layout", layout)


def test_rows_without_ids_never_replace_other_babies_and_import_together(home):
    folder = MORE_INPUTS / "rows-overwritten"
    first, second = folder / "notified-2021.csv", folder / "notified-2022.csv"
    importing = ("import", "cases", "--layout", folder / "l.toml")
    home(*importing, first)
    assert "2 rows are plainly of other babies" in (message := home.refusal(*importing, second))
    assert "Import all the files that have births of those months together" in message
    assert counts(home(*importing, second, "--replace", "--dry-run")) == (0, 2, 0)
    assert (counts(home(*importing, second, first)), len(exported(home))) == ((2, 0, 5), 7)


def test_rows_without_ids_are_guarded_though_their_numbers_have_a_year(home, tmp_path):
    (layout := tmp_path / "own.toml").write_text(
        WITHOUT_IDS.replace("true", "true, restarts_each_year = true")
    )
    home.load("cases", [baby(1, numloc="")], "--layout", layout)
    assert is_refused(home, [baby(2, numloc="")], "--layout", layout)


@pytest.mark.parametrize("day_is_known", [True, False])
def test_rows_without_ids_keep_their_cases_when_a_late_baby_moves_them(home, tmp_path, day_is_known):
    (layout := tmp_path / "own.toml").write_text(WITHOUT_IDS)

    def load(rows):
        dated = [row | {"birth_date": row["birth_date"][: 10 if day_is_known else 7]} for row in rows]
        return home.load("cases", [row | {"numloc": ""} for row in dated], "--layout", layout)

    load([baby(n) for n in (2, 3, 5, 6, 7)])
    home("cases", "withdraw", "N", "2021-01-row2")
    done = load([baby(1), baby(2), baby(3), baby(4), baby(5, weight="3333"), baby(6), baby(7)])
    assert (counts(done), len(done["warnings"])) == ((2, 1, 4), 2 - day_is_known)
    weights = [exported(home)[f"2021-01-row{number}"]["weight"] for number in (1, 3, 4, 5, 6, 7)]
    assert weights == ["2520", "3333", "2560", "2570", "2510", "2540"]
    assert "1 more stored case in these months" in load(babies(6))["warnings"][-1]


def test_rows_that_go_back_to_older_versions_are_named(home):
    home.load("cases", babies(3))
    assert home.load("cases", [baby(1, sex=3), baby(2, sex=3), baby(3)])["warnings"] == []
    done = home.load("cases", [baby(1), baby(2, sex=9), baby(3)], "--dry-run")
    assert "1 row goes back to an older version" in done["warnings"][0]
    assert (changes(done)["older_versions"], changes(done)["doubts"]) == (1, done["warnings"])


@pytest.mark.parametrize(
    ("taken_back", "new", "is_named"), [(1, 1, True), (1, 2, False), (9, 20, False), (10, 20, True)]
)
def test_a_sender_may_take_a_few_corrections_back_beside_new_babies(home, taken_back, new, is_named):
    home.load("cases", babies(40))
    home.load("cases", babies(taken_back, sex=3))
    done = home.load("cases", babies(40 + new))
    assert (changes(done)["older_versions"], len(done["warnings"])) == (taken_back, is_named)


@pytest.mark.parametrize(("stored", "changed", "is_named"), [(20, 9, False), (39, 10, True), (40, 10, False)])
@pytest.mark.parametrize("weight", ["900", "", "9999"])
def test_a_large_change_is_named_and_so_is_an_emptied_column(home, stored, changed, is_named, weight):
    home.load("cases", babies(stored) + [baby(n) for n in range(200, 220)])
    warnings = home.load("cases", babies(changed, weight=weight))["warnings"]
    assert len(warnings) == is_named * (1 if weight == "900" else 2)
    assert not is_named or "change in 10 of the 39 cases" in warnings[0]
    assert len(warnings) < 2 or "the column weight is emptied in 10 cases" in warnings[1]


def test_filling_in_blanks_and_changing_an_unread_column_are_no_large_change(home):
    home.load("cases", babies(20, weight="9999", exported_on="January"))
    done = home.load("cases", babies(20, survival="1", exported_on="February"))
    assert (counts(done), done["warnings"]) == ((0, 20, 0), [])


@pytest.mark.parametrize(
    ("same", "others", "is_named"), [(1, 0, True), (2, 1, False), (3, 3, True), (3, 4, False)]
)
def test_the_same_cases_under_a_second_name_are_warned_of(any_home, same, others, is_named):
    any_home.load("cases", babies(8, centre="Acre"))
    rows = babies(same, centre="AC") + [baby(n + 20, centre="AC", numloc=n + same + 1) for n in range(others)]
    warnings = "".join(any_home.load("cases", rows)["warnings"])
    assert [words in warnings for words in ("stored under Acre", "undo", "rename-registry")] == [is_named] * 3


def test_a_column_that_the_layout_does_not_keep_is_no_change(home, tmp_path):
    (layout := tmp_path / "own.toml").write_text("keep = []\n")
    rows = babies(3, hospital="North", malfo1="Q793 gastroschisis")
    home.load("cases", rows)
    done = home.load("cases", [*rows[:2], rows[2] | {"sex": 3}], "--layout", layout)
    assert (counts(done), done["warnings"]) == ((0, 1, 2), [])
    assert done["account"]["files"][0]["unstored_columns"] == ["hospital"]
    assert "hospital" not in exported(home)["3"]


@pytest.mark.parametrize(
    ("spelling", "added", "warning"),
    [('="ab-07"', 0, "passed over"), ("AB-7", 0, "passed over"), ("2021-ab-007", 1, "erase it again")],
)
def test_an_erased_id_is_held_back_unless_it_may_be_another_baby_s(home, spelling, added, warning):
    home.load("cases", [baby(1, numloc="ab-007"), baby(2)])
    home("cases", "erase", "N", "ab-007", "--yes")
    done = home.load("cases", [baby(1, numloc=spelling), baby(2)])
    assert (counts(done), warning in done["warnings"][0]) == ((added, 0, 1), True)


def test_a_column_that_was_removed_for_good_is_not_stored_again(home):
    assert "but stores it" in home.load("cases", babies(3, surname="Zzyzx"))["warnings"][0]
    home("cases", "withdraw", "N", "1")
    home("data", "forget-column", "surname", "--yes")
    done = home.load("cases", babies(4, surname="Zzyzx"))
    assert (counts(done), done["warnings"]) == ((1, 0, 3), [])
    assert done["account"]["files"][0]["unstored_columns"] == ["surname"]
    assert list(exported(home).values()) == babies(4)[1:]
    assert "removed for good" in home.refusal("cases", "set", "N", "2", "surname=Zzyzx")


def test_an_import_that_was_undone_leaves_no_trace_in_later_ones(home):
    newer = [baby(1, sex="3"), baby(2)]
    for rows in (babies(1), newer, babies(2, centre="n")):
        home.load("cases", rows)
    for version in (3, 2):
        home("data", "undo", version)
    assert "no case with the numloc" in home.refusal("cases", "withdraw", "N", "2")
    assert "There is no registry n" in home.refusal("cases", "withdraw", "n", "1")
    again = home.load("cases", newer)
    assert (counts(again), again["warnings"]) == ((1, 1, 0), [])


def test_rows_under_a_former_name_go_to_the_present_one_with_all_that_was_decided(home):
    home.load("cases", babies(4, centre="AC"))
    home.load("cases", [baby(4, centre="AC", sex="3")])
    home("cases", "withdraw", "AC", "1")
    home("cases", "erase", "AC", "2", "--yes")
    home("data", "rename-registry", "AC", "N")
    for name in ("AC", "N"):
        done = home.load("cases", babies(5, centre=name), "--dry-run")
        assert (counts(done), done["account"]["erased_cases"]) == ((1, 1, 2), 1)
        assert (changes(done)["older_versions"], len(done["warnings"])) == (1, 2)
    both = [baby(5), baby(5, centre="AC"), baby(6, centre="AC")]
    assert counts(home.load("cases", both)) == (2, 0, 0)
    assert {row["centre"] for row in exported(home).values()} == {"N"}
    assert "another name" in home.refusal(
        "import", "cases", home.file([baby(7), baby(7, centre="AC", sex=3)])
    )
    assert {year["registry"] for year in home.load("births", births(centre="AC"))["account"]["by_year"]} == {
        "N"
    }
    twice = home.file(births(centre="AC") + births(centre="N"))
    assert "AC and N are now one registry" in home.refusal("import", "births", twice)


@pytest.mark.parametrize(("name", "warnings"), [("n.", 1), ("S", 0)])
def test_a_registry_s_name_that_may_be_a_slip_is_warned_of(home, name, warnings):
    home.load("cases", [baby(1)])
    assert len(home.load("cases", [baby(2, centre=name)])["warnings"]) == warnings


def test_a_year_of_ordinary_monthly_exports_brings_no_warning(home):
    chance, rows = random.Random(1), []
    for month in range(12):
        for position in chance.sample(range(len(rows)), min(len(rows), 3)):
            corrections = {"birth_date": f"2021-01-{month + 1:02}", "weight": 3000 + month, "survival": 1}
            rows[position] |= chance.sample(sorted(corrections.items()), chance.randint(1, 3))
        rows += [baby(8 * month + n) for n in range(8)]
        assert home.load("cases", rows)["warnings"] == []
