"""Printing a scan's clusters."""

from collections.abc import Callable

from monitor import wording
from monitor.cli.output import print_table
from monitor.documents import Document

Describe = Callable[[Document], dict[str, str]]
"""Gives the last cells of a cluster's row, by their headings."""

AREAS_LISTED = 5
_MOST_PRINTED = 10


def summarise_scan(document: Document) -> None:
    print_scan(document["clusters"], _named_areas)


def summarise_unadjusted(document: Document) -> None:
    """Of a method whose p-values ignore the search, and so give no verdict."""
    if clusters := document["clusters"]:
        _print_clusters(clusters, "p, unadjusted", _named_areas)
    else:
        print(_verdict(clusters))


def print_scan(clusters: list[Document], describe: Describe) -> None:
    print(_verdict(clusters))
    if clusters:
        _print_clusters(clusters, "p", describe)


def _print_clusters(clusters: list[Document], p_heading: str, describe: Describe) -> None:
    shown = clusters[:_MOST_PRINTED]
    print_table(
        ["", "cases", "expected", "ratio", "statistic", p_heading, *describe(shown[0])],
        [
            [number, *_figures(cluster), *describe(cluster).values()]
            for number, cluster in enumerate(shown, start=1)
        ],
    )
    if len(clusters) > _MOST_PRINTED:
        print(f"--json lists {len(clusters) - _MOST_PRINTED} weaker ones too.")


def _verdict(clusters: list[Document]) -> str:
    if not clusters:
        return "No cluster was found."
    if (p := clusters[0]["p_value"]) is None:
        return "Nothing was simulated, so it is not known whether chance could explain these."
    return f"Chance alone gives a cluster as strong as the first {wording.chance(p)}."


def _figures(cluster: Document) -> list[str]:
    return [
        wording.number(cluster["observed"]),
        wording.number(cluster["expected"]),
        wording.ratio(cluster["observed"] / cluster["expected"] if cluster["expected"] else None),
        f"{cluster['statistic']:.3f}",
        wording.p_value(cluster["p_value"]),
    ]


def _named_areas(cluster: Document) -> dict[str, str]:
    from monitor.registry.places import area_label  # It loads NumPy, which `--help` should not.

    return {"areas": wording.listed(map(area_label, cluster["areas"], cluster["area_names"]), AREAS_LISTED)}
