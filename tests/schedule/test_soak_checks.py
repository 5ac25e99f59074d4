"""The soak's checks of mail and of Home fail when they should."""

import pytest

import monitor
from benchmarks.soak_watch import MailServer, Watch
from monitor.schedule import investigation_mail, status
from monitor.web.queries import Queries
from tests.registries import steady


@pytest.fixture
def watch(home):
    """Watch a workspace in which investigation 1 is open in tier 1, and has not been mailed."""
    mail = MailServer()
    home.configure('[schedule]\nannual = "never"\nspatial = "never"\nretry_minutes = 0\n' + mail.settings)
    home.load("cases", steady())
    monitor.investigations_open("A", numlocs=["s000"], workspace=home.folder)
    mail.start()
    yield Watch(home.folder, mail)
    mail.stop()


def after_a_tick(watch):
    monitor.schedule_tick(workspace=watch.home)
    return watch.check_mail()


def test_mail_that_is_not_sent_is_noticed(watch, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(investigation_mail, "unmailed", lambda *_: [])
        assert after_a_tick(watch) == ["Investigation 1 has not been mailed."]
    assert (after_a_tick(watch), watch.counts["mailed"]) == ([], 1)
    watch.note_conclusion(watch.urgent()[0])  # To the watch, it has now come back with no new message.
    assert after_a_tick(watch) == ["Investigation 1 has not been mailed."]


def test_a_status_that_hides_an_outage_is_noticed(watch, monkeypatch):
    watch.mail.stop()
    assert after_a_tick(watch) == []
    monkeypatch.setattr(status, "unmailed", lambda *_: [])
    assert watch.check_mail() == ["Investigation 1 has not been mailed, and the status does not say so."]


def test_an_investigation_that_leaves_home_is_noticed_unless_a_person_concluded(watch, home, monkeypatch):
    gone = ["Investigation 1 is not on Home, and nobody has concluded on it."]
    assert watch.check_home() == []
    with monkeypatch.context() as patch:
        patch.setattr(Queries, "investigations", lambda _: [])
        assert watch.check_home() == gone
    closed = home("investigations", "record", 1, "--conclusion", "explained")
    assert watch.check_home() == gone
    watch.note_conclusion(closed)
    assert watch.check_home() == []
