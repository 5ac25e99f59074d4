"""Carrying out the register's requests, in steps that can each be interrupted and taken again."""

import logging
from collections.abc import Sequence
from datetime import date
from functools import partial
from pathlib import Path

from sqlalchemy.orm import Session

from monitor.errors import describe_without_values
from monitor.files import DRAFT_PREFIX, remove_drafts
from monitor.results.common import RunInfo
from monitor.store import cases, erasures, history, runs
from monitor.store.access_log import AccessLog
from monitor.surveillance.erasure import register
from monitor.surveillance.erasure.register import ErasureRequest
from monitor.surveillance.erasure.scrubbing import Scrubber
from monitor.surveillance.runs import publish, reading
from monitor.surveillance.runs.kinds import kind_of
from monitor.surveillance.workspace import REPORT_LOCK, ROUND_LOCK, Workspace

_log = logging.getLogger(__name__)


def finish_erasures(home: Workspace) -> list[str]:
    """Finish any erasure that was interrupted, or that a restore undid. Gives what still prevents that."""
    try:
        if not _has_work(home):
            return []
        with home.database.lock(ROUND_LOCK), home.database.lock(REPORT_LOCK):
            pending = carry_out(home)
    except Exception as error:  # The scheduler's rounds must go on.
        pending = [describe_without_values(error)]
    for reason in pending:
        _log.error("An erasure is not finished. %s", reason)
    if not pending:
        _log.warning("An erasure has been finished. Repeat `cases erase` to list the copies that are left.")
    return pending


def _has_work(home: Workspace) -> bool:
    with home.database.reading() as session:
        stages = erasures.stages(session)
    unbegun = any(request.id not in stages for request in register.load(home).requests)
    return unbegun or not all(stage.finished for stage in stages.values())


def carry_out(home: Workspace) -> list[str]:
    """The caller holds the locks on rounds and reports. Gives the reasons why reports were not drawn."""
    requested = register.load(home)
    with home.database.writing() as session:
        begun = erasures.stages(session)
        for request in requested.requests:
            if request.id not in begun:
                _erase(session, request, requested)
        by_request = erasures.stages(session)
    stages = by_request.values()
    remove_drafts([*home.folder.rglob(f"{DRAFT_PREFIX}*"), *home.backups.glob(f"{DRAFT_PREFIX}*")])
    if not all(stage.compacted for stage in stages):
        for request in requested.requests:
            if not by_request[request.id].compacted:
                AccessLog(home.folder).forget(request.registry, partial(requested.is_for, request))
        home.database.compact()
        with home.database.writing() as session:
            erasures.note_compacted(session)
    drawn, pending = [], []
    for run in sorted({run for stage in stages for run in stage.undrawn}, key=int):
        try:
            _redraw(home, run)
            drawn.append(run)
        except Exception as error:  # One report must not keep the case in the others.
            pending.append(f"The report of run {run} was not drawn again. {describe_without_values(error)}")
    with home.database.writing() as session:
        erasures.note_drawn(session, drawn)
    return pending


def _erase(session: Session, request: ErasureRequest, requested: register.Register) -> None:
    registry = request.registry
    stored = cases.latest_versions(session, registry)
    numloc = next((numloc for numloc in stored if requested.is_for(request, numloc)), None)
    if numloc is None:  # The database was restored to before the case came.
        erasures.begin(session, request.id, [], [])
        return
    found = cases.versions_of(session, registry, numloc)
    touched = runs_that_read(session, registry, found)
    names: set[str] = set()
    last_dates: dict[frozenset[str], date] = {}
    for run in touched:
        scrubber = Scrubber(numloc, names_of(registry, [run]), found, run.erased_cases + 1)
        documents = {name: scrubber.scrubbed(text) for name, text in runs.documents(session, run).items()}
        overall = runs.overall_document(session, run)
        runs.note_erasure(session, run, documents, overall and scrubber.scrubbed(overall))
        names |= scrubber.registries
        last_dates |= scrubber.last_dates
    sighted = history.forget_case(session, names, numloc, last_dates)
    cases.erase(session, registry, numloc)
    numbers = [run.run for run in touched]
    erasures.begin(session, request.id, numbers, sighted.union(numbers))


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


def report_folders(home: Workspace, run: RunInfo) -> list[Path]:
    folders = (home.report_folder(run), home.report_folder(run, public=True))
    return [folder for folder in folders if run.status == "complete" and folder.exists()]


def names_of(registry: str, among: Sequence[RunInfo]) -> set[str]:
    """The registry, and its sub-regions in these runs."""
    regions = (region for run in among for region in run.settings.sub_regions)
    return {registry, *(region.name for region in regions if region.registry == registry)}


def runs_that_read(session: Session, registry: str, found: Sequence[cases.Version]) -> list[RunInfo]:
    def read(run: RunInfo, version: cases.Version) -> bool:
        held = version.since <= run.data_version < (version.until or run.data_version + 1)
        return held and version.birth_year in (None, *kind_of(run.kind).years_read(run))

    return [
        run
        for run in runs.list_runs(session)
        if names_of(registry, [run]).intersection(run.scope) and any(read(run, each) for each in found)
    ]


def runs_of(session: Session, requests: Sequence[ErasureRequest]) -> list[RunInfo]:
    """Those that read a case which has since been erased."""
    stages = erasures.stages(session)
    numbers = {run for request in requests if request.id in stages for run in stages[request.id].runs}
    return [run for run in runs.list_runs(session) if run.run in numbers]
