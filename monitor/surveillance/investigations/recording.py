"""This module records what staff decide about an investigation. Each function takes a writing session."""

from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from typing import NamedTuple

from sqlalchemy.orm import Session

from monitor.errors import InputError, option
from monitor.formats.tabular.table import column_key
from monitor.messages import gettext as _
from monitor.results.history import CONCLUSIONS
from monitor.results.investigations import MARKS, Entry, Investigation, Mark, by_registry
from monitor.store import investigations
from monitor.surveillance.data import common

CHOOSE_A_CONCLUSION = _("Write one of: {choices}", choices=", ".join(CONCLUSIONS))
CONCLUSION_SPELLINGS = {column_key(text): key for key, label in CONCLUSIONS.items() for text in (key, label)}


class ChangedMeanwhileError(InputError):
    """A colleague or a round has changed the investigation since this editor saw it."""


def conclusion_key(text: str) -> str:
    if column_key(text) not in CONCLUSION_SPELLINGS:
        raise InputError(
            _(
                "{option} is not one of the conclusions. {remedy}.",
                option=option("conclusion"),
                remedy=CHOOSE_A_CONCLUSION,
            )
        )
    return CONCLUSION_SPELLINGS[column_key(text)]


def author(by: str | None) -> str:
    name = common.author(by)
    if not name:
        raise InputError(
            _("This account has no name. Say who concludes, with {by} or the by column.", by=option("by"))
        )
    return name


def require_unchanged(investigation: Investigation, stamp: str | None) -> None:
    """Refuse a decision that was made on an older state of the investigation, if its `stamp` is given."""
    if stamp is not None and stamp != investigation.stamp:
        raise ChangedMeanwhileError(
            _(
                "A colleague or a round has changed this investigation since you opened it. Nothing was "
                "recorded. Look at how it stands now, and then decide."
            )
        )


def conclude(
    session: Session,
    investigation: Investigation,
    conclusion: str,
    note: str,
    by: str,
    *,
    up_to_run: str | None = None,
    for_document: bool = False,
) -> None:
    """Record a conclusion on all that is known, or on what the rounds up to one had found."""
    seen = {
        each.id: finds
        for each in investigation.evidence
        if (finds := [f for f in each.every_find if up_to_run is None or int(f.run) <= int(up_to_run)])
    }
    finds = [found for own in seen.values() for found in own]
    entry = Entry(
        kind="conclusion",
        by=by,
        at=datetime.now(UTC),
        text=note,
        for_document=for_document,
        conclusion=conclusion,
        run=max((found.run for found in finds), key=int, default=None),
        findings=list(seen),
        cases=by_registry(investigation.chosen_cases.union(*(found.cases for found in finds))),
        drugs=sorted({found.find.drug for found in finds if found.find.drug}),
    )
    investigations.add_entry(session, investigation.id, entry)


class MarkChange(NamedTuple):
    new: Mark | None
    old: Mark | None
    """The editor saw this mark."""


def mark_cases(
    session: Session, investigation: Investigation, changes: Mapping[tuple[str, str], MarkChange], by: str
) -> None:
    """Mark cases, by registry and number. Refuse them all if a colleague has marked one otherwise."""
    for case, change in changes.items():
        if case not in investigation.cases:
            raise InputError(
                _(
                    "Investigation {number} has no such case in {registry}. Give its number as imported.",
                    number=investigation.id,
                    registry=case[0],
                )
            )
        if change.new not in (None, *MARKS):
            raise InputError(_("That is not a mark. Write one of: {choices}.", choices=", ".join(MARKS)))
        stored = investigation.marks[case].mark if case in investigation.marks else None
        if stored not in (change.old, change.new):
            raise ChangedMeanwhileError(
                _("A colleague has marked one of these cases since you opened the page. No mark was saved.")
            )
        if stored != change.new:
            investigations.add_mark(session, investigation.id, case, change.new, by, datetime.now(UTC))


def merge(session: Session, kept: Investigation, other: Investigation, by: str) -> None:
    if kept is other:
        raise InputError(_("These are already one investigation, number {number}.", number=kept.id))
    investigations.merge(session, other.id, kept.id, by, datetime.now(UTC))


def split(session: Session, investigation: Investigation, findings: Sequence[str], by: str) -> str:
    """Move some clusters and signals to a new investigation, which has no conclusion yet.

    No round will join the two again.
    """
    own, now = [each.id for each in investigation.evidence], datetime.now(UTC)
    if not findings or not set(findings) <= set(own):
        raise InputError(
            _(
                "Choose among the clusters and signals of investigation {number}: {findings}.",
                number=investigation.id,
                findings=", ".join(own) or _("it has none"),
            )
        )
    if set(findings) == set(own) and not investigation.chosen_cases:
        raise InputError(_("Nothing would be left of the investigation. Leave it at least one finding."))
    number = investigations.add(session, now, by)
    investigations.assign(session, findings, number)
    for here, there in ((investigation.id, number), (number, investigation.id)):
        entry = Entry(kind="split", by=by, at=now, other=there, findings=list(findings))
        investigations.add_entry(session, here, entry)
    moved = (found for each in investigation.evidence if each.id in findings for found in each.every_find)
    for case in sorted(investigation.marks.keys() & {case for found in moved for case in found.cases}):
        marked = investigation.marks[case]
        investigations.add_mark(session, number, case, marked.mark, marked.by, marked.at)
    return number
