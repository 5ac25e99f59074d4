"""Trends in yearly prevalence: the chi-square split, annual percent change, and pooling across registries."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chdtrc, ndtri

from monitor.stats.arrays import Floats
from monitor.stats.rates.ratios import LEVEL, SMALLEST_P

Verdict = Literal["increasing", "decreasing", "non-linear", "no-change", "too-few-cases"]

_NORMAL_LIMIT = float(ndtri((1 + LEVEL) / 2))


@dataclass(frozen=True)
class Thresholds:
    linear_p: float = 0.05
    """A linear part under this is a trend..."""
    remainder_p: float = 0.01
    """...if the remainder is over this, or the rates are monotonic."""
    non_linear_p: float = 0.05
    """With no linear part, a remainder under this is non-linear change."""
    pair_below: float = 5
    """Years are taken in pairs if any expects fewer cases than this."""
    fewest_cases: float = 10
    """Below this in all, the chi-square approximation is too rough for a verdict."""


USUAL_THRESHOLDS = Thresholds()


@dataclass(frozen=True)
class ChiSquare:
    statistic: float
    df: int

    @property
    def p_value(self) -> float:
        return max(float(chdtrc(self.df, self.statistic)), SMALLEST_P) if self.df else 1.0


@dataclass(frozen=True)
class Slope:
    """The yearly change in the logarithm of prevalence, with Wald's 95% interval and p-value."""

    estimate: float
    standard_error: float
    penalised: bool = False
    """Every case is in the first year, or every case in the last, so Firth's finite estimate is given."""

    @property
    def annual_percent_change(self) -> float:
        return _percent(self.estimate)

    @property
    def lower(self) -> float:
        return _percent(self.estimate - _NORMAL_LIMIT * self.standard_error)

    @property
    def upper(self) -> float:
        return _percent(self.estimate + _NORMAL_LIMIT * self.standard_error)

    @property
    def p_value(self) -> float:
        return ChiSquare((self.estimate / self.standard_error) ** 2, 1).p_value


@dataclass(frozen=True, eq=False)
class Trend:
    verdict: Verdict
    paired: bool
    monotonic: bool
    heterogeneity: ChiSquare
    linear: ChiSquare
    remainder: ChiSquare
    slope: Slope | None
    """None with no cases, or with births in only one year."""
    adjusted_slope: Slope | None
    """Within strata, if they were given."""
    fitted: Floats
    """Cases for each birth in each year, by `slope`."""


@dataclass(frozen=True)
class Pooled:
    slope: Slope
    heterogeneity: ChiSquare
    between_variance: float
    i_squared: float
    weights: tuple[float, ...]
    """They add up to 1."""


def analyse_trend(
    years: ArrayLike, cases: ArrayLike, births: ArrayLike, thresholds: Thresholds = USUAL_THRESHOLDS
) -> Trend:
    """Years ascend and may have gaps; counts are [year] or [year, stratum]. Years without births are skipped.

    The verdict is about prevalence as it stands: strata adjust only `adjusted_slope`.
    """
    times, found, born = (np.asarray(values, dtype=np.float64) for values in (years, cases, births))
    adjusted = None
    if found.ndim == 2:
        adjusted = poisson_slope(times, found, born)
        found, born = found.sum(axis=1), born.sum(axis=1)
    return _trend(times, found, born, poisson_slope(times, found, born), adjusted, thresholds)


def analyse_trends(
    years: ArrayLike, cases: ArrayLike, births: ArrayLike, thresholds: Thresholds
) -> list[Trend]:
    """As `analyse_trend` with no strata, for cases that are [series, year] among the same births."""
    times, series, born = (np.asarray(values, dtype=np.float64) for values in (years, cases, births))
    slopes = poisson_slopes(times, series, born)
    return [
        _trend(times, found, born, slope, None, thresholds)
        for found, slope in zip(series, slopes, strict=True)
    ]


def _trend(
    times: Floats,
    found: Floats,
    born: Floats,
    slope: Slope | None,
    adjusted: Slope | None,
    thresholds: Thresholds,
) -> Trend:
    covered = born > 0
    if slope is None:
        nothing = ChiSquare(0.0, 0)
        level = np.full(len(times), found[covered].sum() / (born.sum() or 1))
        return Trend("too-few-cases", False, False, nothing, nothing, nothing, None, None, level)
    total = float(found[covered].sum())
    growth = np.exp(slope.estimate * (times - times[covered][-1 if slope.estimate > 0 else 0]))
    fitted = growth * (total / (growth @ born))

    times, observed, expected = times[covered], found[covered], born[covered] * (total / born.sum())
    paired = bool(expected.min() < thresholds.pair_below - 1e-9 and len(times) >= 4)
    if paired:
        times, observed, expected = _in_pairs(times, observed, expected)
    centred = times - times @ expected / total
    score = float(centred @ observed)
    heterogeneity = ChiSquare(float(((observed - expected) ** 2 / expected).sum()), len(times) - 1)
    linear = ChiSquare(score**2 / float(centred**2 @ expected), 1)
    remainder = ChiSquare(max(heterogeneity.statistic - linear.statistic, 0.0), len(times) - 2)
    monotonic = bool((np.diff(observed / expected) * math.copysign(1, score) >= -1e-12).all())
    verdict = _verdict(score, linear, remainder, monotonic, thresholds)
    if total < thresholds.fewest_cases:
        verdict = "too-few-cases"
    return Trend(verdict, paired, monotonic, heterogeneity, linear, remainder, slope, adjusted, fitted)


