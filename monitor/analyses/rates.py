"""Standardised ratios and directly standardised rates, area by area."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from monitor.analyses.area_outputs import MapOutputs
from monitor.analyses.option_checks import require_positive
from monitor.documents import Document, as_document, as_rows
from monitor.errors import InputError
from monitor.files import PathLike
from monitor.formats.areas import AreaCounts, read_adjacency, read_areas
from monitor.formats.strata import read_reference_rates, read_standard, read_strata
from monitor.reporting.sections import write_section_page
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
    cases: str = "cases",
    population: str | None = None,
    expected: str | None = None,
    by: Sequence[str] = (),
    strata: PathLike | None = None,
    reference_rates: PathLike | None = None,
    smoothing: Smoothing = "poisson-gamma",
    adjacency: PathLike | None = None,
    html: PathLike | None = None,
    boundaries: PathLike | None = None,
    id_field: str | None = None,
    layer: str | None = None,
    geojson: PathLike | None = None,
) -> Document:
    """Each area's observed over expected cases, with exact limits, p-values and a smoothed ratio.

    With `by`, the columns of strata, the expected cases come by indirect standardisation: at
    `reference_rates`, or else at the whole map's. The counts are read from `strata`, or else from `areas`.
    """
    if by and expected:
        raise InputError("--by works the expected cases out from --population. Leave --expected out.")
    if by:
        table, counts = read_strata(strata or areas, by, cases, population or "population", strata and areas)
        if reference_rates:
            rates, warnings = read_reference_rates(reference_rates, by, counts.labels[1])
            table = replace(table, expected=counts.population @ rates, warnings=(*table.warnings, *warnings))
        else:
            table = replace(
                table, expected=standardised_expected(counts.cases.sum(axis=0), counts.population.T)
            )
    elif strata or reference_rates:
        raise InputError("--strata and --reference-rates need --by, the column of strata, such as --by age.")
    else:
        table = read_areas(areas, cases=cases, population=population, expected=expected, need_points=False)
    where = MapOutputs.read(table, boundaries, id_field, layer)
    touching = read_adjacency(adjacency, table.ids) if adjacency else None
    document = sir_document(where.areas, smoothing, touching.pairs if touching else None)
    document["warnings"] += touching.warnings if touching else ()
    return _written(document, where, html, geojson)


def sir_document(
    areas: AreaCounts, smoothing: Smoothing = "poisson-gamma", pairs: Ints | None = None
) -> Document:
    """The expected counts are used as they are. Local smoothing needs the `pairs` of areas that touch."""
    ratios = standardised_ratios(areas.cases, areas.expected)
    smoothed = _smoothed(areas, smoothing, pairs)
    p_value, mid_p = (np.where(areas.expected > 0, p, np.nan) for p in (ratios.p_value, ratios.mid_p))
    warnings = list(areas.warnings)
    if not areas.cases.any():
        warnings.append("There are no cases.")
    elif smoothed.prior_variance == 0:
        warnings.append("The areas differ no more than chance allows, so all have the same smoothed ratio.")
    if unexpected := [
        areas.label(area) for area in np.flatnonzero((areas.cases > 0) & (areas.expected == 0))
    ]:
        warnings.append(f"Cases, but none expected and so no ratio, in: {listed(unexpected)}.")
    return as_document(
        method="sir",
        observed=areas.cases.sum(),
        expected=areas.expected.sum(),
        smoothing={
            "method": smoothing,
            "prior_mean": smoothed.prior_mean,
            "prior_variance": smoothed.prior_variance,
        },
        areas=as_rows(
            id=areas.ids,
            name=areas.names,
            observed=areas.cases,
            expected=areas.expected,
            sir=ratios.ratio,
            lower=ratios.lower,
            upper=ratios.upper,
            p_value=p_value,
            mid_p=mid_p,
            q_value=false_discovery_q(p_value),
            smoothed=smoothed.ratio,
        ),
        warnings=warnings,
    )


def _smoothed(areas: AreaCounts, smoothing: Smoothing, pairs: Ints | None) -> smoothers.Smoothed:
    require_choice("--smoothing", smoothing, Smoothing)
    if (smoothing == "marshall-local") != (pairs is not None):
        raise InputError("--smoothing marshall-local and --adjacency go together. Give both or neither.")
    if pairs is None:
        return _GLOBAL_SMOOTHERS[smoothing](areas.cases, areas.expected)
    return smoothers.marshall_local(areas.cases, areas.expected, pairs)


def rates_standardise(
    strata: PathLike,
    *,
    by: Sequence[str],
    cases: str = "cases",
    population: str = "population",
    standard: PathLike | None = None,
    per: float = 100_000,
    areas: PathLike | None = None,
    html: PathLike | None = None,
    boundaries: PathLike | None = None,
    id_field: str | None = None,
    layer: str | None = None,
    geojson: PathLike | None = None,
) -> Document:
    """Each area's rate as it would be in a standard population, with Fay and Feuer's limits.

    `by` names the columns of strata. `standard` is european, european-1976, world or a file; without it, all
    areas pooled. `areas` gives names and points for the map.
    """
    table, counts = read_strata(strata, by, cases, population, areas)
    sizes, warnings = read_standard(standard, by, counts.labels[1]) if standard else (None, [])
    where = MapOutputs.read(table, boundaries, id_field, layer)
    document = standardised_document(where.areas, counts.cases, counts.population, sizes, per=per)
    document["standard"] = Path(standard).name if standard else "pooled"
    document["warnings"] += warnings
    return _written(document, where, html, geojson)


def standardised_document(
    areas: AreaCounts,
    cases: Floats,
    population: Floats,
    standard: Floats | None = None,
    *,
    per: float = 100_000,
) -> Document:
    """Counts are [area, stratum]; `areas` gives only ids and names."""
    require_positive(per, "--per")
    rates = direct_rates(cases, population, standard)
    weighty = population.any(axis=0) if standard is None else standard > 0
    warnings = list(areas.warnings)
    if gaps := [areas.label(area) for area in np.flatnonzero((population[:, weighty] == 0).any(axis=1))]:
        warnings.append(
            f"A stratum with nobody in it adds nothing, which lowers the rate of: {listed(gaps)}."
        )
    return as_document(
        method="standardise",
        per=per,
        standard="pooled" if standard is None else "given",
        areas=as_rows(
            id=areas.ids,
            name=areas.names,
            cases=cases.sum(axis=1),
            population=population.sum(axis=1),
            crude=per * rates.crude,
            adjusted=per * rates.adjusted,
            lower=per * rates.lower,
            upper=per * rates.upper,
        ),
        warnings=warnings,
    )


def _written(
    document: Document, where: MapOutputs, html: PathLike | None, geojson: PathLike | None
) -> Document:
    document["warnings"] += where.warnings(geojson)
    if geojson is not None:
        where.write_geojson(geojson, document["areas"], [])
    if html is not None:
        mappable = where.areas.points is not None or where.geometries
        write_section_page(Path(html), document, where.geography() if mappable else None)
    return document
