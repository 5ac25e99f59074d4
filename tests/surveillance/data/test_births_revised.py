from datetime import date

import pytest
from hypothesis import given, seed, strategies as st

from monitor.registry.records import Births
from monitor.registry.revising import is_large_change, scaled
from monitor.store import births, versions
from monitor.surveillance.workspace import open_to_read
from tests.support import MORE_INPUTS

LIVE, STILL = (MORE_INPUTS / "stillbirths-apart" / name for name in ("a.csv", "b.csv"))


def usable(home):
    with open_to_read(home.folder).database.reading() as session:
        return births.load_births(session, versions.data_version(session)).get("N", {})


def load(home, *options, year=2021, **counts):
    return home.load("births", [{"centre": "N", "year": year, **counts}], *options)


@pytest.mark.parametrize("imports", [[[LIVE, STILL]], [[STILL, LIVE]], [[LIVE], [STILL]], [[STILL], [LIVE]]])
def test_stillbirths_may_come_apart_in_any_order(home, imports):
    for files in imports:
        outcome = home("import", "births", *files)
    assert (usable(home), outcome["warnings"]) == ({2021: Births(2021, 9040, 9000, 40)}, [])


def test_stillbirths_alone_are_no_denominator(home):
    (warning,) = home("import", "births", STILL)["warnings"]
    assert ("only stillbirths for 2021" in warning, usable(home)) == (True, {})


def test_each_table_is_later_revised_without_loss_of_the_other(home):
    home("import", "births", LIVE, STILL)
    assert home("import", "births", LIVE)["unchanged"] == 1
    load(home, live=9010)
    load(home, still=42)
    assert usable(home) == {2021: Births(2021, 9052, 9010, 42)}
    load(home, total=9060)
    assert usable(home) == {2021: Births(2021, 9060)}


def test_two_files_may_not_differ_on_the_stillbirths(home):
    whole = home.file([{"centre": "N", "year": 2021, "live": 9000, "still": 41}])
    assert "different stillbirths for N in 2021" in home.refusal("import", "births", whole, STILL)


def test_a_file_with_a_row_for_each_stillbirth_leaves_the_total(home):
    folder = MORE_INPUTS / "births-replaced"
    home("import", "births", folder / "live.csv")
    outcome = home("import", "births", folder / "fetal-deaths.csv", "--layout", folder / "l.toml")
    assert "N has 9,000 births in 2021, of which 40 are stillbirths" in " ".join(outcome["warnings"])
    assert usable(home) == {2021: Births(2021, 9000, still=40)}


@pytest.mark.parametrize(("old", "new"), [(57_427, 3_469), (25_249, 2_524), (2_524, 25_249)])
def test_a_large_change_is_named_with_both_figures(home, old, new):
    load(home, total=old)
    outcome = load(home, "--dry-run", total=new)
    assert f"The births of N in 2021 go from {old:,} to {new:,}." in outcome["warnings"][0]
    assert (outcome["account"]["births_changes"]["large"], usable(home)[2021].total) == (1, old)


def test_an_ordinary_revision_is_shown_without_a_warning(home):
    load(home, total=25_249)
    outcome = load(home, total=25_600)
    (change,) = outcome["account"]["births_changes"]["listed"]
    assert (outcome["warnings"], change["old"], change["new"]) == ([], 25_249, 25_600)


def test_a_large_change_of_stillbirths_is_named(home):
    load(home, live=9000, still=40)
    assert "stillbirths of N in 2021 go from 40 to 400" in load(home, still=400)["warnings"][0]


def test_the_current_year_may_grow_but_not_shrink(home):
    year = date.today().year
    load(home, year=year, total=750)
    assert [len(load(home, year=year, total=total)["warnings"]) for total in (1500, 750)] == [0, 1]


@pytest.mark.parametrize(
    ("old", "ordinary", "large"), [(10_000, 9000, 8999), (10_000, 11_000, 11_001), (100, 70, 69), (0, 5, 6)]
)
def test_what_is_large(old, ordinary, large):
    assert (is_large_change(old, ordinary), is_large_change(old, large)) == (False, True)


def areas(*totals):
    return [{"centre": "N", "id": f"a{n}", "year": 2021, "total": total} for n, total in enumerate(totals)]


@pytest.mark.parametrize(
    ("before", "after", "said"),
    [
        ([900, 9000], [90, 9000], "The births of area a0 of N in 2021 go from 900 to 90."),
        ([20] * 30, [10] * 30, "The births of N in 2021 go from 600 to 300."),
        ([20, 900], [26, 910], None),
    ],
)
def test_large_changes_of_areas_singly_and_together(home, before, after, said):
    home.load("area-births", areas(*before))
    warnings = home.load("area-births", areas(*after))["warnings"]
    assert [warning.startswith(said) for warning in warnings] == [True] * bool(said)


@seed(1)
@given(st.lists(st.integers(0, 10_000), min_size=1).filter(any), st.integers(0, 100_000))
def test_scaled_parts_keep_their_shares_and_make_the_total(parts, total):
    found = scaled(parts, total)
    assert sum(found) == total
    assert all(abs(new - old * total / sum(parts)) < 1 for old, new in zip(parts, found, strict=True))
