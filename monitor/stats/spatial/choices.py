"""The names of the scans' options, kept apart so that `--help` loads nothing heavy."""

from typing import Literal, get_args

from monitor.errors import InputError

AreaModel = Literal["poisson", "bernoulli"]
Rates = Literal["high", "low", "both"]
PValueMethod = Literal["standard", "early", "gumbel", "auto"]
Overlap = Literal[
    "none", "no-centre-in-other", "no-centre-in-stronger", "no-centre-in-weaker", "no-mutual-centres", "any"
]


def require_choice(flag: str, value: str, choices: object) -> None:
    if value not in get_args(choices):
        raise InputError(f"{flag} is {value}. Give one of {', '.join(get_args(choices))}.")
