"""A cluster in one sentence that a clinician can use."""

from monitor import wording
from monitor.results.annual import AnnualSubgroup
from monitor.results.common import Cluster, SubgroupResult
from monitor.results.spatial import SpatialCluster

SCAN_NAMES = {
    "circular": "round clusters",
    "elliptic": "oval clusters",
    "flexible": "irregular shapes",
    "prospective": "a recent rise",
}
_VERBS = {"conception": "conceived", "birth": "born"}


def in_time(cluster: Cluster, verb: str = "") -> str:
    """Such as "16 cases conceived in 13 weeks, where 2.4 were expected"."""
    days = (cluster.last_date - cluster.first_date).days
    when = f"in {wording.duration(days + 1)}" if days else "on one day"
    return _against_expected(cluster, f"{verb} {when}".strip())


def headline(subgroup: SubgroupResult, cluster: Cluster) -> str:
    if isinstance(cluster, SpatialCluster):
        since = f" {_VERBS[cluster.basis]} since {wording.day(cluster.first_date)}" * (
            cluster.scan == "prospective"
        )
        return _against_expected(cluster, f"in {wording.count(len(cluster.areas), 'area')}{since}")
    return in_time(cluster, _VERBS[subgroup.basis] if isinstance(subgroup, AnnualSubgroup) else "")


def _against_expected(cluster: Cluster, circumstances: str) -> str:
    expected = wording.number(cluster.expected) if cluster.expected >= 0.1 else "fewer than 0.1"
    return f"{wording.count(cluster.observed, 'case')} {circumstances}, where {expected} were expected"
