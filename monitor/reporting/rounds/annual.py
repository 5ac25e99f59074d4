"""This module draws the pages and tables of the annual round's report."""

from collections import Counter
from collections.abc import Sequence
from functools import partial
from typing import cast

from markupsafe import Markup

from monitor import wording
from monitor.messages import gettext as _
from monitor.registry.multiples import CLASS_NAMES
from monitor.reporting.csv_files import Row, rows_text
from monitor.reporting.figures.charts import sparkline
from monitor.reporting.figures.signals import bars
from monitor.reporting.figures.timeline import timelines
from monitor.reporting.figures.trends import pooled_plot, registries_forest, yearly_plot, yearly_sparkline
from monitor.reporting.rounds.links import file_name, finding_name
from monitor.reporting.rounds.pages import Pages, Report, coding_columns, identify
from monitor.reporting.rounds.signals import signal_pages
from monitor.results.annual import AnnualRegistry, AnnualSubgroup, TemporalCluster
from monitor.results.clusters import Cluster
from monitor.results.epidemics import worth_showing
from monitor.results.findings import Finding, RoundFindings
from monitor.results.trends import PooledTrend

# The isolated classes share one heading, since a subgroup's cases are nearly all in one of them.
_CLASS_HEADINGS = {
    key: _("Isolated") if key.startswith("isolated-") else wording.capitalised(name)
    for key, name in CLASS_NAMES.items()
}
_CLUSTER_FIELDS = (
    *("first_date", "last_date", "observed", "expected", "log_lambda"),
    *("p_value", "p_value_calibrated", "artefact", "windows"),
)
_SUBGROUP_FIELDS = (
    *("subgroup", "name", "status", "reason", "basis", "start", "end", "born", "genetic_left_out"),
    *("outside_period", "cases", "lacking_gestation", "per_10000", "detectable_risk"),
    *("windows_too_long", "windows_too_old"),
)


def report_pages(report: Report) -> Pages:
    view = report.view
    registries = cast(Sequence[AnnualRegistry], view.registries)
    detectable = sorted(s.detectable_risk for r in registries for s in r.subgroups if s.detectable_risk)
    pages: Pages = {
        "index.html": partial(
            report.render,
            "annual/index.html",
            detectable=detectable,
            strong_trends=strong_trends(view),
            sparkline=yearly_sparkline,
        ),
        "about.html": partial(report.render, "annual/about.html"),
        "trends.html": partial(
            report.render,
            "annual/pooled_trends.html",
            plot=pooled_plot,
            sparkline=yearly_sparkline,
            forest=registries_forest,
        ),
        "subgroups.csv": partial(_subgroups_table, registries),
        "clusters.csv": partial(_clusters_table, view, registries),
        "prevalence.csv": partial(_prevalence_table, registries),
    }
    pages |= signal_pages(report)
    for registry in registries:
        name, page = registry.registry, partial(report.render, registry=registry)
        pages[file_name("registry", name)] = partial(page, "annual/registry.html", timeline=_timeline)
        pages[file_name("quality", name)] = partial(page, "annual/registry_quality.html")
        pages[file_name("trends", name)] = partial(
            page,
            "annual/registry_trends.html",
            plot=yearly_plot,
            sparkline=yearly_sparkline,
            classes=class_table,
            bars=bars,
            months_sparkline=sparkline,
        )
    return pages | {
        finding_name(finding): partial(_cluster_page, report, finding) for finding in view.findings
    }


def strong_trends(view: RoundFindings) -> list[PooledTrend]:
    """List the pooled trends that stand when all the subgroups tested are allowed for. Rises come first.

    None may rest on the last year. Late registrations make falls, so a fall must be as strong without it.
    """
    settings = view.run.settings
    strict = settings.signals.alpha / max(len(view.tested_trends), 1)
    strong = [
        trend
        for trend in view.changing_trends
        if (trend.p_value or 0) <= strict
        and not trend.rests_on_last_year(settings.trends.linear_p if trend.is_rising else strict)
    ]
    return sorted(strong, key=lambda trend: not trend.is_rising)


