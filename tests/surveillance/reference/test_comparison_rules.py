"""These tests hold the comparison with a reference to tables that were worked by hand."""

import pytest

from monitor.results.reference import Reference, ReferenceCount

YEARS = range(2020, 2025)


def reference(*rows):
    """Each row has the first year, the last year, the cases, the births and perhaps a registry."""
    names = "first_year", "last_year", "cases", "births", "registry"
    counts = [ReferenceCount(subgroup="s", **dict(zip(names, row, strict=False))) for row in rows]
    return Reference(name="R", is_from_workspace=False, counts=counts, notes=[])


def yearly(years, cases=10, births=1000, registry=""):
    return [(year, year, cases, births, registry) for year in years]


def test_expected_is_the_reference_s_prevalence_times_own_births():
    found = reference((2020, 2020, 30, 100_000), (2021, 2021, 50, 300_000)).compare(
        "s", [2020, 2021], 10, 20_000
    )
    assert (found.reference_per_10000, found.expected, found.ratio) == pytest.approx((2, 4, 2.5))
    # The published exact limits of a count of 10 are 4.80 and 18.39.
    assert (4 * found.lower, 4 * found.upper) == pytest.approx((4.80, 18.39), abs=0.005)
    assert (found.verdict, found.note) == ("higher", "")


def test_england_s_published_prevalence_is_reproduced():
    (count,) = reference((2016, 2016, 6752, 329_301)).of("s", [2016])
    assert round(count.per_10000, 1) == 205.0


@pytest.mark.parametrize(
    ("expected", "verdict"), [(479, "higher"), (480, "similar"), (1839, "similar"), (1840, "lower")]
)
def test_the_verdict_says_whether_the_limits_hold_one(expected, verdict):
    assert reference((2020, 2020, expected, 100_000)).compare("s", [2020], 10, 1000).verdict == verdict


def test_no_case_has_limits_from_zero_and_nothing_expected_has_no_ratio():
    found = reference((2020, 2020, 2, 1000)).compare("s", [2020], 0, 1000)
    assert (found.ratio, found.lower, found.upper) == pytest.approx(
        (0, 0, 3.68888 / 2), abs=1e-5
    )  # -ln(0.025)
    found = reference((2020, 2020, 0, 1000)).compare("s", [2020], 3, 1000)
    assert (found.expected, found.ratio, found.upper, found.verdict) == (0, None, None, None)


def test_nothing_follows_from_a_hidden_count():
    found = reference(*yearly(YEARS)).compare("s", YEARS, None, 1000)
    assert (found.expected, found.ratio, found.lower, found.verdict) == (10, None, None, None)
    found = reference(*yearly(YEARS[:4]), (2024, 2024, None, 1000)).compare("s", YEARS, 7, 1000)
    assert (found.expected, found.ratio, found.reference_per_10000) == (None, None, None)
    assert "hidden" in found.note


@pytest.mark.parametrize(
    ("rows", "cases", "births", "note"),
    [
        (yearly(range(2015, 2030)), 50, 5000, ""),
        ([*yearly(YEARS), (2020, 2024, 50, 5000)], 50, 5000, ""),
        ([*yearly(YEARS, cases=0), (2020, 2024, 20, 5000)], 20, 5000, ""),
        ([*yearly(YEARS, cases=None), (2020, 2024, 9, 5000)], 9, 5000, ""),
        ([*yearly(YEARS), (2020, 2024, None, 5000)], 50, 5000, ""),
        ([(2005, 2024, 900, 20_000), (2020, 2024, 50, 5000)], 50, 5000, ""),
        ([(2020, 2022, 30, 3000), (2022, 2024, 99, 3000), (2023, 2024, 20, 2000)], 50, 5000, ""),
        ([*yearly(YEARS, registry="A"), (2020, 2024, 7, 900, "B")], 57, 5900, ""),
        ([(2019, 2024, 60, 6000)], 60, 6000, "The reference’s prevalence is that of 2019–2024."),
        (
            yearly(range(2010, 2023)),
            30,
            3000,
            "lacks 2023–2024, so its prevalence is that of 2020–2022.",
        ),
        (
            yearly([2020, 2022, 2023, 2024]),
            40,
            4000,
            "lacks 2021, so its prevalence is that of 2020 and 2022–2024.",
        ),
        (
            [(2018, 2022, 5, 500), (2019, 2023, 7, 700)],
            7,
            700,
            "lacks 2024, so its prevalence is that of 2019",
        ),
        (
            yearly(range(2005, 2018)),
            50,
            5000,
            "lacks 2020–2024, so its prevalence is that of 2013–2017.",
        ),
    ],
)
def test_each_year_counts_once_and_those_that_differ_are_said(rows, cases, births, note):
    for ordered in (rows, rows[::-1]):
        found = reference(*ordered).compare("s", YEARS, 1, 100)
        assert (found.reference_cases, found.reference_births) == (cases, births)
        assert note in found.note if note else not found.note


def test_a_figure_gets_single_years_with_the_registries_added_up():
    rows = [*yearly(YEARS, registry="A"), (2020, 2024, 50, 5000, "A"), *yearly([2019, 2020], 3, 500, "B")]
    drawn = [(c.first_year, c.last_year, c.cases, c.births) for c in reference(*rows).of("s", [2020, 2021])]
    assert drawn == [(2020, 2020, 13, 1500), (2021, 2021, 10, 1000)]


def test_a_subgroup_that_the_reference_lacks_is_not_compared():
    assert reference(*yearly(YEARS)).compare("other", YEARS, 1, 100) is None
