"""This module matches an import's cases to the stored ones, to find which are new, corrected or the same."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from sqlalchemy.orm import Session

from monitor.errors import Fault, InputError
from monitor.formats.cases.case_file import CaseFile
from monitor.formats.cases.diagnoses import AS_GIVEN
from monitor.formats.cases.single_case import read_record
from monitor.formats.tabular.ids import IdMatcher, unwrapped, without_padding
from monitor.formats.tabular.table import in_rows
from monitor.messages import gettext as _, joined, ngettext
from monitor.registry.decisions import Decision, Record, differing_columns, with_values
from monitor.registry.missing import is_missing
from monitor.registry.records import Submission
from monitor.store import cases, decisions
from monitor.store.models import to_json
from monitor.store.versions import Changes
from monitor.surveillance.data.common import registry_spellings
from monitor.surveillance.data.likeness import compare
from monitor.surveillance.data.numbered_rows import number_rows

_MATCHED_BY_NUMBER = _("numloc was matched to a stored one that differs only in leading zeros")
_ADDED_THOUGH_ALIKE = _(
    "added as new, though a stored numloc differs only in leading zeros; check that they differ"
)
_FEWEST_FOR_A_PATTERN = 3
_FEWEST_FOR_A_WHOLE_COLUMN = 10


class CaseFileRow(NamedTuple):
    given: CaseFile
    submission: Submission

    @property
    def numloc(self) -> str:
        return self.submission.case.numloc

    def numbered(self, numloc: str) -> "CaseFileRow":
        return CaseFileRow(
            self.given, self.submission._replace(case=self.submission.case._replace(numloc=numloc))
        )


class Update(NamedTuple):
    """An update is a row, with any corrections by staff, and the record that it replaces."""

    row: CaseFileRow
    before: Record
    columns: list[str]
    """These are the columns in which they differ."""


class ConflictingRow(NamedTuple):
    row: CaseFileRow
    ours: Record
    decision: Decision


@dataclass
class Matched:
    names: dict[str, str] = field(default_factory=dict)
    """This has each registry's stored name, by the files' spelling."""
    stored: dict[str, dict[str, cases.StoredCase]] = field(default_factory=dict)
    """These are the current and withdrawn cases before the import, by registry and numloc."""
    fresh: list[Submission] = field(default_factory=list)
    """These are the new versions, of added and of updated cases, in the order of their rows."""
    added: list[Submission] = field(default_factory=list)
    updates: list[Update] = field(default_factory=list)
    outdated: list[int] = field(default_factory=list)
    unchanged: int = 0
    decided: dict[tuple[str, str], Decision] = field(default_factory=dict)
    """These decisions have changed, because they keep the sender's last row."""
    conflicts: list[ConflictingRow] = field(default_factory=list)
    other_babies: list[Update] = field(default_factory=list)
    still_withdrawn: int = 0
    still_corrected: dict[tuple[str, str], Mapping[str, str]] = field(default_factory=dict)
    """These are the corrections of the cases whose rows have other values, by registry and numloc."""
    warnings: list[str] = field(default_factory=list)

    @property
    def changes(self) -> Changes:
        return Changes(len(self.fresh) - len(self.outdated), len(self.outdated), self.unchanged)


def match_to_stored(session: Session, files: Sequence[CaseFile], *, replace: bool) -> Matched:
    """Match the files' rows. With `replace`, another baby takes even a withdrawn case's number."""
    matched = Matched()
    spellings = {submission.registry for given in files for submission in given.submissions}
    matched.names, matched.warnings = registry_spellings(
        session, spellings, files[0].table.name, may_merge=True
    )
    by_registry: defaultdict[str, list[CaseFileRow]] = defaultdict(list)
    for given in files:
        for submission in given.submissions:
            name = matched.names[submission.registry]
            renamed = submission if name == submission.registry else submission._replace(registry=name)
            by_registry[name].append(CaseFileRow(given, renamed))
    for name, rows in by_registry.items():
        _RegistryMatcher(session, name, matched, replace).match(rows)
    return matched


def changed_columns(given: CaseFile, before: Mapping[str, str], after: Mapping[str, str]) -> list[str]:
    """List the columns in which two records differ, but for those that this file's layout does not store."""
    keeps_few = given.layout.keep is not None
    if given.registered_spellings:
        before = given.respelt(before)
    return [
        column
        for column in differing_columns(after, before)
        if column not in given.unstored and not (keeps_few and column.endswith(AS_GIVEN))
    ]


def places_of(rows: Iterable[CaseFileRow]) -> str:
    """Name the rows' files and numbers."""
    by_file = defaultdict(list)
    for given, submission in rows:
        by_file[given.table.name].append(submission.row)
    return joined([joined([file, in_rows(sorted(found))], ": ") for file, found in by_file.items()], "; ")


