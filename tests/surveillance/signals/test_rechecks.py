"""A rise that a change of coding could explain is in tier 2, says why, and is not mailed."""

import re
import sqlite3
from contextlib import closing
from datetime import UTC, datetime

import pytest
import simple_icd_10

import monitor
from monitor.registry.codes import Code
from monitor.registry.vague_codes import VAGUE_CODES
from tests.maps import AREAS, points
from tests.months import SPINA_BIFIDA, born, every_month, monthly_round, page_of, registered
from tests.registries import births
from tests.schedule.test_mail_notices import mail_server

RECENT, EARLIER = list(range(1, 13)), list(range(13, 61))


def recoded(before, after, each_month=1, **columns):
    """An anomaly that is as common as ever, and whose code changed a year ago."""
    return born("b", EARLIER * each_month, before, **columns) + born(
        "a", RECENT * each_month, after, **columns
    )


def outcome(document):
    return [
        (signal["name"].split()[0], signal["tier"], signal["failed_rechecks"])
        for signal in document["signals"]
    ]


@pytest.mark.parametrize(
    ("before", "after", "name", "failed"),
    [
        ("Q614", "Q6140", "Multicystic", ["short-codes"]),
        ("Q79", "Q793", "Gastroschisis", ["short-codes"]),
        ("Q90", "Q909", "Q909", ["short-codes", "synonyms"]),
        ("D82", "D821", "Genetic", ["short-codes"]),
        ("Q87", "Q8708", "Pierre", ["short-codes"]),
        ("Q909", "Q900", "Q900", ["synonyms"]),
        ("Q059", "Q057", "Q057", ["synonyms"]),
        ("Q249", "Q248", "Q248", ["synonyms"]),
    ],
)
def test_a_new_code_for_the_same_cases_is_no_alarm(home, before, after, name, failed):
    home.load("cases", every_month() + recoded(before, after))
    done = monthly_round(home)
    assert outcome(done) == [(name, 2, failed)]
    assert (done["alarms"], [each["tier"] for each in done["investigations"]]) == (0, [2])
    reason = done["signals"][0]["recheck_reasons"][0]
    assert f"Cases with {before}: 12 in 2020; 12 in 2021; 12 in 2022; 12 in 2023; 0 in 2024." in reason
    assert f"Cases with {after}: 0 in 2020; 0 in 2021; 0 in 2022; 0 in 2023; 12 in 2024." in reason
    front = page_of(done)
    assert "No alarm." in front
    assert "Tier 2: 1 rise that coding may explain" in front
    assert reason in page_of(done, "pages/signal-1.html")


@pytest.mark.parametrize(("before", "after"), [("Q79", "Q793"), ("Q059", "Q057")])
def test_a_true_rise_stands_though_the_codes_changed_with_it(home, before, after):
    home.load("cases", every_month() + recoded(before, after) + born("c", RECENT * 3, after, agemo=41))
    assert [tier for _name, tier, _failed in outcome(monthly_round(home))] == [1]


@pytest.mark.parametrize(("short_cases", "tier"), [(2, 1), (24, 2)])
def test_a_few_short_codes_do_not_hide_a_rise(home, short_cases, tier):
    home.load("cases", every_month() + born("s", EARLIER[:short_cases], "Q79") + born("c", RECENT, "Q793"))
    assert [found for _name, found, _failed in outcome(monthly_round(home))] == [tier]


@pytest.mark.parametrize(("earlier_cases", "tier"), [(16, 1), (17, 2)])
def test_the_stem_must_be_raised_at_one_in_a_hundred(home, earlier_cases, tier):
    """The stem has 12 of its 28 or 29 cases in a window with 84 of all 388 or 389: p is 0.0096 or 0.013."""
    others = born("m", [*range(1, 61)] * 6, "Q210", agemo=33)
    home.load("cases", others + born("b", EARLIER[:earlier_cases], "Q052") + born("a", RECENT, "Q057"))
    (signal,) = monthly_round(home)["signals"]
    assert (signal["code"], signal["tier"]) == ("Q057", tier)


