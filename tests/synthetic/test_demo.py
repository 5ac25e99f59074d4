import re
import tempfile
from pathlib import Path

import pytest

from tests.registries import Home
from tests.support import files_under, read_rows, refusal, run_json


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo") / "My Demo"
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(tempfile, "tempdir", str(folder.with_name("a temporary folder that has gone")))
        document = run_json("demo", folder)
    return document, [run_json("-C", folder, "runs", "show", run) for run in (1, 2, 3)]


def entry(run, registry, subgroup):
    return next(e for e in run["history"] if (e["registry"], e["subgroup"]) == (registry, subgroup))


def test_the_second_year_has_a_new_a_continuing_and_an_assessed_cluster(demo):
    second = demo[1][1]
    assert entry(second, "NORTH", "gastroschisis")["state"] == "new"
    assert entry(second, "EAST", "oesophageal-atresia")["state"] == "continuing"
    assert entry(second, "NORTH", "cleft-palate")["settled"]
    assert entry(second, "SOUTH", "diaphragmatic-hernia")["state"] == "new"
    assert {r["registry"]: (r["eligible"], r["births_adjusted"]) for r in second["registries"]} == {
        "EAST": (True, False),
        "NORTH": (True, False),
        "SOUTH": (False, True),
        "WEST": (False, False),
    }


def test_the_cluster_of_duplicates_is_pointed_out_and_then_gone(demo):
    first, second, _ = demo[1]
    (page,) = Path(first["report"]).parent.glob("pages/cluster-east-*hirschsprung*")
    assert "<b>Likely duplicates.</b>" in page.read_text(encoding="utf-8")
    assert entry(second, "EAST", "hirschsprung-disease")["state"] == "gone-corrected"


@pytest.mark.parametrize(
    ("subgroup", "scan"),
    [("spina-bifida", "circular"), ("craniosynostosis", "flexible"), ("congenital-cataract", "prospective")],
)
def test_each_planted_place_is_found_by_its_scan(demo, subgroup, scan):
    document, runs = demo
    found = next(s for s in runs[2]["registries"][0]["subgroups"] if s["subgroup"] == subgroup)
    areas = set(next(cluster for cluster in found["clusters"] if cluster["scan"] == scan)["areas"])
    planted = set(document["planted_areas"][subgroup])
    assert len(areas & planted) / len(areas | planted) > 0.6
    assert subgroup in [cluster["subgroup"] for cluster in runs[2]["needing_attention"]]


def test_prevalence_is_realistic(demo):
    for registry in demo[1][1]["registries"]:
        assert 230 < registry["subgroups"][0]["per_10000"] < 340


@pytest.mark.parametrize("run", [1, 2, 3])
def test_no_case_id_is_anywhere_in_a_public_report(demo, run):
    folder = Path(demo[0]["workspace"])
    ids = {row["numloc"] for path in folder.glob("synthetic-data/cases*") for row in read_rows(path)}

    def ids_in(report):
        text = "".join(
            path.name + path.read_text(encoding="utf-8") for path in files_under(Path(report).parent)
        )
        return ids.intersection(re.findall(r"[A-Z]\d{6}", text))

    assert ids_in(demo[1][run - 1]["report"])
    assert ids_in(run_json("-C", folder, "report", run, "--public")["report"]) == set()


def test_the_demo_never_touches_real_data(home, tmp_path, monkeypatch):
    assert "not empty" in refusal("demo", home.filled().folder)
    monkeypatch.setenv("MONITOR_DATABASE_URL", f"sqlite:///{home.folder / 'monitor.db'}")
    assert "MONITOR_DATABASE_URL" in refusal("demo", tmp_path / "new")
    assert Home(home.folder)("check")["registries"][0]["records"] == 42
