"""This module scans one series of day numbers for significant windows, their groups and their p-values."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from monitor import defaults, limits
from monitor.messages import gettext as _
from monitor.stats import montecarlo
from monitor.stats.arrays import Floats, Ints
from monitor.stats.temporal import kernels
from monitor.stats.temporal.lookup import EXCESS, LambdaTable
from monitor.stats.temporal.null import EarlyStop, Null, simulate_null, usual_replicates
from monitor.stats.temporal.relevance import ANY_WINDOW, Relevance
from monitor.stats.temporal.sizes import FEWEST_CASES
from monitor.stats.workers import SERIAL, Workers

_WINDOWS_SHOWN = 12
_REDRAWS = 200
_DAYS_IN_WEEK = 7


@dataclass(frozen=True)
class Series:
    days: Ints
    """The days are sorted, and 0 is the first day of the period."""
    length: int
    weights: Floats | None = None
    """These are each day's relative chance of a case. None makes them equal."""

    @cached_property
    def edges(self) -> Floats:
        """Give where each day starts and ends, as a share of the period's cases expected so far."""
        if self.weights is None:
            return np.arange(self.length + 1) / self.length
        reached = np.concatenate([[0.0], np.cumsum(self.weights)])
        return np.asarray(reached / reached[-1])

    def times(self, *, hourly: bool) -> Floats:
        return kernels.place(self.days, self.edges, hourly)


@dataclass(frozen=True)
class Method:
    table: LambdaTable
    alpha: float = 0.05
    overlap: float = 0.75
    calibrated: bool = False
    """This lets the calibrated test decide, and not the protocol's. It always does for weighted days."""
    replicates: int | None = None
    """Simulate this many instead of using the table."""
    seed: int = defaults.SEED


@dataclass(frozen=True)
class Group:
    """A group is overlapping significant windows, described by the strongest. Cases are positions."""

    first: int
    last: int
    expected: float
    log_lambda: float
    p_value: float
    p_value_calibrated: float
    artefact: bool
    """An artefact is significant only because the hour rule packs same-day cases together."""
    windows: int
    shown: list[tuple[int, int]]
    """These are the first and last case of its strongest few windows."""


@dataclass(frozen=True)
class Findings:
    strongest: float
    critical: float | None
    """This is None where simulation stopped as soon as nothing could be significant."""
    groups: list[Group] = field(default_factory=list)
    too_long: int = 0
    too_old: int = 0


def window_columns(windows: Floats) -> tuple[Ints, Ints, Floats]:
    """Split the rows of `kernels.significant_windows` into first cases, last cases and statistics."""
    first, last, statistics = windows.T
    return first.astype(np.int64), last.astype(np.int64), statistics


