from functools import partial
from typing import get_args

import numpy as np
import pytest
from scipy.stats import binom, poisson

import monitor
from monitor import defaults
from monitor.analyses.simulation.annual_scan import annual_design, false_alarm_rows
from monitor.cli.simulate import StudyName
from monitor.formats.detectable import SHIPPED, parse_detectable
from monitor.results.simulation import STUDY_RESULTS
from monitor.stats.montecarlo import MonteCarlo
from monitor.wording import listed
from tests.support import EXAMPLES, read_rows, reference, refusal, run, run_json, write_table

AREAS, ADJACENCY = (EXAMPLES / "areas" / name for name in ("areas.csv", "adjacency.csv"))
simulate = partial(run_json, "simulate")


def near(found, truth, replicates=2000):
    """Within three and a half standard errors."""
    return abs(found["share"] - truth) <= 3.5 * np.sqrt(truth * (1 - truth) / replicates)


@pytest.fixture
def two_areas(tmp_path):
    rows = [
        {"id": "a", "name": "<b>Ash</b>", "x": 0, "y": 0, "expected": 10},
        {"id": "b", "name": "Birch", "x": 1, "y": 0, "expected": 30},
    ]
    return write_table(tmp_path / "areas.csv", rows)


def test_the_length_and_recency_rules_leave_about_two_and_a_half_percent():
    assert near(simulate("study", "false-positives", "--replicates", 1000)["overall"], 0.025, 14_000)


@pytest.mark.parametrize(
    ("cases", "hour_rule"), [(35, (0.04, 0.06)), (300, (0.08, 0.11)), (1500, (0.5, 0.6))]
)
def test_calibrated_and_adjusted_tests_hold_their_size_where_the_hour_rule_does_not(cases, hour_rule):
    simulation = MonteCarlo(3000, defaults.SEED)
    rows = false_alarm_rows(annual_design(simulation.seed), [cases], -5, simulation)
    rates = {row.test: row.significant.share for row in rows}
    assert 0.03 <= rates["calibrated"] <= 0.06
    assert 0.03 <= rates["births-adjusted"] <= 0.06
    assert hour_rule[0] <= rates["hour-rule"] <= hour_rule[1]
    assert cases < 1500 or rates["unadjusted"] > 0.1


@pytest.mark.parametrize("cases", [12, 120])
def test_a_shipped_detectable_risk_is_found_four_times_in_five(cases):
    table = parse_detectable(SHIPPED.read_text(encoding="utf-8"))
    (row,) = simulate("temporal", "--cases", cases, "--risk", table.risk(cases), "--seed", 5)["power"]
    # Rounding the risk to two figures moves the power by up to 0.02.
    assert row["found"]["share"] == pytest.approx(0.8, abs=0.05)


def test_the_shipped_table_comes_from_its_recorded_seed_and_replicates(tmp_path):
    row, out = read_rows(SHIPPED)[0], tmp_path / "table.csv"
    simulate(
        "detectable", "--cases", 7, "--replicates", row["replicates"], "--seed", row["seed"], "--out", out
    )
    assert read_rows(out) == [row]


@pytest.mark.parametrize(
    "arguments",
    [
        ("temporal", "--cases", 120, "--risk", 2, "--replicates", 250),
        ("circular", AREAS, "--cases", 200, "--raised", "A1", "--replicates", 250),
        ("sir", AREAS, "--cases", 200, "--raised", "A1", "--replicates", 1200),
    ],
)
def test_the_seed_decides_the_answer_and_the_workers_do_not(arguments):
    one, three = (simulate(*arguments, "--jobs", jobs) for jobs in (1, 3))
    assert one == three != {**simulate(*arguments, "--seed", 1), "seed": one["seed"]}


@pytest.mark.parametrize("test", ["circular", "flexible", "turnbull"])
def test_power_on_two_areas_is_binomial(test, two_areas, tmp_path):
    """Only the small area fits a window of one area in the circular scan; the others try both."""
    touching = write_table(tmp_path / "touching.csv", [{"id1": "a", "id2": "b"}])
    options = {
        "circular": ("--max-population", 0.3),
        "flexible": ("--adjacency", touching, "--max-areas", 1),
        "turnbull": ("--population-radius", 10),
    }
    inside = np.arange(41)
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = np.nan_to_num(inside * np.log(inside / 10)) + np.nan_to_num(
            (40 - inside) * np.log((40 - inside) / 30)
        )
    statistic = {
        "circular": np.where(inside > 10, ratio, 0),
        "flexible": ratio,
        "turnbull": np.maximum(inside, (40 - inside) / 3),
    }[test]
    null = binom.pmf(inside, 40, 0.25)
    significant = np.array([null[statistic >= value].sum() <= 0.04 for value in statistic])
    arguments = ("--expected", "expected", "--cases", 40, "--raised", "a", "--risk", 2, "--alpha", 0.04)
    size, power = simulate(test, two_areas, *arguments, *options[test])["map_power"]
    assert near(size["significant"], null[significant].sum())
    assert near(power["significant"], binom.pmf(inside, 40, 20 / 50)[significant].sum())


