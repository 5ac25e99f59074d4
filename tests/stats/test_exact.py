import pytest
from hypothesis import given, strategies as st
from scipy.stats import fisher_exact

from monitor.stats.stratified import share_p_value


@given(st.lists(st.integers(0, 60), min_size=4, max_size=4))
def test_it_is_fishers_one_sided_test(cells):
    a, b, c, d = cells
    expected = fisher_exact([[a, b], [c, d]], alternative="greater").pvalue
    assert share_p_value(a, a + b, c, c + d) == pytest.approx(expected, rel=1e-9)
