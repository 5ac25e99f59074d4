"""This module does the spatial round for one registry."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from monitor.analyses.focused import Focus, focused_result
from monitor.analyses.small_area_results import (
    besag_newell_result,
    gam_result,
    turnbull_result,
    whittemore_result,
)
from monitor.documents import plain
from monitor.errors import InputError, naming_options_as_flags
from monitor.messages import gettext as _
from monitor.registry.cohort import UNKNOWN
from monitor.registry.definitions import Subgroup
from monitor.results.common import CANNOT_BE_TOLD, TOO_BROAD
from monitor.results.leads import Topic
from monitor.results.small_areas import SmallAreaResult
from monitor.results.spatial import (
    TIER_1_Q,
    Area,
    AreaFigures,
    SpatialCluster,
    SpatialRegistry,
    SpatialSubgroup,
)
from monitor.sentences.spatial import map_too_large_for, too_few_cases_on_map
from monitor.stats.episodes import variants
from monitor.stats.montecarlo import MonteCarlo
from monitor.stats.multiplicity import false_discovery_q
from monitor.stats.rates.smoothing import poisson_gamma
from monitor.stats.rates.standardisation import direct_rates
from monitor.stats.spatial.results import ScanCluster
from monitor.stats.spatial.task import MapFindings, scan_map
from monitor.surveillance import coding
from monitor.surveillance.clusters.leads import ClusterAndOthers, first_investigation
from monitor.surveillance.snapshot import Round
from monitor.surveillance.spatial import checks
from monitor.surveillance.spatial.placing import CasesOnMap, NoMapError, Placed
from monitor.surveillance.spatial.scans import MapScans, PlannedScan

_Scanned = Sequence[tuple[PlannedScan, MapFindings]]


class _Candidate(NamedTuple):
    cluster: ScanCluster
    plan: PlannedScan
    found: MapFindings


def analyse_registry(round_: Round, name: str) -> SpatialRegistry:
    try:
        registry = CasesOnMap.load(round_, name, round_.run.years)
    except NoMapError as error:
        return SpatialRegistry(
            registry=name, part_of=round_.part_of(name), eligible=False, reason=error.reason
        )
    scans, fewest = MapScans(registry), round_.settings.spatial.fewest_cases
    placed = {subgroup.key: registry.place(subgroup.key) for subgroup in round_.subgroups}
    planned = [
        (subgroup.key, scans.plan(kind, placed[subgroup.key]))
        for subgroup in round_.subgroups
        if not subgroup.too_broad and len(placed[subgroup.key].positions) >= fewest
        if not coding.why_uncountable(registry.cohort, subgroup, round_.run.years)
        for kind in scans.kinds
    ]
    runnable = [(key, plan) for key, plan in planned if len(plan.positions)]
    found = round_.workers.map(scan_map, [plan.task for key, plan in runnable], _("Scanning maps"))
    scanned: dict[str, list[tuple[PlannedScan, MapFindings]]] = {key: [] for key in placed}
    for (key, plan), findings in zip(runnable, found, strict=True):
        scanned[key].append((plan, findings))
    subgroups = [
        _subgroup(registry, scans, subgroup, placed[subgroup.key], scanned[subgroup.key])
        for subgroup in round_.subgroups
    ]
    births_on_map, cohort = registry.births_on_map, registry.cohort
    return SpatialRegistry(
        registry=name,
        part_of=round_.part_of(name),
        eligible=True,
        reason=None,
        fetal_deaths_left_out=cohort.count_left_out(round_.run.years),
        notes=registry.notes + scans.notes + registry.sources.notes + _tests_not_made(round_, subgroups),
        **coding.of_registry(cohort, round_.run.years),
        subgroups=tuple(_with_q_values(subgroups, round_.settings.spatial.attention_q)),
        areas=[
            Area(id=area.code, name=area.name, births=round(births))
            for area, births in zip(births_on_map.map.areas, births_on_map.totals.tolist(), strict=True)
        ],
        adjusted_for_age=births_on_map.by_age,
        unplaced_ids=cohort.ids(
            np.flatnonzero((registry.area_of == UNKNOWN) | (cohort.birth_year == UNKNOWN))
        ),
    )


def _subgroup(
    registry: CasesOnMap, scans: MapScans, subgroup: Subgroup, placed: Placed, scanned: _Scanned
) -> SpatialSubgroup:
    cohort, cases = registry.cohort, len(placed.positions)
    fewest = registry.snapshot.settings.spatial.fewest_cases
    outcome: dict[str, Any]
    years = registry.births_on_map.years
    if uncountable := coding.why_uncountable(cohort, subgroup, years):
        outcome = {"status": CANNOT_BE_TOLD, "reason": uncountable}
    elif subgroup.too_broad:
        outcome = {"status": "too-broad", "reason": TOO_BROAD}
    elif cases < fewest:
        outcome = {"status": "too-few-cases", "reason": too_few_cases_on_map(cases, fewest)}
    else:
        outcome = {"status": "scanned", "reason": None, **_small_area_tests(registry, placed)}
    unknown_age = placed.strata == len(registry.births_on_map.births) - 1
    return SpatialSubgroup(
        **registry.snapshot.describe(subgroup),
        **dict(coding.limits(cohort, subgroup, years)),
        **outcome,
        cases=cases,
        born=placed.born,
        genetic_left_out=placed.born - cases - len(placed.unplaced) - len(placed.unknown_year),
        fetal_deaths_left_out=cohort.count_left_out(years, subgroup.key),
        unplaced_ids=cohort.ids(placed.unplaced),
        unknown_year_ids=cohort.ids(placed.unknown_year),
        undated_ids=[case for plan, _ in scanned for case in cohort.ids(plan.undated)],
        unknown_age=int(unknown_age.sum()) if registry.births_on_map.by_age else 0,
        scans=[scans.summary(*pair) for pair in scanned],
        clusters=_clusters(registry, scans, subgroup, placed, scanned),
        figures=_figures(registry, placed) if cases >= fewest and not uncountable else None,
    )


def _clusters(
    registry: CasesOnMap, scans: MapScans, subgroup: Subgroup, placed: Placed, scanned: _Scanned
) -> list[SpatialCluster]:
    # Scores of different scans are not comparable, so those that beat every replicate go by the fitted tail.
    least_p = 1 / (registry.snapshot.settings.spatial.replicates + 1)

    def rank(cluster: ScanCluster) -> tuple[float, float, float]:
        return max(cluster.p_value or 1, least_p), cluster.gumbel_p_value or 1, -cluster.statistic

    candidates = [_Candidate(cluster, plan, found) for plan, found in scanned for cluster in found.clusters]
    ranked = sorted(candidates, key=lambda candidate: rank(candidate.cluster))

    def checked(cluster: ScanCluster, plan: PlannedScan, found: MapFindings) -> SpatialCluster:
        others = checks.other_anomalies(registry, scans, subgroup.key, plan, found, cluster)
        update = {"other_anomalies": others, "own_past": checks.own_past(plan, cluster)}
        return scans.cluster(plan, found, cluster).model_copy(update=update)

    significant = [
        (checked(cluster, plan, found), plan.positions[plan.inside(cluster)].tolist())
        for cluster, plan, found in ranked
        if (cluster.p_value or 1) <= plan.task.alpha
    ]
    if not significant:
        return []
    records = registry.snapshot.records(registry.name, registry.cohort.ids(placed.positions))
    variant_of = variants([set(inside) for _, inside in significant], range(len(significant)))
    clusters = []
    for (cluster, inside), stronger in zip(significant, variant_of, strict=True):
        comparison = ClusterAndOthers(
            registry.cohort, inside, np.setdiff1d(placed.positions, inside).tolist()
        )
        leads = (
            first_investigation(comparison, subgroup.key, records, None, allowed_for=_allowed_for(registry))
            if stronger is None
            else []
        )
        clusters.append(cluster.model_copy(update={"variant_of": stronger, "leads": leads}))
    return clusters


def _allowed_for(registry: CasesOnMap) -> list[Topic]:
    """That a cluster of places shares a residence is no lead, nor is an age that its expected count has."""
    if registry.births_on_map.by_age and registry.snapshot.rules.allows_for_age_in_leads:
        return ["residence", "mother-age"]
    return ["residence"]


def _figures(registry: CasesOnMap, placed: Placed) -> AreaFigures:
    births_on_map, standardised = registry.births_on_map, None
    if births_on_map.by_age:
        births = births_on_map.births.sum(axis=2).T
        cases = np.zeros_like(births)
        np.add.at(cases, (placed.areas, placed.strata), 1)
        # Cases of unknown age are shared out as the registry's cases of known age are.
        mix = cases[:, :-1].sum(axis=0) / births[:, :-1].sum(axis=0).clip(1) * births[:, :-1]
        mix = np.where(mix.any(axis=1, keepdims=True), mix, births[:, :-1])
        known = cases[:, :-1] + cases[:, -1:] * mix / mix.sum(axis=1, keepdims=True).clip(1e-300)
        standardised = plain((10_000 * direct_rates(known, births[:, :-1]).adjusted).round(4))
    return AreaFigures(
        observed=placed.observed.astype(int).tolist(),
        expected=[float(f"{count:.6g}") for count in placed.expected],
        smoothed=plain(poisson_gamma(placed.observed, placed.expected).ratio.round(4)),
        standardised=standardised,
    )


def _small_area_tests(registry: CasesOnMap, placed: Placed) -> dict[str, Any]:
    settings, areas = registry.snapshot.settings, registry.areas(placed)
    rules = settings.spatial
    monte_carlo = MonteCarlo(rules.replicates, settings.seed, registry.snapshot.workers)
    methods: dict[str, Callable[[], SmallAreaResult]] = {
        "besag-newell": lambda: besag_newell_result(areas, rules.besag_newell_k, monte_carlo),
        "turnbull": lambda: turnbull_result(areas, rules.turnbull_share * areas.at_risk.sum(), monte_carlo),
        "gam": lambda: gam_result(areas, rules.gam_radius),
        "whittemore": lambda: whittemore_result(areas, monte_carlo),
    }
    sources = registry.sources.tested
    # What is stored must not depend on whether Python or the command line began the round.
    with naming_options_as_flags():
        tests = {}
        for name in rules.tests:
            # A test that is too large for this map must not cost the registry its scans. A note says so.
            with suppress(InputError):
                tests[name] = methods[name]()
        focused = focused_result(areas, sources, monte_carlo, Focus(rings=rules.rings)) if sources else None
    return {"tests": tests, "sources": focused}


def _tests_not_made(round_: Round, subgroups: Sequence[SpatialSubgroup]) -> list[str]:
    scanned = [subgroup for subgroup in subgroups if subgroup.status == "scanned"]
    wanted = round_.settings.spatial.tests
    return [map_too_large_for(test) for test in wanted if any(test not in each.tests for each in scanned)]


def _with_q_values(subgroups: list[SpatialSubgroup], attention_q: float) -> list[SpatialSubgroup]:
    """Each scan counts once, by its strongest cluster. The tests round sources are a family of their own."""
    p_values = np.array([scan.p_value for subgroup in subgroups for scan in subgroup.scans])
    q_values = false_discovery_q(p_values)

    def q_of(p: float) -> float:
        own = p * len(p_values) / np.count_nonzero(p_values <= p)
        return float(min(1, own, *q_values[p_values >= p]))

    near_sources = [source for each in subgroups if each.sources for source in each.sources.sources]
    source_q_values = iter(
        false_discovery_q([source.bithell.p_value or 1 for source in near_sources]).tolist()
    )

    def judged(clusters: list[SpatialCluster], place: int) -> SpatialCluster:
        """An episode needs attention if any scan finds it strongly enough."""
        alike = [cluster for k, cluster in enumerate(clusters) if place in (k, cluster.variant_of)]
        weak = all(q_of(cluster.p_value) > attention_q for cluster in alike)
        lasting = any(
            cluster.scan != "prospective"
            and q_of(cluster.p_value) <= TIER_1_Q
            and cluster.stands_among_others
            for cluster in alike
        )
        return clusters[place].model_copy(
            update={"q_value": q_of(clusters[place].p_value), "likely_chance": weak, "lasting": lasting}
        )

    return [
        subgroup.model_copy(
            update={
                "scans": [scan.model_copy(update={"q_value": q_of(scan.p_value)}) for scan in subgroup.scans],
                "clusters": [judged(subgroup.clusters, place) for place in range(len(subgroup.clusters))],
                "sources": subgroup.sources and subgroup.sources.with_q_values(source_q_values),
            }
        )
        for subgroup in subgroups
    ]
