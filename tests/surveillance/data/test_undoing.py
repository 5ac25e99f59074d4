"""Any version of the data can be undone, and nothing that came later is lost by it."""

import tempfile
from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import given, settings, strategies as st

import monitor
from monitor.store.data_history import TABLES as TABLES_OF_UNDO
from tests.maps import area_births, points, squares
from tests.registries import Home, births, outbreak, steady
from tests.stored_data import TABLES, baby, current_cases, stored_data


def latest(home):
    return len(monitor.data_history(workspace=home.folder)["versions"])


def test_an_undo_knows_every_versioned_table():
    assert TABLES_OF_UNDO.keys() == TABLES


def test_the_history_lists_each_change_oldest_first(home):
    home.load("cases", [baby("1"), baby("2")])
    home.load("births", births(centre="B"))
    monitor.cases_set("A", "1", {"sex": 2}, by="clerk", workspace=home.folder)
    home("data", "undo", 2)
    listed = home("data", "history")["versions"]
    facts = ("version", "kind", "added", "updated", "registries", "undone_by")
    assert [[each[name] for name in facts] for each in listed] == [
        [1, "cases", 2, 0, ["A"], None],
        [2, "births", 5, 0, ["B"], 4],
        [3, "correction", 0, 1, ["A"], None],
        [4, "undo", 0, 5, ["B"], None],
    ]
    assert (listed[0]["source"].endswith("table-1.csv"), listed[2]["by"]) == (True, "clerk")
    assert "version 2" in home.run("data", "history").out


REGISTRIES, NUMBERS = st.sampled_from("AB"), st.sampled_from("123")
BABIES = st.builds(
    baby,
    NUMBERS,
    st.sampled_from(["2021-03-14", "2022-11-02"]),
    st.sampled_from(["Q793", "Q059"]),
    sex=st.sampled_from("12"),
)
STEPS = st.one_of(
    st.tuples(
        st.just("cases"), REGISTRIES, st.lists(BABIES, min_size=1, unique_by=lambda row: row["numloc"])
    ),
    st.tuples(st.just("births"), REGISTRIES, st.tuples(st.integers(2020, 2021), st.integers(900, 901))),
    st.tuples(st.just("areas"), REGISTRIES, st.integers(1000, 1002)),
    st.tuples(st.sampled_from(["withdraw", "restore", "set"]), REGISTRIES, NUMBERS),
    st.tuples(st.just("rename"), REGISTRIES, st.sampled_from("ABC")),
    st.tuples(st.just("undo"), REGISTRIES, st.integers(1, 6)),
)


def take(home, action, registry, what):
    at = {"workspace": home.folder}
    steps = {
        "cases": lambda: monitor.import_cases(
            home.file([row | {"centre": registry} for row in what]), replace=True, **at
        ),
        "births": lambda: monitor.import_births(home.file(births([what[1]], registry, [what[0]])), **at),
        "areas": lambda: monitor.import_areas(
            home.file([{"centre": registry, "id": "1", "x": what, "y": 900}]), **at
        ),
        "withdraw": lambda: monitor.cases_withdraw(registry, what, reason="twice", **at),
        "restore": lambda: monitor.cases_restore(registry, what, **at),
        "set": lambda: monitor.cases_set(registry, what, {"sex": 3}, **at),
        "rename": lambda: monitor.data_rename_registry(registry, what, **at),
        "undo": lambda: monitor.data_undo(what, **at),
    }
    with suppress(monitor.InputError):
        steps[action]()


@settings(max_examples=20)
@given(st.lists(STEPS, min_size=3, max_size=8))
def test_undoing_any_version_gives_back_the_data_from_before_it(steps):
    with tempfile.TemporaryDirectory() as folder:
        home = Home(Path(folder, "home"))
        home.load("cases", [baby("1"), baby("2", sex="1"), baby("2", centre="B", sex="2")])
        for step in steps:
            take(home, *step)
        states = [stored_data(home, version) for version in range(latest(home) + 1)]
        for version in range(len(states) - 1, 0, -1):
            assert monitor.data_undo(version, workspace=home.folder)["left"] == []
            assert stored_data(home) == states[version - 1]
        assert [stored_data(home, version) for version in range(len(states))] == states


def test_maps_and_their_births_are_undone_and_brought_back(any_home, tmp_path):
    home = any_home.filled()
    home.load("areas", points())
    home.load("area-births", area_births())
    home("import", "boundaries", squares(tmp_path / "map.geojson"))
    home.load("sources", [{"id": "works", "x": 1000, "y": 1000}])
    whole = stored_data(home)
    for version in range(1, 7):
        undone = home("data", "undo", version)
        assert len(stored_data(home)) == len(whole) - undone["counts"][0]["removed"] < len(whole)
        home("data", "undo", undone["version"])
        assert stored_data(home) == whole


