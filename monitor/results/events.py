"""An event gathers signals and the clusters that have much the same cases, so that it is reported once."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

from monitor.messages import joined
from monitor.results.clusters import Cluster
from monitor.results.common import Tier
from monitor.results.fields import Sentence
from monitor.results.findings import AnyFinding, Finding, RoundFindings, tier_of
from monitor.results.history import History, RegistryCases, Sighting, registry_cases
from monitor.results.rounds import RegistryResult, SubgroupResult
from monitor.results.signals import Signal
from monitor.stats.episodes import same_episode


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
        return bool(self.history and self.sighting and self.history.settled(self.sighting))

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
        sighting.position: (history, sighting) for history, sighting in view.sightings if history.signal
    }
    return [
        SignalFinding(
            signal,
            position,
            [registry for registry in view.registries if registry.registry in signal.case_ids],
            *tracked.get(position, (None, None)),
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
        for found in self.signals:
            is_wider = found.signal.method.spans_registries
            if is_wider or all(found.tier < tier_of(episode) for episode in self.episodes):
                return found
        return None

    @property
    def leading(self) -> AnyFinding:
        return self.leading_signal or self.episodes[0][0]

    def shares_cases_with(self, found: SignalFinding) -> bool:
        cases = _cases(found.parts)
        members = [_cases(episode[:1]) for episode in self.episodes] + [_cases(s.parts) for s in self.signals]
        return any(same_episode(cases, member) for member in members)


def events(view: RoundFindings, registry: RegistryResult | None = None) -> list[Event]:
    """List all that needs attention, tier 1 first."""
    gathered = [Event([episode]) for episode in view.episodes("attention", registry)]
    for found in signal_findings(view):
        if found.settled or (registry and registry.registry not in found.signal.case_ids):
            continue
        alike = [event for event in gathered if event.shares_cases_with(found)]
        if not alike:
            gathered.append(Event(signals=[found]))
            continue
        first, *others = alike
        first.signals.append(found)
        # It shows that the registries' own clusters are one event.
        for other in others if found.signal.method.spans_registries else ():
            first.episodes += other.episodes
            first.signals += other.signals
            gathered.remove(other)
    return sorted(gathered, key=lambda event: event.tier)


def _cases(findings: Sequence[Finding]) -> RegistryCases:
    cases = ((finding.registry.registry, case) for finding in findings for case in finding.cluster.case_ids)
    return registry_cases(cases, {finding.registry.registry: finding.registry.centre for finding in findings})
