"""The search under each null and comparison, with any limits on its windows, against brute force."""

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from scipy.special import rel_entr

from monitor.stats.montecarlo import generator
from monitor.stats.tree.search import TreeSearch
from monitor.stats.tree.windows import TimeWindows


def plain_maximum(search, times, windows):
    scores = [0]
    for cases in search.nodes:
        total = len(times) if search.against_all else len(cases)
        for first, last in windows:
            inside = (first <= times) & (times <= last)
            mass, whole = (last - first + 1, search.bins) if search.uniform else (inside.sum(), len(times))
            observed, expected = inside[cases].sum(), len(cases) * mass / whole
            if observed >= search.fewest and observed > expected:
                scores.append(rel_entr(observed, expected) + rel_entr(total - observed, total - expected))
    return max(scores)


@settings(max_examples=80, deadline=None, derandomize=True)
@given(st.integers(0, 10**6), st.integers(2, 30), st.integers(1, 150), st.booleans(), st.floats(0, 0.6))
def test_pruning_is_exact(seed, bins, cases, uniform, risk_share):
    rng = np.random.default_rng(seed)
    nodes = [np.flatnonzero(rng.random(cases) < share) for share in (0.05, 0.3, 1)]
    search = TreeSearch(
        nodes, rng.integers(bins, size=cases), bins, 2, uniform=uniform, against_all=not uniform
    )
    starts = (int(rng.integers(bins // 2)), int(rng.integers(bins // 2, bins)))
    ends = (int(rng.integers(bins // 2)), int(rng.integers(bins // 2, bins)))
    shortest = np.maximum(1, np.ceil(risk_share * np.arange(ends[1] + 1))).astype(np.int64)
    longest = int(rng.integers(1, bins + 1))
    listed = [
        (first, last)
        for first in range(starts[0], starts[1] + 1)
        for last in range(ends[0], ends[1] + 1)
        if shortest[last] <= last - first + 1 <= longest
    ]
    windows = TimeWindows.lasting(shortest, longest, starts=starts, ends=ends)
    plain = [plain_maximum(search, times, listed) for times in search.deal(generator(seed), 9).T]
    assert search.maxima(windows, generator(seed), 9) == pytest.approx(plain)
