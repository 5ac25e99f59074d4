"""This module keeps erased cases and removed columns out of later imports, which often still have them."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace

from sqlalchemy.orm import Session

from monitor import wording
from monitor.formats.cases.case_file import CaseFile
from monitor.formats.tabular.ids import as_number
from monitor.messages import gettext as _
from monitor.registry.records import Submission
from monitor.store import cases, renames, versions
from monitor.surveillance.erasure.register import NUMBERED_ROW, Recogniser, Register

_REASON = _("the case was erased")
_PASSED_OVER = _(
    "passed over, as a case with this numloc was erased. Remove it from the system that made this file. "
    "If it is another baby, give it a number of its own"
)
_NUMBERED_ROW_PASSED_OVER = _(
    "passed over, as a case with these very values was erased. Remove it from the system that made this file"
)
_MAY_BE_ERASED = _("a case with this numloc was erased. If it is the same, erase it again")


def without_erased_cases(session: Session, register: Register, files: Sequence[CaseFile]) -> list[CaseFile]:
    """Give the files without the rows of erased cases. Each such row is accounted for, with a warning."""
    if not register.requests:
        return list(files)
    by_registry = defaultdict(list)
    for given in files:
        for submission in given.submissions:
            by_registry[submission.registry].append(submission)
    erased: set[tuple[str, str]] = set()
    doubted: set[tuple[str, str]] = set()
    for registry, submissions in by_registry.items():
        found, unsure = _erased_in_registry(session, register, registry, submissions)
        erased.update((registry, numloc) for numloc in found)
        doubted.update((registry, numloc) for numloc in unsure)
    return [_without(given, erased, doubted) for given in files]


def without_removed_columns(register: Register, given: CaseFile) -> CaseFile:
    """Give a file without the columns that staff have removed for good. Its summary says so."""
    removed = [column for column in given.headers if column in register.removed_columns]
    if not removed:
        return given
    for submission in given.submissions:
        for column in removed:
            submission.record.pop(column, None)
    headers = wording.listed(map(given.table.header_of, removed))
    given.table.readings.append(_("{columns}: not stored, since staff removed it for good", columns=headers))
    return replace(given, unstored=given.unstored.union(removed))


def is_erased(session: Session, register: Register, submission: Submission) -> bool:
    erased, _doubted = _erased_in_registry(session, register, submission.registry, [submission])
    return bool(erased)


def _erased_in_registry(
    session: Session, register: Register, registry: str, submissions: Sequence[Submission]
) -> tuple[set[str], set[str]]:
    known, renamed = versions.registry_names(session), renames.current_names(session)
    # Centre 05 may have become 5 in a spreadsheet, unless 5 is a registry of its own.
    names = {registry}
    if registry not in known:
        spellings = {*known, *(request.registry for request in register.requests)}
        names |= {name for name in spellings if as_number(name) == as_number(registry)}
    names = {renamed.get(name, name) for name in names}
    requests = [each for each in register.requests if renamed.get(each.registry, each.registry) in names]
    if not requests:
        return set(), set()
    versions_by_name = (cases.latest_versions(session, name) for name in names)
    stored = {numloc for latest in versions_by_name for numloc, case in latest.items() if case.is_current}
    return _erased_among(submissions, stored, Recogniser(register, requests))


def _erased_among(
    submissions: Sequence[Submission], stored: Collection[str], requests: Recogniser
) -> tuple[set[str], set[str]]:
    """Give the ids of one registry's rows that are erased cases, and of those that only may be."""
    erased: set[str] = set()
    doubted: set[str] = set()
    answered: set[str] = set()
    for submission in submissions:
        numloc = submission.case.numloc
        if not (request := requests.by_id(numloc)):
            continue
        # Another baby may have moved into a numbered row's place. A stored case was imported since.
        is_numbered = NUMBERED_ROW.fullmatch(numloc)
        if requests.by_record(submission.record) if is_numbered else numloc not in stored:
            erased.add(numloc)
            answered.add(request.id)
        elif numloc not in stored or not is_numbered:
            doubted.add(numloc)
    # Each request that is still unanswered may be for one row under another id.
    for submission in submissions:
        numloc = submission.case.numloc
        if NUMBERED_ROW.fullmatch(numloc):
            request = requests.by_record(submission.record)
        elif numloc in stored:
            continue
        else:
            request = requests.by_id_in_any_spelling(numloc)
            # Where numbers start again each year, this may well be another baby.
            without_year = numloc.removeprefix(f"{submission.case.birth.year}-")
            if without_year != numloc and requests.by_id_in_any_spelling(without_year):
                doubted.add(numloc)
        if request and request.id not in answered and numloc not in erased:
            erased.add(numloc)
            answered.add(request.id)
    return erased, doubted - erased


def _without(given: CaseFile, erased: set[tuple[str, str]], doubted: set[tuple[str, str]]) -> CaseFile:
    table, kept, rows = given.table, [], set()
    for submission in given.submissions:
        if (submission.registry, submission.case.numloc) in erased:
            rows.add(submission.row)
        else:
            kept.append(submission)
    table.pass_over((index for index, row in enumerate(table.row_numbers) if row in rows), _REASON)
    is_numbered = given.layout.rule("numloc").number_rows
    table.warn(sorted(rows), _NUMBERED_ROW_PASSED_OVER if is_numbered else _PASSED_OVER)
    table.warn([each.row for each in kept if (each.registry, each.case.numloc) in doubted], _MAY_BE_ERASED)
    return replace(given, submissions=kept)
