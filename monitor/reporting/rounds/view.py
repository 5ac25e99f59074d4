"""A round as its report tells it: which clusters need attention, and how they hang together."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

from monitor.files import safe_name
from monitor.reporting.sentences import headline
from monitor.results.annual import AnnualSubgroup, TemporalCluster
from monitor.results.common import Cluster, RegistryResult, RunInfo, SubgroupResult
from monitor.results.history import History, Sighting
from monitor.results.spatial import SpatialCluster, SpatialRegistry, SpatialSubgroup
from monitor.results.trends import PooledTrend
from monitor.stats.episodes import same_episode

_LEAST_TOLD_APART = 0.001


@dataclass(frozen=True, eq=False)
class Finding:
    """A cluster with its variants: one episode in one subgroup."""

    registry: RegistryResult
    subgroup: SubgroupResult
    position: int
    cluster: Cluster
    history: History | None
    sighting: Sighting | None
    covered_by: "Finding | None" = None
    """A stronger finding of much the same cases, whose conclusion serves for this one too."""

    @property
    def page(self) -> str:
        names = (safe_name(self.registry.registry), safe_name(self.subgroup.subgroup))
        return f"cluster-{names[0]}-{names[1]}-{self.position + 1}.html"

    @property
    def headline(self) -> str:
        return headline(self.subgroup, self.cluster)

    @property
    def area_names(self) -> list[str]:
        """Empty for a cluster in time."""
        if isinstance(self.registry, SpatialRegistry) and isinstance(self.cluster, SpatialCluster):
            return self.registry.area_names(self.cluster.areas)
        return []

    @property
    def strength(self) -> float:
        if isinstance(self.cluster, TemporalCluster):
            return self.cluster.log_lambda
        return self.cluster.statistic if isinstance(self.cluster, SpatialCluster) else 0

    @property
    def adjusted(self) -> bool:
        return isinstance(self.subgroup, AnnualSubgroup) and self.subgroup.adjusted is not None

    @property
    def groups(self) -> list[Cluster]:
        return [
            self.cluster,
            *(other for other in self.subgroup.found() if other.variant_of == self.position),
        ]

    @property
    def case_ids(self) -> list[str]:
        return list(dict.fromkeys(case for group in self.groups for case in group.case_ids))

    @property
    def new_case_ids(self) -> list[str]:
        if self.history and self.sighting and self.sighting.state == "continuing":
            return self.history.new_cases(self.sighting)
        return []

    @property
    def settled(self) -> bool:
        return bool(self.history and self.sighting and self.history.settled(self.sighting))

    @property
    def doubted_p(self) -> float | None:
        """The calibrated p-value, where it is far less striking than the protocol's."""
        cluster = self.cluster
        if isinstance(cluster, TemporalCluster) and cluster.p_value_calibrated > 3 * cluster.p_value:
            return cluster.p_value_calibrated
        return None

    def is_covered_by(self, other: "Finding") -> bool:
        if not (self.history and other.history and other.settled and self.shares_cases_with(other)):
            return False
        concluded_on = int(other.history.assessments[-1].run)
        return not self.history.assessments and self.history.cases_seen(concluded_on) >= set(
            self.cluster.case_ids
        )

    @property
    def category(self) -> Literal["attention", "apart", "assessed"]:
        if self.settled or self.covered_by:
            return "assessed"
        return "apart" if self.cluster.set_apart else "attention"

    def shares_cases_with(self, other: "Finding") -> bool:
        if self.registry.centre != other.registry.centre:
            return False
        return same_episode(set(self.cluster.case_ids), set(other.cluster.case_ids))


