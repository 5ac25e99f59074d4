"""SaTScan's files: each rule on a study small enough to work out by hand, then at random."""

import contextlib
import shutil
from datetime import date

import numpy as np
import pytest
import shapefile
from hypothesis import given, settings, strategies as st

from monitor import satscan
from monitor.documents import to_json
from monitor.errors import InputError
from monitor.formats.satscan.study import read_study
from monitor.formats.satscan.timeline import Timeline, Unit, parse_moment
from tests.support import refusal

SETTINGS = {
    "Input": "CaseFile=s.cas PopulationFile=s.pop ControlFile=s.ctl CoordinatesFile=s.geo CoordinatesType=0 "
    "PrecisionCaseTimes=1 StartDate=2001/1/1 EndDate=2004/12/31 GridFile=s.grd",
    "Analysis": "TimeAggregationUnits=1",
    "Inference": "MonteCarloReps=9",
    "Spatial Window": "MaxCirclePopulationFile=s.max",
    "Spatial Neighbors": "NeighborsFilename=s.nei",
    "Locations Network": "LocationsNetworkFilename=s.net",
    "Space and Time Adjustments": "AdjustmentsByKnownRelativeRisksFilename=s.adj",
}
FILES = {
    "geo": "a 0 0\nb 1 0\nc 3 0\nd 9 0",
    "pop": "a 2002 100\nb 2002 100\nc 2002 100\nd 2002 100",
    "cas": "a 6 2004\nb 5 2004\nc 1 2001\nd 1 2002",
    "ctl": "\n".join(f"{area} 20 {year}" for area in "abcd" for year in range(2001, 2005)),
    "grd": "0.4 0",
    "nei": "a c\nb\nd",
    "net": "a b\nb c 2\nd",
    "adj": "a 2 2002 2003",
    "max": "a 1\nb 5\nc 1\nd 1",
}
SPACE_TIME = {"Analysis": "AnalysisType=3"}


def write(folder, settings=None, **files):
    """`settings` holds blank-separated KEY=VALUE by section; a text is a file's content."""
    lines = []
    for section in {**SETTINGS, **(settings or {})}:
        given = f"{SETTINGS.get(section, '')} {(settings or {}).get(section, '')}".split(" ")
        keys = dict(pair.split("=", 1) for pair in given if pair)
        lines += [f"[{section}]", *(f"{key}={value}" for key, value in keys.items())]
    for suffix, text in (FILES | {"prm": "\n".join(lines)} | files).items():
        (folder / f"s.{suffix}").write_bytes(
            text if isinstance(text, bytes) else text.encode("utf-8", "replace")
        )
    return folder / "s.prm"


def first_cluster(folder, settings=None, **files):
    return satscan(write(folder, settings, **files), jobs=1)["clusters"][0]


def day(text):
    return date.fromisoformat(text).toordinal()


@pytest.mark.parametrize(
    ("text", "first"),
    [
        *((text, "2000-03-04") for text in ("2000/3/4", "2000-03-04", "2000.3*4", "03/04/2000", "00/3/4")),
        *(("3/2000", "2000-03-01"), ("2000", "2000-01-01"), ("01", "2001-01-01"), ("98/2", "1998-02-01")),
    ],
)
def test_dates(text, first):
    assert parse_moment(text, generic=False, near_year=2000).first == day(first)


def test_a_leftover_piece_joins_the_first_bin():
    edges = Timeline(day("2000-01-01"), day("2003-12-31"), Unit.MONTH, Unit.MONTH, 7).edges()
    assert len(edges) == 1 + 6
    assert edges[[0, 1, 2, -1]].tolist() == list(
        map(day, ["2000-01-01", "2001-02-01", "2001-09-01", "2004-01-01"])
    )


