"""A workspace that a release made opens whole, says what it said, and repeats its runs."""

import pytest

import monitor
from tests.release import workspace
from tests.release.changes import changes
from tests.release.inputs import EARLY_FETAL_DEATHS
from tests.release.releases import ANNUAL, RELEASES, SCHEDULED_ANNUAL, SCHEDULED_SPATIAL
from tests.release.workspace import ask
from tests.support import read_rows, run_json

PRINTED = {release: release.recorded("printed.json.gz") for release in RELEASES}
every_release = pytest.mark.parametrize("release", RELEASES, ids=str)


@every_release
def test_every_released_field_has_its_released_value(release, old):
    found = [change for q in release.questions for change in changes(PRINTED[release][q], ask(old, q), q)]
    assert found == []


@every_release
def test_the_cases_are_exported_as_they_were(release, old, tmp_path):
    run_json("-C", old, "export", "cases", tmp_path / "cases.csv")
    assert list(changes(PRINTED[release]["export cases"], read_rows(tmp_path / "cases.csv"))) == []


@every_release
def test_the_ledger_is_kept_and_no_round_falls_due_again(release, old):
    status = workspace.with_relative_paths(monitor.schedule_status(workspace=old, now=release.last_tick), old)
    assert list(changes(PRINTED[release]["schedule status"], status)) == []
    with workspace.local_mail(old):
        assert monitor.schedule_tick(workspace=old, now=release.last_tick)["rounds"] == []


@pytest.mark.parametrize(("release", "run"), [(r, run) for r in RELEASES for run in r.repeated_runs], ids=str)
def test_a_rerun_is_identical(release, old, run):
    again, original = ask(old, f"rerun {run}"), PRINTED[release][f"runs show {run}"]
    assert list(changes(original["registries"], again["registries"])) == []
    assert (again["identical"], again["exploratory"]) == (True, original["exploratory"])
    differences = again["differences"]
    software = {"name": "software", "before": release.version, "after": monitor.__version__}
    assert differences["settings"] == ([] if release.version == monitor.__version__ else [software])
    assert {cluster["change"] for cluster in differences["clusters"] + differences["signals"]} <= {
        "unchanged"
    }
    assert ask(old, f"runs diff {again['run']} {run}")["identical"]


@every_release
def test_a_rerun_on_the_corrected_data_differs(release, old):
    again = ask(old, f"rerun {ANNUAL} --current-data")
    released = PRINTED[release][f"runs diff {ANNUAL} {SCHEDULED_ANNUAL}"]
    assert not again["identical"]
    assert list(changes(released["clusters"], again["differences"]["clusters"])) == []
    assert ask(old, f"runs diff {SCHEDULED_ANNUAL} {again['run']}")["identical"]


@pytest.mark.parametrize(("kind", "last"), [("annual", SCHEDULED_ANNUAL), ("spatial", SCHEDULED_SPATIAL)])
@every_release
def test_a_new_round_reads_the_old_settings_and_knows_the_old_clusters(release, old, kind, last):
    before, now = PRINTED[release][f"runs show {last}"], ask(old, f"run {kind}")
    assert list(changes(before["settings"], now["settings"])) == []
    standing = [entry for entry in before["history"] if entry["position"] is not None]
    known = {entry["id"]: entry for entry in now["history"] if entry["position"] is not None}
    assert standing
    for had in standing:
        has = known[had["id"]]
        assert has["conclusion"] == had["conclusion"]
        # Release 0.2 counted early fetal deaths, so a cluster that had some may have changed.
        if EARLY_FETAL_DEATHS.isdisjoint(had["case_ids"]):
            assert has["state"] == "seen"


@every_release
def test_the_files_that_the_release_imported_are_unchanged_when_imported_again(release, old, inputs):
    files = {
        "cases": "last-correction.csv",
        "births": "revised-births.csv",
        "areas": "areas.csv",
        "boundaries": "boundaries.geojson",
        "area-births": "area-births.csv",
        "sources": "sources.csv",
    }
    for kind, name in files.items():
        options = ["--registry", "NORTH"] if kind == "boundaries" else []
        done = run_json("-C", old, "import", kind, inputs / name, *options)
        assert (done["added"], done["updated"], done["unchanged"] > 0) == (0, 0, True), kind
