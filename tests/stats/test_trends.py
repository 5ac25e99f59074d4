import csv

import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given, strategies as st
from scipy.optimize import minimize_scalar
from scipy.special import softmax
from statsmodels.stats.meta_analysis import combine_effects

from monitor.stats.trends import Slope, Thresholds, analyse_trend, poisson_slope, poisson_slopes, pool
from tests.support import reference, run_json, write_table

YEARS = np.arange(2010, 2020)
BIRTHS = np.full(10, 10_000)


def regression(cases, births, *terms):
    design = np.column_stack([np.ones(len(cases)), *terms])
    return sm.GLM(cases, design, sm.families.Poisson(), exposure=births).fit(tol=1e-13)


@pytest.mark.parametrize(
    "anomaly",
    [
        "heart",
        "abdominal_wall",
        "limb",
        "neural_tube",
        "oral_clefts",
        "hypospadias",
        "microcephaly",
        "indeterminate_sex",
        "down",
    ],
)
def test_brazilian_trends_match_statsmodels(anomaly):
    assert_trends_match_statsmodels(reference("dates/brazil_rs_region_year.csv"), anomaly)


@pytest.mark.parametrize("per_10000", [2, 60])
def test_synthetic_trends_match_statsmodels(tmp_path, per_10000):
    random, rows = np.random.default_rng(per_10000), []
    for region, yearly_ratio in enumerate([0.85, 0.95, 1.0, 1.0, 1.02, 1.1, 1.2]):
        for year in YEARS:
            births = random.integers(5_000, 30_000)
            cases = random.poisson(births * per_10000 / 10_000 * yearly_ratio ** (year - 2015))
            rows.append({"region": f"R{region}", "year": year, "live_births": births, "cases": cases})
    assert_trends_match_statsmodels(write_table(tmp_path / "years.csv", rows), "cases")


def assert_trends_match_statsmodels(path, anomaly):
    """Of seven regions over ten years: each, and all together."""
    document = run_json(
        "rates", "trend", path, "--cases", anomaly, "--population", "live_births", "--by", "region"
    )
    with path.open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    assert len(document["groups"]) == 7
    for series in [document, *document["groups"]]:
        own = [row for row in rows if row["region"] == series.get("name", row["region"])]
        years, cases, births = (
            np.array([int(row[key]) for row in own]) for key in ("year", anomaly, "live_births")
        )
        fit = regression(cases, births, years - 2010)
        ours = [series[key] for key in ("annual_percent_change", "lower", "upper")]
        assert ours == pytest.approx(100 * np.expm1([fit.params[1], *fit.conf_int()[1]]), abs=1e-5)
        assert series["p_value"] == pytest.approx(fit.pvalues[1], rel=1e-5)
        fitted = 10_000 * np.exp(fit.params[0] + fit.params[1] * np.arange(10))
        assert [year["fitted"] for year in series["years"]] == pytest.approx(fitted)


def test_the_chi_square_is_pearsons_and_its_linear_part_the_score_test():
    years, cases = np.array([2010, 2011, 2012, 2015, 2016]), np.array([12, 30, 18, 41, 33])
    births = np.array([9000, 11000, 10000, 12000, 8000])
    trend, level = analyse_trend(years, cases, births), regression(cases, births)
    assert trend.heterogeneity.statistic == pytest.approx(level.pearson_chi2)
    score = level.score_test(exog_extra=years[:, None] - 2010.0)
    assert (trend.linear.statistic, trend.linear.p_value) == pytest.approx(
        (score.statistic.item(), score.pvalue.item())
    )
    assert (trend.heterogeneity.df, trend.remainder.df, trend.paired) == (4, 3, False)


def test_adjusting_for_age_removes_a_trend_that_ageing_made():
    older = 1000 + 400 * np.arange(10)
    births = np.column_stack([10_000 - older, older])
    trend = analyse_trend(YEARS, births * [0.001, 0.01], births)
    assert trend.verdict == "increasing"
    assert trend.adjusted_slope.annual_percent_change == pytest.approx(0, abs=1e-8)

    cases = np.random.default_rng(1).poisson(births * [0.001, 0.01])
    fit = regression(cases.ravel(), births.ravel(), np.repeat(np.arange(10), 2), np.tile([0, 1], 10))
    slope = poisson_slope(YEARS, cases, births)
    assert (slope.estimate, slope.standard_error) == pytest.approx((fit.params[1], fit.bse[1]))


