from datetime import date

import openpyxl
import pytest

from monitor.surveillance.workspace import open_workspace
from tests.registries import births, spaced
from tests.support import EXAMPLES, read_rows

AGES = {f"obs_{band}": 1000 for band in ("0_19", "20_24", "25_29", "30_34", "35_39", "40_44")} | {
    "obs_45": 4000
}


def born_in(year, count, prefix, **columns):
    return spaced(f"{prefix}{year}-", count, date(year - 1, 6, 1), 100, **columns)


@pytest.fixture
def filled(home):
    """In A, 10,000 births a year: 2020 has 10 cases of which 3 are genetic, and 2021 has 4. B has 2021."""
    cases = [
        *born_in(2020, 7, "a", agemo=19),
        *born_in(2020, 3, "g", agemo=41, syndrome="Q900", type=4),
        *born_in(2021, 4, "a", type=9),
        *born_in(2021, 6, "b", centre="B", agemo=19),
    ]
    counts = [row | AGES for row in births([10_000] * 2, years=[2020, 2021])]
    home.load("cases", cases)
    home.load("births", counts)
    home.load("births", births([30_000], "B", [2021]))
    return home


def rows_of(home, *options, fields):
    rows = home("prevalence", "--subgroup", "gastroschisis", *options)["rows"]
    return [tuple(row[field] for field in fields.split()) for row in rows]


def test_the_interval_is_the_published_exact_one(filled):
    """The tabulated 95% Poisson limits for 10 and 7 events are 4.795-18.39 and 2.814-14.42."""
    (row,) = filled("prevalence", "--subgroup", "gastroschisis", "--registry", "A", "--to", 2020)["rows"]
    figures = ("cases", "per_10000", "lower", "upper")
    assert [row[name] for name in figures] == pytest.approx([10, 10, 4.795, 18.39], rel=5e-4)
    assert [row["without_genetic"][name] for name in figures] == pytest.approx([7, 7, 2.814, 14.42], rel=5e-4)


@pytest.mark.parametrize(
    ("options", "fields", "answer"),
    [
        ("", "cases births per_10000", [(20, 50_000, 4)]),
        ("--by year", "year cases births", [(2020, 10, 10_000), (2021, 10, 40_000)]),
        ("--by year --by registry", "registry year cases", [("A", 2020, 10), ("A", 2021, 4), ("B", 2021, 6)]),
        ("--by outcome", "cases births", [(n, 50_000) for n in (13, 0, 0, 3, 4)]),
        (
            "--by age --registry A",
            "cases per_10000",
            [(7, 35), (0, 0), (0, 0), (0, 0), (0, 0), (3, 15), (0, 0), (4, None)],
        ),
        ("--from 2021", "cases births", [(10, 40_000)]),
    ],
)
def test_each_breakdown_has_its_own_denominator(filled, options, fields, answer):
    assert rows_of(filled, *options.split(), fields=fields) == answer


def test_no_subgroup_has_genetic_cases_among_those_without(filled):
    rows = {
        row["subgroup"]: (row["cases"], row["without_genetic"]["cases"])
        for row in filled("prevalence")["rows"]
    }
    assert (rows["all-anomalies"], rows["genetic-conditions"]) == ((20, 17), (3, 0))


def test_a_total_is_rounded_down_only_where_it_would_give_its_parts_away(home):
    def total(year, *parts):
        asked = [word for key in ("all-anomalies", *parts) for word in ("--subgroup", key)]
        return home("prevalence", *asked, "--from", year, "--to", year, "--suppress")["rows"][0]["cases"]

    cases = [*born_in(2020, 4, "a"), *born_in(2020, 4, "g", syndrome="Q900"), *born_in(2021, 12, "a")]
    home.filled(cases, births([10_000] * 2, years=[2020, 2021]))
    assert total(2020, "genetic-conditions") == 5  # With "10", both suppressed counts could only be 4.
    assert total(2021, "eye", "nervous-system") == 10