def test_a_past_run_repeats_after_its_import_is_undone(home):
    home.filled(steady())
    home.load("cases", outbreak())
    assert home.scanned()["clusters"]
    home("data", "undo", 3)
    assert home("rerun", 1)["identical"]
    again = home("rerun", 1, "--current-data")
    assert again["registries"][0]["subgroups"][0]["clusters"] == []
    assert {case["change"] for case in again["differences"]["cases"]} == {"removed"}


def test_what_was_changed_again_is_left_and_named(home):
    home.load("cases", [baby("1", sex=1), baby("2", sex=1)])
    home.load("cases", [baby(number, sex=2) for number in "1234"])
    home("cases", "set", "A", "2", "weight=3100")
    home("cases", "withdraw", "A", "4")
    before = stored_data(home)
    preview = home("data", "undo", 2, "--dry-run")
    assert stored_data(home) == before
    done = home("data", "undo", 2)
    assert done == preview | {"version": 5, "dry_run": False}
    assert [(each["key"], each["note"]) for each in done["left"]] == [
        ("2", "Version 3 changed it again."),
        ("4", "Version 4 changed it again."),
    ]
    assert done["counts"] == [
        {"kind": "cases", "registry": "A", "removed": 1, "changed_back": 1, "brought_back": 0, "left": 2}
    ]
    assert "2 items stay as they are" in done["warnings"][0]
    now = {numloc: (row["sex"], row["weight"]) for (_, numloc), row in current_cases(home).items()}
    assert now == {"1": ("1", ""), "2": ("2", "3100")}
    assert home("cases", "show", "A", "4")["withdrawn"]


def test_a_later_file_that_may_have_had_the_same_rows_is_mentioned(home):
    home.load("cases", [baby("1")])
    home.load("cases", [baby("1", centre="B", born="2020-01-01")])
    assert home("data", "undo", 1, "--dry-run")["warnings"] == []
    home.load("cases", [baby("1"), baby("2")])
    assert "Import the latest right file again" in home("data", "undo", 1)["warnings"][0]


def test_an_undo_that_could_do_nothing_says_why(home):
    home.load("births", births([9000], years=[2020]))
    home.load("births", births([9001], years=[2020]))
    assert "because version 2 has changed the same data since" in home.refusal("data", "undo", 1)
    home("data", "undo", 2)
    assert "already been undone, by version 3" in home.refusal("data", "undo", 2)
    assert home("data", "undo", 1)["counts"][0]["removed"] == 1


@pytest.mark.parametrize("version", [0, 2, "last"])
def test_an_unknown_version_is_refused(home, version):
    home.load("cases", [baby("1")])
    assert f"There is no data version {version}." in home.refusal("data", "undo", version)


def test_an_undone_case_is_not_withdrawn_and_the_right_file_brings_it(home):
    home.load("cases", [baby("1")])
    before = current_cases(home)
    home.load("cases", [baby("2", "2019-08-01", "Q059", sex=1, weight=900, agemo=41, ward="3")])
    home("data", "undo", 2)
    assert current_cases(home) == before
    assert "its import was undone" in home.run("cases", "show", "A", "2").out
    right = home.load("cases", [baby("1"), baby("2", sex=2, weight=3300, agemo=22)])
    assert (right["added"], right["updated"], right["warnings"]) == (1, 0, [])


def test_a_case_that_is_withdrawn_again_has_its_own_record(home):
    home.load("cases", [baby("1", sex=1)])
    home("cases", "withdraw", "A", "1", "--reason", "twice")
    home("cases", "restore", "A", "1")
    home("cases", "set", "A", "1", "sex=2")
    home("data", "undo", 4)
    home("data", "undo", 3)
    assert home("cases", "show", "A", "1")["reason"] == "twice"
    home("cases", "restore", "A", "1")
    assert current_cases(home)["A", "1"]["sex"] == "1"


def test_an_undo_brings_back_no_erased_case(home):
    home.load("cases", [baby("1", sex=1), baby("2", sex=1)])
    home.load("cases", [baby("1", sex=2), baby("2", sex=2)])
    home("cases", "withdraw", "A", "1")
    home("cases", "erase", "A", "1", "--yes")
    assert "its cases have been erased" in home.refusal("data", "undo", 3)
    home("data", "undo", 2)
    assert {key: row["sex"] for key, row in current_cases(home).items()} == {("A", "2"): "1"}
