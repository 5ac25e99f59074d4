"""The null distributions, p-values, the choice of clusters and the spreading of work."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import stats
from scipy.spatial.distance import pdist

from monitor.errors import InputError
from monitor.stats.montecarlo import generator
from monitor.stats.spatial import models, nested
from monitor.stats.spatial.flexible import ConnectedSets
from monitor.stats.spatial.geometry import Points
from monitor.stats.spatial.scan import best_statistics, null_maxima, scan
from monitor.stats.spatial.settings import Inference, Selection, Target
from monitor.stats.spatial.significance import ScanNull
from monitor.stats.spatial.windows import Circles, Ellipses, NeighbourLists, Periods, SizeLimit, WholeMap
from monitor.stats.workers import Workers
from tests.stats.spatial import brute

UNTESTED = Inference(replicates=0)
LATTICE = Points.planar(np.arange(64) % 8, np.arange(64) // 8)
BIRTHS = generator(1).integers(50, 500, (64, 6))


def even_risk(seed=2, cases=300):
    return models.poisson(
        generator(seed).multinomial(cases, BIRTHS.ravel() / BIRTHS.sum()).reshape(64, 6), BIRTHS
    )


def assert_follows(counts, law):
    seen = np.bincount(counts, minlength=200)[:200]
    due = law.pmf(np.arange(200)) * len(counts)
    assert not seen[due == 0].any()
    common = due > 5
    assert stats.chi2.sf(((seen - due)[common] ** 2 / due[common]).sum(), common.sum() - 1) > 0.001


# Each model draws case by case when cases are few, and area by area when they are many.
@pytest.mark.parametrize("total", [3, 60])
def test_nulls_are_multinomial_and_hypergeometric(total):
    people = np.array([40, 0, 10, 10, 10, 10, 10, 10, 0])
    cases = np.minimum(people, np.maximum(total - np.cumsum(people) + people, 0))
    laws = {models.poisson: stats.binom(total, 0.4), models.bernoulli: stats.hypergeom(100, 40, total)}
    for model, law in laws.items():
        counts = model(cases, people).draw(generator(0), 10_000)[:, 0]
        assert (counts.sum(axis=0) == total).all()
        assert not counts[people == 0].any()
        assert_follows(counts[0], law)


def test_permutation_shuffles_dates_within_each_stratum():
    areas, bins = [0] * 4 + [1] * 6 + [2] * 3, [0] * 5 + [1] * 5 + [2] * 3
    model = models.permutation(areas, bins, (3, 3), strata=[0] * 10 + [1] * 3)
    assert model.expected.tolist() == [[2, 2, 0], [3, 3, 0], [0, 0, 3]]
    counts = model.draw(generator(0), 10_000)
    assert (counts[2, 2] == 3).all()
    assert (counts.sum(axis=1).T == [4, 6, 3]).all()
    assert_follows(counts[0, 0], stats.hypergeom(10, 5, 4))


def test_fractional_cases_are_simulated_at_their_rounded_total():
    assert set(models.poisson([2.4, 0.3], [1, 1]).draw(generator(0), 20).sum(axis=(0, 1))) == {3}


def test_indirect_standardisation():
    assert models.standardised_expected([2, 4], [[100, 100], [10, 30]]).tolist() == [2, 4]
    with pytest.raises(InputError, match="cases but no population"):
        models.standardised_expected([2, 4], [[100, 100], [0, 0]])


def test_p_values_are_uniform_when_there_is_no_cluster():
    periods = Periods(2, prospective=True)
    results = (
        scan(even_risk(seed), Circles(LATTICE), periods, inference=Inference(19, seed)) for seed in range(200)
    )
    p_values = np.array([result.clusters[0].p_value for result in results])
    assert stats.chisquare(np.bincount(np.round(p_values * 20 - 1).astype(int) // 4)).pvalue > 0.001


def test_each_kind_of_p_value():
    maxima = np.arange(1.0, 100)

    def p_value(method, statistic, stopped=False, fits=True):
        return ScanNull(maxima, Inference(99, method=method), stopped, fits).p_value(statistic)

    scale = maxima.std() * 6**0.5 / np.pi
    gumbel = stats.gumbel_r(50 - np.euler_gamma * scale, scale)
    assert p_value("standard", 90 + 1e-10) == 11 / 100
    assert p_value("early", 90, stopped=True) == 10 / 99
    assert p_value("gumbel", 60) == pytest.approx(gumbel.sf(60))
    assert p_value("gumbel", 1e6) == 1e-17
    assert [p_value("auto", 91), p_value("auto", 92)] == [0.1, pytest.approx(gumbel.sf(92))]
    assert p_value("auto", 92, fits=False) == 0.09


def test_early_stopping_ends_at_the_replicate_that_decides():
    result = scan(even_risk(), Circles(LATTICE), inference=Inference(99_999, method="early", stop_after=7))
    strongest, (maxima,) = result.clusters[0], result.maxima
    assert maxima[-1] >= strongest.statistic
    assert np.count_nonzero(maxima >= strongest.statistic) == 7
    assert strongest.p_value == 7 / len(maxima)


def test_simulation_studies_get_the_scans_own_figures():
    model, windows = even_risk(), Circles(LATTICE)
    assert (null_maxima(model, windows) == scan(model, windows).maxima[0]).all()
    data_sets = [even_risk(seed, cases) for seed, cases in enumerate([40, 300, 0, 40])]
    one_by_one = [max([0, *(c.statistic for c in scan(each, windows).clusters)]) for each in data_sets]
    assert best_statistics([each.cases for each in data_sets], model, windows) == pytest.approx(one_by_one)


def test_limits_for_reporting_and_earlier_analyses_change_only_their_own_side():
    model, periods = even_risk(), Periods(2, prospective=True)
    plain = scan(model, Circles(LATTICE), periods)
    small = scan(model, Circles(LATTICE, reported_limit=SizeLimit(areas=1)), periods)
    assert (small.maxima[0] == plain.maxima[0]).all()
    assert {len(cluster.areas) for cluster in small.clusters} == {1}
    repeated = Periods(2, prospective=True, earlier_analyses=5)
    assert scan(model, Circles(LATTICE), repeated).clusters[0].statistic == pytest.approx(
        plain.clusters[0].statistic
    )
    assert (
        null_maxima(model, Circles(LATTICE), repeated) == null_maxima(model, Circles(LATTICE), Periods(2))
    ).all()


class Pickling(ThreadPoolExecutor):
    """Hands each task a copy, as a cluster does."""

    def submit(self, function, task):
        return super().submit(*pickle.loads(pickle.dumps((function, task))))


@pytest.mark.parametrize(
    ("windows", "periods"),
    [
        (Circles(LATTICE, ellipses=Ellipses((2,), (3,))), Periods(3)),
        (ConnectedSets(LATTICE, np.column_stack([np.arange(63), np.arange(1, 64)]), 9, 0.5), None),
    ],
)
def test_the_answer_is_the_same_on_any_workers(windows, periods, monkeypatch):
    monkeypatch.setattr(nested, "_TASK", 1e5)
    monkeypatch.setattr(nested, "_MEMBERS_KEPT", 3000)
    inference, steps = Inference(1100), []
    alone = scan(even_risk(), windows, periods, inference=inference)
    for pool in (ThreadPoolExecutor(3), Pickling(2)):
        with pool:
            workers = Workers(pool, 3, lambda label, done, total: steps.append((label, done, total)))
            together = scan(even_risk(), windows, periods, inference=inference, workers=workers)
        assert together.clusters == alone.clusters
        assert (together.maxima[0] == alone.maxima[0]).all()
    assert steps[-1] == ("Simulating", 1100, 1100)


@pytest.mark.parametrize(
    ("rule", "kept"),
    [
        ("none", [0]),
        ("no-centre-in-other", [0, 4]),
        ("no-centre-in-stronger", [0, 3, 4]),
        ("no-centre-in-weaker", [0, 2, 4]),
        ("no-mutual-centres", [0, 2, 3, 4]),
        ("any", [0, 1, 2, 3, 4]),
    ],
)
def test_rules_on_overlap(rule, kept):
    lists = [[0, 1, 2, 5], [1, 0, 5], [2, 5], [3, 0], [4, 5]]
    model = models.poisson([20, 19, 18, 15, 14, 17, 0], [1] * 6 + [99])
    result = scan(model, NeighbourLists(7, lists), inference=UNTESTED, selection=Selection(rule))
    assert [cluster.areas[0] for cluster in result.clusters] == kept


def test_a_centre_is_inside_a_circle_by_its_distance():
    model, points = models.poisson([9, 9, 9, 0], [1, 1, 1, 30]), Points.planar([0, 2, 9, 50], [0] * 4)
    windows = Circles(points, SizeLimit(areas=2), grid=Points.planar([0.5, 1, 6], [0, 0, 0]))
    clusters = scan(model, windows, inference=UNTESTED, selection=Selection("no-centre-in-stronger")).clusters
    assert [(cluster.outline.centre[0], cluster.outline.radius) for cluster in clusters] == [
        (0.5, 1.5),
        (6, 4),
    ]


@pytest.mark.parametrize("seed", range(10))
def test_other_periods_are_each_the_best_with_a_bin_between(seed):
    cases = generator(seed).poisson(np.tile([2, 2, 9, 7, 2], 6))[None]
    model, periods = models.poisson(cases, np.ones_like(cases)), Periods(4)
    left = {
        run: brute.scores(cases[None], model.measure, brute.mask((1, 30), [0], *run), Target(), False)[0]
        for run in brute.runs(30, periods)
    }
    wanted = []
    while max(left.values(), default=0) > 1:
        start, end = max(left, key=lambda run: round(left[run], 9))
        wanted.append((start, end))
        left = {run: value for run, value in left.items() if run[1] < start or run[0] > end}
    clusters = scan(model, WholeMap(), periods, inference=UNTESTED).clusters
    assert [(cluster.start, cluster.end) for cluster in clusters] == wanted


def test_an_area_where_nobody_lives_joins_a_flexible_cluster_only_as_a_link():
    chain = np.column_stack([np.arange(4), np.arange(1, 5)])
    windows = ConnectedSets(Points.planar(range(5), [0] * 5), chain, 5)
    (cluster,) = scan(models.poisson([0, 9, 0, 9, 0], [0, 1, 0, 1, 9]), windows).clusters
    assert sorted(cluster.areas) == [1, 2, 3]


def test_ellipses_on_the_globe_are_measured_in_km():
    north, east = np.divmod(np.arange(49), 7)
    points = Points.on_globe(latitude=60 + 0.01 * north, longitude=179.95 + 0.02 * east)
    model = models.poisson(np.where(east == 3, 20, 1), np.ones(49))
    cluster = scan(model, Circles(points, ellipses=Ellipses()), inference=UNTESTED).clusters[0]
    assert sorted(cluster.areas) == list(range(3, 49, 7))
    assert cluster.outline.angle == 90
    assert cluster.outline.radius * cluster.outline.shape == pytest.approx(3 * 1.11125, rel=1e-3)


def test_the_engine_orders_neighbours_as_the_geometry_does_even_in_the_last_bit():
    steps = generator(0).permutation(300)
    points = (
        Points.planar(np.append(0, (1 + steps * 2.0**-52) * (-1) ** steps), np.zeros(301)).distinct().points
    )
    orders = Circles(points, SizeLimit(1.0, areas=200)).orders(np.ones(301), reported=False)
    chains = orders.chains(np.arange(301)).members.reshape(301, 200)
    assert chains.tolist() == [points.order_from(origin)[:200].tolist() for origin in points.coordinates]


def test_bytes_that_overflow_within_a_block_are_added_again():
    """No area has over 255 cases, but the nearly empty ones make one block that has."""
    counts, people = np.array([[50] * 9 + [10]]), np.array([1000.0] + [1e-3] * 8 + [1500])
    model = models.poisson(counts[0], people)
    wanted = brute.scores(counts[:, :, None], model.measure, brute.mask((10, 1), range(9)), Target(), False)
    assert best_statistics(counts, model, NeighbourLists(10, [range(9)])) == pytest.approx(wanted)


def test_a_map_too_large_for_short_numbers():
    windows = Circles(Points.planar(np.arange(70_000)), SizeLimit(areas=3), grid=Points.planar([69_999]))
    orders = windows.orders(np.ones(70_000), reported=False)
    assert orders.chains(np.array([0])).members.tolist() == [69_999, 69_998, 69_997]


def test_looking_along_with_the_replicates_finds_what_looking_alone_does(monkeypatch):
    monkeypatch.setattr(nested, "_TASK", 1e5)
    periods, every = Periods(2, include_whole_map=True), Selection("any", max_clusters=10)
    alone, along = (
        scan(even_risk(), Circles(LATTICE), periods, inference=Inference(replicates), selection=every)
        for replicates in (0, 999)
    )
    assert len(alone.clusters) == 10
    assert [(c.areas, c.start, c.end) for c in along.clusters] == [
        (c.areas, c.start, c.end) for c in alone.clusters
    ]


def test_span():
    xy = generator(0).normal(size=(200, 2))
    assert Points.planar(*xy.T).span() == pytest.approx(pdist(xy).max())
