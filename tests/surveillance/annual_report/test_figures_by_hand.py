"""Every figure of the annual report is held to the small table in tests/annual_reports.py.

The exact Poisson limits of 1, 2, 3, 5, 8, 10 and 18 cases are those of published tables: 0.03 to 5.57,
0.24 to 7.22, 0.62 to 8.77, 1.62 to 11.67, 3.45 to 15.76, 4.80 to 18.39 and 10.67 to 28.45.
"""

import re

import pytest

from monitor.reporting.annual_report import figures
from monitor.reporting.annual_report.cells import WithLimits
from monitor.results.annual_report import CasesInYear, ReportedTrend
from monitor.results.disclosure import Disclosure
from monitor.results.reference import ReferenceCount
from tests.annual_reports import fill, prose_of, report_of, rows_of, table_of
from tests.registries import Home, births


@pytest.fixture(scope="module")
def filled(tmp_path_factory):
    return fill(Home(tmp_path_factory.mktemp("annual") / "home"))


@pytest.fixture(scope="module")
def report(filled):
    reference = [
        {"subgroup": "all-anomalies", "years": "2020-2024", "cases": 180, "births": 1_000_000},
        {"subgroup": "gastroschisis", "years": "2020-2024", "cases": 100, "births": 1_000_000},
    ]
    return report_of(filled, reference=filled.file(reference))


def test_the_year_s_prevalence_by_outcome_with_and_without_genetic_cases(report):
    rows = rows_of(report, "in 2024, among 10,000 births")
    assert rows["All anomalies"] == [
        "5",
        "2",
        "2",
        "1",
        "10",
        "10.00",
        "4.80–18.39",
        "8",
        "8.00",
        "3.45–15.76",
    ]
    assert rows["Ventricular septal defect"] == [
        "2",
        "1",
        "0",
        "0",
        "3",
        "3.00",
        "0.62–8.77",
        "2",
        "2.00",
        "0.24–7.22",
    ]
    assert rows["Down syndrome"] == ["1", "0", "1", "0", "2", "2.00", "0.24–7.22", "", "", ""]
    assert rows["Anotia"][4:7] == ["0", "0.00", "0.00–3.69"]


def test_five_years_are_pooled(report):
    rows = rows_of(report, "in 2020–2024, among 50,000 births")
    assert rows["All anomalies"][:9] == ["13", "2", "2", "1", "18", "3.60", "2.13–5.69", "16", "3.20"]
    assert [row[:3] for row in table_of(report, "by year of birth")][-2:] == [
        ["2023", "10,000", "2"],
        ["2024", "10,000", "10"],
    ]
    assert next(iter(rows_of(report, "The main groups of").items())) == (
        "Congenital heart defects",
        ["3", "3.00", "7", "1.40", "1.40"],
    )


def test_each_outcome_has_its_rate_and_its_share(report):
    # The exact binomial limits of 5 in 10 are 18.7% to 81.3%, and those of 4 in 8 are 15.7% to 84.3%.
    _year, live, _dead, terminated, *_rest = table_of(report, "All anomalies by outcome")
    assert live[1:] == [
        "5",
        "5.00",
        "1.62–11.67",
        "50.0",
        "18.7–81.3",
        "4",
        "4.00",
        "1.09–10.24",
        "50.0",
        "15.7–84.3",
    ]
    assert terminated[1:] == [
        "2",
        "2.00",
        "0.24–7.22",
        "20.0",
        "2.5–55.6",
        "1",
        "1.00",
        "0.03–5.57",
        "12.5",
        "0.3–52.7",
    ]
    row = ["Down syndrome", "2024", "Terminations", "10,000", "1", "1.00", "0.03–5.57", "50.0", "1.3–98.7"]
    assert row + [""] * 5 in table_of(report, "Every subgroup by outcome")


def test_the_counts_are_those_of_prevalence(filled, report):
    for period in report.periods:
        rows = filled("prevalence", "--from", period.years[0], "--to", 2024)["rows"]
        assert {row.subgroup: (row.cases, row.births) for row in period.subgroups} == {
            row["subgroup"]: (row["cases"], row["births"]) for row in rows
        }


def test_prenatal_detection_stands_beside_eurocat_s(report):
    rows = rows_of(report, "found before birth")
    assert len(rows) == 18
    assert rows["All anomalies"] == ["16", "0", "8", "50.0", "24.7–75.3", "40.0"]
    assert rows["Down syndrome *"] == ["2", "1", "1", "50.0", "1.3–98.7", "70.1"]
    assert rows["Omphalocele"] == ["0", "0", "0", "–", "", "89.1"]


def test_the_public_health_indicators_are_per_1000_births(report):
    assert {name: cells[:5] for name, cells in rows_of(report, "Public-health").items()} == {
        "Perinatal deaths with an anomaly": ["3", "0.30", "0.06–0.88", "3", "0.06"],
        "Cases found before birth": ["5", "0.50", "0.16–1.17", "9", "0.18"],
        "Terminations for an anomaly": ["2", "0.20", "0.02–0.72", "2", "0.04"],
        "Live births with Down syndrome": ["1", "0.10", "0.00–0.56", "1", "0.02"],
        "Neural tube defects": ["2", "0.20", "0.02–0.72", "2", "0.04"],
    }


