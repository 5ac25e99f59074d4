"""An investigation from its first alarm to its conclusion, over rounds, corrections and late cases."""

from datetime import date
from pathlib import Path

import pytest

import monitor
from tests.months import GASTROSCHISIS, SPINA_BIFIDA, born, earlier, every_month
from tests.registries import births, outbreak, spaced, steady
from tests.support import read_rows, write_table

LATE_CASES = spaced("n", 2, date(2023, 3, 10), 5)
VALPROATE, ISOTRETINOIN = "N03AG01", "D10BA01"


def listed(home, *fields):
    found = home("investigations", "list")["investigations"]
    return [tuple(each[name] for name in fields or ("id", "state", "tier")) for each in found]


def front_page(document):
    return " ".join(Path(document["report"]).read_text(encoding="utf-8").split())


def in_three_registries():
    cases = [
        row
        for centre in "ABC"
        for row in every_month(centre=centre) + steady(centre=centre) + outbreak(centre=centre)
    ]
    return cases, [row for centre in "ABC" for row in births(centre=centre)]


def test_an_event_in_three_registries_has_one_name_and_takes_one_conclusion(home):
    found = home.filled(*in_three_registries())("run", "annual")
    (whole,) = home("investigations", "list")["investigations"]
    assert (whole["name"], whole["registries"]) == ("Gastroschisis, several registries", ["A", "B", "C"])
    assert len(whole["cluster_ids"]) > 9
    assert {row["numloc"] for row in outbreak()} <= set(whole["case_ids"]["B"])
    assert front_page(found).count('class="card alarm item"') == 1
    home("clusters", "record", found["needing_attention"][0]["id"], "--conclusion", "explained")
    again = home("run", "annual")
    assert again["needing_attention"] == again["investigations"] == []
    assert not any(signal["needs_attention"] for signal in again["signals"])
    assert listed(home, "state", "conclusion") == [("closed", "explained")]


@pytest.mark.parametrize(("conclusion", "state"), [("explained", "closed"), ("concern", "watched")])
def test_it_comes_back_with_new_cases_and_says_how_many(any_home, conclusion, state):
    any_home.filled().annual()
    any_home("investigations", "record", 1, "--conclusion", conclusion, "--note", "Seen", "--owner", "clerk")
    any_home.annual()
    assert listed(any_home, "state", "owner", "new_cases") == [(state, "clerk", 0)]
    assert any_home("clusters", "show", 1)["conclusion"] == conclusion
    any_home.load("cases", LATE_CASES)
    assert "It has gained 2 cases since its conclusion." in front_page(any_home.annual())
    assert listed(any_home, "id", "state", "new_case_ids") == [("1", "open", {"A": ["n000", "n001"]})]
    any_home("investigations", "record", 1, "--conclusion", conclusion)
    assert listed(any_home, "state", "new_cases") == [(state, 0)]


def test_a_note_or_a_decision_not_to_investigate_leaves_it_open(home):
    home.filled().annual()
    home("investigations", "record", 1, "--note", "Asked the hospital", "--name", "North clinic")
    shown = home("investigations", "record", 1, "--conclusion", "not-investigated")
    assert (shown["state"], shown["name"]) == ("open", "North clinic")
    assert [entry["kind"] for entry in shown["entries"]] == ["name", "note", "conclusion"]
    assert "nothing to record" in home.refusal("investigations", "record", 1)
    assert "no investigation 2" in home.refusal("investigations", "show", 2)


def test_only_a_person_closes_tier_1_and_the_round_says_why_it_no_longer_finds_it(home):
    home.filled().annual()
    home("cases", "withdraw", "A", *(row["numloc"] for row in outbreak()))
    page = front_page(home.annual())
    assert "Run 2 no longer found it: gone after corrections." in page
    assert "No cluster needs attention" not in page
    home.annual()
    assert listed(home, "state", "tier", "last_outcome") == [("open", 1, "gone-corrected")]
    home("investigations", "record", 1, "--conclusion", "data-error")
    assert listed(home) == [("1", "closed", 1)]


def test_a_round_that_could_not_look_says_so_and_why(home):
    home.filled().annual()
    home.load("cases", [steady()[0] | {"numloc": "vague", "birth_date": "2020/05/xx"}])
    assert "Run 2 could not look for cluster 1." in front_page(home.annual())
    (evidence,) = home("investigations", "show", 1)["evidence"]
    assert evidence["last_outcome"] == "not-searched"
    assert "birth date" in evidence["reason"]
    assert listed(home) == [("1", "open", 1)]


def test_tier_2_lapses_by_itself_and_says_so(home):
    """Heart defects and hypospadias rise alike, so the protocol's cluster fails in the joint scan."""
    surge = born("x", [*range(15, 19)] * 8, "Q210") + born("y", [*range(15, 19)] * 8, "Q541")
    home.filled(every_month(months=[*range(1, 15), *range(19, 61)]) + surge).annual(subgroup="hypospadias")
    assert listed(home, "state", "tier", "lapse") == [("open", 2, None)]
    home("cases", "withdraw", "A", *(row["numloc"] for row in surge))
    home.annual(subgroup="hypospadias")
    assert listed(home, "state", "tier", "lapse", "conclusion") == [("closed", 2, "gone", None)]
    assert "It lapsed by itself" in home.run("investigations", "show", 1).out


