"""Printing a scan's clusters."""

from monitor import wording
from monitor.cli.output import print_table
from monitor.documents import Document
from monitor.registry.places import area_label

_MOST_PRINTED = 10


def summarise_scan(document: Document) -> None:
    clusters = document["clusters"]
    adjusted = document.get("adjusted_for_multiple_testing", True)
    if adjusted or not clusters:
        print(_verdict(clusters))
    if clusters:
        dates = ["dates"] * ("first_date" in clusters[0])
        rows = [_row(number, cluster) for number, cluster in enumerate(clusters[:_MOST_PRINTED], start=1)]
        p = "p" if adjusted else "p, unadjusted"
        print_table(["", "cases", "expected", "ratio", "statistic", p, *dates, "areas"], rows)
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
        wording.ratio(cluster["observed"] / cluster["expected"] if cluster["expected"] else None),
        f"{cluster['statistic']:.3f}",
        wording.p_value(cluster["p_value"]),
        *[" to ".join(map(str, ends))] * dated,
        wording.listed(map(area_label, cluster["areas"], cluster.get("area_names") or cluster["areas"]), 5),
    ]
