"""What a registry lacks is left out of its annual report with the reason, and is never shown as zero."""

from datetime import date

import pytest

from monitor.errors import InputError
from tests.annual_reports import (
    LIVE,
    OF_EACH_EARLIER_YEAR,
    STILL,
    TERMINATED,
    UNKNOWN,
    fill,
    prose_of,
    records,
    report_of,
    rows_of,
    table_of,
    worked_by_hand,
)
from tests.registries import births

ORDINARY = ("Q793", LIVE, 40, 6, 1)
ENDED = ("Q000", TERMINATED, 20, 6, 2)


def indicators(period):
    return {each.key: each.counted and each.counted.cases for each in period.health_indicators}


def test_a_registry_of_live_births_has_no_zeros_for_the_other_outcomes(home):
    report = report_of(home.filled(records(2024, [("Q900", LIVE, 40, 9, 9)] * 3), births()))
    assert "fetal_deaths" not in report.the_year.all_anomalies.by_outcome
    assert rows_of(report, "in 2024, among")["All anomalies"][:2] == ["3", "3.00"]
    assert list(rows_of(report, "Public-health")) == ["Live births with Down syndrome", "Neural tube defects"]
    assert "Fetal deaths and terminations seem not to have been recorded in 2024." in prose_of(report)
    assert "Fetal death" not in str(table_of(report, "not counted"))
    assert "This table is left out. When the anomaly was found is not known" in prose_of(report)


def test_a_file_with_no_outcomes_has_only_what_its_codes_give(home):
    report = report_of(home.filled(records(2024, [("Q000", UNKNOWN, 40, 9, 9)] * 3), births()))
    assert report.the_year.all_anomalies.by_outcome == {}
    assert {key for key, cases in indicators(report.the_year).items() if cases is not None} == {
        "neural_tube_defects"
    }
    assert "The outcome of pregnancy is not known for most cases in 2024." in prose_of(report)


@pytest.mark.parametrize(("unknown", "is_shown"), [(2, True), (3, False)])
def test_a_variable_must_be_known_for_half_of_each_year_s_cases(home, unknown, is_shown):
    earlier = records(2023, [ORDINARY, ORDINARY, *[("Q793", LIVE, 40, 9, 9)] * unknown])
    report = report_of(home.filled(earlier + records(2024, [ORDINARY, ("Q000", STILL, 30, 6, 9)]), births()))
    assert bool(report.prenatal_detection) == is_shown
    assert indicators(report.pooled)["perinatal_mortality"] == (1 if is_shown else None)
    assert indicators(report.the_year)["perinatal_mortality"] == 1
    for reason in (
        "found is not known for most cases in 2023.",
        "not known for most live-born cases in 2023.",
    ):
        assert (reason in prose_of(report)) != is_shown


@pytest.mark.parametrize(("cases", "terminations"), [(13, 5), (14, None)])
def test_a_year_without_terminations_is_believed_until_seven_are_expected(home, cases, terminations):
    report = report_of(
        home.filled(records(2023, [ORDINARY] * cases) + records(2024, [ORDINARY, ENDED] * 5), births())
    )
    assert report.pooled.all_anomalies.by_outcome.get("terminations") == terminations
    assert indicators(report.pooled)["terminations"] == terminations
    assert indicators(report.the_year)["terminations"] == 5
    assert ("Terminations seem not to have been recorded in 2023." in prose_of(report)) == (not terminations)


def test_an_early_fetal_death_is_no_perinatal_death_even_where_it_is_a_case(home):
    fill(home).configure('cases.definition = "all"')
    report = report_of(home)
    assert report.the_year.all_anomalies.by_outcome["fetal_deaths"] == 3
    assert indicators(report.the_year)["perinatal_mortality"] == 3
    assert len(table_of(report, "not counted")) == 3


def test_years_without_births_or_cases_are_named_and_their_births_supplied_later(home):
    cases = [each for each in worked_by_hand() if not each["birth_date"].startswith("2021")]
    home.filled(cases, births([10_000] * 2, years=[2021, 2023]))
    with pytest.raises(InputError, match=r"2024 has no births.*import births"):
        report_of(home)
    with pytest.raises(InputError, match="2021 has no cases"):
        report_of(home, 2021)
    home.load("births", births([10_000], years=[2024]))
    report = report_of(home)
    assert (report.pooled.years, report.pooled.births, report.pooled.all_anomalies.cases) == (
        [2023, 2024],
        20_000,
        12,
    )
    assert "births is not known for 2020 and 2022, so those cases are left out" in prose_of(report)
    assert "leave out 2021, for which there are no cases" in prose_of(report)
    assert report.left_out.in_years_without_births == 4


