"""This module merges the clusters of one epidemic, so that it is reported once.

The protocol limits a cluster's length, so a long epidemic is cut into several, with thousands of groups.
They all stay in the results; this decides only what is reported.
"""

from collections.abc import Sequence
from datetime import date
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from monitor.results.clusters import Cluster

GROUPS_SHOWN = 25
_EXTRA_CASES = 100


def merged_into(clusters: Sequence["Cluster"]) -> list[int]:
    """For each of a subgroup's clusters, strongest first, the place of the one that stands for it.

    An epidemic takes in every cluster that it reaches through overlapping windows.
    """
    leaders = [place if c.variant_of is None else c.variant_of for place, c in enumerate(clusters)]
    for group in _overlapping_groups(clusters):
        joined = {leaders[place] for place in group}
        epidemics = [k for k in joined if clusters[k].excess >= _EXTRA_CASES and not clusters[k].set_apart]
        if epidemics:
            leaders = [min(epidemics) if leader in joined else leader for leader in leaders]
    return leaders


def _overlapping_groups(clusters: Sequence["Cluster"]) -> list[list[int]]:
    """The places of the clusters in time, in groups that overlap."""
    windows = sorted(
        (cluster.first_date, cluster.last_date, place)
        for place, cluster in enumerate(clusters)
        if cluster.first_date and cluster.last_date and not cluster.mapped_areas
    )
    groups: list[list[int]] = []
    reached = date.min
    for first, last, place in windows:
        if first > reached:
            groups.append([])
        groups[-1].append(place)
        reached = max(reached, last)
    return groups


def worth_showing(groups: Sequence["Cluster"]) -> list[int]:
    """The places of the strongest groups, and of any other that is no variant."""
    return [place for place, group in enumerate(groups) if place < GROUPS_SHOWN or group.variant_of is None]
