"""Listing, showing and repeating past runs."""

from collections.abc import Mapping

from monitor.documents import Document
from monitor.files import PathLike
from monitor.formats.settings_file import with_changes
from monitor.reporting.rounds.document import round_document
from monitor.stats.workers import Progress, start_workers
from monitor.store import runs, versions
from monitor.store.runs import Plan
from monitor.surveillance.runs import conduct, publish
from monitor.surveillance.runs.diff import compare
from monitor.surveillance.runs.plan import checked_year
from monitor.surveillance.workspace import ROUND_LOCK, Workspace, open_workspace


def runs_list(*, workspace: PathLike | None = None) -> Document:
    """Every run, oldest first."""
    home = open_workspace(workspace)
    give_up_dead_runs(home)
    with home.database.reading() as session:
        listed = runs.list_runs(session)
    return {"runs": [run.model_dump(mode="json", exclude={"settings", "code_lists"}) for run in listed]}


def runs_show(run: str | int, *, workspace: PathLike | None = None) -> Document:
    """A run's document, as the round gave it; for one that did not finish, what it was and why."""
    home = open_workspace(workspace)
    give_up_dead_runs(home)
    with home.database.reading() as session:
        info = runs.get(session, run)
        if info.status != "complete":
            return info.model_dump(mode="json")
        view = publish.view_of(session, *publish.load_results(session, run))
    return round_document(view, home.report_folder(info) / "index.html")


def runs_diff(first: str | int, second: str | int, *, workspace: PathLike | None = None) -> Document:
    """What changed from one run to another: settings, cases, births and clusters."""
    with open_workspace(workspace).database.reading() as session:
        return compare(session, first, second)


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
    home = open_workspace(workspace)
    give_up_dead_runs(home)
    with home.database.reading() as session:
        original = runs.get(session, run)
        version = versions.data_version(session) if current_data else original.data_version
        code_lists = runs.code_lists(session, original)
    changes = dict(settings or {})
    year = checked_year(changes.pop("year", original.year))
    altered = with_changes(original.settings, changes)
    plan = Plan(
        original.kind,
        year,
        version,
        altered,
        code_lists,
        original.scope,
        original.only_subgroups,
        rerun_of=original.run,
        exploratory=original.exploratory or (altered, year) != (original.settings, original.year),
    )
    with start_workers(jobs, cluster, progress) as workers:
        document = conduct.conduct(home, plan, workers)
    if original.status != "complete":
        return {**document, "identical": False, "differences": None}
    with home.database.reading() as session:
        differences = compare(session, original.run, document["run"])
    return {**document, "identical": differences["identical"], "differences": differences}


def give_up_dead_runs(home: Workspace) -> None:
    """A run marked as running while nobody holds the lock on rounds was killed."""
    with home.database.reading() as session:
        if all(run.status != "running" for run in runs.list_runs(session)):
            return
    with home.database.lock(ROUND_LOCK, wait=False) as held:
        if held:
            with home.database.writing() as session:
                runs.fail_unfinished(session, conduct.INTERRUPTED)
