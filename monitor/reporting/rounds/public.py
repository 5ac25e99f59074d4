"""The report that may be published.

It is drawn from a `PublicRound` alone, which is built here field by field: no case ids, case dates, notes,
exact counts or point maps.
"""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from markupsafe import Markup

from monitor import wording
from monitor.documents import to_json
from monitor.registry.places import RegistryMap
from monitor.reporting.csv_files import rows_text
from monitor.reporting.figures.shading import MEMBERSHIP
from monitor.reporting.html import render
from monitor.reporting.rounds.disclosure import STEP, published
from monitor.reporting.rounds.links import Links, file_name
from monitor.reporting.rounds.pages import Pages
from monitor.results.common import CANNOT_BE_TOLD, RegistryResult, SubgroupResult
from monitor.results.findings import Finding, RoundFindings
from monitor.results.history import CONCLUSIONS
from monitor.results.public import PublicCluster, PublicRegistry, PublicRound, PublicSubgroup

_FEWEST_FOR_A_TREND = 50


def public_round(view: RoundFindings, smallest: int) -> PublicRound:
    view, run = _publishable(view), view.run
    return PublicRound(
        run=run.run,
        kind=run.kind,
        year=run.year,
        first_year=run.years[0],
        exploratory=run.exploratory,
        smallest_count=smallest,
        tests=view.tests(),
        alarms=view.alarmed_tests,
        alarms_expected_by_chance=round(view.tests() * view.false_alarm_rate, 1),
        registries=[_registry(view, registry, smallest) for registry in view.registries],
    )


def public_pages(shown: PublicRound, view: RoundFindings, maps: Mapping[str, RegistryMap]) -> Pages:
    view, page = _publishable(view), partial(render, document=shown, links=Links())

    def registry_page(result: RegistryResult, registry: PublicRegistry) -> str:
        drawn = _maps(view, result, maps.get(result.registry), shown.smallest_count)
        return page("rounds/public/registry.html", registry=registry, maps=drawn)

    pages: Pages = {
        "index.html": partial(page, "rounds/public/index.html"),
        "results.json": lambda: to_json(shown.model_dump(mode="json")),
        "subgroups.csv": partial(_subgroups_table, shown),
        "clusters.csv": partial(_clusters_table, shown),
    }
    for result, registry in zip(view.registries, shown.registries, strict=True):
        pages[file_name("registry", result.registry)] = partial(registry_page, result, registry)
    return pages


def _publishable(view: RoundFindings) -> RoundFindings:
    """A sub-region's count could be subtracted from its registry's."""
    if len(view.registries) == 1:
        return view
    return replace(view, registries=[result for result in view.registries if result.part_of is None])


def _subgroups_table(shown: PublicRound) -> str:
    rows = [
        {
            "registry": registry.registry,
            **dict(subgroup),
            "cases": subgroup.cases or ("" if subgroup.status == CANNOT_BE_TOLD else "suppressed"),
        }
        for registry in shown.registries
        for subgroup in registry.subgroups
    ]
    return rows_text(["registry", "subgroup"], rows)


def _clusters_table(shown: PublicRound) -> str:
    rows = [
        {"registry": registry.registry, **dict(cluster), "cases": cluster.cases or "suppressed"}
        for registry in shown.registries
        for cluster in registry.clusters
    ]
    return rows_text(["registry", "subgroup"], rows)


def _registry(view: RoundFindings, registry: RegistryResult, smallest: int) -> PublicRegistry:
    counts = _subgroup_counts(registry, smallest)
    return PublicRegistry(
        registry=registry.registry,
        eligible=registry.eligible,
        reason="The analysis failed." if registry.failed else registry.reason,
        subgroups=[
            _subgroup(subgroup, counts[subgroup.subgroup], registry.total_births, smallest)
            for subgroup in registry.subgroups
        ],
        clusters=[_cluster(finding, smallest) for finding in view.select(None, registry)],
    )


