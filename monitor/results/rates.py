"""Ratios and standardised rates, area by area."""

from typing import Literal

from monitor.results.common import Model
from monitor.results.fields import Finite, Number
from monitor.stats.choices import Smoothing


class AreaRatio(Model):
    """Its figures are None where nothing is expected."""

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
    """0 when areas differ no more than chance allows. None when each has its own prior."""


class SirResult(Model):
    method: Literal["sir"] = "sir"
    observed: float
    expected: float
    smoothing: SmoothingPrior
    areas: list[AreaRatio]
    warnings: list[str]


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
    """Its name, or "pooled" for all the areas together."""
    areas: list[AreaRate]
    warnings: list[str]
