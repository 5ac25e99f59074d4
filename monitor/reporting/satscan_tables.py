"""SaTScan's .col, .gis, .rr and .llr tables, in its own columns."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from monitor.results.scans import SatscanCluster, SatscanPeriod, SatscanResult

Row = dict[str, str]

_WIDTHS = {"LOC_ID": 32, "START_DATE": 18, "END_DATE": 18, "GINI_CLUST": 0}
_NO_CLUSTER = SatscanCluster(
    areas=[""],
    observed=0,
    expected=0,
    relative_risk=None,
    population=None,
    statistic=0,
    log_likelihood_ratio=0,
    p_value=None,
    gumbel_p_value=None,
    rank=None,
    locations=0,
)
"""Its row gives the headings of a table that has no rows."""


@dataclass(frozen=True)
class TableStyle:
    headers: bool
    gumbel: bool


class Location(NamedTuple):
    id: str
    observed: float
    expected: float
    relative_risk: float
    population: float | None
    position: Sequence[float]
    """x, y and so on, or longitude and latitude."""


def cluster_table(result: SatscanResult, style: TableStyle) -> str:
    def row(number: int, cluster: SatscanCluster) -> Row:
        start, end = cluster_ends(result, cluster)
        return {
            "CLUSTER": str(number),
            "LOC_ID": _name(cluster.areas[0]) if result.area_count and not cluster.purely_temporal else "All",
            **_position(result, list((cluster.centre or {}).values()), "", "LATITUDE", "LONGITUDE"),
            **_extent(result, cluster),
            "START_DATE": start,
            "END_DATE": end,
            "NUMBER_LOC": str(cluster.locations),
            **_scores(result, cluster),
            **_significance(result, cluster, style),
            **_figures(result, cluster, ("OBSERVED", "EXPECTED", "ODE", "REL_RISK", "POPULATION")),
            "GINI_CLUST": "T" if cluster.gini else "F",
        }

    rows = [row(number, cluster) for number, cluster in enumerate(result.clusters, start=1)]
    return _text(rows[0] if rows else row(0, _NO_CLUSTER), rows, style)


def member_table(result: SatscanResult, members: Sequence[Sequence[Location]], style: TableStyle) -> str:
    def row(number: int, cluster: SatscanCluster, location: Location) -> Row:
        return {
            "LOC_ID": _name(location.id),
            "CLUSTER": str(number),
            **_significance(result, cluster, style),
            **_figures(result, cluster, ("CLU_OBS", "CLU_EXP", "CLU_ODE", "CLU_RR", "CLU_POP")),
            **_figures(result, location, ("LOC_OBS", "LOC_EXP", "LOC_ODE", "LOC_RR", "LOC_POP")),
            **_position(result, location.position, "LOC_", "LAT", "LONG"),
            "GINI_CLUST": "T" if cluster.gini else "F",
        }

    rows = [
        row(number, cluster, location)
        for number, (cluster, locations) in enumerate(zip(result.clusters, members, strict=True), start=1)
        for location in locations
    ]
    return _text(rows[0] if rows else row(0, _NO_CLUSTER, Location("", 0, 0, 0, None, ())), rows, style)


def risk_table(result: SatscanResult, locations: Sequence[Location], style: TableStyle) -> str:
    names = ("OBSERVED", "EXPECTED", "ODE", "REL_RISK")
    rows = [{"LOC_ID": _name(each.id), **_figures(result, each, names)} for each in locations]
    return _text(rows[0], rows, style)


def maxima_table(result: SatscanResult, maxima: Iterable[float], style: TableStyle) -> str:
    name = "TST_STAT" if result.elliptic or result.model == "permutation" else "LLR"
    return _text([name], [{name: f"{value:.6f}"} for value in maxima], style)


def cluster_ends(result: SatscanResult, cluster: SatscanCluster) -> tuple[str, str]:
    """A season's are months, months and days, or generic times."""
    if result.analysis != "seasonal":
        return period_ends(result, cluster.period or result.period)
    first = cluster.first_month, cluster.first_day, cluster.first_time
    last = cluster.last_month, cluster.last_day, cluster.last_time
    start, end = ("/".join(str(part) for part in parts if part is not None) for parts in (first, last))
    return start, end


