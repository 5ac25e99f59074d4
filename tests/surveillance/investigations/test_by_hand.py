"""Staff open, mark, merge and split investigations."""

from datetime import date

import pytest

from tests.months import every_month
from tests.registries import births, outbreak, spaced, steady
from tests.surveillance.investigations.test_life import LATE_CASES, listed

OPEN = ("investigations", "open", "--registry", "A")


def test_a_list_of_cases_is_open_until_concluded_and_has_no_p_value(any_home):
    any_home.filled(steady())
    shown = any_home(*OPEN, "--case", "s001", "s002", "--case", "s003", "--by", "clerk")
    assert (shown["name"], shown["opened_by"], shown["evidence"]) == ("Gastroschisis, A", "clerk", [])
    assert shown["case_ids"] == {"A": ["s001", "s002", "s003"]}
    any_home("run", "annual")
    assert listed(any_home) == [("1", "open", 1)]
    any_home("investigations", "record", 1, "--conclusion", "explained")
    assert listed(any_home) == [("1", "closed", 1)]


@pytest.mark.parametrize(
    ("first", "last", "cases"),
    [
        ("2023-12-06", "2023-12-12", ["c000", "c001", "c002", "vague"]),
        ("2023-12-07", "2023-12-11", ["c001", "vague"]),
        ("2024-01-01", "2024-01-02", ["c009"]),
    ],
)
def test_a_subgroup_has_the_cases_that_may_have_been_born_between_the_dates(home, first, last, cases):
    others = [outbreak()[0] | {"numloc": "heart", "malfo1": "Q210"}]
    home.load(
        "cases", [*outbreak(), *others, outbreak()[0] | {"numloc": "vague", "birth_date": "2023/12/xx"}]
    )
    shown = home(*OPEN, "--subgroup", "gastroschisis", "--from", first, "--to", last)
    assert shown["case_ids"] == {"A": cases}


def test_late_cases_and_a_rounds_cluster_join_what_was_opened_by_hand(home):
    home.filled(steady() + outbreak(2))
    home(*OPEN, "--subgroup", "gastroschisis", "--from", "2023-12-01", "--to", "2024-01-31")
    home("investigations", "record", 1, "--conclusion", "explained")
    home.load("cases", LATE_CASES[:1])
    home.annual()
    assert listed(home, "state", "cluster_ids", "new_case_ids") == [("open", [], {"A": ["n000"]})]
    home.load("cases", spaced("m", 12, date(2023, 3, 2), 30))
    home.annual()
    assert listed(home, "id", "cluster_ids") == [("1", ["1"])]


@pytest.mark.parametrize(
    ("options", "refusal"),
    [
        ([], "Give either"),
        (["--case", "s001", "--subgroup", "gastroschisis"], "Give either"),
        (["--case", "s001", "secret"], "in place 2 of the list"),
        (["--subgroup", "gastroschisis", "--from", "2020-01-01"], "together with a first and a last date"),
        (["--subgroup", "gastro", "--from", "2020-01-01", "--to", "2021-01-01"], "gastroschisis"),
        (["--subgroup", "eye", "--from", "2020-01-01", "--to", "2021-01-01"], "has no case of that subgroup"),
        (["--subgroup", "eye", "--from", "1/2/2020", "--to", "2021-01-01"], "year-month-day"),
        (["--subgroup", "eye", "--from", "2021-01-02", "--to", "2021-01-01"], "after the last"),
    ],
)
def test_a_slip_opens_nothing(home, options, refusal):
    home.load("cases", steady())
    said = home.refusal(*OPEN, *options)
    assert refusal in said
    assert "secret" not in said
    assert listed(home) == []


def test_a_mark_is_kept_with_its_author_until_it_is_taken_away(any_home):
    any_home.filled().annual()
    any_home("investigations", "mark", 1, "A", "c001", "verified")
    (mark,) = any_home("investigations", "mark", 1, "A", "c001", "duplicate", "--by", "clerk")["marks"]
    assert (mark["numloc"], mark["mark"], mark["by"]) == ("c001", "duplicate", "clerk")
    assert any_home("investigations", "mark", 1, "A", "c001", "none")["marks"] == []
    assert "no such case" in any_home.refusal("investigations", "mark", 1, "A", "s000", "verified")
    assert "not a mark" in any_home.refusal("investigations", "mark", 1, "A", "c001", "fine")


