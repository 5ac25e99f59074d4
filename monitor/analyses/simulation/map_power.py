"""This module raises the risk in some areas of a map, and counts how often a test then notices."""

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
from monitor.messages import gettext as _
from monitor.results.simulation import MapPower, MapSimulation, RatioPower, RatioSimulation, RatioSize
from monitor.stats.arrays import Bools
from monitor.stats.montecarlo import MonteCarlo
from monitor.stats.simulation import maps
from monitor.stats.simulation.trials import repeat
from monitor.wording import count, figure, listed, number, percent


@dataclass(frozen=True)
class RaisedMap:
    areas: AreaCounts
    raised: Bools
    risks: list[float]
    """These are tried in turn in the raised areas, if there are any."""
    alpha: float
    warnings: list[str]

    def in_words(self, cases: float) -> list[str]:
        if not self.raised.any():
            return []
        expected = cases * self.areas.at_risk[self.raised].sum() / self.areas.at_risk.sum()
        names = listed(self.areas.names[area] for area in np.flatnonzero(self.raised))
        return [
            _(
                "Risk was raised in {areas}, where {expected} of the cases would be expected.",
                areas=names,
                expected=number(expected),
            )
        ]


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
        warning = _(
            "No area was raised, so only false alarms were measured. Add {option} ID to measure power.",
            option=argument,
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
        _(
            "With {cases} and an even risk, {test} raises a false alarm on {share} of maps.",
            cases=count(cases, "case"),
            test=name,
            share=percent(even.significant.share),
        ),
        *raised_map.in_words(cases),
        *(
            _(
                "A {risk}-fold risk there gives a significant cluster {share} of the time.",
                risk=figure(row.risk),
                share=percent(row.significant.share),
            )
            for row in with_excess
        ),
    ]
    return MapSimulation(
        replicates=simulation.replicates,
        seed=simulation.seed,
        warnings=raised_map.warnings,
        title=_("What {test} would find", test=name),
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

    by_p, by_q, together = even.T
    size = RatioSize(by_p=share(by_p), by_q=share(by_q))
    power = []
    for risk, outcomes in zip(raised_map.risks, with_excess, strict=True):
        by_p, by_q, together = outcomes.T
        power.append(RatioPower(risk=risk, by_p=share(by_p), by_q=share(by_q), together=share(together)))
    summary = [
        _(
            "With an even risk, at least one of {areas} is significant by its p-value on {by_p} of maps, "
            "and by its q-value on {by_q}.",
            areas=count(len(expected), "area"),
            by_p=percent(size.by_p.share),
            by_q=percent(size.by_q.share),
        ),
        *raised_map.in_words(cases),
        *(
            _(
                "A {risk}-fold risk there makes one of them significant by its q-value {share} of the time.",
                risk=figure(row.risk),
                share=percent(row.by_q.share),
            )
            for row in power
        ),
    ]
    return RatioSimulation(
        replicates=simulation.replicates,
        seed=simulation.seed,
        warnings=raised_map.warnings,
        title=_("What standardised ratios would find"),
        summary=summary,
        alpha=raised_map.alpha,
        cases=cases,
        ratio_size=[size],
        ratio_power=power,
    )
