"""`monitor scan circular` and `monitor scan flexible`."""

from pathlib import Path
from typing import Annotated

from typer import Option

import monitor
from monitor import defaults
from monitor.cli import area_options as area, options
from monitor.cli.groups import scan
from monitor.cli.output import emit, progress
from monitor.cli.scan_output import summarise_scan
from monitor.stats import choices

Model = Annotated[choices.AreaModel, Option(help="Bernoulli needs a population that includes the cases.")]
Rates = Annotated[choices.Rates, Option(help="Look for raised rates, lowered ones, or both.")]
MinCases = Annotated[int, Option(help="The fewest cases in a cluster of raised rates.")]
PValue = Annotated[
    choices.PValueMethod,
    Option(help="early: stop when nothing is unusual. gumbel: fit a tail, for tiny p-values. auto: both."),
]
Iterative = Annotated[
    bool, Option("--iterative", help="Take each significant cluster off the map and scan again.")
]
MaxClusters = Annotated[int, Option(help="The most clusters to list.")]


@scan.command()
def circular(
    areas: area.Areas,
    cases: area.Cases = defaults.CASES_COLUMN,
    population: area.Population = None,
    expected: area.Expected = None,
    model: Model = defaults.AREA_MODEL,
    rates: Rates = defaults.RATES,
    max_population: Annotated[
        float, Option(help="The largest share of those at risk in a cluster.")
    ] = defaults.MAX_POPULATION,
    max_areas: Annotated[int | None, Option(help="The most areas in a cluster.")] = None,
    max_distance: Annotated[
        float | None, Option(help="The largest radius: in the units of x and y, or km for lon and lat.")
    ] = None,
    min_cases: MinCases = defaults.MIN_CASES,
    elliptic: Annotated[bool, Option("--elliptic", help="Try ellipses as well as circles.")] = False,
    penalty: Annotated[
        float, Option(help="On long ellipses: 0 none, 0.5 medium, 1 strong.")
    ] = defaults.PENALTY,
    grid: Annotated[
        Path | None, Option(metavar="FILE", help="Table of centres, to use instead of the areas' own.")
    ] = None,
    overlap: Annotated[
        choices.Overlap, Option(metavar="RULE", help="How far listed clusters may overlap; see the manual.")
    ] = defaults.OVERLAP,
    iterative: Iterative = False,
    max_clusters: MaxClusters = defaults.MAX_CLUSTERS,
    p_value: PValue = defaults.P_VALUE,
    replicates: options.Replicates = defaults.REPLICATES,
    html: options.Html = None,
    boundaries: area.Boundaries = None,
    id_field: area.IdField = None,
    layer: area.Layer = None,
    geojson: area.GeoJson = None,
    seed: options.Seed = defaults.SEED,
    jobs: options.Jobs = None,
    cluster: options.Cluster = None,
    as_json: options.Json = False,
) -> None:
    """Find round or elliptic clusters of any size (Kulldorff's scan)."""
    with progress() as report:
        document = monitor.scan_circular(
            areas=areas,
            cases=cases,
            population=population,
            expected=expected,
            model=model,
            rates=rates,
            max_population=max_population,
            max_areas=max_areas,
            max_distance=max_distance,
            min_cases=min_cases,
            elliptic=elliptic,
            penalty=penalty,
            grid=grid,
            overlap=overlap,
            iterative=iterative,
            max_clusters=max_clusters,
            p_value=p_value,
            replicates=replicates,
            html=html,
            boundaries=boundaries,
            id_field=id_field,
            layer=layer,
            geojson=geojson,
            seed=seed,
            jobs=jobs,
            cluster=cluster,
            progress=report,
        )
    emit(document, as_json, summarise_scan)


@scan.command()
def flexible(
    areas: area.Areas,
    adjacency: Annotated[
        Path | None, Option(metavar="FILE", help="Table of areas that touch: id1, id2. Or give --boundaries.")
    ] = None,
    cases: area.Cases = defaults.CASES_COLUMN,
    population: area.Population = None,
    expected: area.Expected = None,
    model: Model = defaults.AREA_MODEL,
    rates: Rates = defaults.RATES,
    max_areas: Annotated[
        int, Option(help="A cluster lies within this many areas nearest its centre.")
    ] = defaults.FLEXIBLE_AREAS,
    restricted: Annotated[
        float | None, Option(metavar="P", help="Admit only areas whose own mid-p is under P, such as 0.2.")
    ] = None,
    min_cases: MinCases = defaults.MIN_CASES,
    iterative: Iterative = False,
    max_clusters: MaxClusters = defaults.MAX_CLUSTERS,
    p_value: PValue = defaults.P_VALUE,
    replicates: options.Replicates = defaults.REPLICATES,
    html: options.Html = None,
    boundaries: area.Boundaries = None,
    id_field: area.IdField = None,
    layer: area.Layer = None,
    geojson: area.GeoJson = None,
    seed: options.Seed = defaults.SEED,
    jobs: options.Jobs = None,
    cluster: options.Cluster = None,
    as_json: options.Json = False,
) -> None:
    """Find clusters of any connected shape (Tango and Takahashi's scan)."""
    with progress() as report:
        document = monitor.scan_flexible(
            areas=areas,
            adjacency=adjacency,
            cases=cases,
            population=population,
            expected=expected,
            model=model,
            rates=rates,
            max_areas=max_areas,
            restricted=restricted,
            min_cases=min_cases,
            iterative=iterative,
            max_clusters=max_clusters,
            p_value=p_value,
            replicates=replicates,
            html=html,
            boundaries=boundaries,
            id_field=id_field,
            layer=layer,
            geojson=geojson,
            seed=seed,
            jobs=jobs,
            cluster=cluster,
            progress=report,
        )
    emit(document, as_json, summarise_scan)
