"""This module lists a round's clusters in order, each with its history and its investigation."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Literal, Protocol

from monitor.registry.list_versions import ListVersion, in_words
from monitor.results.clusters import Cluster
from monitor.results.common import RunInfo, Tier
from monitor.results.epidemics import merged_into, worth_showing
from monitor.results.evidence import Find
from monitor.results.history import History, Sighting, found_by_other_rounds
from monitor.results.investigations import Investigation, most_urgent_first
from monitor.results.rounds import Overall, RegistryResult, SubgroupResult
from monitor.results.trends import PooledTrend
from monitor.stats.episodes import same_episode
from monitor.stats.tree.window_counts import WindowCounts

Category = Literal["attention", "apart", "assessed"]

_SMALLEST_RANKED_P = 0.001


class AnyFinding(Protocol):
    """A cluster and a signal both have these properties, so that most readers need not ask which it is."""

    @property
    def history(self) -> History | None: ...

    @property
    def name(self) -> str: ...

    @property
    def headline(self) -> str: ...

    @property
    def tier(self) -> Tier: ...

    @property
    def mapped_areas(self) -> Sequence[str]: ...

    @property
    def changes_in_reporting(self) -> list[str]: ...

    @property
    def investigation(self) -> Investigation | None: ...

    def facts(self) -> Find: ...

    @property
    def parts(self) -> Sequence["Finding"]:
        """Each part has the cases of one registry. A cluster is its own only part."""


@dataclass(frozen=True, eq=False)
class Finding:
    """A finding is a cluster with its variants: one episode in one subgroup."""

    registry: RegistryResult
    subgroup: SubgroupResult
    position: int
    cluster: Cluster
    history: History | None
    sighting: Sighting | None
    investigation: Investigation | None = None
    """A rerun's findings have none, nor a history."""

    @property
    def name(self) -> str:
        return self.subgroup.name

    @property
    def parts(self) -> list["Finding"]:
        return [self]

    @property
    def mapped_areas(self) -> Sequence[str]:
        return self.cluster.mapped_areas

    @property
    def changes_in_reporting(self) -> list[str]:
        first, last = self.cluster.first_date, self.cluster.last_date
        return self.registry.changes_during(first, last, self.subgroup.date_basis)

    @property
    def headline(self) -> str:
        return self.subgroup.headline(self.cluster)

    @property
    def usual(self) -> float | None:
        """The subgroup's other cases predict this many, if it was scanned in time alone."""
        if self.mapped_areas or not self.subgroup.scanned_days:
            return None
        return WindowCounts(self.cluster.observed, self.cluster.expected, self.subgroup.cases).usual

    @property
    def area_names(self) -> list[str]:
        return self.registry.area_names(self.mapped_areas)

    @property
    def tier(self) -> Tier:
        return min(group.tier for group in self.groups)

    @property
    def joint_p(self) -> float | None:
        return min((group.joint_p for group in self.groups if group.joint_p is not None), default=None)

    @property
    def rank(self) -> tuple[float, float]:
        """The finding of least rank comes first."""
        cluster = self.cluster
        return cluster.doubted_p or max(cluster.p_value, _SMALLEST_RANKED_P), -cluster.strength

    @property
    def groups(self) -> list[Cluster]:
        found = self.subgroup.found()
        own = (found[place] for place, leader in enumerate(merged_into(found)) if leader == self.position)
        return [self.cluster, *(other for other in own if other is not self.cluster)]

    @property
    def groups_shown(self) -> list[Cluster]:
        groups = self.groups
        return [groups[place] for place in worth_showing(groups)]

    @property
    def case_ids(self) -> list[str]:
        return list(dict.fromkeys(case for group in self.groups for case in group.case_ids))

    @property
    def new_case_ids(self) -> list[str]:
        if self.history and self.sighting and self.sighting.state == "continuing":
            return self.history.new_cases(self.sighting, self.registry.registry)
        return []

    @property
    def settled(self) -> bool:
        return is_settled(self.investigation, self.history, self.sighting)

    @property
    def category(self) -> Category:
        if self.settled:
            return "assessed"
        return "apart" if self.cluster.set_apart else "attention"

    def facts(self) -> Find:
        subgroup, cluster = self.subgroup, self.cluster
        # A cluster that the joint scan cannot judge may be the whole of an epidemic.
        is_first = self.tier == 1 or not self.registry.can_rank(subgroup.subgroup)
        return Find(
            name=self.name,
            subgroups=[subgroup.subgroup],
            broader_subgroups=subgroup.lineage,
            tier=1 if is_first else 2,
            set_apart=cluster.set_apart,
            areas=list(self.mapped_areas),
            births_adjusted=subgroup.births_adjusted,
            basis=cluster.time_basis(subgroup.date_basis),
            first_month=month_of(cluster.first_date),
            last_month=month_of(cluster.last_date),
            observed=cluster.observed,
            expected=cluster.expected,
            usual=self.usual,
            p_value=cluster.p_value,
        )

    def shares_cases_with(self, other: "Finding") -> bool:
        if self.registry.centre != other.registry.centre or self.investigation is not other.investigation:
            return False
        return same_episode(set(self.cluster.case_ids), set(other.cluster.case_ids))


