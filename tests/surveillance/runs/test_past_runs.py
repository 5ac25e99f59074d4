import json
import shutil
import sqlite3
from contextlib import closing, contextmanager
from pathlib import Path

import pytest

from monitor.formats.code_lists import SHIPPED_SUBGROUPS
from tests.registries import Home, births, outbreak


def test_a_rerun_is_identical_after_corrections_and_edited_lists(any_home):
    own = any_home.folder / "subgroups.csv"
    own.write_bytes(SHIPPED_SUBGROUPS.read_bytes())
    any_home.configure('[codes]\nsubgroups = "subgroups.csv"')
    original = any_home.filled().annual()
    any_home.load("cases", outbreak(code="Q792"))
    any_home.load("births", births([10_000] * 4 + [9_500]))
    own.write_bytes(own.read_bytes().replace(b"abdominal-wall-defects,Q793", b"abdominal-wall-defects,Q795"))
    any_home.configure('[codes]\nsubgroups = "subgroups.csv"\n[annual]\nalpha = 0.01')
    assert any_home.scanned()["cases"] == 0
    again = any_home("rerun", original["run"])
    assert (again["identical"], again["exploratory"], again["registries"]) == (
        True,
        False,
        original["registries"],
    )
    assert "c001" in any_home.cluster_page(again)
    changed = {setting["name"] for setting in any_home("runs", "diff", 1, 2)["settings"]}
    assert changed == {"code list subgroups", "annual.alpha"}


def test_current_data_says_whether_the_cluster_is_still_there(home):
    home.filled().annual()
    home.load("cases", outbreak(code="Q792")[:11])
    home("cases", "withdraw", "A", "c011")
    again = home("rerun", 1, "--current-data")
    differences = again["differences"]
    assert (again["identical"], again["exploratory"]) == (False, False)
    assert [cluster["change"] for cluster in differences["clusters"]] == ["gone"]
    assert [(c["change"], c["columns"]) for c in differences["cases"]] == [("corrected", ["malfo1"])] * 11 + [
        ("withdrawn", [])
    ]
    assert "gone" in home.run("runs", "diff", 1, 2).out


def test_altered_settings_are_exploratory_and_replace_nothing(home):
    original = home.filled().annual()
    before = Path(original["report"]).read_bytes(), home("clusters", "list")
    altered = home("rerun", 1, "--set", "annual.recent_months=3", "--set", "annual.deciding_test=calibrated")
    assert (altered["exploratory"], altered["identical"], altered["needing_attention"]) == (True, False, [])
    assert "Exploratory" in Path(altered["report"]).read_text(encoding="utf-8")
    assert (Path(original["report"]).read_bytes(), home("clusters", "list")) == before
    assert home("rerun", altered["run"])["exploratory"]
    assert home("rerun", 1, "--set", "year=2023")["exploratory"]
    assert "annual.alpha" in home.refusal("rerun", 1, "--set", "alpha=0.1")


def test_a_past_run_is_shown_and_drawn_as_it_was(home):
    original = home.filled().annual()
    page = home.cluster_page(original)
    home.load("cases", outbreak(agemo=44))
    assert home("runs", "show", 1) == original
    assert home.cluster_page(home("report", 1)) == page
    assert "no run 9" in home.refusal("report", 9)
    assert "no run one" in home.refusal("runs", "show", "one")


def test_erasure_leaves_no_trace_and_says_what_it_touches(any_home):
    secret = outbreak()[3] | {"numloc": "SECRET-7", "note": "first words"}
    any_home.filled().annual()
    any_home.load("cases", [secret])
    any_home.load("cases", [secret | {"note": "second words"}])
    report = Path(any_home.annual()["report"])

    def traces():
        any_home("db", "backup", any_home.folder / "copy.db")
        files = (path for path in any_home.folder.rglob("*") if path.is_file())
        return {
            path.name
            for path in files
            if b"SECRET-7" in path.read_bytes() or b"first words" in path.read_bytes()
        }

    statement = any_home("cases", "erase", "A", "SECRET-7")
    assert (
        statement.items()
        >= {"erased": False, "versions": 2, "runs": ["2"], "reports": [str(report.parent)]}.items()
    )
    assert {"copy.db", "line-list.csv"} <= traces()
    assert any_home("cases", "erase", "A", "SECRET-7", "--yes")["erased"]
    assert traces() == set()
    assert [any_home("rerun", run)["identical"] for run in (1, 2)] == [True, False]


@pytest.fixture(scope="module")
def made_once(tmp_path_factory):
    home = Home(tmp_path_factory.mktemp("twins") / "home").filled()
    home("rerun", home.annual("--subgroup", "abdominal-wall-defects")["run"])
    return home.folder


@pytest.fixture
def twins(made_once, tmp_path):
    """A workspace whose runs 1 and 2 are alike."""
    return Home(shutil.copytree(made_once, tmp_path / "home"))


def execute(home, statement, *values):
    with closing(sqlite3.connect(home.folder / "monitor.db")) as connection, connection:
        return connection.execute(statement, values).fetchone()


