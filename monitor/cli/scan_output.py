"""Running a scan from the command line, and printing its clusters."""

from collections.abc import Callable
from typing import Any

from monitor.cli.output import emit, print_table, progress
from monitor.reporting import wording
from monitor.reporting.document import Document

_MOST_PRINTED = 10


def run_scan(function: Callable[..., Document], given: dict[str, Any]) -> None:
    """`given` is a command's `locals()`: its options, which are named as the function's arguments."""
    arguments = {name: value for name, value in given.items() if name != "as_json" and value is not function}
    with progress() as report:
        document = function(**arguments, progress=report)
    emit(document, given["as_json"], _summarise)


def _summarise(document: Document) -> None:
    clusters = document["clusters"]
    print(_verdict(clusters))
    if clusters:
        dates = ["dates"] * ("first_date" in clusters[0])
        rows = [_row(number, cluster) for number, cluster in enumerate(clusters[:_MOST_PRINTED], start=1)]
        print_table(["", "cases", "expected", "ratio", "statistic", "p", *dates, "areas"], rows)
    if len(clusters) > _MOST_PRINTED:
        print(f"--json lists {len(clusters) - _MOST_PRINTED} weaker ones too.")
    if files := document.get("files"):
        print(f"The full results are in {files['summary']}, with the tables beside it.")


def _verdict(clusters: list[Document]) -> str:
    if not clusters:
        return "No cluster was found."
    if (p := clusters[0]["p_value"]) is None:
        return "Nothing was simulated, so it is not known whether chance could explain these."
    return f"Chance alone gives a cluster as strong as the first {wording.chance(p)}."


def _row(number: int, cluster: Document) -> list[object]:
    dated = "first_date" in cluster
    ends = [cluster.get(f"{end}_time", cluster[f"{end}_date"]) for end in ("first", "last") if dated]
    return [
        number,
        wording.number(cluster["observed"]),
        wording.number(cluster["expected"]),
        wording.ratio(cluster["observed"] / cluster["expected"]),
        f"{cluster['statistic']:.3f}",
        wording.p_value(cluster["p_value"]),
        *[" to ".join(map(str, ends))] * dated,
        wording.listed(cluster["areas"], 5),
    ]
