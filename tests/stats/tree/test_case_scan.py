import math
import pickle
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from scipy.stats import chisquare

from monitor.stats.montecarlo import generator, p_value
from monitor.stats.tree import kernels
from monitor.stats.tree.cases import CaseScanTask, best_window, scan_cases
from monitor.stats.workers import start_workers


def strata_of(task):
    strata = np.zeros(len(task.times), int) if task.strata is None else task.strata
    return [np.flatnonzero(strata == stratum) for stratum in np.unique(strata)]


def plain_windows(task, node, times):
    """Each window's score, observed and expected, in the order that settles ties."""
    found = {}
    for last in range(task.earliest_end, task.bins):
        for first in range(last, max(last - task.longest, -1), -1):
            score = observed = expected = 0
            for stratum in strata_of(task):
                in_node = set(stratum) & set(task.nodes[node])
                in_window = {case for case in stratum if first <= times[case] <= last}
                n, c = len(in_node), len(in_node & in_window)
                e = n * len(in_window) / len(stratum)
                if c > e and c >= task.fewest:
                    score += c * math.log(c / e) + ((n - c) * math.log((n - c) / (n - e)) if c < n else 0)
                observed, expected = observed + c, expected + e
            found[first, last] = (score, observed, expected)
    return found


def assert_is_best(found, windows):
    highest = max((score for score, _, _ in windows.values()), default=0)
    if highest == 0:
        assert found is None
        return
    window = next(window for window, (score, _, _) in windows.items() if score == highest)
    assert (found.first, found.last) == window
    assert (found.score, found.observed, found.expected) == pytest.approx(windows[window])


@st.composite
def tasks(draw):
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    cases, bins = draw(st.integers(0, 40)), draw(st.integers(1, 12))
    shares = draw(st.lists(st.sampled_from([0, 0.1, 0.3, 0.6, 1]), max_size=4))
    return CaseScanTask(
        nodes=[np.flatnonzero(rng.random(cases) < share) for share in shares],
        times=rng.choice(bins, cases, p=rng.dirichlet(np.full(bins, 0.7))),
        bins=bins,
        longest=draw(st.integers(1, bins + 1)),
        earliest_end=draw(st.integers(0, bins)),
        fewest=draw(st.integers(1, 3)),
        strata=draw(st.sampled_from([None, 5 * rng.integers(3, size=cases)])),
        replicates=draw(st.integers(0, 10)),
    )


@settings(max_examples=120, deadline=None, derandomize=True)
@given(tasks(), st.integers(-2, 12), st.integers(0, 4))
def test_the_data_are_scanned_as_by_brute_force(task, start, length):
    best = scan_cases(replace(task, replicates=0)).best
    assert [found.score for found in best] == sorted((found.score for found in best), reverse=True)
    by_node = {found.node: found for found in best}
    for node in range(len(task.nodes)):
        windows = plain_windows(task, node, task.times)
        assert_is_best(by_node.get(node), windows)
        overlapping = {(a, b): each for (a, b), each in windows.items() if a <= start + length and b >= start}
        assert_is_best(best_window(task, node, (start, start + length)), overlapping)


@settings(max_examples=100, deadline=None, derandomize=True)
@given(tasks())
def test_the_replicates_are_scanned_as_by_brute_force(task):
    rng, dealt = generator(task.seed, 0), np.zeros((len(task.times), task.replicates), int)
    for stratum in strata_of(task):
        dealt[stratum] = kernels.shuffle(task.times[stratum].astype(np.uint8), task.replicates, rng)
    plain = [
        max(
            (s for node in range(len(task.nodes)) for s, _, _ in plain_windows(task, node, times).values()),
            default=0,
        )
        for times in dealt.T
    ]
    assert scan_cases(task).maxima == pytest.approx(plain)


