"""These functions list clusters across rounds, and record what staff conclude of them."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from sqlalchemy.orm import Session

from monitor.documents import Document
from monitor.errors import InputError
from monitor.files import PathLike
from monitor.formats.tabular.ids import as_number
from monitor.formats.tabular.reader import read_table
from monitor.formats.tabular.table import BadValueError, column_key
from monitor.messages import by_audience, gettext as _, joined
from monitor.results.history import History, HistoryEntry, found_by_other_rounds
from monitor.results.imports import ImportSummary
from monitor.results.investigations import Investigation, caution
from monitor.store import history, investigations
from monitor.store.versions import Changes
from monitor.surveillance.data.common import file_summary, import_outcome
from monitor.surveillance.investigations import recording
from monitor.surveillance.investigations.recording import CHOOSE_A_CONCLUSION, CONCLUSION_SPELLINGS, author
from monitor.surveillance.workspace import open_to_read, open_workspace


class _Row(NamedTuple):
    """This row of conclusions.csv is filled in."""

    tracked: History
    run: str
    conclusion: str
    note: str
    by: str


def clusters_list(*, workspace: PathLike | None = None) -> Document:
    """List every cluster that a round has found, as it last stood."""
    with open_to_read(workspace).database.reading() as session:
        known, whole_of = _load(session)
    return {"clusters": [_as_it_stands(tracked, whole_of[tracked.id]) for tracked in known]}


def clusters_show(cluster: str | int, *, workspace: PathLike | None = None) -> Document:
    """Show one cluster, with what each round found of it and every conclusion recorded."""
    with open_to_read(workspace).database.reading() as session:
        known, whole_of = _load(session)
    tracked = find_cluster(known, cluster)
    linked = [other.id for other in found_by_other_rounds(tracked, known)]
    return {
        **_as_it_stands(tracked, whole_of[tracked.id]),
        **tracked.model_dump(mode="json"),
        "linked": linked,
    }


def clusters_record(
    cluster: str | int,
    conclusion: str,
    *,
    note: str = "",
    by: str | None = None,
    workspace: PathLike | None = None,
) -> Document:
    """Record a conclusion on the cluster's whole investigation. Earlier conclusions are kept.

    The conclusion is concern, confirmed, explained, prenatal-detection, data-error or not-investigated.
    """
    key = recording.conclusion_key(conclusion)
    with open_workspace(workspace).database.writing() as session:
        known, whole_of = _load(session)
        recording.conclude(session, whole_of[find_cluster(known, cluster).id], key, note, author(by))
    return clusters_show(cluster, workspace=workspace)


def import_conclusions(
    file: PathLike, *, workspace: PathLike | None = None, dry_run: bool = False
) -> Document:
    """Record the rows that were filled in on a report's conclusions.csv."""
    home = open_workspace(workspace)
    table = read_table(file, ["cluster", "conclusion"], encoding=home.settings.importing.encoding)
    conclusions = table.parsed("conclusion", _conclusion, "?")
    columns = [table.cells(column) for column in ("cluster", "run", "registry", "note", "by")]
    with home.database.writing() as session:
        histories, whole_of = _load(session)
        known = {tracked.id: tracked for tracked in histories}
        rows = []
        for index, (conclusion, number, run, registry, note, by) in enumerate(
            zip(conclusions, *columns, strict=True)
        ):
            tracked = known.get(number)
            if not conclusion:
                if note:
                    table.fault(
                        index, "conclusion", _("there is a note but no conclusion"), CHOOSE_A_CONCLUSION
                    )
            elif tracked is None or not _is_sheet_of(tracked, run, registry):
                problem = _("this workspace has no such cluster in that run and registry")
                table.fault(index, "cluster", problem, _("Leave the sheet's first columns as they were"))
            else:
                rows.append(_Row(tracked, run or tracked.last_found.run, conclusion, note, author(by)))
        table.check()
        fresh = _new_rows(rows, whole_of)
        table.warnings += _disagreements(rows, whole_of)
        changed = {whole_of[row.tracked.id] for row in fresh}
        recorded = [] if dry_run else [row for row in rows if whole_of[row.tracked.id] in changed]
        # An investigation has one conclusion, and the last holds.
        for row in sorted(recorded, key=lambda row: caution(row.conclusion)):
            whole = whole_of[row.tracked.id]
            recording.conclude(session, whole, row.conclusion, row.note, row.by, up_to_run=row.run)
    updated, unchanged = sum(bool(row.tracked.assessments) for row in fresh), len(rows) - len(fresh)
    changes = Changes(len(fresh) - updated, updated, unchanged)
    outcome = import_outcome(changes, table.warnings, dry_run, ImportSummary(files=[file_summary(table)]))
    if not fresh and not unchanged:
        outcome = outcome.model_copy(update={"warnings": [*table.warnings, _("No conclusion is filled in.")]})
    return outcome.as_document()


def _load(session: Session) -> tuple[list[History], dict[str, Investigation]]:
    """Load the histories, and the investigation of each by its id."""
    known = history.load(session)
    return known, {each.id: whole for whole in investigations.load(session, known) for each in whole.evidence}


def _as_it_stands(tracked: History, investigation: Investigation) -> Document:
    return HistoryEntry.of(tracked, tracked.current, investigation).model_dump(mode="json")


def _new_rows(rows: Sequence[_Row], whole_of: Mapping[str, Investigation]) -> list[_Row]:
    """Leave out what the last such sheet recorded. Staff may still come back to an earlier conclusion."""
    counts = Counter(whole_of[row.tracked.id] for row in rows)
    new = []
    for row in rows:
        # Each row of an investigation is recorded on all its findings.
        latest = row.tracked.assessments[-counts[whole_of[row.tracked.id]] :]
        if (row.run, row.conclusion, row.note) not in [(a.run, a.conclusion, a.note) for a in latest]:
            new.append(row)
    return new


def _disagreements(rows: Sequence[_Row], whole_of: Mapping[str, Investigation]) -> list[str]:
    said = defaultdict(set)
    for row in rows:
        said[whole_of[row.tracked.id].id].add(row.conclusion)
    return [
        _(
            "Several rows are of investigation {number}, and their conclusions differ. It has only one, so "
            "the most cautious holds. If they are separate events, split the investigation.",
            number=number,
        )
        for number, conclusions in said.items()
        if len(conclusions) > 1
    ]


def _is_sheet_of(tracked: History, run: str, registry: str) -> bool:
    runs = {"", *(sighting.run for sighting in tracked.sightings)}
    return run in runs and as_number(registry) in ("", as_number(tracked.registry))


def _conclusion(text: str) -> str:
    if text and column_key(text) not in CONCLUSION_SPELLINGS:
        raise BadValueError(_("this is not one of the conclusions"), CHOOSE_A_CONCLUSION)
    return text and CONCLUSION_SPELLINGS[column_key(text)]


def find_cluster(known: Sequence[History], cluster: str | int) -> History:
    for tracked in known:
        if tracked.id == str(cluster).strip():
            return tracked
    advice = by_audience(terminal=_("`monitor clusters list` shows them."), browser="")
    raise InputError(joined([_("There is no cluster {cluster}.", cluster=cluster), advice]))
