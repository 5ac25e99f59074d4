import math
from datetime import date, timedelta

import numpy as np
import pytest

from tests.support import EXAMPLES, reference, refusal, run, run_json, write_table

KNOX = ("scan", "temporal", EXAMPLES / "knox.csv", "--start", "1950-01-01", "--end", "1955-12-31")


def scan_days(tmp_path, days, *options):
    rows = [{"date": date(2020, 1, 1) + timedelta(int(day))} for day in days]
    file = write_table(tmp_path / "dates.csv", rows)
    return run_json("scan", "temporal", file, "--start", "2020-01-01", "--end", "2024-03-31", *options)


def test_knox_gives_the_published_answer():
    found = run_json(*KNOX)
    strongest = found["clusters"][0]
    assert math.exp(strongest["log_lambda"]) == pytest.approx(43_968.1, abs=0.1)
    assert strongest["case_ids"] == [str(case) for case in range(8, 23)]
    assert strongest["p_value"] == pytest.approx(0.0066, abs=0.0005)
    assert found["significant_windows"] == 19
    assert [cluster["windows"] for cluster in found["clusters"]] == [8, 8, 2, 1]


def test_monte_carlo_agrees_with_the_table_on_any_number_of_cores():
    one, two = (run_json(*KNOX, "--replicates", 19_999, "--jobs", jobs) for jobs in (1, 2))
    assert one == two
    assert one["clusters"][0]["p_value"] == pytest.approx(0.0066, abs=0.002)
    assert run_json(*KNOX, "--replicates", 19_999, "--seed", 2) != one


def test_length_and_recency_rules_count_what_they_set_aside():
    found = run_json(*KNOX, "--longest-months", 18, "--recent-months", 24)
    unruled = run_json(*KNOX)
    reported = sum(group["windows"] for group in found["clusters"] + found["deficits"])
    everything = sum(group["windows"] for group in unruled["clusters"] + unruled["deficits"])
    assert 0 < reported < everything == reported + found["windows_too_long"] + found["windows_too_old"]


def test_burkitt_runs_with_its_two_digit_years():
    file = reference("dates/burkitt_onsets.csv")
    found = run_json(
        "scan",
        "temporal",
        file,
        "--date-column",
        "date_yy_mm_dd",
        "--start",
        "1961-01-01",
        "--end",
        "1975-12-31",
    )
    assert (found["cases"], found["outside_period"]) == (188, 0)


def test_two_digit_years_take_the_century_of_the_period(tmp_path):
    days = [date(1961, 1, 20) + timedelta(day) for day in [*range(0, 5400, 200), *range(3001, 3030, 3)]]
    found = []
    for form in ("%y-%m-%d", "%Y-%m-%d"):
        file = write_table(tmp_path / "dates.csv", [{"date": day.strftime(form)} for day in days])
        found.append(run_json("scan", "temporal", file, "--start", "1961-01-01", "--end", "1975-12-31"))
    short, full = found
    assert (short["cases"], short["outside_period"]) == (37, 0)
    assert short["clusters"][0]["first_date"] == "1969-04-08"
    assert short["clusters"] == full["clusters"]


def test_a_gap_is_a_deficit(tmp_path):
    days = [*range(0, 500, 5), 600, 750, 900, *range(1000, 1550, 5)]
    deficit = scan_days(tmp_path, days)["deficits"][0]
    assert (deficit["observed"], deficit["first_date"]) == (5, "2021-05-10")
    assert deficit["expected"] == pytest.approx(213 * 505 / 1552)


@pytest.mark.parametrize("count", [7, 30])
def test_all_cases_on_one_day_are_finite(tmp_path, count):
    found = scan_days(tmp_path, [59] * count)
    strongest = found["clusters"][0]
    assert (found["cases"], strongest["observed"], strongest["first_date"]) == (
        count,
        count - 2,
        "2020-02-29",
    )
    assert strongest["log_lambda"] > 20


def test_both_ends_count_and_cases_outside_are_named(tmp_path):
    found = scan_days(tmp_path, [-1, 0, 300, 500, 700, 900, 1100, 1551, 1552])
    assert (found["cases"], found["outside_period_ids"]) == (7, ["1", "9"])


def test_what_only_the_hour_rule_makes_significant_is_a_probable_artefact(tmp_path):
    days = [day for day in np.linspace(0, 1551, 700).astype(int) if day != 800] + [800] * 5
    (cluster,) = scan_days(tmp_path, days)["clusters"]
    assert cluster["p_value"] < 0.05 < cluster["p_value_calibrated"]
    assert cluster["artefact"]
    assert scan_days(tmp_path, days, "--calibrated")["clusters"] == []


def test_too_few_cases_is_said_plainly(tmp_path):
    assert scan_days(tmp_path, range(6))["status"] == "too-few-cases"


@pytest.mark.parametrize(
    ("options", "named"),
    [
        (["--end", "1949-01-01"], "--end"),
        (["--start", "03/04/1950"], "--start"),
        (["--replicates", 5], "replicates"),
        (["--alpha", 2], "--alpha"),
    ],
)
def test_bad_options_are_named(options, named):
    assert named in refusal(*KNOX, *options)


def test_the_page_draws_every_case_and_group(tmp_path, page):
    assert "15 cases in 9 months, where 4.1 were expected" in run(*KNOX, "--html", tmp_path / "knox.html").out
    page.goto((tmp_path / "knox.html").as_uri())
    timeline = page.locator("figure.timeline").first
    assert (timeline.locator("circle").count(), timeline.locator("circle.in").count()) == (35, 15)
    assert timeline.locator("rect.window").count() == 19
