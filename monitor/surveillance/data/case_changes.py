"""This module says what an import would change in the stored cases, and what staff must see first."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence

from sqlalchemy.orm import Session

from monitor import wording
from monitor.errors import InputError, option
from monitor.formats.cases.names import is_ours
from monitor.messages import by_audience, gettext as _, joined, ngettext
from monitor.registry.decisions import Record, with_values
from monitor.registry.records import Submission
from monitor.results.imports import CaseChanges, ChangedCase, ChangedValue, ColumnChanges
from monitor.store import cases, earlier_cases, versions
from monitor.surveillance.data.likeness import facts, known_value
from monitor.surveillance.data.matching import (
    CaseFileRow,
    Matched,
    Update,
    changed_columns,
    places_of,
    warning_of,
)

_CASES_SHOWN = 50
_FEWEST_FOR_A_LARGE_CHANGE = 10
_SHARE_OF_A_LARGE_CHANGE = 0.25
_NEW_CASES_SAMPLED = 1000
_FEWEST_UNDER_TWO_NAMES = 3

_IF_ROWS_HAVE_NO_ID = _(
    "The rows have no id, so they are numbered within each month of birth. Import all the files that have "
    "births of those months together, or give the rows ids."
)
_IF_NUMBERS_RESTART = by_audience(
    terminal=_(
        "The numbers seem to start again each year. If so, write restarts_each_year = true in the layout's "
        "rule for numloc."
    ),
    browser=_(
        "The numbers seem to start again each year. If so, tick “Case numbers start again each year” in the "
        "matching."
    ),
)
_IF_FROM_ELSEWHERE = _(
    "The file may be of another registry, or come from a source that has its own numbers. Check the "
    "registry's name, or give these babies numbers that are not in use."
)
_TO_SETTLE = by_audience(
    terminal=_("`monitor cases conflicts` lists such cases until you settle them"),
    browser=_("Such cases are listed as conflicts until you settle them"),
)
_TO_UNDO = by_audience(
    terminal=_("`monitor data undo` takes an import back."),
    browser=_("An import can be undone in the history of the data."),
)
_TO_MERGE = by_audience(
    terminal=_("`monitor data rename-registry` merges two names."),
    browser=_("Two names can be merged there too, by renaming one."),
)


class OtherBabiesError(InputError):
    """Rows would replace stored cases of other babies. The option `replace` accepts them."""


def refuse_other_babies(matched: Matched) -> None:
    if not (updates := matched.other_babies):
        return
    problem = ngettext(
        "{count} row is plainly of another baby than the stored case of its number, and would replace that "
        "case ({places}). Nothing was imported.",
        "{count} rows are plainly of other babies than the stored cases of their numbers, and would replace "
        "those cases ({places}). Nothing was imported.",
        len(updates),
        places=places_of(update.row for update in updates),
    )
    way_on = by_audience(
        terminal=_(
            "If the stored cases are the wrong ones, give {replace}.", replace=option("replace", True)
        ),
        browser=_("If the stored cases are the wrong ones, choose below to replace them."),
    )
    raise OtherBabiesError(joined([problem, _likely_cause(updates), way_on]))


def _likely_cause(updates: Sequence[Update]) -> str:
    if updates[0].row.given.layout.rule("numloc").number_rows:
        return _IF_ROWS_HAVE_NO_ID
    other_years = sum(
        update.before["birth_date"][:4] != update.row.submission.record["birth_date"][:4]
        for update in updates
    )
    return _IF_NUMBERS_RESTART if 2 * other_years > len(updates) else _IF_FROM_ELSEWHERE


def describe_changes(
    session: Session, matched: Matched, *, with_cases: bool
) -> tuple[CaseChanges, list[str]]:
    """Give the changes, with their warnings. `with_cases` adds the first cases' old and new values."""
    by_registry = defaultdict(list)
    for update in matched.updates:
        by_registry[update.row.submission.registry].append(update)
    backwards = [
        update
        for name, updates in by_registry.items()
        for update in _steps_backwards(session, matched, name, updates)
    ]
    doubts = [*_same_cases_under_two_names(session, matched.added)]
    if doubtful := _of_older_exports(backwards, matched.added):
        doubts.append(_backwards_warning(doubtful))
    for name, updates in by_registry.items():
        doubts += _large_changes(name, updates, matched.stored[name].values())
    changed = Counter(column for update in matched.updates for column in update.columns)
    emptied = Counter(column for update in matched.updates for column in _emptied(update))
    changes = CaseChanges(
        columns=[
            ColumnChanges(column=column, changed=count, emptied=emptied[column])
            for column, count in changed.most_common()
        ],
        other_babies=len(matched.other_babies),
        older_versions=len(backwards),
        still_withdrawn=matched.still_withdrawn,
        still_corrected=len(matched.still_corrected),
        conflicts=len(matched.conflicts),
        doubts=doubts,
        first_changes=_first_changes(matched) if with_cases else [],
        first_conflicts=_first_conflicts(matched) if with_cases else [],
    )
    return changes, [*doubts, *_other_warnings(matched)]


def _steps_backwards(
    session: Session, matched: Matched, registry: str, updates: Sequence[Update]
) -> Iterator[Update]:
    earlier = earlier_cases.records_once_sent(session, registry, {update.row.numloc for update in updates})
    for update in updates:
        given, submission = update.row
        corrections = matched.still_corrected.get((registry, update.row.numloc), {})
        records = (with_values(record, corrections) for record in earlier.get(update.row.numloc, ()))
        if any(not changed_columns(given, record, submission.record) for record in records):
            yield update