@contextmanager
def stored(home, run, column="document"):
    """A run's result, settings or code lists as JSON, saved again after the block."""
    table, key = ("results", "run_id") if column == "document" else ("runs", "id")
    (text,) = execute(home, f"SELECT {column} FROM {table} WHERE {key} = ?", run)
    value = json.loads(text)
    yield value
    execute(home, f"UPDATE {table} SET {column} = ? WHERE {key} = ?", json.dumps(value), run)


def remove(home, run, path):
    *parents, last = (int(step) if step.isdecimal() else step for step in path.split("/"))
    with stored(home, run) as value:
        for step in parents:
            value = value[step]
        del value[last if isinstance(value, list) else str(last)]


def make_first_run_older(home):
    execute(home, "UPDATE runs SET software = '0.0.9' WHERE id = 1")


def identical_both_ways(home):
    return [home("runs", "diff", *pair)["identical"] for pair in ((1, 2), (2, 1))]


FIELDS = [
    "quality",
    "subgroups/0/detectable_risk",
    "subgroups/0/clusters/0/leads/0/of_repeats",
    "subgroups/0/trend/penalised",
    "subgroups/0/trend/years/0/fitted",
]


@pytest.mark.parametrize("path", FIELDS)
def test_a_field_added_since_is_no_difference(twins, path):
    remove(twins, 1, path)
    assert identical_both_ways(twins) == [True, True]
    assert twins("rerun", 1)["identical"]


@pytest.mark.parametrize("path", [*FIELDS, "quality/checks/0", "subgroups/0/clusters/0/leads/0"])
def test_what_the_later_run_has_lost_is_a_difference(twins, path):
    make_first_run_older(twins)
    remove(twins, 2, path)
    assert identical_both_ways(twins) == [False, False]


@pytest.mark.parametrize(
    "paths",
    [
        ["quality/checks/1"],
        ["quality/completeness/1"],
        ["subgroups/0/clusters/0/leads/1", "subgroups/1/clusters/0/leads/1"],
    ],
)
def test_a_new_kind_of_entry_is_a_difference_only_within_one_release(twins, paths):
    for path in paths:
        remove(twins, 1, path)
    assert identical_both_ways(twins) == [False, False]
    make_first_run_older(twins)
    assert identical_both_ways(twins) == [True, True]


@pytest.mark.parametrize(
    "path",
    [
        "births/2020",
        "subgroups/0/trend/years/4",
        "subgroups/0/clusters/0/case_ids/11",
        "subgroups/0/clusters/0/leads/1",  # The other subgroup has this kind of lead, so it is not new.
        "subgroups/1",
    ],
)
def test_more_data_in_the_later_run_is_a_difference(twins, path):
    make_first_run_older(twins)
    remove(twins, 1, path)
    assert identical_both_ways(twins) == [False, False]


@pytest.mark.parametrize("run", [1, 2])
@pytest.mark.parametrize("change", [{"count": 1}, {"title": "Other words"}, {"case_ids": ["c001"]}])
def test_a_changed_entry_is_a_difference_between_releases(twins, run, change):
    make_first_run_older(twins)
    with stored(twins, run) as result:
        result["quality"]["checks"][0] |= change
    assert identical_both_ways(twins) == [False, False]


@pytest.mark.parametrize("run", [1, 2])
@pytest.mark.parametrize("trend", [None, {"p_value": 0.5}])
def test_a_changed_or_empty_trend_is_a_difference(twins, run, trend):
    with stored(twins, run) as result:
        subgroup = result["subgroups"][0]
        subgroup["trend"] = trend and subgroup["trend"] | trend
    assert identical_both_ways(twins) == [False, False]


@pytest.mark.parametrize(("factor", "change"), [(1 + 1e-14, "unchanged"), (1 + 1e-7, "changed")])
def test_only_a_processors_rounding_is_passed_over(twins, factor, change):
    with stored(twins, 2) as result:
        result["subgroups"][0]["clusters"][0]["expected"] *= factor
    differences = twins("runs", "diff", 1, 2)
    assert (differences["identical"], differences["clusters"][0]["change"]) == (change == "unchanged", change)


def test_a_setting_or_code_list_added_since_shows_only_if_the_setting_is_altered(twins):
    with stored(twins, 1, "settings") as settings:
        del settings["trends"], settings["annual"]["overlap"]
    with stored(twins, 2, "code_lists") as lists:
        lists["added-since"] = lists["subgroups"]
    assert twins("runs", "diff", 1, 2)["settings"] == twins("runs", "diff", 2, 1)["settings"] == []
    again = twins("rerun", 1)
    assert (again["identical"], again["exploratory"], again["differences"]["settings"]) == (True, False, [])
    altered = twins("rerun", 1, "--set", "annual.overlap=0.5")["differences"]["settings"]
    assert altered == [{"name": "annual.overlap", "before": 0.75, "after": 0.5}]


def test_erasure_does_not_give_an_old_result_the_fields_added_since(twins):
    remove(twins, 1, "subgroups/0/detectable_risk")
    assert twins("cases", "erase", "A", "c003", "--yes")["runs"] == ["1", "2"]
    with stored(twins, 1) as result:
        assert "detectable_risk" not in result["subgroups"][0]
    assert identical_both_ways(twins) == [True, True]
