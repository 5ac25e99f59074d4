from datetime import date, timedelta

import numpy as np
import pytest
from scipy.stats import binom

from monitor.registry.date_heaping import Heap, _log_tail_bound, find_heaps
from monitor.registry.partial_date import PartialDate
from monitor.registry.quality import has_implausible_weight
from monitor.registry.records import Case

START = date(2020, 1, 1)


def births(count, seed=0, days=1827):
    """With half as many at weekends, and a sevenfold rise in the middle of a year."""
    day = np.arange(days)
    weights = np.where((day + START.weekday()) % 7 < 5, 2, 1) * np.where(day > 900, 7, 1)
    chosen = np.random.default_rng(seed).choice(days, count, p=weights / weights.sum())
    return [START + timedelta(offset) for offset in chosen.tolist()]


@pytest.mark.parametrize(
    ("count", "days", "tries"), [(30, 1827, 300), (600, 1827, 40), (100_000, 1827, 1), (9000, 45, 3)]
)
def test_true_dates_make_no_heap(count, days, tries):
    assert [seed for seed in range(tries) if find_heaps(births(count, seed, days))] == []


@pytest.mark.parametrize(
    ("background", "added", "heaps"),
    [
        (20, [date(2023, 1, 1)] * 6, [Heap(None, 1, 1)]),
        (2000, [date(year, 1, 1) for year in range(2020, 2025)] * 6, [Heap(None, 1, 1)]),
        (500, [date(year, 6, 30) for year in range(2020, 2025)] * 5, [Heap(None, 6, 30)]),
        (1000, [day.replace(day=15) for day in births(60, 1)], [Heap(None, None, 15)]),
        (0, [day.replace(day=1) for day in births(300, 1)], [Heap(None, None, 1)]),
        (2000, [date(2021, 5, 9)] * 12, [Heap(2021, 5, 9)]),
        (
            1000,
            [day.replace(day=15) for day in births(300, 1)] + [date(2021, 1, 1), date(2024, 1, 1)] * 15,
            [Heap(None, None, 15), Heap(None, 1, 1)],
        ),
    ],
)
def test_a_heap_is_found_and_named_by_its_pattern(background, added, heaps):
    assert find_heaps(births(background) + added) == heaps


@pytest.mark.parametrize(("hits", "trials"), [(6, 6), (5, 40), (90, 1000), (1, 100)])
def test_the_bound_is_above_the_exact_tail_and_near_it(hits, trials):
    exact = binom.logsf(hits - 1, trials, 0.04)
    assert exact - 1e-9 <= _log_tail_bound(hits, trials, 0.04) < exact + 3


@pytest.mark.parametrize(
    ("grams", "weeks", "outcome", "implausible"),
    [
        (None, 40, 1, False),
        (3, None, None, True),
        (3, 39, 1, True),
        (0, 12, 4, True),
        (340, 40, 1, True),
        (120, None, 1, True),
        (3400, 24, 1, True),
        (3400, 12, 4, True),
        (8500, 41, 1, True),
        (1400, 39, 1, False),
        (6000, 40, 1, False),
        (350, 25, 1, False),
        (3200, 30, 2, False),
        (4, 10, 3, False),
        (120, None, 4, False),
    ],
)
def test_weights(grams, weeks, outcome, implausible):
    case = Case("1", PartialDate(2020, 1, 1), (), outcome, weeks, weight=grams)
    assert has_implausible_weight(case) is implausible
