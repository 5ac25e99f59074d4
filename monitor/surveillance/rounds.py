"""Conducting a round: plan it, analyse each registry, save all results at once, draw the report."""

import difflib
import logging
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from datetime import date

from monitor.errors import InputError, describe_without_values
from monitor.files import PathLike
from monitor.formats.code_lists import run_classifier, with_shipped
from monitor.formats.detectable import parse_detectable
from monitor.formats.lambda_table import parse_lambda_table
from monitor.formats.settings_file import with_changes
from monitor.reporting.document import Document
from monitor.results.common import Kind, RegistryResult, RunInfo
from monitor.results.kinds import RESULT_TYPES
from monitor.stats.workers import Progress, Workers, start_workers
from monitor.store import births, cases, runs, versions
from monitor.store.runs import Plan
from monitor.surveillance import reports, tracking
from monitor.surveillance.context import Round
from monitor.surveillance.workspace import ROUND_LOCK, Workspace, open_workspace

INTERRUPTED = "It was stopped before it finished, and saved no results."
_EARLIEST_YEAR = 1930
_log = logging.getLogger(__name__)


class NothingToRunError(InputError):
    """The data that this kind of round needs have not been imported."""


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


def plan_round(
    home: Workspace,
    kind: Kind,
    year: int | None = None,
    registries: Sequence[str] = (),
    subgroups: Sequence[str] = (),
    seed: int | None = None,
    *,
    today: date | None = None,
) -> Plan:
    registries, subgroups = (
        [names] if isinstance(names, str) else names for names in (registries, subgroups)
    )
    settings, this_year = home.settings.analysis(), (today or date.today()).year
    with home.database.reading() as session:
        version = versions.data_version(session)
        centres = set(cases.registries_with_cases(session, version))
        with_births = births.years_with_births(session, version, by_area=kind == "spatial")
    if not centres:
        raise NothingToRunError("The workspace has no current cases. Run `monitor import cases FILE`.")
    if kind == "spatial" and not with_births:
        raise NothingToRunError(
            "A spatial round needs births by area. Run `monitor import areas FILE` "
            "(or `boundaries`), then `monitor import area-births FILE`."
        )
    for region in settings.sub_regions:
        if region.registry not in centres:
            raise InputError(
                f"monitor.toml: sub-region {region.name} is part of {region.registry}, which has no cases. "
                f"Name one of: {', '.join(sorted(centres))}."
            )
        if region.name in centres:
            raise InputError(f"monitor.toml: sub-region {region.name} has a registry's name. Choose another.")
    known = centres | {name for name, _ in with_births} | {region.name for region in settings.sub_regions}
    require_known("registry", registries, known)
    require_known("subgroup", subgroups, home.classifier().subgroups)
    scope = sorted(set(registries) or known)
    if year is None:
        held = {region.registry for region in settings.sub_regions if region.name in scope}.union(scope)
        with home.database.reading() as session:
            with_cases = cases.years_with_cases(session, version, held)
        complete = {(name, y) for name, y in with_births & with_cases if y and y < this_year}
        year = _latest_complete_year(complete)
    plan = Plan(kind, checked_year(year), version, settings, home.code_lists(), scope, sorted(set(subgroups)))
    return plan if seed is None else replace(plan, settings=with_changes(settings, {"seed": seed}, "--seed"))


def checked_year(year: object) -> int:
    if not str(year).isdecimal() or not _EARLIEST_YEAR <= int(str(year)) < date.today().year:
        raise InputError(f"The year is {year}. Give a year that has ended, from {_EARLIEST_YEAR} on.")
    return int(str(year))


def require_known(what: str, names: Sequence[str], known: Collection[str]) -> None:
    for name in names:
        if name not in known:
            by_lower_case = {other.lower(): other for other in known}
            close = [by_lower_case[match] for match in difflib.get_close_matches(name.lower(), by_lower_case)]
            hint = (
                f"Did you mean {' or '.join(close)}?" if close else f"There are: {', '.join(sorted(known))}."
            )
            raise InputError(f"There is no {what} {name}. {hint if known else 'None has been imported.'}")


def _latest_complete_year(complete: Collection[tuple[str, int | None]]) -> int:
    """One registry that is ahead of the rest must not make them all ineligible."""
    registries_by_year = Counter(year for _, year in complete if year)
    if not registries_by_year:
        raise NothingToRunError(
            "No finished year has both cases and births. Run `monitor import births FILE`, or give --year."
        )
    most = max(registries_by_year.values())
    return max(year for year, count in registries_by_year.items() if 2 * count >= most)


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
        reports.set_aside_namesakes(home, run)
        return reports.publish(home, run, results)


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
        from monitor.surveillance import annual

        return annual.analyse_registry
    from monitor.surveillance import spatial

    return spatial.analyse_registry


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
