"""These functions list clusters across rounds, and record what staff conclude of them."""

import getpass
from collections.abc import Sequence
from datetime import UTC, datetime

from monitor.documents import Document
from monitor.errors import InputError, option
from monitor.files import PathLike
from monitor.formats.tabular.ids import as_number
from monitor.formats.tabular.reader import read_table
from monitor.formats.tabular.table import BadValueError, column_key
from monitor.messages import by_audience, gettext as _, joined
from monitor.results.history import CONCLUSIONS, Assessment, History, HistoryEntry, found_by_other_rounds
from monitor.results.imports import ImportSummary
from monitor.store import history
from monitor.store.versions import Changes
from monitor.surveillance.data.common import file_summary, import_outcome
from monitor.surveillance.workspace import open_to_read, open_workspace

_CHOOSE = _("Write one of: {choices}", choices=", ".join(CONCLUSIONS))
_SPELLINGS = {column_key(text): key for key, label in CONCLUSIONS.items() for text in (key, label)}


def clusters_list(*, workspace: PathLike | None = None) -> Document:
    """List every cluster that a round has found, as it last stood."""
    with open_to_read(workspace).database.reading() as session:
        return {"clusters": [_as_it_stands(tracked) for tracked in history.load(session)]}


def clusters_show(cluster: str | int, *, workspace: PathLike | None = None) -> Document:
    """Show one cluster, with what each round found of it and every conclusion recorded."""
    with open_to_read(workspace).database.reading() as session:
        known = history.load(session)
    tracked = find_cluster(known, cluster)
    linked = [other.id for other in found_by_other_rounds(tracked, known)]
    return {**_as_it_stands(tracked), **tracked.model_dump(mode="json"), "linked": linked}


def clusters_record(
    cluster: str | int,
    conclusion: str,
    *,
    note: str = "",
    by: str | None = None,
    workspace: PathLike | None = None,
) -> Document:
    """Record a conclusion on the cluster as last found. Earlier conclusions are kept.

    The conclusion is concern, confirmed, explained, prenatal-detection, data-error or not-investigated.
    """
    if column_key(conclusion) not in _SPELLINGS:
        raise InputError(
            _(
                "{option} is not one of the conclusions. {remedy}.",
                option=option("conclusion"),
                remedy=_CHOOSE,
            )
        )
    with open_workspace(workspace).database.writing() as session:
        tracked = find_cluster(history.load(session), cluster)
        assessment = _assessment(tracked.last_found.run, _SPELLINGS[column_key(conclusion)], note, by)
        history.add_assessment(session, tracked.id, assessment)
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
        known = {tracked.id: tracked for tracked in history.load(session)}
        fresh, unchanged = [], 0
        for index, (conclusion, number, run, registry, note, by) in enumerate(
            zip(conclusions, *columns, strict=True)
        ):
            tracked = known.get(number)
            if not conclusion:
                if note:
                    table.fault(index, "conclusion", _("there is a note but no conclusion"), _CHOOSE)
            elif tracked is None or not _is_sheet_of(tracked, run, registry):
                problem = _("this workspace has no such cluster in that run and registry")
                table.fault(index, "cluster", problem, _("Leave the sheet's first columns as they were"))
            else:
                assessment = _assessment(run or tracked.last_found.run, conclusion, note, by)
                if _repeats_latest(tracked, assessment):
                    unchanged += 1
                else:
                    fresh.append((tracked, assessment))
        table.check()
        for tracked, assessment in [] if dry_run else fresh:
            history.add_assessment(session, tracked.id, assessment)
    updated = sum(bool(tracked.assessments) for tracked, assessment in fresh)
    changes = Changes(len(fresh) - updated, updated, unchanged)
    outcome = import_outcome(changes, table.warnings, dry_run, ImportSummary(files=[file_summary(table)]))
    if not fresh and not unchanged:
        outcome = outcome.model_copy(update={"warnings": [*table.warnings, _("No conclusion is filled in.")]})
    return outcome.model_dump(mode="json")


def _as_it_stands(tracked: History) -> Document:
    return HistoryEntry.of(tracked, tracked.current).model_dump(mode="json")


def _repeats_latest(tracked: History, assessment: Assessment) -> bool:
    """Say whether a conclusion repeats the latest. Staff may come back to an earlier one."""
    fields = {"run", "conclusion", "note"}
    return any(
        last.model_dump(include=fields) == assessment.model_dump(include=fields)
        for last in tracked.assessments[-1:]
    )


def _is_sheet_of(tracked: History, run: str, registry: str) -> bool:
    runs = {"", *(sighting.run for sighting in tracked.sightings)}
    return run in runs and as_number(registry) in ("", as_number(tracked.registry))


def _conclusion(text: str) -> str:
    if text and column_key(text) not in _SPELLINGS:
        raise BadValueError(_("this is not one of the conclusions"), _CHOOSE)
    return text and _SPELLINGS[column_key(text)]


def _assessment(run: str, conclusion: str, note: str, by: str | None) -> Assessment:
    name = by or system_account()
    if not name:
        raise InputError(
            _("This account has no name. Say who concludes, with {by} or the by column.", by=option("by"))
        )
    return Assessment(run=run, conclusion=conclusion, note=note, by=name, at=datetime.now(UTC))


def system_account() -> str | None:
    try:
        return getpass.getuser()
    except (KeyError, OSError):
        return None


def find_cluster(known: Sequence[History], cluster: str | int) -> History:
    for tracked in known:
        if tracked.id == str(cluster).strip():
            return tracked
    advice = by_audience(terminal=_("`monitor clusters list` shows them."), browser="")
    raise InputError(joined([_("There is no cluster {cluster}.", cluster=cluster), advice]))
