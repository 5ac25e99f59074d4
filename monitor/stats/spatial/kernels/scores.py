"""The log likelihood ratio of a window, from its cases and its measure.

The measure is whatever the expected count is proportional to: for the Bernoulli model, the people.
"""

import math
from typing import NamedTuple

from monitor.stats.arrays import Floats
from monitor.stats.jit import kernel_part

HIGH, LOW = 1, -1
_ROUNDING = 1e-9


class Scoring(NamedTuple):
    """The map's totals, and which windows count."""

    cases: float
    measure: float
    rate: float
    bernoulli: bool
    min_cases_high: float
    """Infinite when excesses are not looked for; likewise for deficits."""
    min_cases_low: float
    min_risk: float
    max_risk: float
    risk_against_outside: bool
    """Whether the limits are on the relative risk, rather than on observed over expected."""

    @property
    def signs(self) -> tuple[int, ...]:
        wanted = {HIGH: self.min_cases_high, LOW: self.min_cases_low}
        return tuple(sign for sign, least in wanted.items() if math.isfinite(least))


class Sets(NamedTuple):
    """Data sets whose bins lie end to end, so that one cumulative table holds them all."""

    cases: Floats
    """[1 + column], cumulative: of the whole map."""
    measure: Floats
    number: int
    columns: int
    """Of each set."""
    bins: int
    """Of each set: fewer than its columns on a ring."""
    by_period: bool
    adjusting: bool


@kernel_part
def _term(expected: float, excess: float) -> float:
    observed = expected + excess
    if observed <= _ROUNDING:
        return 0.0
    return observed * math.log1p(excess / expected) if expected > 0 else math.inf


@kernel_part
def log_likelihood_ratio(cases: float, measure: float, scoring: Scoring) -> float:
    """The sum of O ln(O/E) over cases inside and outside and, for the Bernoulli model, non-cases too."""
    expected = measure * scoring.rate
    excess = cases - expected
    ratio = _term(expected, excess) + _term(scoring.cases - expected, -excess)
    if scoring.bernoulli:
        outside = scoring.measure - measure - scoring.cases + expected
        ratio += _term(measure - expected, -excess) + _term(outside, excess)
    return ratio


@kernel_part
def may_exceed(cases: float, measure: float, bar: float, scoring: Scoring) -> bool:
    """Without a logarithm: by Taylor's theorem the ratio is at most (O - E)^2 / 2 times sum 1 / min(O, E)."""
    expected = measure * scoring.rate
    fewer, more = (cases, expected) if cases < expected else (expected, cases)
    curvature = 1 / max(fewer, 0.0) + 1 / max(scoring.cases - more, 0.0)
    if scoring.bernoulli:
        outside = scoring.measure - measure - scoring.cases + fewer
        curvature += 1 / max(measure - more, 0.0) + 1 / max(outside, 0.0)
    return (more - fewer) ** 2 * abs(curvature) >= 2 * (bar - _ROUNDING)


@kernel_part
def score(cases: float, measure: float, bar: float, scoring: Scoring) -> float:
    """The window's log likelihood ratio; 0 if the window does not count, or is sure not to pass `bar`."""
    if not may_exceed(cases, measure, bar, scoring):
        return 0.0
    expected = measure * scoring.rate
    high = cases > expected
    if cases + _ROUNDING < (scoring.min_cases_high if high else scoring.min_cases_low):
        return 0.0
    if not 0 < measure < scoring.measure * (1 - 1e-12):
        return 0.0
    risk = cases / expected
    if scoring.risk_against_outside:
        risk *= (scoring.cases - expected) / abs(scoring.cases - cases)
    if risk < scoring.min_risk - _ROUNDING if high else risk > scoring.max_risk + _ROUNDING:
        return 0.0
    return log_likelihood_ratio(cases, measure, scoring)


