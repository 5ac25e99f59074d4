"""Each method against a plain loop, on small maps full of ties and empty areas."""

import math
import pickle
from concurrent.futures import Executor, Future

import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy.stats import poisson

from monitor.stats.montecarlo import MonteCarlo, generator
from monitor.stats.smallarea import focused
from monitor.stats.smallarea.besag_newell import besag_newell
from monitor.stats.smallarea.gam import analysis_machine
from monitor.stats.smallarea.turnbull import equal_windows, most_cases, turnbull
from monitor.stats.smallarea.whittemore import mean_distances, whittemore
from monitor.stats.spatial.geometry import Points
from monitor.stats.workers import Workers


@st.composite
def maps(draw):
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    size = draw(st.integers(2, 30))
    population = random.choice([0.0, 10, 35, 120], size)
    population[0] = 50
    cases = random.poisson(population / 20).astype(float)
    cases[0] += 3
    return (
        Points.planar(*random.integers(0, 6, (2, size))),
        cases,
        population * cases.sum() / population.sum(),
        population,
    )


def outwards(points, origin):
    return sorted(
        range(len(points)), key=lambda i: (math.dist(points.coordinates[i], origin), *points.coordinates[i])
    )


def plain_besag_newell(points, cases, expected, k):
    p_values = []
    for origin in points.coordinates:
        found = due = 0
        for area in outwards(points, origin):
            found, due = found + cases[area], due + expected[area]
            if found >= k:
                break
        p_values.append(due)
    return poisson.sf(k - 1, p_values)


@given(maps(), st.integers(1, 3))
def test_besag_newell_and_its_overall_test(world, k):
    points, cases, expected, _ = world
    found = besag_newell(points, cases, expected, k, MonteCarlo(9, seed=3), alpha=0.4)
    assert found.p_values == pytest.approx(plain_besag_newell(points, cases, expected, k))
    drawn = generator(3, 0).multinomial(int(cases.sum()), expected / expected.sum(), 9)
    counts = np.array(
        [(plain_besag_newell(points, row, expected, k) <= 0.4).sum() for row in [cases, *drawn]]
    )
    assert found.overall.statistic == counts[0]
    assert found.overall.p_value == np.mean(counts >= counts[0])


@given(maps(), st.floats(0.01, 1))
def test_turnbulls_statistic(world, share):
    points, cases, _, population = world
    radius, totals = share * population.sum(), []
    for origin in points.coordinates:
        room, total = radius, 0
        for area in outwards(points, origin):
            taken = min(room, population[area])
            room, total = room - taken, total + (cases[area] * taken / population[area] if taken else 0)
        totals.append(total)
    windows = equal_windows(points, population, radius)
    assert most_cases(windows, np.array([cases, 2 * cases])) == pytest.approx([max(totals), 2 * max(totals)])


@given(maps())
def test_gam_keeps_just_the_circles_with_an_excess(world):
    points, cases, expected, _ = world
    (west, south), (east, north) = points.coordinates.min(axis=0), points.coordinates.max(axis=0)
    centres = [(x, y) for x in np.arange(west, east + 0.1) for y in np.arange(south, north + 0.1)]
    inside = np.array([[math.dist(point, centre) <= 2 for point in points.coordinates] for centre in centres])
    passed = poisson.sf(inside @ cases - 1, inside @ expected) <= 0.3
    found = analysis_machine(points, cases, expected, 2, 1, alpha=0.3)
    assert sorted(found.centres.tolist()) == np.array(centres)[passed].tolist()


@given(maps())
def test_mean_distance_between_cases(world):
    points, cases, _, _ = world
    pair = np.zeros(len(cases))
    pair[[0, -1]] = 1
    for counts in (cases, pair):
        homes = np.repeat(points.coordinates, counts.astype(int), axis=0)
        plain = np.mean([math.dist(home, other) for i, home in enumerate(homes) for other in homes[:i]])
        assert mean_distances(points, np.array([counts, counts])) == pytest.approx([plain, plain])


