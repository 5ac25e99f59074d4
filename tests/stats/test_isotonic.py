import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy.optimize import isotonic_regression
from scipy.special import xlogy

from monitor.stats.smallarea.isotonic import stone_statistics


@given(st.lists(st.tuples(st.integers(0, 9), st.floats(0.01, 20)), min_size=1, max_size=25))
def test_the_kernel_agrees_with_scipys_isotonic_regression(bands):
    found, expected = np.array(bands, dtype=float).T.copy()
    plain = [0, 0]
    if found.any():
        due = expected * found.sum() / expected.sum()
        risks = isotonic_regression(found / due, weights=due, increasing=False).x
        plain = [max(found.cumsum() / due.cumsum()), xlogy(found, risks).sum()]
    assert stone_statistics(expected, np.array([found, found])) == pytest.approx(
        np.array([plain] * 2), abs=1e-9
    )
