"""A blind spot is a registry that has fallen silent, or that the scheduled rounds cannot search.

It is read from the latest rounds each time, so it lasts until a round finds that it has ended.
"""

from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

from sqlalchemy.orm import Session

from monitor.messages import gettext as _, joined
from monitor.results.common import RunInfo
from monitor.results.monthly import MonthlyRegistry, Silence
from monitor.sentences.visitor_actions import job_name
from monitor.store import cases, overview, versions
from monitor.store.early_runs import timely_rounds
from monitor.store.renames import current_names
from monitor.surveillance.runs import reading
from monitor.surveillance.runs.coverage import doubt_about_silence, newest_first, watched_centres
from monitor.surveillance.runs.kinds import ANNUAL, MONTHLY, RoundKind
from monitor.surveillance.workspace import Workspace

REMEDY = _("If a registry has left for good, add its name to schedule.retired_registries in monitor.toml.")


class BlindSpot(NamedTuple):
    registry: str
    run: RunInfo
    description: str
    silence: Silence | None = None

    @property
    def is_problem(self) -> bool:
        """A silent area is only noted, since a hospital may have closed."""
        return not (self.silence and self.silence.area)

    @property
    def message(self) -> str:
        return joined([self.registry, self.description], ": ")


class _Verdict(NamedTuple):
    """A verdict is what one run says of one registry or sub-region."""

    run: RunInfo
    is_unsearched: bool
    reason: str | None
    silences: Sequence[Silence]


# A large round takes seconds to read, and a scheduler that stays running asks every minute.
_verdicts_of_run: dict[tuple[str, datetime], dict[str, _Verdict]] = {}


def blind_spots(session: Session, home: Workspace) -> list[BlindSpot]:
    """List the blind spots of today's registries and sub-regions, but for those that have retired."""
    timely = timely_rounds(session)
    registries = cases.registries_with_cases(session, versions.data_version(session))
    centres = watched_centres(registries, home.settings)
    by_kind = [_latest_verdicts(session, home, kind, timely) for kind in (MONTHLY, ANNUAL)]
    found = [
        spot
        for name, centre in centres.items()
        for spot in _of_registry(name, [latest[name] for latest in by_kind if name in latest])
        # A sub-region is searched with its registry, so it needs no search of its own.
        if name == centre or spot.silence
    ]
    last_import = {each.registry: each.last_import for each in overview.holdings(session)} if found else {}
    return [_as_of_today(spot, last_import.get(centres[spot.registry])) for spot in found]


def _latest_verdicts(
    session: Session, home: Workspace, kind: RoundKind, timely: Sequence[RunInfo]
) -> dict[str, _Verdict]:
    """A kind of round that is not scheduled has none, since nothing would ever bring them up to date."""
    if not kind.due_days(home.settings.schedule):
        return {}
    rounds = [run for run in newest_first(timely, kind.name) if not run.only_subgroups]
    renamed = current_names(session)
    latest = {renamed.get(name, name): (run, name) for run in reversed(rounds) for name in run.scope}
    return {today: _verdicts(session, run)[name] for today, (run, name) in latest.items()}


def _verdicts(session: Session, run: RunInfo) -> dict[str, _Verdict]:
    """A registry whose analysis failed is left to the round's own failure, which is a problem already."""
    key = run.run, run.started_at
    if key not in _verdicts_of_run:
        _verdicts_of_run[key] = {
            result.registry: _Verdict(
                run,
                not (result.was_searched or result.failed),
                result.reason,
                result.silences if isinstance(result, MonthlyRegistry) else (),
            )
            for result in reading.load_results(session, run.run)[1].registries
        }
    return _verdicts_of_run[key]


def _of_registry(name: str, verdicts: Sequence[_Verdict]) -> list[BlindSpot]:
    """One kind of round is enough. A small registry has only the annual one, and a new one the monthly."""
    spots = [BlindSpot(name, v.run, silence.description, silence) for v in verdicts for silence in v.silences]
    if all(verdict.is_unsearched for verdict in verdicts) and not any(spot.is_problem for spot in spots):
        spots += [_unsearched(name, verdict) for verdict in verdicts]
    return spots


def _unsearched(name: str, verdict: _Verdict) -> BlindSpot:
    run = verdict.run
    sentence = _("The last {round}, run {run}, could not search it.", round=job_name(run.kind), run=run.run)
    return BlindSpot(name, run, joined([sentence, verdict.reason or _("Its report says why.")]))


def _as_of_today(spot: BlindSpot, last_import: datetime | None) -> BlindSpot:
    if spot.silence and (doubt := doubt_about_silence(spot.run, last_import)):
        return spot._replace(description=doubt)
    return spot