def is_settled(
    investigation: Investigation | None,
    history: History | None,
    sighting: Sighting | None,
    drug: str | None = None,
) -> bool:
    """Say whether staff's conclusion covers a finding, as one round found it."""
    return bool(
        investigation
        and history
        and sighting
        and investigation.covers(history.id, history.cases_of(sighting), drug)
    )


def month_of(day: date | None) -> date | None:
    return day and day.replace(day=1)


def tier_of(episode: Sequence[Finding]) -> Tier:
    return min(finding.tier for finding in episode)


@dataclass(frozen=True)
class RoundFindings:
    run: RunInfo
    registries: Sequence[RegistryResult]
    overall: Overall
    histories: Sequence[History]
    false_alarm_rate: float
    """This is the rate of one test."""
    investigations: Sequence[Investigation] = ()
    lists: Sequence[ListVersion] = ()

    @property
    def lists_in_words(self) -> str:
        return in_words(self.lists)

    @cached_property
    def _investigations_by_finding(self) -> dict[str, Investigation]:
        return {each.id: whole for whole in self.investigations for each in whole.evidence}

    def investigation_of(self, history: History | None) -> Investigation | None:
        return self._investigations_by_finding.get(history.id) if history else None

    @cached_property
    def open_investigations(self) -> list[Investigation]:
        """List those that are open now, if they have cases in the run's registries. A rerun lists none."""
        renamed = self.histories[0].renamed if self.histories else {}
        centres = {renamed.get(result.centre, result.centre) for result in self.registries}
        listed = (each for each in self.investigations if each.state == "open" and not self.run.rerun_of)
        return most_urgent_first(each for each in listed if not centres.isdisjoint(each.registries))

    @cached_property
    def findings(self) -> list[Finding]:
        """The strongest finding comes first."""
        tracked = {
            (history.registry, history.subgroup, sighting.position): (
                history,
                sighting,
                self.investigation_of(history),
            )
            for history, sighting in self.sightings
            if not history.signal
        }
        found = [
            Finding(
                registry,
                subgroup,
                position,
                cluster,
                *tracked.get((registry.registry, subgroup.subgroup, position), (None, None, None)),
            )
            for registry in self.registries
            for subgroup in registry.subgroups
            for position, cluster in subgroup.distinct()
        ]
        return sorted(found, key=lambda finding: finding.rank)

    @cached_property
    def sightings(self) -> list[tuple[History, Sighting]]:
        return [
            (h, sighting) for h in self.histories for sighting in h.sightings if sighting.run == self.run.run
        ]

    @property
    def gone(self) -> list[tuple[History, Sighting]]:
        return [(history, sighting) for history, sighting in self.sightings if sighting.position is None]

    @cached_property
    def subgroup_names(self) -> Mapping[str, str]:
        return {s.subgroup: s.name for registry in self.registries for s in registry.subgroups}

    @cached_property
    def limited_by_coding(self) -> set[str]:
        """Some registry's codes do not wholly decide these subgroups."""
        return {s.subgroup for registry in self.registries for s in registry.limited_subgroups}

    @property
    def tested_trends(self) -> list[PooledTrend]:
        fewest = self.run.settings.trends.fewest_cases
        return [trend for trend in self.overall.trends if trend.registries and trend.cases >= fewest]

    @property
    def changing_trends(self) -> list[PooledTrend]:
        """The clearest trend comes first."""
        level = self.run.settings.trends.linear_p
        changing = [t for t in self.tested_trends if t.p_value is not None and t.p_value < level]
        return sorted(changing, key=lambda trend: trend.p_value or 0)

    def select(
        self, category: Category | None = None, registry: RegistryResult | None = None
    ) -> list[Finding]:
        return [
            finding
            for finding in self.findings
            if (registry is None or finding.registry is registry) and category in (None, finding.category)
        ]

    def episodes(self, category: Category, registry: RegistryResult | None = None) -> list[list[Finding]]:
        """Group findings of the same cases in nested subgroups, under the strongest. Tier 1 is first."""
        episodes: list[list[Finding]] = []
        for finding in self.select(category, registry):
            home = next((episode for episode in episodes if episode[0].shares_cases_with(finding)), None)
            if home is None:
                episodes.append([finding])
            else:
                home.append(finding)
        return sorted(episodes, key=tier_of)

    def elsewhere(self, finding: Finding) -> list[Finding]:
        """List the subgroup's alarms at much the same time, in other registries and investigations."""
        return [
            other
            for other in self.findings
            if other.subgroup.subgroup == finding.subgroup.subgroup
            and other.registry.centre != finding.registry.centre
            and finding.cluster.overlaps_in_time(other.cluster)
            and not other.cluster.set_apart
            and (other.investigation is None or other.investigation is not finding.investigation)
        ]

    def in_other_rounds(self, history: History | None) -> list[History]:
        return found_by_other_rounds(history, self.histories) if history else []

    def was_searched(self, registry: RegistryResult | None = None) -> bool:
        return any(result.was_searched for result in (self.registries if registry is None else [registry]))

    def tests(self, registry: RegistryResult | None = None) -> int:
        return sum(self._tests.values()) if registry is None else self._tests[registry.registry]

    @cached_property
    def _tests(self) -> dict[str, int]:
        return {r.registry: r.own_tests + sum(s.tests_made for s in r.subgroups) for r in self.registries}

    @property
    def alarmed_tests(self) -> int:
        return sum(result.own_alarms + sum(s.alarms for s in result.subgroups) for result in self.registries)
