"""The monthly tests across the network, of medication and of all anomalies."""

from datetime import UTC, date, datetime
from unittest.mock import patch

import pytest
from scipy.stats import binom

import monitor
from monitor.registry.period import add_months
from monitor.surveillance.monthly import all_anomalies
from monitor.surveillance.monthly.all_anomalies import is_alarm
from tests.months import HEART, SPINA_BIFIDA, born, every_month, monthly_round, page_of, registered
from tests.schedule.test_mail_notices import mail_server
from tests.web.serving import Client, add_accounts, words_of

NAMES = list("ABCDEF")
VALPROATE = "N03AG01"


def network(extra, dated=NAMES):
    """Six registries, with two of spina bifida a year. `extra` gives each one's further cases."""
    rows = []
    for name in NAMES:
        own = every_month(centre=name) + born("s", range(6, 61, 6), SPINA_BIFIDA, centre=name)
        own += [row | {"centre": name} for row in extra(name)]
        rows += registered(own) if name in dated else own
    return rows


def everywhere(name):
    return born("c", [1, 2], SPINA_BIFIDA)


def made(document, test):
    return next(each for each in document["monthly_tests"] if each["test"] == test)


def kinds(document):
    return [signal["kind"] for signal in document["signals"]]


def test_two_cases_in_each_registry_alarm_only_together(any_home):
    any_home.load("cases", network(everywhere))
    done = monthly_round(any_home)
    (alarm,) = done["signals"]
    assert (alarm["kind"], alarm["tier"], alarm["subgroups"]) == ("network", 1, ["spina-bifida"])
    assert (alarm["first_date"], alarm["last_date"], alarm["registries"]) == (
        "2024-11-01",
        "2024-12-31",
        NAMES,
    )
    # In each registry and month, 1 case is in the node, and 5 of the 21 are this year's.
    assert (alarm["observed"], alarm["expected"], alarm["usual"]) == (12, pytest.approx(12 * 5 / 21), 0)
    assert (
        alarm["description"]
        == "12 cases born in 2 months in 6 registries, and none by this time in earlier years"
    )
    (investigation,) = done["investigations"]
    assert (investigation["tier"], investigation["registries"]) == (1, NAMES)
    assert "It cannot see a rise of less than a quarter" in page_of(done, "pages/signal-1.html")
    assert any_home("rerun", done["run"])["identical"]


def test_one_registrys_epidemic_is_not_the_networks(home):
    home.load("cases", network(lambda name: born("c", [1, 2] * 7 if name == "A" else [], SPINA_BIFIDA)))
    assert [(signal["kind"], signal["registries"]) for signal in monthly_round(home)["signals"]] == [
        ("monthly", ["A"])
    ]


def test_a_registrys_own_alarm_joins_the_networks_investigation(home):
    home.load("cases", network(lambda name: born("c", [1, 2] * (5 if name == "A" else 1), SPINA_BIFIDA)))
    done = monthly_round(home)
    assert (sorted(kinds(done)), len(done["investigations"])) == (["monthly", "network"], 1)


def test_an_anomaly_that_is_always_reported_sooner_is_no_rise(home):
    """The other cases take 100 days, so the last three months hold only spina bifida, as in every year."""
    rows = []
    for name in NAMES:
        rows += registered(every_month(centre=name), 100)
        rows += registered(born("s", range(1, 61), SPINA_BIFIDA, centre=name))
    home.load("cases", rows)
    done = monthly_round(home)
    assert made(done, "network")["registries"] == NAMES
    assert "network" not in kinds(done)


def test_a_new_code_in_every_registry_fails_the_networks_recheck(home):
    home.load("cases", network(lambda name: born("b", range(13, 61, 6), "Q79") + born("a", [1, 7], "Q793")))
    (signal,) = monthly_round(home)["signals"]
    assert (signal["kind"], signal["tier"], signal["failed_rechecks"]) == ("network", 2, ["short-codes"])


@pytest.mark.parametrize(("dated", "searched"), [(NAMES[:2], NAMES[:2]), (NAMES[:1], [])])
def test_a_registry_without_dates_is_left_out_and_says_so(home, dated, searched):
    home.load("cases", network(lambda name: [], dated))
    done = monthly_round(home)
    assert (made(done, "network")["registries"], made(done, "all-anomalies")["registries"]) == (
        searched,
        dated,
    )
    assert "left out of the test across the network" in done["registries"][-1]["not_looked_at"][0]
    assert ("It needs two or more registries" in page_of(done)) is (not searched)
    said = (
        "Not tested in C, D, E and F: Across the network." if searched else "Not tested: Across the network."
    )
    assert said in home.run("runs", "show", done["run"]).out


