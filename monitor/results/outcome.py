"""An outcome is a finished round, as its command gives it and as results.json holds it."""

from collections.abc import Sequence
from pathlib import Path

from pydantic import SerializeAsAny, computed_field

from monitor.messages import joined
from monitor.registry.list_versions import ListVersion
from monitor.results.common import Model, RunInfo, Tier
from monitor.results.events import SignalFinding, signal_findings
from monitor.results.fields import Sentence
from monitor.results.findings import Finding, RoundFindings, tier_of
from monitor.results.history import HistoryEntry, State
from monitor.results.investigation_summary import InvestigationSummary
from monitor.results.monthly_tests import MonthlyTest
from monitor.results.rounds import RegistryResult
from monitor.results.signals import Signal
from monitor.results.trends import PooledTrend


class AttentionItem(Model):
    registry: str
    subgroup: str
    id: str | None
    description: Sentence
    usual: float | None
    p_value: float
    births_adjusted: bool
    also_in: list[str]
    area_names: list[str]
    tier: Tier
    p_value_joint: float | None
    linked: list[str]
    """Other kinds of round have found much the same cases under these ids."""
    investigation: str | None

    @classmethod
    def of(cls, episode: Sequence[Finding], view: RoundFindings) -> "AttentionItem":
        strongest, *others = episode
        return cls(
            registry=strongest.registry.registry,
            subgroup=strongest.subgroup.subgroup,
            id=strongest.history.id if strongest.history else None,
            description=strongest.headline,
            usual=strongest.usual,
            p_value=strongest.cluster.p_value,
            births_adjusted=strongest.subgroup.births_adjusted,
            also_in=[other.subgroup.subgroup for other in others],
            area_names=strongest.area_names,
            tier=tier_of(episode),
            p_value_joint=min((f.joint_p for f in episode if f.joint_p is not None), default=None),
            linked=[other.id for other in view.in_other_rounds(strongest.history)],
            investigation=strongest.investigation.id if strongest.investigation else None,
        )


class FollowedSignal(Signal):
    """This is a signal with what depends on other rounds. A rerun follows nothing, so has no id or state."""

    id: str | None
    description: Sentence
    state: State | None
    conclusion: str | None
    needs_attention: bool
    new_case_ids: list[str]
    linked: list[str]
    investigation: str | None

    @computed_field  # type: ignore[prop-decorator]
    @property
    def tier(self) -> Tier:
        return super().tier

    @classmethod
    def of(cls, found: SignalFinding, view: RoundFindings) -> "FollowedSignal":
        assessments = found.history.assessments if found.history else []
        return cls(
            **dict(found.signal),
            id=found.history.id if found.history else None,
            description=found.headline,
            state=found.sighting.state if found.sighting else None,
            conclusion=assessments[-1].conclusion if assessments else None,
            needs_attention=not found.settled,
            new_case_ids=found.new_case_ids,
            linked=[other.id for other in view.in_other_rounds(found.history)],
            investigation=found.investigation.id if found.investigation else None,
        )


class RoundOutcome(RunInfo):
    """`registries` depends only on data and settings. What depends on other rounds is in `history`."""

    report: str
    code_list_versions: list[ListVersion]
    tests: int
    alarms: int
    alarms_expected_by_chance: float
    needing_attention: list[AttentionItem]
    signals: list[FollowedSignal]
    history: list[HistoryEntry]
    investigations: list[InvestigationSummary]
    """These are open now in the run's registries, whether or not the run found them."""
    warnings: list[Sentence]
    monthly_tests: list[MonthlyTest]
    pooled_trends: list[PooledTrend]
    registries: list[SerializeAsAny[RegistryResult]]

    @classmethod
    def of(cls, view: RoundFindings, report: Path) -> "RoundOutcome":
        found = [(f.history, f.sighting) for f in view.findings if f.history and f.sighting]
        return cls(
            **dict(view.run),
            report=str(report),
            code_list_versions=list(view.lists),
            tests=view.tests(),
            alarms=view.alarmed_tests,
            alarms_expected_by_chance=view.tests() * view.false_alarm_rate,
            needing_attention=[AttentionItem.of(episode, view) for episode in view.episodes("attention")],
            signals=[FollowedSignal.of(signal, view) for signal in signal_findings(view)],
            history=[
                HistoryEntry.of(history, sighting, investigation)
                for history, sighting in [*found, *view.gone]
                if not history.signal and (investigation := view.investigation_of(history))
            ],
            investigations=[InvestigationSummary.of(each) for each in view.open_investigations],
            warnings=view.overall.warnings
            + [
                joined([registry.registry, note], ": ")
                for registry in view.registries
                for note in registry.notes + registry.coding_doubts
            ],
            monthly_tests=view.overall.monthly_tests(view.run, view.registries),
            pooled_trends=view.overall.trends,
            registries=list(view.registries),
        )
