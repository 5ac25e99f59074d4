"""An investigation is all that is known and decided about one event. Only this module says what is open.

Home, the reports' front pages, mail and the schedule's status all ask it.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import cached_property
from typing import Literal

from monitor.messages import gettext as _
from monitor.results.common import Model, Tier
from monitor.results.evidence import Evidence, Find, Found, Look, is_same_drug
from monitor.results.history import CONCLUSIONS, RegistryCases

InvestigationState = Literal["open", "watched", "closed"]
Lapse = Literal["gone", "old-list", "past", "set-apart", "early"]
EntryKind = Literal["note", "conclusion", "owner", "name", "merge", "split"]
Mark = Literal["verified", "wrong-diagnosis", "duplicate"]

INVESTIGATION_STATES: dict[InvestigationState, str] = {
    "open": _("Open"),
    "watched": _("Watched"),
    "closed": _("Closed"),
}
LAPSES: dict[Lapse, str] = {
    "gone": _("It lapsed by itself, because it was in tier 2 and the rounds no longer find it."),
    "old-list": _("It lapsed by itself, because it was in tier 2 and was found under an earlier code list."),
    "past": _("It lapsed by itself, because it is in tier 2 and only a run for a past date found it."),
    "set-apart": _("It lapsed by itself, because the round took it for chance or for an artefact."),
    "early": _("It lapsed by itself, because it was found only while the clock was ahead."),
}
MARKS: dict[Mark, str] = {
    "verified": _("Verified"),
    "wrong-diagnosis": _("Wrong diagnosis"),
    "duplicate": _("Duplicate"),
}
NOT_INVESTIGATED = "not-investigated"
CONCLUSIONS_TO_WATCH = ("concern", "confirmed")


class Entry(Model):
    """An entry is one thing that staff, or a round, did to an investigation. No entry is ever changed."""

    kind: EntryKind
    by: str | None
    """This is None if a round did it."""
    at: datetime
    text: str = ""
    """This is a note, the note on a conclusion, the new owner or the new name."""
    for_document: bool = False
    """If so, its note may go into the document that is sent out."""
    conclusion: str | None = None
    run: str | None = None
    """A conclusion rests on the rounds up to this one. A merge that has one was made by it."""
    findings: list[str] = []
    """A conclusion is about these clusters and signals. A split moved them."""
    cases: dict[str, list[str]] = {}
    drugs: list[str] = []
    """A conclusion covers these cases, by registry, and the signals of these drugs."""
    only_for: list[str] | None = None
    """A conclusion from before there were investigations holds for these findings alone."""
    other: str | None = None
    """A merge took in this investigation. A split parted this one from it."""
    id: int = 0

    @property
    def conclusion_in_words(self) -> str | None:
        return CONCLUSIONS[self.conclusion] if self.conclusion else None

    @cached_property
    def covered_cases(self) -> RegistryCases:
        return {(registry, case) for registry, ids in self.cases.items() for case in ids}


class StaffQuestion(Model):
    """Staff opened an investigation of one subgroup's cases that were born between two days."""

    registry: str
    subgroup: str
    first_date: date
    last_date: date


class CaseMark(Model):
    mark: Mark
    by: str
    at: datetime


