"""The result of a TreeScan analysis."""

from datetime import date
from typing import Literal

from monitor.results.common import Model
from monitor.results.fields import Omissible

ProbabilityModel = Literal["poisson", "bernoulli", "uniform", "permutation"]
Condition = Literal["none", "total", "node", "node-and-time"]


class TreeCut(Model):
    node: str
    label: Omissible[str] = None
    window: tuple[int, int] | tuple[date, date] | None
    observed: int
    expected: float
    relative_risk: float | None
    """None where it is infinite."""
    excess: float
    statistic: float
    p_value: float | None
    """None where nothing was simulated."""
    recurrence_interval_days: float | None
    """Only a prospective analysis has it."""


class TreescanResult(Model):
    method: Literal["treescan"] = "treescan"
    model: ProbabilityModel
    conditional_on: Condition
    prospective: bool
    cases: int
    nodes: int
    replicates: int
    seed: int
    cuts: list[TreeCut]
    files: dict[str, str]
    warnings: list[str]
