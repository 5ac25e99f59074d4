"""The signals of drugs and of pairs share this code. Both ask whether two things meet in too many cases."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from monitor.registry.cohort import Cohort
from monitor.registry.subgroups import Classifier
from monitor.results.signals import OddsRatio, Share, Signal
from monitor.stats.arrays import Bools, Ints
from monitor.stats.episodes import same_episode
from monitor.stats.stratified import ExactTest, TwoByTwo
from monitor.stats.tree.window_counts import WindowCounts
from monitor.surveillance.snapshot import Round

FEWEST_CASES = 3
_STRENGTH_DIGITS = 9
"""Strengths are rounded so that equal tables tie."""


def pregnancies_among(cohort: Cohort, wanted: Bools, years: range) -> Ints:
    return cohort.pregnancies(cohort.possibly_born_in(np.flatnonzero(wanted), years))


def measures(tables: Sequence[TwoByTwo], test: ExactTest, inside: str, outside: str) -> dict[str, Any]:
    """Give the fields of a signal that its tables decide. `inside` labels its group, `outside` the rest."""
    observed, expected = sum(table.hits for table in tables), sum(table.expected for table in tables)
    marked, odds = sum(table.marked for table in tables), test.odds()
    return {
        "observed": observed,
        "expected": expected,
        "usual": sum(WindowCounts(table.hits, table.expected, table.marked).usual for table in tables),
        "strength": round(-test.log_p, _STRENGTH_DIGITS),
        "odds_ratio": OddsRatio(estimate=_finite(odds.estimate), lower=odds.lower, upper=_finite(odds.upper)),
        "shares": [
            Share(label=inside, observed=observed, expected=expected),
            Share(label=outside, observed=marked - observed, expected=marked - expected, inside=False),
        ],
    }


def merge_overlapping(families: Iterable[list[Signal]], classifier: Classifier) -> list[Signal]:
    """List signals strongest first. Each takes in the weaker ones of its family with much the same cases."""

    def rank(signal: Signal) -> tuple[float, int, int, str]:
        depth = sum(len(classifier.lineage(key)) for key in signal.subgroups)
        return -signal.strength, -depth, -len(signal.drug or ""), signal.name

    merged = []
    for family in families:
        left = sorted(family, key=rank)
        while left:
            strongest, *weaker = left
            same = [signal.name for signal in weaker if same_episode(strongest.cases, signal.cases)]
            merged.append(strongest.model_copy(update={"also_as": same}))
            left = [signal for signal in weaker if not same_episode(strongest.cases, signal.cases)]
    return sorted(merged, key=rank)


def asked_for(signals: Iterable[Signal], round_: Round) -> list[Signal]:
    return [signal for signal in signals if round_.covers(signal.subgroups)]


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None
