"""This module reads what a table's title says of all its figures."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from monitor.formats.births_tables import words
from monitor.formats.births_tables.labels import plain
from monitor.formats.tabular.month_names import months_named

_SHORTEST_MONTH = 4
"""Shorter names of months are also common words, such as "des" and "out"."""


@dataclass(frozen=True)
class Title:
    outcome: str | None = None
    """This is "live" or "still" if the title names only that."""
    says_births: bool = False
    is_no_count: bool = False
    is_of_fathers: bool = False
    narrows: frozenset[str] = frozenset()
    """The title names only some months, sexes or ages, as "Live births, boys" does."""


def read_title(lines: Sequence[str]) -> Title:
    text = plain(" . ".join(lines))
    of_stillbirths = [words.STILL.sub("", line) for line in map(plain, lines) if words.STILL.search(line)]
    is_live = bool(words.LIVE.search(text))
    says_births = bool(of_stillbirths or is_live or words.BIRTHS.search(text))
    outcome = "live" if is_live and not of_stillbirths else None
    if not is_live and not all(map(words.BESIDE_STILLBIRTHS.search, of_stillbirths)):
        outcome = "still"
    of_births = [line for line in map(plain, lines) if words.BIRTHS.search(line) or words.LIVE.search(line)]
    return Title(
        outcome,
        says_births,
        is_no_count=bool(words.NO_COUNT.search(text) or (words.NOT_BIRTHS.search(text) and not says_births)),
        is_of_fathers=bool(words.FATHER.search(text)),
        narrows=_narrowed(" ".join(of_births)),
    )


def _narrowed(text: str) -> frozenset[str]:
    months = set(months_named([word for word in text.split() if len(word) >= _SHORTEST_MONTH]).values())
    has_age = any(each.search(text) for each in (words.BELOW, words.AND_OVER, words.AGED))
    found = {
        "months": bool(months) and months != {1, 12},
        "sex": bool(words.MALE.search(text)) != bool(words.FEMALE.search(text)),
        "age": has_age and bool(re.search(r"\b[1-5]\d\b", text)),
    }
    return frozenset(kind for kind, is_narrowed in found.items() if is_narrowed)
