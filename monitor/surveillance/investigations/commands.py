"""These are the public functions that list, open and change investigations."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import UTC, date, datetime
from typing import cast

from sqlalchemy.orm import Session

from monitor.arguments import as_list
from monitor.documents import Document
from monitor.errors import InputError, option, require_known
from monitor.files import PathLike
from monitor.messages import gettext as _
from monitor.registry.subgroups import Classifier
from monitor.reporting.investigations.disclosure import require_fit_for_document
from monitor.results.history import RegistryCases
from monitor.results.investigation_summary import ListedInvestigation, ShownInvestigation
from monitor.results.investigations import (
    Entry,
    EntryKind,
    Investigation,
    Mark,
    StaffQuestion,
    most_urgent_first,
)
from monitor.store import cases, investigations, versions
from monitor.surveillance.data.common import stored_registry
from monitor.surveillance.investigations import recording
from monitor.surveillance.investigations.questions import cases_asked_about
from monitor.surveillance.investigations.recording import MarkChange, author
from monitor.surveillance.workspace import open_to_read, open_workspace


def investigations_list(*, workspace: PathLike | None = None) -> Document:
    """List every investigation, the most urgent first."""
    with open_to_read(workspace).database.reading() as session:
        known = most_urgent_first(investigations.load(session))
    return {"investigations": [ListedInvestigation.of(each).model_dump(mode="json") for each in known]}


def investigations_show(investigation: str | int, *, workspace: PathLike | None = None) -> Document:
    """Show one investigation, with its evidence, its notes and the marks on its cases."""
    with open_to_read(workspace).database.reading() as session:
        found = investigations.find(investigations.load(session), investigation)
    return ShownInvestigation.of(found).model_dump(mode="json")


def investigations_record(
    investigation: str | int,
    *,
    conclusion: str | None = None,
    note: str = "",
    owner: str | None = None,
    name: str | None = None,
    for_document: bool = False,
    by: str | None = None,
    stamp: str | None = None,
    workspace: PathLike | None = None,
) -> Document:
    """Record a note, a conclusion, an owner or a name. Earlier ones are kept.

    An empty owner or name takes the present one away. With `for_document`, the note goes into the document
    that is sent out. With a `stamp` from `investigations_show`, all but a note is refused if the
    investigation has changed since.
    """
    if conclusion is None and not note.strip() and owner is None and name is None:
        raise InputError(
            _(
                "There is nothing to record. Give {conclusion}, {note}, {owner} or {name}.",
                conclusion=option("conclusion"),
                note=option("note"),
                owner=option("owner"),
                name=option("name"),
            )
        )
    record_changes(
        investigation,
        conclusion=conclusion,
        note=note,
        owner=owner,
        name=name,
        for_document=for_document,
        marks={},
        by=by,
        stamp=stamp,
        workspace=workspace,
    )
    return investigations_show(investigation, workspace=workspace)


def record_changes(
    investigation: str | int,
    *,
    conclusion: str | None,
    note: str,
    owner: str | None,
    name: str | None,
    for_document: bool,
    marks: Mapping[tuple[str, str], MarkChange],
    by: str | None,
    stamp: str | None,
    workspace: PathLike | None,
) -> None:
    """Record all that an editor has changed, with marks on cases, or none of it."""
    key, who = None if conclusion is None else recording.conclusion_key(conclusion), author(by)
    with _changing(workspace, investigation) as (session, found):
        if for_document:
            require_fit_for_document(note, found)
        texts: dict[EntryKind, str] = {}
        if owner is not None and owner.strip() != (found.owner or ""):
            texts["owner"] = owner.strip()
        if name is not None and name.strip() != found.name:
            texts["name"] = name.strip()
        if key or texts:
            recording.require_unchanged(found, stamp)
        recording.mark_cases(session, found, marks, who)
        now = datetime.now(UTC)
        for kind, text in texts.items():
            investigations.add_entry(session, found.id, Entry(kind=kind, by=who, at=now, text=text))
        if key:
            recording.conclude(session, found, key, note, who, for_document=for_document)
        elif note.strip():
            entry = Entry(kind="note", by=who, at=now, text=note, for_document=for_document)
            investigations.add_entry(session, found.id, entry)


def investigations_mark(
    investigation: str | int,
    registry: str,
    numloc: str,
    mark: str,
    *,
    by: str | None = None,
    workspace: PathLike | None = None,
) -> Document:
    """Mark one of its cases as verified, wrong-diagnosis or duplicate, or take its mark away with none."""
    with _changing(workspace, investigation) as (session, found):
        case = registry, numloc
        old = found.marks[case].mark if case in found.marks else None
        change = MarkChange(None if mark == "none" else cast(Mark, mark), old)
        recording.mark_cases(session, found, {case: change}, author(by))
    return investigations_show(investigation, workspace=workspace)


def investigations_merge(
    investigation: str | int, other: str | int, *, by: str | None = None, workspace: PathLike | None = None
) -> Document:
    """Make `other` part of `investigation`, with its findings, notes and marks."""
    with open_workspace(workspace).database.writing() as session:
        known = investigations.load(session)
        kept, taken_in = (investigations.find(known, number) for number in (investigation, other))
        recording.merge(session, kept, taken_in, author(by))
    return investigations_show(investigation, workspace=workspace)


def investigations_split(
    investigation: str | int,
    findings: Sequence[str | int],
    *,
    by: str | None = None,
    workspace: PathLike | None = None,
) -> Document:
    """Move these clusters and signals to a new investigation, and show that. No round joins the two again."""
    chosen = list(dict.fromkeys(str(finding).strip() for finding in as_list(findings)))
    with _changing(workspace, investigation) as (session, found):
        number = recording.split(session, found, chosen, author(by))
    return investigations_show(number, workspace=workspace)


def investigations_open(
    registry: str,
    *,
    numlocs: Sequence[str] = (),
    subgroup: str | None = None,
    first_date: date | str | None = None,
    last_date: date | str | None = None,
    name: str | None = None,
    by: str | None = None,
    workspace: PathLike | None = None,
) -> Document:
    """Open an investigation of the cases with these numbers, or of a subgroup between two dates of birth.

    It has no p-value, since the cases were chosen by someone who had seen them.
    """
    home, wanted = open_workspace(workspace), list(dict.fromkeys(as_list(numlocs)))
    classifier, who, now = home.classifier(), author(by), datetime.now(UTC)
    if bool(wanted) == bool(subgroup or first_date or last_date):
        raise InputError(_("Give either the cases’ numbers, or a subgroup with a first and a last date."))
    with home.database.writing() as session:
        registry, version = stored_registry(session, registry), versions.data_version(session)
        question = None
        if wanted:
            chosen, keys = _numbered_cases(session, registry, wanted, classifier)
        else:
            question = _question(registry, subgroup, first_date, last_date, classifier)
            chosen = cases_asked_about(session, question, version, home.settings, classifier)
            keys = [question.subgroup]
            if not chosen:
                raise InputError(
                    _("{registry} has no case of that subgroup born between those dates.", registry=registry)
                )
        names = {key: classifier.subgroups[key].name for key in keys}
        number = investigations.add(session, now, who, question, names)
        investigations.add_chosen_cases(session, number, chosen)
        if name and name.strip():
            investigations.add_entry(session, number, Entry(kind="name", by=who, at=now, text=name.strip()))
    return investigations_show(number, workspace=workspace)


@contextmanager
def _changing(workspace: PathLike | None, number: str | int) -> Iterator[tuple[Session, Investigation]]:
    with open_workspace(workspace).database.writing() as session:
        yield session, investigations.find(investigations.load(session), number)


def _numbered_cases(
    session: Session, registry: str, numlocs: Sequence[str], classifier: Classifier
) -> tuple[RegistryCases, list[str]]:
    """Give the cases, and the narrowest subgroup that most of them have, if there is one."""
    version = versions.data_version(session)
    found = {
        case.numloc: case
        for batch in versions.batches(numlocs)
        for case in cases.load_cases(session, version, registry, numlocs=batch)
    }
    if unknown := [str(place) for place, numloc in enumerate(numlocs, start=1) if numloc not in found]:
        raise InputError(
            _(
                "{registry} has no current case with the number given in place {places} of the list. "
                "Give it as imported, with any leading zeros. Nothing was opened.",
                registry=registry,
                places=", ".join(unknown),
            )
        )
    counts = Counter(key for case in found.values() for key in sorted(classifier.classify(case).subgroups))
    common = [
        key for key, count in counts.items() if 2 * count > len(found) and classifier.subgroups[key].parent
    ]
    common.sort(key=lambda key: (-counts[key], -len(classifier.lineage(key))))
    return {(registry, numloc) for numloc in found}, common[:1]


def _question(
    registry: str,
    subgroup: str | None,
    first: date | str | None,
    last: date | str | None,
    classifier: Classifier,
) -> StaffQuestion:
    if not (subgroup and first and last):
        raise InputError(_("Give a subgroup together with a first and a last date."))
    require_known(_("subgroup"), [subgroup], classifier.subgroups)
    try:
        first_date, last_date = (date.fromisoformat(str(day)[:10]) for day in (first, last))
    except ValueError:
        raise InputError(_("Write each date as year-month-day, such as 2023-04-03.")) from None
    if first_date > last_date:
        raise InputError(_("The first date is after the last. Give the earlier one first."))
    return StaffQuestion(registry=registry, subgroup=subgroup, first_date=first_date, last_date=last_date)
