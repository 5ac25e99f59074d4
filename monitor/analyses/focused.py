"""The focused tests ask whether the risk is raised near a source."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from monitor import defaults, limits
from monitor.analyses.small_area_results import all_warnings, area_group
from monitor.errors import InputError, option, require_positive
from monitor.formats.areas import AreaCounts
from monitor.formats.sources import Source
from monitor.messages import gettext as _
from monitor.results.small_areas import (
    BithellTest,
    FocusedResult,
    OneCentreScan,
    Ring,
    SourceResult,
    SourceTest,
    StoneTest,
)
from monitor.sentences import small_areas as sentences
from monitor.stats.arrays import Floats
from monitor.stats.choices import Score, require_choice
from monitor.stats.montecarlo import MonteCarlo
from monitor.stats.multiplicity import holm
from monitor.stats.smallarea import focused
from monitor.stats.smallarea.windows import AreaWindow
from monitor.stats.spatial.geometry import Points


@dataclass(frozen=True)
class Focus:
    """This says what to look for round a source. Distances are in km on the globe, else as x and y are."""

    score: Score = defaults.SCORE
    reach: float | None = None
    """A linear decline ends here, a step falls here, and an exponential decline has fallen e-fold."""
    relative_risk: float = defaults.RISK_AT_SOURCE
    """This is the risk at the source, for those three shapes."""
    rings: Sequence[float] = ()
    """These are outer radii. The default is round distances that take in 2% to 50% of the population."""

    def __post_init__(self) -> None:
        require_choice(option("score"), self.score, Score)
        if self.score.startswith("inverse") != (self.reach is None):
            raise InputError(
                f"{option('reach')} goes with {option('score')} linear, exponential or step. "
                "Give both or neither."
            )
        if self.reach is not None:
            require_positive(self.reach, option("reach"))
        if require_positive(self.relative_risk, option("relative_risk")) <= 1:
            raise InputError(f"{option('relative_risk')} is {self.relative_risk:g}. Give a number above 1.")
        for radius in self.rings:
            require_positive(radius, _("A radius in {option}", option=option("rings")))


def focused_result(
    areas: AreaCounts, sources: Sequence[Source], monte_carlo: MonteCarlo, focus: Focus
) -> FocusedResult:
    if not sources:
        raise InputError(
            f"There is no source to test. Give {option('source', 'X,Y')} or {option('sources', 'FILE')}."
        )
    limits.require_within(len(sources), limits.SOURCES, _("Sources"), _("Use the circular scan instead"))
    tested = [_test_round(areas, source, monte_carlo, focus) for source in sources]
    adjusted = np.apply_along_axis(holm, 0, np.array([each.p_values for each in tested], dtype=np.float64))
    results = [_source_result(areas, each, p) for each, p in zip(tested, adjusted.tolist(), strict=True)]
    warnings = [doubt for each in tested for doubt in each.doubts]
    if len(sources) > 1:
        warnings.append(sentences.several_sources_tested(len(sources)))
    if monte_carlo.replicates and len(sources) / (monte_carlo.replicates + 1) > 0.05:
        warnings.append(sentences.too_few_replicates_for_sources(200 * len(sources) - 1))
    first = min(results, key=lambda result: (result.bithell.p_value or 1, -result.bithell.z))
    return FocusedResult(
        cases=areas.total,
        unit=areas.unit,
        score=focus.score,
        reach=focus.reach,
        relative_risk=focus.reach and focus.relative_risk,
        replicates=monte_carlo.replicates,
        source=first.name,
        bithell=first.bithell,
        stone=first.stone,
        scan=first.scan,
        rings=first.rings,
        sources=results,
        warnings=all_warnings(areas, warnings),
    )


@dataclass(frozen=True)
class _TestedSource:
    source: Source
    bithell: focused.Bithell
    stone: focused.Stone
    scan: AreaWindow
    rings: focused.Rings
    doubts: list[str]

    @property
    def p_values(self) -> list[float | None]:
        return [
            self.bithell.p_value,
            self.bithell.p_value_unconditional,
            self.stone.maximum.p_value,
            self.stone.isotonic.p_value,
            self.scan.p_value,
        ]


def _test_round(areas: AreaCounts, source: Source, monte_carlo: MonteCarlo, focus: Focus) -> _TestedSource:
    points, (x, y) = areas.located, source.point
    centre = Points.on_globe(longitude=[x], latitude=[y]) if points.spherical else Points.planar([x], [y])
    distances = points.over_ground(points.distances_from(centre.coordinates[0]))
    scores = focused.risk_scores(distances, focus.score, focus.reach or 1, focus.relative_risk)
    radii = sorted(set(focus.rings)) or focused.usual_radii(distances, areas.at_risk)
    return _TestedSource(
        source,
        focused.bithell(scores, areas.cases, areas.expected, monte_carlo),
        focused.stone(distances, areas.cases, areas.expected, monte_carlo),
        focused.one_centre_scan(points, centre, areas.cases, areas.expected, monte_carlo),
        focused.rings(distances, areas.cases, areas.expected, radii),
        _doubts(areas, source, centre, distances, focus),
    )


def _source_result(areas: AreaCounts, tested: _TestedSource, adjusted: Sequence[float]) -> SourceResult:
    """`adjusted` is in the order of `tested.p_values`."""
    bithell_p, unconditional_p, stone_p, isotonic_p, scan_p = adjusted
    bithell, isotonic = tested.bithell, tested.stone.isotonic
    spread = math.sqrt(bithell.null_variance)
    return SourceResult(
        name=tested.source.name,
        point=tested.source.point,
        bithell=BithellTest(
            statistic=bithell.statistic,
            p_value=bithell.p_value,
            null_mean=bithell.null_mean,
            null_variance=bithell.null_variance,
            z=(bithell.statistic - bithell.null_mean) / spread if spread > 1e-9 * bithell.null_mean else 0,
            unconditional=SourceTest(
                statistic=bithell.statistic,
                p_value=bithell.p_value_unconditional,
                p_value_adjusted=unconditional_p,
            ),
            p_value_adjusted=bithell_p,
        ),
        stone=StoneTest(
            **dict(area_group(areas, tested.stone.maximum)),
            isotonic=SourceTest(
                statistic=isotonic.statistic, p_value=isotonic.p_value, p_value_adjusted=isotonic_p
            ),
            p_value_adjusted=stone_p,
        ),
        scan=OneCentreScan(**dict(area_group(areas, tested.scan)), p_value_adjusted=scan_p),
        rings=_rings(tested.rings),
    )


def _doubts(areas: AreaCounts, source: Source, centre: Points, distances: Floats, focus: Focus) -> list[str]:
    doubts = []
    if areas.located.is_off_map(centre.coordinates[0]):
        doubts.append(sentences.source_off_map(source.name, distances.min()))
    if focus.score == "inverse-distance" and not distances.all():
        on_top = [areas.ids[area] for area in np.flatnonzero(distances == 0)]
        doubts.append(sentences.source_on_area_point(source.name, on_top))
    if focus.reach and distances.min() > focus.reach:
        doubts.append(sentences.no_area_within_reach(source.name, option("reach")))
    return doubts


def _rings(rings: focused.Rings) -> list[Ring]:
    edges = zip([0, *rings.radii], [*rings.radii, None], strict=True)
    return [
        Ring(
            from_=inner,
            to=outer,
            area_count=rings.areas[ring],
            mean_distance=rings.mean_distances[ring],
            observed=rings.observed[ring],
            expected=rings.expected[ring],
            sir=rings.ratios.ratio[ring],
            lower=rings.ratios.lower[ring],
            upper=rings.ratios.upper[ring],
            p_value=rings.ratios.p_value[ring],
        )
        for ring, (inner, outer) in enumerate(edges)
    ]
