"""Person-time from censuses: the population runs straight between them, and is flat before and after."""

import numpy as np

from monitor.stats.arrays import Bools, Floats, Ints


def person_days(populations: Floats, days: Ints, whole_day: Bools, edges: Ints) -> Floats:
    """[row, bin], from populations [row, census] counted at the start of `days`, which rise.

    A census marked `whole_day` holds until the next morning. Bin i runs from edges[i] to edges[i + 1].
    """
    census = np.repeat(np.arange(len(days)), np.where(whole_day, 2, 1))
    is_next_morning = np.diff(census, prepend=-1) == 0
    knots = np.where(is_next_morning, days[census] + 1, days[census])
    cuts = np.union1d(edges, knots[(knots > edges[0]) & (knots < edges[-1])])
    # Between two cuts the population is a straight line, so its mean is its value in the middle.
    middles = (cuts[:-1] + cuts[1:]) / 2
    following = np.searchsorted(knots, middles)
    before, after = np.maximum(following - 1, 0), np.minimum(following, len(knots) - 1)
    share = np.where(
        before < after, (middles - knots[before]) / np.maximum(knots[after] - knots[before], 1), 0
    )
    means = populations[:, census[before]] * (1 - share) + populations[:, census[after]] * share
    return np.add.reduceat(means * np.diff(cuts), np.searchsorted(cuts, edges[:-1]), axis=1)