def test_a_year_that_has_not_ended_is_provisional(home):
    year = date.today().year
    home.filled(
        records(year - 1, [ORDINARY]) + records(year, [ORDINARY]), births([9000, 500], years=[year - 1, year])
    )
    assert f"{year} has not ended" in prose_of(report_of(home, year))
    assert "has not ended" not in prose_of(report_of(home, year - 1))


def test_a_year_looks_incomplete_until_its_late_cases_come(home):
    codes = [(code, LIVE, 40, 1, 1) for code in ("Q793", "Q210", "Q360", "Q690")] * 25
    home.filled(records(2023, codes) + records(2024, codes[:40]), births())
    assert "The cases of 2024 look incomplete" in prose_of(report_of(home))
    home.load("cases", records(2024, codes))
    assert "look incomplete" not in prose_of(report_of(home))


def test_a_subgroup_that_the_codes_cannot_identify_has_no_row(home):
    fill(home).configure('codes.system = "icd10"')
    report = report_of(home)
    assert report.the_year.of("sirenomelia") is None
    assert "Sirenomelia" in prose_of(report).partition("the codes cannot identify them")[2]


def test_registries_are_added_up_or_set_against_the_others(home):
    fill(home).filled(records(2024, OF_EACH_EARLIER_YEAR * 10, "B"), births([40_000], "B", [2024]))
    both, alone = report_of(home), report_of(home, registries=["A"])
    assert (both.the_year.all_anomalies.cases, both.the_year.births, both.reference) == (30, 50_000, None)
    assert "B: Fetal deaths and terminations seem not" in prose_of(both)
    assert "leave out B (2020–2023), for which" in prose_of(both)
    assert alone.reference.of("all-anomalies").comparison.expected == 25
    with pytest.raises(InputError, match="No other registry"):
        report_of(home, against_others=True)


def test_a_sub_region_has_its_own_report_but_is_never_added_to_its_registry(home):
    home.configure('[[sub_regions]]\nname = "Coast"\nregistry = "A"\nareas = ["1"]')
    cases = [each | {"residmo": 1 + number % 2} for number, each in enumerate(records(2024, [ORDINARY] * 5))]
    home.filled(cases, births() + births([4000], "Coast", [2024]))
    assert report_of(home).the_year.all_anomalies.per_10000 == 5
    assert report_of(home, registries=["Coast"]).the_year.all_anomalies.per_10000 == 7.5
    with pytest.raises(InputError, match="cannot be added up"):
        report_of(home, registries=["A", "Coast"])


@pytest.mark.parametrize("born", [1, 99_000_000])
def test_births_that_are_plainly_wrong_still_give_a_report(home, born):
    home.filled(records(2023, [ORDINARY]) + records(2024, [ORDINARY, ENDED] * 60), births([born] * 5))
    found = home("annual-report", "--year", 2024, "--out", home.folder / "report.docx")
    assert found["the_year"]["subgroups"][0]["per_10000"] == 1_200_000 / born


@pytest.mark.parametrize(("clefts", "last_named"), [(2, "limb (3.0)."), (3, "nervous system (4.0).")])
def test_the_summary_breaks_no_tie_among_the_commonest_groups(home, clefts, last_named):
    codes = ["Q210"] * 5 + ["Q000"] * 4 + ["Q690"] * 3 + ["Q360"] * clefts
    home.filled(records(2024, [(code, LIVE, 40, 1, 1) for code in codes]), births())
    assert "were: congenital heart defects (5.0); nervous system (4.0)" in prose_of(report_of(home))
    assert last_named in prose_of(report_of(home))


def test_a_step_in_reporting_is_named(home):
    codes = [(code, LIVE, 40, 1, 1) for code in ("Q793", "Q210", "Q360", "Q690")] * 25
    home.filled(records(2022, codes) + records(2023, codes[:40]) + records(2024, codes), births())
    assert "rose sharply in 2024. Reporting of all anomalies fell sharply in 2023." in prose_of(
        report_of(home)
    )
