"""The text summary of a SaTScan analysis."""

import textwrap
from collections.abc import Iterator

from monitor import wording
from monitor.reporting.satscan_tables import cluster_ends, decimal, period_ends, probability, risk
from monitor.results.scans import SatscanCluster, SatscanResult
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


def summary(result: SatscanResult) -> str:
    parts = [_block(f"monitor {__version__}: {result.analysis} scan", _study(result))]
    for number, cluster in enumerate(result.clusters, start=1):
        parts.append(_block(f"Cluster {number}", _cluster(result, cluster)))
    if gini := result.gini_indices:
        indices = ((f"Up to {percent}%", f"{index:.4f}") for percent, index in gini.by_percent.items())
        parts.append(_block(f"Gini indices: clusters of up to {gini.chosen_percent:g}% were chosen", indices))
    if not result.clusters:
        parts.append("No cluster was found.\n")
    if result.warnings:
        parts.append(_block("Warnings", (("", warning) for warning in result.warnings)))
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


def _study(result: SatscanResult) -> _Lines:
    yield "Model", _MODELS[result.model]
    yield "Looking for", f"{result.rates.replace('both', 'high or low')} rates"
    yield "Study period", " to ".join(period_ends(result, result.period))
    if result.area_count:
        yield "Locations", wording.number(result.area_count)
    yield "Cases", wording.number(result.cases)
    if result.population is not None:
        yield "Population", wording.number(result.population)
    if result.adjustments:
        yield "Adjusted for", "; ".join(result.adjustments)
    if result.trend_percent is not None:
        yield "Time trend", _trend(result.trend_percent)
    if result.purpose:
        yield "Data sets", result.purpose
    for number, each in enumerate(result.data_sets or (), start=1):
        trend = "" if each.trend_percent is None else f"; trend {_trend(each.trend_percent)}"
        yield f"Data set {number}", wording.count(each.cases, "case") + trend
    yield (
        "Replicates",
        f"{result.replicates_run:,} of {result.replicates:,}; seed {result.seed}",
    )
    yield "P-values", _P_VALUES[result.p_value_method]
    for level, value in result.critical_values.items():
        yield f"Critical value, {level}", f"{value:.6f}"


def _trend(percent: float) -> str:
    return f"{percent:+.6g}% for each unit of the time bins"


def _cluster(result: SatscanResult, cluster: SatscanCluster) -> _Lines:
    yield (
        "Locations",
        ", ".join(cluster.areas) if result.area_count and not cluster.purely_temporal else "all",
    )
    yield from _outline(cluster, " km" if result.coordinates == "lonlat" else "")
    if result.analysis == "seasonal":
        unit = "times" if cluster.first_month is None else "month/day" if cluster.first_day else "months"
        yield f"Season ({unit})", " to ".join(cluster_ends(result, cluster))
    elif cluster.period:
        yield "Period", " to ".join(cluster_ends(result, cluster))
    if cluster.gini is not None:
        yield "Gini cluster", "yes" if cluster.gini else "no"
    if cluster.population is not None:
        yield "Population", wording.number(cluster.population)
    yield "Cases", wording.number(cluster.observed)
    yield "Expected", decimal(cluster.expected)
    yield "Observed / expected", decimal(cluster.observed / cluster.expected if cluster.expected else None)
    for number, part in enumerate(cluster.data_sets or (), start=1):
        counted = "" if part.counts else "; not counted"
        yield (
            f"Data set {number}",
            f"{wording.count(part.observed, 'case')}, {decimal(part.expected)} expected{counted}",
        )
    if result.model != "permutation" and not cluster.data_sets:
        yield "Relative risk", risk(cluster.relative_risk)
    yield "Log likelihood ratio", f"{cluster.log_likelihood_ratio:.6f}"
    if result.elliptic:
        yield "With shape's penalty", f"{cluster.statistic:.6f}"
    if (p := cluster.p_value) is not None:
        yield "P-value", f"{probability(p)}: chance alone gives so strong a cluster {wording.chance(p)}"
        yield "Monte Carlo rank", f"{cluster.rank:,}"
    if days := cluster.recurrence_interval_days:
        years = wording.count(days / 365.25, "year")
        yield "Recurrence interval", years if days > 730 else wording.count(round(days), "day")


def _outline(cluster: SatscanCluster, unit: str) -> _Lines:
    if cluster.centre is None or cluster.radius is None or cluster.shape is None:
        return
    yield "Centre", ", ".join(f"{axis} {value:.10g}" for axis, value in cluster.centre.items())
    if cluster.shape == 1:
        yield "Radius", decimal(cluster.radius) + unit
    else:
        axes = f"{decimal(cluster.radius)} and {decimal(cluster.radius * cluster.shape)}{unit}"
        yield "Semi-axes", f"{axes}, the longer at {cluster.angle:g} degrees"