def test_population_runs_straight_between_censuses_and_is_zero_where_one_is_missing(tmp_path):
    pop = "a 2001 100\na 2004 400\nb 2001 100\nb 2004 100\nc 2001 100\nd 2001 1\nd 2004 1"
    study = read_study(write(tmp_path, pop=pop))
    before, between, after = 181, day("2004-07-01") - day("2001-07-01"), 184
    by_hand = [100 * before + 250 * between + 400 * after, 100 * 1461, 100 * before + 50 * between, 1461]
    assert study.population == pytest.approx(np.array(by_hand) / 1461)
    assert "1 location(s), such as c, are missing from a census" in study.parameters.warnings[0]


def test_a_census_given_to_the_day_holds_for_that_day(tmp_path):
    period = {"Input": "PrecisionCaseTimes=3 StartDate=2001/1/1 EndDate=2001/1/4"}
    pop = "a 2001/1/1 10\na 2001/1/2 20\na 2001/1/4 40"
    study = read_study(write(tmp_path, period, pop=pop, cas="a 1 2001/1/4"))
    assert study.population[0] == (10 + 20 + 30 + 40) / 4


def test_covariates_are_standardised_indirectly(tmp_path):
    pop = "a 2002 100 young\na 2002 10 old\nb 2002 100 young\nb 2002 30 old"
    study = read_study(write(tmp_path, pop=pop, cas="a 2 2001 young\nb 4 2003 old"))
    assert study.expected[:, 0] == pytest.approx([1 + 1, 1 + 3, 0, 0])


@pytest.mark.parametrize(
    ("settings", "files"),
    [
        ("", {"cas": '\ufeff"a"\t6.0 2004/2/29\r\n\r\nb 2 04\r\nb 3 2004 \r\nc 1 2001\rd 1 2002\nd 0\n\x1a'}),
        ("", {"geo": FILES["geo"].encode("utf-16")}),
        ("CaseFile=C:\\Users\\me\\S.CAS", {}),
        (
            "CaseFile-SourceDelimiter=; CaseFile-SourceSkip=1 CaseFile-SourceFirstRowHeader=y "
            "CaseFile-SourceGrouper=' CaseFile-SourceFieldMap=3,oneCount,1",
            {"cas": "title\nyear;note;id\n" + "2004;'x;y';a\n" * 6 + "2004;;b\n" * 5 + "2001;;c\n2002;;d"},
        ),
    ],
)
def test_other_layouts_give_the_same_answer(tmp_path, settings, files):
    clean = first_cluster(tmp_path, SPACE_TIME)
    assert first_cluster(tmp_path, SPACE_TIME | {"Input": settings}, **files) == clean


@pytest.mark.parametrize(("suffix", "kind", "fields"), [("dbf", 1, "1,2,3"), ("shp", 2, "1,shapeY,shapeX")])
def test_dbase_and_shapefiles(tmp_path, suffix, kind, fields):
    with shapefile.Writer(tmp_path / "places") as writer:
        for field in (("id", "C"), ("x", "N"), ("y", "N")):
            writer.field(*field)
        for area, x, y in map(str.split, FILES["geo"].splitlines()):
            writer.record(area, x, y)
            writer.point(int(x), int(y))
    key = "CoordinatesFile"
    layout = {"Input": f"{key}=places.{suffix} {key}-SourceType={kind} {key}-SourceFieldMap={fields}"}
    assert first_cluster(tmp_path, layout) == first_cluster(tmp_path)


@pytest.mark.parametrize(
    ("settings", "areas"),
    [
        ({}, ["a", "b"]),
        ({"Spatial Window": "MaxSpatialSizeInPopulationAtRisk=49"}, ["a"]),
        ({"Spatial Window": "UseDistanceFromCenterOption=y MaxSpatialSizeInDistanceFromCenter=0.9"}, ["a"]),
        ({"Spatial Window": "UseMaxCirclePopulationFileOption=y"}, ["a"]),
        (
            {"Spatial Output": "UseReportOnlySmallerClusters=y MaxSpatialSizeInPopulationAtRisk_Reported=25"},
            ["a"],
        ),
        ({"Spatial Neighbors": "UseNeighborsFile=y"}, ["a"]),
        ({"Analysis": "ScanAreas=2"}, ["d", "c"]),
        (
            {
                "Analysis": "AnalysisType=3",
                "Spatial Window": "IncludePurelyTemporal=y MaxSpatialSizeInPopulationAtRisk=1",
            },
            list("abcd"),
        ),
    ],
)
def test_limits_on_windows(tmp_path, settings, areas):
    assert first_cluster(tmp_path, settings)["areas"] == areas


