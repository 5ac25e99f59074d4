"""This module applies the population rule, and spreads conceptions over a period of unsteady births."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from itertools import combinations, pairwise

import numpy as np

from monitor.messages import joined
from monitor.registry.period import DAYS_TO_BIRTH, Basis, Period
from monitor.registry.records import Births
from monitor.sentences import annual_round as sentences
from monitor.settings import AnnualSettings
from monitor.stats.arrays import Floats

_ROUNDING = 1e-12


@dataclass(frozen=True)
class Eligibility:
    reason: str | None = None
    """The reason says why the registry is not eligible."""
    gradual: bool = False
    """This says whether the registry fails by a change that the births-adjusted scan can allow for."""


def eligibility(births: Mapping[int, Births], years: range, rules: AnnualSettings) -> Eligibility:
    if missing := [year for year in years if year not in births or births[year].total == 0]:
        return Eligibility(sentences.births_missing_for_scan(missing))

    def change(pair: tuple[int, int]) -> float:
        return abs(births[pair[1]].total / births[pair[0]].total - 1) + _ROUNDING

    def totals(pair: tuple[int, int]) -> list[int]:
        return [births[year].total for year in pair]

    step = max(pairwise(years), key=change)
    largest = (
        step if rules.population_comparison == "consecutive" else max(combinations(years, 2), key=change)
    )
    if change(largest) < rules.population_change:
        return Eligibility()
    reason = sentences.births_changed_too_much(
        largest, totals(largest), change(largest), rules.population_change
    )
    if change(step) < rules.sudden_step:
        return Eligibility(reason, gradual=True)
    if step == largest:
        return Eligibility(joined([reason, sentences.births_change_is_sudden()]))
    return Eligibility(joined([reason, sentences.births_had_sudden_step(step, totals(step), change(step))]))


def daily_weights(births: Mapping[int, Births], years: range, period: Period, basis: Basis) -> Floats:
    """Read each day's births, or conceptions, off a smooth curve through the running total of births."""
    from scipy.interpolate import PchipInterpolator  # Slow to import, and few rounds need it.

    months = [births[year].by_month for year in years]
    if all(counts and all(counts) for counts in months):
        starts = [date(year, month, 1) for year in years for month in range(1, 13)]
        counts = [
            count * births[year].total / sum(by_month or ())
            for year, by_month in zip(years, months, strict=True)
            for count in by_month or ()
        ]
    else:
        starts, counts = [date(year, 1, 1) for year in years], [births[year].total for year in years]
    knots = [period.day_of(start) for start in [*starts, date(years[-1] + 1, 1, 1)]]
    born_by = PchipInterpolator(knots, np.cumsum([0, *counts]))
    shift = DAYS_TO_BIRTH if basis == "conception" else 0
    weights = np.diff(born_by(np.arange(period.length + 1) + shift))
    return np.asarray(np.maximum(weights, weights.mean() / 1000))
