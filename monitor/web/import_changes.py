"""This module sets the old values beside the new ones, for the page on which an import is confirmed."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from monitor.formats.cases.values import CODINGS
from monitor.messages import gettext as _
from monitor.results.imports import ChangedCase, ChangedValue, ImportOutcome
from monitor.sentences.import_changes import saw_changes_of_import
from monitor.web.meanings import VALUE_NAMES
from monitor.web.queries import queries
from monitor.web.site import note_seen, record


class ShownCases(NamedTuple):
    changes: list[ChangedCase]
    conflicts: list[ChangedCase]


def shown_cases(outcome: ImportOutcome | None) -> ShownCases:
    """Give the cases to show, with their values in words. The access log records that they were seen."""
    if outcome is None:
        return ShownCases([], [])
    found = outcome.account.case_changes
    shown = ShownCases(_still_stored(found.first_changes), _still_stored(found.first_conflicts))
    for case in (*shown.changes, *shown.conflicts):
        note_seen(case.registry, [case.numloc])
    if any(shown):
        record(saw_changes_of_import())
    return shown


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
    column = changed.column

    def words(value: str) -> str:
        if column in CODINGS and value == str(CODINGS[column].unknown):
            return _("not known")
        return (
            VALUE_NAMES[column].get(int(value), value)
            if column in VALUE_NAMES and value.isdecimal()
            else value
        )

    return changed.model_copy(update={"old": words(changed.old), "new": words(changed.new)})
