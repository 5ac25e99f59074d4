"""The report that may be published.

It is drawn from a document built here field by field, so nothing reaches it that is not named below: no
case ids, case dates, notes, exact counts or point maps.
"""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from markupsafe import Markup

from monitor import wording
from monitor.documents import Document, to_json
from monitor.registry.places import RegistryMap
from monitor.reporting.csv_files import write_rows
from monitor.reporting.figures.shading import MEMBERSHIP
from monitor.reporting.html import render
from monitor.reporting.rounds.disclosure import STEP, published
from monitor.reporting.rounds.view import Finding, RoundView, page_of
from monitor.results.annual import AnnualRegistry, AnnualSubgroup
from monitor.results.common import CANNOT_BE_TOLD, RegistryResult, SubgroupResult
from monitor.results.history import CONCLUSIONS
from monitor.results.spatial import SpatialCluster, SpatialRegistry

_FEWEST_FOR_A_TREND = 50


def write_public_report(
    view: RoundView, folder: Path, smallest: int, maps: Mapping[str, RegistryMap] | None
) -> Document:
    # A sub-region's count could be subtracted from its registry's.
    if len(view.registries) > 1:
        view = replace(view, registries=[result for result in view.registries if result.part_of is None])
    run = view.run
    document: Document = {
        "run": run.run,
        "kind": run.kind,
        "year": run.year,
        "first_year": run.years[0],
        "public": True,
        "exploratory": run.exploratory,
        "smallest_count": smallest,
        "tests": view.tests(),
        "alarms": view.alarmed_tests,
        "alarms_expected_by_chance": round(view.tests() * view.false_alarm_rate, 1),
        "registries": [_registry(view, registry, smallest) for registry in view.registries],
    }

    def write(name: str, text: str) -> None:
        (folder / name).write_bytes(text.encode("utf-8"))

    write("index.html", render("rounds/public_index.html", document=document, page_of=page_of))
    write("results.json", to_json(document))
    tables: dict[str, list[Document]] = {"subgroups": [], "clusters": []}
    for result, shown in zip(view.registries, document["registries"], strict=True):
        drawn = _maps(view, result, maps.get(result.registry), smallest) if maps else []
        page = render("rounds/public_registry.html", document=document, registry=shown, maps=drawn)
        write(page_of("registry", result.registry), page)
        for name, rows in tables.items():
            rows += [{"registry": result.registry, **row} for row in shown[name]]
    for name, rows in tables.items():
        marked = [row | {"cases": row["cases"] or _no_count(row)} for row in rows]
        write_rows(folder / f"{name}.csv", ["registry", "subgroup"], marked)
    return document


def _no_count(row: Document) -> str:
    return "" if row.get("status") == CANNOT_BE_TOLD else "suppressed"


def _registry(view: RoundView, registry: RegistryResult, smallest: int) -> Document:
    counts = _subgroup_counts(registry, smallest)
    births = _births(registry)
    return {
        "registry": registry.registry,
        "eligible": registry.eligible,
        "reason": "The analysis failed." if registry.failed else registry.reason,
        "subgroups": [
            {
                "subgroup": subgroup.subgroup,
                "name": subgroup.name,
                "status": _status(subgroup, counts[subgroup.subgroup]),
                "cases": counts[subgroup.subgroup],
                "per_10000": round(10_000 * n / births, 1)
                if (n := counts[subgroup.subgroup]) and births
                else None,
                "trend": _trend(subgroup, n),
                "approximate": _is_approximate(subgroup, n, smallest),
            }
            for subgroup in registry.subgroups
        ],
        "clusters": [_cluster(finding, smallest) for finding in view.select(None, registry)],
    }


def _births(registry: RegistryResult) -> int:
    if isinstance(registry, SpatialRegistry):
        return sum(area.births for area in registry.areas)
    if isinstance(registry, AnnualRegistry) and any(s.per_10000 is not None for s in registry.subgroups):
        return sum(registry.births.values())
    return 0


def _subgroup_counts(registry: RegistryResult, smallest: int) -> dict[str, int | None]:
    counts: dict[str, int | None] = {}
    for subgroup in sorted(registry.subgroups, key=lambda s: -len(s.lineage)):
        parts = [
            counts[child.subgroup] for child in registry.subgroups if child.lineage[:1] == [subgroup.subgroup]
        ]
        exact = (
            subgroup.born - subgroup.genetic_left_out
            if isinstance(subgroup, AnnualSubgroup)
            else subgroup.cases
        )
        counts[subgroup.subgroup] = published(exact, smallest, parts) if subgroup.can_be_told else None
    return counts


def _status(subgroup: SubgroupResult, count: int | None) -> str | None:
    """Whether a rare subgroup had the cases to be scanned would narrow its count."""
    says_nothing_of_cases = subgroup.status in ("too-broad", "population-change", CANNOT_BE_TOLD)
    return subgroup.status if says_nothing_of_cases or (count or 0) > STEP else None


def _is_approximate(subgroup: SubgroupResult, count: int | None, smallest: int) -> bool:
    """Said only of counts that may be published, since it tells that there are some cases."""
    return subgroup.can_be_told and (subgroup.too_short >= smallest or bool(count and subgroup.approximate))


def _trend(subgroup: SubgroupResult, count: int | None) -> str | None:
    if isinstance(subgroup, AnnualSubgroup) and subgroup.trend and (count or 0) >= _FEWEST_FOR_A_TREND:
        return subgroup.trend.verdict
    return None


def _cluster(finding: Finding, smallest: int) -> Document:
    """Years and bands only: a cluster's exact dates are two cases' dates, and its p gives away its count."""
    cluster, history = finding.cluster, (finding.covered_by or finding).history
    said = history.assessments if history else []
    cases = published(cluster.observed, smallest)
    place = None
    if cases and isinstance(cluster, SpatialCluster):
        place = wording.count(len(cluster.areas), "area")
    return {
        "subgroup": finding.subgroup.subgroup,
        "name": finding.subgroup.name,
        "years": "–".join(map(str, sorted({cluster.first_date.year, cluster.last_date.year}))),
        "extent": place,
        "cases": cases,
        "expected": cases
        and (f"about {published(round(cluster.expected), 5)}" if cluster.expected >= 4.5 else "under 5"),
        "p_value_at_most": next(band for band in (0.001, 0.01, 0.05, 0.1, 0.5) if cluster.p_value <= band),
        "births_adjusted": finding.adjusted,
        "probably_chance": cluster.set_apart,
        "conclusion": CONCLUSIONS[said[-1].conclusion] if said else None,
    }


def _maps(
    view: RoundView, registry: RegistryResult, where: RegistryMap | None, smallest: int
) -> list[Markup]:
    """The shared outlines, then where each cluster lies. No area has a figure, and no map has a point."""
    from monitor.reporting.figures.maps import Highlight, drawer_of

    if where is None or not all(area.geometry for area in where.areas):
        return []
    geography, maps = drawer_of(where), []
    for finding, *_ in view.episodes("attention", registry) + view.episodes("assessed", registry):
        if isinstance(finding.cluster, SpatialCluster) and (
            cases := published(finding.cluster.observed, smallest)
        ):
            inside = [geography.position[area] for area in finding.cluster.areas]
            values = [float(area in inside) for area in range(len(geography.ids))]
            caption = f"{finding.subgroup.name}: about {cases} cases in the cluster."
            maps.append(geography.draw(values, MEMBERSHIP, clusters=[Highlight("", inside)], caption=caption))
    return [geography.outlines, *maps] if maps else []
