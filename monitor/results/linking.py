"""These rules decide which clusters and signals are of one event, and so of one investigation."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import cached_property

from monitor.results.common import Tier
from monitor.results.evidence import Find, name_other_drugs
from monitor.results.history import RegistryCases
from monitor.stats.episodes import same_episode

# A pregnancy that ends in a given month began about 4 to 9 months before, since terminations end early.
_LONGEST_PREGNANCY, _SHORTEST_PREGNANCY = timedelta(days=270), timedelta(days=120)
_FEWEST_WITH_BOTH, _LEAST_SHARE_WITH_BOTH = 3, 0.2
_REST_OF_A_MONTH = timedelta(days=27)


@dataclass(frozen=True, eq=False)
class EventMember:
    """A member of an event is a cluster or a signal with all its finds, or the cases that staff chose."""

    id: str | None
    cases: RegistryCases
    finds: Sequence[Find] = ()

    @cached_property
    def tier(self) -> Tier:
        return min((2 if find.set_apart else find.tier for find in self.finds), default=1)

    @cached_property
    def registries(self) -> set[str]:
        return {registry for registry, _case in self.cases}

    @cached_property
    def drugs(self) -> set[str]:
        return {find.drug for find in self.finds if find.drug}

    @cached_property
    def is_general(self) -> bool:
        """Say whether it is about all anomalies, and so holds the cases of any other event of its time."""
        return bool(self.finds) and not any(find.broader_subgroups for find in self.finds)

    def shares_cases_with(self, other: "EventMember") -> bool:
        if self.is_general == other.is_general:
            return same_episode(self.cases, other.cases)
        general = self if self.is_general else other
        return 2 * len(self.cases & other.cases) >= len(general.cases) > 0

    def is_linked_to(self, other: "EventMember") -> bool:
        if self.registries.isdisjoint(other.registries):
            return False
        if self.names_drug_of(other) or self.explains(other) or other.explains(self):
            return True
        return self.shares_cases_with(other) or any(
            _are_nested(own, others) and _overlap_in_time(own, others) and not _lie_apart(own, others)
            for own in self.finds
            for others in other.finds
            # A change of coding is no part of a true rise nearby, unless it has the same cases.
            if own.fails_recheck == others.fails_recheck
        )

    def names_drug_of(self, other: "EventMember") -> bool:
        """A drug is one event, however many anomalies it is found with."""
        return bool(self.drugs and other.drugs) and not name_other_drugs(self.drugs, other.drugs)

    def explains(self, general: "EventMember") -> bool:
        """Say whether its own excess is half of a rise in all anomalies, or more."""
        if not general.is_general or self.is_general or not same_episode(self.cases, general.cases):
            return False
        return 2 * self._excess >= general._excess > 0

    @property
    def _excess(self) -> float:
        standing = (find for find in self.finds if not find.fails_recheck)
        return max((find.observed - find.usual for find in standing if find.usual is not None), default=0)

    def coincides_with(self, other: "EventMember") -> bool:
        """Say whether both were found at much the same time and place."""
        return not self.registries.isdisjoint(other.registries) and any(
            _overlap_in_time(own, others) and not _lie_apart(own, others)
            for own in self.finds
            for others in other.finds
        )

    def shares_babies_with(self, other: "EventMember") -> bool:
        """Say whether more babies have both anomalies than the usual share of multiple anomalies explains."""
        both = len(self.cases & other.cases)
        fewer = min(
            sum(registry in one.registries for registry, _case in another.cases)
            for one, another in ((self, other), (other, self))
        )
        is_specific = not (self.is_general or other.is_general)
        return is_specific and both >= max(_FEWEST_WITH_BOTH, _LEAST_SHARE_WITH_BOTH * fewer)


def _are_nested(one: Find, other: Find) -> bool:
    """A pair of organ systems is nested with the anomalies of either. All anomalies nest with nothing."""
    return not set(one.subgroups).isdisjoint(other.subgroups) or any(
        outer.broader_subgroups and not set(inner.broader_subgroups).isdisjoint(outer.subgroups)
        for inner, outer in ((one, other), (other, one))
    )


def _overlap_in_time(one: Find, other: Find) -> bool:
    own, others = _conceptions(one), _conceptions(other)
    return bool(own and others and own[0] <= others[1] and others[0] <= own[1])


def _conceptions(find: Find) -> tuple[date, date] | None:
    if not (find.basis and find.first_month and find.last_month):
        return None
    first, last = find.first_month, find.last_month + _REST_OF_A_MONTH
    return (
        (first - _LONGEST_PREGNANCY, last - _SHORTEST_PREGNANCY) if find.basis == "birth" else (first, last)
    )


def _lie_apart(one: Find, other: Find) -> bool:
    return bool(one.areas and other.areas) and set(one.areas).isdisjoint(other.areas)


@dataclass(eq=False)
class EventGroup:
    """A group has the members of one event."""

    members: list[EventMember]
    investigations: list[str] = field(default_factory=list)
    """These stored investigations are in it. The first takes in the others."""
    merged_before: set[str] = field(default_factory=set)
    """These became part of those earlier."""
    kept_apart: set[str] = field(default_factory=set)
    """Staff have split these investigations from it."""

    @property
    def tier(self) -> Tier:
        return min((member.tier for member in self.members), default=2)

    @property
    def core(self) -> list[EventMember]:
        """Only members of the best tier attract others, lest chance findings chain unrelated events."""
        tier = self.tier
        return [member for member in self.members if member.tier == tier]

    @property
    def drugs(self) -> set[str]:
        return set[str]().union(*(member.drugs for member in self.members))

    def attracts(self, member: EventMember) -> bool:
        core = [other for other in self.core if not member.registries.isdisjoint(other.registries)]
        if not core or name_other_drugs(member.drugs, self.drugs):
            return False
        cases = set[tuple[str, str]]().union(*(other.cases for other in self.core if not other.is_general))
        if member.shares_cases_with(EventMember(None, cases)) or any(map(member.is_linked_to, core)):
            return True
        return member.tier == self.tier == 1 and self._is_linked_by_a_pair(member, core)

    def _is_linked_by_a_pair(self, member: EventMember, core: Sequence[EventMember]) -> bool:
        """A teratogen may harm two organ systems. Then each rises at one time, and some babies have both."""
        at_one_time = [other for other in core if member.coincides_with(other)]
        pairs = [find for other in self.members for find in other.finds if len(find.subgroups) > 1]
        is_named_by_a_pair = any(_are_nested(own, pair) for own in member.finds for pair in pairs)
        return any(is_named_by_a_pair or member.shares_babies_with(other) for other in at_one_time)

    def shared_cases(self, member: EventMember) -> int:
        return sum(any(case in other.cases for other in self.members) for case in member.cases)

    def can_take_in(self, other: "EventGroup", link: EventMember) -> bool:
        """A finding of tier 2 is too weak to show that two events of tier 1 are one."""
        is_split = not self.kept_apart.isdisjoint({*other.investigations, *other.merged_before})
        is_weak_link = link.tier == 2 and self.tier == other.tier == 1
        return not (is_split or is_weak_link or name_other_drugs(self.drugs, other.drugs))

    def take_in(self, other: "EventGroup") -> None:
        # The investigation that staff are likelier to know keeps its number.
        first, second = sorted((self, other), key=_seniority)
        self.investigations = first.investigations + second.investigations
        self.members += other.members
        self.merged_before |= other.merged_before
        self.kept_apart |= other.kept_apart


def _seniority(group: EventGroup) -> tuple[bool, int, int]:
    return not group.investigations, group.tier, int(next(iter(group.investigations), 0))


def gather(known: Iterable[EventGroup], found: Iterable[EventMember]) -> list[EventGroup]:
    """Put each of a round's findings in a group, and merge the groups that it shows to be one event.

    A finding that is already a member of a known group must be that very object.
    """
    groups = list(known)
    in_order = sorted(found, key=lambda member: member.tier)
    # Tier 1 is placed first, and looked at again once the pairs of tier 2 have found their events.
    for member in in_order + [member for member in in_order if member.tier == 1]:
        linked = [group for group in groups if group.attracts(member)]
        linked.sort(key=lambda group: (group.tier, -group.shared_cases(member)))
        home = next((group for group in groups if member in group.members), None)
        if home is None:
            home = linked[0] if linked else EventGroup([])
            home.members.append(member)
            if not linked:
                groups.append(home)
        for other in linked:
            if other is not home and home.can_take_in(other, member):
                home.take_in(other)
                groups.remove(other)
    return groups