@pytest.mark.parametrize(
    ("window", "years"),
    [
        ("", ("2004", "2004")),
        ("MinimumTemporalClusterSize=2", ("2003", "2004")),
        ("MinimumTemporalClusterSize=3 MaxTemporalSizeInterpretation=1 MaxTemporalSize=3", ("2002", "2004")),
        (
            "IncludeClusters=2 IntervalStartRange=2003/1/1,2003/12/31 IntervalEndRange=2003/1/1,2004/12/31",
            ("2003", "2004"),
        ),
    ],
)
def test_limits_on_periods(tmp_path, window, years):
    cluster = first_cluster(tmp_path, SPACE_TIME | {"Temporal Window": window})
    assert (cluster["first_date"], cluster["last_date"]) == (f"{years[0]}-01-01", f"{years[1]}-12-31")


def test_recurrence_follows_the_frequency_and_the_earlier_analyses(tmp_path):
    prospective = {"Analysis": "AnalysisType=4", "Inference": "PValueReportType=1"}
    assert first_cluster(tmp_path, prospective)["recurrence_interval_days"] == pytest.approx(365.25 / 0.1)
    weekly = prospective | {"Miscellaneous Analysis": "ProspectiveFrequencyType=2 ProspectiveFrequency=2"}
    assert first_cluster(tmp_path, weekly)["recurrence_interval_days"] == pytest.approx(14 / 0.1)
    repeated = prospective | {"Inference": "AdjustForEarlierAnalyses=y ProspectiveStartDate=2002/12/31"}
    days = first_cluster(tmp_path, repeated)["recurrence_interval_days"]
    assert days == pytest.approx(365.25 / (1 - 0.9 ** (1 / 3)))


def test_generic_time_with_no_population(tmp_path):
    generic = {
        "Input": "PrecisionCaseTimes=4 StartDate=-2 EndDate=7 PopulationFile=",
        "Analysis": "AnalysisType=2 TimeAggregationUnits=4",
    }
    cluster = first_cluster(tmp_path, generic, cas="x 8 -1\ny 2 7")
    assert (cluster["first_time"], cluster["last_time"], cluster["expected"]) == (-1, -1, pytest.approx(1))


def test_ids_at_one_point_are_one_location(tmp_path):
    cluster = first_cluster(tmp_path, geo=FILES["geo"] + "\ne 0 0", cas=FILES["cas"] + "\ne 1 2001")
    assert (cluster["areas"], cluster["locations"], cluster["observed"]) == (["a", "e", "b"], 2, 12)


def test_rows_left_out_are_counted_and_every_output_agrees(tmp_path):
    relaxed = {"Data Checking": "StudyPeriodCheckType=1 GeographicalCoordinatesCheckType=1"}
    document = satscan(write(tmp_path, relaxed, cas=FILES["cas"] + "\na 3 1999\nz 2 2001"))
    assert document["cases"] == 13
    assert sum(int(line.split()[1]) for line in (tmp_path / "s.rr.txt").read_text("utf-8").splitlines()) == 13
    outside, unknown = document["warnings"]
    assert "outside the study period were left out, with a total of 3. The first is row 5" in outside
    assert "with a total of 2. The first is row 6" in unknown


