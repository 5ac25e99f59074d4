"""The small-area methods against other programs' answers and the published tables."""

import csv
import json
import math

import numpy as np
import pytest
from scipy.stats import poisson

from monitor.analyses.rates import rates_sir, rates_standardise
from monitor.analyses.small_areas import (
    scan_besag_newell,
    scan_focused,
    scan_gam,
    scan_turnbull,
    scan_whittemore,
)
from tests.support import reference

approx = pytest.approx

SIX_PLACES = 1e-6
SCOTLAND = ["scotland_breast", "scotland_colon"]


def answer(dataset, method):
    """The file of areas, the columns to use, and the other programs' runs."""
    recorded = json.loads(reference(f"answers/{dataset}-{method}.json").read_text(encoding="utf-8"))
    given = recorded["input"]
    denominator = "expected" if dataset in SCOTLAND else "population"
    columns = {"cases": given["cases"], denominator: given["population"]}
    return reference(given["file"]), columns, recorded["runs"]


def rows_of(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def in_file_order(rows, path, field):
    by_id = {row["id"]: row[field] for row in rows}
    return [by_id[row["id"]] for row in rows_of(path)]


def assert_same_window(ours, theirs):
    assert sorted(ours["areas"]) == sorted(theirs["members"])
    for field in ("observed", "expected", "statistic"):
        assert ours[field] == approx(theirs[field], abs=SIX_PLACES)


def assert_within_simulation_error(ours, theirs):
    """Four standard errors of the difference between two p-values from 999 replicates or more."""
    mean = (ours + theirs) / 2
    assert abs(ours - theirs) <= 4 * math.sqrt(2 * mean * (1 - mean) / 999)


@pytest.mark.parametrize("dataset", ["ncsids", *SCOTLAND])
def test_sir_matches_r(dataset):
    path, columns, (exact, epitools) = answer(dataset, "sir")
    ours = {area["id"]: area for area in rates_sir(path, **columns)["areas"]}
    assert len(ours) == len(exact["areas"])
    for theirs in exact["areas"]:
        for field in ("observed", "expected", "sir", "lower", "upper"):
            assert ours[theirs["id"]][field] == approx(theirs[field], abs=SIX_PLACES)
        assert ours[theirs["id"]]["p_value"] == approx(theirs["p_greater"], rel=1e-6)
    for theirs in epitools["areas"]:  # It finds its limits by a search that stops at about 0.0001 cases.
        area = ours[theirs["id"]]
        assert [area["lower"], area["upper"]] == approx(
            [theirs["lower"], theirs["upper"]], abs=2e-4 / area["expected"] + SIX_PLACES
        )


@pytest.mark.parametrize("cancer", ["breast", "colon"])
def test_scottish_p_values_are_wypers_once_the_observed_count_is_included(cancer):
    """Tables 4.2 and 4.6 print P(X > O), to two places, from expected counts given to two places."""
    path = reference("areas/scotland/areas.csv")
    document = rates_sir(path, cases=f"{cancer}_observed", expected=f"{cancer}_expected")
    ours = {area["id"]: area for area in document["areas"]}
    for row in rows_of(path):
        area = ours[row["id"]]
        corrected = float(row[f"{cancer}_p_printed"]) + poisson.pmf(area["observed"], area["expected"])
        assert area["p_value"] == approx(corrected, abs=0.01), row["name"]


@pytest.mark.parametrize("dataset", ["ncsids", *SCOTLAND])
@pytest.mark.parametrize(
    ("run", "smoothing"), list(enumerate(["clayton-kaldor", "poisson-gamma", "marshall", "marshall-local"]))
)
def test_smoothing_matches_r(dataset, run, smoothing):
    path, columns, runs = answer(dataset, "eb")
    adjacency = path.with_name("adjacency.csv") if smoothing == "marshall-local" else None
    document = rates_sir(path, **columns, smoothing=smoothing, adjacency=adjacency)
    # Where a whole neighbourhood has no case, spdep divides 0 by 0; we give that neighbourhood's mean, 0.
    theirs = [0 if ratio is None else ratio for ratio in runs[run]["smoothed"]]
    assert in_file_order(document["areas"], path, "smoothed") == approx(theirs, abs=SIX_PLACES)


def test_indirect_standardisation_matches_spatialepi():
    path = reference("areas/pennlc/areas.csv")
    document = rates_sir(path, strata=path.with_name("strata.csv"), by=["race", "sex", "age"])
    theirs = [float(row["expected"]) for row in rows_of(path)]
    assert in_file_order(document["areas"], path, "expected") == approx(theirs, rel=1e-12)


def test_direct_standardisation_matches_epitools():
    (run,) = json.loads(reference("answers/downs-fay_feuer.json").read_text(encoding="utf-8"))["runs"]
    document = rates_standardise(reference("areas/downs/strata.csv"), by=["stratum"])
    for ours, theirs in zip(document["areas"], run["areas"], strict=True):
        assert {field: ours[field] for field in theirs} == approx(theirs, abs=SIX_PLACES)


@pytest.mark.parametrize("dataset", ["ncsids", "ny281", "ny790", *SCOTLAND])
def test_besag_newell_matches_smerc(dataset):
    path, columns, runs = answer(dataset, "besag_newell")
    for run in runs:
        document = scan_besag_newell(path, k=run["settings"]["k"], **columns, replicates=0)
        assert in_file_order(document["centres"], path, "area_count") == run["per_centre"]["n_areas"]
        assert in_file_order(document["centres"], path, "p_value") == approx(run["per_centre"]["p"], rel=1e-6)
        for ours, theirs in zip(document["clusters"][: len(run["clusters"])], run["clusters"], strict=True):
            assert_same_window(ours, theirs)


@pytest.mark.parametrize("dataset", ["ncsids", "ny281", "ny790"])
def test_turnbull_matches_smerc(dataset):
    path, columns, runs = answer(dataset, "cepp")
    for run in runs:
        document = scan_turnbull(path, population_radius=run["settings"]["population_radius"], **columns)
        for ours, theirs in zip(document["clusters"][: len(run["clusters"])], run["clusters"], strict=True):
            assert_same_window(ours, theirs)
            assert_within_simulation_error(ours["p_value"], theirs["p_value"])


@pytest.mark.parametrize("dataset", ["ncsids", "ny790"])
def test_gam_matches_dcluster(dataset):
    path, columns, runs = answer(dataset, "gam")
    for run in runs:
        document = scan_gam(path, radius=run["settings"]["radius"], step=run["settings"]["step"], **columns)
        theirs = np.column_stack(
            [run["circles"][key] for key in ("x", "y", "observed", "expected", "p_ge_ours")]
        )
        theirs = sorted(theirs[theirs[:, -1] <= 0.002].tolist())
        ours = sorted(list(circle.values()) for circle in document["circles"])
        assert len(ours) == run["n_circles_if_p_ge"]
        assert np.array(ours) == approx(np.array(theirs), rel=1e-6, abs=0)
        assert_same_window(document["clusters"][0], run["clusters"][0])


@pytest.mark.parametrize("dataset", ["ncsids", "ny790"])
def test_whittemore_matches_the_direct_calculation(dataset):
    path, columns, (run,) = answer(dataset, "whittemore")
    document = scan_whittemore(path, **columns)
    ours = [document[field] for field in ("statistic", "null_mean", "null_variance")]
    assert ours == approx([run["statistic"], run["null_mean"], run["null_variance_exact"]], abs=SIX_PLACES)
    assert_within_simulation_error(document["p_value"], run["p_value"])
    assert document["p_value"] > 0.05


@pytest.mark.parametrize("dataset", ["ncsids", "ny790"])
def test_bithell_matches_the_direct_calculation_and_r_glm(dataset):
    path, columns, runs = answer(dataset, "bithell")
    for run in runs:
        settings = run["settings"]
        shape = (
            {"score": "exponential", "reach": 5}
            if "exp" in settings["score"]
            else {"score": settings["score"].replace("_", "-")}
        )
        ours = scan_focused(path, source=[(settings["x"], settings["y"])], **shape, **columns, replicates=0)[
            "bithell"
        ]
        for field in ("statistic", "null_mean", "null_variance", "z"):
            assert ours[field] == approx(run[field], abs=SIX_PLACES)
        assert ours["z"] ** 2 == approx(run["glm_rao"], abs=1e-4)


@pytest.mark.parametrize("dataset", ["ncsids", "ny790"])
def test_stone_matches_dcluster_and_iso(dataset):
    path, columns, runs = answer(dataset, "stone")
    ranked = [run for run in answer(dataset, "bithell")[2] if run["settings"]["score"] == "inverse_rank"]
    places = [(run["settings"]["x"], run["settings"]["y"]) for run in ranked]
    sources = scan_focused(path, source=places, **columns)["sources"]
    for ours, maximum, isotonic, bithell in zip(sources, runs[::2], runs[1::2], ranked, strict=True):
        assert_same_window(ours["stone"], maximum["clusters"][0])
        assert ours["stone"]["isotonic"]["statistic"] == approx(isotonic["statistic"], abs=SIX_PLACES)
        assert_within_simulation_error(
            ours["stone"]["p_value"], maximum["clusters"][0]["p_value_ties_counted"]
        )
        assert_within_simulation_error(ours["bithell"]["p_value"], bithell["p_value"])
        if isotonic["p_value"] is not None:
            assert_within_simulation_error(ours["stone"]["isotonic"]["p_value"], isotonic["p_value"])


def zones_of_table_one():
    recorded = json.loads(reference("answers/ny790-table1.json").read_text(encoding="utf-8"))
    by_population = {
        zone["population"]: set(zone["members"]) for zone in recorded["clusters"]["no_overlap_any_radius"]
    }
    return {letter: by_population[recorded["paper"][letter][1]] for letter in "ABCD"}


@pytest.mark.parametrize(
    ("radius", "significant"), [(2500, False), (5000, None), (10000, False), (20000, True)]
)
def test_table_two_of_kulldorff_and_nagarwalla_for_turnbull(radius, significant):
    best = scan_turnbull(reference("areas/ny790/areas.csv"), population_radius=radius)["clusters"][0]
    assert [letter for letter, zone in zones_of_table_one().items() if zone & set(best["areas"])] == ["B"]
    if significant is None:  # The paper says no; smerc has 0.048, so the verdict turns on the random numbers.
        assert_within_simulation_error(best["p_value"], 0.05)
    else:
        assert (best["p_value"] <= 0.05) == significant


def test_table_two_of_kulldorff_and_nagarwalla_for_openshaw():
    path = reference("areas/ny790/areas.csv")
    clusters = [cluster for radius in (1, 2, 4) for cluster in scan_gam(path, radius=radius)["clusters"]]
    found = {area for cluster in clusters for area in cluster["areas"]}
    assert [letter for letter, zone in zones_of_table_one().items() if zone & found] == list("ABCD")