def test_ages_have_no_rate_where_some_births_are_not_by_age(filled):
    document = filled("prevalence", "--subgroup", "gastroschisis", "--by", "age")
    assert (document["rows"][0]["cases"], document["rows"][0]["per_10000"]) == (13, None)
    assert "B have no births by mother’s age" in document["warnings"][0]


def test_what_has_no_denominator_or_no_cases_is_left_out_and_said(filled):
    filled.load("cases", [*born_in(2023, 2, "late"), born_in(2020, 1, "x")[0] | {"birth_date": "xxxx-xx-xx"}])
    filled.load("births", births([10_000], years=[2022]))
    document = filled("prevalence", "--subgroup", "gastroschisis")
    assert (document["rows"][0]["cases"], document["rows"][0]["births"]) == (20, 50_000)
    left_out = [(each["year"], each["cases"], each["reason"]) for each in document["left_out"]]
    assert left_out == [(2022, 0, "no cases"), (2023, 2, "no births"), (None, 1, "no year of birth")]
    assert "Left out, having no births: A 2023 (2 cases)." in document["warnings"]


def test_a_subgroup_that_the_codes_cannot_identify_has_no_count(filled):
    filled.configure('[codes]\nsystem = "icd10"')
    (row,) = [row for row in filled("prevalence")["rows"] if "VATER" in row["name"]]
    assert (row["cases"], row["per_10000"], row["note"]) == (
        None,
        None,
        "It cannot be told from these codes.",
    )


def test_suppression_hides_small_counts_and_leaves_none_to_be_subtracted(filled, tmp_path):
    options = ["--by", "year", "--by", "registry", "--suppress"]
    assert rows_of(filled, *options, fields="cases per_10000 suppressed") == [
        (10, 10, False),
        (None, None, True),
        (5, pytest.approx(5 / 3), False),
    ]
    filled("prevalence", "--subgroup", "gastroschisis", *options, "--out", tmp_path / "out.csv")
    rows = read_rows(tmp_path / "out.csv")
    assert [row["cases_without_genetic"] for row in rows] == ["5", "suppressed", "5"]


def test_a_workbook_has_numbers_as_numbers_and_text_as_text(home, tmp_path):
    home.filled(born_in(2020, 7, "a", centre="=1+1"), births([10_000], "=1+1", [2020]))
    home("prevalence", "--subgroup", "gastroschisis", "--by", "registry", "--out", tmp_path / "out.xlsx")
    headings, cells = openpyxl.load_workbook(tmp_path / "out.xlsx")["Prevalence"].rows
    row = {heading.value: cell for heading, cell in zip(headings, cells, strict=True)}
    assert (row["registry"].value, row["registry"].data_type, row["per_10000"].value) == ("=1+1", "s", 7)


def test_it_agrees_with_the_annual_round(home):
    for kind in ("cases", "births"):
        home("import", kind, EXAMPLES / "registry" / f"{kind}.csv")
    (registry,) = home("run", "annual", "--registry", "NORTH", "--year", 2024)["registries"]
    rows = home("prevalence", "--registry", "NORTH", "--from", 2020, "--to", 2024)["rows"]
    keeps_genetic_cases = open_workspace(home.folder).classifier().keeps_genetic_cases
    ours = {
        row["subgroup"]: (row if keeps_genetic_cases(row["subgroup"]) else row["without_genetic"])[
            "per_10000"
        ]
        for row in rows
    }
    assert ours == pytest.approx({each["subgroup"]: each["per_10000"] for each in registry["subgroups"]})


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--by colour", "There is no breakdown colour"),
        ("--from 2030", "None of these years"),
        ("--registry C", "There is no registry C"),
        ("--out table.pdf", ".xlsx or .csv"),
        ("--registry A --registry COAST", "cannot be added up"),
    ],
)
def test_a_question_that_has_no_answer_is_refused(filled, options, words):
    filled.configure('[[sub_regions]]\nname = "COAST"\nregistry = "A"\nareas = ["1"]')
    assert words in filled.refusal("prevalence", *options.split())