def _of_older_exports(backwards: Sequence[Update], added: Sequence[Submission]) -> list[Update]:
    """An older export brings no new babies. Beside more of those, a sender has taken corrections back."""
    new = Counter(submission.registry for submission in added)
    older = Counter(update.row.submission.registry for update in backwards)
    doubted = {name for name, count in older.items() if count >= min(new[name], _FEWEST_FOR_A_LARGE_CHANGE)}
    return [update for update in backwards if update.row.submission.registry in doubted]


def _backwards_warning(updates: Sequence[Update]) -> str:
    problem = ngettext(
        "{count} row goes back to an older version of its case ({places}).",
        "{count} rows go back to older versions of their cases ({places}).",
        len(updates),
        places=places_of(update.row for update in updates),
    )
    return joined([problem, _("Check that this is the newest export."), _TO_UNDO])


def _large_changes(
    registry: str, updates: Sequence[Update], stored: Collection[cases.StoredCase]
) -> Iterator[str]:
    """Name a change to many of the cases of the same birth years. To fill in a blank overwrites nothing."""
    overwriting = [update for update in updates if any(map(is_ours, _overwritten(update)))]
    if len(overwriting) < _FEWEST_FOR_A_LARGE_CHANGE:
        return
    years = {update.before["birth_date"][:4] for update in overwriting}
    of_years = [case for case in stored if case.birth_date[:4] in years]
    if _is_large(len(overwriting), len(of_years)):
        yield _(
            "{registry}: stored values change in {changed} of the {cases} that were born in the same years. "
            "That is a large change. Check that this is the right file, and how its columns were read.",
            registry=registry,
            changed=wording.number(len(overwriting)),
            cases=wording.count(len(of_years), "case"),
        )
    for column, count in Counter(column for update in overwriting for column in _emptied(update)).items():
        if is_ours(column) and _is_large(count, sum(f'"{column}":' in case.record for case in of_years)):
            yield _(
                "{registry}: the column {column} is emptied in {cases}. Check that the file has its values.",
                registry=registry,
                column=updates[0].row.given.table.header_of(column),
                cases=wording.count(count, "case"),
            )


def _is_large(count: int, total: int) -> bool:
    return count >= _FEWEST_FOR_A_LARGE_CHANGE and count > _SHARE_OF_A_LARGE_CHANGE * total


def _overwritten(update: Update) -> list[str]:
    return [column for column in update.columns if known_value(update.before, column)]


def _emptied(update: Update) -> list[str]:
    return [
        column for column in _overwritten(update) if not known_value(update.row.submission.record, column)
    ]


def _same_cases_under_two_names(session: Session, added: Sequence[Submission]) -> Iterator[str]:
    """Look for new cases that another registry has, with the same numbers, dates and diagnoses."""
    by_registry = defaultdict(list)
    for submission in added:
        by_registry[submission.registry].append(submission)
    known = versions.registry_names(session) if added else []
    for registry, new in by_registry.items():
        sample = {each.case.numloc: each.record for each in new[:: 1 + len(new) // _NEW_CASES_SAMPLED]}
        others = [name for name in known if name != registry]
        for other, records in earlier_cases.namesakes(session, others, list(sample)).items():
            same = sum(facts(record)[:2] == facts(sample[numloc])[:2] for numloc, record in records.items())
            if same >= min(_FEWEST_UNDER_TWO_NAMES, len(sample)) and 2 * same >= len(records):
                problem = _(
                    "New cases of {registry} are already stored under {other}, with the same numbers, dates "
                    "of birth and diagnoses. If these are two names of one registry, its cases are counted "
                    "twice.",
                    registry=registry,
                    other=other,
                )
                yield joined([problem, _TO_UNDO, _TO_MERGE])


def _other_warnings(matched: Matched) -> list[str]:
    notes: defaultdict[str, list[CaseFileRow]] = defaultdict(list)
    for update in matched.other_babies:
        notes[_("another baby takes the place of the stored case, as you asked")].append(update.row)
    for row, _ours, decision in matched.conflicts:
        if decision.withdrawn:
            conflict = _("the case stays withdrawn, but its sender has changed the row since")
        else:
            conflict = _("a correction by staff still holds, but the sender has changed that value since")
        notes[joined([conflict, _TO_SETTLE], ". ")].append(row)
    by_lost_columns = defaultdict(list)
    for row, _before, columns in matched.updates:
        if lost := sorted(column for column in columns if column not in row.given.table.columns):
            by_lost_columns[tuple(lost)].append(row)
    for lost_columns, rows in by_lost_columns.items():
        listed = wording.listed(lost_columns)
        notes[_("the new version has no {columns}, as the file lacks the column", columns=listed)] = rows
    return [warning_of(rows, note) for note, rows in notes.items()]


def _first_changes(matched: Matched) -> list[ChangedCase]:
    """The cases in which most is overwritten come first."""
    first = sorted(matched.updates, key=lambda update: -len(_overwritten(update)))[:_CASES_SHOWN]
    return [_changed_case(row, before, row.submission.record, columns) for row, before, columns in first]


def _first_conflicts(matched: Matched) -> list[ChangedCase]:
    return [
        _changed_case(row, ours, row.submission.record, decision.conflicting_columns)
        for row, ours, decision in matched.conflicts[:_CASES_SHOWN]
    ]


def _changed_case(
    row: CaseFileRow, old: Record, new: Mapping[str, str], columns: Sequence[str]
) -> ChangedCase:
    return ChangedCase(
        registry=row.submission.registry,
        numloc=row.numloc,
        row=row.submission.row,
        values=[ChangedValue(column=c, old=old.get(c, ""), new=new.get(c, "")) for c in columns],
    )
