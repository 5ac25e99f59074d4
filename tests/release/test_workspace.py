"""A workspace that the release made opens whole, says what it said, and repeats its runs."""

import pytest

import monitor
from tests.release import workspace
from tests.release.workspace import (
    ANNUAL,
    DEFAULTS,
    EXPLORATORY,
    LAST_TICK,
    QUESTIONS,
    SCHEDULED_ANNUAL,
    SCHEDULED_SPATIAL,
    SPATIAL,
    ask,
    recorded,
)
from tests.support import read_rows, run_json

PRINTED = recorded("printed.json.gz")
# A later release may add a kind of entry to these lists.
_KEYED_LISTS = {"checks": "key", "completeness": "column", "leads": "topic", "jobs": "job"}


@pytest.fixture(params=["sqlite", "postgresql"])
def old(request, tmp_path):
    folder = workspace.copy_settings(tmp_path / "My Registry (é)")
    if request.param == "sqlite":
        workspace.unpack_database(folder / "monitor.db")
    else:
        workspace.replace_setting(folder, "sqlite:///monitor.db", request.getfixturevalue("postgres_url"))
        run_json("-C", folder, "db", "restore", workspace.unpack_database(tmp_path / "backup.db"))
    return folder


def changes(released, today, path=""):
    """Where today's document lacks a released value. Another processor may round a last digit otherwise."""
    if isinstance(released, dict) and isinstance(today, dict):
        for name, value in released.items():
            yield from changes(value, today.get(name, "no such field"), f"{path}/{name}")
    elif isinstance(released, list) and isinstance(today, list):
        if key := _KEYED_LISTS.get(path.rpartition("/")[2]):
            today = [entry for entry in today if entry[key] in {had[key] for had in released}]
        if len(today) != len(released):
            yield f"{path} had {len(released)} entries, and has {len(today)}"
        for place, (had, has) in enumerate(zip(released, today, strict=False)):
            yield from changes(had, has, f"{path}/{place}")
    elif today != (pytest.approx(released, rel=1e-9) if isinstance(released, float) else released):
        yield f"{path} was {released!r}, and is {today!r}"


def test_every_released_field_has_its_released_value(old):
    found = [change for q in QUESTIONS for change in changes(PRINTED[q], ask(old, q), q)]
    assert found == []


def test_the_cases_are_exported_as_they_were(old, tmp_path):
    run_json("-C", old, "export", "cases", tmp_path / "cases.csv")
    assert list(changes(PRINTED["export cases"], read_rows(tmp_path / "cases.csv"))) == []


def test_the_ledger_is_kept_and_no_round_falls_due_again(old):
    assert (
        list(changes(PRINTED["schedule status"], monitor.schedule_status(workspace=old, now=LAST_TICK))) == []
    )
    with workspace.local_mail(old):
        assert monitor.schedule_tick(workspace=old, now=LAST_TICK)["rounds"] == []


@pytest.mark.parametrize("run", [DEFAULTS, ANNUAL, SPATIAL, EXPLORATORY])
def test_a_rerun_is_identical(old, run):
    again, original = ask(old, f"rerun {run}"), PRINTED[f"runs show {run}"]
    assert list(changes(original["registries"], again["registries"])) == []
    assert (again["identical"], again["exploratory"]) == (True, original["exploratory"])
    differences = again["differences"]
    assert differences["settings"] == [{"name": "software", "before": "0.1.0", "after": monitor.__version__}]
    assert {cluster["change"] for cluster in differences["clusters"]} <= {"unchanged"}
    assert ask(old, f"runs diff {again['run']} {run}")["identical"]


def test_a_rerun_on_the_corrected_data_differs(old):
    again = ask(old, f"rerun {ANNUAL} --current-data")
    released = PRINTED[f"runs diff {ANNUAL} {SCHEDULED_ANNUAL}"]
    assert not again["identical"]
    assert list(changes(released["clusters"], again["differences"]["clusters"])) == []
    assert ask(old, f"runs diff {SCHEDULED_ANNUAL} {again['run']}")["identical"]


@pytest.mark.parametrize(("kind", "last"), [("annual", SCHEDULED_ANNUAL), ("spatial", SCHEDULED_SPATIAL)])
def test_a_new_round_reads_the_old_settings_and_knows_the_old_clusters(old, kind, last):
    before, now = PRINTED[f"runs show {last}"], ask(old, f"run {kind}")
    assert list(changes(before["settings"], now["settings"])) == []
    standing = {e["id"]: ("seen", e["conclusion"]) for e in before["history"] if e["position"] is not None}
    known = {entry["id"]: (entry["state"], entry["conclusion"]) for entry in now["history"]}
    assert standing
    assert standing.items() <= known.items()


def test_the_files_that_the_release_imported_are_unchanged_when_imported_again(old, inputs):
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
