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


def test_a_null_for_strong_statistics_only_gives_them_the_same_p():
    full = simulate_null(40, EXCESS, 999, seed=1)
    weakest = float(np.sort(full.maxima)[900])
    quick = simulate_null(40, EXCESS, 999, seed=1, weakest=weakest)
    assert (quick.p_value(weakest), quick.p_value(weakest + 1)) == (0.1, full.p_value(weakest + 1))
