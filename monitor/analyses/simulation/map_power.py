"""Raising the risk in some areas of a map, and counting how often a test then notices."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from monitor.analyses.simulation.common import checked_risks, share
from monitor.arguments import as_list
from monitor.errors import InputError, option
from monitor.files import PathLike
from monitor.formats.areas import AreaCounts, denominator_column, read_areas
from monitor.formats.tabular.ids import IdMatcher
from monitor.results.simulation import MapPower, MapSimulation, RatioPower, RatioSimulation, RatioSize
from monitor.stats.arrays import Bools
from monitor.stats.montecarlo import MonteCarlo
from monitor.stats.simulation import maps
from monitor.stats.simulation.trials import repeat
from monitor.wording import count, listed, number, percent


@dataclass(frozen=True)
class RaisedMap:
    areas: AreaCounts
    raised: Bools
    risks: list[float]
    """Tried in turn in the raised areas. Empty if there are none."""
    alpha: float
    warnings: list[str]

    def in_words(self, cases: float) -> list[str]:
        if not self.raised.any():
            return []
        expected = cases * self.areas.at_risk[self.raised].sum() / self.areas.at_risk.sum()
        names = listed(self.areas.names[area] for area in np.flatnonzero(self.raised))
        return [f"Risk was raised in {names}, where {number(expected)} of the cases would be expected."]


def read_map(
    path: PathLike, population: str | None, expected: str | None, *, need_points: bool = True
) -> AreaCounts:
    """The file needs no column of cases: that of those at risk stands in for it."""
    column = denominator_column(population, expected)
    return read_areas(path, cases=column, population=population, expected=expected, need_points=need_points)


def read_raised_map(
    path: PathLike,
    population: str | None,
    expected: str | None,
    raised: Sequence[str],
    risk: Sequence[float],
    alpha: float,
    *,
    need_points: bool = True,
) -> RaisedMap:
    risks = checked_risks(risk, alpha)
    areas = read_map(path, population, expected, need_points=need_points)
    argument, raised = option("raised"), as_list(raised)
    if not raised:
        warning = (
            f"No area was raised, so only false alarms were measured. Add {argument} ID to measure power."
        )
        return RaisedMap(areas, np.zeros(len(areas.ids), dtype=bool), [], alpha, [*areas.warnings, warning])
    matcher, found = IdMatcher(areas.ids), set()
    for given in raised:
        if (area := matcher.find(given)) is None:
            problem, remedy = matcher.why_not(given, "the table of areas")
            raise InputError(f"{argument}: {problem}. {remedy}.")
        found.add(area)
    inside = np.array([area in found for area in areas.ids])
    if not (areas.at_risk[inside].any() and areas.at_risk[~inside].any()):
        raise InputError(f"{argument} must cover some of those at risk, but not all. Choose other areas.")
    return RaisedMap(areas, inside, risks, alpha, [*areas.warnings, *matcher.warnings(argument)])


def cluster_test_power(
    name: str, test: maps.MapTest, raised_map: RaisedMap, cases: int, simulation: MonteCarlo
) -> MapSimulation:
    at_risk, risks = raised_map.areas.at_risk, sorted({1, *raised_map.risks})
    draws = [partial(maps.dealt, cases, maps.with_risk(at_risk, raised_map.raised, risk)) for risk in risks]
    rows = [
        MapPower(risk=risk, significant=share(p_values <= raised_map.alpha))
        for risk, p_values in zip(risks, maps.p_values(test, draws, len(at_risk), simulation), strict=True)
    ]
    even, *with_excess = rows
    summary = [
        f"With {count(cases, 'case')} and an even risk, {name} raises a false alarm on "
        f"{percent(even.significant.share)} of maps.",
        *raised_map.in_words(cases),
        *(
            f"A {row.risk:g}-fold risk there gives a significant cluster "
            f"{percent(row.significant.share)} of the time."
            for row in with_excess
        ),
    ]
    return MapSimulation(
        replicates=simulation.replicates,
        seed=simulation.seed,
        warnings=raised_map.warnings,
        title=f"What {name} would find",
        summary=summary,
        alpha=raised_map.alpha,
        cases=cases,
        map_power=rows,
    )


def ratio_power(
    raised_map: RaisedMap, cases: float, simulation: MonteCarlo, *, internal: bool
) -> RatioSimulation:
    at_risk = raised_map.areas.at_risk
    expected = at_risk * cases / at_risk.sum()
    everywhere = maps.RatioTest(expected, internal, expected > 0, raised_map.alpha)
    where_raised = maps.RatioTest(expected, internal, raised_map.raised, raised_map.alpha)
    experiments = [partial(everywhere.outcomes, 1)]
    experiments += [partial(where_raised.outcomes, risk) for risk in raised_map.risks]
    even, *with_excess = repeat(experiments, simulation, batch=maps.batch_for(len(expected)))

    by_p, by_q, _ = even.T
    size = RatioSize(by_p=share(by_p), by_q=share(by_q))
    power = []
    for risk, outcomes in zip(raised_map.risks, with_excess, strict=True):
        by_p, by_q, together = outcomes.T
        power.append(RatioPower(risk=risk, by_p=share(by_p), by_q=share(by_q), together=share(together)))
    summary = [
        f"With an even risk, at least one of {count(len(expected), 'area')} is significant by its p-value on "
        f"{percent(size.by_p.share)} of maps, and by its q-value on {percent(size.by_q.share)}.",
        *raised_map.in_words(cases),
        *(
            f"A {row.risk:g}-fold risk there makes one of them significant by its q-value "
            f"{percent(row.by_q.share)} of the time."
            for row in power
        ),
    ]
    return RatioSimulation(
        replicates=simulation.replicates,
        seed=simulation.seed,
        warnings=raised_map.warnings,
        title="What standardised ratios would find",
        summary=summary,
        alpha=raised_map.alpha,
        cases=cases,
        ratio_size=[size],
        ratio_power=power,
    )
