"""Is the risk raised near a source?"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Unpack

import numpy as np

from monitor import limits
from monitor.analyses.option_checks import require_positive
from monitor.analyses.small_areas import AreaOptions, analyse_file, method_document, window_fields
from monitor.documents import Document, as_rows
from monitor.errors import InputError
from monitor.files import PathLike
from monitor.formats.areas import AreaCounts
from monitor.formats.sources import Source, parse_source, read_sources
from monitor.stats.arrays import Floats
from monitor.stats.choices import Score, require_choice
from monitor.stats.montecarlo import MonteCarlo
from monitor.stats.multiplicity import holm
from monitor.stats.smallarea import focused
from monitor.stats.spatial.geometry import Points
from monitor.wording import listed, number


@dataclass(frozen=True)
class Focus:
    """What to look for round each source. Distances are in km on the globe, else in the units of x and y."""

    score: Score = "inverse-rank"
    reach: float | None = None
    """Where a linear decline ends or a step falls; the distance in which an exponential one falls e-fold."""
    relative_risk: float = 3
    """At the source, for those three shapes."""
    rings: Sequence[float] = ()
    """Their outer radii; by default round distances that take in about 2% to 50% of the population."""

    def __post_init__(self) -> None:
        require_choice("--score", self.score, Score)
        if self.score.startswith("inverse") != (self.reach is None):
            raise InputError("--reach goes with --score linear, exponential or step. Give both or neither.")
        if self.reach is not None:
            require_positive(self.reach, "--reach")
        if require_positive(self.relative_risk, "--relative-risk") <= 1:
            raise InputError(f"--relative-risk is {self.relative_risk:g}. Give a number above 1.")
        for radius in self.rings:
            require_positive(radius, "A radius in --rings")


def scan_focused(
    areas: PathLike,
    *,
    source: Sequence[str | Sequence[float]] = (),
    sources: PathLike | None = None,
    score: Score = "inverse-rank",
    reach: float | None = None,
    relative_risk: float = 3,
    rings: Sequence[float] = (),
    **options: Unpack[AreaOptions],
) -> Document:
    """Bithell's and Stone's tests, the one-centre scan and ratios by ring, round each source.

    `source` lists places, each "X,Y", "NAME=X,Y" or two numbers; `sources` is a file of them.
    """

    def analyse(read: AreaCounts, monte_carlo: MonteCarlo) -> Document:
        lonlat = read.located.spherical
        places, warnings = read_sources(sources, lonlat) if sources else ([], [])
        places += [parse_source(given, lonlat) for given in ([source] if isinstance(source, str) else source)]
        document = focused_document(read, places, monte_carlo, Focus(score, reach, relative_risk, rings))
        document["warnings"] += warnings
        return document

    return analyse_file(areas, analyse, distances_matter=True, **options)


def focused_document(
    areas: AreaCounts, sources: Sequence[Source], monte_carlo: MonteCarlo, focus: Focus
) -> Document:
    """Every source is under "sources". The one with Bithell's smallest p is repeated at the top level."""
    if not sources:
        raise InputError("There is no source to test. Give --source X,Y or --sources FILE.")
    limits.require_within(len(sources), limits.SOURCES, "Sources", "Use the circular scan instead")
    warnings: list[str] = []
    results = [_round_source(areas, source, monte_carlo, focus, warnings) for source in sources]
    for tests in zip(*map(_tests, results), strict=True):
        for test, adjusted in zip(tests, holm([test["p_value"] for test in tests]), strict=True):
            test["p_value_adjusted"] = adjusted
    if len(sources) > 1:
        warnings.append(f"{len(sources)} sources were tested: judge by the p-values adjusted for that.")
    if monte_carlo.replicates and len(sources) / (monte_carlo.replicates + 1) > 0.05:
        warnings.append(f"No result can reach 0.05 with so few replicates. Give {200 * len(sources) - 1:,}.")
    first = min(results, key=lambda result: (result["bithell"]["p_value"] or 1, -result["bithell"]["z"]))
    return method_document(
        "focused",
        areas,
        warnings,
        score=focus.score,
        reach=focus.reach,
        relative_risk=focus.reach and focus.relative_risk,
        replicates=monte_carlo.replicates,
        source=first["name"],
        **{field: first[field] for field in ("bithell", "stone", "scan", "rings")},
        sources=results,
    )


def _tests(result: Document) -> list[Document]:
    bithell, stone = result["bithell"], result["stone"]
    return [bithell, bithell["unconditional"], stone, stone["isotonic"], result["scan"]]


def _round_source(
    areas: AreaCounts, source: Source, monte_carlo: MonteCarlo, focus: Focus, warnings: list[str]
) -> Document:
    points, (x, y) = areas.located, source.point
    centre = Points.on_globe(longitude=[x], latitude=[y]) if points.spherical else Points.planar([x], [y])
    distances = points.over_ground(points.distances_from(centre.coordinates[0]))
    warnings += _doubts(areas, source, centre, distances, focus)
    scores = focused.risk_scores(distances, focus.score, focus.reach or 1, focus.relative_risk)
    bithell = focused.bithell(scores, areas.cases, areas.expected, monte_carlo)
    stone = focused.stone(distances, areas.cases, areas.expected, monte_carlo)
    scan = focused.one_centre_scan(points, centre, areas.cases, areas.expected, monte_carlo)
    radii = sorted(set(focus.rings)) or focused.usual_radii(distances, areas.at_risk)
    spread = math.sqrt(bithell.null_variance)
    return {
        "name": source.name,
        "point": source.point,
        "bithell": {
            "statistic": bithell.statistic,
            "p_value": bithell.p_value,
            "null_mean": bithell.null_mean,
            "null_variance": bithell.null_variance,
            "z": (bithell.statistic - bithell.null_mean) / spread if spread > 1e-9 * bithell.null_mean else 0,
            "unconditional": {"statistic": bithell.statistic, "p_value": bithell.p_value_unconditional},
        },
        "stone": {**window_fields(areas, stone.maximum), "isotonic": dict(vars(stone.isotonic))},
        "scan": window_fields(areas, scan),
        "rings": _ring_rows(focused.rings(distances, areas.cases, areas.expected, radii)),
    }


def _doubts(areas: AreaCounts, source: Source, centre: Points, distances: Floats, focus: Focus) -> list[str]:
    doubts = []
    if areas.located.is_off_map(centre.coordinates[0]):
        doubts.append(
            f"{source.name} is off the map, {number(distances.min())} from the nearest area. "
            "Check that its coordinates are like the areas' and are not swapped."
        )
    if focus.score == "inverse-distance" and not distances.all():
        on_top = listed(areas.ids[area] for area in np.flatnonzero(distances == 0))
        doubts.append(f"{source.name} is at the very point of {on_top}, scored as halfway to the next area.")
    if focus.reach and distances.min() > focus.reach:
        doubts.append(f"No area is within --reach of {source.name}, so Bithell's test says little.")
    return doubts


def _ring_rows(rings: focused.Rings) -> list[Document]:
    return as_rows(
        **{"from": [0, *rings.radii], "to": [*rings.radii, None]},
        area_count=rings.areas,
        mean_distance=rings.mean_distances,
        observed=rings.observed,
        expected=rings.expected,
        sir=rings.ratios.ratio,
        lower=rings.ratios.lower,
        upper=rings.ratios.upper,
        p_value=rings.ratios.p_value,
    )
