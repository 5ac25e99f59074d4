"""This module gives the reference: from a file, from the table that is kept, or from the other registries."""

import logging
from collections.abc import Sequence
from pathlib import Path

from monitor.errors import InputError
from monitor.files import PathLike
from monitor.formats.tabular.text import read_bytes
from monitor.messages import joined
from monitor.results.reference import Reference, ReferenceCount
from monitor.sentences import reference as sentences
from monitor.surveillance.prevalence.counting import CaseCounts
from monitor.surveillance.reference import kept
from monitor.surveillance.reference.kept import ReferenceTable
from monitor.surveillance.reference.matching import as_reference, matched_names
from monitor.surveillance.workspace import Workspace

HOW_TO_MATCH = (
    'Match a name to a subgroup\'s key with `monitor reference set --match "NAME=KEY"`, '
    f'or leave it out with "NAME={kept.LEFT_OUT}". The matches are remembered.'
)
_log = logging.getLogger(__name__)


def load_reference(home: Workspace, file: PathLike | None = None) -> Reference | None:
    """Read the file, or else give the table that the workspace keeps. Staff's matches hold for both."""
    stored, subgroups = kept.load(home.folder), home.classifier().subgroups
    if file is None:
        return as_reference(stored.table, stored.matches, subgroups) if stored.table else None
    table = ReferenceTable.from_file(read_bytes(Path(file)), str(file))
    warnings = list(table.reading_notes)
    reference = as_reference(table, stored.matches, subgroups)
    if not reference.counts:
        raise InputError(joined([f"{file} has nothing to compare with.", *reference.notes, HOW_TO_MATCH]))
    if unmatched := [
        name for name, key in matched_names(table, stored.matches, subgroups).items() if not key
    ]:
        warnings.append(f"{file}: these names match no subgroup: {'; '.join(unmatched)}. {HOW_TO_MATCH}")
    # These are for whoever makes the report. The reference's notes are for its readers.
    for warning in warnings:
        _log.warning("Warning: %s", warning)
    return reference


def other_registries(counts: CaseCounts, own: Sequence[str]) -> Reference | None:
    """Make a reference of the whole registries that share no case with these, if there are any."""
    centres = {counts.registries[name].part_of or name for name in own}
    others = [
        registry
        for registry in counts.registries.values()
        if registry.years and not registry.part_of and registry.name not in centres
    ]
    if not others:
        return None
    rows = [
        ReferenceCount(
            subgroup=key,
            registry=registry.name,
            first_year=year,
            last_year=year,
            cases=int(subgroup.cases[0, place].sum()),
            births=registry.births[year].total,
        )
        for registry in others
        for key, subgroup in registry.subgroups.items()
        for place, year in enumerate(registry.years)
        if subgroup.can_be_told[place]
    ]
    names = [registry.name for registry in others]
    return Reference(
        name=sentences.reference_of_other_registries(names),
        is_from_workspace=True,
        counts=rows,
        notes=[sentences.reference_registries_added_up(names)] if len(names) > 1 else [],
    )
