"""What a scan looks for, how it is tested, and which clusters are reported."""

import math
from dataclasses import dataclass

from monitor import defaults
from monitor.errors import InputError, option
from monitor.stats.choices import Overlap, PValueMethod, Rates, require_choice
from monitor.stats.montecarlo import check_replicates
from monitor.stats.spatial.kernels.scores import Scoring
from monitor.stats.spatial.models import CountModel


@dataclass(frozen=True)
class Target:
    """Which windows may be clusters, in the real data and the replicates alike."""

    rates: Rates = "high"
    min_cases_high: float = 2
    min_cases_low: float = 0
    min_risk: float = 1.0
    """The least relative risk of an excess; for the permutation model, observed over expected."""
    max_risk: float = 1.0
    """The greatest relative risk of a deficit."""

    def __post_init__(self) -> None:
        require_choice(option("rates"), self.rates, Rates)
        if not (self.min_cases_high >= 0 and self.min_cases_low >= 0):
            raise InputError(f"{option('min_cases')} is negative. Give 0 or more.")

    def scoring(self, model: CountModel, cases: float) -> Scoring:
        measure = float(model.measure.sum())
        return Scoring(
            cases=float(cases),
            measure=measure,
            rate=cases / measure,
            bernoulli=model.name == "bernoulli",
            min_cases_high=math.inf if self.rates == "low" else float(self.min_cases_high),
            min_cases_low=math.inf if self.rates == "high" else float(self.min_cases_low),
            min_risk=float(self.min_risk),
            max_risk=float(self.max_risk),
            risk_against_outside=model.name != "permutation",
        )


@dataclass(frozen=True)
class Inference:
    replicates: int = defaults.REPLICATES
    seed: int = defaults.SEED
    method: PValueMethod = "standard"
    """`early` stops once the data are plainly unremarkable. `gumbel` fits a tail to the replicates.
    `auto`, SaTScan's default, stops early and uses that tail where fewer than 9 replicates match.
    """
    stop_after: int = 50
    """For `early`: how many replicates must match the strongest cluster."""

    def __post_init__(self) -> None:
        check_replicates(self.replicates)
        require_choice(option("p_value"), self.method, PValueMethod)
        if self.stop_after < 1:
            raise InputError(f"The early stopping threshold is {self.stop_after}. Give 1 or more.")


@dataclass(frozen=True)
class Gini:
    """List clusters under each of several limits on size, and report the list with the best Gini index."""

    shares: tuple[float, ...]
    cut_off: float = 0.05
    """Only clusters with a p-value under it count towards the index."""
    with_usual: bool = True
    """Whether the usual list is reported too."""
    every_share: bool = False


@dataclass(frozen=True)
class Selection:
    overlap: Overlap = "none"
    """By default reported clusters share no area. The flexible scan knows no other rule."""
    max_clusters: int = 500
    iterative: bool = False
    """Report the strongest cluster, take it off the map and scan again."""
    iterate_up_to: float = 0.05
    """The iterative scan ends with the first cluster whose p-value is above this."""
    iterate_down_to: float = 0.0
    """It also ends with the first whose recurrence, in analyses, is under this."""
    gini: Gini | None = None
    """For purely spatial scans of nested windows."""

    def __post_init__(self) -> None:
        require_choice(option("overlap"), self.overlap, Overlap)
        if self.max_clusters < 1:
            raise InputError(f"{option('max_clusters')} is {self.max_clusters}. Give 1 or more.")