class _RegistryMatcher:
    """This matches one registry's rows, and adds what it finds to `matched`."""

    def __init__(self, session: Session, registry: str, matched: Matched, replace: bool) -> None:
        self._registry, self._matched, self._replace = registry, matched, replace
        self._decided = decisions.of_registry(session, registry)
        self._withdrawn = {numloc for numloc, decision in self._decided.items() if decision.withdrawn}
        self._stored = matched.stored[registry] = {
            numloc: case
            for numloc, case in cases.latest_versions(session, registry).items()
            if case.is_current or numloc in self._withdrawn
        }
        self._other_babies: set[str] = set()

    def match(self, rows: list[CaseFileRow]) -> None:
        rows = self._once_each(self._under_stored_numbers(self._with_rows_numbered(rows)))
        differing, the_same = [], 0
        for row in rows:
            numloc = row.numloc
            stored = self._stored.get(numloc)
            if stored is None:
                self._matched.added.append(row.submission)
            elif numloc not in self._decided and stored.record == to_json(row.submission.record):
                the_same += 1
            else:
                differing.append(self._update_by(row))
        self._matched.unchanged += the_same
        known = the_same + len(differing)
        self._find_other_babies([update for update in differing if update.columns])
        changed = Counter(column for update in differing for column in update.columns)
        # Such a column is new in the export, or has the day of the export. It says nothing of one case.
        whole_columns = [c for c, n in changed.items() if n >= _FEWEST_FOR_A_WHOLE_COLUMN and 2 * n > known]
        taken = {update.row.numloc: self._take(update, whole_columns) for update in differing}
        for row in rows:
            if row.numloc not in self._stored:
                self._matched.fresh.append(row.submission)
            elif submission := taken.get(row.numloc):
                self._matched.fresh.append(submission)

    def _update_by(self, row: CaseFileRow) -> Update:
        before = self._stored[row.numloc].values
        return Update(row, before, changed_columns(row.given, before, row.submission.record))

    def _last_sent(self, numloc: str) -> Record:
        decision = self._decided.get(numloc)
        return (decision and decision.last_row) or self._stored[numloc].values

    def _with_rows_numbered(self, rows: list[CaseFileRow]) -> list[CaseFileRow]:
        files = {id(row.given): row.given for row in rows}
        without_ids = {key for key, given in files.items() if given.layout.rule("numloc").number_rows}
        if not without_ids:
            return rows
        unnumbered = [row for row in rows if id(row.given) in without_ids]
        stored = {numloc: self._last_sent(numloc) for numloc in self._stored}
        numbering = number_rows([row.submission for row in unnumbered], stored, self._withdrawn)
        self._other_babies |= numbering.other_babies
        if numbering.left_in_place:
            self._matched.warnings.append(_left_in_place(self._registry, numbering.left_in_place))
        numbered = [row.numbered(numbering.numlocs[position]) for position, row in enumerate(unnumbered)]
        return [*(row for row in rows if id(row.given) not in without_ids), *numbered]

    def _under_stored_numbers(self, rows: list[CaseFileRow]) -> list[CaseFileRow]:
        """A spreadsheet turns 000620 into 620. Taken as new, every such case would be counted twice."""
        absent = self._stored.keys() - {row.numloc for row in rows}
        if not absent:
            return rows
        matcher = IdMatcher(absent, without_padding)
        notes = defaultdict(list)
        for position, row in enumerate(rows):
            if row.numloc in self._stored:
                continue
            alike = [numloc for numloc in matcher.candidates(row.numloc) if numloc in absent]
            same = [numloc for numloc in alike if unwrapped(numloc) == row.numloc]
            if not alike and row.given.layout.rule("numloc").restarts_each_year:
                # The year may have been imported before anybody knew that the numbers start again.
                year, _dash, number = row.numloc.partition("-")
                bare = (numloc for numloc in matcher.candidates(number) if numloc in absent)
                same = [numloc for numloc in bare if self._last_sent(numloc)["birth_date"][:4] == year]
            if alike and len(same) != 1:
                same = [numloc for numloc in alike if self._has_birth_date_of(row, numloc)]
                notes[_MATCHED_BY_NUMBER if len(same) == 1 else _ADDED_THOUGH_ALIKE].append(row)
            if len(same) == 1:
                absent.remove(same[0])
                rows[position] = row.numbered(same[0])
        self._matched.warnings += [warning_of(found, note) for note, found in notes.items()]
        return rows

    def _has_birth_date_of(self, row: CaseFileRow, numloc: str) -> bool:
        dates = self._stored[numloc].birth_date, self._last_sent(numloc)["birth_date"]
        return row.submission.record["birth_date"] in dates

    def _once_each(self, rows: list[CaseFileRow]) -> list[CaseFileRow]:
        """Two registries that were merged may both send a case, under their former names."""
        if list(self._matched.names.values()).count(self._registry) == 1:
            return rows
        first: dict[str, CaseFileRow] = {}
        for row in rows:
            if first.setdefault(row.numloc, row).submission.record != row.submission.record:
                problem = _(
                    "another row has this numloc and other values, under another name of the registry"
                )
                raise _refusal(row, problem, _("Keep the right row, or give each baby its own number"))
        return list(first.values())

    def _find_other_babies(self, differing: Sequence[Update]) -> None:
        """With few columns, one row may be a correction. If most changed rows look alike, they are not."""
        doubtful = []
        for row, before, columns in differing:
            if "birth_date" not in columns or row.given.layout.rule("numloc").number_rows:
                continue
            record = row.submission.record
            likenesses = [compare(before, record)]
            if row.numloc in self._decided:
                likenesses.append(compare(self._last_sent(row.numloc), record))
            if all(likeness.is_another_baby for likeness in likenesses):
                self._other_babies.add(row.numloc)
            if all(likeness.may_be_another_baby for likeness in likenesses):
                doubtful.append(row.numloc)
            if is_missing(row.numloc):
                self._require_same_birth_date(row)
        if len(doubtful) >= _FEWEST_FOR_A_PATTERN and 2 * len(doubtful) > len(differing):
            self._other_babies.update(doubtful)

    def _require_same_birth_date(self, row: CaseFileRow) -> None:
        """Two babies without a number may both be written as NA, and the second would replace the first."""
        if row.numloc not in self._withdrawn and not self._has_birth_date_of(row, row.numloc):
            problem = _(
                "this is a word for a missing value, and a stored case with another birth date has it too"
            )
            remedy = _(
                "Give this baby a number of its own. If it is the same baby, first correct the stored date"
            )
            raise _refusal(row, problem, remedy)

    def _take(self, update: Update, whole_columns: Collection[str]) -> Submission | None:
        """Account for a row of a stored case. Give the case's new version, if it gets one."""
        row, matched = update.row, self._matched
        decision = self._decided.get(row.numloc)
        if row.numloc in self._other_babies and (self._replace or row.numloc not in self._withdrawn):
            matched.other_babies.append(update)
            if decision:  # It was about the baby who is replaced.
                matched.decided[self._registry, row.numloc] = Decision(None)
        elif decision:
            update = self._with_decision(update, decision, whole_columns)
        if not update.columns:
            matched.unchanged += 1
            return None
        matched.updates.append(update)
        if row.numloc not in self._withdrawn:
            matched.outdated.append(self._stored[row.numloc].id)
        return update.row.submission

    def _with_decision(self, update: Update, decision: Decision, whole_columns: Collection[str]) -> Update:
        """Give what is left of an update once staff's decision has been applied to it."""
        row, matched = update.row, self._matched
        record, last_row = row.submission.record, decision.last_row or {}
        # The sender has not changed a value whose column is not in the file.
        headers = row.given.headers
        changed = [c for c in changed_columns(row.given, last_row, record) if c in headers]
        sent = with_values(last_row, {column: record.get(column, "") for column in changed})
        after = decision
        if decision.withdrawn and decision.sent:
            seen = {column: sent.get(column, "") for column in whole_columns}
            after = replace(decision, sent=with_values(decision.sent, seen))
        after = after.after_row(sent)
        if after != decision:
            matched.decided[self._registry, row.numloc] = after
        if after.conflict:
            matched.conflicts.append(ConflictingRow(row, update.before, after))
        if decision.withdrawn:
            matched.still_withdrawn += 1
            return update._replace(columns=[])
        corrected = with_values(record, decision.corrections)
        if corrected == record:
            return update
        matched.still_corrected[self._registry, row.numloc] = decision.corrections
        submission = read_record(self._registry, row.numloc, corrected)._replace(row=row.submission.row)
        return self._update_by(CaseFileRow(row.given, submission))


def warning_of(rows: Iterable[CaseFileRow], note: str) -> str:
    return _("{places}: {note}.", places=places_of(rows), note=note)


def _refusal(row: CaseFileRow, problem: str, remedy: str) -> InputError:
    return InputError.from_faults(
        [Fault(row.given.table.name, row.submission.row, "numloc", problem, remedy)]
    )


def _left_in_place(registry: str, count: int) -> str:
    problem = ngettext(
        "{registry} has {count} more stored case in these months than there are rows, "
        "and it was left in place.",
        "{registry} has {count} more stored cases in these months than there are rows, "
        "and they were left in place.",
        count,
        registry=registry,
    )
    return joined([problem, _("If a row was removed because it is no case, withdraw its case.")])
