"""Ad hoc runs give ids and take conclusions, but never disturb the history of the official rounds."""

from datetime import date
from pathlib import Path

import pytest

from tests.registries import births, outbreak, spaced, steady
from tests.support import read_rows, write_table


def states(document):
    return [
        (entry["id"], entry["state"]) for entry in document["history"] if entry["subgroup"] == "gastroschisis"
    ]


def test_a_narrowed_run_does_not_use_up_new(any_home):
    any_home.filled()
    assert states(any_home.annual()) == [("1", "new")]
    assert states(any_home.annual()) == [("1", "seen")]
    assert states(any_home.in_own_process("run", "annual")) == [("1", "new")]
    assert states(any_home("run", "annual")) == [("1", "seen")]


def test_a_run_of_one_registry_among_several_is_narrowed_and_takes_a_conclusion(home):
    home.filled(steady() + outbreak() + steady(centre="B"), births() + births(centre="B"))
    ((cluster, _),) = states(home("run", "annual", "--registry", "A"))
    home("clusters", "record", cluster, "--conclusion", "explained")
    (entry,) = [entry for entry in home("run", "annual")["history"] if entry["id"] == cluster]
    assert (entry["state"], entry["settled"]) == ("new", True)


def test_cases_that_only_an_ad_hoc_run_has_seen_are_new_to_the_round(home):
    home.filled()("run", "annual")
    home.load("cases", spaced("n", 2, date(2023, 3, 10), 5))
    home.annual()
    (entry,) = [entry for entry in home("run", "annual")["history"] if entry["subgroup"] == "gastroschisis"]
    assert (entry["state"], entry["new_case_ids"]) == ("continuing", ["n000", "n001"])


@pytest.mark.parametrize("options", [[], ["--subgroup", "gastroschisis"]])
def test_going_back_a_few_years_brings_no_gone_cluster_back(any_home, options):
    background = spaced("s", 50, date(2016, 5, 1), 2880)
    any_home.filled(
        background + outbreak(start=date(2020, 3, 1)), births((10_000,) * 8, years=range(2017, 2025))
    )
    seen = [states(any_home("run", "annual", "--year", year, *options)) for year in (2021, 2024, 2021)]
    seen.append(states(any_home.in_own_process("run", "annual", "--year", 2024, *options)))
    assert [[state for _, state in each] for each in seen] == [["new"], ["gone-old"], ["seen"], []]
    assert any_home("clusters", "show", seen[0][0][0])["state"] == "gone-old"


def test_staff_may_come_back_to_an_earlier_conclusion(any_home, tmp_path):
    (row,) = read_rows(Path(any_home.filled().annual()["report"]).with_name("conclusions.csv"))
    for conclusion in ("concern", "data-error"):
        any_home("import", "conclusions", write_table(tmp_path / "c.csv", [row | {"conclusion": conclusion}]))
    sheet = write_table(tmp_path / "c.csv", [row | {"conclusion": "concern"}])
    assert any_home.in_own_process("import", "conclusions", sheet)["updated"] == 1
    assert any_home("clusters", "show", 1)["conclusion"] == "concern"
    assert any_home("import", "conclusions", sheet)["unchanged"] == 1
