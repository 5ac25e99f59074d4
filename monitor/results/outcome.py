"""A finished round, as its command gives it and as results.json holds it."""

from collections.abc import Sequence
from pathlib import Path

from pydantic import SerializeAsAny

from monitor.results.common import Model, RegistryResult, RunInfo
from monitor.results.findings import Finding, RoundFindings
from monitor.results.history import HistoryEntry
from monitor.results.trends import PooledTrend


class AttentionItem(Model):
    registry: str
    subgroup: str
    id: str | None
    description: str
    p_value: float
    births_adjusted: bool
    also_in: list[str]
    area_names: list[str]

    @classmethod
    def of(cls, episode: Sequence[Finding]) -> "AttentionItem":
        strongest, *others = episode
        return cls(
            registry=strongest.registry.registry,
            subgroup=strongest.subgroup.subgroup,
            id=strongest.history.id if strongest.history else None,
            description=strongest.headline,
            p_value=strongest.cluster.p_value,
            births_adjusted=strongest.subgroup.births_adjusted,
            also_in=[other.subgroup.subgroup for other in others],
            area_names=strongest.area_names,
        )


class RoundOutcome(RunInfo):
    """`registries` depends only on data and settings. What depends on other rounds is in `history`."""

    report: str
    tests: int
    alarms: int
    alarms_expected_by_chance: float
    needing_attention: list[AttentionItem]
    history: list[HistoryEntry]
    warnings: list[str]
    pooled_trends: list[PooledTrend]
    registries: list[SerializeAsAny[RegistryResult]]

    @classmethod
    def of(cls, view: RoundFindings, report: Path) -> "RoundOutcome":
        found = [(f.history, f.sighting) for f in view.findings if f.history and f.sighting]
        return cls(
            **dict(view.run),
            report=str(report),
            tests=view.tests(),
            alarms=view.alarmed_tests,
            alarms_expected_by_chance=view.tests() * view.false_alarm_rate,
            needing_attention=[AttentionItem.of(episode) for episode in view.episodes("attention")],
            history=[HistoryEntry.of(history, sighting) for history, sighting in [*found, *view.gone]],
            warnings=[
                f"{registry.registry}: {note}"
                for registry in view.registries
                for note in registry.notes + registry.coding_doubts
            ],
            pooled_trends=view.overall.trends,
            registries=list(view.registries),
        )
