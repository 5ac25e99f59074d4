"""This module makes the pages and files of the spatial round's report."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain
from typing import Any, NamedTuple, cast

import numpy as np
from markupsafe import Markup

from monitor.messages import gettext as _
from monitor.registry.places import RegistryMap
from monitor.reporting import sections
from monitor.reporting.area_report import ratios_and_notes
from monitor.reporting.csv_files import Row, rows_text
from monitor.reporting.figures import shading
from monitor.reporting.figures.maps import Highlight, MapDrawer
from monitor.reporting.geojson import registry_geojson
from monitor.reporting.rounds.links import file_name, finding_name
from monitor.reporting.rounds.pages import Pages, Report, coding_columns, identify
from monitor.results.findings import Finding, RoundFindings
from monitor.results.spatial import TIER_1_Q, AreaFigures, SpatialCluster, SpatialRegistry, SpatialSubgroup
from monitor.stats.rates.ratios import at_least

_SCAN_NAMES = {
    "circular": _("round clusters"),
    "elliptic": _("oval clusters"),
    "flexible": _("irregular shapes"),
    "prospective": _("a recent rise"),
}
_CLUSTER_FIELDS = (
    *("scan", "first_date", "last_date", "observed", "expected", "relative_risk", "statistic"),
    *("p_value", "q_value", "recurrence_years"),
)


def report_pages(report: Report) -> Pages:
    registries = cast(Sequence[SpatialRegistry], report.view.registries)
    pages: Pages = {
        "index.html": partial(report.render, "spatial/index.html", near_sources=_near_sources(registries)),
        "about.html": partial(report.render, "spatial/about.html"),
        "clusters.csv": partial(_clusters_table, report.view),
        "subgroups.csv": partial(_subgroups_table, registries),
    }
    for registry in registries:
        pages[file_name("registry", registry.registry)] = partial(
            report.render, "spatial/registry.html", registry=registry, near_sources=_near_sources([registry])
        )
        if registry.areas:
            pages |= _MapPages(report, registry, report.maps[registry.registry]).pages()
    return pages


@dataclass(frozen=True)
class _MapPages:
    report: Report
    registry: SpatialRegistry
    registry_map: RegistryMap

    def pages(self) -> Pages:
        name, findings = self.registry.registry, self.report.view.select(None, self.registry)
        pages: Pages = {file_name("areas", name, suffix="geojson"): self._every_subgroup_geojson}
        for subgroup in self.registry.subgroups:
            if (figures := subgroup.figures) is None:
                continue
            own = [finding for finding in findings if finding.subgroup is subgroup]
            named = partial(file_name, "areas", name, subgroup.subgroup)
            pages[named()] = partial(self._subgroup_page, subgroup, figures, own)
            pages[named(suffix="csv")] = partial(self._areas_table, figures)
            if own:
                pages[named(suffix="geojson")] = partial(self._clusters_geojson, figures, own)
            pages |= {finding_name(finding): partial(self._cluster_page, finding, figures) for finding in own}
        return pages

    @property
    def _drawer(self) -> MapDrawer:
        return self.report.drawer(self.registry.registry)

    def _render(self, template: str, **context: Any) -> str:
        shared = {"registry": self.registry, "drawer": self._drawer, "scan_names": _SCAN_NAMES}
        return self.report.render(template, **shared, **context)

    def _subgroup_page(self, subgroup: SpatialSubgroup, figures: AreaFigures, findings: list[Finding]) -> str:
        tests = [*subgroup.tests.values(), *filter(None, [subgroup.sources])]
        counts = figures.observed, figures.expected
        return self._render(
            "spatial/subgroup.html",
            subgroup=subgroup,
            findings=findings,
            ratio_map=_ratio_map(self._drawer, figures, _strongest(findings)),
            maps=_other_maps(self._drawer, _area_rows(self.registry, figures)),
            tests=[(sections.title(test), sections.section(test, self._drawer, *counts)) for test in tests],
        )

    def _cluster_page(self, finding: Finding, figures: AreaFigures) -> str:
        maps = [_ratio_map(self._drawer, figures, [group]) for group in _groups(finding)]
        cases = self.report.line_list(finding)
        return self._render(
            "spatial/cluster.html", finding=finding, maps=maps, cases=cases, tier_1_q=TIER_1_Q
        )

    def _areas_table(self, figures: AreaFigures) -> str:
        return rows_text([], _area_rows(self.registry, figures))

    def _clusters_geojson(self, figures: AreaFigures, findings: list[Finding]) -> str:
        return registry_geojson(_area_rows(self.registry, figures), self.registry_map, _strongest(findings))

    def _every_subgroup_geojson(self) -> str:
        rows = [area.model_dump() for area in self.registry.areas]
        for subgroup in self.registry.subgroups:
            if figures := subgroup.figures:
                for row, observed, expected in zip(rows, figures.observed, figures.expected, strict=True):
                    row |= {
                        f"{subgroup.subgroup}_observed": observed,
                        f"{subgroup.subgroup}_expected": expected,
                    }
        return registry_geojson(rows, self.registry_map)


def _groups(finding: Finding) -> Sequence[SpatialCluster]:
    return cast(Sequence[SpatialCluster], finding.groups)


def _strongest(findings: Sequence[Finding]) -> list[SpatialCluster]:
    return [cast(SpatialCluster, finding.cluster) for finding in findings]


def _clusters_table(view: RoundFindings) -> str:
    rows = [
        {
            **identify(finding),
            **group.model_dump(include=set(_CLUSTER_FIELDS)),
            "areas": " ".join(group.areas),
            "area_names": "; ".join(finding.registry.area_names(group.areas)),
            "tier": group.tier,
            "other_anomalies_ratio": group.other_anomalies.ratio if group.other_anomalies else None,
            "own_past_p_value": group.own_past.p_value if group.own_past else None,
        }
        for finding in view.findings
        for group in _groups(finding)
    ]
    return rows_text(["registry", "subgroup", "cluster", *_CLUSTER_FIELDS], rows)


def _area_rows(registry: SpatialRegistry, figures: AreaFigures) -> list[dict[str, Any]]:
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


def _ratio_map(drawer: MapDrawer, figures: AreaFigures, clusters: Sequence[SpatialCluster]) -> Markup:
    """Draw the whole map, and a close-up of the first cluster if it is hard to make out there."""
    ratios, notes = ratios_and_notes(figures.observed, figures.expected)
    outlines = [
        Highlight(str(number), [drawer.position[area] for area in cluster.areas], not cluster.likely_chance)
        for number, cluster in enumerate(clusters, start=1)
    ]
    caption = _(
        "Shaded by all the years together. Areas with few expected cases often look extreme by chance."
    )
    drawn = drawer.draw(ratios, notes=notes, clusters=outlines, caption=caption)
    if outlines and drawer.is_small(outlines[0].areas):
        drawn += drawer.draw(
            ratios, notes=notes, clusters=outlines, caption=_("Close-up."), zoom=outlines[0].areas
        )
    return drawn


def _other_maps(drawer: MapDrawer, rows: Sequence[dict[str, Any]]) -> list[Markup]:
    def column(name: str) -> list[float | None]:
        return [row[name] for row in rows]

    rates = shading.rate_shading(_("Cases per 10,000 births"), column("per_10000"))
    maps = (
        sections.SMOOTHED_MAP,
        sections.PROBABILITY_MAP,
        ("per_10000", rates, _("Crude prevalence.")),
        ("per_10000_standardised", rates, _("Prevalence, standardised for mother’s age.")),
    )
    return [
        drawer.draw(column(name), classes, caption=caption)
        for name, classes, caption in maps
        if any(value is not None for value in column(name))
    ]


class _NearSource(NamedTuple):
    registry: str
    subgroup: SpatialSubgroup
    name: str
    p_value: float | None
    q_value: float | None


def _near_sources(registries: Sequence[SpatialRegistry]) -> list[_NearSource]:
    return [
        _NearSource(registry.registry, subgroup, source.name, source.bithell.p_value, source.bithell.q_value)
        for registry in registries
        for subgroup in registry.subgroups
        if subgroup.sources
        for source in subgroup.sources.sources
    ]


def _subgroups_table(registries: Sequence[SpatialRegistry]) -> str:
    def row(subgroup: SpatialSubgroup) -> Row:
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
    coded = [
        fields | coding_columns(subgroup) | {"fetal_deaths_left_out": subgroup.fetal_deaths_left_out}
        for fields, (_, subgroup) in zip(rows, every, strict=True)
    ]
    return rows_text(leading, coded)
