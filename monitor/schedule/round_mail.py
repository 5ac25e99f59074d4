"""This module writes the mail about a finished round: counts, registries and a path."""

from typing import NamedTuple, cast

from monitor import wording
from monitor.reporting.rounds.summary import NOTHING_SCANNED, ONLY_BEYOND
from monitor.results.monthly import MonthlyRegistry
from monitor.results.outcome import RoundOutcome
from monitor.schedule import calendar
from monitor.store.early_runs import early_runs, timely_rounds
from monitor.store.ledger import Entry
from monitor.surveillance.runs import past
from monitor.surveillance.runs.kinds import kind_of
from monitor.surveillance.workspace import Workspace


class Notice(NamedTuple):
    subject: str
    lines: list[str]


def notice_of(home: Workspace, entry: Entry, run: str | None) -> Notice | None:
    """`run` is None if the round failed. A quiet month has no notice, and nor has an early run."""
    if run is None:
        day = calendar.local_day(home.settings.schedule, entry.due_at)
        lines = [
            f"The {entry.job} round due on {day} failed, and will not be tried again.",
            f"`monitor schedule status` says why. Mend that, then run `monitor run {entry.job}`.",
        ]
        return Notice(f"monitor: the {entry.job} round FAILED", lines)
    with home.database.reading() as session:
        if run in early_runs(session):
            return None
    outcome = past.outcome_of(home, run)
    failed = sum(registry.failed for registry in outcome.registries)
    if kind_of(entry.job).runs_up_to_today:
        subject, lines = _of_a_month(outcome, _month_before(home, outcome))
    else:
        subject, lines = _of_a_year(outcome)
    if failed:
        subject += ", with failures"
        lines.append(f"{wording.count(failed, 'registry', 'registries')} could not be analysed.")
    return Notice(subject, [*lines, f"The report of run {run}: {outcome.report}"]) if lines else None


def _of_a_year(outcome: RoundOutcome) -> Notice:
    subject = f"monitor: the {outcome.kind} round for {outcome.year} is complete"
    if not any(registry.was_searched for registry in outcome.registries):
        return Notice(subject, [NOTHING_SCANNED])
    clusters = outcome.needing_attention
    needing = wording.count(len(clusters), "cluster needs", "clusters need")
    lines = [f"{needing} a look." if outcome.tests else ONLY_BEYOND]
    if clusters:
        lines.append(f"In tier 1, to be looked at first: {sum(item.tier == 1 for item in clusters)}.")
    if signals := sum(signal.needs_attention for signal in outcome.signals):
        lines.append(f"Methods beyond EUROCAT's protocol give {wording.count(signals, 'signal')}.")
    return Notice(subject, lines)


def _month_before(home: Workspace, outcome: RoundOutcome) -> RoundOutcome | None:
    """The scheduler's own: what a replay or a run by hand has seen was mailed to nobody."""
    with home.database.reading() as session:
        earlier = [
            run.run
            for run in timely_rounds(session)
            if run.scheduled and run.kind == outcome.kind and int(run.run) < int(outcome.run)
        ]
    return past.outcome_of(home, earlier[-1]) if earlier else None


def _of_a_month(outcome: RoundOutcome, before: RoundOutcome | None) -> Notice:
    """Only what the month before did not have, and an alarm that has grown since staff concluded on it."""
    had = {signal.id: signal.cases for signal in before.signals} if before else {}
    alarms = [
        signal
        for signal in outcome.signals
        if signal.needs_attention
        and (signal.id not in had or (signal.conclusion and signal.cases - had[signal.id]))
    ]
    silent = sorted({registry for registry, *_ in _silences(outcome) - _silences(before)})
    lines = []
    if alarms:
        lines.append(f"{wording.count(len(alarms), 'alarm needs', 'alarms need')} a look.")
    if silent:
        lines.append(
            f"Reporting has stopped or fallen sharply in all or part of {wording.listed(silent)}. "
            "A rise there could go unseen until the missing cases are imported."
        )
    return Notice(f"monitor: the monthly warning {'has an alarm' if alarms else 'lacks cases'}", lines)


def _silences(outcome: RoundOutcome | None) -> set[tuple[str, str | None, bool]]:
    """One that has stopped has also been cut, so that its slow return is no news."""
    registries = cast(list[MonthlyRegistry], outcome.registries if outcome else [])
    return {
        (registry.registry, silence.area, stopped)
        for registry in registries
        for silence in registry.silences
        for stopped in (False, silence.stopped)
    }
