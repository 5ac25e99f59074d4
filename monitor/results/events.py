"""An event has one round's clusters and signals of one investigation, so that it is reported once."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

from monitor.messages import joined
from monitor.results.clusters import Cluster
from monitor.results.common import Tier
from monitor.results.evidence import Find
from monitor.results.fields import Sentence
from monitor.results.findings import AnyFinding, Finding, RoundFindings, is_settled, month_of, tier_of
from monitor.results.history import History, RegistryCases, Sighting
from monitor.results.investigations import Investigation
from monitor.results.linking import EventMember, gather
from monitor.results.rounds import RegistryResult, SubgroupResult
from monitor.results.signals import Signal


class _SignalPart(SubgroupResult):
    """This stands in for the subgroup of one registry's share of a signal."""

    name: Sentence

    def found(self) -> Sequence[Cluster]:
        return ()


@dataclass(frozen=True, eq=False)
class SignalFinding:
    signal: Signal
    position: int
    registries: Sequence[RegistryResult]
    history: History | None
    sighting: Sighting | None
    investigation: Investigation | None = None

    @property
    def name(self) -> str:
        return self.signal.name

    @property
    def headline(self) -> str:
        return self.signal.sentence

    @property
    def tier(self) -> Tier:
        return self.signal.tier

    @property
    def mapped_areas(self) -> Sequence[str]:
        return self.signal.areas

    @property
    def settled(self) -> bool:
        return is_settled(self.investigation, self.history, self.sighting, self.signal.drug)

    def facts(self) -> Find:
        """Its broader subgroups are given only if the round has results by subgroup."""
        signal = self.signal
        lineages = (s.lineage for s in self.registries[0].subgroups if s.subgroup in signal.subgroups)
        return Find(
            name=signal.name,
            subgroups=signal.subgroups,
            broader_subgroups=[key for lineage in lineages for key in lineage],
            tier=signal.tier,
            fails_recheck=bool(signal.failed_rechecks),
            is_against_earlier_years=signal.method.is_against_earlier_years,
            spans_registries=len(signal.registries) > 1,
            code=signal.code,
            drug=signal.drug,
            areas=signal.areas,
            basis=signal.method.basis,
            first_month=month_of(signal.first_date),
            last_month=month_of(signal.last_date),
            observed=signal.observed,
            expected=signal.expected,
            usual=signal.usual if signal.method.basis else None,
            p_value=signal.p_value,
        )

    @property
    def new_case_ids(self) -> list[str]:
        return [case for part in self.parts for case in part.new_case_ids]

    @property
    def area_names(self) -> list[str]:
        return self.registries[0].area_names(self.signal.areas)

    @cached_property
    def parts(self) -> list[Finding]:
        """Each registry's cases are a finding, so that they are listed and investigated as a cluster's."""
        signal = self.signal
        subgroup = _SignalPart(
            subgroup=signal.subgroups[0],
            name=signal.name,
            lineage=[],
            status="scanned",
            reason=None,
            cases=signal.observed,
            genetic_left_out=0,
        )
        figures = signal.model_dump(include={"first_date", "last_date", "observed", "expected", "p_value"})
        return [
            Finding(
                registry,
                subgroup,
                self.position,
                Cluster(**figures, case_ids=signal.case_ids[registry.registry], leads=signal.leads),
                self.history,
                self.sighting,
                self.investigation,
            )
            for registry in self.registries
        ]

    @property
    def changes_in_reporting(self) -> list[str]:
        first, last = self.signal.first_date, self.signal.last_date
        return [
            change if len(self.registries) == 1 else joined([registry.registry, change], ": ")
            for registry in self.registries
            for change in registry.changes_during(first, last, self.signal.method.basis)
        ]


def signal_findings(view: RoundFindings) -> list[SignalFinding]:
    tracked = {
        sighting.position: (history, sighting, view.investigation_of(history))
        for history, sighting in view.sightings
        if history.signal
    }
    return [
        SignalFinding(
            signal,
            position,
            [registry for registry in view.registries if registry.registry in signal.case_ids],
            *tracked.get(position, (None, None, None)),
        )
        for position, signal in enumerate(view.overall.found_signals)
    ]


@dataclass(eq=False)
class Event:
    episodes: list[list[Finding]] = field(default_factory=list)
    signals: list[SignalFinding] = field(default_factory=list)

    @property
    def tier(self) -> Tier:
        return min([*map(tier_of, self.episodes), *(found.tier for found in self.signals)])

    @property
    def leads_the_page(self) -> bool:
        findings = (finding for episode in self.episodes for finding in episode)
        return self.tier == 1 or not all(f.registry.can_rank(f.subgroup.subgroup) for f in findings)

    @property
    def leading_signal(self) -> SignalFinding | None:
        """A protocol cluster leads, unless a signal is wider or in a better tier."""
        for found in sorted(self.signals, key=lambda s: (s.tier, not s.signal.method.spans_registries)):
            is_wider = found.signal.method.spans_registries
            if is_wider or all(found.tier < tier_of(episode) for episode in self.episodes):
                return found
        return None

    @property
    def leading(self) -> AnyFinding:
        return self.leading_signal or self.episodes[0][0]

    @property
    def findings(self) -> list[AnyFinding]:
        return [*(finding for episode in self.episodes for finding in episode), *self.signals]

    @property
    def other_findings(self) -> list[AnyFinding]:
        leading = self.leading
        return [found for found in self.findings if found is not leading]

    @property
    def investigation(self) -> Investigation | None:
        return self.leading.investigation


def events(
    view: RoundFindings,
    registry: RegistryResult | None = None,
    signals: Sequence[SignalFinding] | None = None,
) -> list[Event]:
    """List all that needs attention, tier 1 first. `signals` are the view's, if the caller has them."""
    episodes = view.episodes("attention", registry)
    signals = [
        found
        for found in (signal_findings(view) if signals is None else signals)
        if not found.settled and (registry is None or registry.registry in found.signal.case_ids)
    ]
    event_of = _events_by_finding([*(episode[0] for episode in episodes), *signals])
    for episode in episodes:
        event_of[episode[0]].episodes.append(episode)
    for found in signals:
        event_of[found].signals.append(found)
    return sorted(dict.fromkeys(event_of.values()), key=lambda event: event.tier)


def _events_by_finding(findings: Sequence[AnyFinding]) -> dict[AnyFinding, Event]:
    """Make an empty event for each investigation. A rerun has none, so it is grouped by the same rules."""
    events: defaultdict[object, Event] = defaultdict(Event)
    if all(found.investigation for found in findings):
        return {found: events[found.investigation] for found in findings}
    members = {found: EventMember(None, cases_of(found), [found.facts()]) for found in findings}
    group_of = {member: group for group in gather([], members.values()) for member in group.members}
    return {found: events[group_of[member]] for found, member in members.items()}


def cases_of(found: AnyFinding) -> RegistryCases:
    return {(part.registry.centre, case) for part in found.parts for case in part.cluster.case_ids}
