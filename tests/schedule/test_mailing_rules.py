"""Each investigation that is open in tier 1 is mailed to each recipient, however it was found."""

import re
from datetime import UTC, datetime, timedelta

import pytest

import monitor
from monitor.store import mailed
from tests.months import GASTROSCHISIS, SPINA_BIFIDA, born, every_month
from tests.processes import kill_at
from tests.release import workspace
from tests.release.releases import RELEASES
from tests.schedule.test_mail_notices import mail_server
from tests.support import MORE_INPUTS
from tests.web.serving import Client, serving, words_of

MONTHLY_ONLY = '[schedule]\nannual = "never"\nspatial = "never"\nmonthly = 1\n'
JUNE, JULY, AUGUST, SEPTEMBER, OCTOBER = 7, 6, 5, 4, 3
"""In months before 2025."""


class Office:
    """A workspace with a scheduler and a mail server, in 2024."""

    def __init__(self, home, box):
        self.home, self.box = home, box
        self.configure()

    def configure(self, more="", recipients='"r@example.org"', schedule=MONTHLY_ONLY):
        mail = self.box.settings.replace('"r@example.org"', recipients) + 'security = "none"\n'
        self.home.configure(schedule + mail + more)

    def tick(self, month, day=1, year=2024):
        """Run the scheduler on a day, and give the mail that it sent."""
        self.now = datetime(year, month, day, 12, tzinfo=UTC)
        monitor.schedule_tick(workspace=self.home.folder, now=self.now)
        return self.box.take()

    def linked(self, month, day=1):
        """Run the scheduler, and give the investigations that each message links to."""
        return [re.findall(r"/investigations/(\d+)", text) for text in self.tick(month, day)]

    def status(self, hours_later=0):
        return monitor.schedule_status(
            workspace=self.home.folder, now=self.now + timedelta(hours=hours_later)
        )

    def conclude(self, number, conclusion):
        self.home("investigations", "record", number, "--conclusion", conclusion)

    def open_by_hand(self, *numlocs):
        return monitor.investigations_open("A", numlocs=numlocs, workspace=self.home.folder)["id"]


@pytest.fixture
def office(home):
    with mail_server() as box:
        yield Office(home, box)


def with_a_rise(home, *later, **columns):
    home.load("cases", every_month(**columns) + born("c", [JUNE] * 4 + list(later), SPINA_BIFIDA, **columns))


def cases_in(home, number=1):
    return home("investigations", "show", number)["cases"]


UNMAILED = "Investigation 1 is open in tier 1, and a message about it has not reached r@example.org."


def test_it_is_mailed_when_it_opens_and_each_time_that_it_comes_back(any_home):
    with mail_server() as box:
        office = Office(any_home, box)
        with_a_rise(any_home, JULY, SEPTEMBER, SEPTEMBER, OCTOBER)
        assert office.tick(6) == []
        (first,) = office.tick(7)
        assert "Investigation 1 is open in tier 1, with 4 cases in A.\n" in first
        assert (office.tick(8), cases_in(any_home)) == ([], 5)
        office.conclude(1, "not-investigated")
        assert office.tick(8, 2) == []
        office.conclude(1, "explained")
        assert office.tick(9) == []
        (back,) = office.tick(10)
        assert "with 7 cases in A. It has come back" in back
        assert "It has gained 2 cases since its conclusion." in back
        office.conclude(1, "concern")  # No tick sees it closed, and a run by hand sees its new case first.
        any_home("run", "monthly", "--as-of", "2024-11-01")
        (again,) = office.tick(10, 2)
        assert "It has gained 1 case since its conclusion." in again
        assert (office.tick(11), office.status()["problems"]) == ([], [])


def test_it_is_mailed_again_when_it_has_gained_a_half_and_five_cases(office):
    with_a_rise(office.home, *[JULY] * 4, AUGUST, *[SEPTEMBER] * 5, *[OCTOBER] * 6, 2)
    story = [(len(office.tick(month)), cases_in(office.home)) for month in range(7, 12)]
    assert story == [(1, 4), (0, 8), (1, 9), (1, 14), (0, 20)]
    (grown,) = office.tick(12)
    assert "with 21 cases in A. It has grown much" in grown


