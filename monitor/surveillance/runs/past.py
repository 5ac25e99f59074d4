"""This module lists, shows and repeats past runs."""

from collections.abc import Mapping

from monitor.documents import Document
from monitor.files import PathLike
from monitor.formats.settings_file import with_changes
from monitor.results.common import RunInfo
from monitor.results.outcome import RoundOutcome
from monitor.sentences.run_failures import run_interrupted
from monitor.stats.workers import Progress, start_workers
from monitor.store import renames, runs, versions
from monitor.store.runs import Plan
from monitor.surveillance.runs import execution, reading
from monitor.surveillance.runs.diff import compare
from monitor.surveillance.runs.kinds import kind_of
from monitor.surveillance.runs.plan import checked_year
from monitor.surveillance.snapshot import with_current_names
from monitor.surveillance.workspace import ROUND_LOCK, Workspace, locked, open_to_read, open_workspace


def runs_list(*, workspace: PathLike | None = None) -> Document:
    """List every run, oldest first."""
    listed = runs_with_current_status(open_to_read(workspace))
    return {"runs": [run.model_dump(mode="json", exclude={"settings", "code_lists"}) for run in listed]}


def runs_show(run: str | int, *, workspace: PathLike | None = None) -> Document:
    """Give a run's document, as the round gave it. For one that did not finish, say what it was and why."""
    home = open_to_read(workspace)
    with home.database.reading() as session:
        info = runs.get(session, run)
    if info.status == "running":
        info = next(listed for listed in runs_with_current_status(home) if listed.run == info.run)
    return (outcome_of(home, info.run) if info.status == "complete" else info).model_dump(mode="json")


def outcome_of(home: Workspace, run: str) -> RoundOutcome:
    with home.database.reading() as session:
        view = reading.load_findings(session, *reading.load_results(session, run))
    return RoundOutcome.of(view, home.report_folder(view.run) / "index.html")


def runs_diff(first: str | int, second: str | int, *, workspace: PathLike | None = None) -> Document:
    """Say what changed from one run to another: settings, cases, births and clusters."""
    with open_to_read(workspace).database.reading() as session:
        return compare(session, first, second).model_dump(mode="json")


def rerun(
    run: str | int,
    *,
    workspace: PathLike | None = None,
    current_data: bool = False,
    settings: Mapping[str, object] | None = None,
    jobs: int | None = None,
    cluster: str | None = None,
    progress: Progress | None = None,
) -> Document:
    """Repeat a run with its own data, settings and code lists. Altered `settings` make it exploratory.

    It is `identical` if all that the run had is unchanged, whatever later releases have added.
    """
    with locked(open_workspace(workspace), ROUND_LOCK) as home:
        give_up_dead_runs(home)
        original, plan = _plan_rerun(home, run, current_data, settings or {})
        with start_workers(jobs, cluster, progress) as workers:
            document = execution.execute_plan(home, plan, workers).model_dump(mode="json")
        if original.status != "complete":
            return {**document, "identical": False, "differences": None}
        with home.database.reading() as session:
            differences = compare(session, original.run, document["run"])
    return {
        **document,
        "identical": differences.identical,
        "differences": differences.model_dump(mode="json"),
    }


def _plan_rerun(
    home: Workspace, run: str | int, current_data: bool, settings: Mapping[str, object]
) -> tuple[RunInfo, Plan]:
    """Give the run that is to be repeated, and the plan that repeats it."""
    with home.database.reading() as session:
        original = runs.get(session, run)
        version = versions.data_version(session) if current_data else original.data_version
        code_lists = runs.code_lists(session, original)
        renamed = renames.current_names(session) if current_data else {}
    changes = dict(settings)
    year = original.year if original.as_of else checked_year(changes.pop("year", original.year))
    altered = with_changes(original.settings, changes)
    return original, Plan(
        kind_of(original.kind).name,
        year,
        version,
        with_current_names(altered, renamed),
        code_lists,
        list(dict.fromkeys(renamed.get(name, name) for name in original.scope)),
        original.only_subgroups,
        rerun_of=original.run,
        as_of=original.as_of,
        exploratory=original.exploratory or (altered, year) != (original.settings, original.year),
    )


def runs_with_current_status(home: Workspace) -> list[RunInfo]:
    """List the runs. A killed one is shown as failed, though only the next round will record that."""
    with home.database.reading() as session:
        listed = runs.list_runs(session)
    if all(run.status != "running" for run in listed):
        return listed
    with home.database.lock(ROUND_LOCK, wait=False) as no_round_is_running:
        if not no_round_is_running:
            return listed
        with home.database.reading() as session:
            listed = runs.list_runs(session)
    killed = {"status": "failed", "error": run_interrupted()}
    return [run.model_copy(update=killed) if run.status == "running" else run for run in listed]


def give_up_dead_runs(home: Workspace) -> None:
    """Record that killed runs have failed. The caller holds the lock on rounds, so none is under way."""
    with home.database.writing() as session:
        runs.fail_unfinished(session, run_interrupted())