@pytest.mark.parametrize(
    ("settings", "files", "words"),
    [
        ({}, {"cas": "a 2 03/04/2002"}, "read month first"),
        (
            {},
            {"geo": "01 0 0\n02 1 0", "pop": "1 2002 9\n2 2002 9", "cas": "01 2 2002"},
            "matched as numbers",
        ),
        ({"Input": "AnalysisType=3"}, {}, "AnalysisType is not under [Analysis], so it is ignored"),
        ({"Notifications": "EmailAlwaysSummary=y"}, {}, "sends nothing for EmailAlwaysSummary"),
        ({}, {"cas": ""}, "There are no cases"),
    ],
)
def test_warnings(tmp_path, settings, files, words):
    (warning,) = satscan(write(tmp_path, settings, **files))["warnings"]
    assert words in warning


def test_places_with_a_third_axis_are_drawn_by_the_first_two(tmp_path):
    path = write(tmp_path, geo="a 0 0 1\nb 1 0 2\nc 3 0 1\nd 9 0 0")
    document = satscan(path, html=tmp_path / "page.html")
    assert list(document["clusters"][0]["centre"]) == ["x", "y", "z1"]
    assert (tmp_path / "page.html").read_text(encoding="utf-8").count("<use ") == 4


def test_older_files_keep_keys_in_other_sections(tmp_path):
    path = write(tmp_path, {"Output": "ReportHierarchicalClusters=n", "System": "Version=9.4.2"})
    assert read_study(path).analysis.selection.max_clusters == 1


@pytest.mark.parametrize(
    ("section", "setting"),
    [
        *(
            ("Analysis", setting)
            for setting in ("AnalysisType=5", "ModelType=5", "ModelType=2", "ScanAreas=4")
        ),
        ("Spatial Window", "IsotonicScan=1"),
        ("Spatial Window", "MaxSpatialSizeInPopulationAtRisk=101"),
        ("Miscellaneous Analysis", "CalculateOliveira=y"),
        *(("Analysis", f"ModelType={model}") for model in (3, 7, 9)),
        ("Inference", "MonteCarloReps=99999999999"),
        ("Input", "EndDate=2000/12/31"),
        ("Input", "CaseFile=missing.cas"),
        ("System", "Version=6.1"),
    ],
)
def test_settings_are_refused_by_name(tmp_path, section, setting):
    assert setting in refusal("satscan", write(tmp_path, {section: setting}))
    assert not list(tmp_path.glob("*.txt"))


@pytest.mark.parametrize(
    ("settings", "files", "words"),
    [
        ("", {"cas": "a 1 2001\nz 1 2001"}, "s.cas, row 2, column 1 (id): area z is not in"),
        ("", {"cas": "a 1 2005"}, "s.cas, row 1, column 3 (date): this is outside the study period"),
        ("", {"cas": "a 1 2001/11/31"}, "column 3 (date): this is not a date"),
        ("", {"cas": "a -1 2001"}, "column 2 (count): this is negative"),
        ("", {"cas": "a 1.5 2001"}, "not a whole number"),
        ("", {"cas": "a,1,2001"}, "1 field(s) where 3 are due"),
        ("", {"cas": '"a 1 2001'}, "row 1: a quotation mark"),
        ("PrecisionCaseTimes=0", {}, "A date is not due"),
        ("PrecisionCaseTimes=2", {}, "this date has no month"),
        ("", {"pop": "a 2002 9\nb 2002 9\nc 2002 9"}, "nobody at location d"),
        ("", {"pop": "a 2002 9 old", "cas": "a 1 2002 young"}, "nobody with these covariates"),
        ("", {"geo": "a 0 0\na 1 1"}, "location a is somewhere else in row 1"),
        ("", {"geo": "a 0,500 0"}, "column 2 (x): this is not a number"),
        ("CoordinatesType=1", {"geo": "a -106 35"}, "seem swapped"),
        ("", {"prm": "a 1 2001"}, "not a SaTScan parameter file"),
    ],
)
def test_faults_name_their_place(tmp_path, settings, files, words):
    assert words in refusal("satscan", write(tmp_path, {"Input": settings}, **files))


