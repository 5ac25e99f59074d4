"""`monitor scan besag-newell`, `turnbull`, `gam`, `whittemore` and `focused`."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from monitor import defaults
from monitor.cli import area_options as area, options
from monitor.cli.groups import scan
from monitor.cli.output import emit, print_table, progress
from monitor.errors import InputError
from monitor.reporting.document import Document
from monitor.reporting.wording import count, listed, number, p_value, ratio
from monitor.stats.choices import Score

_MOST_PRINTED = 10


def _run(
    function: Callable[..., Document], summarise: Callable[[Document], None], given: dict[str, Any]
) -> None:
    """`given` is a command's `locals()`: its options, which are named as the function's arguments."""
    arguments = {name: value for name, value in given.items() if name != "as_json" and value is not function}
    with progress() as report:
        document = function(**arguments, progress=report)
    emit(document, given["as_json"], summarise)


@scan.command("besag-newell")
def besag_newell(
    areas: area.Areas,
    k: Annotated[int, Option("--k", help="Cases that make a cluster.")],
    alpha: Annotated[float, Option(help="The p-value at which a centre counts.")] = 0.05,
    cases: area.Cases = "cases",
    population: area.Population = None,
    expected: area.Expected = None,
    html: options.Html = None,
    boundaries: area.Boundaries = None,
    geojson: area.GeoJson = None,
    replicates: options.Replicates = defaults.REPLICATES,
    seed: options.Seed = defaults.SEED,
    jobs: options.Jobs = None,
    as_json: options.Json = False,
) -> None:
    """Find where k cases occur among unusually few people."""
    from monitor.analyses.area_tests import scan_besag_newell

    _run(scan_besag_newell, _print_besag_newell, locals())


@scan.command()
def turnbull(
    areas: area.Areas,
    population_radius: Annotated[
        float, Option(help="People in each circle; with --expected, expected cases.")
    ],
    cases: area.Cases = "cases",
    population: area.Population = None,
    expected: area.Expected = None,
    html: options.Html = None,
    boundaries: area.Boundaries = None,
    geojson: area.GeoJson = None,
    replicates: options.Replicates = defaults.REPLICATES,
    seed: options.Seed = defaults.SEED,
    jobs: options.Jobs = None,
    as_json: options.Json = False,
) -> None:
    """Find the circles of a set population with most cases."""
    from monitor.analyses.area_tests import scan_turnbull

    _run(scan_turnbull, _print_clusters, locals())


@scan.command()
def gam(
    areas: area.Areas,
    radius: Annotated[float, Option(help="In the units of x and y, or km for lon and lat.")],
    step: Annotated[
        float | None, Option(help="Between centres.", show_default="a fifth of the radius")
    ] = None,
    alpha: Annotated[float, Option(help="The p-value at which a circle is kept.")] = 0.002,
    cases: area.Cases = "cases",
    population: area.Population = None,
    expected: area.Expected = None,
    html: options.Html = None,
    boundaries: area.Boundaries = None,
    geojson: area.GeoJson = None,
    seed: Annotated[int, Option(hidden=True)] = defaults.SEED,
    jobs: Annotated[int | None, Option(hidden=True)] = None,
    as_json: options.Json = False,
) -> None:
    """Map every circle with an excess (Openshaw's geographical analysis machine)."""
    from monitor.analyses.area_tests import scan_gam

    _run(scan_gam, _print_gam, locals())


@scan.command()
def whittemore(
    areas: area.Areas,
    cases: area.Cases = "cases",
    population: area.Population = None,
    expected: area.Expected = None,
    html: options.Html = None,
    boundaries: area.Boundaries = None,
    geojson: area.GeoJson = None,
    replicates: options.Replicates = defaults.REPLICATES,
    seed: options.Seed = defaults.SEED,
    jobs: options.Jobs = None,
    as_json: options.Json = False,
) -> None:
    """Test whether cases are closer together than the population, over the whole map."""
    from monitor.analyses.area_tests import scan_whittemore

    _run(scan_whittemore, _print_whittemore, locals())


@scan.command()
def focused(
    areas: area.Areas,
    source: Annotated[
        list[str] | None, Option(metavar="[NAME=]X,Y", help="A place, as x,y or lon,lat; may be repeated.")
    ] = None,
    sources: Annotated[
        Path | None, Option(metavar="FILE", help="Table of places: name, coordinates.")
    ] = None,
    score: Annotated[Score, Option(help="How risk is thought to fall with distance.")] = "inverse-rank",
    reach: Annotated[float | None, Option(help="Distance of a linear, exponential or step decline.")] = None,
    relative_risk: Annotated[float, Option(help="Risk at the source, for those three.")] = 3,
    rings: Annotated[str | None, Option(metavar="R1,R2,...", help="Outer radii of the rings.")] = None,
    cases: area.Cases = "cases",
    population: area.Population = None,
    expected: area.Expected = None,
    html: options.Html = None,
    boundaries: area.Boundaries = None,
    geojson: area.GeoJson = None,
    replicates: options.Replicates = defaults.REPLICATES,
    seed: options.Seed = defaults.SEED,
    jobs: options.Jobs = None,
    as_json: options.Json = False,
) -> None:
    """Test whether the risk is raised near one or more sources."""
    from monitor.analyses.focused import scan_focused

    _run(scan_focused, _print_focused, locals() | {"source": source or (), "rings": _radii(rings)})


def _radii(text: str | None) -> list[float]:
    try:
        return [float(radius) for radius in text.split(",")] if text else []
    except ValueError:
        raise InputError(f"--rings is {text}. Give distances with commas between, such as 2,5,10.") from None


def _print_clusters(document: Document) -> None:
    if not (clusters := document["clusters"]):
        print("No cluster was found.")
        return
    p_heading = "p" if document.get("adjusted_for_multiple_testing", True) else "p, unadjusted"
    rows = [
        (
            rank,
            *(number(each[field]) for field in ("observed", "expected", "statistic")),
            p_value(each["p_value"]),
            listed(each["areas"], 5),
        )
        for rank, each in enumerate(clusters[:_MOST_PRINTED], start=1)
    ]
    print_table(["", "cases", "expected", "statistic", p_heading, "areas"], rows)
    if len(clusters) > _MOST_PRINTED:
        print(f"--json and --html list {len(clusters) - _MOST_PRINTED} weaker ones too.")


def _print_besag_newell(document: Document) -> None:
    overall = document["overall"]
    print(
        f"{count(overall['statistic'], 'centre')} with p of {document['alpha']:g} or less; "
        f"p-value of the overall test: {p_value(overall['p_value'])}."
    )
    _print_clusters(document)


def _print_gam(document: Document) -> None:
    print(
        f"{len(document['circles']):,} of {count(document['circles_tested'], 'circle')} "
        f"with p of {document['alpha']:g} or less."
    )
    _print_clusters(document)


def _print_whittemore(document: Document) -> None:
    print(
        f"Mean distance between cases: {number(document['statistic'])}, "
        f"against {number(document['null_mean'])} by chance ({document['unit']}). "
        f"p-value for clustering: {p_value(document['p_value'])}."
    )


def _print_focused(document: Document) -> None:
    tests, several = ("bithell", "stone", "scan"), len(document["sources"]) > 1
    print("p-values for a raised risk near the source; Bithell's decides.")
    print_table(
        ["source", "Bithell", "Stone", "scan", *["Bithell, allowing for all sources"] * several],
        [
            (
                source["name"],
                *(p_value(source[test]["p_value"]) for test in tests),
                *[p_value(source["bithell"]["p_value_adjusted"])] * several,
            )
            for source in document["sources"]
        ],
    )
    print(f"\nRings round {document['source']} ({document['unit']}):")
    print_table(
        ["out to", "cases", "expected", "ratio", "lower", "upper"],
        [
            (
                f"{ring['to']:g}" if ring["to"] else "the edge",
                *(number(ring[field]) for field in ("observed", "expected")),
                *(ratio(ring[field]) for field in ("sir", "lower", "upper")),
            )
            for ring in document["rings"]
        ],
    )
    print("If the place was chosen because cases had been noticed there, this overstates the evidence.")
