"""A run that was made while the clock was ahead is never the latest word, not even when its date has come."""

from datetime import UTC, date, datetime

import pytest
from sqlalchemy import text

import monitor
from monitor.store.early_runs import early_runs
from monitor.surveillance.workspace import open_workspace
from tests.clocks import SystemClock
from tests.registries import births, outbreak, spaced, steady
from tests.schedule.test_mail_notices import mail_server
from tests.surveillance.monthly.test_round import MONTHLY_ONLY, folders, rise, usual
from tests.web.serving import Client, words_of

ALARM = "1 investigation needs a look first"


@pytest.fixture
def clock(monkeypatch):
    return SystemClock(monkeypatch)


def import_births_before(home, *day):
    """The registry's export of that day. Its outbreak is born from December 2023 to February 2024."""
    home.load("cases", [row for row in usual() + rise() if row["birth_date"] < date(*day)])


def tick(home, **options):
    done = monitor.schedule_tick(workspace=home.folder, **options)
    assert done["troubles"] == []
    return [entry["run"] for entry in done["rounds"]]


def tick_ahead(home, clock, how, today, day):
    if how == "by the system clock":
        clock.set(*day)
    runs = tick(home, now=datetime(*day, 12, tzinfo=UTC))
    clock.set(*today)
    return runs


def early(home):
    with open_workspace(home.folder).database.reading() as session:
        return sorted(early_runs(session))


def clusters(home):
    return [(each["run"], each["state"], each["standing"]) for each in home("clusters", "list")["clusters"]]


both_ways = pytest.mark.parametrize("how", ["by the system clock", "by the argument now"])


@both_ways
def test_an_alarm_outlives_a_tick_two_years_ahead(any_home, clock, how):
    home = any_home
    with mail_server() as box:
        home.configure(MONTHLY_ONLY + box.settings + 'security = "none"')
        clock.set(2024, 2, 2)
        import_births_before(home, 2024, 2, 1)
        assert (tick(home), [mail["Subject"][-12:] for mail in box]) == (["1"], ["needs a look"])
        with Client.of(home) as client:
            assert tick_ahead(home, clock, how, (2024, 2, 3), (2026, 2, 2)) == ["2"]
            # Nothing shows that the system clock is wrong until it is put right.
            assert len(box) == (2 if how == "by the system clock" else 1)
            shown = words_of(client.get("/"))
            assert (ALARM in shown, "Reporting has stopped" in shown) == (True, False)
            assert "Run 2 (Monthly warning, 2 Feb 2026) is left out" in shown
            assert "clock was ahead" in words_of(client.get("/runs"))
            assert clusters(home) == [("1", "new", "official")]

            assert tick(home) == []
            box.clear()
            clock.set(2024, 3, 2)
            import_births_before(home, 2024, 3, 1)
            assert (tick(home), clusters(home)) == (["3"], [("3", "continuing", "official")])
            assert ["has grown much" in text for text in box.take()] == [True]
            shown = words_of(client.get("/"))
            assert (ALARM in shown, "left out" in shown, "Reporting has stopped" in shown) == (
                True,
                False,
                False,
            )

            clock.set(2026, 2, 3)
            assert ALARM in words_of(client.get("/"))
            assert clusters(home) == [("3", "continuing", "official")]
            assert (tick(home), clusters(home), early(home)) == (
                ["4"],
                [("3", "continuing", "official")],
                ["2"],
            )


@pytest.mark.parametrize("follows", ["a tick", "a run", "an import"])
def test_a_run_stays_early_once_anything_has_seen_the_clock_put_right(home, clock, follows):
    home.configure('[schedule]\nannual = "never"\nspatial = "never"')
    clock.set(2024, 2, 2)
    import_births_before(home, 2024, 2, 1)
    clock.set(2024, 6, 2)
    home("run", "monthly")
    assert early(home) == []
    clock.set(2024, 2, 3)
    if follows == "a tick":
        tick(home)
    elif follows == "a run":
        home("run", "monthly")
    else:
        home.load("births", births())
    clock.set(2024, 7, 1)
    assert early(home) == ["1"]


@pytest.mark.parametrize(
    ("today", "expected"),
    [((2024, 3, 31), []), ((2024, 3, 30), ["1"]), ((2024, 1, 20), ["1"]), ((2024, 1, 19), [])],
    ids=["its last day", "the day before", "the day of its last birth", "a clock that must be behind"],
)
def test_a_run_is_early_on_a_day_between_its_last_birth_and_its_last_day(home, clock, today, expected):
    clock.set(2024, 4, 2)
    home.load("cases", [steady()[0], steady()[1] | {"birth_date": date(2024, 1, 20)}])
    home("run", "monthly")
    clock.set(*today)
    assert early(home) == expected


