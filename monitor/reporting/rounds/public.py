"""This module makes the report that may be published.

The report is drawn from a `PublicRound` alone, which is built here field by field. It has no case ids, case
dates, notes, exact counts or point maps.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from functools import cached_property, partial
from typing import Any

from markupsafe import Markup

from monitor import wording
from monitor.documents import to_json
from monitor.messages import gettext as _
from monitor.registry.places import RegistryMap
from monitor.reporting.csv_files import rows_text
from monitor.reporting.html import render
from monitor.reporting.rounds.links import Links, file_name
from monitor.reporting.rounds.pages import Pages
from monitor.results.common import CANNOT_BE_TOLD
from monitor.results.disclosure import Disclosure, p_value_band
from monitor.results.events import SignalFinding, signal_findings
from monitor.results.findings import Finding, RoundFindings
from monitor.results.investigations import CONCLUSIONS_TO_WATCH, NOT_INVESTIGATED
from monitor.results.public import PublicCluster, PublicRegistry, PublicRound, PublicSignal, PublicSubgroup
from monitor.results.rounds import RegistryResult, SubgroupResult

_FEWEST_FOR_A_TREND = 50


def public_round(view: RoundFindings, rule: Disclosure) -> PublicRound:
    run, registries = view.run, _publishable(view)
    shown = [_Disclosed(view, registry, rule) for registry in registries]
    reportable = [subgroup for each in shown for subgroup in each.reportable]
    tests = sum(subgroup.tests_made for subgroup in reportable) + sum(r.own_tests for r in registries)
    names = {registry.registry for registry in registries}
    return PublicRound(
        run=run.run,
        kind=run.kind,
        year=run.year,
        first_year=run.years[0],
        exploratory=run.exploratory,
        smallest_count=rule.smallest,
        rounding=rule.rounding,
        case_definition=run.settings.cases.definition,
        tests=tests,
        alarms=sum(subgroup.alarms for subgroup in reportable) + sum(r.own_alarms for r in registries),
        alarms_expected_by_chance=round(tests * view.false_alarm_rate, 1),
        registries=[each.public() for each in shown],
        signals=[
            _signal(found, rule) for found in signal_findings(view) if names >= set(found.signal.registries)
        ],
        sub_regions_withheld=len(registries) < len(view.registries),
        rare_withheld=len(reportable) < sum(len(registry.subgroups) for registry in registries),
    )


def public_pages(shown: PublicRound, view: RoundFindings, maps: Mapping[str, RegistryMap]) -> Pages:
    def page(template: str, **context: object) -> str:
        links = Links.from_template(template)
        return render(template, document=shown, links=links, code_lists=view.lists_in_words, **context)

    def registry_page(result: RegistryResult, registry: PublicRegistry) -> str:
        drawn = _maps(_Disclosed(view, result, shown.rule), maps.get(result.registry))
        return page("rounds/public/registry.html", registry=registry, maps=drawn)

    pages: Pages = {
        "index.html": partial(page, "rounds/public/index.html"),
        "results.json": lambda: to_json(shown.model_dump(mode="json")),
    }
    if not any(registry.subgroups for registry in shown.registries) and view.run.as_of:
        return pages
    pages["subgroups.csv"] = partial(_subgroups_table, shown)
    pages["clusters.csv"] = partial(_clusters_table, shown)
    for result, registry in zip(_publishable(view), shown.registries, strict=True):
        pages[file_name("registry", result.registry)] = partial(registry_page, result, registry)
    return pages


def _publishable(view: RoundFindings) -> list[RegistryResult]:
    """Choose registries that do not overlap, since one's count could be subtracted from the other's."""
    areas_of = {region.name: set(region.areas) for region in view.run.settings.sub_regions}
    kept = [result for result in view.registries if result.part_of is None]
    for part in (result for result in view.registries if result.part_of):
        same_centre = [other for other in kept if other.centre == part.centre]
        if all(
            other.part_of and areas_of[other.registry].isdisjoint(areas_of[part.registry])
            for other in same_centre
        ):
            kept.append(part)
    return kept


@dataclass(frozen=True)
class _Disclosed:
    """This decides what may be published of one registry."""

    view: RoundFindings
    registry: RegistryResult
    rule: Disclosure

    @cached_property
    def counts(self) -> dict[str, int | None]:
        return _subgroup_counts(self.registry, self.rule)

    @cached_property
    def reportable(self) -> list[SubgroupResult]:
        """That a subgroup was searched puts a floor under its count, which must not come near its ceiling."""
        floor = self.registry.fewest_to_search(self.view.run)
        return [
            subgroup
            for subgroup in self.registry.subgroups
            if self.rule.behind(self.counts[subgroup.subgroup])[-1] >= floor + self.rule.rounding - 1
        ]

    def is_reportable(self, finding: Finding) -> bool:
        return any(finding.subgroup is subgroup for subgroup in self.reportable)

    def public(self) -> PublicRegistry:
        registry = self.registry
        return PublicRegistry(
            registry=registry.registry,
            eligible=registry.eligible,
            reason=_("The analysis failed.") if registry.failed else registry.reason,
            subgroups=[
                _subgroup(subgroup, self.counts[subgroup.subgroup], registry.total_births, self.rule)
                for subgroup in registry.subgroups
            ],
            clusters=[
                _cluster(f, self.rule) for f in self.view.select(None, registry) if self.is_reportable(f)
            ],
        )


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


def _subgroup(subgroup: SubgroupResult, count: int | None, births: int, rule: Disclosure) -> PublicSubgroup:
    return PublicSubgroup(
        subgroup=subgroup.subgroup,
        name=subgroup.name,
        status=_status(subgroup, count, rule),
        cases=count,
        per_10000=round(10_000 * count / births, 1) if count and births else None,
        trend=subgroup.trend_verdict if (count or 0) >= _FEWEST_FOR_A_TREND else None,
        approximate=_is_approximate(subgroup, count, rule),
    )


def _subgroup_counts(registry: RegistryResult, rule: Disclosure) -> dict[str, int | None]:
    counts: dict[str, int | None] = {}
    for subgroup in sorted(registry.subgroups, key=lambda s: -len(s.lineage)):
        parts = [
            counts[child.subgroup] for child in registry.subgroups if child.lineage[:1] == [subgroup.subgroup]
        ]
        counts[subgroup.subgroup] = rule.published(subgroup.counted, parts) if subgroup.can_be_told else None
    return counts


def _status(subgroup: SubgroupResult, count: int | None, rule: Disclosure) -> str | None:
    """Withhold whether a rare subgroup had the cases to be scanned, since that would narrow its count."""
    says_nothing_of_cases = subgroup.status in ("too-broad", "population-change", CANNOT_BE_TOLD)
    return subgroup.status if says_nothing_of_cases or (count or 0) > rule.rounding else None


def _is_approximate(subgroup: SubgroupResult, count: int | None, rule: Disclosure) -> bool:
    """This is said only of counts that may be published, since it reveals that there are some cases."""
    return subgroup.can_be_told and (
        subgroup.too_short >= rule.hidden_below or bool(count and subgroup.approximate)
    )


def _cluster(finding: Finding, rule: Disclosure) -> PublicCluster:
    """Give only years and bands: a cluster's dates are two cases' dates, and its p gives away its count."""
    cluster = finding.cluster
    cases, expected = rule.published(cluster.observed), None
    if cases:
        rounded = Disclosure().published(round(cluster.expected))
        expected = _("about {number}", number=rounded) if rounded else _("under 5")
    return PublicCluster(
        subgroup=finding.subgroup.subgroup,
        name=finding.subgroup.name,
        years=_years(cluster.first_date, cluster.last_date),
        extent=wording.count(len(cluster.mapped_areas), "area") if cases and cluster.mapped_areas else None,
        cases=cases,
        expected=expected,
        p_value_at_most=p_value_band(cluster.p_value),
        births_adjusted=finding.subgroup.births_adjusted,
        probably_chance=cluster.set_apart,
        **_conclusion(finding),
        tier=finding.tier,
    )


def _signal(found: SignalFinding, rule: Disclosure) -> PublicSignal:
    signal = found.signal
    cases = rule.published(signal.observed)
    return PublicSignal(
        kind=signal.kind,
        name=signal.name if cases else None,
        registries=signal.registries,
        years=_years(signal.first_date, signal.last_date),
        cases=cases,
        p_value_at_most=p_value_band(signal.p_value),
        **_conclusion(found),
    )


def _years(*dates: date | None) -> str:
    return "–".join(map(str, sorted({day.year for day in dates if day})))


def _conclusion(found: Finding | SignalFinding) -> dict[str, Any]:
    """Give the conclusion. If it was reached on fewer cases it may no longer hold, and is an earlier one."""
    entry = (
        found.investigation.conclusion_on(found.history.id) if found.investigation and found.history else None
    )
    if entry is None:
        return {"conclusion": None}
    if found.settled or entry.conclusion == NOT_INVESTIGATED:
        return {"conclusion": entry.conclusion_in_words}
    # An explanation of fewer cases would reassure the public falsely.
    earlier = entry.conclusion_in_words if entry.conclusion in CONCLUSIONS_TO_WATCH else _("Assessed")
    return {"conclusion": None, "earlier_conclusion": earlier}


def _maps(disclosed: _Disclosed, registry_map: RegistryMap | None) -> list[Markup]:
    """Draw the shared outlines, then each cluster. No area has a figure, and no map has a point."""
    view, registry, rule = disclosed.view, disclosed.registry, disclosed.rule
    if registry_map is None or not all(area.geometry for area in registry_map.areas):
        return []
    from monitor.reporting.figures.maps import drawer_of

    drawer, maps = drawer_of(registry_map), []
    for episode in view.episodes("attention", registry) + view.episodes("assessed", registry):
        finding = episode[0]
        inside, cases = finding.cluster.mapped_areas, rule.published(finding.cluster.observed)
        if inside and cases and disclosed.is_reportable(finding):
            caption = _(
                "{name}: about {cases} cases in the cluster.", name=finding.subgroup.name, cases=cases
            )
            maps.append(drawer.draw_cluster(inside, caption))
    return [drawer.outlines, *maps] if maps else []