def test_every_order_is_dealt_equally_often():
    dealt = kernels.shuffle(np.arange(4, dtype=np.uint8), 12_000, generator(1))
    orders, counts = np.unique(dealt.T, axis=0, return_counts=True)
    assert len(orders) == 24
    assert (np.sort(orders) == np.arange(4)).all()
    assert chisquare(counts).pvalue > 0.01


def registry(seed, stratified, replicates):
    """Overlapping nodes and rising reporting, with no cluster. Strata differ in both."""
    rng = np.random.default_rng(seed)
    strata = rng.integers(2, size=300) if stratified else np.zeros(300, int)
    times = (20 * rng.random(300) ** np.where(strata, 1.5, 0.6)).astype(int)
    nodes = [np.flatnonzero(rng.random(300) < share / (1 + 2 * strata)) for share in (0.5, 0.3, 0.1, 0.05)]
    nodes.append(np.union1d(nodes[1], nodes[2]))
    return CaseScanTask(nodes, times, 20, 6, 10, 3, strata if stratified else None, replicates, seed)


@pytest.mark.parametrize("stratified", [False, True])
def test_one_registry_in_ten_reaches_a_tenth_by_chance(stratified):
    scans = [scan_cases(registry(seed, stratified, 39)) for seed in range(600)]
    alarms = sum(p_value(scan.best[0].score, scan.maxima) <= 0.1 for scan in scans if scan.best)
    assert abs(alarms - 60) < 3 * math.sqrt(600 * 0.1 * 0.9)


@pytest.mark.parametrize("stratified", [False, True])
def test_the_workers_do_not_show(stratified):
    task = registry(1, stratified, 400)
    alone = scan_cases(task)
    with start_workers(3) as workers:
        others = [
            scan_cases(task, workers),
            *workers.map(scan_cases, pickle.loads(pickle.dumps([task, task]))),
        ]
    for other in others:
        assert other.best == alone.best
        assert np.array_equal(other.maxima, alone.maxima)


@pytest.mark.parametrize("wrong", [{"bins": 19}, {"nodes": [np.array([300])]}, {"nodes": [np.array([-1])]}])
def test_numbers_out_of_range_never_reach_a_kernel(wrong):
    with pytest.raises(ValueError, match="outside the bins"):
        scan_cases(replace(registry(1, False, 9), **wrong))


@pytest.mark.parametrize("stratified", [False, True])
def test_stopping_early_changes_no_signal_and_is_usual(stratified):
    drawn, signals = [], 0
    for seed in range(25):
        task = registry(seed, stratified, 999)
        early = scan_cases(replace(task, only_if_under=0.2))
        assert early.significant(0.2) == scan_cases(task).significant(0.2)
        drawn.append(len(early.maxima))
        signals += bool(early.significant(0.2))
    assert signals
    assert np.median(drawn) < 999


def test_the_bins_may_outnumber_a_byte():
    for bins in (255, 256, 257):
        times = np.array([*range(0, bins - 1, 4), *[bins - 1] * 3])
        task = CaseScanTask([np.arange(len(times))[-4:]], times, bins, 2, bins - 2, replicates=0)
        assert_is_best(scan_cases(task).best[0], plain_windows(task, 0, times))


@pytest.mark.parametrize("share_below", [0.05, 0.5, 0.9])
def test_giving_up_replicates_that_pass_a_score_changes_no_p_up_to_it(share_below):
    rng = np.random.default_rng(1)
    nodes = [np.flatnonzero(rng.random(300) < share) for share in rng.uniform(0.01, 0.3, 70)]
    task = replace(registry(1, False, 999), nodes=nodes)
    full = scan_cases(task).maxima
    ceiling = float(np.sort(full)[int(999 * share_below)])
    with start_workers(2) as workers:
        quick = scan_cases(replace(task, only_if_under=0.01, or_score_up_to=ceiling), workers)
    assert np.array_equal(quick.maxima.clip(max=ceiling), full.clip(max=ceiling))
    assert quick.significant(0.01) == []
    assert share_below > 0.5 or (quick.maxima < full).any()
