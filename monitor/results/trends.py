"""Trends in yearly prevalence: of one series, and of several pooled.

The fields of a later base class come first in the JSON, which is what the private classes are for.
"""

from typing import Literal

from monitor.results.common import Model
from monitor.results.fields import Finite, Number, Sentence

Verdict = Literal["increasing", "decreasing", "non-linear", "no-change", "too-few-cases"]


class YearlyChange(Model):
    """A yearly change has its 95% interval. All are None with no cases, or with births in only one year."""

    annual_percent_change: Finite = None
    lower: Finite = None
    upper: Finite = None
    p_value: Finite = None
    penalised: bool | None = None


class ChiSquareTest(Model):
    statistic: Finite
    df: int
    p_value: Finite


class YearRate(Model):
    year: int
    cases: Number
    population: float
    rate: Finite
    lower: Finite
    upper: Finite
    fitted: Finite = None


class _Judged(Model):
    cases: float
    verdict: Verdict


class SeriesTrend(YearlyChange, _Judged):
    adjusted: YearlyChange | None
    """Within strata, such as mother's age."""
    paired: bool
    monotonic: bool
    heterogeneity: ChiSquareTest
    linear: ChiSquareTest
    remainder: ChiSquareTest
    years: list[YearRate]


class LogSlope(Model):
    estimate: float
    standard_error: float


class ShorterTrend(YearlyChange):
    """This trend leaves out the round's last year. It is adjusted for mother's age, where it can be."""

    verdict: Verdict
    log_slope: LogSlope | None


class SubgroupTrend(SeriesTrend):
    """This is a subgroup's trend in one registry of an annual round."""

    log_slope: LogSlope | None
    """What is pooled: adjusted for mother's age, where it can be."""
    without_last_year: ShorterTrend | None = None


class PooledYear(Model):
    year: int
    cases: Number
    rate: float


class _OfRegistry(Model):
    registry: str


class RegistryChange(YearlyChange, _OfRegistry):
    pass


class _SubgroupTotals(Model):
    subgroup: str
    name: str
    cases: Number
    per_10000: float
    years: list[PooledYear]


class PooledTrend(YearlyChange, _SubgroupTotals):
    """This has one subgroup's yearly change in each registry, and their random-effects mean."""

    i_squared: float | None
    registries: list[RegistryChange]
    without_last_year: YearlyChange | None = None

    @property
    def is_rising(self) -> bool:
        return (self.annual_percent_change or 0) > 0

    def rests_on_last_year(self, level: float) -> bool:
        """Say whether the earlier years alone show no clear change in the same direction."""
        earlier = self.without_last_year
        if earlier is None:
            return False
        is_reversed = (earlier.annual_percent_change or 0) * (self.annual_percent_change or 0) < 0
        return earlier.p_value is None or earlier.p_value >= level or is_reversed


class _OfGroup(Model):
    name: str


class GroupTrend(SeriesTrend, _OfGroup):
    pass


class PooledGroups(YearlyChange):
    groups: int
    heterogeneity: ChiSquareTest
    between_variance: float
    i_squared: float


class _Scale(Model):
    method: Literal["trend"] = "trend"
    unit: Sentence
    per: Number


class TrendResult(SeriesTrend, _Scale):
    """These are the trends of a plain file: all its rows together, and any groups."""

    groups: list[GroupTrend]
    pooled: PooledGroups | None
    warnings: list[Sentence]
