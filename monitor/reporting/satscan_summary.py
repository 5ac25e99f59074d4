"""The text summary of a SaTScan analysis."""

import textwrap
from collections.abc import Iterator

from monitor import wording
from monitor.documents import Document
from monitor.reporting.satscan_tables import decimal, period_end, probability, risk
from monitor.version import __version__

_Lines = Iterator[tuple[str, str]]

_LABEL = 26
_MODELS = {"poisson": "Poisson", "bernoulli": "Bernoulli", "permutation": "space-time permutation"}
_P_VALUES = {
    "standard": "standard Monte Carlo",
    "early": "Monte Carlo, stopping early",
    "gumbel": "Gumbel approximation",
    "auto": "Monte Carlo, stopping early; Gumbel approximation for the smallest, where it applies",
}


def summary(document: Document) -> str:
    parts = [_block(f"monitor {__version__}: {document['analysis']} scan", _study(document))]
    for number, cluster in enumerate(document["clusters"], start=1):
        parts.append(_block(f"Cluster {number}", _cluster(document, cluster)))
    if not document["clusters"]:
        parts.append("No cluster was found.\n")
    if document["warnings"]:
        parts.append(_block("Warnings", (("", warning) for warning in document["warnings"])))
    return "\n".join(parts)


def _block(heading: str, lines: _Lines) -> str:
    wrapped = (
        textwrap.fill(
            value,
            100,
            initial_indent=f"  {label}".ljust(_LABEL if label else 0),
            subsequent_indent=" " * (_LABEL if label else 4),
            break_long_words=False,
            break_on_hyphens=False,
        )
        for label, value in lines
    )
    return "\n".join([heading, *wrapped, ""])


def _period(document: Document, cluster: Document) -> str:
    return " to ".join(period_end(document, cluster, end) for end in ("first", "last"))


def _study(document: Document) -> _Lines:
    yield "Model", _MODELS[document["model"]]
    yield "Looking for", f"{document['rates'].replace('both', 'high or low')} rates"
    yield "Study period", _period(document, {})
    if document["area_count"]:
        yield "Locations", wording.number(document["area_count"])
    yield "Cases", wording.number(document["cases"])
    if document["population"] is not None:
        yield "Population", wording.number(document["population"])
    yield (
        "Replicates",
        f"{document['replicates_run']:,} of {document['replicates']:,}; seed {document['seed']}",
    )
    yield "P-values", _P_VALUES[document["p_value_method"]]
    for level, value in document["critical_values"].items():
        yield f"Critical value, {level}", f"{value:.6f}"


def _cluster(document: Document, cluster: Document) -> _Lines:
    yield "Locations", ", ".join(cluster["areas"]) if document["area_count"] else "all"
    if "centre" in cluster:
        yield from _outline(cluster, " km" if document["coordinates"] == "lonlat" else "")
    if "first_date" in cluster:
        yield "Period", _period(document, cluster)
    if cluster["population"] is not None:
        yield "Population", wording.number(cluster["population"])
    yield "Cases", wording.number(cluster["observed"])
    yield "Expected", decimal(cluster["expected"])
    yield "Observed / expected", decimal(cluster["observed"] / cluster["expected"])
    if document["model"] != "permutation":
        yield "Relative risk", risk(cluster)
    yield "Log likelihood ratio", f"{cluster['log_likelihood_ratio']:.6f}"
    if document["elliptic"]:
        yield "With shape's penalty", f"{cluster['statistic']:.6f}"
    if (p := cluster["p_value"]) is not None:
        yield "P-value", f"{probability(p)}: chance alone gives so strong a cluster {wording.chance(p)}"
        yield "Monte Carlo rank", f"{cluster['rank']:,}"
    if days := cluster.get("recurrence_interval_days"):
        years = wording.count(days / 365.25, "year")
        yield "Recurrence interval", years if days > 730 else wording.count(round(days), "day")


def _outline(cluster: Document, unit: str) -> _Lines:
    yield "Centre", ", ".join(f"{axis} {value:.10g}" for axis, value in cluster["centre"].items())
    if cluster["shape"] == 1:
        yield "Radius", decimal(cluster["radius"]) + unit
    else:
        axes = f"{decimal(cluster['radius'])} and {decimal(cluster['radius'] * cluster['shape'])}{unit}"
        yield "Semi-axes", f"{axes}, the longer at {cluster['angle']:g} degrees"
