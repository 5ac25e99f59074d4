"""The summary and the table of a TreeScan analysis."""

from collections.abc import Iterator
from pathlib import Path

from monitor import wording
from monitor.files import write_text
from monitor.reporting.csv_files import write_csv
from monitor.results.treescan import TreeCut, TreescanResult
from monitor.version import __version__

_ANALYSES = {
    ("poisson", "none"): "Poisson",
    ("poisson", "total"): "Poisson, given the total of cases",
    ("bernoulli", "none"): "Bernoulli",
    ("bernoulli", "total"): "Bernoulli, given the total of cases",
    ("uniform", "node"): "tree and time, given each node's total",
    ("permutation", "node-and-time"): "tree and time, given each node's total and each time's",
}
_FIGURES = (
    "observed",
    "expected",
    "relative_risk",
    "excess",
    "statistic",
    "p_value",
    "recurrence_interval_days",
)


def write_files(result: TreescanResult) -> None:
    write_text(Path(result.files["summary"]), "\n".join(_summary(result)) + "\n")
    if table := result.files.get("csv"):
        rows = (
            [cut.node, cut.label, *(cut.window or (None, None)), *(getattr(cut, name) for name in _FIGURES)]
            for cut in result.cuts
        )
        write_csv(Path(table), ["node", "label", "first", "last", *_FIGURES], rows)


def _summary(result: TreescanResult) -> Iterator[str]:
    yield f"monitor {__version__}: {'prospective ' if result.prospective else ''}tree-based scan"
    yield _line("Analysis", _ANALYSES[result.model, result.conditional_on])
    yield _line("Data", f"{wording.count(result.cases, 'case')} on {wording.count(result.nodes, 'node')}")
    yield _line("Replicates", f"{result.replicates:,}, from seed {result.seed}")
    yield "\nEvery count is taken as independent. If one person can be counted twice, p-values are too small."
    for number, cut in enumerate(result.cuts, start=1):
        yield f"\nCut {number}"
        yield from _cut(cut)
    if not result.cuts:
        yield "\nNo cut was found."
    for warning in result.warnings:
        yield f"\nWarning: {warning}"


def _cut(cut: TreeCut) -> Iterator[str]:
    yield _line("Node", f"{cut.node} ({cut.label})" if cut.label else cut.node)
    if cut.window:
        yield _line("Window", " to ".join(map(str, cut.window)))
    yield _line("Cases", f"{cut.observed:,} against {wording.number(cut.expected)} expected")
    yield _line(
        "Relative risk", "infinite" if cut.relative_risk is None else wording.ratio(cut.relative_risk)
    )
    yield _line("Excess cases", f"{cut.excess:,.2f}")
    yield _line("Log likelihood ratio", f"{cut.statistic:.6f}")
    yield _line("p", wording.p_value(cut.p_value))
    if cut.recurrence_interval_days:
        yield _line("Recurrence interval", wording.duration(round(cut.recurrence_interval_days)))


def _line(label: str, value: str) -> str:
    return f"  {label:<24}{value}"