def _cluster_page(report: Report, finding: Finding) -> str:
    cases = report.line_list(finding)
    return report.render(
        "annual/cluster.html", finding=finding, registry=finding.registry, timeline=_timeline, cases=cases
    )


def _timeline(subgroup: AnnualSubgroup, groups: Sequence[TemporalCluster]) -> Markup:
    dated_by = _("date of conception") if subgroup.basis == "conception" else _("date of birth")
    return timelines(subgroup.dated_cases, subgroup.start, subgroup.end, groups, dated_by)


def _subgroups_table(registries: Sequence[AnnualRegistry]) -> str:
    rows = [
        {
            "registry": registry.registry,
            **{name: getattr(subgroup, name) for name in _SUBGROUP_FIELDS},
            "incomplete_dates": len(subgroup.incomplete_ids),
            "clusters": len(subgroup.distinct()),
            "births_adjusted": subgroup.births_adjusted,
            "trend": subgroup.trend_verdict,
            "annual_percent_change": subgroup.trend.annual_percent_change if subgroup.trend else None,
            **coding_columns(subgroup),
            **class_columns(subgroup),
            "fetal_deaths_left_out": subgroup.fetal_deaths_left_out,
        }
        for registry in registries
        for subgroup in registry.subgroups
    ]
    return rows_text(["registry", *_SUBGROUP_FIELDS], rows)


def _clusters_table(view: RoundFindings, registries: Sequence[AnnualRegistry]) -> str:
    def row(labels: Row, kind: str, number: int, adjusted: bool, window: Cluster) -> Row:
        figures = {name: getattr(window, name) for name in _CLUSTER_FIELDS}
        joint = {"p_value_joint": window.joint_p, "tier": window.tier if kind == "excess" else None}
        return {**labels, "kind": kind, "group": number, "births_adjusted": adjusted, **figures, **joint}

    rows = [
        row(identify(finding), "excess", number, finding.subgroup.births_adjusted, group)
        for finding in view.findings
        for number, group in enumerate(finding.groups_shown, start=1)
    ]
    for registry in registries:
        for subgroup in registry.subgroups:
            labels: Row = {"registry": registry.registry, "subgroup": subgroup.subgroup}
            deficits = subgroup.series.deficits
            for place in worth_showing(deficits):
                rows.append(row(labels, "deficit", place + 1, subgroup.births_adjusted, deficits[place]))
    return rows_text(["registry", "subgroup", *_CLUSTER_FIELDS], rows)


def _prevalence_table(registries: Sequence[AnnualRegistry]) -> str:
    rows = [
        {"registry": registry.registry, "subgroup": subgroup.subgroup, **vars(year)}
        for registry in registries
        for subgroup in registry.subgroups
        if subgroup.trend
        for year in subgroup.trend.years
    ]
    return rows_text(["registry", "subgroup", "year"], rows)


def class_columns(subgroup: AnnualSubgroup) -> Row:
    """Count a subgroup's isolated, multiple and syndromic cases, for subgroups.csv.

    They are blank where its cases have no class: it is uncountable, or the run is older than the classes.
    """
    is_known = subgroup.can_be_told and (subgroup.cases_by_class or not subgroup.born)
    return {
        key.replace("-", "_"): subgroup.cases_by_class.get(key, 0) if is_known else None
        for key in CLASS_NAMES
    }


def class_table(registry: AnnualRegistry) -> tuple[list[str], list[tuple[str, Counter[str]]]]:
    """Give the headings that have any case, and each subgroup's name with its cases under them."""
    rows = []
    for subgroup in registry.subgroups:
        counts = Counter[str]()
        for key, cases in subgroup.cases_by_class.items():
            counts[_CLASS_HEADINGS[key]] += cases
        if counts:
            rows.append((subgroup.name, counts))
    headings = dict.fromkeys(_CLASS_HEADINGS.values())
    return [heading for heading in headings if any(counts[heading] for _name, counts in rows)], rows
