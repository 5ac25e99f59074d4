"""SaTScan's .col, .gis, .rr and .llr tables, in its own columns."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from monitor.documents import Document

Row = dict[str, str]

_WIDTHS = {"LOC_ID": 32, "START_DATE": 18, "END_DATE": 18, "GINI_CLUST": 0}
_NO_CLUSTER: Document = {
    "areas": [""],
    **dict.fromkeys(("observed", "expected", "statistic", "log_likelihood_ratio", "locations"), 0),
}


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


def cluster_table(document: Document, layout: TableStyle) -> str:
    def row(number: int, cluster: Document) -> Row:
        return {
            "CLUSTER": str(number),
            "LOC_ID": _name(cluster["areas"][0]) if document["area_count"] else "All",
            **_position(document, list(cluster.get("centre", {}).values()), "", "LATITUDE", "LONGITUDE"),
            **_extent(document, cluster),
            "START_DATE": period_end(document, cluster, "first"),
            "END_DATE": period_end(document, cluster, "last"),
            "NUMBER_LOC": str(cluster["locations"]),
            **_scores(document, cluster),
            **_significance(document, cluster, layout),
            **_figures(document, cluster, ("OBSERVED", "EXPECTED", "ODE", "REL_RISK", "POPULATION")),
            "GINI_CLUST": "F",
        }

    rows = [row(number, cluster) for number, cluster in enumerate(document["clusters"], start=1)]
    return _text(rows[0] if rows else row(0, _NO_CLUSTER), rows, layout)


def member_table(document: Document, members: Sequence[Sequence[Location]], layout: TableStyle) -> str:
    def row(number: int, cluster: Document, location: Location) -> Row:
        return {
            "LOC_ID": _name(location.id),
            "CLUSTER": str(number),
            **_significance(document, cluster, layout),
            **_figures(document, cluster, ("CLU_OBS", "CLU_EXP", "CLU_ODE", "CLU_RR", "CLU_POP")),
            **_figures(document, location._asdict(), ("LOC_OBS", "LOC_EXP", "LOC_ODE", "LOC_RR", "LOC_POP")),
            **_position(document, location.position, "LOC_", "LAT", "LONG"),
            "GINI_CLUST": "F",
        }

    rows = [
        row(number, cluster, location)
        for number, (cluster, locations) in enumerate(
            zip(document["clusters"], members, strict=True), start=1
        )
        for location in locations
    ]
    return _text(rows[0] if rows else row(0, _NO_CLUSTER, Location("", 0, 0, 0, None, ())), rows, layout)


def risk_table(document: Document, locations: Sequence[Location], layout: TableStyle) -> str:
    names = ("OBSERVED", "EXPECTED", "ODE", "REL_RISK")
    rows = [{"LOC_ID": _name(each.id), **_figures(document, each._asdict(), names)} for each in locations]
    return _text(rows[0], rows, layout)


def maxima_table(document: Document, maxima: Iterable[float], layout: TableStyle) -> str:
    name = "TST_STAT" if document["elliptic"] or document["model"] == "permutation" else "LLR"
    return _text([name], [{name: f"{value:.6f}"} for value in maxima], layout)


def period_end(document: Document, cluster: Document, end: str) -> str:
    """The "first" or "last" date of a cluster, as SaTScan writes it."""
    dated = cluster if "first_date" in cluster else document["period"]
    if f"{end}_time" in dated:
        return str(dated[f"{end}_time"])
    parts = 3 if document["area_count"] else {"year": 1, "month": 2}.get(document["precision"], 3)
    return "/".join(str(int(part)) for part in dated[f"{end}_date"].split("-")[:parts])


def decimal(value: float | None) -> str:
    """Two decimal places, or two significant digits if that takes more."""
    if value is None or math.isnan(value):
        return "n/a"
    if value == 0 or math.isinf(value):
        return "infinity" if value else "0"
    return f"{value:.{min(max(2, 1 - math.floor(math.log10(abs(value)))), 17)}f}"


def probability(p: float | None) -> str:
    return "n/a" if p is None else f"{p:.{max(3, 2 - math.floor(math.log10(p)))}f}"


def risk(figures: Document) -> str:
    """JSON has no infinity, so a cluster that holds every case comes with no relative risk."""
    value = figures.get("relative_risk")
    return decimal(math.inf if value is None else value)


def _figures(document: Document, figures: Document, names: Sequence[str]) -> Row:
    observed, expected = figures["observed"], figures["expected"]
    values = [f"{observed:.0f}", decimal(expected), decimal(observed / expected if expected else None)]
    if document["model"] != "permutation":
        values.append(risk(figures))
        if document["area_count"]:
            values.append(decimal(figures.get("population")))
    return dict(zip(names, values, strict=False))


def _position(document: Document, position: Sequence[float], prefix: str, north: str, east: str) -> Row:
    if document["coordinates"] is None:
        return {}
    if document["coordinates"] == "lonlat":
        longitude, latitude = (f"{value:.6f}" for value in position) if position else ("n/a", "n/a")
        return {prefix + north: latitude, prefix + east: longitude}
    axes = ["X", "Y", *(f"Z{number}" for number in range(1, len(position) - 1))]
    values = [f"{value:.12g}" for value in position] or ["n/a", "n/a"]
    return {prefix + axis: value for axis, value in zip(axes, values, strict=True)}


def _extent(document: Document, cluster: Document) -> Row:
    if document["coordinates"] is None:
        return {}
    radius, shape, span = cluster.get("radius"), cluster.get("shape"), decimal(cluster.get("span"))
    if not document["elliptic"]:
        return {"RADIUS": decimal(radius), "SPAN": span}
    return {
        "E_MINOR": decimal(radius),
        "E_MAJOR": decimal(radius and radius * cluster["shape"]),
        "E_ANGLE": decimal(cluster.get("angle")),
        "E_SHAPE": decimal(shape),
        "SPAN": span,
    }


def _scores(document: Document, cluster: Document) -> Row:
    scores = {"LLR": f"{cluster['log_likelihood_ratio']:.6f}", "TEST_STAT": f"{cluster['statistic']:.6f}"}
    if document["model"] == "permutation":
        del scores["LLR"]
    elif not document["elliptic"]:
        del scores["TEST_STAT"]
    return scores


def _significance(document: Document, cluster: Document, layout: TableStyle) -> Row:
    row = {"P_VALUE": probability(cluster.get("p_value"))}
    if layout.gumbel:
        row["GUMBEL_P"] = probability(cluster.get("gumbel_p_value"))
    if document["analysis"].startswith("prospective"):
        days = cluster.get("recurrence_interval_days")
        row["RECURR_INT"] = "n/a" if days is None else f"{days:.0f}"
    return row


def _name(identifier: str) -> str:
    """Quoted as in SaTScan's input files, where blanks would otherwise split it."""
    return identifier if len(identifier.split()) == 1 else '"' + identifier.replace('"', '""') + '"'


def _text(names: Iterable[str], rows: list[Row], layout: TableStyle) -> str:
    heading = [{name: name for name in names}] * layout.headers
    lines = (
        "".join(f"{cell} ".ljust(_WIDTHS.get(name, 20)) for name, cell in row.items())
        for row in heading + rows
    )
    return "".join(f"{line.rstrip()}\n" for line in lines)
