import math

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from scipy.stats import fisher_exact, hypergeom
from scipy.stats.contingency import odds_ratio

from monitor.stats.stratified import ExactTest, TwoByTwo, rough_p


def table(a, b, c, d):
    return TwoByTwo(a, a + b, a + c, a + b + c + d)


@settings(max_examples=30)
@given(st.integers(0, 40), st.integers(1, 40), st.integers(1, 40), st.integers(0, 400), st.booleans())
def test_one_table_gives_fishers_test_and_scipys_odds_ratio(a, b, c, d, swapped):
    cells = [[c, d], [a, b]] if swapped else [[a, b], [c, d]]
    test, theirs = ExactTest.of([table(*cells[0], *cells[1])]), odds_ratio(cells)
    assert math.exp(test.log_p) == pytest.approx(fisher_exact(cells, alternative="greater").pvalue, rel=1e-9)
    assert test.odds() == pytest.approx((theirs.statistic, *theirs.confidence_interval()), rel=1e-6)


def test_mantels_rabbits_give_the_published_exact_answer():
    """Penicillin at five doses (Mantel 1963), as R's mantelhaen.test(exact = TRUE) gives it."""
    doses = [(0, 6, 0, 5), (3, 3, 0, 6), (6, 0, 2, 4), (5, 1, 6, 0), (2, 0, 5, 0)]
    test = ExactTest.of(table(*cells) for cells in doses)
    assert math.exp(test.log_p) == pytest.approx(0.01997, abs=5e-6)
    # R solves for the reciprocal of an odds ratio, to four decimals.
    assert 1 / np.array(test.odds()) == pytest.approx(1 / np.array([10.36102, 1.077401, 529.8374]), abs=1e-4)


@given(st.lists(st.tuples(*[st.integers(0, 12)] * 3, st.integers(1, 12)), min_size=1, max_size=4))
def test_the_p_value_is_that_of_a_sum_of_hypergeometric_counts(strata):
    tables, chances = [table(*cells) for cells in strata], [1]
    for each in tables:
        chances = np.convolve(
            chances, hypergeom.pmf(range(each.size + 1), each.total, each.marked, each.size)
        )
    expected = chances[sum(each.hits for each in tables) :].sum()
    assert math.exp(ExactTest.of(tables).log_p) == pytest.approx(expected, rel=1e-9)


def test_an_overwhelming_association_is_still_measured():
    test = ExactTest.of([table(500, 100, 100, 50_000)])
    assert test.log_p == pytest.approx(hypergeom.logsf(499, 50_700, 600, 600))
    assert test.odds().estimate == pytest.approx(2500, rel=0.02)


@given(st.lists(st.tuples(*[st.integers(0, 300)] * 4), min_size=1, max_size=5))
def test_the_rough_p_is_close_to_the_exact_one(cells):
    tables = [table(*each) for each in cells]
    assert rough_p(tables) == pytest.approx(math.exp(ExactTest.of(tables).log_p), rel=1e-9, abs=1e-12)


@given(st.tuples(*[st.integers(1, 300)] * 4))
def test_a_tables_own_chance_is_the_hypergeometric(cells):
    one = table(*cells)
    assert one.chance == pytest.approx(hypergeom.pmf(one.hits, one.total, one.marked, one.size), rel=1e-9)