@pytest.mark.parametrize(
    ("undated_months", "runs"),
    [(range(37, 61), True), (range(25, 61), False), ([1, 1], True), ([1, 1, 1], False)],
)
def test_this_year_and_two_earlier_ones_need_dates_for_95_per_cent_of_their_cases(home, undated_months, runs):
    undated = list(undated_months)
    rows = every_month()
    for months_ago in undated * (4 if len(undated) > 3 else 1):
        month = born("x", [months_ago], HEART)[0]["birth_date"].replace(day=1)
        row = next(r for r in rows if r["birth_date"].replace(day=1) == month and "registered" not in r)
        row["registered"] = ""
    home.load("cases", [{"registered": row["birth_date"]} | row for row in rows])
    assert bool(made(monthly_round(home), "all-anomalies")["registries"]) is runs


def test_a_finding_is_not_called_gone_when_its_test_could_not_run(home):
    home.load("cases", network(everywhere))
    monthly_round(home)
    home.load("cases", [row | {"registered": ""} for row in network(everywhere) if row["centre"] != "A"])
    (investigation,) = monthly_round(home)["investigations"]
    assert investigation["last_outcome"] == "not-searched"


@pytest.mark.parametrize("setting", ["network", "medication", "all_anomalies", "regional"])
def test_the_false_alarms_are_those_of_the_tests_that_ran(home, setting):
    rows = [row | {"drugs1": "N02BE01"} for row in network(lambda name: []) if row["centre"] in "AB"]
    home.load("cases", rows)
    done = monthly_round(home, f"[monthly]\n{setting} = false")
    test = setting.replace("_", "-")
    assert made(done, test)["reason"] == "It was not turned on for this run."
    a_scan = 1 - 0.995**12
    rates = {
        "registry-wide": 2 * a_scan,
        "regional": 0,
        "network": a_scan,
        "medication": 0.03,
        "all-anomalies": 0.048,
    }
    rates[test] = 0
    assert {each["test"]: each["false_alarms_a_year"] for each in done["monthly_tests"]} == pytest.approx(
        rates
    )
    assert f"about one in {round(1 / sum(rates.values()))} years, from all" in page_of(
        done, "pages/about.html"
    )


@pytest.mark.parametrize(
    ("recent", "earlier", "years", "alarms"),
    [
        (1150, 3000, 3, True),
        (1149, 2998, 3, False),
        (60, 106, 3, True),
        (60, 107, 3, False),
        (64, 72, 2, True),
    ],
)
def test_all_anomalies_must_be_up_by_15_per_cent_with_p_under_one_in_a_thousand(
    recent, earlier, years, alarms
):
    is_significant = binom.sf(recent - 1, recent + earlier, 1 / (years + 1)) < 0.001
    assert is_alarm(recent, earlier, years) is alarms
    assert alarms == (is_significant and years * recent * 100 >= 115 * earlier)


def doubled(delay=0):
    return registered(every_month() + every_month("x", range(1, 7), agemo=30), delay)


def test_a_rise_in_everything_alarms_and_may_be_reporting(home):
    home.load("cases", doubled())
    done = monthly_round(home)
    (alarm,) = done["signals"]
    assert (alarm["kind"], alarm["observed"], alarm["usual"], alarm["expected"]) == (
        "all-anomalies",
        48,
        24,
        30,
    )
    assert alarm["p_value"] == pytest.approx(binom.sf(47, 120, 0.25))
    assert [(share["label"], share["observed"]) for share in alarm["shares"]] == [
        *((str(year), 24) for year in (2021, 2022, 2023)),
        ("2024", 48),
    ]
    assert "This may be a change in reporting, or a cause of many different anomalies." in page_of(done)
    assert [each["tier"] for each in done["investigations"]] == [1]


def test_the_earlier_years_stop_where_the_registrys_last_file_stops(home):
    """Nothing has come since October, so the earlier years too are counted as they were in October."""
    rows = registered(every_month(months=range(3, 61)) + every_month("x", range(3, 10), agemo=30))
    home.load("cases", rows)
    (alarm,) = monthly_round(home)["signals"]
    assert (alarm["kind"], alarm["observed"]) == ("all-anomalies", 56)
    assert alarm["usual"] == pytest.approx(28, abs=2)


def in_monthly_files(day_by_year):
    """Each month's 12 cases come in one file, on a day of the next month that depends on the year."""
    rows = every_month() + every_month("x", agemo=30) + every_month("y", agemo=20)
    due = [add_months(row["birth_date"].replace(day=1), 1) for row in rows]
    days = [month.replace(day=day_by_year.get(month.year, 6)) for month in due]
    return [row | {"registered": day} for row, day in zip(rows, days, strict=True)]


@pytest.mark.parametrize(("this_years_day", "runs"), [(5, True), (20, True), (21, False)])
def test_the_years_are_compared_when_each_has_had_its_file(home, this_years_day, runs):
    home.load("cases", in_monthly_files({2024: this_years_day}))
    done = monthly_round(home, "[monthly]\nmedication = false", day=date(2024, 11, 1))
    assert (bool(made(done, "all-anomalies")["registries"]), done["signals"]) == (runs, [])
    assert ("at different times of the year" in str(done["registries"][0]["not_looked_at"])) is not runs


