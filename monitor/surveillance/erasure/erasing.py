"""This module carries out the register's requests, in steps that can be interrupted and taken again."""

import logging
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from pathlib import Path

from sqlalchemy.orm import Session

from monitor.errors import describe_without_values
from monitor.files import DRAFT_PREFIX, remove_drafts
from monitor.messages import gettext as _, joined
from monitor.results.common import RunInfo
from monitor.results.enquiry import EnquiryResult
from monitor.store import cases, enquiries, erasures, history, investigations, runs, stored_columns
from monitor.store.access_log import AccessLog
from monitor.store.database import Database
from monitor.store.enquiries import StoredEnquiry
from monitor.surveillance import enquiry_pages
from monitor.surveillance.clusters.leads import recorded_exposures
from monitor.surveillance.erasure import register
from monitor.surveillance.erasure.case_names import names_of_case, versions_under
from monitor.surveillance.erasure.register import ColumnRemoval, ErasureRequest, Register
from monitor.surveillance.erasure.scrubbing import Scrubber, without_answers
from monitor.surveillance.runs import publish, reading
from monitor.surveillance.runs.kinds import kind_of
from monitor.surveillance.workspace import REPORT_LOCK, ROUND_LOCK, Workspace, locked

_log = logging.getLogger(__name__)


def finish_erasures(home: Workspace) -> list[str]:
    """Finish any erasure that was interrupted, or that a restore undid. Gives what still prevents that."""
    try:
        if not _has_work(home):
            return []
        with locked(home, ROUND_LOCK, REPORT_LOCK) as current:
            pending = carry_out(current)
    except Exception as error:  # The scheduler's rounds must go on.
        pending = [describe_without_values(error)]
    for reason in pending:
        _log.error("An erasure is not finished. %s", reason)
    if not pending:
        _log.warning("An erasure has been finished. Repeat its command to list the copies that are left.")
    return pending


def _has_work(home: Workspace) -> bool:
    with home.database.reading() as session:
        stages, undrawn_enquiries = erasures.stages(session), _undrawn_enquiries(session)
    unbegun = bool(register.load(home.folder).ids - stages.keys())
    return unbegun or bool(undrawn_enquiries) or not all(stage.finished for stage in stages.values())


def carry_out(home: Workspace) -> list[str]:
    """Do all that is left of every erasure. Gives the reasons why steps failed, since each fails alone.

    The caller holds the locks on rounds and reports.
    """
    requested = register.load(home.folder)
    erase_in_database(home.database, requested)
    remove_drafts([*home.folder.rglob(f"{DRAFT_PREFIX}*"), *home.backups.glob(f"{DRAFT_PREFIX}*")])
    with home.database.reading() as session:
        stages, undrawn_enquiries = erasures.stages(session), _undrawn_enquiries(session)
    pending: list[str] = []

    def attempt(failure: str, step: Callable[[], object]) -> bool:
        try:
            step()
        except Exception as error:  # One file must not keep the case in the others.
            pending.append(joined([failure, describe_without_values(error)]))
            return False
        return True

    if not all(stage.compacted for stage in stages.values()):
        recent = [request for request in requested.requests if not stages[request.id].compacted]
        forget = partial(forget_in_access_log, home.folder, requested, recent)
        is_forgotten = attempt(_("The access log may still name the case."), forget)
        if attempt(_("The database was not compacted."), home.database.compact) and is_forgotten:
            with home.database.writing() as session:
                erasures.note_compacted(session)
    drawn = [
        run
        for run in sorted({run for stage in stages.values() for run in stage.undrawn}, key=int)
        if attempt(_("The report of run {run} was not drawn again.", run=run), partial(_redraw, home, run))
    ]
    for enquiry in undrawn_enquiries:
        attempt(_("The page of an enquiry was not drawn again."), partial(_redraw_enquiry, home, enquiry))
    with home.database.writing() as session:
        erasures.note_drawn(session, drawn)
    return pending


def erase_in_database(database: Database, requested: Register) -> list[ErasureRequest]:
    """Carry out, in one transaction, the requests that this database has not seen. Gives those for cases."""
    with database.writing() as session:
        begun = erasures.stages(session)
        unseen = [request for request in requested.requests if request.id not in begun]
        for request in unseen:
            _erase(session, request, requested)
        for removal in requested.columns:
            if removal.id not in begun:
                _remove_column(session, removal)
    return unseen


def forget_in_access_log(folder: Path, requested: Register, requests: Sequence[ErasureRequest]) -> None:
    chosen = requested.model_copy(update={"requests": requests})
    AccessLog(folder).forget(lambda registry, numloc: bool(chosen.of_case(registry, numloc)))


def _erase(session: Session, request: ErasureRequest, requested: Register) -> None:
    stored = cases.latest_versions(session, request.registry)
    numloc = next((numloc for numloc in stored if requested.is_for(request, numloc)), None)
    # There is none if the database was restored to before the case came.
    names = names_of_case(session, request.registry, numloc) if numloc else {}
    numbers: set[str] = set()
    sighted: set[str] = set()
    for spelling, registries in names.items():
        found = versions_under(session, {spelling: registries})
        touched = runs_that_read(session, registries, found)
        sighted |= _erase_from_runs(session, registries, spelling, found, touched)
        _erase_from_enquiries(session, registries, spelling, found)
        investigations.forget_case(session, names_of(registries, touched), spelling)
        for registry in registries:
            cases.erase(session, registry, spelling)
        numbers.update(run.run for run in touched)
    erasures.begin(session, request.id, sorted(numbers, key=int), sighted | numbers)