class Scan:
    """This searches one series for excesses or for deficits. Each null is simulated at most once."""

    def __init__(self, series: Series, method: Method, sign: int = EXCESS, workers: Workers = SERIAL) -> None:
        self._series, self._method, self._sign, self._workers = series, method, sign, workers
        self._cases = len(series.days)
        self._calibrated = method.calibrated or series.weights is not None
        self._calibrated_null: Null | None = None
        self._continuous_null: Null | None = None

    def findings(self, relevance: Relevance = ANY_WINDOW, *, stop_early: bool = True) -> Findings:
        times = self._series.times(hourly=not self._calibrated)
        strongest = kernels.strongest(times, self._cases, self._sign)
        if self._calibrated and stop_early:
            null = self._simulate(self._series.edges, EarlyStop(strongest, self._method.alpha))
            if null.p_value(strongest) > self._method.alpha:
                return Findings(strongest, None)
            self._calibrated_null = null
        critical = self._deciding_null().critical(self._method.alpha)
        if strongest <= critical:
            return Findings(strongest, critical)
        windows, too_long, too_old = self._windows(times, critical, relevance)
        return Findings(strongest, critical, self._groups(windows, times), too_long, too_old)

    def p_value_between(self, first_day: int, last_day: int) -> float:
        """Give the p-value of the strongest window inside these days."""
        if self._cases < FEWEST_CASES:
            return 1.0
        return self._deciding_null().p_value(self._strongest_between(self._series.days, first_day, last_day))

    def share_surviving_redating(self, first_day: int, last_day: int) -> float:
        """Find how often a cluster stays significant when each date moves back by up to six days.

        That is the doubt which gestation in completed weeks leaves.
        """
        random = montecarlo.generator(self._method.seed, first_day, last_day)
        critical = self._deciding_null().critical(self._method.alpha)
        moved = self._series.days - random.integers(_DAYS_IN_WEEK, size=(_REDRAWS, self._cases))
        # Folding cases back at the start of the period keeps them without piling them on one day.
        redated = np.where(moved < 0, -1 - moved, moved).clip(max=self._series.length - 1)
        earliest = first_day - _DAYS_IN_WEEK + 1
        return (
            sum(self._strongest_between(days, earliest, last_day) > critical for days in redated) / _REDRAWS
        )

    def _strongest_between(self, days: Ints, first_day: int, last_day: int) -> float:
        inside = np.sort(days[(days >= first_day) & (days <= last_day)])
        times = kernels.place(inside, self._series.edges, not self._calibrated)
        return kernels.strongest(times, self._cases, self._sign)

    def _simulate(
        self, edges: Floats | None, early_stop: EarlyStop | None = None, weakest: float = 0
    ) -> Null:
        replicates = self._method.replicates or max(
            usual_replicates(self._cases), round(20 / self._method.alpha) - 1
        )
        return simulate_null(
            self._cases,
            self._sign,
            replicates,
            seed=self._method.seed,
            edges=edges,
            early_stop=early_stop,
            weakest=weakest,
            workers=self._workers,
        )

    # Not a cached_property: before Python 3.12 its lock is shared, so other series would wait for this one.
    def _protocol_null(self) -> Null:
        if self._continuous_null is None:
            table = self._method.table
            tabled = not self._method.replicates and table.covers(self._cases, self._method.alpha)
            self._continuous_null = table.null(self._cases, self._sign) if tabled else self._simulate(None)
        return self._continuous_null

    def _whole_day_null(self) -> Null:
        if self._calibrated_null is None:
            self._calibrated_null = self._simulate(self._series.edges)
        return self._calibrated_null

    def _deciding_null(self) -> Null:
        return self._whole_day_null() if self._calibrated else self._protocol_null()

    def _windows(self, times: Floats, critical: float, relevance: Relevance) -> tuple[Floats, int, int]:
        days = self._series.days
        latest_end = np.full(self._cases, self._cases)
        if relevance.latest_end is not None:
            latest_end = np.searchsorted(days, relevance.latest_end[days], side="right") - 1
        rules = (critical, self._sign, latest_end, int(np.searchsorted(days, relevance.earliest_end)))
        kept, too_long, too_old = kernels.significant_windows(times, *rules, np.empty((0, 3)))
        limits.require_within(
            kept,
            limits.SIGNIFICANT_WINDOWS,
            _("Significant windows"),
            _("The rate is far from steady: scan a shorter period, or limit the length of a cluster"),
        )
        windows = np.empty((kept, 3))
        if kept:
            kernels.significant_windows(times, *rules, windows)
        return windows, too_long, too_old

    def _groups(self, windows: Floats, times: Floats) -> list[Group]:
        if not len(windows):
            return []
        first, last, statistics = window_columns(windows)
        # Rounded, so that equal windows keep their order (smaller, then earlier) on every machine.
        by_strength = np.argsort(-statistics.round(9), kind="stable")
        leader = kernels.leaders(first, last, by_strength, self._method.overlap)[by_strength]
        by_group = np.argsort(leader, kind="stable")
        members = np.split(by_group, np.flatnonzero(np.diff(leader[by_group])) + 1)
        groups = [by_strength[ranks] for ranks in sorted(members, key=lambda ranks: int(ranks[0]))]
        null = self._calibrated_null
        if null is None:
            spread = self._spread_times
            bests = [
                kernels.strongest_among(spread, first[group], last[group], self._sign) for group in groups
            ]
            null = self._simulate(self._series.edges, EarlyStop(max(bests), self._method.alpha), min(bests))
        return [self._group(first[group], last[group], times, null) for group in groups]

    @cached_property
    def _hourly_times(self) -> Floats:
        return self._series.times(hourly=True)

    @cached_property
    def _spread_times(self) -> Floats:
        return self._series.times(hourly=False)

    def _group(self, first: Ints, last: Ints, times: Floats, whole_days: Null) -> Group:
        hourly, spread = self._hourly_times, self._spread_times
        lead = first[:1], last[:1]
        calibrated_statistic = kernels.strongest_among(spread, first, last, self._sign)
        p_calibrated = whole_days.p_value(calibrated_statistic)
        p_protocol = p_calibrated
        if self._series.weights is None:
            p_protocol = self._protocol_null().p_value(kernels.strongest_among(hourly, *lead, self._sign))
        alpha = self._method.alpha
        return Group(
            first=int(first[0]),
            last=int(last[0]),
            expected=float(self._cases * (times[last[0]] - times[first[0]])),
            log_lambda=kernels.strongest_among(times, *lead, self._sign),
            p_value=p_protocol,
            p_value_calibrated=p_calibrated,
            # The second test keeps simulation noise from blaming the hour rule where it played no part.
            artefact=p_calibrated > alpha and calibrated_statistic <= self._protocol_null().critical(alpha),
            windows=len(first),
            shown=list(zip(first[:_WINDOWS_SHOWN].tolist(), last[:_WINDOWS_SHOWN].tolist(), strict=True)),
        )
