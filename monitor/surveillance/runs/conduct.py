"""Conducting a round: analyse each registry, save all results at once, draw the report."""

import logging
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date

from monitor.documents import Document
from monitor.errors import describe_without_values, machine_fault
from monitor.files import PathLike
from monitor.formats.code_lists import run_classifier, with_shipped
from monitor.formats.detectable import parse_detectable
from monitor.formats.lambda_table import parse_lambda_table
from monitor.results.common import RunInfo
from monitor.results.outcome import RoundOutcome
from monitor.results.rounds import RegistryResult, RoundResults
from monitor.stats.workers import Progress, Workers, start_workers
from monitor.store import births, runs
from monitor.store.runs import Plan
from monitor.surveillance.clusters import tracking
from monitor.surveillance.runs import publish
from monitor.surveillance.runs.kinds import ANNUAL, MONTHLY, SPATIAL, RoundAnalysis, kind_of
from monitor.surveillance.runs.plan import checked_day, plan_round
from monitor.surveillance.runs.routine import remove_routine_reports
from monitor.surveillance.snapshot import Round
from monitor.surveillance.workspace import REPORT_LOCK, ROUND_LOCK, Workspace, open_workspace

INTERRUPTED = "It was stopped before it finished, and saved no results."
_log = logging.getLogger(__name__)


def run_annual(
    *,
    workspace: PathLike | None = None,
    year: int | None = None,
    registries: Sequence[str] = (),
    subgroups: Sequence[str] = (),
    seed: int | None = None,
    jobs: int | None = None,
    cluster: str | None = None,
    progress: Progress | None = None,
) -> Document:
    """Scan each registry's subgroups in time and write the report. `year` is the last birth year."""
    home = open_workspace(workspace)
    plan = plan_round(home, ANNUAL, year, registries, subgroups, seed)
    with start_workers(jobs, cluster, progress) as workers:
        return conduct(home, plan, workers).model_dump(mode="json")


def run_spatial(
    *,
    workspace: PathLike | None = None,
    year: int | None = None,
    registries: Sequence[str] = (),
    subgroups: Sequence[str] = (),
    seed: int | None = None,
    jobs: int | None = None,
    cluster: str | None = None,
    progress: Progress | None = None,
) -> Document:
    """Scan each registry's subgroups on its map and write the report. `year` is the last birth year."""
    home = open_workspace(workspace)
    plan = plan_round(home, SPATIAL, year, registries, subgroups, seed)
    with start_workers(jobs, cluster, progress) as workers:
        return conduct(home, plan, workers).model_dump(mode="json")


def run_monthly(
    *,
    workspace: PathLike | None = None,
    as_of: date | str | None = None,
    registries: Sequence[str] = (),
    jobs: int | None = None,
    cluster: str | None = None,
    progress: Progress | None = None,
) -> Document:
    """Look for a rise in the twelve months of births before the month of `as_of`, by default today."""
    home = open_workspace(workspace)
    plan = plan_round(home, MONTHLY, registries=registries, today=checked_day(as_of))
    with start_workers(jobs, cluster, progress) as workers:
        return conduct(home, plan, workers).model_dump(mode="json")


def conduct(home: Workspace, plan: Plan, workers: Workers) -> RoundOutcome:
    plan = replace(plan, code_lists=with_shipped(plan.code_lists))
    with home.database.lock(ROUND_LOCK):
        with home.database.writing() as session:
            runs.fail_unfinished(session, INTERRUPTED)
            run = runs.start(session, plan)
        try:
            results = _analyse(prepare(home, run, plan, workers))
            with home.database.writing() as session:
                run = runs.complete(session, run.run, results)
                if run.rerun_of is None:
                    tracking.record_sightings(session, run, results)
        except BaseException as error:
            reason = describe_without_values(error) if isinstance(error, Exception) else INTERRUPTED
            # If this fails too, the run is left as a killed one is, and the first error is the one to tell.
            with suppress(Exception), home.database.writing() as session:
                runs.fail_unfinished(session, reason)
            raise
        with home.database.lock(REPORT_LOCK):
            publish.rename_superseded_reports(home, run)
            outcome = publish.publish(home, run, results)
            if kind_of(run.kind).is_a_watch and run.rerun_of is None:
                remove_routine_reports(home, run)
            return outcome


def prepare(home: Workspace, run: RunInfo, plan: Plan, workers: Workers) -> Round:
    lists = plan.code_lists
    with home.database.reading() as session:
        all_births = births.load_births(session, run.data_version)
        original = runs.first_release_original(session, run)
    classifier = run_classifier(lists, run.settings)
    tables = parse_lambda_table(lists["lambda"].decode()), parse_detectable(lists["detectable"].decode())
    return Round(
        home.database,
        run.data_version,
        run.settings,
        classifier,
        workers,
        run,
        *tables,
        all_births,
        first_release_original=original,
    )


def _analyse(round_: Round) -> RoundResults:
    run, kind = round_.run, kind_of(round_.run.kind)
    analysis = kind.start_analysis(round_)
    results = []
    for done, name in enumerate(run.scope, start=1):
        try:
            results.append(_analyse_registry(analysis, name))
        except Exception as error:
            if machine_fault(error):
                raise  # It is no fault of this registry's, so the round must not be saved without it.
            _log.error("Could not analyse %s: %s", name, describe_without_values(error, traceback=True))
            reason = f"The analysis failed ({describe_without_values(error)}). Nothing of it was scanned."
            results.append(kind.registry_result(registry=name, eligible=False, reason=reason, failed=True))
        if round_.workers.progress:
            round_.workers.progress("Registries", done, len(run.scope))
    if all(result.failed for result in results):
        raise RoundFailedError
    return RoundResults(results, analysis.overall(results))


def _analyse_registry(analysis: RoundAnalysis, name: str) -> RegistryResult:
    try:
        return analysis.registry(name)
    except Exception as error:
        if not machine_fault(error):
            raise
        _log.warning("Trying %s again after this: %s", name, machine_fault(error))
    return analysis.registry(name)


class RoundFailedError(Exception):
    """No registry could be analysed. The log says why."""