@dataclass(frozen=True, eq=False)
class Investigation:
    id: str
    opened_at: datetime
    opened_by: str | None
    """This is None if a round opened it."""
    evidence: Sequence[Evidence] = ()
    entries: Sequence[Entry] = ()
    """The earliest entry comes first."""
    chosen_cases: RegistryCases = field(default_factory=set)
    """Staff chose these cases, by their numbers or by a question."""
    chosen_subgroups: Mapping[str, str] = field(default_factory=dict)
    """The chosen cases have these subgroups in common. The values are their names."""
    questions: Sequence[StaffQuestion] = ()
    marks: Mapping[tuple[str, str], CaseMark] = field(default_factory=dict)
    merged_ids: Sequence[str] = ()
    """These investigations have become part of this one."""
    known_registries: Collection[str] = ()
    """These have data now. One whose imports were all undone has none."""

    # What it is about

    @cached_property
    def finds(self) -> list[Found]:
        """List every find that counts, the earliest first. If none counts, list the others."""
        counted = [found for each in self.evidence for found in each.finds]
        every = [found for each in self.evidence for found in each.every_find]
        return sorted(counted or every, key=lambda found: int(found.run))

    @cached_property
    def _strongest(self) -> Find | None:
        """Give the find that is best in tier, then widest, then strongest."""
        return min((found.find for found in self.finds), key=_rank, default=None)

    @cached_property
    def largest_finds(self) -> list[Found]:
        """List the finds by tier and size, with those of the strongest find's anomaly first in each tier."""
        anomaly = self._strongest.name if self._strongest else None

        def rank(found: Found) -> tuple[int, bool, int, float]:
            return found.find.tier, found.find.name != anomaly, -found.find.observed, found.find.p_value

        return sorted(self.finds, key=rank)

    @property
    def leading(self) -> Found | None:
        """Give the find that describes the event. The strongest may be only a few weeks of it."""
        return next(iter(self.largest_finds), None)

    @property
    def anomaly(self) -> str:
        """Name what was found, without its place."""
        chosen = next(iter(self.chosen_subgroups.values()), None)
        return chosen or (self.leading.find.name if self.leading else _("Cases chosen by staff"))

    @property
    def name(self) -> str:
        if given := self._last_text("name"):
            return given
        if len(self.registries) > 1:
            return _("{anomaly}, several registries", anomaly=self.anomaly)
        return _("{anomaly}, {registry}", anomaly=self.anomaly, registry=", ".join(self.registries))

    @property
    def owner(self) -> str | None:
        return self._last_text("owner") or None

    def _last_text(self, kind: EntryKind) -> str:
        return next((entry.text for entry in reversed(self.entries) if entry.kind == kind), "")

    @cached_property
    def cases(self) -> RegistryCases:
        """Give every case that it has ever had, under today's name of its registry."""
        cases = self.chosen_cases.union(*(found.cases for found in self.finds))
        return {(registry, case) for registry, case in cases if registry in self.known_registries} or cases

    @property
    def case_ids(self) -> dict[str, list[str]]:
        return by_registry(self.cases)

    @cached_property
    def registries(self) -> list[str]:
        """A sub-region's finding is its registry's."""
        named = {question.registry for question in self.questions}
        return sorted(named | {registry for registry, _case in self.cases})

    @property
    def subgroups(self) -> list[str]:
        """The leading subgroup comes first."""
        finds = sorted((found.find for found in self.finds), key=_rank)
        return list(
            dict.fromkeys([*self.chosen_subgroups, *(key for find in finds for key in find.subgroups)])
        )

    @property
    def drugs(self) -> list[str]:
        return sorted({found.find.drug for found in self.finds if found.find.drug})

    # What staff have concluded

    @cached_property
    def conclusions(self) -> list[Entry]:
        """List the conclusions that no later one has replaced. There are several only after a merge."""
        standing: list[Entry] = []
        for entry in self.entries:
            if entry.kind == "conclusion":
                standing = [earlier for earlier in standing if not self._replaces(entry, earlier)] + [entry]
        return standing

    def _replaces(self, entry: Entry, earlier: Entry) -> bool:
        own = {each.id for each in self.evidence}
        has_its_findings = own.intersection(earlier.findings) <= set(entry.findings)
        return has_its_findings and earlier.covered_cases & self.chosen_cases <= entry.covered_cases

    @property
    def conclusion(self) -> Entry | None:
        """Give its one conclusion. After a merge that is the most cautious, until staff conclude again."""
        return max(self.conclusions, key=lambda entry: (caution(entry.conclusion), entry.id), default=None)

    @property
    def _decisions(self) -> list[Entry]:
        return [entry for entry in self.conclusions if entry.conclusion != NOT_INVESTIGATED]

    def conclusion_on(self, finding: str) -> Entry | None:
        """Give the conclusion that holds for one of its clusters or signals."""

        def precedence(entry: Entry) -> tuple[bool, int, int]:
            return bool(entry.only_for) and finding in entry.findings, caution(entry.conclusion), entry.id

        return max(_holding_for(finding, self.conclusions), key=precedence, default=None)

    def covers(self, finding: str | None, cases: RegistryCases, drug: str | None = None) -> bool:
        """Say whether staff have concluded on all of a finding's cases, and on its drug if it has one."""
        decisions = _holding_for(finding, self._decisions)
        drugs = (known for entry in decisions for known in entry.drugs)
        is_drug_known = drug is None or any(is_same_drug(drug, known) for known in drugs)
        uncovered = cases.difference(*(entry.covered_cases for entry in decisions))
        if drug and any(each.id == finding and each.history.kind == "monthly" for each in self.evidence):
            # A known drug gains a case now and then, and is told once. The annual round tells the rest.
            return bool(decisions) and 2 * len(uncovered) <= len(cases) and is_drug_known
        return bool(decisions) and not uncovered and is_drug_known

    @property
    def new_cases(self) -> RegistryCases:
        """Give the cases that it has gained since staff concluded. It has none before they do."""
        return self._uncovered_cases - self.cases_of_new_list

    @property
    def cases_after_list_change(self) -> RegistryCases:
        """Give the cases that a changed code list has brought in since staff concluded."""
        return self._uncovered_cases & self.cases_of_new_list

    @cached_property
    def cases_of_new_list(self) -> RegistryCases:
        """Give the cases that came to it with a change in the code list, and so are no growth."""
        seen, brought = set(self.chosen_cases), set[tuple[str, str]]()
        for found in sorted(self.finds, key=lambda each: (int(each.run), each.sighting.state == "new-list")):
            if found.sighting.state == "new-list":
                brought |= found.cases - seen
            seen |= found.cases
        return brought

    @property
    def _uncovered_cases(self) -> RegistryCases:
        covered = [entry.covered_cases for entry in self._decisions]
        return self.cases.difference(*covered) if covered else set()

    @property
    def new_drugs(self) -> list[str]:
        """List the drugs that signals have named since staff concluded."""
        known = [drug for entry in self._decisions for drug in entry.drugs]
        new = [drug for drug in self.drugs if not any(is_same_drug(drug, other) for other in known)]
        return new if self._decisions else []

    # Whether it is open

    @cached_property
    def _waiting_tier(self) -> Tier | None:
        """Give the best tier of all that waits for a conclusion. What is in tier 2 waits only while found."""
        if (self.chosen_cases or self.questions) and not self.covers(None, self.chosen_cases):
            return 1
        tiers = [
            found.find.tier
            for each in self.evidence
            for found in each.finds
            if not self.covers(each.id, found.cases, found.find.drug)
            and (found.find.tier == 1 or each.is_still_found)
        ]
        return min(tiers, default=None)

    @property
    def _is_of_concern(self) -> bool:
        return any(entry.conclusion in CONCLUSIONS_TO_WATCH for entry in self.conclusions)

    @property
    def state(self) -> InvestigationState:
        if self._waiting_tier:
            return "open"
        return "watched" if self._is_of_concern else "closed"

    @property
    def tier(self) -> Tier:
        """Give the best tier that it has had. One that was explained comes back in the tier of its news."""
        if self._waiting_tier and not self._is_of_concern:
            return self._waiting_tier
        tiers = [found.find.tier for each in self.evidence for found in each.finds]
        return 1 if self.chosen_cases or self.questions else min(tiers, default=2)

    @property
    def is_urgent(self) -> bool:
        """Say whether it is open in tier 1. Only a person can end that."""
        return self.state == "open" and self.tier == 1

    @property
    def lapse(self) -> Lapse | None:
        """Say why it closed with no conclusion, if it did."""
        if self.state != "closed" or self._decisions:
            return None
        if any(each.finds for each in self.evidence):
            last_looks = [each.last_look for each in self.evidence if each.finds and each.last_look]
            if not last_looks:
                return "past"
            if all(look and look.outcome == "old-list" for look in last_looks):
                return "old-list"
            return "set-apart" if all(look and look.find for look in last_looks) else "gone"
        return "set-apart" if any(found.find.set_apart for found in self.finds) else "early"

    @property
    def is_still_found(self) -> bool:
        """Say whether the last round that could look found any of its clusters and signals."""
        return any(each.is_still_found for each in self.evidence)

    @property
    def last_word(self) -> Look | None:
        """Give the latest look that speaks for the whole: a find, else a failure to look, else a loss."""
        counted = [each for each in self.evidence if each.finds]
        looks = [each.last_look for each in counted if each.last_look]
        return max(
            looks,
            key=lambda look: (look.outcome == "found", look.outcome == "not-searched", int(look.run)),
            default=None,
        )

    @property
    def unsearched(self) -> list[Evidence]:
        """List its clusters and signals that the last round could not look for."""
        counted = (each for each in self.evidence if each.finds)
        return [each for each in counted if each.last_look and each.last_look.outcome == "not-searched"]

    @property
    def stamp(self) -> str:
        """This changes with whatever an editor should see before deciding. A note does not change it."""
        decided = max((entry.id for entry in self.entries if entry.kind != "note"), default=0)
        return f"{self.opened_at:%Y%m%d%H%M%S%f}-{decided}-{len(self.cases)}-{len(self.drugs)}"

    @property
    def urgency(self) -> tuple[object, ...]:
        """The investigation of least urgency comes first."""
        state = list(INVESTIGATION_STATES).index(self.state)
        if self.state == "closed":
            return state, -int(self.id)
        p_value = self._strongest.p_value if self._strongest else 0
        is_current = self.is_still_found or not self.evidence
        return (
            state,
            self.tier,
            not is_current,
            -len(self.registries),
            p_value,
            -len(self.cases),
            int(self.id),
        )


def caution(conclusion: str | None) -> int:
    """Rank conclusions, so that a concern is never hidden by a colleague's explanation."""
    return {"concern": 3, "confirmed": 2, NOT_INVESTIGATED: 1}.get(conclusion or "", 0)


def _holding_for(finding: str | None, conclusions: Sequence[Entry]) -> list[Entry]:
    return [entry for entry in conclusions if entry.only_for is None or finding in entry.only_for]


def _rank(find: Find) -> tuple[int, bool, float, float]:
    excess = find.observed - find.expected
    # Among p-values that cannot be distinguished, the excess as a multiple of its standard error decides.
    return (
        find.tier,
        not find.spans_registries,
        max(find.p_value, 0.001),
        -excess / (find.expected + 1) ** 0.5,
    )


def by_registry(cases: Iterable[tuple[str, str]]) -> dict[str, list[str]]:
    grouped: dict[str, list[str]] = {}
    for registry, case in sorted(cases):
        grouped.setdefault(registry, []).append(case)
    return grouped


def most_urgent_first(investigations: Iterable[Investigation]) -> list[Investigation]:
    return sorted(investigations, key=lambda investigation: investigation.urgency)
