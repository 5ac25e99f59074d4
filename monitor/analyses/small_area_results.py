"""These functions run Besag and Newell's, Turnbull's, Openshaw's and Whittemore's methods on areas in memory.

With `named`, each cluster lists its areas' names as well as their ids.
"""

from collections.abc import Sequence

from monitor import defaults
from monitor.errors import InputError, option, require_positive, require_probability
from monitor.formats.areas import AreaCounts
from monitor.messages import gettext as _
from monitor.results.small_areas import (
    AreaCluster,
    AreaGroup,
    BesagNewellCentre,
    BesagNewellResult,
    GamCircle,
    GamResult,
    OverallTest,
    TurnbullResult,
    WhittemoreResult,
)
from monitor.sentences import small_areas as sentences
from monitor.stats.montecarlo import MonteCarlo
from monitor.stats.smallarea.besag_newell import besag_newell
from monitor.stats.smallarea.gam import analysis_machine
from monitor.stats.smallarea.turnbull import turnbull
from monitor.stats.smallarea.whittemore import whittemore
from monitor.stats.smallarea.windows import AreaWindow
from monitor.wording import number


def besag_newell_result(
    areas: AreaCounts,
    k: int,
    monte_carlo: MonteCarlo,
    alpha: float = defaults.ALPHA,
    *,
    named: bool = False,
) -> BesagNewellResult:
    require_positive(k, option("k"))
    require_probability(alpha, option("alpha"))
    found = besag_newell(areas.located, areas.cases, areas.expected, k, monte_carlo, alpha)
    caution = (
        sentences.judge_by_overall_test() if found.clusters else sentences.fewer_cases_than_k(k, option("k"))
    )
    return BesagNewellResult(
        cases=areas.total,
        unit=areas.unit,
        k=k,
        alpha=alpha,
        replicates=monte_carlo.replicates,
        overall=OverallTest(statistic=found.overall.statistic, p_value=found.overall.p_value),
        clusters=_clusters(areas, found.clusters, named),
        centres=[
            BesagNewellCentre(id=area, area_count=size, p_value=p)
            for area, size, p in zip(areas.ids, found.sizes.tolist(), found.p_values.tolist(), strict=True)
        ],
        warnings=all_warnings(areas, [caution]),
    )


def turnbull_result(
    areas: AreaCounts, population_radius: float, monte_carlo: MonteCarlo, *, named: bool = False
) -> TurnbullResult:
    require_positive(population_radius, option("population_radius"))
    if population_radius > (total := float(areas.at_risk.sum())):
        size = number(total)
        what = (
            _("{size} expected cases", size=size)
            if areas.population is None
            else _("{size} people", size=size)
        )
        raise InputError(
            _(
                "{option} is {given}, but the whole map has {total}. Give a smaller one.",
                option=option("population_radius"),
                given=number(population_radius),
                total=what,
            )
        )
    found = turnbull(
        areas.located, areas.cases, areas.at_risk, areas.expected, population_radius, monte_carlo
    )
    return TurnbullResult(
        cases=areas.total,
        unit=areas.unit,
        population_radius=population_radius,
        replicates=monte_carlo.replicates,
        clusters=_clusters(areas, found, named),
        warnings=all_warnings(areas, []),
    )


def gam_result(
    areas: AreaCounts,
    radius: float,
    step: float | None = None,
    alpha: float = defaults.GAM_ALPHA,
    *,
    named: bool = False,
) -> GamResult:
    require_positive(radius, option("radius"))
    step = radius / 5 if step is None else require_positive(step, option("step"))
    require_probability(alpha, option("alpha"))
    found = analysis_machine(areas.located, areas.cases, areas.expected, radius, step, alpha)
    warnings = [sentences.circles_are_no_test()]
    if step > radius:
        warnings.append(sentences.step_exceeds_radius(option("step"), option("radius")))
    circles = zip(found.centres, found.observed, found.expected, found.p_values, strict=True)
    return GamResult(
        cases=areas.total,
        unit=areas.unit,
        radius=radius,
        step=step,
        alpha=alpha,
        clusters=_clusters(areas, found.clusters, named),
        circles_tested=found.tested,
        circles=[
            GamCircle(x=x, y=y, observed=observed, expected=expected, p_value=p)
            for (x, y), observed, expected, p in circles
        ],
        warnings=all_warnings(areas, warnings),
    )


def whittemore_result(areas: AreaCounts, monte_carlo: MonteCarlo) -> WhittemoreResult:
    found = whittemore(areas.located, areas.cases, areas.expected, monte_carlo)
    return WhittemoreResult(
        cases=areas.total,
        unit=areas.unit,
        replicates=monte_carlo.replicates,
        **(vars(found) if found else {}),
        warnings=all_warnings(areas, [] if found else [sentences.test_needs_two_cases()]),
    )


def all_warnings(areas: AreaCounts, of_method: Sequence[str]) -> list[str]:
    return [*areas.warnings, *(of_method if areas.cases.any() else [sentences.no_cases_on_map()])]


def area_group(areas: AreaCounts, window: AreaWindow) -> AreaGroup:
    return AreaGroup(
        areas=[areas.ids[area] for area in window.areas],
        observed=window.observed,
        expected=window.expected,
        statistic=window.statistic,
        p_value=window.p_value,
    )


def _clusters(areas: AreaCounts, windows: Sequence[AreaWindow], named: bool) -> list[AreaCluster]:
    return [
        AreaCluster(
            **dict(area_group(areas, window)),
            area_names=[areas.names[area] for area in window.areas] if named else None,
        )
        for window in windows
    ]