def test_size_and_power_of_ratios_are_poisson(two_areas):
    def chance(expected, risk):
        return poisson.sf(poisson.ppf(0.95, expected), risk * expected)

    found = simulate("sir", two_areas, "--expected", "expected", "--raised", "a", "--risk", 1.5)
    assert near(found["ratio_size"][0]["by_p"], 1 - (1 - chance(10, 1)) * (1 - chance(30, 1)))
    assert near(found["ratio_power"][0]["together"], chance(10, 1.5))
    assert found["ratio_power"][0]["by_q"]["share"] < found["ratio_power"][0]["by_p"]["share"]


def test_wypers_sizes_are_those_of_the_wrong_tail():
    for row in simulate("study", "sir")["sir_size"]:
        least = poisson.ppf(0.95, row["expected"])
        assert near(row["significant"], poisson.sf(least, row["expected"]))
        assert near(row["beyond"], poisson.sf(least - 1, row["expected"]))


def test_scotland_shows_wypers_pattern():
    files = (
        "--areas",
        reference("areas/scotland/areas.csv"),
        "--adjacency",
        reference("areas/scotland/adjacency.csv"),
    )
    found = simulate("study", "scotland", *files, "--expected", "breast_expected", "--replicates", 200)
    for row in found["scotland_power"]:
        if row["alpha"] == 0.05:
            low, high = {"none": (0.01, 0.1), "compact": (0.95, 1), "coastal": (0.55, 0.8)}[row["cluster"]]
            assert low <= row["significant"]["share"] <= high
    assert len(found["scotland_districts"]) == 16


def test_one_month_is_seldom_found_unless_risk_and_cases_are_high():
    rows = simulate("study", "power", "--replicates", 100)["matched_power"]
    power = {(row["months"], row["risk"], row["cases"]): row["found"]["share"] for row in rows}
    assert max(power[1, 2, cases] for cases in range(10, 271, 20)) < 0.1
    assert power[1, 4, 30] < 0.2 < 0.5 < power[1, 4, 270] < power[18, 4, 270]


def test_the_summary_and_page_say_the_same_and_names_stay_text(two_areas, tmp_path):
    page = tmp_path / "page.html"
    outcome = run("simulate", "sir", two_areas, "--expected", "expected", "--raised", "a", "--html", page)
    assert "Risk was raised in <b>Ash</b>, where 10 of the cases" in outcome.out
    text = page.read_text(encoding="utf-8")
    assert "Risk was raised in &lt;b&gt;Ash&lt;/b&gt;, where 10 of the cases" in text
    assert text.count("<circle") == 3 * 4


def test_every_study_has_a_result_to_print_it_by():
    assert get_args(StudyName) == tuple(STUDY_RESULTS)
    with pytest.raises(monitor.InputError, match=f"The studies are {listed(STUDY_RESULTS)}"):
        monitor.simulate_study("other")
    assert "nothing was simulated" in run("simulate", "study", "longest-cluster").out


def test_a_python_caller_is_shown_keywords():
    with pytest.raises(monitor.InputError, match="Give `areas` and `adjacency`"):
        monitor.simulate_study("scotland")
    with pytest.raises(monitor.InputError, match="`births_change` is -100"):
        monitor.simulate_temporal(cases=[50], births_change=-100)


def test_without_raised_areas_only_false_alarms_are_measured():
    found = simulate("circular", AREAS, "--cases", 200)
    (row,) = found["map_power"]
    assert near(row["significant"], 0.05)
    assert "--raised" in found["warnings"][0]


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        (("temporal", "--cases", 6), "--cases is 6"),
        (("temporal", "--cases", 50, "--months", 25), "--months is 25"),
        (("temporal", "--cases", 50, "--risk", "nan"), "--risk is nan"),
        (("temporal", "--cases", 50, "--births-change", -100), "--births-change is -100"),
        (("temporal", "--cases", 50, "--alpha", 0), "--alpha is 0"),
        (("temporal", "--cases", 50, "--replicates", 0), "--replicates is 0"),
        (("temporal", "--cases", 50, "--seed", -1), "--seed is -1"),
        (("temporal", "--cases", 10_000, "--risk", 100), "Lower --risk"),
        (("detectable", "--replicates", 100), "from 2,000"),
        (("circular", AREAS, "--cases", 50, "--raised", "nowhere"), "--raised"),
        (("circular", AREAS, "--cases", 50, "--population", "births"), "births"),
        (("turnbull", AREAS, "--cases", 50, "--population-radius", 1e9), "--population-radius"),
        (("sir", AREAS), "Add --cases"),
        (("study", "scotland"), "--areas and --adjacency"),
        (("study", "scotland", "--areas", AREAS, "--adjacency", ADJACENCY), "Falkirk"),
        (("study", "sir", "--areas", AREAS), "Leave out --areas"),
    ],
)
def test_bad_input_is_named_and_nothing_is_written(arguments, named, tmp_path):
    assert named in refusal("simulate", *arguments, "--html", tmp_path / "page.html")
    assert not list(tmp_path.iterdir())
