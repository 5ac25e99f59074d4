"""These are the compiled parts of the test across a network.

The cases are in order of stratum, and the strata in order of age. So each window is the one before it with
some more strata, and one running count for each node serves them all.
"""

import math

import numpy as np
from numpy.typing import NDArray

from monitor.stats.arrays import Floats, Ints
from monitor.stats.jit import kernel

Counts = NDArray[np.int32]


@kernel
def maxima(
    rng: np.random.Generator,
    replicates: int,
    stratum_starts: Ints,
    this_years: Ints,
    window_ends: Ints,
    node_starts: Counts,
    nodes: Counts,
    totals: Floats,
    expected: Floats,
    fewest: Counts,
) -> Floats:
    """Deal each stratum's `this_years` cases again, and give each replicate's highest score.

    A window holds the strata before its end. A case is in `nodes[node_starts[case]:node_starts[case + 1]]`.
    The last three arrays are [window, node], and `fewest` is the smallest count that is scored.
    """
    highest = np.zeros(replicates)
    deck = np.arange(stratum_starts[-1]).astype(np.uint32)
    counts = np.zeros(totals.shape[1], np.int32)
    for replicate in range(replicates):
        counts[:] = 0
        stratum = 0
        for window in range(len(window_ends)):
            while stratum < window_ends[window]:
                first, end = stratum_starts[stratum], stratum_starts[stratum + 1]
                # Only the cases that are drawn need shuffling, and they are about a fifth.
                for place in range(first, first + this_years[stratum]):
                    other = np.uint64(place + int(rng.random() * (end - place)))
                    case = deck[other]
                    deck[other], deck[place] = deck[place], case
                    for member in range(node_starts[case], node_starts[case + 1]):
                        counts[np.uint32(nodes[np.uint32(member)])] += 1
                stratum += 1
            best = _best_score(counts, totals[window], expected[window], fewest[window], highest[replicate])
            highest[replicate] = best
    return highest


@kernel
def _best_score(counts: Counts, totals: Floats, expected: Floats, fewest: Counts, best: float) -> float:
    for node in range(len(counts)):
        observed, total, mean = counts[node], totals[node], expected[node]
        # Pearson's chi-squared is never below the score, and needs no logarithm.
        if observed >= fewest[node] and (observed - mean) ** 2 * total > best * mean * (total - mean):
            score = observed * math.log(observed / mean)
            if observed < total:
                score += (total - observed) * math.log((total - observed) / (total - mean))
            best = max(best, score)
    return best
