"""`monitor scan besag-newell`, `turnbull`, `gam`, `whittemore` and `focused`."""

from pathlib import Path
from typing import Annotated

from typer import Option

import monitor
from monitor import defaults
from monitor.cli import area_options as area, options
from monitor.cli.groups import scan
from monitor.cli.output import emit, print_table, progress
from monitor.cli.scan_output import summarise_scan, summarise_unadjusted
from monitor.documents import Document
from monitor.stats.choices import Score
from monitor.wording import count, number, p_value, ratio


@scan.command("besag-newell")
def besag_newell(
    areas: area.Areas,
    k: Annotated[int, Option("--k", help="Cases that make a cluster.")],
    alpha: Annotated[float, Option(help="The p-value at which a centre counts.")] = defaults.ALPHA,
    cases: area.Cases = defaults.CASES_COLUMN,
    population: area.Population = None,
    expected: area.Expected = None,
    html: options.Html = None,
    boundaries: area.Boundaries = None,
    id_field: area.IdField = None,
    layer: area.Layer = None,
    geojson: area.GeoJson = None,
    replicates: options.Replicates = defaults.REPLICATES,
    seed: options.Seed = defaults.SEED,
    jobs: options.Jobs = None,
    as_json: options.Json = False,
) -> None:
    """Find where k cases occur among unusually few people."""
    with progress() as report:
        document = monitor.scan_besag_newell(
            areas=areas,
            k=k,
            alpha=alpha,
            cases=cases,
            population=population,
            expected=expected,
            html=html,
            boundaries=boundaries,
            id_field=id_field,
            layer=layer,
            geojson=geojson,
            replicates=replicates,
            seed=seed,
            jobs=jobs,
            progress=report,
        )
    emit(document, as_json, _print_besag_newell)


@scan.command()
def turnbull(
    areas: area.Areas,
    population_radius: Annotated[
        float, Option(help="People in each circle; with --expected, expected cases.")
    ],
    cases: area.Cases = defaults.CASES_COLUMN,
    population: area.Population = None,
    expected: area.Expected = None,
    html: options.Html = None,
    boundaries: area.Boundaries = None,
    id_field: area.IdField = None,
    layer: area.Layer = None,
    geojson: area.GeoJson = None,
    replicates: options.Replicates = defaults.REPLICATES,
    seed: options.Seed = defaults.SEED,
    jobs: options.Jobs = None,
    as_json: options.Json = False,
) -> None:
    """Find the circles of a set population with most cases."""
    with progress() as report:
        document = monitor.scan_turnbull(
            areas=areas,
            population_radius=population_radius,
            cases=cases,
            population=population,
            expected=expected,
            html=html,
            boundaries=boundaries,
            id_field=id_field,
            layer=layer,
            geojson=geojson,
            replicates=replicates,
            seed=seed,
            jobs=jobs,
            progress=report,
        )
    emit(document, as_json, summarise_scan)


@scan.command()
def gam(
    areas: area.Areas,
    radius: Annotated[float, Option(help="In the units of x and y, or km for lon and lat.")],
    step: Annotated[
        float | None, Option(help="Between centres.", show_default="a fifth of the radius")
    ] = None,
    alpha: Annotated[float, Option(help="The p-value at which a circle is kept.")] = defaults.GAM_ALPHA,
    cases: area.Cases = defaults.CASES_COLUMN,
    population: area.Population = None,
    expected: area.Expected = None,
    html: options.Html = None,
    boundaries: area.Boundaries = None,
    id_field: area.IdField = None,
    layer: area.Layer = None,
    geojson: area.GeoJson = None,
    replicates: Annotated[int, Option(hidden=True)] = defaults.REPLICATES,
    seed: Annotated[int, Option(hidden=True)] = defaults.SEED,
    jobs: Annotated[int | None, Option(hidden=True)] = None,
    as_json: options.Json = False,
) -> None:
    """Map every circle with an excess (Openshaw's geographical analysis machine)."""
    with progress() as report:
        document = monitor.scan_gam(
            areas=areas,
            radius=radius,
            step=step,
            alpha=alpha,
            cases=cases,
            population=population,
            expected=expected,
            html=html,
            boundaries=boundaries,
            id_field=id_field,
            layer=layer,
            geojson=geojson,
            replicates=replicates,
            seed=seed,
            jobs=jobs,
            progress=report,
        )
    emit(document, as_json, _print_gam)


