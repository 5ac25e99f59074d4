"""What is said of a cluster that makes a trend, and of an epidemic."""

from datetime import date
from pathlib import Path

import numpy as np
import pytest

from monitor.results.clusters import Cluster
from monitor.results.epidemics import merged_into
from monitor.stats.temporal.background import Background
from tests.registries import spaced, steady
from tests.support import read_rows


def test_the_trend_is_fitted_without_the_clusters_cases_or_its_births():
    """10, 20 and 40 cases a year, of which the last half-year's 20 have become a cluster of 90."""
    starts = np.array([0.0, 100, 200])
    background = Background(
        np.array([1, 2, 3]), np.array([10.0, 20, 110]), np.ones(3), starts, starts + 100, np.full(90, 3)
    )
    assert background.yearly_ratio(slice(0, 90), 250, 299) == pytest.approx(2)


def test_a_cluster_that_makes_its_own_trend_remains(home):
    found = home.filled(
        spaced("s", 45, date(2019, 4, 1), 1820) + spaced("c", 28, date(2023, 4, 1), 360)
    ).scanned()
    assert found["trend"]["verdict"] == "increasing"
    assert found["clusters"][0]["after_trend"]["significant"]


def window(first_month, last_month, observed, variant_of=None):
    dates = {"first_date": date(2023, first_month, 1), "last_date": date(2023, last_month, 28)}
    return Cluster(**dates, observed=observed, expected=10, p_value=0.001, case_ids=[], variant_of=variant_of)


@pytest.mark.parametrize(
    ("observed", "variant_ends", "leaders"), [(110, 6, [0, 0, 0]), (109, 6, [0, 1, 0]), (110, 5, [0, 1, 0])]
)
def test_only_an_epidemic_takes_in_the_clusters_that_it_reaches(observed, variant_ends, leaders):
    assert merged_into([window(1, 4, observed), window(6, 9, 30), window(3, variant_ends, 30, 0)]) == leaders


def test_a_long_epidemic_is_one_event_and_a_pair_of_twins_is_not_its_first_lead(home):
    epidemic = spaced("e", 700, date(2022, 3, 1), 750, drugs1="N03AG01")
    for row in epidemic[300:302]:
        row.update(birth_date=epidemic[300]["birth_date"], nbrbaby=2)
    hearts = spaced("h", 200, date(2019, 4, 1), 1820, code="Q210")
    document = home.filled(steady(60) + hearts + epidemic).annual()
    clusters = document["registries"][0]["subgroups"][0]["clusters"]
    assert sum(cluster["variant_of"] is None for cluster in clusters) > 1
    assert len(document["needing_attention"]) == len(document["history"]) == 1
    report = Path(document["report"])
    assert len(read_rows(report.with_name("clusters.csv"))) < 60 < len(clusters)
    listed = {row["numloc"] for row in read_rows(report.with_name("line-list.csv"))}
    assert listed == {numloc for cluster in clusters for numloc in cluster["case_ids"]}
    page = home.cluster_page(document)
    assert page.index("<b>Recorded exposures.") < page.index("<b>Twins, both affected.")
    assert "only about 1 of the" in page
    assert "Reporting of all anomalies" not in page
    assert "Look first at: valproate (N03AG01) in 513 of 535." in report.read_text(encoding="utf-8")
