"""These kernels find each centre's candidate clusters: its best windows in the real data."""

import math
from typing import NamedTuple

import numpy as np

from monitor.stats.arrays import Floats, Ints
from monitor.stats.jit import kernel_part
from monitor.stats.montecarlo import TIE
from monitor.stats.spatial.kernels.chains import Chains, Members
from monitor.stats.spatial.kernels.compiled import lean_kernel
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


class _Bests(NamedTuple):
    """[centre, period]: the best window so far."""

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
    shape = len(chains.penalties) // variants, len(periods)
    bests = _Bests(np.zeros(shape), np.empty(shape, dtype=np.int64), np.empty(shape, dtype=np.int64))
    floor = math.inf if other_periods is None else _LEAST_IN_OTHER_PERIOD
    totals = np.zeros((2, cases.shape[1]))
    if sets is None:
        _grow(bests, chains, periods, cases, measure, floor, scoring, totals)
    else:
        within = np.empty((2, sets.number))
        _grow_jointly(bests, chains, periods, cases, measure, floor, scoring, totals, sets, within)
    top = bests.statistics.max(axis=1, keepdims=True)
    centres, found = np.nonzero((bests.statistics > TIE) & (bests.statistics >= np.minimum(floor, top - TIE)))
    left = np.empty(len(found), dtype=OFFER)
    left["statistic"], left["chain"], left["size"] = (table[centres, found] for table in bests)
    left["period"], left["first"] = found, chains.members[chains.offsets[left["chain"]]]
    candidates = [_strongest(left, variants)]
    while other_periods is not None and len(left):
        # What is left has a whole bin between it and the period of every candidate of its centre.
        taken = np.searchsorted(candidates[-1]["chain"] // variants, left["chain"] // variants)
        (starts, ends), (start, end) = (
            other_periods[each["period"]].T for each in (left, candidates[-1][taken])
        )
        left = left[((starts > end) | (start > ends)) & (left["statistic"] > floor)]
        candidates.append(_strongest(left, variants))
    return np.concatenate(candidates)


def _strongest(windows: np.ndarray, variants: int) -> np.ndarray:
    """Of each centre. Ties go to the rounder, then the smaller, then the period first listed."""
    centres = windows["chain"] // variants
    top = np.zeros(centres.max(initial=0) + 1)
    np.maximum.at(top, centres, windows["statistic"])
    tied = windows[windows["statistic"] >= top[centres] - TIE]
    tied = tied[np.lexsort((tied["period"], tied["size"], tied["chain"]))]
    return np.asarray(tied[np.diff(tied["chain"] // variants, prepend=-1) > 0])


@lean_kernel
def _grow(
    bests: _Bests,
    chains: Chains,
    periods: Ints,
    cases: Floats,
    measure: Floats,
    floor: float,
    scoring: Scoring,
    totals: Floats,
) -> None:
    """Record each period's best window, if it passes `floor` or comes up to the centre's best."""
    members, variants = chains.members, len(chains.penalties) // len(bests.statistics)
    # An area that brings no case cannot strengthen an excess.
    needs_cases, top = scoring.min_cases_low == math.inf, 0.0
    for chain in range(len(chains.penalties)):
        centre, penalty, offset = chain // variants, chains.penalties[chain], chains.offsets[chain]
        top, added, unpenalised = top if chain % variants else 0.0, offset, 1 / penalty
        for place in range(offset, chains.offsets[chain + 1]):
            area = members[np.uint64(place)]
            if needs_cases and cases[area, -1] == 0:
                continue
            _catch_up(totals, members, cases, measure, offset, added, place)
            added = place + 1
            for period in range(len(periods)):
                start, end = np.uint64(periods[period, 0]), np.uint64(periods[period, 1])
                if needs_cases and cases[area, end] == cases[area, start]:
                    continue
                so_far, least = bests.statistics[centre, period], floor if floor < top else top - TIE
                bar = (so_far if so_far > least else least) * unpenalised
                inside, at_risk = totals[0, end] - totals[0, start], totals[1, end] - totals[1, start]
                if not may_exceed(inside, at_risk, bar, scoring):
                    continue
                statistic = penalty * score(inside, at_risk, bar, scoring)
                if statistic > so_far + TIE:
                    bests.statistics[centre, period], bests.chains[centre, period] = statistic, chain
                    bests.sizes[centre, period] = added - offset
                    top = statistic if statistic > top else top


@kernel_part
def _catch_up(
    totals: Floats, members: Members, cases: Floats, measure: Floats, offset: int, added: int, place: int
) -> None:
    """Extend the window's cumulative cases and measure, which stop short of `added`, to take in `place`.

    The members in between have no cases.
    """
    for edge in range(1, totals.shape[1]):
        inside, at_risk = (totals[0, edge], totals[1, edge]) if added > offset else (0.0, 0.0)
        for each in range(added, place + 1):
            at_risk += measure[members[np.uint64(each)], edge]
        totals[0, edge], totals[1, edge] = inside + cases[members[place], edge], at_risk


@lean_kernel
def _grow_jointly(
    bests: _Bests,
    chains: Chains,
    periods: Ints,
    cases: Floats,
    measure: Floats,
    floor: float,
    scoring: Scoring,
    totals: Floats,
    sets: Sets,
    within: Floats,
) -> None:
    """As `_grow`, for several data sets or a comparison within the period."""
    members, variants = chains.members, len(chains.penalties) // len(bests.statistics)
    needs_cases, top = scoring.min_cases_low == math.inf, 0.0
    inside, at_risk = within[0], within[1]
    for chain in range(len(chains.penalties)):
        centre, penalty, offset = chain // variants, chains.penalties[chain], chains.offsets[chain]
        top, added = top if chain % variants else 0.0, offset
        for place in range(offset, chains.offsets[chain + 1]):
            area = members[place]
            if needs_cases and cases[area, -1] == 0:
                continue
            _catch_up(totals, members, cases, measure, offset, added, place)
            added = place + 1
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
                    inside[data_set] = totals[0, upper] - totals[0, lower]
                    at_risk[data_set] = totals[1, upper] - totals[1, lower]
                    own = set_scoring(scoring, sets, data_set, start, end)
                    high += ceiling(inside[data_set], at_risk[data_set], HIGH, own)
                    low += 0.0 if needs_cases else ceiling(inside[data_set], at_risk[data_set], LOW, own)
                so_far = bests.statistics[centre, period]
                if penalty * max(high, low) < max(so_far, min(floor, top - TIE)):
                    continue
                statistic = penalty * joint_score(inside, at_risk, start, end, scoring, sets)
                if statistic > so_far + TIE:
                    bests.statistics[centre, period], bests.chains[centre, period] = statistic, chain
                    bests.sizes[centre, period] = added - offset
                    top = max(top, statistic)
