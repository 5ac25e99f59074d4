"""`monitor scan circular` and `monitor scan flexible`."""

from pathlib import Path
from typing import Annotated

from typer import Option

import monitor
from monitor import defaults
from monitor.cli import area_options as area, options
from monitor.cli.groups import scan
from monitor.cli.output import call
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
    cases: area.Cases = "cases",
    population: area.Population = None,
    expected: area.Expected = None,
    model: Model = "poisson",
    rates: Rates = "high",
    max_population: Annotated[float, Option(help="The largest share of those at risk in a cluster.")] = 0.5,
    max_areas: Annotated[int | None, Option(help="The most areas in a cluster.")] = None,
    max_distance: Annotated[
        float | None, Option(help="The largest radius: in the units of x and y, or km for lon and lat.")
    ] = None,
    min_cases: MinCases = 2,
    elliptic: Annotated[bool, Option("--elliptic", help="Try ellipses as well as circles.")] = False,
    penalty: Annotated[float, Option(help="On long ellipses: 0 none, 0.5 medium, 1 strong.")] = 0.5,
    grid: Annotated[
        Path | None, Option(metavar="FILE", help="Table of centres, to use instead of the areas' own.")
    ] = None,
    overlap: Annotated[
        choices.Overlap, Option(metavar="RULE", help="How far listed clusters may overlap; see the manual.")
    ] = "none",
    iterative: Iterative = False,
    max_clusters: MaxClusters = 500,
    p_value: PValue = "standard",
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
    call(monitor.scan_circular, summarise_scan, locals())


@scan.command()
def flexible(
    areas: area.Areas,
    adjacency: Annotated[
        Path | None, Option(metavar="FILE", help="Table of areas that touch: id1, id2. Or give --boundaries.")
    ] = None,
    cases: area.Cases = "cases",
    population: area.Population = None,
    expected: area.Expected = None,
    model: Model = "poisson",
    rates: Rates = "high",
    max_areas: Annotated[int, Option(help="A cluster lies within this many areas nearest its centre.")] = 15,
    restricted: Annotated[
        float | None, Option(metavar="P", help="Admit only areas whose own mid-p is under P, such as 0.2.")
    ] = None,
    min_cases: MinCases = 2,
    iterative: Iterative = False,
    max_clusters: MaxClusters = 500,
    p_value: PValue = "standard",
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
    call(monitor.scan_flexible, summarise_scan, locals())
