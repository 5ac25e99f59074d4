"""An investigation's evidence is its clusters and signals, each with what every round has said of it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Literal, get_args

from monitor.messages import gettext as _
from monitor.registry.period import Basis
from monitor.results.common import Model, Tier
from monitor.results.fields import Sentence
from monitor.results.history import STATES, GoneState, History, RegistryCases, RunStanding, Sighting

Outcome = Literal["found", "not-searched", "gone-registry"] | GoneState
OUTCOMES: Mapping[str, str] = {
    **{state: label for state, label in STATES.items() if state in get_args(GoneState)},
    "found": _("Found"),
    "not-searched": _("Could not be looked for"),
    "gone-registry": _("Gone, because the data no longer have a registry of this name"),
}


class Find(Model):
    """These facts describe a cluster or signal as one round found it. None is a patient's value."""

    name: Sentence
    subgroups: list[str]
    broader_subgroups: list[str]
    """These are the subgroups above its own."""
    tier: Tier
    set_apart: bool = False
    """If so, the round itself took it for an artefact or for chance."""
    fails_recheck: bool = False
    is_against_earlier_years: bool = False
    spans_registries: bool = False
    code: str | None = None
    drug: str | None = None
    areas: list[str] = []
    births_adjusted: bool = False
    basis: Basis | None = None
    """This says what its months are months of. It is None if it was not sought in time."""
    first_month: date | None = None
    last_month: date | None = None
    """Each month is given by its first day, since a cluster's own first and last days are two cases'."""
    observed: int
    expected: float
    usual: float | None = None
    """The cases of other months predict this many. `expected` counts the finding's own cases too."""
    p_value: float


class Look(Model):
    """A look is what one round says of a finding: that it is there, is gone, or could not be looked for."""

    run: str
    standing: RunStanding
    outcome: Outcome
    find: Find | None = None
    reason: Sentence | None = None
    """This says why the round could not look."""

    @property
    def outcome_in_words(self) -> str:
        return OUTCOMES[self.outcome]


@dataclass(frozen=True)
class Found:
    """This joins the facts of one find to its cases."""

    run: str
    find: Find
    sighting: Sighting
    cases: RegistryCases


@dataclass(frozen=True, eq=False)
class Evidence:
    history: History
    looks: Sequence[Look]
    """The earliest look comes first."""

    @property
    def id(self) -> str:
        return self.history.id

    @cached_property
    def every_find(self) -> list[Found]:
        sightings = {sighting.run: sighting for sighting in self.history.sightings}
        return [
            Found(look.run, look.find, sightings[look.run], self.history.cases_of(sightings[look.run]))
            for look in self.looks
            if look.find
        ]

    @cached_property
    def finds(self) -> list[Found]:
        """List the finds that count: not those that were set apart, or made while the clock was ahead."""
        early = {look.run for look in self.looks if look.standing == "early"}
        return [found for found in self.every_find if found.run not in early and not found.find.set_apart]

    @property
    def last_look(self) -> Look | None:
        """Give the latest word. A run for an earlier year, or with the clock ahead, never has that."""
        return next(
            (look for look in reversed(self.looks) if look.standing in ("official", "narrowed")), None
        )

    @property
    def is_still_found(self) -> bool:
        """A round that could not look changes nothing."""
        regular = (look for look in reversed(self.looks) if look.standing in ("official", "narrowed"))
        last = next((look for look in regular if look.outcome != "not-searched"), None)
        return bool(last and last.find and not last.find.set_apart)

    @property
    def drugs(self) -> set[str]:
        return {found.find.drug for found in self.every_find if found.find.drug}


def is_same_drug(one: str, other: str) -> bool:
    """An ATC group, such as N03A, is not told apart from its own drugs."""
    return one.startswith(other) or other.startswith(one)


def name_other_drugs(one: set[str], other: set[str]) -> bool:
    """Say whether both name drugs, but none in common."""
    return bool(one and other) and not any(is_same_drug(drug, another) for drug in one for another in other)
