"""Which spatial clusters are tier 1."""

import math
from datetime import date
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import binom

from monitor.formats.births_file import AGE_COLUMNS
from monitor.stats.spatial.rechecks import p_allowing_for
from monitor.stats.spatial.results import ScanCluster
from tests.maps import AREAS, area_births, cases_by_area, mapped, squares
from tests.registries import spaced
from tests.support import read_rows

RAISED = [24, *[4] * 7]


def strongest(home, *scans, settings=""):
    """The cluster, its tier and its page."""
    home.configure(f"[spatial]\nreplicates = 99\nscans = {list(scans)}\n{settings}")
    document = home("run", "spatial", "--year=2024", "--subgroup=gastroschisis")
    assert len(document["needing_attention"]) == 1
    tier = int(read_rows(Path(document["report"]).with_name("clusters.csv"))[0]["tier"])
    return document["registries"][0]["subgroups"][0]["clusters"][0], tier, home.cluster_page(document)


@pytest.mark.parametrize(("others", "ratio", "tier"), [(10, 1, 1), (17, 17 * 8 / 87, 1), (50, 10 / 3, 2)])
def test_a_cluster_must_stand_above_the_other_anomalies_in_its_areas(home, others, ratio, tier):
    hearts = cases_by_area([others, *[10] * 7], code="Q210")
    mapped(home, cases_by_area(RAISED) + [row | {"numloc": "h" + row["numloc"]} for row in hearts])
    cluster, found, page = strongest(home, "circular")
    assert (cluster["other_anomalies"]["ratio"], found) == (pytest.approx(ratio), tier)
    assert (cluster["other_anomalies"]["p_value"] is None) is (ratio == 1)
    assert ("report more of other anomalies too" in page) is (tier == 2)


def test_the_recheck_scores_the_cluster_against_the_risk_granted():
    """Twice the risk in a fifth of the births expects 20 of 60 cases."""
    score = 30 * math.log(30 / 20) + 30 * math.log(30 / 40)
    cluster = ScanCluster((0,), 30, 12, 4, log_likelihood_ratio=13, statistic=13)
    assert p_allowing_for(2, cluster, 60, np.array([score - 0.01, score + 0.01, 0])) == 2 / 4


@pytest.mark.parametrize(
    ("earlier", "scans", "tier"),
    [(11, ["prospective"], 1), (12, ["prospective"], 2), (22, ["prospective", "circular"], 1)],
)
def test_a_recent_cluster_must_be_a_rise_on_its_areas_past_or_stand_over_all_years(
    home, earlier, scans, tier
):
    """The rise has a p-value of 0.008 after 11 earlier cases, and of 0.014 after 12."""
    own = spaced("a", earlier, date(2020, 2, 1), 760, residmo=AREAS[0])
    own += spaced("b", 24, date(2022, 4, 5), 700, residmo=AREAS[0])
    cluster, found, page = strongest(mapped(home, cases_by_area([0, *[6] * 7]) + own), *scans)
    assert found == tier
    assert ("no clear rise on these areas’ own past" in page) is (tier == 2)
    if past := cluster["own_past"]:
        share = cluster["expected"] / (cluster["expected"] + past["expected"])
        assert (past["observed"], past["p_value"]) == (
            earlier,
            pytest.approx(binom.sf(23, 24 + earlier, share)),
        )


@pytest.mark.parametrize(("cases", "tier"), [(10, 2), (11, 1)])
def test_a_cluster_with_a_q_over_5_per_cent_is_tier_2(home, cases, tier):
    """Its q-value is 0.053 with 10 cases, and 0.018 with 11."""
    mapped(home, cases_by_area([cases, *[3] * 7]))
    cluster, found, page = strongest(home, "circular", settings="alpha = 0.5\nattention_q = 0.5")
    assert found == tier
    assert (cluster["q_value"] > 0.05) is ("among so many tests" in page) is (tier == 2)


def test_a_strong_flexible_cluster_gets_ten_times_the_replicates(home, tmp_path):
    mapped(home, cases_by_area(RAISED))("import", "boundaries", squares(tmp_path / "squares.geojson"))
    assert strongest(home, "flexible")[0]["p_value"] == 1 / 1000


@pytest.mark.parametrize("adjusted", [True, False])
def test_age_is_no_lead_where_the_scan_has_allowed_for_it(home, adjusted):
    cases = cases_by_area(RAISED, agemo=27)
    for row in cases[:20]:
        row["agemo"] = 18
    mapped(home, cases, area_births(**dict.fromkeys(AGE_COLUMNS, 0) | {"obs_0_19": 300, "obs_25_29": 700}))
    cluster, _, _ = strongest(home, "circular", settings=f"adjust_for_age = {str(adjusted).lower()}")
    (lead,) = (lead for lead in cluster["leads"] if lead["topic"] == "Mother’s age")
    assert (lead["hint"] is None) is adjusted
