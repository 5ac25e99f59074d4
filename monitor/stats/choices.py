"""The names of methods and their options are kept apart, so that `--help` loads nothing heavy."""

from typing import Literal, get_args

from monitor.errors import InputError
from monitor.messages import gettext as _

AreaModel = Literal["poisson", "bernoulli"]
Rates = Literal["high", "low", "both"]
PValueMethod = Literal["standard", "early", "gumbel", "auto"]
Overlap = Literal[
    "none", "no-centre-in-other", "no-centre-in-stronger", "no-centre-in-weaker", "no-mutual-centres", "any"
]
Score = Literal["inverse-rank", "inverse-distance", "linear", "exponential", "step"]
Smoothing = Literal["poisson-gamma", "clayton-kaldor", "marshall", "marshall-local"]


def require_choice(named: str, value: str, choices: object) -> None:
    if value not in get_args(choices):
        known = ", ".join(get_args(choices))
        raise InputError(_("{name} is {value}. Give one of {known}.", name=named, value=value, known=known))
