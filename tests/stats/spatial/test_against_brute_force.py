"""Every kernel against the plain enumeration of its windows, on generated maps."""

from dataclasses import dataclass

import numpy as np
import pytest
from hypothesis import example, given, settings, strategies as st

from monitor.stats.spatial import models
from monitor.stats.spatial.flexible import ConnectedSets
from monitor.stats.spatial.geometry import Points
from monitor.stats.spatial.scan import best_statistics, scan
from monitor.stats.spatial.settings import Inference, Target
from monitor.stats.spatial.windows import Circles, Ellipses, Periods, SizeLimit
from tests.stats.spatial import brute

UNTESTED = Inference(replicates=0)
seeds = st.integers(0, 2**32)
# Past 255 an area's count needs 16 bits; past 32,766 a window's needs 32.
totals = st.sampled_from([2, 7, 40, 600, 5_000, 32_766, 32_767, 70_000, 3_000_000])
targets = st.builds(
    Target,
    rates=st.sampled_from(["high", "low", "both"]),
    min_cases_high=st.sampled_from([2, 2, 1, 5]),
    min_cases_low=st.sampled_from([0, 0, 2]),
    min_risk=st.sampled_from([1, 1, 1.5]),
    max_risk=st.sampled_from([1, 1, 0.6]),
)
size_limits = st.builds(
    SizeLimit,
    share=st.sampled_from([0.5, 0.2, 0.9, 1.0]),
    areas=st.sampled_from([None, None, 3]),
    distance=st.sampled_from([None, None, 2.0]),
)


@dataclass
class Map:
    xy: np.ndarray
    model: models.CountModel
    counts: np.ndarray
    """The real data, then null replicates."""
    bernoulli: bool

    @property
    def points(self):
        return Points.planar(*self.xy.T)

    def scores(self, target, areas, start=0, end=None):
        cells = brute.mask(self.model.cases.shape, areas, start, end)
        return brute.scores(self.counts, self.model.measure, cells, target, self.bernoulli)