@pytest.mark.parametrize(
    ("cases", "verdict"),
    [
        ([10, 12, 15, 14, 19, 20, 24, 23, 28, 30], "increasing"),
        ([30, 28, 23, 24, 20, 19, 14, 15, 12, 10], "decreasing"),
        ([20, 21, 19, 22, 18, 20, 23, 19, 20, 21], "no-change"),
        ([10, 10, 10, 10, 45, 45, 10, 10, 10, 10], "non-linear"),
        ([10, 10, 10, 10, 10, 10, 10, 70, 10, 30], "non-linear"),
        ([10, 10, 10, 10, 10, 10, 10, 10, 11, 70], "increasing"),  # Far from straight, but it never falls.
        ([0, 0, 0, 0, 0, 0, 1, 2, 2, 4], "too-few-cases"),
        ([0] * 10, "too-few-cases"),
    ],
)
def test_verdicts(cases, verdict):
    assert analyse_trend(YEARS, cases, BIRTHS).verdict == verdict


def test_thresholds_can_be_changed():
    cases = [10, 12, 15, 14, 19, 20, 24, 23, 28, 30]
    assert analyse_trend(YEARS, cases, BIRTHS, Thresholds(linear_p=1e-9)).verdict == "no-change"


def test_sparse_years_are_paired_and_an_odd_one_joins_the_first_pair():
    trend = analyse_trend(YEARS[:7], [1, 0, 2, 3, 1, 4, 3], BIRTHS[:7])
    assert trend.paired
    assert trend.heterogeneity.statistic == pytest.approx((3 - 6) ** 2 / 6 + 0 + (7 - 4) ** 2 / 4)
    assert trend.heterogeneity.df == 2


def test_cases_in_the_last_year_alone_give_firths_estimate():
    def penalised_loss(slope):
        times = np.arange(10)
        shares = softmax(slope * times)
        return -3 * np.log(shares[-1]) - np.log(shares @ (times - shares @ times) ** 2) / 2

    slope = poisson_slope(YEARS, [0] * 9 + [3], BIRTHS)
    assert slope.penalised
    assert slope.estimate == pytest.approx(minimize_scalar(penalised_loss, bounds=(0, 5)).x, abs=1e-4)


@given(
    st.dictionaries(
        st.integers(1950, 2030),
        st.tuples(st.sampled_from([0, 0, 0, 1, 7, 5000]), st.sampled_from([0, 1, 100, 10**6])),
        min_size=1,
        max_size=8,
    )
)
def test_zeros_gaps_and_separation_stay_finite(series):
    years = np.array(sorted(series))
    cases, births = np.array([series[year] for year in years]).T
    cases = cases * (births > 0)
    trend = analyse_trend(years, cases, births)
    assert trend.fitted @ births == pytest.approx(cases.sum())
    assert all(0 < test.p_value <= 1 for test in (trend.heterogeneity, trend.linear, trend.remainder))
    if slope := trend.slope:
        assert np.isfinite([slope.lower, slope.annual_percent_change, slope.upper, slope.p_value]).all()
        if not slope.penalised:
            assert (trend.fitted * births) @ years == pytest.approx(cases @ years, rel=1e-9)


def test_pooling_matches_statsmodels():
    estimates, errors = np.array([0.1, -0.02, 0.05, 0.2]), np.array([0.03, 0.02, 0.06, 0.05])
    ours, theirs = (
        pool(list(map(Slope, estimates, errors))),
        combine_effects(estimates, errors**2, method_re="dl"),
    )
    assert (
        ours.slope.estimate,
        ours.slope.standard_error,
        ours.between_variance,
        ours.i_squared,
    ) == pytest.approx((theirs.mean_effect_re, theirs.sd_eff_w_re, theirs.tau2, theirs.i2))


def test_pooling_one_or_none():
    assert pool([Slope(0.25, 0.5)]).slope == Slope(0.25, 0.5)
    assert pool([]) is None


def test_series_fitted_together_get_the_slopes_that_they_get_alone():
    rng = np.random.default_rng(1)
    births = rng.integers(0, 3, (10, 4)) * 1000
    cases = rng.poisson(births * rng.choice([2e-5, 2e-4, 1e-2], (90, 1, 1)))
    together = poisson_slopes(YEARS, cases, births)
    assert together == [poisson_slope(YEARS, series, births) for series in cases]
    assert {slope and slope.penalised for slope in together} == {None, False, True}
