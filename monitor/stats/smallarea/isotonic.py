"""Stone's statistics, compiled: a round fits them for every replicate of every subgroup and source."""

import math

import numpy as np

from monitor.stats.arrays import Floats
from monitor.stats.jit import kernel


@kernel
def stone_statistics(expected: Floats, counts: Floats) -> Floats:
    """For each row of counts, nearest first: the top cumulative ratio and the isotonic statistic.

    Risk may not rise with distance, so a band with a higher ratio than the one before is pooled with it.
    """
    statistics = np.zeros((len(counts), 2))
    found, expectation = np.empty(len(expected)), np.empty(len(expected))
    for row in range(len(counts)):
        last = -1
        for band in range(len(expected)):
            last += 1
            found[last], expectation[last] = counts[row, band], expected[band]
            while last and found[last] * expectation[last - 1] >= found[last - 1] * expectation[last]:
                found[last - 1] += found[last]
                expectation[last - 1] += expectation[last]
                last -= 1
        if found[0] > 0:
            scale = found[: last + 1].sum() / expectation[: last + 1].sum()
            statistics[row, 0] = found[0] / (scale * expectation[0])
            for pool in range(last + 1):
                if found[pool] > 0:
                    statistics[row, 1] += found[pool] * math.log(found[pool] / (scale * expectation[pool]))
    return statistics
