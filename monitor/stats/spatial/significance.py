"""P-values from the replicates' maxima: standard, with early stopping, or from a Gumbel tail."""

import math
from dataclasses import dataclass

import numpy as np

from monitor.stats.arrays import Floats
from monitor.stats.montecarlo import TIE, p_value
from monitor.stats.spatial.settings import Inference

_LEAST_FOR_AUTO = 99
_GUMBEL_UNDER_RANK = 10
_LEAST_GUMBEL_P = 1e-17


def stopping_point(maxima: Floats, strongest: float, inference: Inference) -> int | None:
    """After how many replicates enough have matched the strongest cluster (Besag and Clifford)."""
    if inference.method == "early":
        enough = inference.stop_after
    elif inference.method == "auto" and inference.replicates >= _LEAST_FOR_AUTO:
        enough = (inference.replicates + 1) // 20
    else:
        return None
    matches = np.flatnonzero(maxima >= strongest - TIE)
    return int(matches[enough - 1]) + 1 if len(matches) >= enough else None


@dataclass(frozen=True, eq=False)
class ScanNull:
    maxima: Floats
    inference: Inference
    stopped_early: bool
    gumbel_fits: bool
    """Whether the tail is known to be Gumbel's for this kind of scan."""

    def rank(self, statistic: float) -> int:
        return 1 + int(np.count_nonzero(self.maxima >= statistic - TIE))

    def p_value(self, statistic: float) -> float:
        rank = self.rank(statistic)
        if self.stopped_early:
            return (rank - 1) / len(self.maxima)
        in_tail = self.gumbel_fits and rank < _GUMBEL_UNDER_RANK and len(self.maxima) >= _LEAST_FOR_AUTO
        if self.inference.method == "gumbel" or (self.inference.method == "auto" and in_tail):
            return self.gumbel_p_value(statistic) or p_value(statistic, self.maxima)
        return p_value(statistic, self.maxima)

    def gumbel_p_value(self, statistic: float) -> float | None:
        """Fitted by moments; None if the replicates do not vary."""
        scale = float(self.maxima.std()) * math.sqrt(6) / math.pi
        if scale <= TIE:
            return None
        mode = float(self.maxima.mean()) - np.euler_gamma * scale
        return max(-math.expm1(-math.exp(min((mode - statistic) / scale, 50.0))), _LEAST_GUMBEL_P)
