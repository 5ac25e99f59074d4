"""The annual round's report."""

from collections.abc import Iterator, Sequence
from typing import cast

from markupsafe import Markup

from monitor.documents import Document
from monitor.reporting.csv_files import write_rows
from monitor.reporting.figures.timeline import timelines
from monitor.reporting.figures.trends import pooled_plot, registries_forest, yearly_plot, yearly_sparkline
from monitor.reporting.rounds.pages import Pages, coding_columns, identify
from monitor.reporting.rounds.view import page_of
from monitor.reporting.sentences import headline
from monitor.results.annual import AnnualRegistry, AnnualSubgroup, TemporalCluster

_CLUSTER_FIELDS = (
    *("first_date", "last_date", "observed", "expected", "log_lambda"),
    *("p_value", "p_value_calibrated", "artefact", "windows"),
)
_SUBGROUP_FIELDS = (
    *("subgroup", "name", "status", "reason", "basis", "start", "end", "born", "genetic_left_out"),
    *("outside_period", "cases", "lacking_gestation", "per_10000", "detectable_risk"),
    *("windows_too_long", "windows_too_old"),
)


def write_annual_report(pages: Pages) -> None:
    view = pages.view
    registries = cast(Sequence[AnnualRegistry], view.registries)
    detectable = sorted(s.detectable_risk for r in registries for s in r.subgroups if s.detectable_risk)
    pages.write("index.html", "annual_index.html", detectable=detectable)
    pages.write("about.html", "annual_about.html")
    pages.write(
        "trends.html",
        "pooled_trends.html",
        plot=pooled_plot,
        sparkline=yearly_sparkline,
        forest=registries_forest,
    )
    for registry in registries:
        name = registry.registry
        context = {"registry": registry, "timeline": _timeline, "headline": headline}
        pages.write(page_of("registry", name), "annual_registry.html", **context)
        pages.write(
            page_of("trends", name),
            "registry_trends.html",
            registry=registry,
            plot=yearly_plot,
            sparkline=yearly_sparkline,
        )
        pages.write(page_of("quality", name), "registry_quality.html", registry=registry)
    for finding in view.findings:
        pages.write(
            finding.page,
            "annual_cluster.html",
            finding=finding,
            registry=finding.registry,
            timeline=_timeline,
            headline=headline,
            cases=pages.line_list(finding),
        )
    write_rows(
        pages.folder / "subgroups.csv", ["registry", *_SUBGROUP_FIELDS], list(_subgroup_rows(registries))
    )
    write_rows(
        pages.folder / "clusters.csv", ["registry", "subgroup", *_CLUSTER_FIELDS], list(_cluster_rows(pages))
    )
    write_rows(
        pages.folder / "prevalence.csv", ["registry", "subgroup", "year"], list(_yearly_rows(registries))
    )


def _timeline(subgroup: AnnualSubgroup, groups: Sequence[TemporalCluster]) -> Markup:
    return timelines(
        subgroup.series.timeline, subgroup.start, subgroup.end, groups, f"date of {subgroup.basis}"
    )


def _subgroup_rows(registries: Sequence[AnnualRegistry]) -> Iterator[Document]:
    for registry in registries:
        for subgroup in registry.subgroups:
            trend = subgroup.trend
            yield {
                "registry": registry.registry,
                **{name: getattr(subgroup, name) for name in _SUBGROUP_FIELDS},
                "incomplete_dates": len(subgroup.incomplete_ids),
                "clusters": len(subgroup.distinct()),
                "births_adjusted": subgroup.adjusted is not None,
                "trend": trend.verdict if trend else None,
                "annual_percent_change": trend.annual_percent_change if trend else None,
                **coding_columns(subgroup),
            }


def _cluster_rows(pages: Pages) -> Iterator[Document]:
    def row(window: object, **labels: object) -> Document:
        return {**labels, **{name: getattr(window, name) for name in _CLUSTER_FIELDS}}

    for finding in pages.view.findings:
        for number, group in enumerate(finding.groups, start=1):
            yield row(
                group, **identify(finding), kind="excess", group=number, births_adjusted=finding.adjusted
            )
    for registry in cast(Sequence[AnnualRegistry], pages.view.registries):
        for subgroup in registry.subgroups:
            for number, deficit in enumerate(subgroup.series.deficits, start=1):
                labels = {"registry": registry.registry, "subgroup": subgroup.subgroup, "kind": "deficit"}
                yield row(deficit, **labels, group=number, births_adjusted=subgroup.adjusted is not None)


def _yearly_rows(registries: Sequence[AnnualRegistry]) -> Iterator[Document]:
    for registry in registries:
        for subgroup in registry.subgroups:
            for year in subgroup.trend.years if subgroup.trend else ():
                yield {"registry": registry.registry, "subgroup": subgroup.subgroup, **dict(year)}
