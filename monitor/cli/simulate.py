"""`monitor simulate`."""

from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option

import monitor
from monitor import defaults
from monitor.cli import area_options, options
from monitor.cli.groups import subgroup
from monitor.cli.output import call, print_table
from monitor.documents import Document

simulate = subgroup("simulate", "How often the tests find a true cluster, and how often a false one.")

Areas = Annotated[Path, Argument(help="Table with id, x,y or lon,lat, and a population or expected cases.")]
Total = Annotated[int, Option(help="Cases on the whole map, any excess included.")]
Raised = Annotated[
    list[str] | None, Option(metavar="ID", help="An area whose risk is raised; may be repeated.")
]
Risks = Annotated[
    list[float] | None, Option(help="Relative risk; may be repeated.", show_default="1.5, 2, 3 and 4")
]
Alpha = Annotated[float, Option(help="Significance level.")]
Replicates = Annotated[int | None, Option(help="Synthetic data sets for each figure.", show_default="2,000")]
Adjacency = Annotated[Path | None, Option(metavar="FILE", help="Table of areas that touch: id1, id2.")]
StudyName = Literal[
    "false-positives",
    "power",
    "population-growth",
    "longest-cluster",
    "same-day",
    "square",
    "sir",
    "scotland",
]


@simulate.command()
def temporal(
    cases: Annotated[list[int], Option(help="Usual cases in the 51 months scanned; may be repeated.")],
    months: Annotated[
        list[int] | None, Option(help="How long the risk is raised; may be repeated.", show_default="6")
    ] = None,
    risk: Risks = None,
    births_change: Annotated[
        float, Option(metavar="PERCENT", help="Yearly change in births, for the births-adjusted scan.")
    ] = -5,
    alpha: Alpha = 0.05,
    html: options.Html = None,
    replicates: Replicates = None,
    seed: options.Seed = defaults.SEED,
    jobs: options.Jobs = None,
    cluster: options.Cluster = None,
    as_json: options.Json = False,
) -> None:
    """The annual scan's power and false alarms, for your own case counts."""
    call(monitor.simulate_temporal, _summarise, locals())


@simulate.command()
def detectable(
    out: Annotated[Path | None, Option(metavar="FILE", help="Also write the table as CSV.")] = None,
    cases: Annotated[
        list[int] | None, Option(help="Only this case count; may be repeated.", show_default="7 to 10,000")
    ] = None,
    html: options.Html = None,
    replicates: Replicates = None,
    seed: options.Seed = defaults.SEED,
    jobs: options.Jobs = None,
    cluster: options.Cluster = None,
    as_json: options.Json = False,
) -> None:
    """The six-month rise in risk that the annual scan finds four times in five."""
    call(monitor.simulate_detectable, _summarise, locals())


@simulate.command()
def circular(
    areas: Areas,
    cases: Total,
    raised: Raised = None,
    risk: Risks = None,
    population: area_options.Population = None,
    expected: area_options.Expected = None,
    max_population: Annotated[float, Option(help="Largest share of the map in a circle.")] = 0.5,
    max_areas: Annotated[int | None, Option(help="Most areas in a circle.")] = None,
    alpha: Alpha = 0.05,
    html: options.Html = None,
    replicates: Replicates = None,
    seed: options.Seed = defaults.SEED,
    jobs: options.Jobs = None,
    cluster: options.Cluster = None,
    as_json: options.Json = False,
) -> None:
    """The circular scan's power and false alarms on your map."""
    call(monitor.simulate_circular, _summarise, locals())


@simulate.command()
def flexible(
    areas: Areas,
    cases: Total,
    adjacency: Adjacency,
    raised: Raised = None,
    risk: Risks = None,
    population: area_options.Population = None,
    expected: area_options.Expected = None,
    max_areas: Annotated[int, Option(help="Nearest areas that a cluster is chosen from.")] = 15,
    restricted: Annotated[float | None, Option(help="Admit only areas with a mid-p under this.")] = None,
    alpha: Alpha = 0.05,
    html: options.Html = None,
    replicates: Replicates = None,
    seed: options.Seed = defaults.SEED,
    jobs: options.Jobs = None,
    cluster: options.Cluster = None,
    as_json: options.Json = False,
) -> None:
    """The flexible scan's power and false alarms on your map."""
    call(monitor.simulate_flexible, _summarise, locals())


@simulate.command()
def turnbull(
    areas: Areas,
    cases: Total,
    population_radius: Annotated[float, Option(help="People, or expected cases, in each window.")],
    raised: Raised = None,
    risk: Risks = None,
    population: area_options.Population = None,
    expected: area_options.Expected = None,
    alpha: Alpha = 0.05,
    html: options.Html = None,
    replicates: Replicates = None,
    seed: options.Seed = defaults.SEED,
    jobs: options.Jobs = None,
    cluster: options.Cluster = None,
    as_json: options.Json = False,
) -> None:
    """The power and false alarms of Turnbull's test on your map."""
    call(monitor.simulate_turnbull, _summarise, locals())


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
    alpha: Alpha = 0.05,
    html: options.Html = None,
    replicates: Replicates = None,
    seed: options.Seed = defaults.SEED,
    jobs: options.Jobs = None,
    cluster: options.Cluster = None,
    as_json: options.Json = False,
) -> None:
    """The power and false alarms of testing each area's standardised ratio."""
    call(monitor.simulate_sir, _summarise, locals())


@simulate.command()
def study(
    name: Annotated[StudyName, Argument(help="Which study.")],
    areas: Annotated[
        Path | None, Option(metavar="FILE", help="For scotland: the districts, with id, name, x and y.")
    ] = None,
    adjacency: Adjacency = None,
    population: area_options.Population = None,
    expected: area_options.Expected = None,
    html: options.Html = None,
    replicates: Replicates = None,
    seed: options.Seed = defaults.SEED,
    jobs: options.Jobs = None,
    cluster: options.Cluster = None,
    as_json: options.Json = False,
) -> None:
    """Repeat a published study, and set the result beside the published one.

    Teljeur and others (2015): false-positives, power, population-growth, longest-cluster. Kulldorff and
    Nagarwalla (1995): square. Wyper (2009): sir, scotland. The study same-day is monitor's own check of the
    calibrated and births-adjusted tests.
    """
    call(monitor.simulate_study, _summarise, locals())


def _summarise(document: Document) -> None:
    from monitor.reporting.simulation import footnote, tables

    print(document["title"], *document["summary"], sep="\n")
    for table in tables(document):
        print(f"\n{table.heading}")
        print_table(table.headings, table.rows)
    print(f"\n{footnote(document)}")