def test_a_signal_that_grows_into_a_cluster_is_not_gone_after_corrections(home):
    """Five cases are too few for the protocol's scan. One gestation is corrected as more arrive."""
    first = born("c", [14, 14, 14, 15, 15], GASTROSCHISIS)
    (signal,) = home.filled(every_month() + first).annual("--year", 2024)["signals"]
    more = born("m", [13, 13, 13, 14], GASTROSCHISIS) + born("e", earlier(4), GASTROSCHISIS)
    home.load("cases", [first[0] | {"gestlength": 39}, *more])
    assert home.annual("--year", 2024)["needing_attention"][0]["tier"] == 1
    assert home("clusters", "show", signal["id"])["state"] == "gone-absorbed"
    assert listed(home, "id", "state", "last_outcome") == [("1", "open", "found")]


def test_a_monthly_alarm_that_ages_is_not_gone_after_corrections(home):
    rise = born("c", [14, 14, 14, 15, 15, 15, 15, 16], GASTROSCHISIS)
    home.filled(every_month() + rise + born("e", earlier(4), GASTROSCHISIS))
    (alarm,) = home("run", "monthly", "--as-of", "2023-12-01")["signals"]
    home.annual("--year", 2024)
    home.load("cases", [rise[0] | {"gestlength": 39}])
    assert home("run", "monthly", "--as-of", "2025-01-01")["signals"] == []
    assert home("clusters", "show", alarm["id"])["state"] == "gone-old"
    assert listed(home, "id", "state", "last_outcome") == [("1", "open", "found")]


def test_a_signal_of_another_drug_does_not_inherit_the_conclusion(home):
    def exposed(drug):
        return born("d", list(range(3, 60, 5)), SPINA_BIFIDA, drugs1=drug)

    def medication():
        (signal,) = [s for s in home("run", "annual", "--year", 2024)["signals"] if s["kind"] == "medication"]
        return signal

    home.filled(every_month(drugs1="N02BE01") + exposed(VALPROATE))
    before = medication()
    home("investigations", "record", before["investigation"], "--conclusion", "explained")
    home.load("cases", exposed(ISOTRETINOIN))
    after = medication()
    assert (after["drug"], after["needs_attention"], after["conclusion"]) == (ISOTRETINOIN, True, None)
    assert after["id"] != before["id"]
    assert home("clusters", "show", before["id"])["state"] == "gone-corrected"
    assert listed(home) == [("2", "open", 1), ("1", "closed", 1)]


def test_a_drug_that_is_named_after_the_conclusion_brings_it_back(home):
    home.filled(every_month(drugs1="N02BE01") + steady() + outbreak())("run", "annual")
    home("investigations", "record", 1, "--conclusion", "explained")
    home.load("cases", outbreak(drugs1=VALPROATE))
    assert "A signal has named a drug since its conclusion." in front_page(home("run", "annual"))
    assert listed(home, "id", "state", "new_cases") == [("1", "open", 0)]


def test_the_public_report_does_not_call_a_concern_that_has_grown_unassessed(home):
    home.filled().annual()
    home("investigations", "record", 1, "--conclusion", "concern")
    home.load("cases", LATE_CASES)
    public = home("report", home.annual()["run"], "--public")
    (cluster,) = public["registries"][0]["clusters"]
    assert (cluster["conclusion"], cluster["earlier_conclusion"]) == (None, "Cause for concern")
    assert "Not yet assessed" not in front_page(public)
    assert "Cause for concern. That was before more became known" in front_page(public)


def test_a_cluster_that_nobody_has_looked_at_is_not_called_seen(home):
    home.filled().annual()
    page = front_page(home.annual())
    assert "Found before, with no new cases" in page
    assert "Already seen" not in page


def test_a_sheet_that_was_filled_in_before_cases_came_does_not_cover_them(home):
    sheet = Path(home.filled().annual()["report"]).with_name("conclusions.csv")
    home.load("cases", LATE_CASES)
    home.annual()
    write_table(sheet, [row | {"conclusion": "explained"} for row in read_rows(sheet)])
    home("import", "conclusions", sheet)
    assert listed(home, "state", "conclusion", "new_cases") == [("open", "explained", 2)]


def test_of_a_sheets_differing_conclusions_on_one_event_the_most_cautious_holds(home):
    sheet = Path(home.filled()("run", "annual")["report"]).with_name("conclusions.csv")
    first, second, *_others = read_rows(sheet)
    write_table(sheet, [first | {"conclusion": "concern"}, second | {"conclusion": "explained"}])
    (warning,) = home("import", "conclusions", sheet)["warnings"]
    assert "investigation 1, and their conclusions differ" in warning
    assert home("import", "conclusions", sheet)["unchanged"] == 2
    assert listed(home, "state", "conclusion") == [("watched", "concern")]


def test_a_decision_on_an_older_state_is_refused_and_a_note_is_not(home):
    home.filled().annual()
    seen = {"stamp": home("investigations", "show", 1)["stamp"], "workspace": home.folder}
    home("investigations", "record", 1, "--note", "A note changes nothing")
    monitor.investigations_record(1, conclusion="concern", **seen)
    with pytest.raises(monitor.InputError, match="changed this investigation since you opened it"):
        monitor.investigations_record(1, conclusion="data-error", **seen)
    assert monitor.investigations_record(1, note="Mine", **seen)["conclusion"] == "concern"
