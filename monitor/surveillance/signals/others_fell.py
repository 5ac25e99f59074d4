"""This recheck of the annual round finds a node whose share rose only because the other cases fell."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from datetime import timedelta
from functools import cached_property

import numpy as np

from monitor.messages import joined
from monitor.registry.nodes import Node
from monitor.registry.period import DAYS_TO_BIRTH
from monitor.registry.population import daily_weights
from monitor.sentences.signals import code_moved, other_cases_fell
from monitor.stats.arrays import Bools
from monitor.stats.rates.ratios import share_at_least
from monitor.stats.tree.cases import NodeWindow
from monitor.surveillance.signals.search import RegistryData

_LARGE_FALL = 0.15
_SIGNIFICANT = 0.001
_CODES_NAMED_EACH_WAY = 3


@dataclass(frozen=True)
class RaisedNode:
    """This is a node with the window in which the joint scan found it raised."""

    registry: RegistryData
    node: Node
    window: NodeWindow

    @cached_property
    def has_births(self) -> bool:
        round_ = self.registry.round_
        births = round_.births.get(self.registry.name, {})
        return all(year in births and births[year].total for year in round_.run.years)

    @cached_property
    def share(self) -> float:
        """This is the window's share of the period's births or, if some are not known, of its days."""
        round_, conceived = self.registry.round_, self.registry.conceived
        period = conceived.period
        weights = np.ones(period.length)
        if self.has_births:
            weights = daily_weights(round_.births[self.registry.name], round_.run.years, period, "conception")
        first, last = conceived.first_day(self.window.first), conceived.last_day(self.window.last)
        return float(weights[period.day_of(first) : period.day_of(last) + 1].sum() / weights.sum())


def others_fell(rise: RaisedNode) -> str | None:
    """If the other cases are fewer in the window, the node must be raised against births or time too."""
    months, window, cases = rise.registry.conceived.months, rise.window, len(rise.node.cases)
    others_inside = np.count_nonzero((months >= window.first) & (months <= window.last)) - window.observed
    others_outside = len(months) - cases - others_inside
    usual = others_outside * rise.share / (1 - rise.share)
    if not usual or (fall := 1 - others_inside / usual) < _LARGE_FALL:
        return None
    if share_at_least(window.observed, cases, rise.share) <= _SIGNIFICANT:
        return None
    reason = other_cases_fell(float(fall), window.observed, cases * rise.share, rise.has_births)
    return joined([reason, *_codes_that_moved(rise)])


def _codes_that_moved(rise: RaisedNode) -> list[str]:
    """Name the other records' codes that fell or rose most. Minor ones count, as cases may move to them."""
    registry, window = rise.registry, rise.window
    cohort, conceived = registry.cohort, registry.conceived
    is_other = _born_after_months(registry, 0, conceived.count - 1)
    is_other[conceived.positions[rise.node.cases]] = False
    is_inside = _born_after_months(registry, window.first, window.last)
    total, inside = Counter[str](), Counter[str]()
    by_year: defaultdict[str, Counter[int | None]] = defaultdict(Counter)
    for position, case in enumerate(cohort.cases):
        for code in case.codes:
            by_year[code][case.birth.year] += 1
            total[code] += int(is_other[position])
            inside[code] += int(is_other[position] and is_inside[position])
    ranked = sorted(total, key=lambda code: (inside[code] - total[code] * rise.share, code))
    fell = [
        c for c in ranked if share_at_least(total[c] - inside[c], total[c], 1 - rise.share) <= _SIGNIFICANT
    ]
    rose = [c for c in reversed(ranked) if share_at_least(inside[c], total[c], rise.share) <= _SIGNIFICANT]
    return [
        code_moved(
            str(code), code in rose, [(year, by_year[code][year]) for year in registry.round_.run.years]
        )
        for code in fell[:_CODES_NAMED_EACH_WAY] + rose[:_CODES_NAMED_EACH_WAY]
    ]


def _born_after_months(registry: RegistryData, first: int, last: int) -> Bools:
    """Mark the records born when the pregnancies that began in these months were due."""
    days = registry.conceived.first_day(first), registry.conceived.last_day(last)
    earliest, latest = (np.datetime64(day + timedelta(DAYS_TO_BIRTH), "M") for day in days)
    return (registry.cohort.birth_month >= earliest) & (registry.cohort.birth_month < latest)
