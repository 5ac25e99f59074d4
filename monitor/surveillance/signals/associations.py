"""What the signals of drugs and of pairs share: both ask whether two things meet in too many cases."""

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

FEWEST_CASES = 3
_STRENGTH_DIGITS = 9
"""So that equal tables tie."""


def pregnancies_among(cohort: Cohort, wanted: Bools, years: range) -> Ints:
    return cohort.pregnancies(cohort.possibly_born_in(np.flatnonzero(wanted), years))


def measures(tables: Sequence[TwoByTwo], test: ExactTest, inside: str, outside: str) -> dict[str, Any]:
    """The fields of a signal that its tables decide. `inside` labels their group, and `outside` the rest."""
    observed, expected = sum(table.hits for table in tables), sum(table.expected for table in tables)
    marked, odds = sum(table.marked for table in tables), test.odds()
    return {
        "observed": observed,
        "expected": expected,
        "strength": round(-test.log_p, _STRENGTH_DIGITS),
        "odds_ratio": OddsRatio(estimate=_finite(odds.estimate), lower=odds.lower, upper=_finite(odds.upper)),
        "shares": [
            Share(label=inside, observed=observed, expected=expected),
            Share(label=outside, observed=marked - observed, expected=marked - expected, inside=False),
        ],
    }


def merge_overlapping(families: Iterable[list[Signal]], classifier: Classifier) -> list[Signal]:
    """Strongest first. Within a family, a signal takes in the weaker ones that have much the same cases."""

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


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None
