"""This module lists all runs, for output/index.html and for the same table in the browser."""

import logging
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from monitor.errors import InputError, describe_without_values
from monitor.files import write_text
from monitor.reporting.html import render
from monitor.reporting.rounds.links import FRONT_PAGE
from monitor.results.common import RunInfo
from monitor.results.history import History
from monitor.store import history, runs
from monitor.surveillance.workspace import Workspace

_OUR_MARK = "Made by monitor"
"""The page has this in a comment, which is the same in every language. Another's page is never replaced."""
_log = logging.getLogger(__name__)


class ListedRun(NamedTuple):
    run: RunInfo
    found: int
    """This counts its clusters and signals. A rerun follows none."""
    new: int


def listed_runs(known: Sequence[RunInfo], histories: Sequence[History]) -> list[ListedRun]:
    """List the runs, newest first."""
    sightings = [seen for each in histories for seen in each.sightings if seen.position is not None]
    found = Counter(seen.run for seen in sightings)
    new = Counter(seen.run for seen in sightings if seen.state == "new")
    return [ListedRun(run, found[run.run], new[run.run]) for run in reversed(known)]


def contents_page(home: Workspace) -> Path:
    return home.folder / "output" / FRONT_PAGE


def write_contents(home: Workspace) -> None:
    """Write the list, which holds no patient's values. The caller holds the lock on reports."""

    def address_of(run: RunInfo, public: bool = False) -> str | None:
        folder = home.report_folder(run, public=public)
        is_drawn = run.status == "complete" and (folder / FRONT_PAGE).exists()
        return f"{folder.name}/{FRONT_PAGE}" if is_drawn else None

    with home.database.reading() as session:
        listed = listed_runs(runs.list_runs(session), history.load(session))
    path = contents_page(home)
    try:
        if not path.exists() or _OUR_MARK.encode() in path.read_bytes():
            page = render("contents.html", listed=listed, address_of=address_of)
            write_text(path, f"{page}\n<!-- {_OUR_MARK} -->")
    except (InputError, OSError) as error:  # The report itself is whole, so its round has not failed.
        _log.warning("The list of runs was not renewed. %s", describe_without_values(error))
