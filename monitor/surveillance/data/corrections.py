"""Staff correct, add and restore cases here. What they decide holds against later imports."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Literal

from sqlalchemy.orm import Session

from monitor.arguments import UNSTORABLE
from monitor.documents import Document, as_document
from monitor.errors import InputError, option, require_known
from monitor.files import PathLike
from monitor.formats.cases.names import KEY_COLUMNS, SINGLE_COLUMNS
from monitor.formats.cases.single_case import read_record, read_single_case
from monitor.formats.layouts.storing import is_eurocat_column
from monitor.formats.tabular.ids import without_padding
from monitor.formats.tabular.table import column_key
from monitor.messages import gettext as _
from monitor.registry.decisions import Decision, Record, differing_columns, with_values
from monitor.registry.records import Submission
from monitor.store import cases, decisions, versions
from monitor.store.cases import StoredCase
from monitor.store.models import to_json
from monitor.store.versions import Changes
from monitor.surveillance.data import common
from monitor.surveillance.erasure import register
from monitor.surveillance.erasure.reimports import is_erased
from monitor.surveillance.workspace import open_to_read, open_workspace

_NO_SUCH_CASE = _("There is no case with that number. Give it as imported, with any leading zeros.")


def cases_set(
    registry: str,
    numloc: str,
    values: Mapping[str, object],
    *,
    new: bool | None = None,
    seen_version: int | None = None,
    by: str | None = None,
    workspace: PathLike | None = None,
) -> Document:
    """Correct a case, or add one. `values` are by column, and a blank one empties its column.

    A new case needs a date of birth and a diagnosis. `new` says whether a new case is meant; without it,
    one that resembles a stored case is refused. So is a change to a case that has changed since the data
    version `seen_version`.
    """
    home = open_workspace(workspace)
    known_ids = common.known_ids(home)
    with home.database.writing() as session:
        registry = common.stored_registry(session, registry)
        erased = register.load(home.folder)
        cells = _cells(session, values, erased.removed_columns)
        stored, decision = _find(session, registry, numloc, seen_version)
        if stored and new:
            raise InputError(_("A case already has this number. Give the new case a number of its own."))
        if stored and decision.withdrawn:
            raise InputError(_("The case is withdrawn. Restore it before you correct it."))
        if not stored and new is False:
            raise InputError(_NO_SUCH_CASE)
        before = stored.values if stored else {}
        if stored:
            known_ids |= {"numloc": {numloc}, "residmo": {*known_ids["residmo"], before.get("residmo", "")}}
        submission = read_single_case({"centre": registry, "numloc": numloc, **before, **cells}, known_ids)
        if not stored:
            _require_new_case(session, erased, submission, is_meant=bool(new))
        # A case of an earlier release may be spelt otherwise today, which is no correction.
        spelt = read_record(registry, numloc, before).record if stored else {}
        changed = differing_columns(submission.record, spelt)
        if changed:
            decision = decision.corrected({column: submission.record.get(column, "") for column in changed})
            _save(session, "correction", by, submission, stored, decision)
        version = versions.data_version(session)
    return as_document(
        registry=registry, numloc=submission.case.numloc, added=not stored, changed=changed, version=version
    )


def cases_restore(
    registry: str, numloc: str, *, by: str | None = None, workspace: PathLike | None = None
) -> Document:
    """Bring a withdrawn case back as it was, with any corrections."""
    with open_workspace(workspace).database.writing() as session:
        registry = common.stored_registry(session, registry)
        stored, decision = _find(session, registry, numloc)
        if stored is None:
            raise InputError(_NO_SUCH_CASE)
        if decision.withdrawn:
            restored = replace(decision, withdrawn=False, reason="").after_row(decision.last_row)
            _save(session, "restoration", by, read_record(registry, numloc, stored.values), stored, restored)
        version = versions.data_version(session)
    return as_document(registry=registry, numloc=numloc, restored=decision.withdrawn, version=version)


def cases_settle(
    registry: str,
    numloc: str,
    keep: Literal["ours", "senders"],
    *,
    seen_version: int | None = None,
    by: str | None = None,
    workspace: PathLike | None = None,
) -> Document:
    """Settle a conflict: keep what staff decided ("ours"), or take the sender's values ("senders").

    To take the sender's row brings a withdrawn case back. With no conflict, it ends the case's corrections.
    """
    require_known(_("choice"), [keep], ("ours", "senders"))
    with open_workspace(workspace).database.writing() as session:
        registry = common.stored_registry(session, registry)
        stored, decision = _find(session, registry, numloc, seen_version)
        if stored is None:
            raise InputError(_NO_SUCH_CASE)
        if keep == "senders":
            record, decision = _with_senders_values(stored, decision)
            _save(session, "settlement", by, read_record(registry, numloc, record), stored, decision)
        elif decision.conflict:
            changes = Changes(0, 0, 0)
            version = versions.begin_import(session, "settlement", "", changes, made_by=common.author(by))
            decisions.save(session, {(registry, numloc): decision.kept()}, version)
        else:
            raise InputError(_("The case has no conflict to settle."))
        version = versions.data_version(session)
    return as_document(registry=registry, numloc=numloc, kept=keep, version=version)


def cases_conflicts(*, workspace: PathLike | None = None) -> Document:
    """List the cases whose sender has changed a value that staff corrected, or a row that they withdrew."""
    with open_to_read(workspace).database.reading() as session:
        found = decisions.conflicts(session)
    return as_document(
        conflicts=[
            {
                "registry": registry,
                "numloc": numloc,
                "withdrawn": decision.withdrawn,
                "columns": decision.conflicting_columns,
            }
            for registry, numloc, decision in found
        ]
    )


def _find(
    session: Session, registry: str, numloc: str, seen_version: int | None = None
) -> tuple[StoredCase | None, Decision]:
    """Give a current or withdrawn case, with its decision. One whose import was undone is neither."""
    if seen_version is not None and decisions.has_changed_since(session, registry, numloc, seen_version):
        raise InputError(_("The case has changed since you opened it. Nothing was saved. Look at it again."))
    stored = cases.latest_versions(session, registry, [numloc]).get(numloc)
    decision = decisions.of_case(session, registry, numloc)
    if stored and (stored.is_current or (decision and decision.withdrawn)):
        return stored, decision or Decision(stored.values)
    return None, Decision(None)


def _cells(session: Session, values: Mapping[str, object], removed_columns: set[str]) -> dict[str, str]:
    cells = {column_key(name): "" if value is None else str(value).strip() for name, value in values.items()}
    if not cells:
        raise InputError(_("No value was given. Give a field and its value, such as sex=2."))
    if cells.keys() & set(KEY_COLUMNS):
        raise InputError(_("A case's registry and number cannot be set. Withdraw it, and add it again."))
    if any(map(UNSTORABLE.search, cells.values())):
        raise InputError(_("A value has a character that is not text. Type it again."))
    if removed := [column for column in cells if cells[column] and column in removed_columns]:
        raise InputError(
            _("The column {column} was removed for good, so it cannot be set.", column=removed[0])
        )
    others = [column for column in cells if not is_eurocat_column(column)]
    require_known(_("field"), others, {*SINGLE_COLUMNS, "malfo1", *cases.headers(session)} - set(KEY_COLUMNS))
    return cells


def _require_new_case(
    session: Session, erased: register.Register, submission: Submission, *, is_meant: bool
) -> None:
    """Refuse a new case that may have come of a mistyped number."""
    registry, case, record, _row = submission
    if not (case.birth.year and case.codes):
        raise InputError(
            _(
                "{registry} has no case with that number. To correct a case, give its number as imported, "
                "with any leading zeros. To add one, give at least its date of birth and a diagnosis.",
                registry=registry,
            )
        )
    if is_erased(session, erased, submission):
        raise InputError(_("A case with this number was erased. Give another baby a number of its own."))
    for numloc, stored in cases.latest_versions(session, registry).items():
        if without_padding(numloc).casefold() == without_padding(case.numloc).casefold():
            is_alike = numloc != case.numloc
        else:
            is_alike = stored.birth_date == record["birth_date"] and case.codes[0] in stored.values.values()
        if is_alike and not is_meant:
            raise InputError(
                _(
                    "{registry} has no case with that number, but has one with nearly that number, or with "
                    "that date of birth and diagnosis. Check the number. For another baby, give {new}.",
                    registry=registry,
                    new=option("new", True),
                )
            )


def _with_senders_values(stored: StoredCase, decision: Decision) -> tuple[Record, Decision]:
    if decision.withdrawn and decision.conflict:
        return decision.conflict, Decision(decision.conflict)
    if decision.withdrawn or decision.is_empty or decision.last_row is None:
        raise InputError(_("The case has no conflict, and no correction of a sender's row, to end."))
    values = decision.senders_values(decision.conflicting_columns or decision.corrections)
    return with_values(stored.values, values), decision.corrected(values)


def _save(
    session: Session,
    kind: str,
    by: str | None,
    submission: Submission,
    stored: StoredCase | None,
    decision: Decision,
) -> None:
    """Store a case and the decision about it, as one data version."""
    changes = Changes(0, 1, 0) if stored else Changes(1, 0, 0)
    headers = [(column, column) for column in submission.record]
    version = versions.begin_import(session, kind, "", changes, headers, made_by=common.author(by))
    outdated = [stored.id] if stored and stored.is_current else []
    cases.add_versions(session, [(submission, to_json(submission.record))], outdated, version)
    decisions.save(session, {(submission.registry, submission.case.numloc): decision}, version)
