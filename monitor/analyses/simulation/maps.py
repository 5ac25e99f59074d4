"""Size and power of the spatial tests on the user's own map."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Unpack

import numpy as np

from monitor import limits
from monitor.analyses.simulation.common import RISKS, RunOptions, checked_risks, run, share, within
from monitor.documents import Document
from monitor.errors import InputError
from monitor.files import PathLike
from monitor.formats.areas import AreaCounts, read_adjacency, read_areas
from monitor.formats.tabular.ids import IdMatcher
from monitor.stats.arrays import Bools
from monitor.stats.montecarlo import MonteCarlo
from monitor.stats.simulation import maps
from monitor.stats.simulation.trials import repeat
from monitor.stats.smallarea.turnbull import equal_windows
from monitor.stats.spatial.flexible import ConnectedSets
from monitor.stats.spatial.models import CountModel
from monitor.stats.spatial.windows import Circles, SizeLimit
from monitor.wording import count, listed, number, percent

_NOTHING_RAISED = "No area was raised, so only false alarms were measured. Add --raised ID to measure power."


class MapOptions(RunOptions, total=False):
    """The risk is multiplied by each `risk` in turn in the areas whose ids are `raised`."""

    raised: Sequence[str]
    risk: Sequence[float]
    population: str | None
    expected: str | None
    alpha: float


def simulate_circular(
    areas: PathLike,
    *,
    cases: int,
    max_population: float = 0.5,
    max_areas: int | None = None,
    **options: Unpack[MapOptions],
) -> Document:
    """How often the circular Poisson scan is significant with `cases` on the map, any excess included."""
    limit = SizeLimit(max_population, max_areas)

    def test(read: AreaCounts, model: CountModel, _: list[str]) -> maps.MapTest:
        return maps.ScanTest(model, Circles(read.located, limit))

    return _simulate_test("the circular scan", test, areas, cases, **options)


def simulate_flexible(
    areas: PathLike,
    *,
    cases: int,
    adjacency: PathLike,
    max_areas: int = 15,
    restricted: float | None = None,
    **options: Unpack[MapOptions],
) -> Document:
    """How often the flexible Poisson scan is significant with `cases` on the map, any excess included."""

    def test(read: AreaCounts, model: CountModel, warnings: list[str]) -> maps.MapTest:
        touching = read_adjacency(adjacency, read.ids)
        warnings.extend(touching.warnings)
        return maps.ScanTest(model, ConnectedSets(read.located, touching.pairs, max_areas, restricted))

    return _simulate_test("the flexible scan", test, areas, cases, **options)


def simulate_turnbull(
    areas: PathLike, *, cases: int, population_radius: float, **options: Unpack[MapOptions]
) -> Document:
    """How often Turnbull's test is significant with `cases` on the map, any excess included."""

    def test(read: AreaCounts, model: CountModel, _: list[str]) -> maps.MapTest:
        if not 0 < population_radius <= (whole := float(read.at_risk.sum())):
            raise InputError(
                f"--population-radius is {population_radius:g}. "
                f"Give a number above 0 and up to the whole map's {number(whole)}."
            )
        return maps.TurnbullTest(model, equal_windows(read.located, read.at_risk, population_radius))

    return _simulate_test("Turnbull's test", test, areas, cases, **options)


