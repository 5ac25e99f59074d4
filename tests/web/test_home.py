"""Home lists each open investigation once, and says what was not looked at."""

import re
from datetime import UTC, date, datetime, timedelta

import pytest
from sqlalchemy import update

from monitor.store.models import Run
from monitor.surveillance.runs import reading
from monitor.surveillance.workspace import open_workspace
from tests.registries import births, outbreak, spaced, steady
from tests.web.serving import words_of

CALM = "Nothing is waiting"
MONTH_ONLY = steady()[20] | {"birth_date": "2023-06-xx"}


def shown(client, registry=""):
    return words_of(client.get("/", query_string={"registry": registry}))


def cards(client, registry=""):
    """The text of each card of tier 1, and how many links it has."""
    page = client.get("/", query_string={"registry": registry}).text
    found = re.findall(r'<div class="card alarm">(.*?)</div>', page, re.DOTALL)
    return [(" ".join(re.sub("<.*?>", " ", card).split()), card.count("<a ")) for card in found]


def two_registries(home):
    """Each has an outbreak of its own, half a year apart."""
    starts = {"A": date(2023, 3, 1), "B": date(2023, 9, 1)}
    cases = [row for name in "AB" for row in steady(centre=name) + outbreak(centre=name, start=starts[name])]
    home.configure("[signals]\nacross_registries = false")
    return home.filled(cases, births() + births(centre="B"))


def test_one_event_is_one_card_with_one_link_and_one_conclusion_clears_it(client, home):
    others = [row for code in ("Q792", "Q549") for row in spaced(code, 90, date(2020, 1, 5), 1540, code=code)]
    home.filled(steady() + outbreak(18) + others)("run", "annual")
    home("run", "monthly", "--as-of", "2024-02-01")
    (event,) = [each for each in home("investigations", "list")["investigations"] if each["tier"] == 1]
    assert len(event["cluster_ids"]) > 1
    ((card, links),) = cards(client)
    assert re.match(r"Gastroschisis, A Investigation 1 \d+ cases in A, conceived \w+ 2023 to \w+ 2023", card)
    assert (links, "no owner yet" in card) == (1, True)
    client.send(client.get("/investigations/1"), conclusion="explained")
    assert (cards(client), "Gastroschisis, A" in shown(client)) == ([], False)


def test_a_watched_one_comes_back_with_its_owner_and_the_cases_that_it_gained(client, home):
    home.filled().annual()
    client.send(client.get("/investigations/1"), conclusion="concern", owner="the geneticist")
    assert cards(client) == []
    assert re.search("being watched.*Gastroschisis, A.*cause for concern", shown(client))
    home.load("cases", spaced("n", 3, date(2023, 3, 10), 9))
    assert "The data have changed since" in shown(client)
    home.annual()
    ((card, _links),) = cards(client)
    assert "gained 3 cases since its conclusion" in card
    assert "Its owner is the geneticist" in card
    assert "The data have changed since" not in shown(client)


def test_a_conclusion_on_one_drug_does_not_hide_the_signal_of_another(client, home):
    def exposed(drug):
        return spaced("v", 14, date(2020, 2, 1), 1400, code="Q059", drugs1=drug)

    others = spaced("o", 300, date(2020, 1, 5), 1540, code="Q549", drugs1="0")
    home.filled(exposed("N03AG01") + others)("run", "annual")
    client.send(client.get("/investigations/1"), conclusion="explained")
    assert cards(client) == []
    home.load("cases", exposed("D10BA01"))
    home("run", "annual")
    ((card, _links),) = cards(client)
    assert "isotretinoin" in card


def test_a_month_only_date_takes_no_investigation_off_the_page(client, home):
    home.filled().annual()
    home.load("cases", [MONTH_ONLY])
    home.annual()
    ((card, _links),) = cards(client)
    assert "Run 2 could not look for cluster 1. 1 case has an incomplete birth date." in card
    assert "Gastroschisis was not scanned, because it has a case with an incomplete date" in shown(client)
    home.load("cases", [steady()[20]])
    home.annual()
    assert not re.search("could not look|was not scanned,", shown(client))


@pytest.mark.parametrize("joint_scan", ["true", "false"])
def test_nothing_is_said_to_be_waiting_only_where_a_subgroup_was_scanned(client, home, joint_scan):
    home.configure(f"[signals]\njoint_scan = {joint_scan}")
    home.filled(steady())("run", "annual")
    assert CALM in shown(client)
    home.load("cases", [MONTH_ONLY])
    home("run", "annual")
    assert (CALM in shown(client), "no current scan" in shown(client)) == (False, True)


