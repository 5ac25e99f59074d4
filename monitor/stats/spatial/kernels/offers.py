"""The windows that each centre offers as clusters in the real data."""

import math
from typing import NamedTuple

import numpy as np

from monitor.stats.arrays import Floats, Ints
from monitor.stats.montecarlo import TIE
from monitor.stats.spatial.kernels.chains import Chains
from monitor.stats.spatial.kernels.compiled import kernel, lean_kernel
from monitor.stats.spatial.kernels.scores import (
    HIGH,
    LOW,
    Scoring,
    Sets,
    ceiling,
    joint_score,
    may_exceed,
    score,
    set_scoring,
)

_LEAST_IN_OTHER_PERIOD = 1.0

OFFER = np.dtype(
    [(field, np.int64) for field in ("chain", "size", "period", "first")] + [("statistic", float)]
)
"""The window is the first `size` locations of the chain, of which `first` is the central one."""


class _PeriodBests(NamedTuple):
    statistics: Floats
    chains: Ints
    sizes: Ints


def best_windows(
    chains: Chains,
    variants: int,
    periods: Ints,
    cases: Floats,
    measure: Floats,
    scoring: Scoring,
    sets: Sets | None,
    other_periods: Ints | None,
) -> np.ndarray:
    """Each centre's best window and, given the periods in real bins, its best ones at other times.

    `cases` and `measure` are [area, 1 + bin], cumulative. Each centre has `variants` chains in a row.
    """
    count = len(periods)
    bests = _PeriodBests(np.empty(count), np.empty(count, dtype=np.int64), np.empty(count, dtype=np.int64))
    each = 1 if other_periods is None else measure.shape[1]
    offers = np.empty(len(chains.penalties) // variants * each, dtype=OFFER)
    real = periods[:0] if other_periods is None else other_periods
    used = _offer(offers, bests, chains, variants, periods, real, cases, measure, scoring, sets)
    return offers[:used].copy()


@kernel
def _offer(
    offers: np.ndarray,
    bests: _PeriodBests,
    chains: Chains,
    variants: int,
    periods: Ints,
    real_periods: Ints,
    cases: Floats,
    measure: Floats,
    scoring: Scoring,
    sets: Sets | None,
) -> int:
    floor = _LEAST_IN_OTHER_PERIOD if len(real_periods) else math.inf
    used = 0
    for first in range(0, len(chains.penalties), variants):
        bests.statistics.fill(0.0)
        top = 0.0
        for chain in range(first, first + variants):
            if sets is None:  # numba then does not compile the other branch.
                top = _grow(bests, chains, chain, periods, cases, measure, top, floor, scoring)
            else:
                top = _grow_jointly(bests, chains, chain, periods, cases, measure, top, floor, scoring, sets)
        period = _strongest(bests, TIE)
        while period >= 0:
            offer, chain = offers[used], bests.chains[period]
            offer["chain"], offer["size"], offer["period"] = chain, bests.sizes[period], period
            offer["first"], offer["statistic"] = (
                chains.members[chains.offsets[chain]],
                bests.statistics[period],
            )
            used += 1
            # What is left has a whole bin between it and every period already offered.
            for other in range(len(real_periods)):
                start, end = real_periods[other, 0], real_periods[other, 1]
                if start <= real_periods[period, 1] and real_periods[period, 0] <= end:
                    bests.statistics[other] = 0.0
            period = _strongest(bests, floor)
    return used


@kernel
def _grow(
    bests: _PeriodBests,
    chains: Chains,
    chain: int,
    periods: Ints,
    cases: Floats,
    measure: Floats,
    top: float,
    floor: float,
    scoring: Scoring,
) -> float:
    """Record each period's best window, if it passes `floor` or comes up to the centre's best."""
    held_cases, held_measure = np.zeros(cases.shape[1]), np.zeros(cases.shape[1])
    penalty, offset, statistics = chains.penalties[chain], chains.offsets[chain], bests.statistics
    unpenalised = 1 / penalty
    # An area that brings no case cannot strengthen an excess.
    needs_cases = scoring.min_cases_low == math.inf
    for size in range(1, chains.offsets[chain + 1] - offset + 1):
        area = chains.members[offset + size - 1]
        for edge in range(1, len(held_cases)):
            held_cases[edge] += cases[area, edge]
            held_measure[edge] += measure[area, edge]
        if needs_cases and cases[area, -1] == 0:
            continue
        for period in range(len(periods)):
            start, end = periods[period, 0], periods[period, 1]
            if needs_cases and cases[area, end] == cases[area, start]:
                continue
            bar = max(statistics[period], min(floor, top - TIE)) * unpenalised
            inside = held_cases[end] - held_cases[start]
            at_risk = held_measure[end] - held_measure[start]
            if not may_exceed(inside, at_risk, bar, scoring):
                continue
            statistic = penalty * score(inside, at_risk, bar, scoring)
            if statistic > statistics[period] + TIE:
                statistics[period], bests.chains[period], bests.sizes[period] = statistic, chain, size
                top = max(top, statistic)
    return top


@kernel
def _grow_jointly(
    bests: _PeriodBests,
    chains: Chains,
    chain: int,
    periods: Ints,
    cases: Floats,
    measure: Floats,
    top: float,
    floor: float,
    scoring: Scoring,
    sets: Sets,
) -> float:
    """As `_grow`, for several data sets or a comparison within the period."""
    held_cases, held_measure = np.zeros(cases.shape[1]), np.zeros(cases.shape[1])
    inside, at_risk = np.empty(sets.number), np.empty(sets.number)
    penalty, offset, statistics = chains.penalties[chain], chains.offsets[chain], bests.statistics
    needs_cases = scoring.min_cases_low == math.inf
    for size in range(1, chains.offsets[chain + 1] - offset + 1):
        area = chains.members[offset + size - 1]
        for edge in range(1, len(held_cases)):
            held_cases[edge] += cases[area, edge]
            held_measure[edge] += measure[area, edge]
        if needs_cases and cases[area, -1] == 0:
            continue
        for period in range(len(periods)):
            start, end = periods[period, 0], periods[period, 1]
            brought = 0.0
            for shift in range(0, sets.number * sets.columns, sets.columns):
                brought += cases[area, shift + end] - cases[area, shift + start]
            if needs_cases and brought == 0:
                continue
            high = low = TIE
            for data_set in range(sets.number):
                upper, lower = data_set * sets.columns + end, data_set * sets.columns + start
                inside[data_set] = held_cases[upper] - held_cases[lower]
                at_risk[data_set] = held_measure[upper] - held_measure[lower]
                own = set_scoring(scoring, sets, data_set, start, end)
                high += ceiling(inside[data_set], at_risk[data_set], HIGH, own)
                low += 0.0 if needs_cases else ceiling(inside[data_set], at_risk[data_set], LOW, own)
            if penalty * max(high, low) < max(statistics[period], min(floor, top - TIE)):
                continue
            statistic = penalty * joint_score(inside, at_risk, start, end, scoring, sets)
            if statistic > statistics[period] + TIE:
                statistics[period], bests.chains[period], bests.sizes[period] = statistic, chain, size
                top = max(top, statistic)
    return top


@lean_kernel
def _strongest(bests: _PeriodBests, above: float) -> int:
    """The period with the best window, or -1. Ties go to the rounder, then smaller, then first listed."""
    statistics, chains, sizes = bests
    chosen = -1
    for period in range(len(statistics)):
        if statistics[period] <= above:
            continue
        if chosen < 0 or statistics[period] > statistics[chosen] + TIE:
            chosen = period
        elif statistics[period] >= statistics[chosen] - TIE:
            same_chain = chains[period] == chains[chosen]
            if sizes[period] < sizes[chosen] if same_chain else chains[period] < chains[chosen]:
                chosen = period
    return chosen
