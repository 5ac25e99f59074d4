"""Adjustments, data sets, networks and seasons, on studies small enough to work out by hand."""

from datetime import date

import numpy as np
import pytest

from monitor import satscan
from monitor.formats.satscan.study import read_study
from monitor.formats.satscan.timeline import Timeline, Unit
from tests.formats.satscan.test_files import FILES, SPACE_TIME, day, first_cluster, write
from tests.support import refusal

ADJUST, SETS = "Space and Time Adjustments", "Multiple Data Sets"
RISKS = {ADJUST: "UseAdjustmentsByRRFile=y"}
NETWORK = {"Locations Network": "UseLocationsNetworkFile=y"}
SECOND = "CaseFile2=s.two PopulationFile2=s.pop ControlFile2=s.ctl"
GINI = {"Spatial Output": "ReportGiniClusters=y"}
BY_DAY = {"Input": "PrecisionCaseTimes=3", "Analysis": "AnalysisType=7 TimeAggregationUnits=3"}
WINTER = "a 5 2001/12/30\nb 4 2003/1/2\nc 1 2002/7/1\nd 1 2004/2/29"


@pytest.mark.parametrize(
    ("last", "edges"),
    [
        ("2019-04-28", ["2019-01-29", "2019-03-01", "2019-03-29", "2019-04-29"]),
        ("2019-04-29", ["2019-01-31", "2019-03-01", "2019-03-31", "2019-04-30"]),
        ("2020-02-28", ["2019-11-29", "2019-12-29", "2020-01-29", "2020-02-29"]),
    ],
)
def test_month_edges_move_forward(last, edges):
    found = Timeline(day("2018-01-01"), day(last), Unit.DAY, Unit.MONTH).edges()[-4:]
    assert [date.fromordinal(edge).isoformat() for edge in found] == edges


def test_known_risks_multiply_and_hold_for_their_own_days(tmp_path):
    study = read_study(write(tmp_path, RISKS, adj="a 2\na 3 2001 2001\nALL 5 2004/12 2004/12/31"))
    plain = 1461 + 4 * 31
    by_hand = np.array([2 * (plain + 2 * 365), plain, plain, plain])
    assert study.expected[:, 0] == pytest.approx(13 * by_hand / by_hand.sum())


@pytest.mark.parametrize(("settings", "warned"), [({}, True), (SPACE_TIME, False)])
def test_two_known_risks_in_one_bin_bring_a_warning(tmp_path, settings, warned):
    path = write(tmp_path, RISKS | settings, adj="a 2 2001 2001\na 2 2002 2002\nb 2 2003/3 2003/4")
    assert ["only the last known risk" in each for each in satscan(path)["warnings"]] == [True] * warned


def test_adjustments_come_in_order(tmp_path):
    given = f"{RISKS[ADJUST]} TimeTrendAdjustmentType=2 TimeTrendPercentage=100 SpatialAdjustmentType=1"
    study = read_study(write(tmp_path, SPACE_TIME | {ADJUST: given}, adj="a 3 2001 2001"))
    weights = np.array([3 * 365, 2 * 365, 4 * 365, 8 * 366])
    assert study.expected[0] == pytest.approx(6 * weights / weights.sum())


def test_bernoulli_replicates_keep_each_weekdays_cases(tmp_path):
    settings = {
        "Input": "PrecisionCaseTimes=3 EndDate=2001/1/14",
        "Analysis": "AnalysisType=3 ModelType=1 TimeAggregationUnits=3",
        ADJUST: "AdjustForWeeklyTrends=y",
    }
    controls = "\n".join(f"a 9 2001/1/{n}" for n in range(1, 15))
    study = read_study(write(tmp_path, settings, cas="a 4 2001/1/2", ctl=controls))
    assert np.flatnonzero(study.model.draw(np.random.default_rng(0), 50).any(axis=(0, 2))).tolist() == [1, 8]


def test_a_season_by_the_day_passes_the_new_year_and_joins_the_leap_day(tmp_path):
    cluster = first_cluster(tmp_path, BY_DAY, cas=WINTER)
    assert [cluster[key] for key in ("first_month", "first_day", "last_month", "last_day")] == [12, 30, 1, 2]
    assert (cluster["observed"], cluster["expected"]) == (9, pytest.approx(11 * 16 / 1461))
    leap = first_cluster(tmp_path, BY_DAY, cas="a 2 2004/2/29\nb 1 2001/2/28")
    assert (leap["first_day"], leap["last_day"], leap["expected"]) == (28, 28, pytest.approx(3 * 5 / 1461))


