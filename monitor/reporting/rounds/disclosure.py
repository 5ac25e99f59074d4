"""This module applies disclosure control to counts that are published.

Small ones are suppressed and the rest rounded, so that subtracting one from another gives no exact count.
"""

from collections.abc import Sequence

STEP = 5
_SLACK = STEP // 2


def published(count: int, smallest: int, parts: Sequence[int | None] = ()) -> int | None:
    """Round a count, or give None if it is under `smallest`. That includes 0, or a blank would mean "some".

    `parts` are the published counts that it is the total of. If the nearest multiple would leave their
    suppressed ones only their largest value, it is rounded down: withholding it would reveal just as much.
    """
    nearest = STEP * round(count / STEP)
    if count < smallest or not _is_vague(nearest, smallest):
        return None
    most = sum(smallest - 1 if part is None else part + _SLACK for part in parts)
    if None in parts and nearest - _SLACK == most and _is_vague(nearest - STEP, smallest):
        return nearest - STEP
    return nearest


def p_value_band(p_value: float) -> float:
    """Give a bound for a p-value, since the value itself would give away a count."""
    return next((band for band in (0.001, 0.01, 0.05, 0.1, 0.5) if p_value <= band), 1)


def _is_vague(figure: int, smallest: int) -> bool:
    """Say whether a figure stands for several counts. With a threshold of 7, "about 5" could only be 7."""
    return figure > 0 and figure + _SLACK > smallest


def most_behind(count: int | None, smallest: int) -> int:
    """Give the largest true count that could be published as this one."""
    if count is not None:
        return count + _SLACK
    return max(true for true in range(smallest + STEP) if published(true, smallest) is None)
