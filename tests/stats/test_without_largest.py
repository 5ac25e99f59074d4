"""The test without the largest registry, against SciPy and against every possible deal."""

from itertools import product

import numpy as np
import pytest
from scipy.stats import fisher_exact, hypergeom

from monitor.stats.without_largest import without_largest


def result_of(*strata):
    """Each stratum is its registry, N, m, n and c."""
    names = "registries", "totals", "in_window", "in_node", "in_both"
    return without_largest(**dict(zip(names, np.array(strata).T, strict=True)))


def test_with_two_registries_it_is_fishers_test_of_the_one_with_the_smaller_excess():
    found = result_of((0, 900, 300, 60, 24), (1, 200, 20, 10, 6))
    assert (found.left_out, found.observed, found.expected) == (1, 24, 20)
    assert found.p_value == pytest.approx(fisher_exact([[24, 276], [36, 564]], alternative="greater").pvalue)


def test_a_registrys_strata_are_left_out_together_and_the_rest_are_added():
    rest = [(0, 40, 8, 5, 4), (0, 30, 10, 3, 0), (2, 12, 9, 6, 5)]
    found = result_of(*rest, (1, 50, 10, 5, 3), (1, 50, 10, 5, 3), (3, 0, 0, 0, 0))
    chances = [hypergeom(total, node, window).pmf(range(node + 1)) for _, total, window, node, _ in rest]
    deals = product(*map(enumerate, chances))
    by_deals = sum(np.prod([p for _, p in deal]) for deal in deals if sum(c for c, _ in deal) >= 9)
    assert (found.left_out, found.observed, found.expected) == (1, 9, 6.5)
    assert found.p_value == pytest.approx(by_deals)


@pytest.mark.parametrize(("total", "stands"), [(101, True), (99, False)])
def test_a_rise_stands_at_one_in_a_hundred(total, stands):
    assert result_of((0, 100, 10, 9, 9), (1, total, 1, 1, 1)).stands == stands


def test_one_registry_alone_never_stands():
    assert result_of((0, 100, 10, 9, 9)).p_value == 1