@dataclass(frozen=True)
class RoundView:
    run: RunInfo
    registries: Sequence[RegistryResult]
    histories: Sequence[History]
    pooled_trends: list[PooledTrend] = field(default_factory=list)

    @cached_property
    def findings(self) -> list[Finding]:
        """Strongest first."""
        tracked = {
            (history.registry, history.subgroup, sighting.position): (history, sighting)
            for history, sighting in self._sightings
        }
        found = [
            Finding(
                registry,
                subgroup,
                position,
                cluster,
                *tracked.get((registry.registry, subgroup.subgroup, position), (None, None)),
            )
            for registry in self.registries
            for subgroup in registry.subgroups
            for position, cluster in subgroup.distinct()
        ]
        found.sort(key=lambda f: (f.doubted_p or max(f.cluster.p_value, _LEAST_TOLD_APART), -f.strength))
        return [
            replace(finding, covered_by=next(filter(finding.is_covered_by, found[:place]), None))
            for place, finding in enumerate(found)
        ]

    @cached_property
    def _sightings(self) -> list[tuple[History, Sighting]]:
        return [
            (h, sighting) for h in self.histories for sighting in h.sightings if sighting.run == self.run.run
        ]

    @property
    def gone(self) -> list[tuple[History, Sighting]]:
        return [(history, sighting) for history, sighting in self._sightings if sighting.position is None]

    @cached_property
    def subgroup_names(self) -> Mapping[str, str]:
        return {s.subgroup: s.name for registry in self.registries for s in registry.subgroups}

    @cached_property
    def limited_by_coding(self) -> set[str]:
        """The subgroups that some registry's codes do not wholly decide."""
        return {s.subgroup for registry in self.registries for s in registry.limited_subgroups}

    @property
    def tested_trends(self) -> list[PooledTrend]:
        fewest = self.run.settings.trends.fewest_cases
        return [trend for trend in self.pooled_trends if trend.registries and trend.cases >= fewest]

    @property
    def changing_trends(self) -> list[PooledTrend]:
        """Clearest first."""
        changing = (t for t in self.tested_trends if (t.p_value or 1) < self.run.settings.trends.linear_p)
        return sorted(changing, key=lambda trend: trend.p_value or 1)

    def select(self, category: str | None = None, registry: RegistryResult | None = None) -> list[Finding]:
        return [
            finding
            for finding in self.findings
            if category in (None, finding.category) and (registry is None or finding.registry is registry)
        ]

    def episodes(self, category: str, registry: RegistryResult | None = None) -> list[list[Finding]]:
        """Findings of the same cases in nested subgroups belong together, under the strongest."""
        episodes: list[list[Finding]] = []
        for finding in self.select(category, registry):
            home = next((episode for episode in episodes if episode[0].shares_cases_with(finding)), None)
            if home is None:
                episodes.append([finding])
            else:
                home.append(finding)
        return episodes

    def same_cases(self, finding: Finding) -> list[Finding]:
        return [other for other in self.findings if other is not finding and other.shares_cases_with(finding)]

    def elsewhere(self, finding: Finding) -> list[Finding]:
        """The same subgroup alarming in other registries over some of the same dates."""
        return [
            other
            for other in self.findings
            if other.subgroup.subgroup == finding.subgroup.subgroup
            and other.registry.centre != finding.registry.centre
            and other.cluster.first_date <= finding.cluster.last_date
            and other.cluster.last_date >= finding.cluster.first_date
            and not other.cluster.set_apart
        ]

    def tests(self, registry: RegistryResult | None = None) -> int:
        chosen = self.registries if registry is None else [registry]
        return sum(_tests_in(subgroup) for result in chosen for subgroup in result.subgroups)

    @property
    def false_alarm_rate(self) -> float:
        """The usual length and recency rules discard half of chance's clusters; other rules may not."""
        if self.run.kind == "spatial":
            return self.run.settings.spatial.alpha
        rules = self.run.settings.annual
        return rules.alpha / 2 if rules.has_usual_windows else rules.alpha

    @property
    def alarmed_tests(self) -> int:
        return sum(
            len({cluster.scan if isinstance(cluster, SpatialCluster) else "" for cluster in subgroup.found()})
            for registry in self.registries
            for subgroup in registry.subgroups
        )


def _tests_in(subgroup: SubgroupResult) -> int:
    if isinstance(subgroup, SpatialSubgroup):
        return len(subgroup.scans)
    return subgroup.status == "scanned" or (
        isinstance(subgroup, AnnualSubgroup) and subgroup.adjusted is not None
    )


def page_of(topic: str, *names: str) -> str:
    return "-".join([topic, *map(safe_name, names)]) + ".html"
