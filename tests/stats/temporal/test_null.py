import numpy as np

from monitor.stats.temporal.lookup import EXCESS
from monitor.stats.temporal.null import EarlyStop, simulate_null


def test_stopping_early_changes_no_verdict_and_spares_most_replicates():
    options = {"seed": 1, "edges": np.arange(1553) / 1552}
    full = simulate_null(40, EXCESS, 4999, **options)
    drawn = {}
    for p in (0.01, 0.045, 0.055, 0.1, 0.5):
        observed = float(np.quantile(full.maxima, 1 - p))
        stopped = simulate_null(40, EXCESS, 4999, early_stop=EarlyStop(observed, 0.05), **options)
        assert (stopped.p_value(observed) <= 0.05) is (p <= 0.05)
        drawn[p] = len(stopped.maxima)
    assert (drawn[0.01], drawn[0.045], drawn[0.5]) == (4999, 4999, 128)
