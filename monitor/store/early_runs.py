"""Which runs were made while the clock was ahead.

Such an *early* run covers days that had not come yet, so their cases were missing. It stays readable, but it
is never the latest word on anything, even after those days have passed. Only this module decides which.
"""

from bisect import bisect_left, insort
from datetime import UTC, datetime
from functools import cache, partial

from sqlalchemy import func, select, update
from sqlalchemy.orm import Session

from monitor.results.common import RunInfo
from monitor.store import runs
from monitor.store.models import CaseVersion, Import, Run


def early_runs(session: Session) -> set[str]:
    """The numbers of the runs that reach beyond a day which the clock has shown since they began.

    Those days are today, and the days of the run itself and of every later run and import. A day before the
    birth of one of the run's cases is not believed: then the clock was behind.
    """
    imports = list(session.execute(select(Import.id, Import.made_at).order_by(Import.id)))
    latest_births = cache(partial(_latest_births, session))
    days_shown, early = [datetime.now(UTC).date()], set()
    for run in reversed(runs.list_runs(session)):
        for moment in filter(None, (run.started_at, run.finished_at)):
            insort(days_shown, moment.date())
        if run.rerun_of:  # Its data version does not say which imports came after it.
            continue
        while imports and imports[-1].id > run.data_version:
            insort(days_shown, imports.pop().made_at.date())
        if count := bisect_left(days_shown, run.reach):
            last_day = days_shown[count - 1].isoformat()
            if all(born <= last_day for version, born in latest_births() if version <= run.data_version):
                early.add(run.run)
    return early


def timely_rounds(session: Session) -> list[RunInfo]:
    """The runs that may be the latest word: those that are complete, not reruns and not early."""
    known, early = runs.list_runs(session), early_runs(session)
    return [run for run in known if run.status == "complete" and not run.rerun_of and run.run not in early]


def correct_finishing_times(session: Session) -> None:
    """Date the end of each early run no later than now, so that it stays early if nothing else follows it."""
    now = datetime.now(UTC)
    numbers = [int(run) for run in early_runs(session)]
    session.execute(update(Run).where(Run.id.in_(numbers), Run.finished_at > now).values(finished_at=now))


def _latest_births(session: Session) -> list[tuple[int, str]]:
    """Each import's number, with the latest whole date of birth that it brought."""
    query = select(CaseVersion.import_id, func.max(CaseVersion.birth_date))
    whole_dates = query.where(CaseVersion.birth_date.not_like("%x%")).group_by(CaseVersion.import_id)
    return [(version, born) for version, born in session.execute(whole_dates)]