@pytest.mark.parametrize("this_years_day", [1, 28])
def test_a_file_that_came_sooner_than_in_earlier_years_is_no_rise(home, this_years_day):
    home.load("cases", in_monthly_files({2024: this_years_day}))
    compared = []
    with patch.object(all_anomalies, "is_alarm", lambda *counts: compared.append(counts)):
        monthly_round(home, day=date(2024, 11, 2))
    assert len(compared) == 4
    assert all(recent * years <= earlier for recent, earlier, years in compared)


def test_a_registry_that_began_lately_is_not_compared_with_years_before_it_began(home):
    home.load("cases", registered(every_month(months=range(1, 40))))
    done = monthly_round(home)
    assert (made(done, "all-anomalies")["registries"], done["signals"]) == (["A"], [])


def test_one_anomalys_epidemic_and_the_rise_in_all_that_it_causes_are_one_investigation(home):
    home.load(
        "cases",
        registered(
            every_month()
            + born("c", [1, 2, 3] * 9, SPINA_BIFIDA)
            + every_month("x", [2, 3, 4, 5, 6], agemo=30)
        ),
    )
    done = monthly_round(home)
    assert (sorted(kinds(done)), len(done["investigations"])) == (["all-anomalies", "monthly"], 1)


def exposed(prefix, months_ago, code=SPINA_BIFIDA):
    return born(prefix, months_ago, code, drugs1=VALPROATE)


@pytest.mark.parametrize(("oldest", "found"), [(60, ["medication"]), (61, [])])
def test_medication_is_tested_on_the_last_sixty_months(home, oldest, found):
    home.load("cases", every_month() + exposed("v", [oldest, 30, 5]))
    assert kinds(monthly_round(home)) == found


def test_a_drug_is_told_once_until_its_cases_have_doubled(home):
    cases = (
        exposed("v", [40, 30, 20, 14]) + exposed("w", [41, 31, 21], "Q353") + exposed("x", [10, 8, 6, 4, 1])
    )
    home.load("cases", registered(every_month() + cases))
    with mail_server() as box:
        schedule = '[schedule]\nannual = "never"\nspatial = "never"\nmonthly = 1\n'
        home.configure("[monthly]\nalpha = 0.001\n" + schedule + box.settings + 'security = "none"')

        def mails_by(year, month):
            monitor.schedule_tick(workspace=home.folder, now=datetime(year, month, 1, 12, tzinfo=UTC))
            return len(box)

        assert (mails_by(2024, 1), mails_by(2024, 2)) == (1, 1)
        (investigation,) = home("investigations", "list")["investigations"]
        assert len(investigation["cluster_ids"]) == 2
        home("investigations", "record", investigation["id"], "--conclusion", "explained")
        assert (mails_by(2024, 6), mails_by(2024, 11), mails_by(2025, 1)) == (1, 1, 2)


def test_registries_are_also_tested_for_medication_together(home):
    home.load("cases", network(lambda name: exposed("v", [20])))
    (signal,) = monthly_round(home, day=date(2025, 1, 1))["signals"]
    assert (signal["kind"], signal["drug"], signal["registries"]) == ("medication", VALPROATE, NAMES)


def test_a_change_of_coding_stays_out_of_the_investigation_of_a_true_rise(home):
    """Both are in the nervous system, at one time."""
    codes = ("Q02", "Q039", "Q043", "Q012", "Q000", "Q042")
    rise = [row for code in codes for row in born(code, range(1, 13), code)]
    recoded = born("b", range(13, 61), "Q040") + born("a", range(1, 13), "Q0400")
    home.load("cases", every_month() + rise + recoded)
    done = monthly_round(home)
    (doubted,) = [
        signal for signal in done["signals"] if signal["subgroups"] == ["agenesis-of-corpus-callosum"]
    ]
    assert [each["tier"] for each in done["investigations"] if each["id"] == doubted["investigation"]] == [2]


def test_an_investigations_page_gives_what_only_its_round_could_see(home):
    home.load(
        "cases", doubled() + registered(born("b", range(13, 61), "Q79") + born("a", range(1, 13), "Q793"))
    )
    number = {signal["tier"]: signal["investigation"] for signal in monthly_round(home)["signals"]}
    add_accounts(home)
    with Client.of(home) as visitor:
        reader = visitor.another("reader")
        rise, recoded = (words_of(reader.get(f"/investigations/{number[tier]}")) for tier in (1, 2))
    assert "54 cases in A, born Jul 2024 to Dec 2024, where the usual number is 30." in rise
    assert "A change of coding may explain this rise." in recoded
