import math
import pickle
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from monitor import limits
from monitor.errors import InputError
from monitor.stats.montecarlo import p_value, simulate
from monitor.stats.tree import kernels, region_kernels, regions
from monitor.stats.tree.regions import RegionalScanTask
from monitor.stats.workers import Workers, start_workers


def scan_regions(*arguments):
    return regions.scan_regions(*arguments).significant


def plain_circles(task):
    """Each circle's areas and cases, smallest first. The points are tenths, so these distances are exact."""
    grid, circles = np.round(task.points * 10), []
    for centre in grid:
        squares = ((grid - centre) ** 2).sum(axis=1)
        for radius in sorted(set(squares)):
            areas = tuple(np.flatnonzero(squares <= radius).tolist())
            cases = {case for case, area in enumerate(task.areas) if area in areas}
            if 0 < len(cases) <= len(task.times) / 2:
                circles.append((areas, cases))
    return [*sorted(circles, key=lambda circle: len(circle[0])), ((), set(range(len(task.times))))]


def plain_best(task, circles, times):
    """Each node that scores, with its areas, first bin, observed, expected and score."""
    best = {}
    for areas, in_circle in circles:
        for first in range(task.bins - 1, max(task.bins - task.longest, 0) - 1, -1):
            in_window = {case for case in in_circle if times[case] >= first}
            for node, cases in enumerate(task.nodes):
                n, c = len(in_circle.intersection(cases)), len(in_window.intersection(cases))
                if c >= task.fewest and c > (e := n * len(in_window) / len(in_circle)):
                    score = c * math.log(c / e) + ((n - c) * math.log((n - c) / (n - e)) if c < n else 0)
                    if node not in best or score > best[node][-1]:
                        best[node] = (areas, first, c, e, score)
    return best


def plain_scan(task):
    """Draws every replicate, and scores everything in each."""
    circles = plain_circles(task)

    def draw(rng, count):
        dealt = kernels.shuffle(task.times.astype(np.uint8), count, rng)
        bests = (plain_best(task, circles, times).values() for times in dealt.T)
        return np.array([max((score for *_, score in best), default=0) for best in bests])

    maxima = simulate(draw, task.replicates, seed=task.seed, batch=regions._BATCH)
    best = sorted(plain_best(task, circles, task.times).items())
    found = [regions.RegionWindow(node, *each, p_value(each[-1], maxima)) for node, each in best]
    return sorted((each for each in found if each.p_value <= task.alpha), key=lambda each: -each.score)


@st.composite
def tasks(draw):
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    cases, bins, areas = rng.integers(45), rng.integers(1, 7), rng.integers(9)
    return RegionalScanTask(
        nodes=[np.flatnonzero(rng.random(cases) < share) for share in rng.choice([0, 0.2, 0.4, 0.7, 1], 4)],
        times=rng.choice(bins, cases, p=rng.dirichlet(np.full(bins, 2))),
        areas=rng.choice(areas + 1, cases, p=rng.dirichlet(np.full(areas + 1, 0.7))) - 1,
        points=rng.integers(4, size=(areas, rng.integers(1, 4))) / 10,
        bins=bins,
        longest=rng.integers(1, bins + 2),
        fewest=draw(st.integers(1, 3)),
        alpha=draw(st.sampled_from([1, 0.6, 0.2])),
        replicates=draw(st.sampled_from([0, 9, 39])),
        seed=draw(st.integers(0, 9)),
    )


@settings(max_examples=150, deadline=None, derandomize=True)
@given(tasks())
def test_the_scan_is_that_of_brute_force(task):
    assert scan_regions(task) == plain_scan(task)


def test_large_circles_that_grow_by_several_areas_lose_nothing():
    rng = np.random.default_rng(1)
    areas, times = rng.integers(70, size=300), rng.integers(4, size=300)
    # The first node has an excess in a wide region, so that its best circle is a large one.
    shares = [np.where((areas < 28) & (times == 3), 1, 0.15), 0.5, 0.05]
    nodes = [np.flatnonzero(rng.random(300) < share) for share in shares]
    task = RegionalScanTask(nodes, times, areas, np.arange(70)[:, None] / 10, 4, 2, 3, 1, 2, 1)
    found = scan_regions(task)
    assert found == plain_scan(task)
    assert len(found[0].areas) > region_kernels._GROWTH + 4


def registry(seed, replicates=99, alpha=0.1):
    """Twelve areas in a row and rising reporting, with no cluster. The first node is commoner in the east."""
    rng = np.random.default_rng(seed)
    times, areas = (20 * rng.random(400) ** 0.7).astype(int), rng.integers(-1, 12, 400)
    nodes = [np.flatnonzero(rng.random(400) < share) for share in ((areas + 2) / 30, 0.3, 0.1, 0.05)]
    return RegionalScanTask(nodes, times, areas, np.arange(12.0)[:, None], 20, 6, 3, alpha, replicates, seed)


def outbreak():
    """In the last two bins, every case of areas 3 to 5 is of the rarest node."""
    task = registry(1, replicates=199, alpha=0.01)
    struck = np.flatnonzero(np.isin(task.areas, [3, 4, 5]) & (task.times >= 18))
    return replace(task, nodes=[*task.nodes[:3], np.union1d(task.nodes[3], struck)])


def test_an_outbreak_is_found_where_and_when_it_is():
    (found,) = scan_regions(outbreak())
    assert (found.node, found.first, found.p_value) == (3, 18, 1 / 200)
    assert set(found.areas) >= {3, 4, 5}


def test_one_registry_in_ten_reaches_a_tenth_by_chance():
    alarms = sum(bool(scan_regions(registry(seed, replicates=39))) for seed in range(500))
    assert abs(alarms - 50) < 3 * math.sqrt(500 * 0.1 * 0.9)


def test_a_hospital_that_reports_more_of_everything_is_no_alarm():
    task = registry(1, replicates=199, alpha=0.01)
    usual = np.flatnonzero(np.isin(task.areas, [3, 4, 5]))
    added = len(task.times) + np.arange(len(usual))
    doubled = replace(
        task,
        nodes=[np.append(cases, added[np.isin(usual, cases)]) for cases in task.nodes],
        times=np.append(task.times, 18 + added % 2),
        areas=np.append(task.areas, task.areas[usual]),
    )
    assert scan_regions(doubled) == []


def test_a_quiet_month_stops_early():
    batches = []
    workers = Workers(progress=lambda label, done, total: batches.append(done))
    assert scan_regions(registry(1, replicates=999, alpha=0.01), workers) == []
    assert 0 < len(batches) < 10


def test_the_workers_do_not_show():
    task = replace(outbreak(), alpha=1)
    alone = scan_regions(task)
    assert len({found.p_value for found in alone}) > 1
    with start_workers(3) as workers:
        assert scan_regions(task, workers) == alone
        assert list(workers.map(scan_regions, pickle.loads(pickle.dumps([task, task])))) == [alone, alone]


@pytest.mark.parametrize(
    "wrong",
    [{"bins": 19}, {"nodes": [np.array([400])]}, {"points": np.zeros((11, 1))}, {"areas": np.zeros(9, int)}],
)
def test_numbers_out_of_range_never_reach_a_kernel(wrong):
    with pytest.raises(ValueError, match="outside the bins"):
        scan_regions(replace(registry(1), **wrong))


def test_too_many_areas_are_refused(monkeypatch):
    monkeypatch.setattr(limits, "REGIONAL_PAIRS", 100)
    with pytest.raises(InputError, match="Import larger areas"):
        scan_regions(registry(1))
