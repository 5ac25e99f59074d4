"""This module sets the old values beside the new ones, for the page on which an import is confirmed."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from monitor.results.imports import CaseChanges, ChangedCase, ChangedValue, ColumnChanges, ImportOutcome
from monitor.sentences.import_changes import saw_changes_of_import
from monitor.web.queries import queries
from monitor.web.records import described_value, field_name
from monitor.web.site import note_seen, record


class ShownCases(NamedTuple):
    columns: list[ColumnChanges]
    changes: list[ChangedCase]
    conflicts: list[ChangedCase]


def shown_cases(outcome: ImportOutcome | None) -> ShownCases:
    """Give the changes with their fields and values in words. The access log records the cases shown."""
    found = outcome.account.case_changes if outcome else CaseChanges()
    columns = [each.model_copy(update={"column": field_name(each.column)}) for each in found.columns]
    changes, conflicts = _still_stored(found.first_changes), _still_stored(found.first_conflicts)
    for case in (*changes, *conflicts):
        note_seen(case.registry, [case.numloc])
    if changes or conflicts:
        record(saw_changes_of_import())
    return ShownCases(columns, changes, conflicts)


def _still_stored(cases: Sequence[ChangedCase]) -> list[ChangedCase]:
    """A case may have been erased since the file was checked."""
    numlocs = defaultdict(list)
    for case in cases:
        numlocs[case.registry].append(case.numloc)
    keys = {registry: queries().case_keys(registry, wanted) for registry, wanted in numlocs.items()}
    return [
        case.model_copy(update={"values": list(map(_in_words, case.values))})
        for case in cases
        if case.numloc in keys[case.registry]
    ]


def _in_words(changed: ChangedValue) -> ChangedValue:
    old, new = (described_value(changed.column, value) for value in (changed.old, changed.new))
    # A new model would check its fields, and keep only a message's English.
    return changed.model_copy(update={"column": field_name(changed.column), "old": old, "new": new})