def test_it_is_mailed_though_the_report_cannot_be_written(office):
    with_a_rise(office.home)
    (office.home.folder / "output").write_text("A file where the folder should be")
    assert office.linked(7) == [["1"]]
    (office.home.folder / "output").unlink()
    assert (office.linked(7, 2), office.linked(8)) == ([], [])


@pytest.mark.parametrize(("conclusion", "mail"), [("explained", []), ("not-investigated", [["1"]])])
def test_what_staff_found_first_is_mailed_at_the_next_tick_unless_they_settled_it(office, conclusion, mail):
    with_a_rise(office.home)
    office.tick(6)
    office.home("run", "monthly", "--as-of", "2024-07-01")
    office.conclude(1, conclusion)
    assert office.status(hours_later=2)["problems"] == []
    assert office.status(hours_later=3)["problems"] == [UNMAILED] * len(mail)
    assert (office.linked(6, 2), office.status(hours_later=3)["problems"]) == (mail, [])


def test_mail_and_recipients_that_are_added_later_get_all_that_is_open_in_one_message(office):
    office.home.configure(MONTHLY_ONLY)
    with_a_rise(office.home)
    office.tick(7)
    office.open_by_hand("uh000", "uh001")
    status = office.status(hours_later=3)
    assert (status["problems"], status["remarks"][0][:17]) == ([], "No mail is set up")
    assert "1. Spina bifida, A: tier 1, 4 cases." in office.home.run("schedule", "status").out
    office.configure()
    assert [sorted(numbers) for numbers in office.linked(8)] == [["1", "2"]]
    office.conclude(2, "explained")
    office.configure(recipients='"Ruth <R@example.org>", "s@example.org"')
    monitor.schedule_tick(workspace=office.home.folder, now=office.now)
    assert [(each.delivered_to, each["Subject"]) for each in office.box] == [
        (["s@example.org"], "monitor: 1 investigation needs a look")
    ]
    assert [each["id"] for each in office.status()["investigations"]] == ["1"]


def test_it_is_a_problem_for_as_long_as_the_mail_server_is_down(office):
    with_a_rise(office.home)
    office.box.refusing = True
    for month in (7, 8):
        assert office.tick(month) == []
        assert UNMAILED in office.status()["problems"]
    assert office.status()["investigations"][0]["mail_waiting"]
    office.box.refusing = False
    assert (office.linked(8, 2), office.status()["problems"]) == ([["1"]], [])
    (office.home.folder / ".schedule.json").unlink()
    assert office.linked(8, 3) == []


@pytest.mark.parametrize(("moment", "sent"), [("FROM mailed_inv", 0), ("INSERT INTO mailed_inv", 1)])
def test_a_kill_neither_loses_nor_repeats_it(office, moment, sent):
    office.configure(schedule=MONTHLY_ONLY.replace("1", '"never"'))
    with_a_rise(office.home)
    office.open_by_hand("c000")
    kill_at(moment, office.home, "schedule", "tick")
    assert len(office.box) == sent
    assert (office.linked(7), office.linked(8)) == ([["1"]], [])


def test_a_record_that_cannot_be_written_repeats_no_message(office, monkeypatch):
    def fail(*_):
        raise OSError(28, "No space left on device")

    with_a_rise(office.home)
    with monkeypatch.context() as patch:
        patch.setattr(mailed, "add", fail)
        assert [office.linked(7, day) for day in (1, 2)] == [[["1"]], []]
    assert (office.linked(7, 3), office.status()["problems"]) == ([], [])


