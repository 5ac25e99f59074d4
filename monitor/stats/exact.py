"""Fisher's exact test."""

import math


def share_p_value(hits: int, size: int, other_hits: int, other_size: int) -> float:
    """The chance of at least `hits` in the first group, if both groups have the same share."""
    all_hits, total = hits + other_hits, size + other_size
    return min(
        1.0,
        sum(
            math.exp(ln_choose(size, k) + ln_choose(other_size, all_hits - k) - ln_choose(total, all_hits))
            for k in range(hits, min(size, all_hits) + 1)
        ),
    )


def ln_choose(n: int, k: int) -> float:
    return math.lgamma(n + 1) - math.lgamma(k + 1) - math.lgamma(n - k + 1)