@kernel_part
def could_pass(cases: float, measure: float, sign: int, bar: float, scoring: Scoring) -> bool:
    """Whether a window at most this extreme could pass `bar`.

    For an excess that is a window with no more cases and no less measure; for a deficit, the reverse.
    """
    measure = min(measure, scoring.measure)
    if scoring.bernoulli:
        measure = min(max(measure, cases), scoring.measure - scoring.cases + cases)
    return (
        sign * (cases - measure * scoring.rate) > 0
        and may_exceed(cases, measure, bar, scoring)
        and log_likelihood_ratio(cases, measure, scoring) > bar
    )


@kernel_part
def set_scoring(scoring: Scoring, sets: Sets, data_set: int, start: int, end: int) -> Scoring:
    """With the totals that a window of this period is compared with in this data set."""
    lower = data_set * sets.columns + (start if sets.by_period else 0)
    upper = data_set * sets.columns + (end if sets.by_period else sets.bins)
    cases, measure = sets.cases[upper] - sets.cases[lower], sets.measure[upper] - sets.measure[lower]
    return Scoring(
        cases,
        measure,
        cases / measure if measure > 0 else 0.0,
        scoring.bernoulli,
        scoring.min_cases_high,
        scoring.min_cases_low,
        scoring.min_risk,
        scoring.max_risk,
        scoring.risk_against_outside,
    )


@kernel_part
def joint_scores(
    cases: Floats, measure: Floats, start: int, end: int, scoring: Scoring, sets: Sets
) -> tuple[float, float]:
    """A window's score as an excess and as a deficit, from its cases and measure in each of several sets."""
    high = low = high_cases = low_cases = all_cases = 0.0
    for data_set in range(sets.number):
        own, inside = set_scoring(scoring, sets, data_set, start, end), cases[data_set]
        excess = inside - measure[data_set] * own.rate
        all_cases += inside
        if excess > _ROUNDING:
            high, high_cases = (
                high + log_likelihood_ratio(inside, measure[data_set], own),
                high_cases + inside,
            )
        elif excess < -_ROUNDING:
            low, low_cases = low + log_likelihood_ratio(inside, measure[data_set], own), low_cases + inside
    if sets.adjusting:
        high, low = max(high - low, 0.0), max(low - high, 0.0)
        high_cases = low_cases = all_cases
    return (
        high if high_cases + _ROUNDING >= scoring.min_cases_high else 0.0,
        low if low_cases + _ROUNDING >= scoring.min_cases_low else 0.0,
    )


@kernel_part
def joint_score(cases: Floats, measure: Floats, start: int, end: int, scoring: Scoring, sets: Sets) -> float:
    """The limits on risk hold only for a single data set."""
    if sets.number == 1:
        return score(cases[0], measure[0], 0.0, set_scoring(scoring, sets, 0, start, end))
    high, low = joint_scores(cases, measure, start, end, scoring, sets)
    return max(high, low)


@kernel_part
def _term_ceiling(expected: float, excess: float) -> float:
    """At least O ln(O/E) - (O - E), because ln(1 + x) <= x (6 + x) / (6 + 4x)."""
    return abs(excess * excess * (3 * expected + excess) / (expected * (6 * expected + 4 * excess)))


@kernel_part
def ceiling(cases: float, measure: float, sign: int, scoring: Scoring) -> float:
    """No window that is at most this extreme, in the sense of `could_pass`, scores more."""
    measure = min(measure, scoring.measure)
    if scoring.bernoulli:
        measure = min(max(measure, cases), scoring.measure - scoring.cases + cases)
    expected = measure * scoring.rate
    excess = cases - expected
    most = _term_ceiling(expected, excess) + _term_ceiling(scoring.cases - expected, -excess)
    if scoring.bernoulli:
        outside = scoring.measure - measure - scoring.cases + expected
        most += _term_ceiling(measure - expected, -excess) + _term_ceiling(outside, excess)
    return most if sign * excess > _ROUNDING else 0.0
