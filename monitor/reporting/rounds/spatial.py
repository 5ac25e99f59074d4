"""The spatial round's report."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain
from typing import cast

import numpy as np
from markupsafe import Markup

from monitor.documents import Document
from monitor.files import safe_name
from monitor.registry.places import RegistryMap
from monitor.reporting import sections
from monitor.reporting.area_report import ratios_and_notes
from monitor.reporting.csv_files import write_rows
from monitor.reporting.figures import shading
from monitor.reporting.figures.maps import Highlight, MapDrawer, drawer_of
from monitor.reporting.geojson import write_registry_geojson
from monitor.reporting.rounds.pages import Pages, coding_columns, identify
from monitor.reporting.rounds.view import Finding, page_of
from monitor.reporting.sentences import SCAN_NAMES, headline
from monitor.results.spatial import AreaFigures, SpatialCluster, SpatialRegistry, SpatialSubgroup
from monitor.stats.rates.ratios import at_least

_CLUSTER_FIELDS = (
    *("scan", "first_date", "last_date", "observed", "expected", "relative_risk", "statistic"),
    *("p_value", "q_value", "recurrence_years"),
)


def write_spatial_report(pages: Pages, maps: Mapping[str, RegistryMap]) -> None:
    registries = cast(Sequence[SpatialRegistry], pages.view.registries)
    pages.write("index.html", "spatial_index.html", near_sources=list(_near_sources(registries)))
    pages.write("about.html", "spatial_about.html")
    for registry in registries:
        near = list(_near_sources([registry]))
        pages.write(
            page_of("registry", registry.registry),
            "spatial_registry.html",
            registry=registry,
            near_sources=near,
        )
        if registry.areas:
            _write_maps(pages, registry, maps[registry.registry])
    clusters = [
        {
            **identify(finding),
            **group.model_dump(include=set(_CLUSTER_FIELDS)),
            "areas": " ".join(group.areas),
            "area_names": "; ".join(cast(SpatialRegistry, finding.registry).area_names(group.areas)),
        }
        for finding in pages.view.findings
        for group in _groups(finding)
    ]
    write_rows(pages.folder / "clusters.csv", ["registry", "subgroup", "cluster", *_CLUSTER_FIELDS], clusters)
    _write_subgroups(pages, registries)


def _groups(finding: Finding) -> Sequence[SpatialCluster]:
    return cast(Sequence[SpatialCluster], finding.groups)


def _write_maps(pages: Pages, registry: SpatialRegistry, where: RegistryMap) -> None:
    geography = drawer_of(where)
    shared = {"registry": registry, "geography": geography, "scan_names": SCAN_NAMES, "headline": headline}
    findings = pages.view.select(None, registry)
    for subgroup in registry.subgroups:
        if subgroup.figures is None:
            continue
        figures, own = subgroup.figures, [finding for finding in findings if finding.subgroup is subgroup]
        leading = [_groups(finding)[0] for finding in own]
        rows = _area_rows(registry, figures)
        stem = f"areas-{safe_name(registry.registry)}-{safe_name(subgroup.subgroup)}"
        write_rows(pages.folder / f"{stem}.csv", [], rows)
        if own:
            write_registry_geojson(pages.folder / f"{stem}.geojson", rows, where, leading)
        tests = [*subgroup.tests.values(), *filter(None, [subgroup.sources])]
        pages.write(
            f"{stem}.html",
            "spatial_subgroup.html",
            **shared,
            subgroup=subgroup,
            findings=own,
            stem=stem,
            ratio_map=_ratio_map(geography, figures, leading),
            maps=_other_maps(geography, rows),
            tests=[
                (
                    sections.title(test),
                    sections.section(test, geography, figures.observed, figures.expected),
                )
                for test in tests
            ],
        )
        for finding in own:
            drawn = [_ratio_map(geography, figures, [group]) for group in _groups(finding)]
            pages.write(
                finding.page,
                "spatial_cluster.html",
                **shared,
                finding=finding,
                maps=drawn,
                stem=stem,
                cases=pages.line_list(finding),
            )
    _write_all_subgroups_geojson(pages, registry, where)


def _write_all_subgroups_geojson(pages: Pages, registry: SpatialRegistry, where: RegistryMap) -> None:
    rows = [area.model_dump() for area in registry.areas]
    for subgroup in registry.subgroups:
        if subgroup.figures:
            for row, found, due in zip(
                rows, subgroup.figures.observed, subgroup.figures.expected, strict=True
            ):
                row |= {f"{subgroup.subgroup}_observed": found, f"{subgroup.subgroup}_expected": due}
    path = pages.folder / f"areas-{safe_name(registry.registry)}.geojson"
    write_registry_geojson(path, rows, where)


def _area_rows(registry: SpatialRegistry, figures: AreaFigures) -> list[Document]:
    p_values = at_least(figures.observed, np.array(figures.expected)).tolist()
    return [
        {
            **area.model_dump(),
            "observed": figures.observed[i],
            "expected": figures.expected[i],
            "sir": figures.observed[i] / figures.expected[i] if figures.expected[i] else None,
            "smoothed": figures.smoothed[i],
            "p_value": p_values[i] if figures.expected[i] else None,
            "per_10000": 10_000 * figures.observed[i] / area.births if area.births else None,
            "per_10000_standardised": figures.standardised[i] if figures.standardised else None,
        }
        for i, area in enumerate(registry.areas)
    ]


def _ratio_map(geography: MapDrawer, figures: AreaFigures, clusters: Sequence[SpatialCluster]) -> Markup:
    """The whole map, and a close-up of the first cluster if it is hard to make out there."""
    ratios, notes = ratios_and_notes(figures.observed, figures.expected)
    outlines = [
        Highlight(
            str(number), [geography.position[area] for area in cluster.areas], not cluster.likely_chance
        )
        for number, cluster in enumerate(clusters, start=1)
    ]
    caption = "Shaded by all the years together. Areas with few expected cases often look extreme by chance."
    drawn = geography.draw(ratios, notes=notes, clusters=outlines, caption=caption)
    if outlines and geography.is_small(outlines[0].areas):
        drawn += geography.draw(
            ratios, notes=notes, clusters=outlines, caption="Close-up.", zoom=outlines[0].areas
        )
    return drawn


def _other_maps(geography: MapDrawer, rows: Sequence[Document]) -> list[Markup]:
    def column(name: str) -> list[float | None]:
        return [row[name] for row in rows]

    rates = shading.rate_shading("Cases per 10,000 births", column("per_10000"))
    maps = (
        sections.SMOOTHED_MAP,
        sections.PROBABILITY_MAP,
        ("per_10000", rates, "Crude prevalence."),
        ("per_10000_standardised", rates, "Prevalence, standardised for mother’s age."),
    )
    return [
        geography.draw(column(name), classes, caption=caption)
        for name, classes, caption in maps
        if any(value is not None for value in column(name))
    ]


def _near_sources(registries: Sequence[SpatialRegistry]) -> Iterator[Document]:
    for registry in registries:
        for subgroup in registry.subgroups:
            for source in subgroup.sources.sources if subgroup.sources else ():
                yield {
                    "registry": registry.registry,
                    "subgroup": subgroup,
                    "name": source.name,
                    **dict(source.bithell),
                }


def _write_subgroups(pages: Pages, registries: Sequence[SpatialRegistry]) -> None:
    def row(subgroup: SpatialSubgroup) -> Document:
        fields = subgroup.model_dump(
            include={"subgroup", "name", "status", "reason", "born", "genetic_left_out", "cases"}
        )
        for scan in subgroup.scans:
            fields |= {f"{scan.scan}_p_value": scan.p_value, f"{scan.scan}_q_value": scan.q_value}
        return {**fields, "unplaced": len(subgroup.unplaced_ids) + len(subgroup.unknown_year_ids)}

    every = [(registry, subgroup) for registry in registries for subgroup in registry.subgroups]
    rows = [{"registry": registry.registry, **row(subgroup)} for registry, subgroup in every]
    # Rows differ in their scans, so the columns of all are taken before the last ones are added.
    leading = list(dict.fromkeys(chain(["registry", "subgroup"], *rows)))
    coded = [fields | coding_columns(subgroup) for fields, (_, subgroup) in zip(rows, every, strict=True)]
    write_rows(pages.folder / "subgroups.csv", leading, coded)
