"""A release's findings and conclusions become investigations, and nothing that was waiting is hidden."""

import pytest

from monitor.store import investigations
from monitor.surveillance.workspace import open_workspace
from tests.release import workspace
from tests.release.releases import RELEASES, SCHEDULED_ANNUAL
from tests.support import run_json

every_release = pytest.mark.parametrize("release", RELEASES, ids=str)


@every_release
def test_every_finding_is_in_one_investigation_with_its_conclusion_and_note(release, old):
    released = release.recorded("printed.json.gz")["clusters list"]["clusters"]
    listed = run_json("-C", old, "investigations", "list")["investigations"]
    number_of = {cluster: each["id"] for each in listed for cluster in each["cluster_ids"]}
    assert sorted(cluster for each in listed for cluster in each["cluster_ids"]) == sorted(
        cluster["id"] for cluster in released
    )
    assert len(listed) < len(released) / 2
    concluded = [cluster for cluster in released if cluster["conclusion"]]
    assert concluded
    for cluster in concluded:
        entries = run_json("-C", old, "investigations", "show", number_of[cluster["id"]])["entries"]
        assert (cluster["conclusion"], cluster["note"]) in [(e["conclusion"], e["text"]) for e in entries]
    waiting = release.recorded("printed.json.gz")[f"runs show {SCHEDULED_ANNUAL}"]["needing_attention"]
    state_of = {each["id"]: each["state"] for each in listed}
    assert {state_of[number_of[cluster["id"]]] for cluster in waiting} <= {"open"}
    for each in listed:
        shown = run_json("-C", old, "investigations", "record", each["id"], "--conclusion", "explained")
        assert shown["state"] == "closed"


def test_an_upgrade_that_is_killed_between_two_runs_is_finished_by_the_next_command(tmp_path, monkeypatch):
    whole, killed = (workspace.unpack(tmp_path / name, RELEASES[-1]) for name in ("whole", "killed"))
    add_looks = investigations.add_looks

    def stop_at_the_third(session, run, looks):
        if int(run) >= 3:
            raise KeyboardInterrupt
        add_looks(session, run, looks)

    monkeypatch.setattr(investigations, "add_looks", stop_at_the_third)
    with pytest.raises(KeyboardInterrupt):
        open_workspace(killed)
    monkeypatch.undo()
    assert run_json("-C", killed, "investigations", "list") == run_json("-C", whole, "investigations", "list")
