"""Conducting a round: analyse each registry, save all results at once, draw the report."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import replace

from monitor.documents import Document
from monitor.errors import describe_without_values
from monitor.files import PathLike
from monitor.formats.code_lists import run_classifier, with_shipped
from monitor.formats.detectable import parse_detectable
from monitor.formats.lambda_table import parse_lambda_table
from monitor.results.common import Kind, RegistryResult, RunInfo
from monitor.results.kinds import RESULT_TYPES
from monitor.stats.workers import Progress, Workers, start_workers
from monitor.store import births, runs
from monitor.store.runs import Plan
from monitor.surveillance.clusters import tracking
from monitor.surveillance.runs import publish
from monitor.surveillance.runs.plan import plan_round
from monitor.surveillance.snapshot import Round
from monitor.surveillance.workspace import ROUND_LOCK, Workspace, open_workspace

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
    plan = plan_round(home, "annual", year, registries, subgroups, seed)
    with start_workers(jobs, cluster, progress) as workers:
        return conduct(home, plan, workers)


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
    plan = plan_round(home, "spatial", year, registries, subgroups, seed)
    with start_workers(jobs, cluster, progress) as workers:
        return conduct(home, plan, workers)


def conduct(home: Workspace, plan: Plan, workers: Workers) -> Document:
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
            with home.database.writing() as session:
                runs.fail_unfinished(session, reason)
            raise
        publish.rename_superseded_reports(home, run)
        return publish.publish(home, run, results)


def prepare(home: Workspace, run: RunInfo, plan: Plan, workers: Workers) -> Round:
    lists = plan.code_lists
    with home.database.reading() as session:
        all_births = births.load_births(session, run.data_version)
        markers_are_values = runs.repeats_first_release(session, run)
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
        markers_are_values=markers_are_values,
    )


def _analyser(kind: Kind) -> Callable[[Round, str], RegistryResult]:
    # Each brings its own compiled code, which the other round should not wait for.
    if kind == "annual":
        from monitor.surveillance.annual.round import analyse_registry

        return analyse_registry
    from monitor.surveillance.spatial.round import analyse_registry as analyse_map

    return analyse_map


def _analyse(round_: Round) -> list[RegistryResult]:
    run, analyse = round_.run, _analyser(round_.run.kind)
    results = []
    for done, name in enumerate(run.scope, start=1):
        try:
            results.append(analyse(round_, name))
        except Exception as error:
            _log.error("Could not analyse %s: %s", name, describe_without_values(error, traceback=True))
            reason = f"The analysis failed ({describe_without_values(error)}). Nothing of it was scanned."
            results.append(RESULT_TYPES[run.kind](registry=name, eligible=False, reason=reason, failed=True))
        if round_.workers.progress:
            round_.workers.progress("Registries", done, len(run.scope))
    if all(result.failed for result in results):
        raise RoundFailedError
    return results


class RoundFailedError(Exception):
    """No registry could be analysed. The log says why."""
