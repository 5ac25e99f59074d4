"""This module analyses a run's registries: in this process, and in others too if the run is large."""

import logging
from collections.abc import Callable, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, replace
from functools import partial

from sqlalchemy import URL

from monitor.errors import describe_without_values, machine_fault
from monitor.messages import gettext as _
from monitor.results.common import RunInfo
from monitor.results.rounds import RoundResults
from monitor.sentences.run_failures import analysis_failed
from monitor.stats.workers import Workers, start_workers, threaded
from monitor.store import cases
from monitor.store.database import Database
from monitor.store.runs import Plan
from monitor.surveillance.runs.kinds import Analysed, RoundAnalysis, RoundKind, kind_of
from monitor.surveillance.runs.processes import processes_worth_starting, start_processes
from monitor.surveillance.snapshot import Round, load_round

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Division:
    """A division has the order in which to begin the registries, and how many other processes to start."""

    order: list[str]
    processes: int = 0

    @classmethod
    def of(cls, database: Database, plan: Plan, workers: Workers) -> "Division":
        alone = cls(list(plan.scope))
        if (
            not kind_of(plan.kind).uses_processes
            or workers.is_remote
            or 1 in (workers.count, len(plan.scope))
        ):
            return alone
        with database.reading() as session:
            counts = cases.version_counts(session)
        sizes = {name: counts.get(name, 0) for name in plan.scope}
        processes = processes_worth_starting(list(sizes.values()), workers.count)
        # The largest go first, so that no process is left with one at the end.
        return cls(sorted(sizes, key=lambda name: -sizes[name]), processes) if processes else alone


def analyse_registries(round_: Round, lists: Mapping[str, bytes], division: Division) -> list[Analysed]:
    """Analyse every registry, and give the results in the run's order."""
    run, workers, kind = round_.run, round_.workers, kind_of(round_.run.kind)
    threads, by_name = workers.count // (division.processes + 1), {}
    with (
        start_processes(division.processes) as processes,
        start_workers(threads) if division.processes else nullcontext(workers) as own_share,
    ):
        processes.prepare(partial(_analyser, round_.database.url, run, lists, threads))
        analysis = kind.start_analysis(replace(round_, workers=own_share))
        for name, analysed in processes.share(division.order):
            by_name[name] = analysed or _analysed_or_failed(kind, analysis, name)
            if workers.progress:
                workers.progress(_("Registries"), len(by_name), len(run.scope))
    if all(result.failed for result, _kept in by_name.values()):
        raise RoundFailedError
    return [by_name[name] for name in run.scope]


def all_together(round_: Round, registries: Sequence[Analysed]) -> RoundResults:
    overall = kind_of(round_.run.kind).start_analysis(round_).overall(registries)
    return RoundResults([result for result, _ in registries], overall)


def _analyser(url: URL, run: RunInfo, lists: Mapping[str, bytes], threads: int) -> Callable[[str], Analysed]:
    """Prepare another process to analyse registries. Its threads last as long as it does."""
    round_ = load_round(Database(url, read_only=True), run, lists, threaded(threads))
    return kind_of(run.kind).start_analysis(round_).registry


def _analysed_or_failed(kind: RoundKind, analysis: RoundAnalysis, name: str) -> Analysed:
    try:
        return _analyse_registry(analysis, name)
    except Exception as error:
        if machine_fault(error):
            raise  # It is no fault of this registry's, so the round must not be saved without it.
        _log.error("Could not analyse %s: %s", name, describe_without_values(error, traceback=True))
        reason = analysis_failed(describe_without_values(error))
        return Analysed(kind.registry_result(registry=name, eligible=False, reason=reason, failed=True))


def _analyse_registry(analysis: RoundAnalysis, name: str) -> Analysed:
    try:
        return analysis.registry(name)
    except Exception as error:
        if not machine_fault(error):
            raise
        _log.warning("Trying %s again after this: %s", name, machine_fault(error))
    return analysis.registry(name)


class RoundFailedError(Exception):
    """No registry could be analysed. The log says why."""
