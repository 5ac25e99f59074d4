"""Counts that may be published.

Small ones are suppressed and the rest rounded, so that subtracting one from another gives no exact count.
"""

from collections.abc import Sequence

STEP = 5
_SLACK = STEP // 2


def published(count: int, smallest: int, parts: Sequence[int | None] = ()) -> int | None:
    """None if it is under `smallest`. Zero is suppressed too, or the other blanks would mean "some".

    `parts` are the published counts that it is the total of. If the nearest multiple would leave their
    suppressed ones only their largest value, it is rounded down: withholding it would tell just as much.
    """
    if count < smallest:
        return None
    nearest = STEP * round(count / STEP)
    most = sum(smallest - 1 if part is None else part + _SLACK for part in parts)
    return nearest - STEP if None in parts and nearest - _SLACK == most and nearest > STEP else nearest