@pytest.mark.parametrize(("earlier_cases", "tier"), [(4, 1), (16, 2)])
def test_the_code_must_stay_significant_with_its_stems_unspecified_form(home, earlier_cases, tier):
    others = born("m", [*range(1, 61)] * 6, "Q210", agemo=33)
    home.load("cases", others + born("b", EARLIER[:earlier_cases], "Q059") + born("a", RECENT, "Q057"))
    (signal,) = monthly_round(home)["signals"]
    assert signal["tier"] == tier
    assert ("in place of the unspecified Q059" in str(signal["recheck_reasons"])) is (tier == 2)


def test_a_region_whose_codes_became_longer_is_no_alarm(home):
    west, east = AREAS[0], AREAS[-1]
    usual = [row | {"residmo": west if n // 60 % 2 else east} for n, row in enumerate(every_month())]
    in_the_east = born("e", [*range(1, 61)] * 4, "Q793", residmo=east, agemo=20)
    home.load("cases", usual + in_the_east + recoded("Q79", "Q793", residmo=west))
    home.load("areas", points())
    (signal,) = monthly_round(home)["signals"]
    assert (signal["areas"], signal["failed_rechecks"]) == ([west], ["short-codes"])


def test_a_rare_code_is_counted_but_not_named(home):
    home.load("cases", every_month() + recoded("Q059", "Q057") + born("r", [30, 40], "Q052"))
    (reason,) = monthly_round(home)["signals"][0]["recheck_reasons"]
    assert "Q059" in reason
    assert "Q052" not in reason


def provisional_and_drugs():
    """The last months' heart defects are not yet refined, and drugs have been recorded for a year."""
    with_drug = born("d", RECENT, SPINA_BIFIDA, drugs1="N02BE01") + born("n", EARLIER, SPINA_BIFIDA)
    return every_month() + born("v", [1, 1, 1, 2, 2, 2], "Q249") + with_drug


def test_vague_codes_and_drugs_make_no_node_but_in_an_old_releases_rerun(home):
    home.load("cases", provisional_and_drugs())
    done = monthly_round(home, "[monthly]\nmedication = false")
    assert done["signals"] == []
    with closing(sqlite3.connect(home.folder / "monitor.db")) as database, database:
        database.execute("UPDATE runs SET software = '0.2.0'")
    again = home("rerun", done["run"])["signals"]
    assert {(signal["code"], signal["drug"]) for signal in again} == {("Q249", None), (None, "N02BE01")}


def test_the_vague_codes_are_those_that_icd_10_calls_an_unspecified_malformation_of_an_organ():
    vague = re.compile(
        r"Congenital (malformation|deformity) .*unspecified|Congenital malformation, unspecified", re.I
    )
    codes = [code for code in simple_icd_10.get_all_codes(False) if re.fullmatch(r"Q\d{3}", code)]
    by_title = {code for code in codes if vague.match(simple_icd_10.get_description(code))}
    listed = {code for code in codes if Code(code) in VAGUE_CODES}
    assert (by_title - listed, listed - by_title) == ({"Q169"}, {"Q129", "Q749", "Q999"})


def test_the_annual_round_rechecks_too(home):
    home.filled(every_month() + recoded("Q909", "Q900", each_month=2), births())
    (signal,) = home("run", "annual", "--subgroup", "down-syndrome")["signals"]
    assert (signal["kind"], signal["code"], signal["failed_rechecks"]) == ("time", "Q900", ["synonyms"])


def test_a_change_of_coding_is_never_mailed_and_a_later_epidemic_is(home):
    epidemic = born("c", [-1] * 8 + [-2] * 8, "Q057", agemo=41)
    home.load("cases", registered(every_month(months=range(-3, 61)) + recoded("Q059", "Q057") + epidemic))
    with mail_server() as box:
        schedule = '[schedule]\nannual = "never"\nspatial = "never"\nmonthly = 1\n'
        home.configure(schedule + box.settings + 'security = "none"')
        mails = []
        for month in ((2024, 11), (2024, 12), (2025, 1), (2025, 4)):
            monitor.schedule_tick(workspace=home.folder, now=datetime(*month, 1, 12, tzinfo=UTC))
            mails.append(len(box))
    assert mails == [0, 0, 0, 1]
    assert [each["tier"] for each in home("investigations", "list")["investigations"]] == [1, 2]
