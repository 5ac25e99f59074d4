"""Which cases and births a row of prevalence counts, and what a suppressed table keeps back."""

import pytest

from tests.registries import births
from tests.support import read_rows
from tests.surveillance.test_prevalence import born_in

VATER = "Q8726"


def only_row(home, *options, subgroup="gastroschisis"):
    (row,) = home("prevalence", "--subgroup", subgroup, *options)["rows"]
    return row


@pytest.mark.parametrize(
    ("system_in_2021", "cases", "all_births", "per_10000"),
    [("icd10-bpa", 5, 50_000, 1), ("icd10", 2, 10_000, 2)],
)
def test_a_year_whose_codes_cannot_identify_the_subgroup_gives_neither_cases_nor_births(
    home, system_in_2021, cases, all_births, per_10000
):
    """VATER needs a fifth character. In 2021 three cases have it, and one more has only Q872."""
    rows = born_in(2020, 2, "a", code=VATER) + born_in(2021, 3, "b", code=VATER)
    rows += born_in(2021, 1, "c", code="Q872", codes_system=system_in_2021)
    home.filled(rows, births([10_000, 40_000], years=[2020, 2021]))
    row = only_row(home, subgroup="vater-vacterl")
    assert (row["cases"], row["births"], row["per_10000"]) == (cases, all_births, per_10000)
    assert ("It leaves out 1 registry-year" in row["note"]) is (system_in_2021 == "icd10")


def test_only_an_exact_table_says_how_many_codes_were_too_short(home, tmp_path):
    home.filled(born_in(2020, 10, "a") + born_in(2020, 2, "b", code="Q79"), births([10_000], years=[2020]))
    assert "2 cases with a code too short" in only_row(home)["note"]
    assert only_row(home, "--suppress", "--out", tmp_path / "table.csv")["note"] == ""
    assert [row["note"] for row in read_rows(tmp_path / "table.csv")] == [""]


@pytest.mark.parametrize(
    ("smallest", "count", "shown"),
    [(5, 4, None), (5, 5, 5), (5, 7, 5), (5, 8, 10), (10, 9, None), (10, 10, 10)],
)
def test_a_count_is_suppressed_or_rounded_alike_in_a_row_and_in_a_year_left_out(home, smallest, count, shown):
    """2021 has no births, so its cases are only named as left out."""
    home.configure(f"[report]\nsmallest_public_count = {smallest}")
    home.filled(born_in(2020, count, "a") + born_in(2021, count, "a"), births([10_000], years=[2020]))
    table = home("prevalence", "--subgroup", "gastroschisis", "--suppress")
    assert [each["cases"] for each in table["rows"] + table["left_out"]] == [shown, shown]
    named = f"A 2021 ({shown} cases)" if shown else "A 2021"
    assert f"Left out, having no births: {named}." in table["warnings"]


def test_a_sub_region_is_counted_only_if_it_is_named(home):
    home.configure('[[sub_regions]]\nname = "Part"\nregistry = "A"\nareas = ["1"]')
    counts = births([10_000], years=[2020]) + births([4000], "Part", [2020])
    home.filled(born_in(2020, 3, "a", residmo="1") + born_in(2020, 4, "b", residmo="2"), counts)
    rows = only_row(home), only_row(home, "--registry", "Part")
    assert [(row["cases"], row["births"]) for row in rows] == [(7, 10_000), (3, 4000)]
