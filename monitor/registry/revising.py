"""These rules say how new figures revise a year's stored births."""

import math
from collections.abc import Sequence
from dataclasses import replace

from monitor.registry.records import Births

# Final figures differ from provisional ones by a few percent. In a small area, a few births are more.
_LARGE_SHARE = 0.1
_LARGE_DEVIATIONS = 3
_LARGE_BIRTHS = 5


def is_large_change(old: int, new: int) -> bool:
    return abs(new - old) > max(_LARGE_SHARE * old, _LARGE_DEVIATIONS * math.sqrt(old), _LARGE_BIRTHS)


def only_stillbirths(year: int, still: int) -> Births:
    """Make a year that waits for its live births. It has no total, so no analysis can use it."""
    return Births(year, 0, still=still)


def is_only_stillbirths(births: Births) -> bool:
    return births.total == 0 and births.live is None and births.still is not None


def revised(stored: Births | None, given: Births) -> Births:
    """Live births and stillbirths often come in separate tables, so neither replaces the other."""
    if stored is None:
        return given
    if is_only_stillbirths(given):
        return _with_stillbirths(stored, given.still or 0)
    is_only_live = given.still is None and given.live == given.total
    if stored.still is not None and given.still is None and (is_only_live or is_only_stillbirths(stored)):
        return _with_stillbirths(given, stored.still)
    return given


def _with_stillbirths(births: Births, still: int) -> Births:
    """Add the stillbirths to the live births. A bare total has them already."""
    if births.live is None:
        return replace(births, still=still)
    total = births.live + still
    by_age, by_month = (p and scaled(p, min(sum(p), total)) for p in (births.by_age, births.by_month))
    return Births(births.year, total, births.live, still, by_age, by_month)


def retyped(stored: Births | None, typed: Births) -> Births:
    """Give the typed counts, with the stored months and ages each keeping its share of the total."""
    if stored is None or not stored.total or not typed.total:
        return typed
    by_age, by_month = (
        parts and scaled(parts, round(sum(parts) * typed.total / stored.total))
        for parts in (stored.by_age, stored.by_month)
    )
    return replace(typed, by_age=by_age, by_month=by_month)


def scaled(parts: Sequence[int], total: int) -> tuple[int, ...]:
    """Divide a total into whole numbers, in proportion to the parts."""
    whole = sum(parts) or 1
    shares = [part * total // whole for part in parts]
    by_remainder = sorted(range(len(parts)), key=lambda place: -(parts[place] * total % whole))
    for place in by_remainder[: total - sum(shares)]:
        shares[place] += 1
    return tuple(shares)