def _erase_from_runs(
    session: Session,
    registries: set[str],
    numloc: str,
    found: Sequence[cases.Version],
    touched: Sequence[RunInfo],
) -> set[str]:
    """Take a case out of results and of clusters' histories. Gives the runs whose sightings changed."""
    last_dates: dict[frozenset[str], date] = {}
    for run in touched:
        scrubber = Scrubber(numloc, names_of(registries, [run]), found, run.erased_cases + 1)
        runs.note_erasure(session, run, *_scrubbed_results(session, run, scrubber.scrubbed))
        last_dates |= scrubber.last_dates
    return history.forget_case(session, names_of(registries, touched), numloc, last_dates)


def _erase_from_enquiries(
    session: Session, registries: set[str], numloc: str, found: Sequence[cases.Version]
) -> None:
    for enquiry in enquiries_that_read(session, registries, found):
        erased = enquiry.erased_cases + 1
        scrubber = Scrubber(numloc, {enquiry.result.registry}, found, erased)
        document = scrubber.scrubbed_enquiry(enquiry.document)
        enquiries.save(session, replace(enquiry, document=document, erased_cases=erased, needs_drawing=True))


def _remove_column(session: Session, removal: ColumnRemoval) -> None:
    column = removal.column
    touched = runs_that_read_column(session, column)
    values = stored_columns.remove(session, column)
    if quoted := {pair for value in values for pair in recorded_exposures({column: value})}:
        for run in touched:
            scrubbed = _scrubbed_results(session, run, partial(without_answers, quoted))
            stored_columns.replace_results(session, int(run.run), *scrubbed)
    numbers = [run.run for run in touched]
    erasures.begin(session, removal.id, numbers, numbers)


def _scrubbed_results(
    session: Session, run: RunInfo, scrub: Callable[[str], str]
) -> tuple[dict[str, str], str | None]:
    """Give a run's results by registry, and its overall results."""
    overall = runs.overall_document(session, run)
    return {name: scrub(text) for name, text in runs.documents(session, run).items()}, overall and scrub(
        overall
    )


def _redraw(home: Workspace, number: str) -> None:
    with home.database.reading() as session:
        run = runs.get(session, number)
    folders = report_folders(home, run)
    if home.report_folder(run) in folders:
        with home.database.reading() as session:
            _, results = reading.load_results(session, number)
        publish.publish(home, run, results)
    if home.report_folder(run, public=True) in folders:
        publish.publish_public(home, number)


def _undrawn_enquiries(session: Session) -> list[StoredEnquiry]:
    return [enquiry for enquiry in enquiry_pages.drawn_by_monitor(session) if enquiry.needs_drawing]


def _redraw_enquiry(home: Workspace, enquiry: StoredEnquiry) -> None:
    with home.database.writing() as session:
        if enquiry_pages.page_of(home, enquiry).exists():
            enquiry_pages.draw(session, home, enquiry)
        else:
            enquiries.save(session, replace(enquiry, needs_drawing=False))


def report_folders(home: Workspace, run: RunInfo) -> list[Path]:
    folders = (home.report_folder(run), home.report_folder(run, public=True))
    return [folder for folder in folders if run.status == "complete" and folder.exists()]


def names_of(registries: Collection[str], among: Sequence[RunInfo]) -> set[str]:
    """Name the registries, and their sub-regions in these runs."""
    regions = (region for run in among for region in run.settings.sub_regions)
    return {*registries, *(region.name for region in regions if region.registry in registries)}


def runs_that_read(
    session: Session, registries: Collection[str], found: Sequence[cases.Version]
) -> list[RunInfo]:
    return [
        run
        for run in runs.list_runs(session)
        if names_of(registries, [run]).intersection(run.scope)
        and _was_read(found, run.data_version, kind_of(run.kind).years_read(run))
    ]


def runs_that_read_column(session: Session, column: str) -> list[RunInfo]:
    spans = stored_columns.spans(session, column)
    return [
        run
        for run in runs.list_runs(session)
        if any(
            span.since <= run.data_version < (span.until or run.data_version + 1)
            and names_of([span.registry], [run]).intersection(run.scope)
            for span in spans
        )
    ]


def enquiries_that_read(
    session: Session, registries: Collection[str], found: Sequence[cases.Version]
) -> list[StoredEnquiry]:
    def read(result: EnquiryResult) -> bool:
        return _was_read(found, result.data_version, range(result.years[0], result.years[1] + 1))

    return [each for each in enquiries.load(session) if each.centre in registries and read(each.result)]


def _was_read(found: Sequence[cases.Version], data_version: int, years: range) -> bool:
    """Say whether an analysis of these birth years, at this data version, read one of a case's versions."""
    return any(
        version.since <= data_version < (version.until or data_version + 1)
        and version.birth_year in (None, *years)
        for version in found
    )


def runs_of(session: Session, requests: Sequence[ErasureRequest | ColumnRemoval]) -> list[RunInfo]:
    """List the runs that read a case or a column which has since been erased."""
    stages = erasures.stages(session)
    numbers = {run for request in requests if request.id in stages for run in stages[request.id].runs}
    return [run for run in runs.list_runs(session) if run.run in numbers]
