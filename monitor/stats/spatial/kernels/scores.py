"""The log likelihood ratio of a window, from its cases and its measure.

The measure is whatever the expected count is proportional to: for the Bernoulli model, the people.
"""

import math
from typing import NamedTuple

from monitor.stats.jit import kernel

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


@kernel
def _term(expected: float, excess: float) -> float:
    observed = expected + excess
    if observed <= _ROUNDING:
        return 0.0
    return observed * math.log1p(excess / expected) if expected > 0 else math.inf


@kernel
def log_likelihood_ratio(cases: float, measure: float, scoring: Scoring) -> float:
    """The sum of O ln(O/E) over cases inside and outside and, for the Bernoulli model, non-cases too."""
    expected = measure * scoring.rate
    excess = cases - expected
    ratio = _term(expected, excess) + _term(scoring.cases - expected, -excess)
    if scoring.bernoulli:
        outside = scoring.measure - measure - scoring.cases + expected
        ratio += _term(measure - expected, -excess) + _term(outside, excess)
    return ratio


@kernel
def may_exceed(cases: float, measure: float, bar: float, scoring: Scoring) -> bool:
    """Without a logarithm: by Taylor's theorem the ratio is at most (O - E)^2 / 2 times sum 1 / min(O, E)."""
    expected = measure * scoring.rate
    fewer, more = min(cases, expected), max(cases, expected)
    curvature = 1 / max(fewer, 0.0) + 1 / max(scoring.cases - more, 0.0)
    if scoring.bernoulli:
        outside = scoring.measure - measure - scoring.cases + fewer
        curvature += 1 / max(measure - more, 0.0) + 1 / max(outside, 0.0)
    return (more - fewer) ** 2 * abs(curvature) >= 2 * (bar - _ROUNDING)


@kernel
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


@kernel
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
