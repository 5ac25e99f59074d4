"""`monitor rates`."""

import math
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import monitor
from monitor import defaults
from monitor.cli import area_options as area, options
from monitor.cli.groups import rates
from monitor.cli.output import emit, print_table
from monitor.documents import Document
from monitor.stats.choices import Smoothing
from monitor.wording import count, number, p_value, ratio

_MOST_PRINTED = 100
_STRATA_HELP = "Column of strata, such as age; may be repeated."


@rates.command()
def sir(
    areas: area.Areas,
    cases: area.Cases = defaults.CASES_COLUMN,
    population: area.Population = None,
    expected: area.Expected = None,
    by: Annotated[list[str] | None, Option(metavar="COLUMN", help=_STRATA_HELP)] = None,
    strata: Annotated[
        Path | None, Option(metavar="FILE", help="Counts by id and stratum.", show_default="AREAS itself")
    ] = None,
    reference_rates: Annotated[
        Path | None, Option(metavar="FILE", help="Each stratum's rate.", show_default="those of all areas")
    ] = None,
    smoothing: Annotated[Smoothing, Option(help="Empirical-Bayes method.")] = defaults.SMOOTHING,
    adjacency: Annotated[Path | None, Option(metavar="FILE", help="id1,id2, for marshall-local.")] = None,
    html: options.Html = None,
    boundaries: area.Boundaries = None,
    id_field: area.IdField = None,
    layer: area.Layer = None,
    geojson: area.GeoJson = None,
    as_json: options.Json = False,
) -> None:
    """Observed over expected cases in each area (SIR or SMR), raw and smoothed."""
    document = monitor.rates_sir(
        areas=areas,
        cases=cases,
        population=population,
        expected=expected,
        by=_columns(by),
        strata=strata,
        reference_rates=reference_rates,
        smoothing=smoothing,
        adjacency=adjacency,
        html=html,
        boundaries=boundaries,
        id_field=id_field,
        layer=layer,
        geojson=geojson,
    )
    emit(document, as_json, _print_ratios)


@rates.command()
def standardise(
    strata: Annotated[Path, Argument(help="Table with id, the strata and the counts.")],
    by: Annotated[list[str], Option(metavar="COLUMN", help=_STRATA_HELP)],
    cases: area.Cases = defaults.CASES_COLUMN,
    population: area.Population = None,
    standard: Annotated[
        str | None,
        Option(
            metavar="NAME|FILE", help="european, european-1976, world or a file.", show_default="all areas"
        ),
    ] = None,
    per: Annotated[float, Option(help="Give rates per this many.")] = defaults.STANDARDISED_PER,
    areas: Annotated[Path | None, Option(metavar="FILE", help="Names and points, for the map.")] = None,
    html: options.Html = None,
    boundaries: area.Boundaries = None,
    id_field: area.IdField = None,
    layer: area.Layer = None,
    geojson: area.GeoJson = None,
    as_json: options.Json = False,
) -> None:
    """Directly standardised rates, with Fay and Feuer's limits."""
    document = monitor.rates_standardise(
        strata=strata,
        by=_columns(by),
        cases=cases,
        population=population or defaults.POPULATION_COLUMN,
        standard=standard,
        per=per,
        areas=areas,
        html=html,
        boundaries=boundaries,
        id_field=id_field,
        layer=layer,
        geojson=geojson,
    )
    emit(document, as_json, _print_rates)


@rates.command()
def trend(
    file: Annotated[Path, Argument(help="Table with a year and the counts.")],
    cases: area.Cases = defaults.CASES_COLUMN,
    population: area.Population = None,
    expected: area.Expected = None,
    year: Annotated[str, Option(metavar="COLUMN", help="Column of years.")] = defaults.YEAR_COLUMN,
    by: Annotated[
        str | None, Option(metavar="COLUMN", help="Also give each group's trend, such as each region's.")
    ] = None,
    adjust: Annotated[list[str] | None, Option(metavar="COLUMN", help=_STRATA_HELP)] = None,
    per: Annotated[float | None, Option(help="Give rates per this many.", show_default="10000")] = None,
    html: options.Html = None,
    as_json: options.Json = False,
) -> None:
    """Test for a trend in yearly prevalence, and give its annual percent change."""
    document = monitor.rates_trend(
        file=file,
        cases=cases,
        population=population,
        expected=expected,
        year=year,
        by=by,
        adjust=_columns(adjust),
        per=per,
        html=html,
    )
    emit(document, as_json, _print_trends)


def _columns(given: list[str] | None) -> list[str]:
    return [column for columns in given or () for column in columns.split(",")]


def _print_areas(headings: list[str], rows: list[tuple[str, ...]]) -> None:
    print_table(headings, rows[:_MOST_PRINTED])
    if len(rows) > _MOST_PRINTED:
        print(f"--json and --html list {len(rows) - _MOST_PRINTED:,} more.")


def _most_unusual_first(area: Document) -> float:
    """An area with no expected case has no p-value. A very small one is 0."""
    return math.inf if area["p_value"] is None else float(area["p_value"])


def _print_ratios(document: Document) -> None:
    print(
        f"{count(document['observed'], 'case')}, {number(document['expected'])} expected. Most unusual first:"
    )
    rows = [
        (
            each["name"],
            *(number(each[field]) for field in ("observed", "expected")),
            *(ratio(each[field]) for field in ("sir", "lower", "upper", "smoothed")),
            *(p_value(each[field]) for field in ("p_value", "q_value")),
        )
        for each in sorted(document["areas"], key=_most_unusual_first)
    ]
    _print_areas(["area", "cases", "expected", "ratio", "lower", "upper", "smoothed", "p", "q"], rows)
    print("q allows for the number of areas; p does not.")


def _print_rates(document: Document) -> None:
    print(f"Rates per {number(document['per'])}; standard: {document['standard']}.")
    fields = ("cases", "crude", "adjusted", "lower", "upper")
    rows = [(each["name"], *(number(each[field]) for field in fields)) for each in document["areas"]]
    _print_areas(["area", *fields], rows)


def _print_trends(document: Document) -> None:
    def row(name: str, verdict: str, change: Document) -> tuple[str, ...]:
        percents = (number(change[field]) for field in ("annual_percent_change", "lower", "upper"))
        return name, verdict, *percents, p_value(change["p_value"])

    rows = []
    for series in [{**document, "name": "all together"}, *document["groups"]]:
        rows.append(row(series["name"], series["verdict"], series))
        if series["adjusted"]:
            rows.append(row("  adjusted", "", series["adjusted"]))
    if document["pooled"]:
        rows.append(row("groups pooled", "", document["pooled"]))
    print_table(["", "verdict", "% a year", "lower", "upper", "p"], rows)