@scan.command()
def whittemore(
    areas: area.Areas,
    cases: area.Cases = defaults.CASES_COLUMN,
    population: area.Population = None,
    expected: area.Expected = None,
    html: options.Html = None,
    boundaries: area.Boundaries = None,
    id_field: area.IdField = None,
    layer: area.Layer = None,
    geojson: area.GeoJson = None,
    replicates: options.Replicates = defaults.REPLICATES,
    seed: options.Seed = defaults.SEED,
    jobs: options.Jobs = None,
    as_json: options.Json = False,
) -> None:
    """Test whether cases are closer together than the population, over the whole map."""
    with progress() as report:
        document = monitor.scan_whittemore(
            areas=areas,
            cases=cases,
            population=population,
            expected=expected,
            html=html,
            boundaries=boundaries,
            id_field=id_field,
            layer=layer,
            geojson=geojson,
            replicates=replicates,
            seed=seed,
            jobs=jobs,
            progress=report,
        )
    emit(document, as_json, _print_whittemore)


@scan.command()
def focused(
    areas: area.Areas,
    source: Annotated[
        list[str] | None, Option(metavar="[NAME=]X,Y", help="A place, as x,y or lon,lat; may be repeated.")
    ] = None,
    sources: Annotated[
        Path | None, Option(metavar="FILE", help="Table of places: name, coordinates.")
    ] = None,
    score: Annotated[Score, Option(help="How risk is thought to fall with distance.")] = defaults.SCORE,
    reach: Annotated[float | None, Option(help="Distance of a linear, exponential or step decline.")] = None,
    relative_risk: Annotated[
        float, Option(help="Risk at the source, for those three.")
    ] = defaults.RISK_AT_SOURCE,
    rings: area.Rings = None,
    cases: area.Cases = defaults.CASES_COLUMN,
    population: area.Population = None,
    expected: area.Expected = None,
    html: options.Html = None,
    boundaries: area.Boundaries = None,
    id_field: area.IdField = None,
    layer: area.Layer = None,
    geojson: area.GeoJson = None,
    replicates: options.Replicates = defaults.REPLICATES,
    seed: options.Seed = defaults.SEED,
    jobs: options.Jobs = None,
    as_json: options.Json = False,
) -> None:
    """Test whether the risk is raised near one or more sources."""
    with progress() as report:
        document = monitor.scan_focused(
            areas=areas,
            source=source or (),
            sources=sources,
            score=score,
            reach=reach,
            relative_risk=relative_risk,
            rings=area.radii(rings),
            cases=cases,
            population=population,
            expected=expected,
            html=html,
            boundaries=boundaries,
            id_field=id_field,
            layer=layer,
            geojson=geojson,
            replicates=replicates,
            seed=seed,
            jobs=jobs,
            progress=report,
        )
    emit(document, as_json, _print_focused)


def _print_besag_newell(document: Document) -> None:
    overall = document["overall"]
    print(
        f"{count(overall['statistic'], 'centre')} with p of {document['alpha']:g} or less; "
        f"p-value of the overall test: {p_value(overall['p_value'])}."
    )
    summarise_unadjusted(document)


def _print_gam(document: Document) -> None:
    print(
        f"{len(document['circles']):,} of {count(document['circles_tested'], 'circle')} "
        f"with p of {document['alpha']:g} or less."
    )
    summarise_unadjusted(document)


def _print_whittemore(document: Document) -> None:
    print(
        f"Mean distance between cases: {number(document['statistic'])}, "
        f"against {number(document['null_mean'])} by chance ({document['unit']}). "
        f"p-value for clustering: {p_value(document['p_value'])}."
    )


def _print_focused(document: Document) -> None:
    columns = {"Bithell": ("bithell", "p_value"), "Stone": ("stone", "p_value"), "scan": ("scan", "p_value")}
    if len(document["sources"]) > 1:
        columns["Bithell, allowing for all sources"] = ("bithell", "p_value_adjusted")
    print("p-values for a raised risk near the source; Bithell's decides.")
    print_table(
        ["source", *columns],
        [
            (source["name"], *(p_value(source[test][field]) for test, field in columns.values()))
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
