"""Refusing a number that an option cannot take."""

from monitor.errors import InputError


def require_positive(value: float, named: str) -> float:
    if not 1e-15 <= value <= 1e15:
        raise InputError(f"{named} is {value:g}. Give an ordinary number above 0.")
    return value


def require_probability(value: float, named: str) -> float:
    if not 0 < value < 1:
        raise InputError(f"{named} is {value:g}. Give a number between 0 and 1, such as 0.05.")
    return value
