"""A history follows a cluster across rounds, and knows which others are of much the same cases."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime
from typing import TYPE_CHECKING, Literal

from pydantic import Field

from monitor.messages import gettext as _
from monitor.results.common import Model
from monitor.results.fields import Sentence
from monitor.stats.episodes import same_episode

if TYPE_CHECKING:
    from monitor.results.investigations import Investigation

GoneState = Literal[
    "gone-redefined", "gone-old", "gone-corrected", "gone-absorbed", "gone-weaker", "old-list"
]
State = Literal["new", "new-list", "continuing", "seen"] | GoneState
"""Where a code list redefines a subgroup, its findings stop as `old-list`, and others start as `new-list`."""
RunStanding = Literal["official", "narrowed", "backdated", "early"]
"""A run is a whole round; one of some registries or subgroups; one for a year before another round's; or one
that was made while the clock was ahead."""

# A run knows what runs of its own standing and better have seen, so ad hoc ones never disturb the official.
KNOWS: dict[RunStanding, tuple[RunStanding, ...]] = {
    "official": ("official",),
    "narrowed": ("official", "narrowed"),
    "backdated": ("official", "narrowed", "backdated"),
    "early": ("official", "narrowed", "backdated", "early"),
}

CONCLUSIONS = {
    "concern": _("Cause for concern"),
    "confirmed": _("Excess confirmed; keep watching"),
    "explained": _("Explained by mixed causes, changed criteria or family recurrence"),
    "prenatal-detection": _("Explained by more prenatal detection"),
    "data-error": _("Data error"),
    "not-investigated": _("Not investigated"),
}
STATES: dict[State, str] = {
    "new": _("New"),
    "new-list": _("Found after a change in the code list"),
    "old-list": _("No longer followed, because the code list changed"),
    "continuing": _("Continuing, with new cases"),
    "seen": _("Found before, with no new cases"),
    "gone-redefined": _("Gone after a change in the definition of a case"),
    "gone-corrected": _("Gone after corrections"),
    "gone-absorbed": _("Now part of another finding"),
    "gone-old": _("No longer recent"),
    "gone-weaker": _("No longer significant"),
}

RegistryCases = set[tuple[str, str]]
"""Each case goes with its registry. A sub-region's cases are its registry's."""


class Sighting(Model):
    run: str
    year: int
    position: int | None
    state: State
    description: Sentence
    last_date: date | None
    case_ids: list[str]
    cases_by_registry: dict[str, list[str]] = {}
    """Only a signal has this, since its cases may be in several registries."""
    standing: RunStanding = "official"

    @property
    def cases(self) -> set[tuple[str, str]]:
        """Give the cases with their registries, since two may use the same numbers."""
        by_registry = self.cases_by_registry or {"": self.case_ids}
        return {(registry, case) for registry, ids in by_registry.items() for case in ids}


class Assessment(Model):
    run: str
    conclusion: str
    note: str
    by: str
    at: datetime


class History(Model):
    id: str
    kind: str
    registry: str
    subgroup: str
    signal: str | None = None
    """A signal's history has its kind here."""
    sightings: list[Sighting]
    assessments: list[Assessment]
    part_of: str | None = Field(default=None, exclude=True)
    """A finding in a sub-region names the registry here."""
    renamed: dict[str, str] = Field(default={}, exclude=True)
    """This gives today's name of each registry that has been renamed."""

    @property
    def label(self) -> str:
        return _("signal {id}", id=self.id) if self.signal else _("cluster {id}", id=self.id)

    @property
    def last_found(self) -> Sighting:
        """Give the latest find. That of an early run counts only if no other run has found it."""
        finds = [sighting for sighting in self.sightings if sighting.position is not None]
        timely = [sighting for sighting in finds if sighting.standing != "early"]
        return (timely or finds)[-1]

    @property
    def latest_finds(self) -> list[Sighting]:
        """List the last find by runs of each standing."""
        found = {sighting.standing: sighting for sighting in self.sightings if sighting.position is not None}
        return list(found.values())

    @property
    def current(self) -> Sighting:
        """Give the last sighting by runs of the best standing."""
        return next(known[-1] for known in map(self.known_to, KNOWS) if known)

    def known_to(self, standing: RunStanding) -> list[Sighting]:
        return [sighting for sighting in self.sightings if sighting.standing in KNOWS[standing]]

    def cases_seen(self) -> set[tuple[str, str]]:
        return {case for sighting in self.sightings for case in sighting.cases}

    def cases_of(self, sighting: Sighting) -> RegistryCases:
        """Give a sighting's cases, each under today's name of the registry that holds it."""
        found = ((name or self.registry, case) for name, case in sighting.cases)
        return registry_cases(registry_cases(found, {self.registry: _centre(self)}), self.renamed)

    def new_cases(self, sighting: Sighting, registry: str | None = None) -> list[str]:
        """List the cases that no earlier run saw. A signal's can be narrowed to one registry."""
        earlier = (s for s in self.known_to(sighting.standing) if int(s.run) < int(sighting.run))
        new = sighting.cases.difference(*(before.cases for before in earlier))
        by_registry = sighting.cases_by_registry or {"": sighting.case_ids}
        return [
            case
            for name, ids in by_registry.items()
            for case in ids
            if (name, case) in new and (registry is None or name in ("", registry))
        ]


class HistoryEntry(Sighting):
    """An entry is a cluster as one round saw it, with staff's latest word on it."""

    id: str
    kind: str
    registry: str
    subgroup: str
    signal: str | None
    new_case_ids: list[str]
    conclusion: str | None
    note: str | None
    settled: bool
    investigation: str

    @classmethod
    def of(cls, history: History, sighting: Sighting, investigation: "Investigation") -> "HistoryEntry":
        latest = history.assessments[-1] if history.assessments else None
        return cls(
            **dict(sighting),
            id=history.id,
            kind=history.kind,
            registry=history.registry,
            subgroup=history.subgroup,
            signal=history.signal,
            new_case_ids=history.new_cases(sighting),
            conclusion=latest.conclusion if latest else None,
            note=latest.note if latest else None,
            settled=bool(latest) and investigation.covers(history.id, history.cases_of(sighting)),
            investigation=investigation.id,
        )


def registry_cases(cases: Iterable[tuple[str, str]], centres: Mapping[str, str]) -> RegistryCases:
    """Put each case under its registry. `centres` has the registry of each sub-region."""
    return {(centres.get(name, name), case) for name, case in cases}


def found_by_other_rounds(tracked: History, histories: Sequence[History]) -> list[History]:
    """List the histories in other kinds of round that are of much the same cases."""
    own = _cases(tracked)
    others = (other for other in histories if other.kind != tracked.kind)
    return [other for other in others if same_episode(own, _cases(other))]


def _centre(tracked: History) -> str:
    return tracked.part_of or tracked.registry


def _cases(tracked: History) -> RegistryCases:
    return set[tuple[str, str]]().union(*map(tracked.cases_of, tracked.sightings))
