"""`monitor simulate`."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

from typer import Argument, Option

import monitor
from monitor import defaults
from monitor.cli import area_options, options
from monitor.cli.groups import subgroup
from monitor.cli.output import emit, print_table, progress
from monitor.documents import Document
from monitor.wording import listed

if TYPE_CHECKING:
    from monitor.results.simulation import SimulationResult

simulate = subgroup("simulate", "How often the tests find a true cluster, and how often a false one.")

Areas = Annotated[Path, Argument(help="Table with id, x,y or lon,lat, and a population or expected cases.")]
Total = Annotated[int, Option(help="Cases on the whole map, any excess included.")]
Raised = Annotated[
    list[str] | None, Option(metavar="ID", help="An area whose risk is raised; may be repeated.")
]
Risks = Annotated[
    list[float] | None,
    Option(help="Relative risk; may be repeated.", show_default=listed(defaults.SIMULATED_RISKS)),
]
Alpha = Annotated[float, Option(help="Significance level.")]
Replicates = Annotated[int, Option(help="Synthetic data sets for each figure.")]
_ADJACENCY = Option(metavar="FILE", help="Table of areas that touch: id1, id2.")
StudyName = Literal[
    "false-positives",
    "power",
    "population-growth",
    "longest-cluster",
    "same-day",
    "square",
    "sir",
    "signals",
    "monthly",
    "coding",
    "network",
    "scotland",
]


@simulate.command()
def temporal(
    cases: Annotated[list[int], Option(help="Usual cases in the 51 months scanned; may be repeated.")],
    months: Annotated[
        list[int] | None,
        Option(
            help="How long the risk is raised; may be repeated.",
            show_default=listed(defaults.SIMULATED_MONTHS),
        ),
    ] = None,
    risk: Risks = None,
    births_change: Annotated[
        float, Option(metavar="PERCENT", help="Yearly change in births, for the births-adjusted scan.")
    ] = defaults.SIMULATED_BIRTHS_CHANGE,
    alpha: Alpha = defaults.ALPHA,
    html: options.Html = None,
    replicates: Replicates = defaults.SIMULATED_DATA_SETS,
    seed: options.Seed = defaults.SEED,
    jobs: options.Jobs = None,
    cluster: options.Cluster = None,
    as_json: options.Json = False,
) -> None:
    """The annual scan's power and false alarms, for your own case counts."""
    from monitor.results.simulation import TemporalSimulation

    with progress() as report:
        document = monitor.simulate_temporal(
            cases=cases,
            months=months or defaults.SIMULATED_MONTHS,
            risk=risk or defaults.SIMULATED_RISKS,
            births_change=births_change,
            alpha=alpha,
            html=html,
            replicates=replicates,
            seed=seed,
            jobs=jobs,
            cluster=cluster,
            progress=report,
        )
    emit(document, as_json, partial(_summarise, TemporalSimulation))


@simulate.command()
def detectable(
    out: Annotated[Path | None, Option(metavar="FILE", help="Also write the table as CSV.")] = None,
    cases: Annotated[
        list[int] | None,
        Option(
            help="Only this case count; may be repeated.",
            show_default=f"{min(defaults.DETECTABLE_CASES):,} to {max(defaults.DETECTABLE_CASES):,}",
        ),
    ] = None,
    html: options.Html = None,
    replicates: Replicates = defaults.SIMULATED_DATA_SETS,
    seed: options.Seed = defaults.SEED,
    jobs: options.Jobs = None,
    cluster: options.Cluster = None,
    as_json: options.Json = False,
) -> None:
    """The six-month rise in risk that the annual scan finds four times in five."""
    from monitor.results.simulation import DetectableSimulation

    with progress() as report:
        document = monitor.simulate_detectable(
            cases=cases or defaults.DETECTABLE_CASES,
            out=out,
            html=html,
            replicates=replicates,
            seed=seed,
            jobs=jobs,
            cluster=cluster,
            progress=report,
        )
    emit(document, as_json, partial(_summarise, DetectableSimulation))


@simulate.command()
def circular(
    areas: Areas,
    cases: Total,
    raised: Raised = None,
    risk: Risks = None,
    population: area_options.Population = None,
    expected: area_options.Expected = None,
    max_population: Annotated[
        float, Option(help="Largest share of the map in a circle.")
    ] = defaults.MAX_POPULATION,
    max_areas: Annotated[int | None, Option(help="Most areas in a circle.")] = None,
    alpha: Alpha = defaults.ALPHA,
    html: options.Html = None,
    replicates: Replicates = defaults.SIMULATED_DATA_SETS,
    seed: options.Seed = defaults.SEED,
    jobs: options.Jobs = None,
    cluster: options.Cluster = None,
    as_json: options.Json = False,
) -> None:
    """The circular scan's power and false alarms on your map."""
    from monitor.results.simulation import MapSimulation

    with progress() as report:
        document = monitor.simulate_circular(
            areas,
            cases=cases,
            raised=raised or (),
            risk=risk or defaults.SIMULATED_RISKS,
            population=population,
            expected=expected,
            max_population=max_population,
            max_areas=max_areas,
            alpha=alpha,
            html=html,
            replicates=replicates,
            seed=seed,
            jobs=jobs,
            cluster=cluster,
            progress=report,
        )
    emit(document, as_json, partial(_summarise, MapSimulation))