def test_merging_sends_nothing_and_a_part_that_is_split_off_is_mailed(office):
    home = office.home
    with_a_rise(home)
    home.load("cases", born("g", [JUNE] * 6, GASTROSCHISIS))
    assert [sorted(numbers) for numbers in office.linked(7)] == [["1", "2"]]
    moved = home("investigations", "show", 2)["cluster_ids"]
    office.conclude(2, "explained")
    home("investigations", "merge", 2, 1)
    assert office.linked(7, 2) == []
    office.conclude(2, "not-investigated")
    home("investigations", "merge", office.open_by_hand("uh000"), 2)
    assert (office.linked(7, 3), cases_in(home, 3)) == ([], 11)
    monitor.investigations_split(3, moved, workspace=home.folder)
    assert office.linked(7, 4) == [["4"]]


def test_one_that_closed_with_no_new_conclusion_is_mailed_when_it_returns(office):
    """It is closed by a merge with one that was explained already."""
    with_a_rise(office.home, JULY)
    office.conclude(office.open_by_hand("c000", "c001", "c002", "c003"), "explained")
    office.open_by_hand("c000", "c001")
    assert office.linked(6) == [["2"]]
    office.home("investigations", "merge", 1, 2)
    assert [office.linked(6, 2), office.linked(8)] == [[], [["1"]]]


def test_one_rise_in_a_sub_region_is_one_and_nothing_private_is_mailed(office):
    office.configure('[[sub_regions]]\nname = "Part"\nregistry = "A"\nareas = ["01001"]\n')
    with_a_rise(office.home, residmo="01001")
    assert len(office.home("run", "monthly", "--as-of", "2024-07-01")["signals"]) == 2
    office.home("investigations", "record", 1, "--name", "Smith", "--note", "Smith", "--owner", "Smith")
    (text,) = office.tick(7)
    assert text.startswith("monitor: 1 investigation needs a look\n")
    assert ("with 4 cases in A." in text, cases_in(office.home)) == (True, 4)
    with Client.of(office.home) as client:
        assert "1 investigation needs a look" in words_of(client.get("/"))
        assert "4 cases" in words_of(client.get(re.search(r"/investigations/\d+", text)[0]))
    assert re.findall("Smith|c00|2024|[Ss]pina|01001", text) == []


def test_tier_2_is_listed_but_not_mailed(office):
    for kind in ("cases", "births"):
        office.home("import", kind, MORE_INPUTS / "others-fell" / f"{kind}.csv")
    office.configure(schedule='[schedule]\nspatial = "never"\n')
    (notice,) = office.tick(4, year=2020)
    assert "0 clusters need a look.\nTier 2 has 1 weaker finding." in notice
    assert [(each["tier"], each["mail_waiting"]) for each in office.status()["investigations"]] == [
        (2, False)
    ]


def test_the_first_tick_after_an_upgrade_sends_one_message(office, tmp_path):
    release = RELEASES[-1]
    old = workspace.unpack(tmp_path / "old", release)
    settings = (old / "monitor.toml").read_text("utf-8").partition("[mail]")[0]
    (old / "monitor.toml").write_text(settings + office.box.settings + 'security = "none"', "utf-8")
    before = monitor.schedule_status(workspace=old, now=release.last_tick)
    waiting = [each["id"] for each in before["investigations"] if each["tier"] == 1]
    for _ in range(2):
        monitor.schedule_tick(workspace=old, now=release.last_tick)
    (text,) = office.box.take()
    assert (re.findall(r"/investigations/(\d+)", text), before["problems"]) == (waiting, [])


def test_the_link_is_to_the_proxy_or_else_to_where_the_workspace_was_served(office):
    def link():
        office.open_by_hand("c000")
        return re.search(r"http\S+", office.tick(6)[0])[0]

    with_a_rise(office.home)
    assert link() == "http://127.0.0.1:8765/investigations/1"
    with serving(office.home) as (address, _):
        assert link() == address.partition("?key=")[0] + "investigations/2"
    office.configure('[web]\nproxy_url = "https://monitor.example.org/"')
    assert link() == "https://monitor.example.org/investigations/3"