def generate(seed, total, bernoulli, *, most_areas=14, bins=1, lattice=True):
    """On a lattice, distances tie and areas share points. Some are empty; some have a raised risk."""
    rng = np.random.default_rng(seed)
    size = rng.integers(max(1, most_areas // 2 - 6), most_areas + 1)
    xy = rng.integers(0, 5, (size, 2)).astype(float) if lattice else rng.random((size, 2)) * 5
    weights = rng.lognormal(0, rng.choice([0, 1.5]), (size, bins)) * (rng.random((size, bins)) > 0.15)
    weights[0, 0] = 1
    people = np.ceil(weights / weights.sum() * total * rng.choice([1.2, 3, 100]))
    if bernoulli:
        cases = rng.multivariate_hypergeometric(people.ravel().astype(int), total)
        model = models.bernoulli(cases.reshape(size, bins), people)
    else:
        risks = (people * rng.choice([1, 1, 1, rng.choice([1, 3])], people.shape)).ravel()
        model = models.poisson(rng.multinomial(total, risks / risks.sum()).reshape(size, bins), people / 7)
    replicates = np.moveaxis(model.draw(rng, 70), -1, 0)
    return Map(xy, model, np.concatenate([model.cases[None], replicates]), bernoulli)


def close(value):
    return pytest.approx(value, rel=1e-9, abs=1e-7)


def check_nested(generated, windows, periods, target):
    model = generated.model
    grid = None if windows.grid is None else windows.grid.coordinates
    zones = list(
        brute.circles(generated.xy, model.measure.sum(axis=1), windows.limit, windows.ellipses, grid)
    )
    if periods and periods.include_whole_map:
        zones.append((None, range(len(generated.xy)), 1.0))
    best = np.zeros(len(generated.counts))
    for areas, penalty in {(frozenset(areas), penalty) for _, areas, penalty in zones}:
        for start, end in brute.runs(model.cases.shape[1], periods):
            best = np.maximum(best, penalty * generated.scores(target, areas, start, end))

    assert best_statistics(generated.counts, model, windows, periods, target=target) == close(best)
    clusters = scan(model, windows, periods, target=target, inference=UNTESTED).clusters
    assert (clusters[0].statistic if clusters else 0) == close(best[0])
    for cluster in clusters:
        rescored = generated.scores(target, cluster.areas, cluster.start, cluster.end)[0]
        assert cluster.log_likelihood_ratio == close(rescored)


@settings(max_examples=120)
@given(seeds, totals, st.booleans(), targets, size_limits)
def test_circles(seed, total, bernoulli, target, limit):
    generated = generate(seed, total, bernoulli)
    check_nested(generated, Circles(generated.points, limit), None, target)


@settings(max_examples=8)
@given(seeds, st.sampled_from([10, 60, 500]), st.booleans(), st.sampled_from(["high", "low"]))
def test_circles_on_maps_large_enough_for_long_blocks(seed, total, bernoulli, rates):
    generated = generate(seed, total, bernoulli, most_areas=300, lattice=False)
    grid = Points.planar([0, 1, 2.5, 4], [0, 3, 2.5, 1])
    check_nested(generated, Circles(generated.points, grid=grid), None, Target(rates))


@settings(max_examples=25)
@given(seeds, totals, st.booleans(), targets, size_limits, st.sampled_from([0, 0.5, 1]))
def test_ellipses(seed, total, bernoulli, target, limit, penalty):
    generated = generate(seed, total, bernoulli, most_areas=10, lattice=False)
    check_nested(generated, Circles(generated.points, limit, Ellipses((2, 5), (3, 4), penalty)), None, target)


periods = st.builds(
    Periods,
    longest=st.integers(2, 5),
    shortest=st.integers(1, 2),
    prospective=st.booleans(),
    include_whole_period=st.booleans(),
    include_whole_map=st.booleans(),
)


@given(seeds, totals, st.booleans(), targets, size_limits, periods)
def test_cylinders(seed, total, bernoulli, target, limit, periods):
    generated = generate(seed, total, bernoulli, most_areas=9, bins=6)
    check_nested(generated, Circles(generated.points, limit), periods, target)


@settings(max_examples=6)
@given(seeds, st.booleans(), st.sampled_from(["high", "low"]))
def test_cylinders_on_maps_large_enough_for_long_blocks(seed, bernoulli, rates):
    generated = generate(seed, 40, bernoulli, most_areas=150, bins=4, lattice=False)
    windows = Circles(generated.points, grid=Points.planar([1, 4], [2, 3]))
    check_nested(generated, windows, Periods(3), Target(rates))


@given(seeds, totals, st.booleans(), size_limits)
def test_secondary_circles_are_each_centres_best_and_share_no_area(seed, total, bernoulli, limit):
    generated = generate(seed, total, bernoulli)
    best = {}
    for centre, areas, _ in brute.circles(generated.xy, generated.model.measure[:, 0], limit):
        statistic = generated.scores(Target(), areas)[0]
        if statistic > best.get(centre, (0,))[0] + 1e-7:
            best[centre] = statistic, areas
    kept = []
    for statistic, areas in sorted(
        best.values(), key=lambda b: (-round(b[0], 6), len(np.unique(generated.xy[b[1]], axis=0)), b[1][0])
    ):
        if not kept or (statistic > 0.001 and not set(areas) & set().union(*kept)):
            kept.append(tuple(areas))

    clusters = scan(generated.model, Circles(generated.points, limit), inference=UNTESTED).clusters
    assert [cluster.areas for cluster in clusters] == kept


@settings(max_examples=100)
@given(seeds, totals, st.booleans(), targets, st.integers(1, 8), st.sampled_from([None, None, 0.2, 0.6]))
@example(3, 600, False, Target(), 8, None)
def test_connected_sets(seed, total, bernoulli, target, nearest, restricted):
    generated = generate(seed, total, bernoulli, most_areas=10)
    model, size = generated.model, len(generated.xy)
    pairs = np.argwhere(np.random.default_rng(seed).random((size, size)) < 0.2)
    upper = brute.mid_p(generated.counts[:, :, 0], model.measure[:, 0], bernoulli)
    scored = {}
    for areas in brute.connected_sets(generated.xy, pairs, nearest):
        scored[areas] = generated.scores(target, areas)
        if restricted:
            high = generated.counts[:, list(areas), 0].sum(axis=1) > model.expected[list(areas)].sum()
            scored[areas] *= (np.where(high[:, None], upper, 1 - upper)[:, list(areas)] < restricted).all(
                axis=1
            )

    windows = ConnectedSets(generated.points, pairs, nearest, restricted)
    best = np.max(list(scored.values()), axis=0)
    assert best_statistics(generated.counts, model, windows, target=target) == close(best)
    clusters = scan(model, windows, target=target, inference=UNTESTED).clusters
    assert bool(clusters) == (best[0] > 1e-7)
    used = set()
    for cluster in clusters:
        assert cluster.statistic == close(max(s[0] for areas, s in scored.items() if not areas & used))
        assert cluster.statistic == close(generated.scores(target, cluster.areas)[0])
        assert not used & set(cluster.areas)
        used |= set(cluster.areas)