def test_a_prm_cannot_choose_the_folder_or_replace_an_input(tmp_path):
    (folder := tmp_path / "My Study (é)").mkdir()
    document = satscan(write(folder, {"Output": "ResultsFile=../notes.cfg"}))
    assert document["files"]["summary"] == str(folder / "notes.txt")
    assert list(tmp_path.iterdir()) == [folder]
    shutil.copy(folder / "s.cas", folder / "cases.txt")
    clash = {"Input": "CaseFile=cases.txt", "Output": "ResultsFile=cases.txt"}
    assert "an input" in refusal("satscan", write(folder, clash))


TOKENS = st.sampled_from(
    [
        *"01234abyn\"'\t,;\0é",
        "",
        "-1",
        "0.5",
        "50",
        "2002",
        "2002/2/29",
        "9999",
        "1e15",
        "1e400",
        "nan",
        "9" * 30,
    ]
)
KEYS = {
    "Input": "PrecisionCaseTimes StartDate EndDate CoordinatesType UseGridFile CaseFile CaseFile-SourceType "
    "CaseFile-SourceDelimiter CaseFile-SourceGrouper CaseFile-SourceSkip CoordinatesFile-SourceFieldMap",
    "Analysis": "AnalysisType ModelType ScanAreas TimeAggregationUnits TimeAggregationLength",
    "Output": "ResultsFile",
    "Spatial Neighbors": "UseNeighborsFile",
    "Spatial Window": "MaxSpatialSizeInPopulationAtRisk UseMaxCirclePopulationFileOption "
    "SpatialWindowShapeType UseDistanceFromCenterOption IncludePurelyTemporal",
    "Elliptic Scan": "EllipseShapes EllipseAngles",
    "Temporal Window": "MaxTemporalSize MaxTemporalSizeInterpretation MinimumTemporalClusterSize "
    "IncludeClusters",
    "Cluster Restrictions": "MinimumCasesInHighRateClusters MinimumCasesInLowRateClusters",
    "Inference": "PValueReportType AdjustForEarlierAnalyses ProspectiveStartDate IterativeScan",
    "Spatial Output": "CriteriaForReportingSecondaryClusters UseReportOnlySmallerClusters "
    "ReportGiniClusters SpatialMaxima",
    "Locations Network": "UseLocationsNetworkFile",
    "Space and Time Adjustments": "TimeTrendAdjustmentType TimeTrendPercentage SpatialAdjustmentType "
    "UseAdjustmentsByRRFile AdjustForWeeklyTrends",
    "Data Checking": "StudyPeriodCheckType GeographicalCoordinatesCheckType",
    "System": "Version",
}
changed_settings = st.lists(
    st.tuples(
        st.sampled_from([(section, key) for section, keys in KEYS.items() for key in keys.split()]),
        st.sampled_from("0123y") | TOKENS,
    ),
    max_size=4,
)
lines = st.lists(st.lists(TOKENS, max_size=4).map(" ".join), max_size=3).map("\n".join)
changed_files = st.dictionaries(
    st.sampled_from(list(FILES)), st.tuples(st.booleans(), lines | st.text(max_size=20)), max_size=1
)


@settings(max_examples=400)
@given(
    st.sampled_from(["10", "11", "20", "21", "30", "31", "32", "40", "42", "60"]),
    changed_settings,
    changed_files,
)
def test_any_files_give_a_result_or_a_refusal(tmp_path_factory, kind, changes, files):
    chosen = {"Analysis": f"AnalysisType={kind[0]} ModelType={kind[1]}"}
    for (section, key), value in changes:
        chosen[section] = f"{chosen.get(section, '')} {key}={value}"
    texts = {suffix: f"{FILES[suffix] * added}\n{text}" for suffix, (added, text) in files.items()}
    with contextlib.suppress(InputError):
        document = satscan(write(tmp_path_factory.mktemp("fuzz"), chosen, **texts), jobs=1)
        assert to_json(document)
        assert all(
            0 < cluster["p_value"] <= 1 and cluster["statistic"] > 0 for cluster in document["clusters"]
        )