def test_observed_over_expected(report):
    rows = rows_of(report, "Every subgroup against")
    assert rows["All anomalies"][:7] == ["3.60", "1.80", "18", "9.0", "2.00", "1.19–3.16", "Higher"]
    assert rows["Gastroschisis"][:7] == ["1.20", "1.00", "6", "5.0", "1.20", "0.44–2.61", ""]
    assert "higher in 1 and lower in none" in prose_of(report)
    assert "106 subgroups are left out, because the reference has no count" in prose_of(report)


def test_data_quality_and_the_records_left_out(report):
    assert rows_of(report, "Data quality")["2. Total prevalence"][0] == "3.6 per 10,000 (2.1 to 5.7)"
    assert [count for _reason, count in table_of(report, "not counted")] == ["1", "1", "0", "0"]


@pytest.mark.parametrize(
    "sentence",
    [
        "In 2024, there were 10 cases of major congenital anomaly, among 10,000 births.",
        "That is 10.0 per 10,000 births (95% interval 4.8 to 18.4). Excluding genetic conditions, it is 8.0.",
        "50% were live births, 20% were fetal deaths, 20% were terminations and 10% had no known outcome",
        "50% of the cases with no genetic condition were found before birth",
        "anomalies were 2.00 times as common as in the reference (95% interval 1.19 to 3.16)",
        "subgroups (monitor, version",
        "The program is not EUROCAT’s and has not been compared with it",
    ],
)
def test_the_words_say_what_the_tables_do(report, sentence):
    assert sentence in prose_of(report)


def test_each_definition_has_its_source(report):
    sources = {term: source for term, _definition, source in table_of(report, "Definitions")}
    assert (sources["Perinatal death"], sources["Found before birth"]) == ("Inferred", "Inferred")
    assert sources["Prevalence"] == "Second-hand"


def test_england_s_published_prevalence_is_reproduced(home):
    cases = [
        {"centre": "England", "numloc": n, "birth_date": "2016-xx-xx", "malfo1": "Q793"} for n in range(6752)
    ]
    report = report_of(home.filled(cases, births([329_301], "England", [2016])), 2016)
    assert (
        "6,752 cases of major congenital anomaly, among 329,301 births. That is 205.0 per 10,000 births"
        in prose_of(report)
    )


def test_nothing_is_derived_from_a_hidden_count(report):
    def hidden(value):
        if isinstance(value, dict):
            counts = {
                "cases",
                "observed",
                "found_prenatally",
                "not_known",
                "live_births",
                "fetal_deaths",
                "terminations",
            }
            return {name: None if name in counts else hidden(item) for name, item in value.items()}
        return list(map(hidden, value)) if isinstance(value, list) else value

    public = type(report).model_validate(
        hidden(report.model_dump()) | {"disclosure": Disclosure(smallest=5, rounding=5)}
    )
    assert rows_of(public, "in 2024, among")["All anomalies"] == ["<5"] * 4 + ["–", "", "<5", "–", ""]
    assert rows_of(public, "Every subgroup against")["All anomalies"][2:7] == ["<5", "9.0", "–", "", ""]
    summary = prose_of(public).partition("The annual round")[0]
    assert "there were fewer than 5 cases" in summary
    assert not re.search(r"%|per 10,000|times", summary)


def dots(svg):
    return [(float(x), float(y)) for x, y in re.findall(r'cx="([\d.]+)" cy="([\d.]+)"', svg)]


def test_the_chart_of_years_places_each_point_and_skips_a_hidden_one():
    own = [
        CasesInYear(year=year, cases=cases, births=10_000)
        for year, cases in [(2022, 5), (2023, None), (2024, 10)]
    ]
    reference = [ReferenceCount(subgroup="s", first_year=2023, last_year=2024, cases=15, births=10_000)]
    svg = figures.prevalence_by_year(own, reference)
    # The axis runs from 0, at 178, to 20, at 10. Each year is 200 wide.
    assert dots(svg) == [(140, 136), (540, 94)]
    assert "M240.0 52.0L640.0 52.0" in svg
    assert "M540.0 137.7L540.0 23.5" in svg
    assert "L540.0 94.0" not in svg
    assert [
        height for _x, height in dots(figures.small_prevalence_by_year(own, reference, [2022, 2024]))
    ] == [14.3, 9.7]


def test_a_bar_is_as_long_as_its_rate():
    svg = figures.bar(WithLimits(5, 2, 10), 10)
    assert re.findall(r"M([\d.]+) 8.0L([\d.]+)", svg) == [("0", "120.0"), ("48.0", "240.0")]


@pytest.mark.parametrize(("upper", "arrows"), [(10, 0), (10.1, 1)])
def test_the_forest_plot_marks_an_interval_that_goes_beyond_its_scale(upper, arrows):
    def trend(upper):
        fixed = {
            "subgroup": "s",
            "name": "S",
            "cases": 50,
            "verdict": "no-change",
            "rests_on_last_year": False,
        }
        return ReportedTrend(**fixed, change=5, lower=-5, upper=upper)

    axis = figures.forest_axis([trend(8)] * 9 + [trend(upper)])
    svg = figures.forest_row(trend(upper), axis)
    assert [text for _tick, text in axis.ticks] == ["−10", "−5", "0", "+5", "+10"]
    assert (dots(svg), "M68.0 8.0L224" in svg, svg.count("z")) == ([(172, 8)], True, arrows)
