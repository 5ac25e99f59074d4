"""Arguments as Python's callers give them."""

from collections.abc import Iterable
from numbers import Number
from typing import TypeVar, cast

Item = TypeVar("Item")


def as_list(given: Iterable[Item] | None) -> list[Item]:
    """One text or number will do for a list of them. Taken letter by letter, "12" would be areas 1 and 2."""
    if given is None:
        return []
    return [cast(Item, given)] if isinstance(given, str | Number) else list(given)
