"""What the annual round scans, and for which year."""

from datetime import date

import pytest

from tests.registries import births, case, steady


@pytest.mark.parametrize(
    ("inside", "outside", "status"), [(6, 0, "too-few-cases"), (7, 0, "scanned"), (6, 1, "too-few-cases")]
)
def test_seven_cases_in_the_period_are_enough_to_scan(home, inside, outside, status):
    early = [case(f"e{n}", date(2019, 12, 1)) for n in range(outside)]
    found = home.filled(steady(inside) + early).scanned("--year", 2024)
    assert (found["cases"], found["outside_period"], found["status"]) == (inside, outside, status)


@pytest.mark.parametrize(
    ("latest", "year"),
    [
        ({"A": 2024, "B": 2023, "C": 2023}, 2023),  # 1 of 3
        ({"A": 2024, "B": 2023}, 2024),  # 1 of 2
        ({"A": 2024, "B": 2024, "C": 2023}, 2024),  # 2 of 3
    ],
)
def test_the_default_year_is_the_latest_that_half_the_registries_have(home, latest, year):
    sent = [(centre, born) for centre, last in latest.items() for born in range(2023, last + 1)]
    home.filled(
        [case(f"n{born}", date(born, 1, 5), centre=centre) for centre, born in sent],
        [{"centre": centre, "year": born, "total": 10_000} for centre, born in sent],
    )
    assert home.annual()["year"] == year


@pytest.mark.parametrize(
    ("setting", "adjusted"),
    [
        ("", True),
        ("births_adjusted = false", False),
        ("sudden_step = 0.07", True),
        ("sudden_step = 0.06", False),
        ("population_change = 0.05", True),
    ],
)
def test_the_births_adjusted_scan_is_for_changes_with_no_sudden_step(home, setting, adjusted):
    """Births fall by 12% in all, and by at most 6% in a year."""
    home.filled(steady(7), births([10_000, 9_400, 9_200, 9_000, 8_800])).configure(f"[annual]\n{setting}")
    found = home.scanned()
    assert (found["status"], found["adjusted"] is not None) == ("population-change", adjusted)


@pytest.mark.parametrize(
    ("columns", "counted"),
    [
        ({"birth_date": "2020-01-10"}, 10 + 1),  # Conceived before the period, but born in the years.
        ({"birth_date": "2022/xx/xx"}, 10 + 1),
        ({"birth_date": "xxxx/05/06"}, 10),
        ({"syndrome": "Q909"}, 10),
    ],
)
def test_prevalence_counts_the_non_genetic_cases_known_to_be_of_the_five_years(home, columns, counted):
    found = home.filled([*steady(10), case("x", date(2021, 6, 1)) | columns]).scanned()
    assert found["per_10000"] == pytest.approx(10_000 * counted / 50_000)


@pytest.mark.parametrize(
    ("parts", "cases", "left_out"),
    [(["down-syndrome", "chromosomal"], 3, 0), (["down-syndrome", "gastroschisis"], 2, 3)],
)
def test_a_union_keeps_genetic_cases_only_if_all_its_parts_do(home, parts, cases, left_out):
    down = [case(f"d{n}", date(2021 + n, 6, 1), code="Q909") for n in range(3)]
    home.filled(steady(2) + down).configure(f'[[subgroups]]\nkey = "u"\nname = "U"\nunion_of = {parts}')
    found = home.scanned(subgroup="u")
    assert (found["cases"], found["genetic_left_out"]) == (cases, left_out)
