from pathlib import Path

from monitor.formats.code_lists import SHIPPED_SUBGROUPS
from tests.registries import births, outbreak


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
