"""The names of methods, kept apart so that `--help` loads nothing heavy."""

from typing import Literal

Score = Literal["inverse-rank", "inverse-distance", "linear", "exponential", "step"]
Smoothing = Literal["poisson-gamma", "clayton-kaldor", "marshall", "marshall-local"]
