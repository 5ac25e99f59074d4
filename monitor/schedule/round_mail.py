"""This module writes the mail about a finished round: counts, registries and a path."""

from typing import NamedTuple, cast

from monitor import wording
from monitor.messages import gettext as _, ngettext
from monitor.reporting.rounds.summary import NOTHING_SCANNED, ONLY_BEYOND
from monitor.results.monthly import MonthlyRegistry
from monitor.results.outcome import RoundOutcome
from monitor.schedule import calendar
from monitor.sentences.visitor_actions import job_name
from monitor.store.early_runs import early_runs, timely_rounds
from monitor.store.ledger import Entry
from monitor.surveillance.runs import past
from monitor.surveillance.runs.kinds import kind_of
from monitor.surveillance.workspace import Workspace


class Notice(NamedTuple):
    subject: str
    lines: list[str]


def notice_of(home: Workspace, entry: Entry, run: str | None) -> Notice | None:
    """Write a round's notice; `run` is None if it failed. A quiet month and an early run have none."""
    if run is None:
        name, day = job_name(entry.job), calendar.local_day(home.settings.schedule, entry.due_at)
        lines = [
            _("The {round} due on {day} failed, and will not be tried again.", round=name, day=day),
            _("`monitor schedule status` says why. Mend that, then run `monitor run {job}`.", job=entry.job),
        ]
        return Notice(_("monitor: the {round} FAILED", round=name), lines)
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
        subject = _("{subject}, with failures", subject=subject)
        lines.append(_("{registries} could not be analysed.", registries=wording.count(failed, "registry")))
    report = _("The report of run {run}: {path}", run=run, path=outcome.report)
    return Notice(subject, [*lines, report]) if lines else None


def _of_a_year(outcome: RoundOutcome) -> Notice:
    subject = _(
        "monitor: the {round} for {year} is complete", round=job_name(outcome.kind), year=outcome.year
    )
    if not any(registry.was_searched for registry in outcome.registries):
        return Notice(subject, [NOTHING_SCANNED])
    clusters = outcome.needing_attention
    needing = ngettext("{count} cluster needs a look.", "{count} clusters need a look.", len(clusters))
    lines = [needing if outcome.tests else ONLY_BEYOND]
    if clusters:
        first = sum(cluster.tier == 1 for cluster in clusters)
        lines.append(_("In tier 1, to be looked at first: {number}.", number=first))
    if signals := sum(signal.needs_attention for signal in outcome.signals):
        counted = wording.count(signals, "signal")
        lines.append(_("Methods beyond EUROCAT's protocol give {signals}.", signals=counted))
    return Notice(subject, lines)


def _month_before(home: Workspace, outcome: RoundOutcome) -> RoundOutcome | None:
    """Give the scheduler's own last month, since what a run by hand has seen was mailed to nobody."""
    with home.database.reading() as session:
        earlier = [
            run.run
            for run in timely_rounds(session)
            if run.scheduled and run.kind == outcome.kind and int(run.run) < int(outcome.run)
        ]
    return past.outcome_of(home, earlier[-1]) if earlier else None


def _of_a_month(outcome: RoundOutcome, before: RoundOutcome | None) -> Notice:
    """Report what is new this month, and any alarm that has grown since staff concluded on it."""
    had = {signal.id: signal.cases for signal in before.signals} if before else {}
    alarms = [
        signal
        for signal in outcome.signals
        if signal.needs_attention
        and (signal.id not in had or (signal.conclusion and signal.cases - had[signal.id]))
    ]
    silent = sorted({registry for registry, *_rest in _silences(outcome) - _silences(before)})
    lines = []
    if alarms:
        lines.append(ngettext("{count} alarm needs a look.", "{count} alarms need a look.", len(alarms)))
    if silent:
        lines.append(
            _(
                "Reporting has stopped or fallen sharply in all or part of {registries}. "
                "A rise there could go unseen until the missing cases are imported.",
                registries=wording.listed(silent),
            )
        )
    if alarms:
        return Notice(_("monitor: the monthly warning has an alarm"), lines)
    return Notice(_("monitor: the monthly warning lacks cases"), lines)


def _silences(outcome: RoundOutcome | None) -> set[tuple[str, str | None, bool]]:
    """List where reporting fell or stopped. A stop counts as a fall too, so a slow return is no news."""
    registries = cast(list[MonthlyRegistry], outcome.registries if outcome else [])
    return {
        (registry.registry, silence.area, stopped)
        for registry in registries
        for silence in registry.silences
        for stopped in (False, silence.stopped)
    }
