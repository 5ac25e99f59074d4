"""What a release kept beside its database still works: accounts, logs, layouts, erasures and backups."""

import json
from urllib.error import HTTPError

import pytest

from tests.release import workspace
from tests.release.changes import changes
from tests.release.inputs import ERASED
from tests.release.releases import ANNUAL, MONTHLY_WITH_ERASURE, SCHEDULED_MONTHLY, since
from tests.release.visits import Visit, serving, words_of
from tests.release.workspace import BACKUP, ask
from tests.support import files_under, refusal, run_json


@pytest.fixture(params=since("0.2"), ids=str)
def release(request):
    return request.param


@pytest.fixture
def printed(release):
    return release.recorded("printed.json.gz")


def test_the_accounts_sign_in_and_find_the_log_the_reports_and_the_enquiry(old, printed):
    (enquiry,) = (old / "output").glob("enquiry-*.html")
    with serving(old) as address:
        clerk = Visit(address).sign_in("clerk")
        # The record ends with this same signing in.
        assert clerk.access_log() == printed["access log"]
        director = Visit(address).sign_in("director")
        assert "Landfill" in words_of(director.get(f"/enquiries/{enquiry.stem.rpartition('-')[2]}"))
        for run in (ANNUAL, MONTHLY_WITH_ERASURE, SCHEDULED_MONTHLY):
            assert "COAST" in director.get(f"/runs/{run}/")
        for cluster in printed["clusters list"]["clusters"]:
            if cluster["note"]:
                assert cluster["note"] in words_of(director.get(f"/clusters/{cluster['id']}"))
        with pytest.raises(HTTPError, match="403"):
            director.get("/access")
        with pytest.raises(HTTPError, match="403"):
            Visit(address).sign_in("clerk", "not the password")


def test_the_saved_layout_reads_its_file_as_it_did(old, inputs):
    for options in (["--layout", "clinic"], []):
        done = run_json("-C", old, "import", "cases", inputs / "clinic.csv", *options)
        assert (done["added"], done["updated"], done["unchanged"]) == (0, 0, 23)


def test_the_backup_restores_in_a_new_workspace(release, printed, tmp_path):
    backup = workspace.unpack(tmp_path / "old", release) / BACKUP
    new = workspace.copy_settings(tmp_path / "new", release)
    run_json("-C", new, "db", "restore", backup)
    question = f"runs show {ANNUAL}"
    assert list(changes(printed[question]["registries"], ask(new, question)["registries"])) == []
    # Only erasures.json knows of the erasure, and this workspace has none.
    assert ask(new, f"cases show NORTH {ERASED}")["numloc"] == ERASED


def test_restoring_the_backup_from_before_the_erasure_erases_the_case_again(old):
    run_json("-C", old, "db", "restore", old / BACKUP)
    assert "no case" in refusal("-C", old, "cases", "show", "NORTH", ERASED)
    run = ask(old, f"runs show {MONTHLY_WITH_ERASURE}")
    assert run["erased_cases"] == 1
    assert f'"{ERASED}"' not in json.dumps(run)


def test_the_erased_case_is_known_when_it_comes_again(old, inputs):
    done = run_json("-C", old, "import", "cases", inputs / "erased.csv", "--dry-run")
    assert any("erased" in warning for warning in done["warnings"])


def test_a_new_erasure_reaches_the_reports_that_the_release_drew(old):
    def holding_it():
        return [path for path in files_under(old / "output") if b"termination-16" in path.read_bytes()]

    assert any(path.name == "line-list.csv" for path in holding_it())
    done = ask(old, "cases erase NORTH termination-16 --yes")
    assert (done["erased"], done["pending"]) == (True, [])
    assert [path for path in holding_it() if not path.name.startswith("enquiry-")] == []