def test_seasons_are_calendar_months_wherever_the_study_starts(tmp_path):
    settings = {
        "Input": "PrecisionCaseTimes=3 StartDate=2001/12/17",
        "Analysis": "AnalysisType=7 TimeAggregationUnits=2",
    }
    cluster = first_cluster(tmp_path, settings, cas=WINTER)
    assert (cluster["first_month"], cluster["last_month"], "first_date" in cluster) == (12, 1, False)
    assert cluster["expected"] == pytest.approx(11 * (15 + 6 * 31) / (15 + 1096))


def test_a_ring_of_generic_times(tmp_path):
    generic = {
        "Input": "PrecisionCaseTimes=4 StartDate=1 EndDate=10 PopulationFile=",
        "Analysis": "AnalysisType=7 TimeAggregationUnits=4",
    }
    cluster = first_cluster(tmp_path, generic, cas="x 4 10\ny 4 1\ny 1 5")
    assert (cluster["first_time"], cluster["last_time"], cluster["expected"]) == (10, 1, pytest.approx(1.8))


def test_the_fewest_cases_are_counted_over_the_sets_and_a_set_may_be_empty(tmp_path):
    one_each = first_cluster(tmp_path, {SETS: SECOND}, cas="d 1 2001", two="d 1 2001")
    assert (one_each["observed"], one_each["statistic"]) == (2, pytest.approx(2 * np.log(4)))
    assert first_cluster(tmp_path, {SETS: SECOND}, two="")["statistic"] == pytest.approx(
        first_cluster(tmp_path)["statistic"]
    )


def test_a_multivariate_deficit_counts_only_the_sets_that_lack_cases(tmp_path):
    settings = {
        SETS: SECOND,
        "Analysis": "ScanAreas=3",
        "Spatial Window": "MaxSpatialSizeInPopulationAtRisk=25",
    }
    cluster = first_cluster(tmp_path, settings, cas="a 9 2001\nb 9 2001\nc 9 2001", two="d 2 2001")
    assert (cluster["areas"], [part["counts"] for part in cluster["data_sets"]]) == (["d"], [True, False])
    assert (cluster["observed"], cluster["expected"]) == (0, pytest.approx(27 / 4))


def test_links_without_a_length_are_straight_lines_and_a_lone_id_stays_alone(tmp_path):
    assert first_cluster(tmp_path, NETWORK, net="a b\nb c\nd")["areas"] == ["a", "b"]
    assert first_cluster(tmp_path, NETWORK, net="a\nb c\nd")["areas"] == ["a"]
    near = {"Spatial Window": "UseDistanceFromCenterOption=y MaxSpatialSizeInDistanceFromCenter=2"}
    assert first_cluster(tmp_path, NETWORK | near, net="a b 3\nc\nd", geo="")["areas"] == ["a"]


def test_gini_without_the_usual_list_or_with_every_size(tmp_path):
    def listed(keys):
        document = satscan(write(tmp_path, {"Spatial Output": f"ReportGiniClusters=y {keys}"}))
        return [(cluster["areas"], cluster["gini"]) for cluster in document["clusters"]]

    assert listed("SpatialMaxima=25")[:2] == [(["a", "b"], False), (["a"], True)]
    assert listed("SpatialMaxima=25 ReportHierarchicalClusters=n")[0] == (["a"], True)
    every = listed("ReportHierarchicalClusters=n GiniIndexClusterReportingType=1")
    assert every[:2] == [(["a", "b"], True), (["a"], True)]
    assert "gini" not in first_cluster(tmp_path, GINI | SPACE_TIME)


@pytest.mark.parametrize(("days", "rounds"), [(1, 2), (99_999, 1)])
def test_a_prospective_iterative_scan_stops_by_the_recurrence_interval(tmp_path, days, rounds):
    settings = {
        "Analysis": "AnalysisType=4",
        "Spatial Window": "MaxSpatialSizeInPopulationAtRisk=34",
        "Inference": f"IterativeScan=y IterativeScanMaxPValue={days} IterativeScanMaxIterations=2",
    }
    assert len(satscan(write(tmp_path, settings))["clusters"]) == rounds


