"""This module imports cases. Each import is one transaction, and repeating it changes nothing."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from datetime import date

from sqlalchemy.orm import Session

from monitor.files import PathLike
from monitor.formats.cases.case_file import CaseFile, read_cases
from monitor.formats.cases.values import IN_KILOGRAMS
from monitor.formats.layouts.applying import lay_out
from monitor.formats.tabular.dates import Order
from monitor.formats.tabular.ids import without_padding
from monitor.messages import by_audience, gettext as _, joined
from monitor.registry.case_definition import is_case
from monitor.registry.coding_system_checks import find_system_doubts
from monitor.registry.quality import has_implausible_weight
from monitor.registry.records import Case, Submission
from monitor.registry.subgroups import Classifier
from monitor.results.imports import CodesSummary, ImportOutcome, ImportSummary
from monitor.settings import CaseDefinition
from monitor.store import cases, decisions, versions
from monitor.store.models import to_json
from monitor.surveillance.data import common
from monitor.surveillance.data.case_changes import describe_changes, refuse_other_babies
from monitor.surveillance.data.common import Files, Sheets
from monitor.surveillance.data.matching import Matched, match_to_stored
from monitor.surveillance.erasure import register
from monitor.surveillance.erasure.reimports import without_erased_cases, without_removed_columns
from monitor.surveillance.workspace import open_to_import

_GRAMS_THAT_ARE_KILOGRAMS = 10
_UNKNOWN_DATE = _(
    "the birth date is not known, which keeps the case's subgroups from being scanned; "
    'annual.incomplete_dates = "omit-case" leaves out just the case'
)
_INCOMPLETE_DATE = _(
    "the birth date is incomplete, which keeps the case's subgroups from being scanned; "
    'annual.incomplete_dates = "omit-case" leaves out just the case'
)
_ODD_WEIGHT = _("the weight is hardly possible in grams. Check weight and gestlength")
_WEIGHT_IN_KILOGRAMS = _("the weight is hardly possible in grams. {advice}", advice=IN_KILOGRAMS)
_NO_DIAGNOSIS = _("no diagnosis, so in no subgroup")
_IF_NOT_ONLY_ANOMALIES = by_audience(
    terminal=_(
        "If the file has all deaths or discharges, take only the anomalies, with case_if = "
        '[{{ column = "malfo1", has_anomaly = true }}] in a layout; `monitor layout draft` writes it'
    ),
    browser=_(
        "If the file has all deaths or discharges, take only the anomalies: see “Which rows to take” in the "
        "matching"
    ),
)


def outcome_of_cases(
    file: Files,
    *,
    workspace: PathLike | None = None,
    dry_run: bool = False,
    date_order: Order | None = None,
    layout: PathLike | None = None,
    registry: str | None = None,
    sheet: Sheets = None,
    replace: bool = False,
    by: str | None = None,
) -> ImportOutcome:
    """Add the new cases of a file, or of several, and a new version of each that differs.

    Stored cases that the files lack are left alone, erased cases are passed over, and staff's withdrawals and
    corrections hold. `layout` is a layout's name or file, and `registry` stands in for a missing centre.
    Rows that are plainly of other babies than the stored cases of their numbers need `replace`.
    """
    home = open_to_import(workspace)
    classifier, paths = home.classifier(), common.paths_of(file)
    request = common.request_of(home, layout, registry, sheet, date_order)
    laid_out = [table for path in paths for table in lay_out(path, "cases", request)]
    files = read_cases(laid_out, date.today())
    definition = home.settings.cases.definition
    cases_sent = sum(len(given.submissions) for given in files)
    with home.database.reading() if dry_run else home.database.writing() as session:
        # Read within the transaction, so that an erasure comes either wholly before or wholly after.
        erased = register.load(home.folder)
        files = [
            without_removed_columns(erased, given) for given in without_erased_cases(session, erased, files)
        ]
        matched = match_to_stored(session, files, replace=replace)
        if not replace:
            refuse_other_babies(matched)
        case_changes, change_warnings = describe_changes(session, matched, with_cases=dry_run)
        if not dry_run:
            _save(session, matched, files, common.source_name(paths), common.author(by))
    _note_new_names(files[0], matched.names)
    _warn_of_codes(files, classifier)
    for given in files:
        _warn_of_values(given, definition)
    submissions = [submission for given in files for submission in given.submissions]
    summary = ImportSummary(
        files=[
            common.file_summary(given.table, each.layout_name, given.unstored)
            for given, each in zip(files, laid_out, strict=True)
        ],
        erased_cases=cases_sent - len(submissions),
        by_year=common.year_counts(
            Counter((matched.names[s.registry], s.case.birth.year) for s in submissions)
        ),
        codes=_codes_summary([submission.case for submission in submissions], classifier),
        fetal_deaths_left_out=sum(not is_case(submission.case, definition) for submission in submissions),
        case_changes=case_changes,
    )
    warnings = [warning for given in files for warning in given.table.warnings]
    return common.import_outcome(
        matched.changes, [*change_warnings, *warnings, *matched.warnings], dry_run, summary
    )


import_cases = common.public_import(outcome_of_cases)


def _save(session: Session, matched: Matched, files: Sequence[CaseFile], source: str, by: str | None) -> None:
    fresh = [(submission, to_json(submission.record)) for submission in matched.fresh]
    if fresh or matched.decided:
        headers = {column: header for given in files for column, header in given.headers.items()}
        version = versions.begin_import(
            session, "cases", source, matched.changes, [*headers.items()], made_by=by
        )
        cases.add_versions(session, fresh, matched.outdated, version)
        decisions.save(session, matched.decided, version)


def _note_new_names(given: CaseFile, names: Mapping[str, str]) -> None:
    for name, stored in names.items():
        if without_padding(name) != without_padding(stored):  # Other spellings have a warning.
            given.table.readings.append(_("{name} is now called {stored}", name=name, stored=stored))


def _warn_of_codes(files: Sequence[CaseFile], classifier: Classifier) -> None:
    """Warn of doubtful codes. The coding system is judged on all the files together."""
    submissions = [submission for given in files for submission in given.submissions]
    file_of = [number for number, given in enumerate(files) for _submission in given.submissions]
    for note, positions in _code_notes(submissions, classifier).items():
        rows = defaultdict(list)
        for position in positions:
            rows[file_of[position]].append(submissions[position].row)
        for number, numbers in rows.items():
            files[number].table.warn(numbers, note)


def _warn_of_values(given: CaseFile, definition: CaseDefinition) -> None:
    notes = defaultdict(list)
    for submission in given.submissions:
        case = submission.case
        if case.birth.exact is None and is_case(case, definition):
            notes[_UNKNOWN_DATE if case.birth.year is None else _INCOMPLETE_DATE].append(submission.row)
        if has_implausible_weight(case):
            in_kilograms = 0 < (case.weight or 0) < _GRAMS_THAT_ARE_KILOGRAMS
            notes[_WEIGHT_IN_KILOGRAMS if in_kilograms else _ODD_WEIGHT].append(submission.row)
    for note, rows in notes.items():
        given.table.warn(rows, note)
    if given.layout.rule("numloc").number_rows:
        given.table.warnings.append(
            _(
                "{file}: the rows have no id and were numbered within each month of birth, so corrections "
                "cannot be matched to their cases unless each month comes again whole.",
                file=given.table.name,
            )
        )


def _codes_summary(imported: Sequence[Case], classifier: Classifier) -> CodesSummary:
    found = list(map(classifier.classify, imported))
    return CodesSummary(
        systems=sorted({case.code_system or classifier.system for case in imported}),
        cases=len(imported),
        in_a_subgroup=sum(bool(each.subgroups) for each in found),
        too_short=dict(Counter(key for each in found for key in sorted(each.too_short)).most_common()),
        approximate=dict(Counter(key for each in found for key in sorted(each.unsure)).most_common()),
    )


def _code_notes(submissions: list[Submission], classifier: Classifier) -> dict[str, list[int]]:
    """Give each warning, with the positions in `submissions` of the cases that it is about."""
    notes = defaultdict(list)
    with_unmatched, unmatched, in_no_subgroup = [], Counter[str](), 0
    for position, submission in enumerate(submissions):
        if not submission.case.codes:
            notes[_NO_DIAGNOSIS].append(position)
        if (found := classifier.classify(submission.case)).unmatched:
            unmatched.update(found.unmatched)
            in_no_subgroup += not found.subgroups
            with_unmatched.append(position)
    if unmatched:
        where = by_audience(terminal="`monitor check`", browser=_("a report’s page of data quality"))
        if any(map(str.isdigit, unmatched)):
            note = _(
                "a code (some are ICD-9) is in no subgroup; it is kept, and {where} lists it", where=where
            )
        else:
            note = _("a code is in no subgroup; it is kept, and {where} lists it", where=where)
        if 2 * in_no_subgroup > len(submissions):
            note = joined([note, _IF_NOT_ONLY_ANOMALIES], ". ")
        notes[note] = with_unmatched
    return notes | find_system_doubts([submission.case for submission in submissions], classifier)
