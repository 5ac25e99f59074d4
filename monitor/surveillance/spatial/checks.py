"""These checks ask whether a spatial cluster is more than its areas' way of reporting."""

import math

import numpy as np

from monitor.results.spatial import OtherAnomalies, OwnPast
from monitor.stats.rates.ratios import share_at_least
from monitor.stats.spatial.clusters import relative_risk
from monitor.stats.spatial.rechecks import p_allowing_for
from monitor.stats.spatial.results import ScanCluster
from monitor.stats.spatial.task import MapFindings
from monitor.surveillance.spatial.placing import CasesOnMap
from monitor.surveillance.spatial.scans import MapScans, PlannedScan

_RAISED_P = 0.05
_STILL_STRONG_P = 0.001
"""This is about what tier 1 asks of any cluster, among a hundred scans."""
_OWN_PAST_P = 0.01
"""This is stricter than usual, because the period was chosen for being high."""


def other_anomalies(
    registry: CasesOnMap,
    scans: MapScans,
    subgroup: str,
    plan: PlannedScan,
    found: MapFindings,
    cluster: ScanCluster,
) -> OtherAnomalies | None:
    """Count the cases outside the subgroup in the cluster's areas and period. Give None if there are none."""
    cohort = registry.cohort
    is_other = [bool(each.subgroups) and subgroup not in each.subgroups for each in cohort.classifications]
    others = registry.place_cases(np.flatnonzero(is_other))
    alike = scans.plan_like(plan, others)
    if not len(alike.positions):
        return None
    task = alike.task
    cells = list(cluster.areas), slice(cluster.start, cluster.end)
    observed, total = int(task.cases[cells].sum()), int(task.cases.sum())
    expected = float(task.expected[cells].sum())
    if not 0 < expected < total:
        return None
    raised = share_at_least(observed, total, expected / total) < _RAISED_P
    p_value = None
    if raised:
        risk = relative_risk(observed, expected, total)
        cases = float(plan.task.cases.sum())
        p_value = p_allowing_for(risk, cluster, cases, found.maxima) if math.isfinite(risk) else 1.0
    return OtherAnomalies(
        observed=observed,
        expected=expected,
        ratio=observed / expected,
        p_value=p_value,
        stands=p_value is None or p_value <= max(_STILL_STRONG_P, 1 / (len(found.maxima) + 1)),
    )


def own_past(plan: PlannedScan, cluster: ScanCluster) -> OwnPast | None:
    """Test whether too many of the areas' cases are recent. Give None if there is no past to go by."""
    before = list(cluster.areas), slice(cluster.start)
    observed, expected = int(plan.task.cases[before].sum()), float(plan.task.expected[before].sum())
    if not expected:
        return None
    recent = round(cluster.observed)
    p_value = share_at_least(recent, recent + observed, cluster.expected / (cluster.expected + expected))
    return OwnPast(observed=observed, expected=expected, p_value=p_value, stands=p_value <= _OWN_PAST_P)
