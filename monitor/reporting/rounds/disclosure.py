"""Counts that may be published.

Small ones are suppressed and the rest rounded, so that subtracting one from another gives no exact count.
"""

from collections.abc import Iterable

_STEP = 5
_SLACK = _STEP // 2


def published(count: int, smallest: int) -> int | None:
    """None if it is under `smallest`. Zero is suppressed too, or the other blanks would mean 'some'."""
    return None if count < smallest else _STEP * round(count / _STEP)


def gives_away(total: int | None, parts: Iterable[int | None], smallest: int) -> bool:
    """Whether a published total is so large that its suppressed parts could only be at their largest."""
    shown = list(parts)
    if total is None or None not in shown:
        return False
    most = sum(smallest - 1 if part is None else part + _SLACK for part in shown)
    return max(total - _SLACK, smallest) == most
