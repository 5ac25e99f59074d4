"""A cluster's life across rounds."""

from datetime import date, datetime
from typing import Literal

from monitor.results.common import Model

State = Literal["new", "continuing", "seen", "gone-corrected", "gone-old", "gone-weaker"]

CONCLUSIONS = {
    "concern": "Cause for concern",
    "confirmed": "Excess confirmed; keep watching",
    "explained": "Explained by mixed causes, changed criteria or family recurrence",
    "prenatal-detection": "Explained by more prenatal detection",
    "data-error": "Data error",
    "not-investigated": "Not investigated",
}
STATES: dict[State, str] = {
    "new": "New",
    "continuing": "Continuing, with new cases",
    "seen": "Already seen",
    "gone-corrected": "Gone after corrections",
    "gone-old": "No longer recent",
    "gone-weaker": "No longer significant",
}


class Sighting(Model):
    run: str
    year: int
    position: int | None
    state: State
    description: str
    last_date: date | None
    case_ids: list[str]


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
    sightings: list[Sighting]
    assessments: list[Assessment]

    @property
    def last_found(self) -> Sighting:
        return next(sighting for sighting in reversed(self.sightings) if sighting.position is not None)

    def cases_seen(self, up_to_run: int | None = None) -> set[str]:
        earlier = (s for s in self.sightings if up_to_run is None or int(s.run) <= up_to_run)
        return {case for sighting in earlier for case in sighting.case_ids}

    def new_cases(self, sighting: Sighting) -> list[str]:
        before = self.cases_seen(int(sighting.run) - 1)
        return [case for case in sighting.case_ids if case not in before]

    def settled(self, sighting: Sighting) -> bool:
        """Whether staff have concluded on it, and it has gained no case since."""
        if not self.assessments or self.assessments[-1].conclusion == "not-investigated":
            return False
        return self.cases_seen(int(self.assessments[-1].run)).issuperset(sighting.case_ids)


class HistoryEntry(Sighting):
    """A cluster as one round saw it, with staff's latest word on it."""

    id: str
    kind: str
    registry: str
    subgroup: str
    new_case_ids: list[str]
    conclusion: str | None
    note: str | None
    settled: bool

    @classmethod
    def of(cls, history: History, sighting: Sighting) -> "HistoryEntry":
        latest = history.assessments[-1] if history.assessments else None
        return cls(
            **dict(sighting),
            id=history.id,
            kind=history.kind,
            registry=history.registry,
            subgroup=history.subgroup,
            new_case_ids=history.new_cases(sighting),
            conclusion=latest.conclusion if latest else None,
            note=latest.note if latest else None,
            settled=history.settled(sighting),
        )