def _subgroup(subgroup: SubgroupResult, count: int | None, births: int, smallest: int) -> PublicSubgroup:
    return PublicSubgroup(
        subgroup=subgroup.subgroup,
        name=subgroup.name,
        status=_status(subgroup, count),
        cases=count,
        per_10000=round(10_000 * count / births, 1) if count and births else None,
        trend=subgroup.trend_verdict if (count or 0) >= _FEWEST_FOR_A_TREND else None,
        approximate=_is_approximate(subgroup, count, smallest),
    )


def _subgroup_counts(registry: RegistryResult, smallest: int) -> dict[str, int | None]:
    counts: dict[str, int | None] = {}
    for subgroup in sorted(registry.subgroups, key=lambda s: -len(s.lineage)):
        parts = [
            counts[child.subgroup] for child in registry.subgroups if child.lineage[:1] == [subgroup.subgroup]
        ]
        counts[subgroup.subgroup] = (
            published(subgroup.counted, smallest, parts) if subgroup.can_be_told else None
        )
    return counts


def _status(subgroup: SubgroupResult, count: int | None) -> str | None:
    """Whether a rare subgroup had the cases to be scanned would narrow its count."""
    says_nothing_of_cases = subgroup.status in ("too-broad", "population-change", CANNOT_BE_TOLD)
    return subgroup.status if says_nothing_of_cases or (count or 0) > STEP else None


def _is_approximate(subgroup: SubgroupResult, count: int | None, smallest: int) -> bool:
    """Said only of counts that may be published, since it tells that there are some cases."""
    return subgroup.can_be_told and (subgroup.too_short >= smallest or bool(count and subgroup.approximate))


def _cluster(finding: Finding, smallest: int) -> PublicCluster:
    """Years and bands only: a cluster's exact dates are two cases' dates, and its p gives away its count."""
    cluster, history = finding.cluster, (finding.covered_by or finding).history
    assessments = history.assessments if history else []
    cases, expected = published(cluster.observed, smallest), None
    if cases:
        expected = f"about {published(round(cluster.expected), 5)}" if cluster.expected >= 4.5 else "under 5"
    years = sorted({day.year for day in (cluster.first_date, cluster.last_date) if day})
    return PublicCluster(
        subgroup=finding.subgroup.subgroup,
        name=finding.subgroup.name,
        years="–".join(map(str, years)),
        extent=wording.count(len(cluster.mapped_areas), "area") if cases and cluster.mapped_areas else None,
        cases=cases,
        expected=expected,
        p_value_at_most=next(band for band in (0.001, 0.01, 0.05, 0.1, 0.5) if cluster.p_value <= band),
        births_adjusted=finding.subgroup.births_adjusted,
        probably_chance=cluster.set_apart,
        conclusion=CONCLUSIONS[assessments[-1].conclusion] if assessments else None,
    )


def _maps(
    view: RoundFindings, registry: RegistryResult, registry_map: RegistryMap | None, smallest: int
) -> list[Markup]:
    """The shared outlines, then where each cluster lies. No area has a figure, and no map has a point."""
    if registry_map is None or not all(area.geometry for area in registry_map.areas):
        return []
    from monitor.reporting.figures.maps import Highlight, drawer_of

    drawer, maps = drawer_of(registry_map), []
    for finding, *_ in view.episodes("attention", registry) + view.episodes("assessed", registry):
        inside = [drawer.position[area] for area in finding.cluster.mapped_areas]
        if inside and (cases := published(finding.cluster.observed, smallest)):
            values = [float(area in inside) for area in range(len(drawer.ids))]
            caption = f"{finding.subgroup.name}: about {cases} cases in the cluster."
            maps.append(drawer.draw(values, MEMBERSHIP, clusters=[Highlight("", inside)], caption=caption))
    return [drawer.outlines, *maps] if maps else []
