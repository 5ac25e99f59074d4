"""This module executes a round: it analyses each registry, saves all results at once and draws the report."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from datetime import date
from functools import partial
from importlib import import_module

from monitor.documents import Document
from monitor.errors import describe_without_values
from monitor.files import PathLike
from monitor.formats.code_lists import with_shipped
from monitor.results.outcome import RoundOutcome
from monitor.results.rounds import RoundResults
from monitor.sentences.run_failures import run_interrupted
from monitor.stats.garbage_collection import seldom_collecting
from monitor.stats.workers import Progress, Workers, start_workers
from monitor.store import runs
from monitor.store.runs import Plan
from monitor.surveillance.clusters import tracking
from monitor.surveillance.clusters.corrections import explained_by_corrections
from monitor.surveillance.investigations import gathering
from monitor.surveillance.runs import publish
from monitor.surveillance.runs.analysing import Division, all_together, analyse_registries
from monitor.surveillance.runs.kinds import ANNUAL, MONTHLY, SPATIAL, kind_of
from monitor.surveillance.runs.plan import checked_day, plan_round
from monitor.surveillance.runs.processes import start_processes
from monitor.surveillance.snapshot import Round, load_round
from monitor.surveillance.workspace import REPORT_LOCK, ROUND_LOCK, Workspace, locked, open_workspace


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
    plan = partial(plan_round, kind=ANNUAL, year=year, registries=registries, subgroups=subgroups, seed=seed)
    return _plan_and_execute(workspace, plan, jobs, cluster, progress)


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
    plan = partial(plan_round, kind=SPATIAL, year=year, registries=registries, subgroups=subgroups, seed=seed)
    return _plan_and_execute(workspace, plan, jobs, cluster, progress)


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
    plan = partial(plan_round, kind=MONTHLY, registries=registries, today=checked_day(as_of))
    return _plan_and_execute(workspace, plan, jobs, cluster, progress)


def _plan_and_execute(
    workspace: PathLike | None,
    make_plan: Callable[[Workspace], Plan],
    jobs: int | None,
    cluster: str | None,
    progress: Progress | None,
) -> Document:
    with locked(open_workspace(workspace), ROUND_LOCK) as home:
        plan = make_plan(home)
        with start_workers(jobs, cluster, progress) as workers, seldom_collecting():
            return execute_plan(home, plan, workers).model_dump(mode="json")


def execute_plan(home: Workspace, plan: Plan, workers: Workers) -> RoundOutcome:
    """Carry out a plan. The caller holds the lock on rounds, and has held it since before planning."""
    plan = replace(plan, code_lists=with_shipped(plan.code_lists))
    with seldom_collecting(), ExitStack() as until_published:
        with home.database.writing() as session:
            runs.fail_unfinished(session, run_interrupted())
            run = runs.start(session, plan)
        with _failing_on_error(home):
            division = Division.of(home.database, plan, workers)
            round_ = load_round(home.database, run, plan.code_lists, workers)
            registries = analyse_registries(round_, plan.code_lists, division)
            # Only one, since it needs its own copy of the results. It starts while they are being saved.
            drawing = until_published.enter_context(start_processes(min(division.processes, 1)))
            drawing.prepare(partial(import_module, publish.__name__))
            results = all_together(round_, registries)
            sightings = _sightings(round_, results) if run.rerun_of is None else []
            classifier = round_.classifier
            del round_, registries  # Their memory is wanted for the pages.
            with home.database.writing() as session:
                run = runs.complete(session, run.run, results)
                if run.rerun_of is None:
                    tracking.save_sightings(session, run, sightings)
                    gathering.gather_run(session, run, results, classifier)
        with home.database.lock(REPORT_LOCK):
            publish.rename_superseded_reports(home, run)
            outcome = publish.publish(home, run, results, drawing, workers.progress)
            if kind_of(run.kind).runs_up_to_today and run.rerun_of is None:
                publish.remove_routine_reports(home, run)
            return outcome


def _sightings(round_: Round, results: RoundResults) -> tracking.Sightings:
    with round_.database.reading() as session:
        return tracking.sightings_of(session, round_.run, results, partial(explained_by_corrections, round_))


@contextmanager
def _failing_on_error(home: Workspace) -> Iterator[None]:
    try:
        yield
    except BaseException as error:
        reason = describe_without_values(error) if isinstance(error, Exception) else run_interrupted()
        # If this fails too, the run is left as a killed one is, and the first error is the one to raise.
        with suppress(Exception), home.database.writing() as session:
            runs.fail_unfinished(session, reason)
        raise
