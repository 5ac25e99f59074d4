"""`monitor satscan` against what SaTScan 10.3.2 gave for the same files."""

import json
import math
import shutil

import pytest

from tests.support import DATA, EXAMPLES, reference, run, run_json

RECORDED = (
    *("nh_ps_bernoulli", "nm_pt_poisson", "nm_st_poisson_retro", "nyc_stp_prosp"),
    *(f"nm_ps_poisson_{name}" for name in ("focused", "grid", "high", "iterative", "low", "neighbors")),
    *("syn_ps_poisson_elliptic", "syn_st_bernoulli"),
)


def within_simulation_error(p):
    """Four standard errors of the difference between two runs of 999 replicates."""
    return pytest.approx(p, abs=4 * math.sqrt(2 * max(p * (1 - p), 0.002) / 1000))


def copy_analysis(name, folder):
    """Put an analysis, its data and SaTScan's answers in one folder. Those named syn_ are of the example."""
    if name.startswith("syn_"):
        files = [*(DATA / "satscan").glob(f"{name}.*"), *(EXAMPLES / "satscan").glob("registry.*")]
    else:
        files = reference("satscan").iterdir()
    for file in files:
        shutil.copyfile(file, folder / file.name)
    return folder / f"{name}.prm"


def recorded_and_ours(name, folder, *options):
    parameters = copy_analysis(name, folder)
    recorded = json.loads(parameters.with_suffix(".json").read_text(encoding="utf-8"))
    return recorded, run_json("satscan", parameters, *options)


def assert_same_cluster(ours, theirs, period):
    if theirs["location_ids"]:
        assert ours["areas"] == theirs["location_ids"]
    dated = ours if "first_date" in ours else period
    assert (dated["first_date"], dated["last_date"]) == (theirs["start_date"], theirs["end_date"])
    assert ours["observed"] == theirs["observed"]
    assert ours["log_likelihood_ratio"] == pytest.approx(theirs["llr"], abs=1e-6)
    assert ours["statistic"] == pytest.approx(theirs.get("test_statistic", theirs["llr"]), abs=1e-6)
    assert ours["p_value"] == within_simulation_error(theirs["p_value"])
    theirs = theirs | {"radius": theirs.get("semi_minor", theirs["radius"])}
    for figure in ("expected", "relative_risk", "population", "radius", "angle", "shape"):
        if theirs.get(figure) is not None:
            assert ours[figure] == pytest.approx(theirs[figure], abs=0.0051), figure
    if theirs["centre"]:
        centre = [ours["centre"][axis] for axis in (("lat", "lon") if "lat" in ours["centre"] else "xy")]
        assert centre == pytest.approx(theirs["centre"], abs=1e-6)
    if "recurrence_interval_days" in theirs:
        assert ours["recurrence_interval_days"] == pytest.approx(1 / ours["p_value"])


@pytest.mark.parametrize("name", RECORDED)
def test_recorded_answers(name, tmp_path):
    # Whether a cluster with p near 1 is listed at all depends on the weakest replicate, so draw more.
    recorded, document = recorded_and_ours(name, tmp_path, "--replicates", 9999)
    assert document["cases"] == recorded["total_cases"]
    assert document["area_count"] == recorded["number_of_locations"]
    assert document["population"] == pytest.approx(recorded["total_population"], abs=0.5)
    listed = len(recorded["clusters"])
    for ours, theirs in zip(document["clusters"][:listed], recorded["clusters"], strict=True):
        assert_same_cluster(ours, theirs, document["period"])
    assert all(extra["p_value"] > 0.99 for extra in document["clusters"][listed:])


def test_other_periods_are_the_best_ones_where_satscan_takes_the_first_it_meets(tmp_path):
    recorded, document = recorded_and_ours("syn_pt_poisson", tmp_path)
    for ours, theirs in zip(document["clusters"][:2], recorded["clusters"][:2], strict=True):
        assert_same_cluster(ours, theirs, None)
    assert recorded["clusters"][2]["llr"] == 1.607217
    assert document["clusters"][2]["statistic"] == pytest.approx(2.286, abs=5e-4)


@pytest.mark.parametrize(
    ("path", "statistic"),
    [
        ("satscan/NHumbersideSpatialBernoulli.prm", 4.836516),
        ("satscan/NYCSpaceTimePermutation.prm", 3.845418),
        ("satscan/NewMexicoSpaceTimePoisson.prm", 10.979758),
        ("scale/ps_1000_c600/run.prm", 9.897340),
    ],
)
def test_files_as_satscans_window_saves_them(path, statistic, tmp_path):
    document = run_json("satscan", reference(path), "--out", tmp_path)
    assert document["clusters"][0]["statistic"] == pytest.approx(statistic, abs=1e-6)
    assert document["warnings"] == []


def test_early_stopping_counts_ties_where_satscan_does_not(tmp_path):
    document = run_json("satscan", reference("satscan/NHumbersideSpatialBernoulli.prm"), "--out", tmp_path)
    assert document["replicates_run"] < 999
    assert document["clusters"][0]["p_value"] == 50 / document["replicates_run"]
    assert document["clusters"][0]["p_value"] == pytest.approx(0.674, abs=0.16)  # SaTScan's default: 0.360.


@pytest.mark.parametrize("name", ["nm_ps_poisson_high", "syn_st_bernoulli"])
def test_tables_match_satscans_cell_for_cell(name, tmp_path):
    parameters = copy_analysis(name, tmp_path)
    with parameters.open("a", encoding="utf-8") as file:
        file.write("\n[Other Output]\nPrintAsciiColumnHeaders=y\n")
    run_json("satscan", parameters, "--replicates", 9999)
    for table in ("col", "gis", "rr"):
        ours, theirs = (
            (tmp_path / f"{stem}.{table}.txt").read_text(encoding="utf-8").splitlines()
            for stem in ("out", name)
        )
        assert ours[0] == theirs[0].rstrip()
        for our_row, their_row in zip(ours[: len(theirs)], theirs, strict=True):
            cells = zip(theirs[0].split(), our_row.split(), their_row.split(), strict=True)
            assert [cell for cell in cells if cell[0] != "P_VALUE" and cell[1] != cell[2]] == []
    assert len((tmp_path / "out.llr.txt").read_text(encoding="utf-8").split()) == 1 + 9999


def test_the_example_gives_satscans_answer(tmp_path):
    outcome = run("satscan", EXAMPLES / "satscan" / "space-time.prm", "--out", tmp_path)
    assert "2017-07-01 to 2019-09-30" in outcome.out
    summary = (tmp_path / "space-time.txt").read_text(encoding="utf-8")
    assert "M011, M000, M068, M017, M060, M072, M038\n" in summary
    assert "12.009166" in summary
