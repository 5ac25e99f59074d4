"""The code list changes between rounds. That never reads as an event that grew, ended or began."""

from datetime import date
from pathlib import Path

from monitor.formats.code_lists import SHIPPED
from tests.registries import outbreak, spaced, steady

GASTROSCHISIS = "Gastroschisis,abdominal-wall-defects,Q793,"
SPINA_BIFIDA = [
    *spaced("t", 30, date(2020, 1, 5), 1540, code="Q059"),
    *spaced("u", 12, date(2023, 9, 1), 33, code="Q059"),
]
OTHER_WALL_DEFECTS = spaced("w", 6, date(2023, 3, 5), 20, code="Q795")


def define_gastroschisis(home, codes):
    text = SHIPPED["subgroups"].read_text(encoding="utf-8")
    assert GASTROSCHISIS in text
    edited = text.replace(GASTROSCHISIS, GASTROSCHISIS.replace("Q793", codes))
    (home.folder / "own.csv").write_text(edited, encoding="utf-8")
    home.configure('[codes]\nsubgroups = "own.csv"\n')


def annual(home):
    return home.annual("--subgroup", "spina-bifida")


def states(document):
    return sorted((each["subgroup"], each["id"], each["state"]) for each in document["history"])


def ids(document):
    return {each["subgroup"]: each["id"] for each in document["history"]}


def page(document, name):
    (path,) = Path(document["report"]).parent.glob(f"**/{name}")
    return " ".join(path.read_text(encoding="utf-8").split())


def test_a_wider_definition_is_no_growth_and_other_subgroups_keep_their_history(home):
    first = annual(home.filled(steady() + outbreak() + OTHER_WALL_DEFECTS + SPINA_BIFIDA))
    old, kept = ids(first)["gastroschisis"], ids(first)["spina-bifida"]
    number = next(each["investigation"] for each in first["history"] if each["id"] == old)
    home("investigations", "record", number, "--conclusion", "explained")

    define_gastroschisis(home, "Q793 Q795")
    second = annual(home)
    assert states(second) == [
        ("gastroschisis", old, "old-list"),
        ("gastroschisis", "3", "new-list"),
        ("spina-bifida", kept, "seen"),
    ]
    shown = home("investigations", "show", number)
    assert (shown["state"], shown["cluster_ids"][:2]) == ("open", [old, "3"])
    assert (shown["new_cases"], shown["cases_after_list_change"]) == (0, 6)
    assert "The code list has changed, and it now has 6 cases that its conclusion does not cover." in page(
        second, "index.html"
    )
    assert "gained" not in page(second, "index.html")
    assert "gone since" not in page(second, "index.html")
    assert "1 earlier finding</a> cannot be compared" in page(second, "index.html")
    assert "subgroups (monitor, version 2)" in page(first, "index.html")
    assert "subgroups (the registry’s own list, version " in page(second, "index.html")
    assert "Gone since the last round</h2> <p>None." in page(second, "history.html")
    assert "Found under an earlier code list" in page(second, "history.html")

    differences = home("runs", "diff", 1, 2)
    assert {(c["subgroup"], c["change"], *c["cases_gained"]) for c in differences["clusters"]} == {
        ("gastroschisis", "list-changed"),
        ("spina-bifida", "unchanged"),
    }
    assert [(each["subgroup"], each["list_changed"]) for each in differences["subgroups"]] == [
        ("gastroschisis", True)
    ]
    (change,) = (each for each in differences["settings"] if each["name"] == "code list subgroups")
    assert change["before"] != change["after"]

    home.load("cases", spaced("n", 1, date(2023, 3, 10), 5))
    assert ("gastroschisis", "3", "continuing") in states(annual(home))
    shown = home("investigations", "show", number)
    assert (shown["new_cases"], shown["cases_after_list_change"]) == (1, 6)

    home.configure("")
    assert states(annual(home))[:2] == [
        ("gastroschisis", old, "continuing"),
        ("gastroschisis", "3", "old-list"),
    ]


def test_a_cluster_that_the_list_brings_or_takes_is_neither_new_nor_gone(home):
    assert states(annual(home.filled(steady() + outbreak(code="Q795")))) == []
    define_gastroschisis(home, "Q793 Q795")
    assert states(annual(home)) == [("gastroschisis", "1", "new-list")]
    define_gastroschisis(home, "Q793")
    assert states(annual(home)) == [("gastroschisis", "1", "old-list")]
    shown = home("investigations", "show", 1)
    assert (shown["state"], shown["last_outcome"]) == ("open", "old-list")
    home.load("cases", spaced("n", 14, date(2023, 11, 1), 25))
    assert states(annual(home)) == [("gastroschisis", "3", "new")]


def test_an_edit_that_moves_no_case_changes_nothing_but_a_new_minor_anomaly_does(home):
    annual(home.filled(steady() + outbreak() + spaced("m", 2, date(2021, 3, 1), 200, code="Q7931")))
    define_gastroschisis(home, "Q793 Q795")
    assert states(annual(home)) == [("gastroschisis", "1", "seen")]
    (home.folder / "minor.csv").write_text("code\nQ7931\n", encoding="utf-8")
    home.configure('[codes]\nminor_anomalies = "minor.csv"\n')
    assert states(annual(home)) == [("gastroschisis", "1", "old-list"), ("gastroschisis", "2", "new-list")]


def test_the_list_of_an_earlier_release_is_no_other_list(home):
    """Release 0.1 did not count Zika, P354, among the maternal infections."""
    rows = SHIPPED["subgroups"].read_text(encoding="utf-8").replace(" P354 P358", "").splitlines()
    text = "\n".join(row.rpartition(",")[0] for row in rows).replace(
        "Q262,,,,,,,,,,partly", "Q262,,,,,,,,,,yes"
    )
    (home.folder / "own.csv").write_text(text, encoding="utf-8")
    home.configure('[codes]\nsubgroups = "own.csv"\n')
    home.filled(
        steady(code="P350") + outbreak(code="P350") + spaced("z", 2, date(2021, 3, 1), 9, code="P354")
    )
    first = home.annual(subgroup="maternal-infections-with-malformations")
    assert "subgroups (monitor, version 1)" in page(first, "index.html")
    home.configure("")
    second = home.annual(subgroup="maternal-infections-with-malformations")
    assert [each["state"] for each in second["history"]] == ["seen"]