def _in_pairs(times: Floats, observed: Floats, expected: Floats) -> tuple[Floats, Floats, Floats]:
    """Counted back from the latest year; an odd first year joins the first pair."""
    starts = np.arange(len(times) % 2, len(times), 2)
    starts[0] = 0
    pair_expected = np.add.reduceat(expected, starts)
    pair_times = np.add.reduceat(times * expected, starts) / pair_expected
    return pair_times, np.add.reduceat(observed, starts), pair_expected


def _verdict(
    score: float, linear: ChiSquare, remainder: ChiSquare, monotonic: bool, limit: Thresholds
) -> Verdict:
    if linear.p_value >= limit.linear_p:
        return "non-linear" if remainder.p_value < limit.non_linear_p else "no-change"
    if monotonic or remainder.p_value > limit.remainder_p:
        return "increasing" if score > 0 else "decreasing"
    return "non-linear"


def poisson_slope(years: ArrayLike, cases: ArrayLike, births: ArrayLike) -> Slope | None:
    """Poisson regression on year with a level for each stratum; counts are [year] or [year, stratum]."""
    return poisson_slopes(years, np.asarray(cases)[np.newaxis], births)[0]


def poisson_slopes(years: ArrayLike, cases: ArrayLike, births: ArrayLike) -> list[Slope | None]:
    """For several series of cases among the same births. Together they take little longer than one."""
    times, series = np.asarray(years, dtype=np.float64), np.asarray(cases, dtype=np.float64)
    slopes: list[Slope | None] = [None] * len(series)
    if len(times) < 2 or not len(series):
        return slopes
    born = np.asarray(births, dtype=np.float64).reshape(len(times), -1).T
    found = series.reshape(len(series), len(times), -1).transpose(0, 2, 1) * (born > 0)
    informative = found.any(axis=2) & (np.count_nonzero(born, axis=1) > 1)
    counts = informative.sum(axis=1)
    for count in set(counts.tolist()) - {0}:
        rows = np.flatnonzero(counts == count)
        strata = np.nonzero(informative[rows])[1].reshape(len(rows), count)
        fits = _fit_slopes(times - times.mean(), found[rows[:, np.newaxis], strata], born[strata])
        for row, slope in zip(rows.tolist(), fits, strict=True):
            slopes[row] = slope
    return slopes


def _fit_slopes(times: Floats, found: Floats, born: Floats) -> list[Slope]:
    """Counts are [series, stratum, year]. The levels have a closed form, which leaves one equation each."""
    seen, has_cases = np.cumsum(born > 0, axis=2), found != 0
    after_first, before_last = has_cases & (seen > 1), has_cases & (seen < seen[:, :, -1:])
    penalised = ~after_first.any(axis=(1, 2)) | ~before_last.any(axis=(1, 2))
    with np.errstate(divide="ignore"):
        offsets = np.log(born)
    totals, time_of_cases = found.sum(axis=2), (found * times).reshape(len(found), -1).sum(axis=1)

    estimate, low, high = (np.full(len(found), start) for start in (0.0, -math.inf, math.inf))
    for _ in range(100):
        logs = offsets + estimate[:, np.newaxis, np.newaxis] * times
        shares = np.exp(logs - logs.max(axis=2, keepdims=True))
        shares /= shares.sum(axis=2, keepdims=True)
        means = shares @ times
        deviations = times - means[:, :, np.newaxis]
        spread = shares * deviations**2
        information = np.vecdot(_over_years(spread), totals)
        score = time_of_cases - np.vecdot(means, totals)
        if penalised.any():
            score += penalised * np.vecdot(_over_years(spread * deviations), totals) / (2 * information)
        step = np.maximum(-1.0, np.minimum(1.0, score / information))
        settled = np.abs(step) < 1e-11
        if settled.all():
            break
        # Newton's step, kept inside the interval that is known to hold the root.
        low, high = np.where(score > 0, estimate, low), np.where(score > 0, high, estimate)
        stepped = estimate + step
        moved = np.where((low < stepped) & (stepped < high), stepped, (low + high) / 2)
        estimate = np.where(settled, estimate, moved)
    errors = [each**-0.5 for each in information.tolist()]
    return list(map(Slope, estimate.tolist(), errors, penalised.tolist()))


def _over_years(values: Floats) -> Floats:
    """The order of adding decides the last digit, and this is the order that stored results have."""
    return np.asarray(np.ascontiguousarray(values.transpose(0, 2, 1)).sum(axis=1))


def pool(slopes: Sequence[Slope]) -> Pooled | None:
    """DerSimonian and Laird's random-effects mean; None if there is nothing to pool."""
    if not slopes:
        return None
    estimates = np.array([slope.estimate for slope in slopes])
    variances = np.array([slope.standard_error**2 for slope in slopes])
    fixed = 1 / variances
    spread = ChiSquare(float(fixed @ (estimates - fixed @ estimates / fixed.sum()) ** 2), len(slopes) - 1)
    excess = max(spread.statistic - spread.df, 0.0) if spread.df else 0.0
    between = excess / float(fixed.sum() - fixed @ fixed / fixed.sum()) if excess else 0.0
    i_squared = excess / spread.statistic if excess else 0.0
    weights = 1 / (variances + between)
    total = float(weights.sum())
    mean = Slope(float(weights @ estimates) / total, total**-0.5)
    return Pooled(mean, spread, between, i_squared, tuple((weights / total).tolist()))


def _percent(log_change: float) -> float:
    return 100 * math.expm1(min(log_change, 700))
