import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy.stats import poisson
from statsmodels.stats.multitest import multipletests

from monitor.stats.multiplicity import false_discovery_q, holm
from monitor.stats.rates import smoothing
from monitor.stats.rates.ratios import at_least, exact_limits, funnel_limit, standardised_ratios
from monitor.stats.rates.standardisation import direct_rates

SMOOTHERS = [smoothing.poisson_gamma, smoothing.clayton_kaldor, smoothing.marshall_global]


@given(st.lists(st.floats(1e-6, 1), min_size=1, max_size=12))
def test_q_values_match_statsmodels_and_skip_tests_not_made(p_values):
    *ours, skipped = false_discovery_q([*p_values, np.nan])
    assert ours == pytest.approx(multipletests(p_values, method="fdr_bh")[1])
    assert np.isnan(skipped)


def test_holm_matches_statsmodels():
    p_values = [0.04, 0.001, 0.6, 0.03, 0.03, 0.7]
    assert holm(p_values) == pytest.approx(multipletests(p_values, method="holm")[1])


def test_mid_p_counts_half_of_the_observed_count():
    observed, expected = np.array([0.0, 1, 7]), np.array([0.5, 2, 3])
    halved = poisson.sf(observed, expected) + poisson.pmf(observed, expected) / 2
    assert standardised_ratios(observed, expected).mid_p == pytest.approx(halved)


def test_fractions_that_add_up_to_a_whole_count_are_that_count():
    assert at_least([3 + 1e-13, 3.2], 1) == pytest.approx(poisson.sf([2, 3], 1))
    assert at_least(5000, 1) > 0


@pytest.mark.parametrize("probability", [0.001, 0.025, 0.975, 0.999])
def test_funnel_limits_lie_just_under_the_poisson_quantile(probability):
    expected = np.geomspace(0.01, 5000, 60)
    shortfall = poisson.ppf(probability, expected) - funnel_limit(expected, probability) * expected
    assert ((shortfall > -1e-9) & (shortfall < 1)).all()


@pytest.mark.parametrize("smoother", SMOOTHERS)
def test_without_extra_variation_every_area_gets_the_mean(smoother):
    smoothed = smoother(np.array([10.0, 11, 9, 10]), np.full(4, 5.0))
    assert smoothed.prior_variance == 0
    assert smoothed.ratio == pytest.approx([2] * 4)


@pytest.mark.parametrize("smoother", SMOOTHERS)
@given(
    st.lists(
        st.tuples(st.sampled_from([0, 0, 0.3, 1, 4, 900]), st.sampled_from([0.01, 1, 50])),
        min_size=1,
        max_size=6,
    )
)
def test_smoothed_ratios_stay_within_the_raw_ones(smoother, areas):
    observed, expected = np.array(areas, dtype=float).T
    ratios, raw = smoother(observed, expected).ratio, observed / expected
    assert ((ratios >= raw.min() - 1e-9) & (ratios <= raw.max() + 1e-9)).all()


def test_an_area_with_the_standards_own_mix_gets_the_exact_poisson_limits():
    population = np.array([[100.0, 300], [200, 600], [0, 0]])
    rates = direct_rates(np.array([[2.0, 5], [0, 0], [0, 0]]), population)
    lower, upper = exact_limits([7, 0])
    assert rates.lower[:2] == pytest.approx(lower / [400, 800])
    assert rates.upper[:2] == pytest.approx(upper / [400, 800])
    assert np.isnan([rates.crude[2], rates.adjusted[2], rates.lower[2], rates.upper[2]]).all()
