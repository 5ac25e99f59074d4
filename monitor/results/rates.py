"""These results hold ratios and standardised rates, area by area."""

from typing import Literal

from monitor.results.common import Model
from monitor.results.fields import Finite, Number, Sentence
from monitor.stats.choices import Smoothing


class AreaRatio(Model):
    """An area's figures are None where nothing is expected."""

    id: str
    name: str
    observed: float
    expected: float
    sir: Finite
    lower: Finite
    upper: Finite
    p_value: Finite
    mid_p: Finite
    q_value: Finite
    smoothed: Finite


class SmoothingPrior(Model):
    method: Smoothing
    prior_mean: Finite
    prior_variance: Finite
    """This is 0 when areas differ no more than chance allows, and None when each has its own prior."""


class SirResult(Model):
    method: Literal["sir"] = "sir"
    observed: float
    expected: float
    smoothing: SmoothingPrior
    areas: list[AreaRatio]
    warnings: list[Sentence]


class AreaRate(Model):
    id: str
    name: str
    cases: float
    population: float
    crude: Finite
    adjusted: Finite
    lower: Finite
    upper: Finite


class StandardisedResult(Model):
    method: Literal["standardise"] = "standardise"
    per: Number
    standard: str
    """This is the standard's name, or "pooled" for all the areas together."""
    areas: list[AreaRate]
    warnings: list[Sentence]
