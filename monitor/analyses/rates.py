"""These functions give standardised ratios and directly standardised rates, area by area."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from monitor import defaults
from monitor.analyses.area_outputs import MapOutputs
from monitor.analyses.map_files import MapFiles
from monitor.arguments import as_list
from monitor.documents import Document
from monitor.errors import InputError, option, require_positive
from monitor.files import PathLike
from monitor.formats.areas import Adjacency, AreaCounts, read_adjacency, read_areas
from monitor.formats.strata import Counts, read_reference_rates, read_standard, read_strata
from monitor.messages import gettext as _
from monitor.reporting.figures.maps import MapDrawer
from monitor.reporting.rate_pages import write_sir_page, write_standardised_page
from monitor.results.rates import AreaRate, AreaRatio, SirResult, SmoothingPrior, StandardisedResult
from monitor.sentences.small_areas import no_cases_on_map
from monitor.stats.arrays import Floats, Ints
from monitor.stats.choices import Smoothing, require_choice
from monitor.stats.multiplicity import false_discovery_q
from monitor.stats.rates import smoothing as smoothers
from monitor.stats.rates.ratios import standardised_ratios
from monitor.stats.rates.standardisation import direct_rates
from monitor.stats.spatial.models import standardised_expected
from monitor.wording import listed

_GLOBAL_SMOOTHERS = {
    "poisson-gamma": smoothers.poisson_gamma,
    "clayton-kaldor": smoothers.clayton_kaldor,
    "marshall": smoothers.marshall_global,
}


def rates_sir(
    areas: PathLike,
    *,
    cases: str = defaults.CASES_COLUMN,
    population: str | None = None,
    expected: str | None = None,
    by: Sequence[str] = (),
    strata: PathLike | None = None,
    reference_rates: PathLike | None = None,
    smoothing: Smoothing = defaults.SMOOTHING,
    adjacency: PathLike | None = None,
    html: PathLike | None = None,
    boundaries: PathLike | None = None,
    id_field: str | None = None,
    layer: str | None = None,
    geojson: PathLike | None = None,
) -> Document:
    """Give each area's observed over expected cases, with exact limits, p-values and a smoothed ratio.

    With `by`, the columns of strata, the expected cases come by indirect standardisation: at
    `reference_rates`, or else at the whole map's. The counts are read from `strata`, or else from `areas`.
    """
    by = as_list(by)
    if by and expected:
        raise InputError(
            f"{option('by')} works the expected cases out from {option('population')}. "
            f"Leave {option('expected')} out."
        )
    if by:
        table, counts = read_strata(
            strata or areas, by, cases, population or defaults.POPULATION_COLUMN, strata and areas
        )
        if reference_rates:
            _, strata_labels = counts.labels
            rates, warnings = read_reference_rates(reference_rates, by, strata_labels)
            table = replace(table, expected=counts.population @ rates, warnings=(*table.warnings, *warnings))
        else:
            table = replace(
                table, expected=standardised_expected(counts.cases.sum(axis=0), counts.population.T)
            )
    elif strata or reference_rates:
        raise InputError(
            f"{option('strata')} and {option('reference_rates')} need {option('by')}, "
            "the column of strata, such as age."
        )
    else:
        table = read_areas(areas, cases=cases, population=population, expected=expected, need_points=False)
    files = MapFiles(html=html, boundaries=boundaries, id_field=id_field, layer=layer, geojson=geojson)
    outputs = MapOutputs.read(table, files)
    touching = read_adjacency(adjacency, table.ids) if adjacency else None
    result = _sir_result(outputs, smoothing, touching)
    outputs.write_geojson([dict(area) for area in result.areas])
    if html is not None:
        write_sir_page(Path(html), result, _drawer(outputs))
    return result.model_dump(mode="json")


def _sir_result(outputs: MapOutputs, smoothing: Smoothing, touching: Adjacency | None) -> SirResult:
    """The expected counts are used as they are. Local smoothing needs to know which areas touch."""
    areas = outputs.areas
    ratios = standardised_ratios(areas.cases, areas.expected)
    smoothed = _smoothed(areas, smoothing, touching.pairs if touching else None)
    p_value, mid_p = (np.where(areas.expected > 0, p, np.nan) for p in (ratios.p_value, ratios.mid_p))
    warnings = list(areas.warnings)
    if not areas.cases.any():
        warnings.append(no_cases_on_map())
    elif smoothed.prior_variance == 0:
        warnings.append(
            _("The areas differ no more than chance allows, so all have the same smoothed ratio.")
        )
    if unexpected := [
        areas.label(area) for area in np.flatnonzero((areas.cases > 0) & (areas.expected == 0))
    ]:
        warnings.append(_("Cases, but none expected and so no ratio, in: {areas}.", areas=listed(unexpected)))
    if touching:
        warnings += touching.warnings
    q_value = false_discovery_q(p_value)
    return SirResult(
        observed=areas.total,
        expected=areas.expected.sum(),
        smoothing=SmoothingPrior(
            method=smoothing, prior_mean=smoothed.prior_mean, prior_variance=smoothed.prior_variance
        ),
        areas=[
            AreaRatio(
                id=area,
                name=areas.names[row],
                observed=areas.cases[row],
                expected=areas.expected[row],
                sir=ratios.ratio[row],
                lower=ratios.lower[row],
                upper=ratios.upper[row],
                p_value=p_value[row],
                mid_p=mid_p[row],
                q_value=q_value[row],
                smoothed=smoothed.ratio[row],
            )
            for row, area in enumerate(areas.ids)
        ],
        warnings=warnings + outputs.warnings,
    )


def _smoothed(areas: AreaCounts, smoothing: Smoothing, pairs: Ints | None) -> smoothers.Smoothed:
    require_choice(option("smoothing"), smoothing, Smoothing)
    if (smoothing == "marshall-local") != (pairs is not None):
        raise InputError(
            f"{option('smoothing', 'marshall-local')} and {option('adjacency')} go together. "
            "Give both or neither."
        )
    if pairs is None:
        return _GLOBAL_SMOOTHERS[smoothing](areas.cases, areas.expected)
    return smoothers.marshall_local(areas.cases, areas.expected, pairs)


def rates_standardise(
    strata: PathLike,
    *,
    by: Sequence[str],
    cases: str = defaults.CASES_COLUMN,
    population: str = defaults.POPULATION_COLUMN,
    standard: PathLike | None = None,
    per: float = defaults.STANDARDISED_PER,
    areas: PathLike | None = None,
    html: PathLike | None = None,
    boundaries: PathLike | None = None,
    id_field: str | None = None,
    layer: str | None = None,
    geojson: PathLike | None = None,
) -> Document:
    """Give each area's rate as it would be in a standard population, with Fay and Feuer's limits.

    `by` names the columns of strata. `standard` is european, european-1976, world or a file; without it, all
    areas pooled. `areas` gives names and points for the map.
    """
    by = as_list(by)
    table, counts = read_strata(strata, by, cases, population, areas)
    _, strata_labels = counts.labels
    sizes, warnings = read_standard(standard, by, strata_labels) if standard else (None, [])
    files = MapFiles(html=html, boundaries=boundaries, id_field=id_field, layer=layer, geojson=geojson)
    outputs = MapOutputs.read(table, files)
    require_positive(per, option("per"))
    result = StandardisedResult(
        per=per,
        standard=Path(standard).name if standard else "pooled",
        areas=_area_rates(outputs.areas, counts, sizes, per),
        warnings=[
            *table.warnings,
            *_empty_strata(outputs.areas, counts, sizes),
            *warnings,
            *outputs.warnings,
        ],
    )
    outputs.write_geojson([dict(area) for area in result.areas])
    if html is not None:
        write_standardised_page(Path(html), result, _drawer(outputs))
    return result.model_dump(mode="json")


def _area_rates(areas: AreaCounts, counts: Counts, standard: Floats | None, per: float) -> list[AreaRate]:
    rates = direct_rates(counts.cases, counts.population, standard)
    cases, population = counts.cases.sum(axis=1), counts.population.sum(axis=1)
    return [
        AreaRate(
            id=area,
            name=areas.names[row],
            cases=cases[row],
            population=population[row],
            crude=per * rates.crude[row],
            adjusted=per * rates.adjusted[row],
            lower=per * rates.lower[row],
            upper=per * rates.upper[row],
        )
        for row, area in enumerate(areas.ids)
    ]


def _empty_strata(areas: AreaCounts, counts: Counts, standard: Floats | None) -> list[str]:
    weighty = counts.population.any(axis=0) if standard is None else standard > 0
    gaps = [areas.label(area) for area in np.flatnonzero((counts.population[:, weighty] == 0).any(axis=1))]
    if not gaps:
        return []
    return [
        _("A stratum with nobody in it adds nothing, which lowers the rate of: {areas}.", areas=listed(gaps))
    ]


def _drawer(outputs: MapOutputs) -> MapDrawer | None:
    return outputs.drawer() if outputs.areas.points is not None or outputs.geometries else None