def period_ends(result: SatscanResult, period: SatscanPeriod) -> tuple[str, str]:
    """Its first and last date, as SaTScan writes them."""
    if period.first_time is not None:
        return str(period.first_time), str(period.last_time)
    parts = 3 if result.area_count else {"year": 1, "month": 2}.get(result.precision, 3)

    def written(day: date) -> str:
        return "/".join(map(str, [day.year, day.month, day.day][:parts]))

    return written(period.first_date), written(period.last_date)


def decimal(value: float | None) -> str:
    """Two decimal places, or two significant digits if that takes more."""
    if value is None or math.isnan(value):
        return "n/a"
    if value == 0 or math.isinf(value):
        return "infinity" if value else "0"
    return f"{value:.{min(max(2, 1 - math.floor(math.log10(abs(value)))), 17)}f}"


def probability(p: float | None) -> str:
    return "n/a" if p is None else f"{p:.{max(3, 2 - math.floor(math.log10(p)))}f}"


def risk(value: float | None) -> str:
    """JSON has no infinity, so a cluster that holds every case comes with no relative risk."""
    return decimal(math.inf if value is None else value)


def _figures(result: SatscanResult, figures: SatscanCluster | Location, names: Sequence[str]) -> Row:
    observed, expected = figures.observed, figures.expected
    values = [f"{observed:.0f}", decimal(expected), decimal(observed / expected if expected else None)]
    if result.model != "permutation":
        values.append("n/a" if result.data_sets else risk(figures.relative_risk))
        if result.area_count or result.model == "bernoulli":
            values.append(decimal(figures.population))
    return dict(zip(names, values, strict=False))


def _position(result: SatscanResult, position: Sequence[float], prefix: str, north: str, east: str) -> Row:
    if result.coordinates is None:
        return {}
    if result.coordinates == "lonlat":
        longitude, latitude = (f"{value:.6f}" for value in position) if position else ("n/a", "n/a")
        return {prefix + north: latitude, prefix + east: longitude}
    axes = ["X", "Y", *(f"Z{number}" for number in range(1, len(position) - 1))]
    values = [f"{value:.12g}" for value in position] or ["n/a", "n/a"]
    return {prefix + axis: value for axis, value in zip(axes, values, strict=True)}


def _extent(result: SatscanResult, cluster: SatscanCluster) -> Row:
    if result.coordinates is None:
        return {}
    radius, shape, span = cluster.radius, cluster.shape, decimal(cluster.span)
    if not result.elliptic:
        return {"RADIUS": decimal(radius), "SPAN": span}
    return {
        "E_MINOR": decimal(radius),
        "E_MAJOR": decimal(radius and shape and radius * shape),
        "E_ANGLE": decimal(cluster.angle),
        "E_SHAPE": decimal(shape),
        "SPAN": span,
    }


def _scores(result: SatscanResult, cluster: SatscanCluster) -> Row:
    scores = {"LLR": f"{cluster.log_likelihood_ratio:.6f}", "TEST_STAT": f"{cluster.statistic:.6f}"}
    if result.model == "permutation":
        del scores["LLR"]
    elif not result.elliptic:
        del scores["TEST_STAT"]
    return scores


def _significance(result: SatscanResult, cluster: SatscanCluster, style: TableStyle) -> Row:
    row = {"P_VALUE": probability(cluster.p_value)}
    if style.gumbel:
        row["GBL_PVALUE"] = probability(cluster.gumbel_p_value)
    if result.analysis.startswith("prospective"):
        days = cluster.recurrence_interval_days
        row["RECURR_INT"] = "n/a" if days is None else f"{days:.0f}"
    return row


def _name(identifier: str) -> str:
    """Quoted as in SaTScan's input files, where blanks would otherwise split it."""
    return identifier if len(identifier.split()) == 1 else '"' + identifier.replace('"', '""') + '"'


def _text(names: Iterable[str], rows: list[Row], style: TableStyle) -> str:
    heading = [{name: name for name in names}] if style.headers else []
    lines = (
        "".join(f"{cell} ".ljust(_WIDTHS.get(name, 20)) for name, cell in row.items())
        for row in heading + rows
    )
    return "".join(f"{line.rstrip()}\n" for line in lines)
