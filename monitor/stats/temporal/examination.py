"""All that is asked of one series, as one task of numbers that any worker can take."""

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from monitor.stats.arrays import Bools
from monitor.stats.episodes import variants
from monitor.stats.temporal.lookup import DEFICIT
from monitor.stats.temporal.relevance import ANY_WINDOW, Relevance
from monitor.stats.temporal.scan import Findings, Group, Method, Scan, Series
from monitor.stats.workers import SERIAL, Workers

if TYPE_CHECKING:
    from monitor.stats.temporal.background import Background

_DAYS_IN_YEAR = 365.25


@dataclass(frozen=True)
class Task:
    series: Series
    method: Method
    relevance: Relevance = ANY_WINDOW
    redate: bool = False
    """Whether the days are estimates from gestation in whole weeks."""
    doubtful: Bools | None = None
    background: "Background | None" = None
    """The trend to adjust for, if there is one."""
    stop_early: bool = True


@dataclass(frozen=True)
class Robustness:
    redating: float | None
    p_without_doubtful: float | None
    p_after_trend: float | None


@dataclass(frozen=True)
class Examination:
    excess: Findings
    deficit: Findings
    robustness: dict[int, Robustness] = field(default_factory=dict)
    """For each excess group that is no variant of another."""


def variant_groups(groups: list[Group]) -> list[int | None]:
    """A probable artefact never stands for a cluster that is none."""
    preference = sorted(range(len(groups)), key=lambda place: groups[place].artefact)
    return variants([set(range(group.first, group.last + 1)) for group in groups], preference)


def examine(task: Task, workers: Workers = SERIAL) -> Examination:
    scan = Scan(task.series, task.method, workers=workers)
    excess = scan.findings(task.relevance, stop_early=task.stop_early)
    deficit = Scan(task.series, task.method, DEFICIT, workers).findings(task.relevance)
    if not excess.groups:
        return Examination(excess, deficit)
    without_doubtful = _without_doubtful(task)
    robustness = {}
    for place, variant_of in enumerate(variant_groups(excess.groups)):
        if variant_of is None:
            group = excess.groups[place]
            days = int(task.series.days[group.first]), int(task.series.days[group.last])
            doubt_inside = task.doubtful is not None and task.doubtful[group.first : group.last + 1].any()
            robustness[place] = Robustness(
                scan.share_surviving_redating(*days) if task.redate else None,
                without_doubtful.p_value_between(*days) if without_doubtful and doubt_inside else None,
                _p_after_trend(task, slice(group.first, group.last + 1), *days),
            )
    return Examination(excess, deficit, robustness)


def _without_doubtful(task: Task) -> Scan | None:
    if task.doubtful is None:
        return None
    return Scan(replace(task.series, days=task.series.days[~task.doubtful]), task.method)


def _p_after_trend(task: Task, inside: slice, first_day: int, last_day: int) -> float | None:
    if task.background is None:
        return None
    yearly_ratio = task.background.yearly_ratio(inside, first_day, last_day)
    trend = yearly_ratio ** (np.arange(task.series.length) / _DAYS_IN_YEAR)
    weights = trend if task.series.weights is None else trend * task.series.weights
    return Scan(replace(task.series, weights=weights), task.method).p_value_between(first_day, last_day)
