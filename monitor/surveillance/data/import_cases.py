"""Importing cases. Each import is one transaction, and repeating it changes nothing."""

import json
from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

from sqlalchemy.orm import Session

from monitor.files import PathLike
from monitor.formats.case_file import CaseFile, in_rows, read_cases
from monitor.formats.tabular.dates import Order
from monitor.formats.tabular.ids import IdMatcher
from monitor.registry.records import Submission
from monitor.registry.subgroups import Classifier
from monitor.reporting import wording
from monitor.reporting.document import Document
from monitor.store import cases, versions
from monitor.store.models import to_json
from monitor.store.versions import Changes
from monitor.surveillance.data.code_notes import code_notes
from monitor.surveillance.data.common import import_document, registry_spellings
from monitor.surveillance.workspace import open_workspace


def import_cases(
    file: PathLike,
    *,
    workspace: PathLike | None = None,
    dry_run: bool = False,
    date_order: Order | None = None,
) -> Document:
    """Add the file's new cases, and a new version of each that differs. Cases it lacks are left alone."""
    home = open_workspace(workspace)
    classifier = home.classifier()
    given = read_cases(file, home.settings.importing, date_order, date.today())
    with home.database.reading() if dry_run else home.database.writing() as session:
        names, warnings = registry_spellings(session, (s.registry for s in given.submissions), given.name)
        sorting = _sort_out(session, given, names)
        changes = Changes(
            len(sorting.fresh) - len(sorting.outdated),
            len(sorting.outdated),
            len(given.submissions) - len(sorting.fresh),
        )
        if sorting.fresh and not dry_run:
            headers = list(given.headers.items())
            import_id = versions.begin_import(session, "cases", Path(file).name, changes, headers)
            cases.add_versions(session, sorting.fresh, sorting.outdated, import_id)
    notes = sorting.notes | _content_notes(given.submissions, classifier)
    warnings += [f"{given.name}: {in_rows(sorted(rows))}: {note}." for note, rows in notes.items()]
    return import_document(changes, [*given.warnings, *warnings], dry_run)


@dataclass
class _Sorting:
    fresh: list[tuple[Submission, str]] = field(default_factory=list)
    outdated: list[int] = field(default_factory=list)
    notes: defaultdict[str, list[int]] = field(default_factory=lambda: defaultdict(list))


def _sort_out(session: Session, given: CaseFile, names: dict[str, str]) -> _Sorting:
    by_registry = defaultdict(list)
    for submission in given.submissions:
        by_registry[submission.registry].append(submission)
    sorting = _Sorting()
    for spelling, submissions in by_registry.items():
        stored = cases.latest_versions(session, names[spelling])
        absent = IdMatcher(stored.keys() - {submission.case.numloc for submission in submissions})
        for submission in submissions:
            if names[spelling] != spelling:
                submission = submission._replace(registry=names[spelling])
            if stored and submission.case.numloc not in stored:
                submission = _under_stored_number(submission, absent, stored, sorting)
            record, before = to_json(submission.record), stored.pop(submission.case.numloc, None)
            if before and before.withdrawn:
                sorting.notes["withdrawn earlier, and now brought back"].append(submission.row)
            elif before and before.record == record:
                continue
            elif before:
                sorting.outdated.append(before.id)
                if lost := sorted(json.loads(before.record).keys() - given.headers.keys()):
                    note = f"the new version has no {wording.listed(lost)}, as the file lacks the column"
                    sorting.notes[note].append(submission.row)
            sorting.fresh.append((submission, record))
    return sorting


def _under_stored_number(
    submission: Submission, absent: IdMatcher, stored: dict[str, cases.StoredCase], sorting: _Sorting
) -> Submission:
    """A spreadsheet turns 000620 into 620. Taken as new, every such case would be counted twice."""
    alike = [numloc for numloc in absent.candidates(submission.case.numloc) if numloc in stored]
    same = [numloc for numloc in alike if stored[numloc].birth_date == submission.record["birth_date"]]
    if len(same) == 1:
        sorting.notes["numloc was matched to a stored one that differs only in leading zeros"].append(
            submission.row
        )
        return submission._replace(case=submission.case._replace(numloc=same[0]))
    if alike:
        note = "added as new, though a stored numloc differs only in leading zeros; check that they differ"
        sorting.notes[note].append(submission.row)
    return submission


def _content_notes(submissions: list[Submission], classifier: Classifier) -> dict[str, list[int]]:
    notes = {
        note: [submissions[position].row for position in positions]
        for note, positions in code_notes(submissions, classifier).items()
    }
    if rows := [submission.row for submission in submissions if submission.case.birth.exact is None]:
        notes["the birth date is incomplete, which keeps the case's subgroups from being scanned"] = rows
    return notes