@pytest.mark.parametrize(("method", "written"), [(0, False), (1, True)])
def test_the_gumbel_column(tmp_path, method, written):
    settings = {
        "Inference": f"ReportGumbel=y PValueReportType={method}",
        "Other Output": "PrintAsciiColumnHeaders=y",
    }
    satscan(write(tmp_path, settings))
    assert ("GBL_PVALUE" in (tmp_path / "s.col.txt").read_text(encoding="utf-8")) == written


@pytest.mark.parametrize(
    ("analysis", "others", "named"),
    [
        ("AnalysisType=3 ModelType=1", {ADJUST: "TimeTrendAdjustmentType=3"}, "TimeTrendAdjustmentType=3"),
        ("AnalysisType=2", {ADJUST: "TimeTrendAdjustmentType=1"}, "TimeTrendAdjustmentType=1"),
        ("AnalysisType=1", {ADJUST: "SpatialAdjustmentType=1"}, "SpatialAdjustmentType=1"),
        ("AnalysisType=3", {ADJUST: "SpatialAdjustmentType=1 TimeTrendAdjustmentType=4"}, "SpatialAdj"),
        ("AnalysisType=3", {ADJUST: "SpatialAdjustmentType=2 TimeTrendAdjustmentType=3"}, "SpatialAdj"),
        ("AnalysisType=3", {ADJUST: "TimeTrendAdjustmentType=4 TimeStratifiedAdjLength=2"}, "AdjLength=2"),
        ("AnalysisType=3", {ADJUST: "AdjustForWeeklyTrends=y"}, "needs time bins of one day"),
        ("ModelType=1", RISKS, "UseAdjustmentsByRRFile=y"),
        ("AnalysisType=7", {}, "TimeAggregationUnits=1"),
        ("", GINI | {SETS: SECOND}, "ReportGiniClusters=y"),
        ("", GINI | {"Inference": "IterativeScan=y"}, "ReportGiniClusters=y"),
        ("", {SETS: SECOND, "Cluster Restrictions": "RiskLimitHighClusters=y"}, "RiskLimitHighClusters=y"),
        ("", {SETS: "PopulationFile2=s.pop"}, "CaseFile2"),
        ("", NETWORK | {"Spatial Window": "SpatialWindowShapeType=1"}, "SpatialWindowShapeType=1"),
    ],
)
def test_combinations_are_refused_by_name(tmp_path, analysis, others, named):
    assert named in refusal("satscan", write(tmp_path, {"Analysis": analysis} | others, two=FILES["cas"]))


@pytest.mark.parametrize(
    ("settings", "files", "words"),
    [
        (RISKS, {"adj": "a 0"}, "s.adj has a risk of 0 at location a"),
        (RISKS, {"adj": "z 2"}, "s.adj, row 1, column 1 (id): area z is not in"),
        (RISKS, {"adj": "a 2 2001 2005"}, "column 4 (end): this is outside the study period"),
        (RISKS, {"adj": "a 2 2003 2002"}, "this is before the start"),
        (RISKS, {"adj": "a 2 2003"}, "3 field(s) where 4 are due"),
        (RISKS | {"Analysis": "AnalysisType=2"}, {"adj": "a 2"}, "pools all locations"),
        (NETWORK, {"net": "a b 0"}, "s.net, row 1, column 3 (distance): the link has no length"),
        (NETWORK, {"net": "a b 1\nb a 2"}, "row 2, column 3 (distance): an earlier row"),
        (NETWORK, {"net": "a z"}, "an end has no coordinates"),
        (NETWORK, {"net": "a b 1"}, "area c is not in"),
        (SPACE_TIME | {ADJUST: "TimeTrendAdjustmentType=3"}, {"cas": "a 5 2004"}, "cannot be fitted"),
        (SPACE_TIME | {ADJUST: "TimeTrendAdjustmentType=5"}, {"cas": "a 5 2004\nb 1 2002"}, "be fitted"),
        (SPACE_TIME | {"Input": "UseGridFile=y"}, {"grd": "0 0 2003 2004 2001 2002"}, "allow no period"),
    ],
)
def test_faults_name_their_place(tmp_path, settings, files, words):
    assert words in refusal("satscan", write(tmp_path, settings, **files))
