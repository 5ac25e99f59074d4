"""These models give an investigation as the commands print it."""

from datetime import datetime

from monitor.results.common import Model, Tier
from monitor.results.evidence import Evidence, Outcome
from monitor.results.fields import Sentence
from monitor.results.investigations import (
    CaseMark,
    EntryKind,
    Investigation,
    InvestigationState,
    Lapse,
    by_registry,
)


class InvestigationSummary(Model):
    """A summary holds no patient's value."""

    id: str
    name: Sentence
    state: InvestigationState
    tier: Tier
    owner: str | None
    conclusion: str | None
    registries: list[str]
    subgroups: list[str]
    cluster_ids: list[str]
    cases: int
    new_cases: int
    """It has gained so many cases since its conclusion."""
    cases_after_list_change: int
    """A changed code list has brought in so many more since then."""
    last_outcome: Outcome | None
    """The rounds last said this of it."""
    lapse: Lapse | None

    @classmethod
    def of(cls, investigation: Investigation) -> "InvestigationSummary":
        return cls(
            id=investigation.id,
            name=investigation.name,
            state=investigation.state,
            tier=investigation.tier,
            owner=investigation.owner,
            conclusion=investigation.conclusion.conclusion if investigation.conclusion else None,
            registries=investigation.registries,
            subgroups=investigation.subgroups,
            cluster_ids=[each.id for each in investigation.evidence],
            cases=len(investigation.cases),
            new_cases=len(investigation.new_cases),
            cases_after_list_change=len(investigation.cases_after_list_change),
            last_outcome=investigation.last_word.outcome if investigation.last_word else None,
            lapse=investigation.lapse,
        )


class ListedInvestigation(InvestigationSummary):
    case_ids: dict[str, list[str]]
    new_case_ids: dict[str, list[str]]

    @classmethod
    def of(cls, investigation: Investigation) -> "ListedInvestigation":
        return cls(
            **dict(InvestigationSummary.of(investigation)),
            case_ids=investigation.case_ids,
            new_case_ids=by_registry(investigation.new_cases),
        )


class ShownEvidence(Model):
    id: str
    kind: str
    signal: str | None
    registry: str
    subgroup: str
    name: str
    """This names what was last found, which may be a code, a pair of anomalies or a drug."""
    description: Sentence
    last_run: str | None
    last_outcome: Outcome | None
    reason: Sentence | None
    """This says why the last run could not look."""

    @classmethod
    def of(cls, evidence: Evidence) -> "ShownEvidence":
        tracked, last = evidence.history, evidence.last_look
        return cls(
            **tracked.model_dump(include={"id", "kind", "signal", "registry", "subgroup"}),
            name=evidence.every_find[-1].find.name,
            description=tracked.last_found.description,
            last_run=last.run if last else None,
            last_outcome=last.outcome if last else None,
            reason=last.reason if last else None,
        )


class ShownEntry(Model):
    kind: EntryKind
    by: str | None
    at: datetime
    text: str
    conclusion: str | None
    for_document: bool
    other: str | None


class ShownMark(CaseMark):
    registry: str
    numloc: str


class ShownInvestigation(ListedInvestigation):
    opened_at: datetime
    opened_by: str | None
    merged_ids: list[str]
    drugs: list[str]
    stamp: str
    evidence: list[ShownEvidence]
    entries: list[ShownEntry]
    marks: list[ShownMark]

    @classmethod
    def of(cls, investigation: Investigation) -> "ShownInvestigation":
        return cls(
            **dict(ListedInvestigation.of(investigation)),
            opened_at=investigation.opened_at,
            opened_by=investigation.opened_by,
            merged_ids=list(investigation.merged_ids),
            drugs=investigation.drugs,
            stamp=investigation.stamp,
            evidence=[ShownEvidence.of(each) for each in investigation.evidence],
            entries=[ShownEntry(**dict(entry)) for entry in investigation.entries],
            marks=[
                ShownMark(**dict(mark), registry=registry, numloc=numloc)
                for (registry, numloc), mark in sorted(investigation.marks.items())
            ],
        )