def test_a_clock_that_falls_years_behind_makes_no_true_run_early(home, clock):
    home.configure(MONTHLY_ONLY)
    clock.set(2024, 2, 2)
    import_births_before(home, 2024, 2, 1)
    tick(home)
    clock.set(2001, 1, 2)
    tick(home)
    clock.set(2024, 2, 3)
    assert (early(home), clusters(home)) == ([], [("1", "new", "official")])


def test_a_round_is_run_again_though_no_tick_came_before_its_date(home, clock):
    home.configure(MONTHLY_ONLY)
    clock.set(2024, 1, 2)
    import_births_before(home, 2024, 1, 1)
    ahead = datetime(2024, 2, 2, tzinfo=UTC)
    assert [tick(home, now=ahead), tick(home, now=ahead)] == [["1"], []]
    clock.set(2024, 2, 2)
    import_births_before(home, 2024, 2, 1)
    assert [tick(home), tick(home), clusters(home)] == [["2"], [], [("2", "new", "official")]]


def test_an_early_run_s_find_keeps_its_number_and_is_new_to_the_true_round(home, clock):
    home.configure(MONTHLY_ONLY)
    clock.set(2024, 2, 2)
    import_births_before(home, 2024, 2, 1)
    tick_ahead(home, clock, "by the system clock", (2024, 2, 2), (2024, 3, 2))
    home("clusters", "record", 1, "--conclusion", "concern")
    assert clusters(home) == [("1", "new", "early")]
    assert "only while the clock was ahead" in " ".join(home.run("clusters", "list").out.split())
    with Client.of(home) as client:
        assert "only while the clock was ahead" in words_of(client.get("/clusters"))
        (alarm,) = home("run", "monthly")["signals"]
        assert (alarm["id"], alarm["state"], alarm["conclusion"]) == ("1", "new", "concern")
        tick_ahead(home, clock, "by the system clock", (2024, 2, 2), (2024, 4, 2))
        assert client.get("/clusters/1").location == "/runs/2/pages/signal-1.html"
        assert "made while the clock was ahead" in words_of(client.get("/runs/3/pages/signal-1.html"))


def test_runs_that_were_stored_as_backdated_because_of_an_early_run_come_right(home, clock):
    home.configure(MONTHLY_ONLY)
    clock.set(2024, 2, 2)
    import_births_before(home, 2024, 2, 1)
    tick_ahead(home, clock, "by the system clock", (2024, 2, 2), (2026, 2, 2))
    home("run", "monthly")
    clock.set(2024, 3, 2)
    home("run", "monthly")
    home("run", "monthly", "--as-of", "2024-02-01")
    with open_workspace(home.folder).database.writing() as session:  # As release 0.2 stored them.
        session.execute(text("UPDATE sightings SET standing = 'backdated'"))
    standings = [seen["standing"] for seen in home("clusters", "show", 1)["sightings"]]
    assert (standings, clusters(home)) == (["official", "official", "backdated"], [("3", "seen", "official")])


def test_an_early_run_takes_the_place_of_no_quiet_month_and_its_own_report_goes(home, clock):
    home.configure(MONTHLY_ONLY)
    clock.set(2023, 9, 2)
    import_births_before(home, 2023, 9, 1)
    tick(home)
    tick_ahead(home, clock, "by the argument now", (2023, 9, 2), (2025, 9, 2))
    assert folders(home) == ["monthly-2023-09-run-1", "monthly-2025-09-run-2"]
    clock.set(2023, 10, 2)
    tick(home)
    assert folders(home) == ["monthly-2023-10-run-3"]


def test_an_annual_round_for_a_year_that_had_not_ended_is_early(home, clock):
    clock.set(2024, 7, 1)
    cases = spaced("s", 30, date(2019, 1, 5), 1640) + outbreak(start=date(2021, 4, 15))
    home.filled(cases, births([10_000] * 6, years=range(2019, 2025)))
    assert home.annual()["year"] == 2023
    clock.set(2026, 7, 1)
    assert (home.annual()["year"], clusters(home)[0][0]) == (2024, "2")
    clock.set(2024, 7, 2)
    assert clusters(home) == [("1", "new", "narrowed")]
    home.annual()
    assert clusters(home) == [("3", "seen", "narrowed")]


def test_an_early_run_makes_no_failure_good(home, clock):
    clock.set(2024, 2, 2)
    import_births_before(home, 2024, 2, 1)
    home.configure(MONTHLY_ONLY + 'attempts = 1\n[codes]\nsubgroups = "absent.csv"')
    assert tick(home) == [None]
    home.configure(MONTHLY_ONLY)
    clock.set(2026, 2, 2)
    home("run", "monthly")
    clock.set(2024, 2, 2)
    assert home.run("schedule", "status", "--check").code == 1
    home("run", "monthly")
    assert home.run("schedule", "status", "--check").code == 0