def two_events(home):
    cases = steady() + outbreak() + steady(centre="B", code="Q792") + outbreak(centre="B", code="Q792")
    home.configure("[signals]\nacross_registries = false")
    home.filled(cases, births() + births(centre="B"))("run", "annual")
    assert len(listed(home)) == 2


def test_a_merge_keeps_all_notes_and_the_more_cautious_conclusion(any_home):
    two_events(any_home)
    any_home("investigations", "record", 2, "--conclusion", "concern", "--note", "Of the second")
    any_home("investigations", "record", 1, "--conclusion", "explained", "--note", "Of the first")
    shown = any_home("investigations", "merge", 1, 2)
    assert (shown["state"], shown["conclusion"], shown["registries"]) == ("watched", "concern", ["A", "B"])
    assert [entry["text"] for entry in shown["entries"]] == ["Of the second", "Of the first", ""]
    assert any_home("investigations", "record", 2, "--conclusion", "explained")["id"] == "1"
    any_home("run", "annual")
    assert listed(any_home) == [("1", "closed", 1)]
    assert "already one investigation" in any_home.refusal("investigations", "merge", 1, 2)


def test_merging_with_a_closed_investigation_closes_nothing(home):
    two_events(home)
    home("investigations", "record", 1, "--conclusion", "explained")
    assert home("investigations", "merge", 1, 2)["state"] == "open"


def test_a_split_lasts_through_later_rounds(home):
    home.filled()("run", "annual")
    kept, *moved = home("investigations", "mark", 1, "A", "c001", "verified")["cluster_ids"]
    home("investigations", "record", 1, "--conclusion", "explained")
    assert "Nothing would be left" in home.refusal("investigations", "split", 1, kept, *moved)
    assert "Choose among" in home.refusal("investigations", "split", 1, 99)
    shown = home("investigations", "split", 1, *moved)
    assert [mark["numloc"] for mark in shown["marks"]] == ["c001"]
    home("run", "annual")
    assert listed(home, "id", "state", "cluster_ids") == [("2", "open", moved), ("1", "closed", [kept])]


def test_an_erased_case_leaves_every_investigation_and_reopens_none(any_home):
    secret = "only-this-child"
    any_home.filled([*steady(), *outbreak(), outbreak()[3] | {"numloc": secret}]).annual()
    any_home(*OPEN, "--case", secret, "s001")
    for number in 1, 2:
        any_home("investigations", "mark", number, "A", secret, "verified")
        any_home("investigations", "record", number, "--conclusion", "explained")
    any_home("investigations", "record", 2, "--note", "Asked about c001")
    counts = [count for (count,) in listed(any_home, "cases")]
    any_home("cases", "erase", "A", secret, "--yes")
    any_home("db", "backup", backup := any_home.folder.parent / "after.db")
    assert secret.encode() not in backup.read_bytes()
    assert listed(any_home, "state", "cases") == [("closed", count - 1) for count in counts]
    assert any_home("cases", "erase", "A", "c001")["staff_words"] == ["A note on investigation 2"]


def test_an_investigation_and_its_conclusion_follow_a_renamed_registry(home):
    home.filled().annual()
    home("investigations", "mark", 1, "A", "c001", "verified")
    home("investigations", "record", 1, "--conclusion", "concern")
    home("data", "rename-registry", "A", "North")
    assert home.annual()["needing_attention"] == []
    assert listed(home, "id", "name", "state") == [("1", "Gastroschisis, North", "watched")]
    assert [mark["registry"] for mark in home("investigations", "show", 1)["marks"]] == ["North"]


def test_a_registry_that_was_imported_by_mistake_and_undone_leaves_the_investigation(home):
    home.filled(every_month() + steady() + outbreak())
    home.load("cases", [row | {"centre": "AA"} for row in every_month() + steady() + outbreak()])
    home("run", "annual")
    assert listed(home, "registries") == [(["A", "AA"],)]
    home("data", "undo", 3)
    home("run", "annual")
    assert listed(home, "name", "registries", "last_outcome") == [("Gastroschisis, A", ["A"], "found")]
