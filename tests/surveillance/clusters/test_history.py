from datetime import date
from pathlib import Path

from tests.registries import births, outbreak, spaced, steady
from tests.support import read_rows, write_table


def states(document):
    return [(entry["id"], entry["state"]) for entry in document["history"]]


def leads(document):
    cluster = document["registries"][0]["subgroups"][0]["clusters"][0]
    return cluster, {lead["topic"]: lead for lead in cluster["leads"]}


def test_a_cluster_keeps_its_id_from_new_to_gone(any_home):
    assert states(any_home.filled().annual()) == [("1", "new")]
    assert states(any_home.annual()) == [("1", "seen")]
    any_home.load("cases", spaced("n", 2, date(2023, 3, 10), 5))
    (entry,) = any_home.annual()["history"]
    assert (entry["id"], entry["state"], entry["new_case_ids"]) == ("1", "continuing", ["n000", "n001"])
    assert states(any_home.annual(subgroup="omphalocele")) == []
    any_home.load("cases", outbreak(code="Q792"))
    assert states(any_home.annual()) == [("1", "gone-corrected")]
    assert states(any_home.annual()) == []


def test_a_cluster_that_ages_out_is_not_called_corrected(home):
    home.filled(steady() + outbreak(7, date(2021, 6, 1)), births([10_000] * 6, years=range(2019, 2025)))
    assert states(home.annual("--year", 2023)) == [("1", "new")]
    assert states(home.annual("--year", 2024)) == [("1", "gone-old")]


def test_a_subgroup_that_could_not_be_scanned_loses_no_cluster(home):
    home.filled().annual()
    home.load("cases", [steady()[0] | {"birth_date": "2020/xx/xx"}])
    assert states(home.annual()) == []


def test_an_assessed_cluster_leaves_the_front_page_until_it_gains_a_case(any_home):
    any_home.filled().annual()
    any_home("clusters", "record", 1, "--conclusion", "not-investigated")
    assert len(any_home.annual()["needing_attention"]) == 1
    any_home(
        "clusters", "record", 1, "--conclusion", "Data error", "--note", "<b>Keyed</b> twice", "--by", "clerk"
    )
    document = any_home.annual()
    folder = Path(document["report"]).parent
    assert document["needing_attention"] == []
    assert "Gastroschisis, A" not in (folder / "index.html").read_text(encoding="utf-8")
    assert '&lt;b&gt;Keyed&lt;/b&gt; twice <span class="soft">(clerk, ' in (
        folder / "pages/history.html"
    ).read_text(encoding="utf-8")
    any_home.load("cases", spaced("n", 1, date(2023, 3, 10), 0))
    assert [len(any_home.annual()["needing_attention"]) for _ in range(2)] == [1, 1]


def test_a_conclusion_covers_the_same_cases_in_parent_subgroups_until_they_gain_one(home):
    (episode,) = home.filled()("run", "annual")["needing_attention"]
    home("clusters", "record", episode["id"], "--conclusion", "explained")
    assert home("run", "annual")["needing_attention"] == []
    home.load("cases", spaced("n", 1, date(2023, 3, 10), 0, code="Q792"))
    assert len(home("run", "annual")["needing_attention"]) == 1


def test_conclusions_come_from_the_reports_sheet(home):
    sheet = Path(home.filled().annual()["report"]).with_name("conclusions.csv")
    (row,) = read_rows(sheet)
    assert "row 2, column conclusion" in home.refusal(
        "import", "conclusions", home.file([row | {"conclusion": "fine"}])
    )
    assert "row 2, column conclusion" in home.refusal(
        "import", "conclusions", home.file([row | {"note": "only a note"}])
    )
    assert "row 2, column cluster" in home.refusal(
        "import", "conclusions", home.file([row | {"conclusion": "concern", "registry": "B"}])
    )
    write_table(sheet, [row | {"conclusion": "confirmed", "note": "Watch it", "by": "nurse"}])
    home("report", 1)
    assert [home("import", "conclusions", sheet)["added"] for _ in range(2)] == [1, 0]
    (said,) = home("clusters", "show", 1)["assessments"]
    assert (said["conclusion"], said["note"], said["by"]) == ("confirmed", "Watch it", "nurse")
    assert "no cluster 2" in home.refusal("clusters", "record", 2, "--conclusion", "concern")


def test_duplicates_are_pointed_out_and_the_cluster_does_not_survive_without_them(home):
    real = outbreak(4, sex=1, agemo=30, weight=3000)
    document = home.filled(steady() + real + [row | {"numloc": f"d{row['numloc']}"} for row in real]).annual()
    cluster, found = leads(document)
    assert found["Likely duplicates"]["case_ids"][:4] == ["c000", "dc000", "c001", "dc001"]
    assert (cluster["without_doubtful"]["left_out"], cluster["without_doubtful"]["significant"]) == (4, False)
    assert "It disappears" in home.cluster_page(document)


def test_only_what_differs_from_the_other_cases_is_a_lead(home):
    unusual = outbreak(agemo=18, whendisc=6, residmo="7", drugs2="N03AG01", occupmo="9999")
    unusual[5]["gestlength"] = 99
    cluster, found = leads(
        home.filled(steady(agemo=30, whendisc=6, residmo="7", consang=0) + unusual).annual()
    )
    assert {topic for topic, lead in found.items() if lead["hint"]} == {"Mother’s age", "Recorded exposures"}
    assert found["Recorded exposures"]["inside"].startswith("drugs N03AG01: 12 of ")
    assert (found["Estimated dates"]["case_ids"], cluster["without_doubtful"]["significant"]) == (
        ["c005"],
        True,
    )


def test_nested_subgroups_and_other_registries_are_pointed_out(home):
    home.filled(
        steady() + outbreak() + steady(centre="B") + outbreak(centre="B"), births() + births(centre="B")
    )
    document = home("run", "annual")
    assert [len(cluster["also_in"]) for cluster in document["needing_attention"]] == [2, 2]
    (page,) = Path(document["report"]).parent.glob("pages/cluster-a-*gastroschisis*")
    text = page.read_text(encoding="utf-8")
    assert all(
        words in text
        for words in ("Abdominal wall defects, A</a>", "Other registries.", "Gastroschisis, B</a>")
    )