@simulate.command()
def flexible(
    areas: Areas,
    cases: Total,
    adjacency: Annotated[Path, _ADJACENCY],
    raised: Raised = None,
    risk: Risks = None,
    population: area_options.Population = None,
    expected: area_options.Expected = None,
    max_areas: Annotated[
        int, Option(help="Nearest areas that a cluster is chosen from.")
    ] = defaults.FLEXIBLE_AREAS,
    restricted: Annotated[float | None, Option(help="Admit only areas with a mid-p under this.")] = None,
    alpha: Alpha = defaults.ALPHA,
    html: options.Html = None,
    replicates: Replicates = defaults.SIMULATED_DATA_SETS,
    seed: options.Seed = defaults.SEED,
    jobs: options.Jobs = None,
    cluster: options.Cluster = None,
    as_json: options.Json = False,
) -> None:
    """The flexible scan's power and false alarms on your map."""
    from monitor.results.simulation import MapSimulation

    with progress() as report:
        document = monitor.simulate_flexible(
            areas,
            cases=cases,
            adjacency=adjacency,
            raised=raised or (),
            risk=risk or defaults.SIMULATED_RISKS,
            population=population,
            expected=expected,
            max_areas=max_areas,
            restricted=restricted,
            alpha=alpha,
            html=html,
            replicates=replicates,
            seed=seed,
            jobs=jobs,
            cluster=cluster,
            progress=report,
        )
    emit(document, as_json, partial(_summarise, MapSimulation))


@simulate.command()
def turnbull(
    areas: Areas,
    cases: Total,
    population_radius: Annotated[float, Option(help="People, or expected cases, in each window.")],
    raised: Raised = None,
    risk: Risks = None,
    population: area_options.Population = None,
    expected: area_options.Expected = None,
    alpha: Alpha = defaults.ALPHA,
    html: options.Html = None,
    replicates: Replicates = defaults.SIMULATED_DATA_SETS,
    seed: options.Seed = defaults.SEED,
    jobs: options.Jobs = None,
    cluster: options.Cluster = None,
    as_json: options.Json = False,
) -> None:
    """The power and false alarms of Turnbull's test on your map."""
    from monitor.results.simulation import MapSimulation

    with progress() as report:
        document = monitor.simulate_turnbull(
            areas,
            cases=cases,
            population_radius=population_radius,
            raised=raised or (),
            risk=risk or defaults.SIMULATED_RISKS,
            population=population,
            expected=expected,
            alpha=alpha,
            html=html,
            replicates=replicates,
            seed=seed,
            jobs=jobs,
            cluster=cluster,
            progress=report,
        )
    emit(document, as_json, partial(_summarise, MapSimulation))


@simulate.command()
def sir(
    areas: Annotated[Path, Argument(help="Table with id, and a population or expected cases.")],
    cases: Annotated[
        int | None, Option(help="Usual cases on the whole map.", show_default="the sum of --expected")
    ] = None,
    raised: Raised = None,
    risk: Risks = None,
    population: area_options.Population = None,
    expected: area_options.Expected = None,
    alpha: Alpha = defaults.ALPHA,
    html: options.Html = None,
    replicates: Replicates = defaults.SIMULATED_DATA_SETS,
    seed: options.Seed = defaults.SEED,
    jobs: options.Jobs = None,
    cluster: options.Cluster = None,
    as_json: options.Json = False,
) -> None:
    """The power and false alarms of testing each area's standardised ratio."""
    from monitor.results.simulation import RatioSimulation

    with progress() as report:
        document = monitor.simulate_sir(
            areas,
            cases=cases,
            raised=raised or (),
            risk=risk or defaults.SIMULATED_RISKS,
            population=population,
            expected=expected,
            alpha=alpha,
            html=html,
            replicates=replicates,
            seed=seed,
            jobs=jobs,
            cluster=cluster,
            progress=report,
        )
    emit(document, as_json, partial(_summarise, RatioSimulation))


@simulate.command()
def study(
    name: Annotated[StudyName, Argument(help="Which study.")],
    areas: Annotated[
        Path | None, Option(metavar="FILE", help="For scotland: the districts, with id, name, x and y.")
    ] = None,
    adjacency: Annotated[Path | None, _ADJACENCY] = None,
    population: area_options.Population = None,
    expected: area_options.Expected = None,
    html: options.Html = None,
    replicates: Replicates = defaults.SIMULATED_DATA_SETS,
    seed: options.Seed = defaults.SEED,
    jobs: options.Jobs = None,
    cluster: options.Cluster = None,
    as_json: options.Json = False,
) -> None:
    """Repeat a published study, and set the result beside the published one.

    Teljeur and others (2015): false-positives, power, population-growth, longest-cluster. Kulldorff and
    Nagarwalla (1995): square. Wyper (2009): sir, scotland. The study same-day is monitor's own check of the
    calibrated and births-adjusted tests. The studies signals, monthly and coding run the rounds on 100, 20
    and 20 whole synthetic registries, and network on 5 networks of 40, unless --replicates gives another
    number up to 1,000.
    """
    from monitor.results.simulation import STUDY_RESULTS

    with progress() as report:
        document = monitor.simulate_study(
            name,
            areas=areas,
            adjacency=adjacency,
            population=population,
            expected=expected,
            html=html,
            replicates=replicates,
            seed=seed,
            jobs=jobs,
            cluster=cluster,
            progress=report,
        )
    emit(document, as_json, partial(_summarise, STUDY_RESULTS[name]))


def _summarise(kind: type["SimulationResult"], document: Document) -> None:
    from monitor.reporting.simulation import footnote, tables

    result = kind.model_validate(document)
    print(result.title, *result.summary, sep="\n")
    for table in tables(result):
        print(f"\n{table.heading}")
        print_table(table.headings, table.rows)
    print(f"\n{footnote(result)}")
