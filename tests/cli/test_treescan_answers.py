"""TreeScan 2.4.0's own answers."""

import json
import math

import numpy as np
import pytest

import monitor
from monitor.formats.treescan.study import read_tree_study
from monitor.stats.montecarlo import simulate
from tests.support import DATA, run, run_json

FOLDER = DATA / "treescan"
each_analysis = pytest.mark.parametrize("path", sorted(FOLDER.glob("*.prm")), ids=lambda path: path.stem)


def recorded(path):
    return json.loads(path.with_suffix(".json").read_text("utf-8"))


def simulation_error(p, *replicates):
    return math.sqrt(p * (1 - p) * sum(1 / each for each in replicates))


@each_analysis
def test_the_cuts_are_treescans(path, tmp_path):
    theirs, ours = recorded(path), monitor.treescan(path, out=tmp_path, replicates=0)
    assert (ours["cases"], ours["nodes"], ours["warnings"]) == (theirs["total_cases"], theirs["nodes"], [])
    for cut, known in zip(ours["cuts"][: len(theirs["cuts"])], theirs["cuts"], strict=True):
        assert (cut["node"], cut["window"], cut["observed"]) == (
            known["node"],
            known.get("window"),
            known["observed"],
        )
        assert cut["statistic"] == pytest.approx(known["llr"], abs=1e-6)
        for field in ("expected", "relative_risk", "excess"):
            assert cut[field] == pytest.approx(known[field], abs=0.00501)
        assert cut["p_value"] is None


@each_analysis
def test_p_values_agree_within_simulation_error(path, tmp_path):
    ours = {cut["node"]: cut["p_value"] for cut in run_json("treescan", path, "--out", tmp_path)["cuts"]}
    theirs = {cut["node"]: cut["p_9999"] for cut in recorded(path)["cuts"]}
    for node, p in theirs.items():
        pooled = (ours.get(node, 1) + 10 * p) / 11
        assert ours.get(node, 1) == pytest.approx(p, abs=4 * simulation_error(pooled, 999, 9999))
    assert all(0.99 < p < 1 for node, p in ours.items() if node not in theirs)


@each_analysis
def test_the_null_has_treescans_quantiles(path):
    model = read_tree_study(path).model
    maxima = simulate(model.maxima, 3000, seed=1, batch=model.batch)
    for level, quantile in recorded(path)["null_llr_quantiles_9999"].items():
        error = 4 * simulation_error(float(level), 3000, 9999)
        assert (
            np.mean(maxima < quantile - 1e-6) - error
            <= float(level)
            <= np.mean(maxima <= quantile + 1e-6) + error
        )


def test_the_recurrence_interval_is_treescans(tmp_path):
    path = FOLDER / "time-node-prospective.prm"
    known = recorded(path)["cuts"][1]
    cut = monitor.treescan(path, out=tmp_path)["cuts"][1]
    assert round(cut["recurrence_interval_days"] * cut["p_value"] / known["p"]) == known["recurrence_days"]


@pytest.mark.parametrize("name", ["bernoulli-conditional", "time-node-sparse"])
def test_the_seed_shows_and_the_workers_do_not(name, tmp_path):
    def cuts(*options):
        return run_json("treescan", FOLDER / f"{name}.prm", "--out", tmp_path, *options)["cuts"]

    assert cuts("--jobs", 1) == cuts("--jobs", 3) != cuts("--seed", 2)


def test_the_command_reports_the_strongest_cut(tmp_path):
    printed = run("treescan", FOLDER / "time-node-sparse.prm", "--out", tmp_path).out
    summary = (tmp_path / "time-node-sparse.txt").read_text("utf-8")
    assert all(words in printed and words in summary for words in ("Q902", "21 to 21", "12.283"))
    assert "infinite" in summary
