"""This module matches an import's cases to the stored ones, to find which are new, corrected or the same."""

import json
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache

from sqlalchemy.orm import Session

from monitor import wording
from monitor.errors import Fault, InputError
from monitor.formats.cases.case_file import CaseFile
from monitor.formats.tabular.ids import IdMatcher, unwrapped, without_padding
from monitor.messages import gettext as _, joined, ngettext
from monitor.registry.missing import is_missing
from monitor.registry.records import DIAGNOSIS_COLUMN, Submission
from monitor.store import cases
from monitor.store.cases import StoredCase
from monitor.store.models import to_json
from monitor.store.versions import Changes
from monitor.surveillance.data.common import registry_spellings

_ROW_NUMBER = re.compile(r"(.{7})-row\d+")
_BROUGHT_BACK = _("withdrawn earlier, and now brought back")
_MATCHED_BY_NUMBER = _("numloc was matched to a stored one that differs only in leading zeros")
_ADDED_THOUGH_ALIKE = _(
    "added as new, though a stored numloc differs only in leading zeros; check that they differ"
)


@dataclass
class Matched:
    names: dict[str, str] = field(default_factory=dict)
    """This has each registry's stored name, by the files' spelling."""
    fresh: list[tuple[Submission, str]] = field(default_factory=list)
    """Each new version comes with its record as JSON."""
    outdated: list[int] = field(default_factory=list)
    unchanged: int = 0
    warnings: list[str] = field(default_factory=list)

    @property
    def changes(self) -> Changes:
        return Changes(len(self.fresh) - len(self.outdated), len(self.outdated), self.unchanged)


_Notes = defaultdict[str, list[int]]
"""Notes are row numbers, by what is to be said of them."""


def match_to_stored(session: Session, files: Sequence[CaseFile]) -> Matched:
    by_registry: defaultdict[str, defaultdict[int, list[Submission]]] = defaultdict(lambda: defaultdict(list))
    for number, given in enumerate(files):
        for submission in given.submissions:
            by_registry[submission.registry][number].append(submission)
    matched = Matched()
    matched.names, matched.warnings = registry_spellings(session, by_registry, files[0].table.name)
    notes: list[_Notes] = [defaultdict(list) for _ in files]
    for spelling, by_file in by_registry.items():
        name = matched.names[spelling]
        stored = cases.latest_versions(session, name)
        submitted = [submission for submissions in by_file.values() for submission in submissions]
        absent = stored.keys() - {submission.case.numloc for submission in submitted}
        if any(files[number].layout.rule("numloc").number_rows for number in by_file):
            matched.warnings += _check_numbered_rows(name, submitted, stored, absent)
        matcher = IdMatcher(absent, without_padding)
        for number, submissions in by_file.items():
            columns = set(files[number].headers)
            for submission in submissions:
                if name != spelling:
                    submission = submission._replace(registry=name)
                if absent and submission.case.numloc not in stored:
                    submission = _under_stored_number(submission, matcher, stored, notes[number])
                before = stored.pop(submission.case.numloc, None)
                if before and is_missing(submission.case.numloc):
                    _require_same_baby(submission, before, files[number].table.name)
                _add_if_changed(submission, before, columns, matched, notes[number])
    for given, found in zip(files, notes, strict=True):
        for note, rows in found.items():
            given.table.warn(sorted(rows), note)
    return matched


def _require_same_baby(submission: Submission, before: StoredCase, file: str) -> None:
    """Two babies without a number may both be written as NA, and the second would replace the first."""
    if before.is_current and before.birth_date != submission.record["birth_date"]:
        problem = _(
            "this is a word for a missing value, and a stored case with another birth date has it too"
        )
        remedy = _(
            "Give this baby a number of its own. If it is the same baby, withdraw the stored case first"
        )
        raise InputError.from_faults([Fault(file, submission.row, "numloc", problem, remedy)])


def _add_if_changed(
    submission: Submission, before: StoredCase | None, columns: set[str], matched: Matched, notes: _Notes
) -> None:
    record = to_json(submission.record)
    if before and not before.is_current:
        notes[_BROUGHT_BACK].append(submission.row)
    elif before and before.record == record:
        matched.unchanged += 1
        return
    elif before:
        matched.outdated.append(before.id)
        if lost := sorted(json.loads(before.record).keys() - columns):
            notes[_lost_columns_note(*lost)].append(submission.row)
    matched.fresh.append((submission, record))


@lru_cache  # Many cases lose the same columns.
def _lost_columns_note(*columns: str) -> str:
    return _(
        "the new version has no {columns}, as the file lacks the column", columns=wording.listed(columns)
    )


def _under_stored_number(
    submission: Submission, absent: IdMatcher, stored: Mapping[str, StoredCase], notes: _Notes
) -> Submission:
    """A spreadsheet turns 000620 into 620. Taken as new, every such case would be counted twice."""
    alike = [numloc for numloc in absent.candidates(submission.case.numloc) if numloc in stored]
    wrapped = [numloc for numloc in alike if unwrapped(numloc) == submission.case.numloc]
    if len(wrapped) == 1:
        return submission._replace(case=submission.case._replace(numloc=wrapped[0]))
    same = [numloc for numloc in alike if stored[numloc].birth_date == submission.record["birth_date"]]
    if len(same) == 1:
        notes[_MATCHED_BY_NUMBER].append(submission.row)
        return submission._replace(case=submission.case._replace(numloc=same[0]))
    if alike:
        notes[_ADDED_THOUGH_ALIKE].append(submission.row)
    return submission


def _check_numbered_rows(
    registry: str, submitted: Sequence[Submission], stored: Mapping[str, StoredCase], absent: set[str]
) -> list[str]:
    """Numbered rows of other babies would take the place of the stored ones, which would be lost."""
    pairs = [(s, stored[s.case.numloc]) for s in submitted if s.case.numloc in stored]
    others = sum(_first_code(s.record) != _first_code(json.loads(before.record)) for s, before in pairs)
    if 2 * others > len(pairs):
        raise InputError(
            _(
                "The rows have no id, and {others} of them would replace stored cases of {registry} that "
                "have other diagnoses. Import all of a month's rows together and in their first order, or "
                "give them ids.",
                others=wording.number(others),
                registry=registry,
            )
        )
    months = {submission.record["birth_date"][:7] for submission in submitted}
    numbered = (_ROW_NUMBER.fullmatch(numloc) for numloc in absent if stored[numloc].is_current)
    left = sum(match[1] in months for match in numbered if match)
    if not left:
        return []
    problem = ngettext(
        "{registry} has {count} more stored case in these months than there are rows, "
        "and they were left in place.",
        "{registry} has {count} more stored cases in these months than there are rows, "
        "and they were left in place.",
        left,
        registry=registry,
    )
    return [joined([problem, _("If rows were removed, withdraw the last numbers of their months.")])]


def _first_code(record: Mapping[str, str]) -> str | None:
    return next((record[column] for column in sorted(record) if DIAGNOSIS_COLUMN.fullmatch(column)), None)