def test_a_registry_that_could_not_be_searched_is_named_with_the_reason(client, home):
    home.configure("[signals]\njoint_scan = false")
    home.filled(steady() + steady(3, centre="B"), births())("run", "annual")
    assert re.search(r"B\. Nothing could be searched\. .*births", shown(client))
    assert (CALM in shown(client), "did not look at everything" in shown(client)) == (False, True)
    assert (CALM in shown(client, "A"), "no current scan" in shown(client, "B")) == (True, True)
    home.configure('[schedule]\nretired_registries = ["B"]')
    assert (CALM in shown(client), "have left, so their gaps are not listed: B." in shown(client)) == (
        True,
        True,
    )


def test_narrowed_and_missing_rounds_are_said_until_a_whole_round_makes_them_good(client, home):
    home.filled(steady() + steady(centre="B"), births() + births(centre="B")).annual("--registry", "A")
    for words in (
        "A. The rounds have looked only at Gastroschisis.",
        "B. No round of this kind has looked there yet.",
        "No spatial round has been run yet. No monthly round has been run yet.",
    ):
        assert words in shown(client)
    home("run", "annual", "--year", 2024)
    home.annual("--registry", "B")
    assert CALM in shown(client)
    home.load("births", births([10_000], years=[2025]))
    home("run", "annual", "--year", 2025, "--registry", "A")
    assert "B. The last whole round there was run 2, which covers births only up to 31 Dec 2024." in shown(
        client
    )
    home.load("cases", steady(centre="C"))
    assert "C. No round of this kind has looked there yet." in shown(client)


def test_a_silence_is_said_but_not_above_births_that_have_come_since(client, home):
    home.filled(spaced("s", 300, date(2020, 1, 5), 1000))
    home("run", "monthly", "--as-of", "2024-02-01")
    assert ("A. Reporting has stopped" in shown(client), CALM in shown(client)) == (True, False)
    home.load("cases", spaced("n", 60, date(2022, 10, 5), 200))
    assert ("Reporting has stopped" in shown(client), CALM in shown(client)) == (False, False)
    assert "Cases have been imported since" in shown(client)


def test_the_filter_shows_one_registry_and_refuses_an_unknown_one(client, home):
    two_registries(home).annual()
    names = {each: [card[:16] for card, _links in cards(client, each)] for each in ("", "A", "B")}
    assert sorted(names[""]) == names["A"] + names["B"] == ["Gastroschisis, A", "Gastroschisis, B"]
    assert client.get("/?registry=C").status_code == 400


def test_only_a_person_takes_one_of_tier_1_off_the_page(client, home):
    two_registries(home).annual()
    home("cases", "withdraw", "B", *(f"c{n:03}" for n in range(12)))
    home.annual("--registry", "B")
    (still_found, _), (gone, _) = cards(client)
    assert ("Gastroschisis, A" in still_found, "no longer found" in still_found) == (True, False)
    assert "Run 2 no longer found it: gone after corrections" in gone


def test_one_of_tier_2_lapses_in_sight_for_90_days(client, home):
    def dated(days_ago):
        with open_workspace(home.folder).database.writing() as session:
            session.execute(update(Run).values(started_at=datetime.now(UTC) - timedelta(days_ago)))
        return shown(client)

    # Other anomalies rose as much, so the joint scan sees nothing.
    others = [
        row | {"numloc": f"{code}{row['numloc']}", "malfo1": code}
        for code in ("Q792", "Q549")
        for row in steady() + outbreak()
    ]
    home.filled(steady() + outbreak() + others).annual()
    assert (cards(client), "Tier 2: 1 weaker investigation" in shown(client)) == ([], True)
    home("cases", "withdraw", "A", *(f"c{n:03}" for n in range(12)))
    home.annual()
    assert re.search("1 investigation of tier 2 has lapsed.*Gastroschisis, A.*no longer found", dated(89))
    assert "Gastroschisis, A" not in dated(91)


def test_one_that_staff_opened_is_listed_before_any_round(client, home):
    home.filled()("investigations", "open", "--registry", "A", "--case", "c001", "--case", "c002")
    ((card, _links),) = cards(client)
    assert "Staff chose 2 cases in A." in card
    assert "No annual round has been run yet." in shown(client)


def test_cases_in_conflict_are_named(client, home):
    home.filled()("cases", "set", "A", "c001", "gestlength=38")
    assert "in conflict" not in shown(client)
    home.load("cases", [outbreak()[1] | {"gestlength": 36}])
    assert "1 case is in conflict" in shown(client)


def test_only_the_latest_rounds_are_read_and_only_once(client, home, monkeypatch):
    home.filled()
    for _ in range(3):
        home.annual()
    read, load = [], reading.load_results
    monkeypatch.setattr(reading, "load_results", lambda session, run: read.append(run) or load(session, run))
    shown(client)
    home("investigations", "record", 1, "--note", "Asked the hospital.")
    shown(client)
    assert read == ["3"]