def simulate_sir(
    areas: PathLike,
    *,
    cases: int | None = None,
    raised: Sequence[str] = (),
    risk: Sequence[float] = RISKS,
    population: str | None = None,
    expected: str | None = None,
    alpha: float = 0.05,
    **options: Unpack[RunOptions],
) -> Document:
    """How often an area's standardised ratio is significantly high. `cases` is without the excess."""
    if cases is None and expected is None:
        raise InputError("A population does not say how many cases to expect. Add --cases, or --expected.")
    risks, read = checked_risks(risk, alpha), read_map(areas, population, expected, need_points=False)
    total = (
        float(read.at_risk.sum()) if cases is None else within("--cases", [cases], 1, limits.SCAN_CASES)[0]
    )
    limits.require_within(total, limits.SCAN_CASES, "Expected cases on the map", "Check the column")
    due, warnings = read.at_risk * total / read.at_risk.sum(), list(read.warnings)
    inside = _raised_areas(read, raised, warnings)
    risks = risks if raised else []
    everywhere, there = (maps.RatioTest(due, not expected, watched, alpha) for watched in (due > 0, inside))
    experiments = [partial(everywhere.outcomes, 1), *(partial(there.outcomes, ratio) for ratio in risks)]

    def work(simulation: MonteCarlo) -> Document:
        replicates, batch = simulation.replicates, maps.batch_for(len(due))
        null, *found = repeat(experiments, replicates, simulation.seed, simulation.workers, batch=batch)
        size = {"by_p": share(null[:, 0]), "by_q": share(null[:, 1])}
        power: list[Document] = [
            {
                "risk": ratio,
                "by_p": share(each[:, 0]),
                "by_q": share(each[:, 1]),
                "together": share(each[:, 2]),
            }
            for ratio, each in zip(risks, found, strict=True)
        ]
        summary = [
            f"With an even risk, at least one of {count(len(due), 'area')} is significant by its p-value on "
            f"{percent(size['by_p']['share'])} of maps, and by its q-value on "
            f"{percent(size['by_q']['share'])}.",
            *_raised_in_words(read, inside, total),
            *(
                f"A {row['risk']:g}-fold risk there makes one of them significant by its q-value "
                f"{percent(row['by_q']['share'])} of the time."
                for row in power
            ),
        ]
        words = {"title": "What standardised ratios would find", "summary": summary, "warnings": warnings}
        return {**words, "alpha": alpha, "cases": total, "ratio_size": [size], "ratio_power": power}

    return run(work, **options)


def read_map(
    path: PathLike, population: str | None, expected: str | None, *, need_points: bool = True
) -> AreaCounts:
    """The file needs no column of cases: that of those at risk stands in for it."""
    column = expected or population or "population"
    return read_areas(path, cases=column, population=population, expected=expected, need_points=need_points)


def _simulate_test(
    name: str,
    make_test: Callable[[AreaCounts, CountModel, list[str]], maps.MapTest],
    path: PathLike,
    cases: int,
    *,
    raised: Sequence[str] = (),
    risk: Sequence[float] = RISKS,
    population: str | None = None,
    expected: str | None = None,
    alpha: float = 0.05,
    **options: Unpack[RunOptions],
) -> Document:
    within("--cases", [cases], 2, limits.SCAN_CASES)
    risks, read = sorted({1, *checked_risks(risk, alpha)}), read_map(path, population, expected)
    warnings = list(read.warnings)
    inside = _raised_areas(read, raised, warnings)
    risks = risks if raised else [1]
    test = make_test(read, maps.even_model(read.at_risk, cases), warnings)
    draws = [partial(maps.dealt, cases, maps.with_risk(read.at_risk, inside, ratio)) for ratio in risks]

    def work(simulation: MonteCarlo) -> Document:
        found = [share(p <= alpha) for p in maps.p_values(test, draws, len(inside), simulation)]
        summary = [
            f"With {count(cases, 'case')} and an even risk, {name} raises a false alarm on "
            f"{percent(found[0]['share'])} of maps.",
            *_raised_in_words(read, inside, cases),
            *(
                f"A {ratio:g}-fold risk there gives a significant cluster "
                f"{percent(each['share'])} of the time."
                for ratio, each in zip(risks[1:], found[1:], strict=True)
            ),
        ]
        rows = [{"risk": ratio, "significant": each} for ratio, each in zip(risks, found, strict=True)]
        words = {"title": f"What {name} would find", "summary": summary, "warnings": warnings}
        return {**words, "alpha": alpha, "cases": cases, "map_power": rows}

    return run(work, **options)


def _raised_areas(areas: AreaCounts, raised: Sequence[str], warnings: list[str]) -> Bools:
    matcher, found = IdMatcher(areas.ids), set()
    for given in raised:
        if (area := matcher.find(given)) is None:
            problem, remedy = matcher.why_not(given, "the table of areas")
            raise InputError(f"--raised: {problem}. {remedy}.")
        found.add(area)
    inside = np.array([area in found for area in areas.ids])
    if not raised:
        warnings.append(_NOTHING_RAISED)
    elif not (areas.at_risk[inside].any() and areas.at_risk[~inside].any()):
        raise InputError("--raised must cover some of those at risk, but not all. Choose other areas.")
    warnings.extend(matcher.warnings("--raised"))
    return inside


def _raised_in_words(areas: AreaCounts, inside: Bools, total: float) -> list[str]:
    if not inside.any():
        return []
    due = total * areas.at_risk[inside].sum() / areas.at_risk.sum()
    names = listed(areas.names[area] for area in np.flatnonzero(inside))
    return [f"Risk was raised in {names}, where {number(due)} of the cases would be expected."]