@given(maps())
def test_stones_statistics(world):
    points, cases, expected, _ = world
    distances = points.distances_from(np.array([2.0, 2.0]))
    levels = np.unique(distances[expected > 0])
    found, due = (
        np.array([counts[distances == level].sum() for level in levels]) for counts in (cases, expected)
    )
    size = len(levels)
    ratio = {
        (i, j): found[i : j + 1].sum() / due[i : j + 1].sum() for i in range(size) for j in range(i, size)
    }
    fit = [min(max(ratio[i, j] for j in range(at, size)) for i in range(at + 1)) for at in range(size)]
    stone = focused.stone(distances, cases, expected, MonteCarlo(0))
    assert stone.maximum.statistic == pytest.approx(max(ratio[0, j] for j in range(size)))
    assert stone.maximum.observed / stone.maximum.expected == pytest.approx(stone.maximum.statistic)
    likelihood = sum(count * math.log(risk) for count, risk in zip(found, fit, strict=True) if count)
    assert stone.isotonic.statistic == pytest.approx(likelihood, abs=1e-9)


def test_the_one_centre_scan_grows_only_from_the_source():
    points, cases = Points.planar(range(6), [0] * 6), np.array([6.0, 7, 1, 1, 1, 14])
    found = focused.one_centre_scan(points, Points.planar([-1], [0]), cases, np.ones(6), MonteCarlo(0))
    assert found.areas == (0, 1)
    assert found.statistic == pytest.approx(13 * math.log(13 / 10) + 17 * math.log(17 / 20))


@pytest.mark.parametrize(
    ("score", "scores"),
    [
        ("inverse-rank", [1, 1 / 2.5, 1 / 2.5, 1 / 4]),
        ("inverse-distance", [1 / 2.5, 1 / 5, 1 / 5, 1 / 20]),
        ("linear", np.log([3, 2, 2, 1])),
        ("step", np.log([3, 3, 3, 1])),
        ("exponential", np.log(1 + 2 * np.exp([0, -0.5, -0.5, -2]))),
    ],
)
def test_risk_scores(score, scores):
    assert focused.risk_scores(np.array([0.0, 5, 5, 20]), score, 10, 3) == pytest.approx(scores)


def test_a_rise_everywhere_shows_only_in_the_unconditional_test():
    scores = focused.risk_scores(np.arange(1.0, 9), "step", 25, 2)
    found = focused.bithell(scores, np.full(8, 10.0), np.full(8, 5.0), MonteCarlo(199))
    assert (found.p_value, found.p_value_unconditional) == (1, 1 / 200)


def test_rings_hold_their_outer_edge_and_every_case():
    rings = focused.rings(np.array([0.0, 2, 2.1, 9]), np.array([1.0, 2, 4, 8]), np.ones(4), [2, 5, 6])
    assert rings.observed.tolist() == [3, 4, 0, 8]
    assert rings.ratios.ratio == pytest.approx([1.5, 4, np.nan, 8], nan_ok=True)


class Pickling(Executor):
    """Sends each task through pickle, as a cluster would."""

    def submit(self, function, *arguments):
        future = Future()
        future.set_result(pickle.loads(pickle.dumps(function))(*arguments))
        return future


def test_every_simulation_can_leave_the_machine():
    random = np.random.default_rng(5)
    points, cases, expected = (
        Points.planar(*random.random((2, 20))),
        random.poisson(3, 20) + 0.0,
        np.full(20, 3.0),
    )
    distances = points.distances_from(np.zeros(2))

    def results(monte_carlo):
        return [
            besag_newell(points, cases, expected, 6, monte_carlo, 0.3).overall,
            turnbull(points, cases, expected, expected, 7, monte_carlo),
            whittemore(points, cases, expected, monte_carlo),
            focused.bithell(1 / distances, cases, expected, monte_carlo),
            focused.stone(distances, cases, expected, monte_carlo),
        ]

    assert results(MonteCarlo(600, workers=Workers(Pickling(), 2))) == results(MonteCarlo(600))
