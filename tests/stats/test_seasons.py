"""The lean seasonal scan, against SaTScan, plain enumeration and the general engine."""

import json

import numpy as np
import pytest
from hypothesis import given, strategies as st

from monitor.formats.satscan.study import read_study
from monitor.stats.montecarlo import generator
from monitor.stats.seasons import MonthRing
from monitor.stats.spatial.models import bernoulli
from monitor.stats.spatial.scan import scan
from monitor.stats.spatial.settings import Inference, Target
from monitor.stats.spatial.windows import Periods, WholeMap
from tests.stats.spatial import brute
from tests.support import DATA

RING = Periods(6, ring=True)


def test_it_finds_satscans_season():
    path = DATA / "satscan" / "more" / "ra_seasonal_bernoulli.prm"
    (theirs,) = json.loads(path.with_suffix(".json").read_text(encoding="utf-8"))["clusters"]
    model = read_study(path).model
    season = MonthRing(model.measure[0].astype(int)).scan(model.cases[0].astype(int), 1)
    assert season.statistic == pytest.approx(theirs["llr"], abs=1e-6)
    assert (season.months[0] + 1, season.months[-1] + 1) == (theirs["start_month"], theirs["end_month"])
    assert season.p_value <= theirs["p_value"]


@given(st.integers(0, 2**32), st.sampled_from([3, 40, 9000]), st.sampled_from([0, 1, 2, 10, 30]))
def test_against_brute_force(seed, most, total):
    rng = generator(seed)
    people = rng.integers(0, most, 12) + np.eye(12, dtype=int)[seed % 12] * total
    cases = rng.multivariate_hypergeometric(people, total)
    scores = {
        run: brute.scores(cases[None, None], people[None], brute.mask((1, 12), [0], *run), Target(), True)[0]
        for run in brute.runs(12, RING)
    }
    season = MonthRing(people).scan(cases, seed)
    assert season.statistic == pytest.approx(max(scores.values()), abs=1e-7)
    assert scores.get((season.first, season.first + season.length), 0) == pytest.approx(
        season.statistic, abs=1e-7
    )


def test_p_values_are_those_of_the_general_engine():
    people, cases = np.arange(10, 22), np.array([1, 4, 5, 6, 3, 2, 3, 2, 4, 3, 2, 3])
    found = scan(bernoulli([cases], [people]), WholeMap(), RING, inference=Inference(19_999))
    ours = [MonthRing(people).scan(cases, seed).p_value for seed in range(100)]
    # Stopping at the 20th match gives an estimate that is about 20/19 of the truth.
    assert np.mean(ours) * 19 / 20 == pytest.approx(found.clusters[0].p_value, rel=0.2)
    assert 0.005 < found.clusters[0].p_value < 0.1
