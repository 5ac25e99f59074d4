"""The test across a network, against a plain twin and against exact chances."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from scipy.stats import hypergeom

from monitor.stats.montecarlo import generator, p_value
from monitor.stats.tree import network
from monitor.stats.tree.network import NetworkScanTask, network_score, scan_network
from monitor.stats.tree.window_counts import WindowCounts
from monitor.stats.workers import threaded


def random_task(seed, cases=60, registries=3, longest=4, replicates=20):
    random = np.random.default_rng(seed)
    return NetworkScanTask(
        nodes=[np.flatnonzero(random.random(cases) < share) for share in (0, 0.1, 0.2, 0.5, 1)],
        registries=random.integers(registries, size=cases),
        ages=random.integers(longest, size=cases),
        is_this_years=random.random(cases) < 0.4,
        longest=longest,
        alpha=1,
        replicates=replicates,
        seed=seed,
    )


def strata_of(task):
    """The cases of each stratum, by age and then by registry."""
    keys = list(zip(task.ages.tolist(), task.registries.tolist(), strict=True))
    return {key: [case for case, own in enumerate(keys) if own == key] for key in sorted(set(keys))}


def plain_scores(task, this_years):
    """Every node's score in every window, straight from the definition."""
    scores = {}
    for place, node in enumerate(map(set, task.nodes)):
        for last in range(task.longest):
            strata = [set(cases) for (age, _), cases in strata_of(task).items() if age <= last]
            c = sum(len(cases & node & this_years) for cases in strata)
            n = sum(len(cases & node) for cases in strata)
            e = sum(len(cases & node) * len(cases & this_years) / len(cases) for cases in strata)
            if c >= 3 and c > e + 1e-9 and c * (n - e) >= 1.25 * e * (n - c) - 1e-9:
                scores[place, last] = c * math.log(c / e) + (n > c and (n - c) * math.log((n - c) / (n - e)))
    return scores


def plain_maxima(task):
    """The replicates of one batch, drawn from the same stream."""
    random, decks, maxima = generator(task.seed, 0), list(strata_of(task).values()), []
    for _ in range(task.replicates):
        drawn = set()
        for deck in decks:
            for place in range(int(task.is_this_years[deck].sum())):
                other = place + int(random.random() * (len(deck) - place))
                deck[place], deck[other] = deck[other], deck[place]
                drawn.add(deck[place])
        maxima.append(max(plain_scores(task, drawn).values(), default=0))
    return maxima


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.integers(0, 10**6), st.integers(0, 80), st.integers(1, 4), st.integers(1, 5))
def test_the_kernel_agrees_with_its_plain_twin(seed, cases, registries, longest):
    task = random_task(seed, cases, registries, longest)
    found, scores = scan_network(task), plain_scores(task, set(np.flatnonzero(task.is_this_years)))
    best = {node: max(score for (own, _), score in scores.items() if own == node) for node, _ in scores}
    assert {window.node: window.score for window in found.best} == pytest.approx(best)
    assert all(scores[window.node, window.last] == pytest.approx(window.score) for window in found.best)
    assert found.maxima.tolist() == pytest.approx(plain_maxima(task) if scores else [])


def two_registries(own_this_year, replicates=19_999):
    """Each has 50 cases, 10 of them this year's, and 8 in the node."""
    one = np.arange(50)
    node = np.concatenate([one[:own_this_year], one[50 - 8 + own_this_year :]])
    arrays = np.repeat([0, 1], 50), np.zeros(100, int), np.tile(one < 10, 2)
    return NetworkScanTask([np.concatenate([node, node + 50])], *arrays, 1, 1, replicates, 1)


def test_one_nodes_p_is_that_of_a_sum_of_hypergeometric_counts():
    found = scan_network(two_registries(3))
    (window,) = found.best
    assert (window.observed, window.expected) == (6, pytest.approx(3.2))
    chances = hypergeom.pmf(range(9), 50, 8, 10)
    assert p_value(window.score, found.maxima) == pytest.approx(
        np.convolve(chances, chances)[6:].sum(), rel=0.08
    )


def test_a_registry_that_only_grew_is_no_rise():
    """Pooled, the node would be 30 of this year's 70 cases and 50 of the 230 earlier ones."""
    sizes = [25, 25, 25, 25, 5, 15, 45, 135]
    is_in_node = np.repeat([True, False] * 4, sizes)
    arrays = np.repeat([0, 1], [100, 200]), np.zeros(300, int), np.repeat([1, 1, 0, 0] * 2, sizes) == 1
    assert scan_network(NetworkScanTask([np.flatnonzero(is_in_node)], *arrays, 1, 1, 99, 1)).best == []


@pytest.mark.parametrize(
    ("observed", "expected", "total", "is_scored"),
    [(3, 0.6, 3, True), (2, 0.4, 2, False), (500, 420, 2100, True), (499, 420, 2100, False)],
)
def test_a_score_needs_three_cases_and_a_rise_of_a_quarter(observed, expected, total, is_scored):
    assert (network_score(WindowCounts(observed, expected, total)) > 0) is is_scored


def test_the_usual_number_leaves_the_window_out():
    """With n = 50, c = 46 and m / N = 0.2, it is (n - c) m / (N - m)."""
    assert WindowCounts(46, 10, 50).usual == pytest.approx(4 * 200 / 800)
    assert WindowCounts(50, 10, 50).usual == 0


def test_the_workers_change_nothing_and_a_quiet_month_stops_early():
    task = two_registries(4, replicates=199)
    assert scan_network(task, threaded(2)).maxima.tolist() == scan_network(task).maxima.tolist()
    quiet = scan_network(replace(two_registries(2), alpha=0.001, replicates=999))
    assert (quiet.significant(0.001), len(quiet.maxima)) == ([], network._BATCH)


@pytest.mark.parametrize("wrong", [{"longest": 2}, {"nodes": [np.array([60])]}])
def test_what_the_kernel_could_not_index_is_refused(wrong):
    with pytest.raises(ValueError, match="outside the windows"):
        scan_network(replace(random_task(1), **wrong))
