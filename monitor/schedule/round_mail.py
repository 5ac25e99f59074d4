"""This module writes the mail about a finished or failed round: counts and a path."""

from monitor import wording
from monitor.messages import gettext as _, ngettext
from monitor.reporting.rounds.summary import NOTHING_SCANNED, ONLY_BEYOND
from monitor.results.common import RunInfo
from monitor.results.events import events
from monitor.results.findings import RoundFindings
from monitor.schedule import calendar
from monitor.schedule.delivery import Notice
from monitor.sentences.visitor_actions import job_name
from monitor.store.early_runs import early_runs
from monitor.store.ledger import LedgerEntry
from monitor.surveillance.runs import reading
from monitor.surveillance.runs.kinds import kind_of
from monitor.surveillance.workspace import Workspace


def notice_of(home: Workspace, entry: LedgerEntry, run: str | None) -> Notice | None:
    """Write a round's notice; `run` is None if it failed. An early run and a good month have none."""
    name = job_name(entry.job)
    if run is None:
        day = calendar.local_day(home.settings.schedule, entry.due_at)
        lines = [
            _("The {round} due on {day} failed, and will not be tried again.", round=name, day=day),
            _("`monitor schedule status` says why. Mend that, then run `monitor run {job}`.", job=entry.job),
        ]
        return Notice(_("monitor: the {round} FAILED", round=name), lines)
    with home.database.reading() as session:
        if run in early_runs(session):
            return None
        view = reading.load_findings(session, *reading.load_results(session, run))
    if kind_of(entry.job).runs_up_to_today:
        subject, lines = _("monitor: the {round} is complete", round=name), []
    else:
        subject = _("monitor: the {round} for {year} is complete", round=name, year=view.run.year)
        lines = _findings_in_words(view)
    if failed := sum(registry.failed for registry in view.registries):
        subject = _("{subject}, with failures", subject=subject)
        lines.append(_("{registries} could not be analysed.", registries=wording.count(failed, "registry")))
    return Notice(subject, [*lines, report_line(home, view.run)]) if lines else None


def report_line(home: Workspace, run: RunInfo) -> str:
    path = home.report_folder(run) / "index.html"
    if not path.is_file():
        return _(
            "The browser shows the report of run {run}, and `monitor report {run}` writes it.", run=run.run
        )
    return _("The report of run {run}: {path}", run=run.run, path=path)


def _findings_in_words(view: RoundFindings) -> list[str]:
    """Count as the report's front page does, where each event is one."""
    if not view.was_searched():
        return [NOTHING_SCANNED]
    found = events(view)
    first = [event for event in found if event.leads_the_page]
    lines = [] if view.tests() else [ONLY_BEYOND]
    if any(event.leading_signal for event in first):
        lines.append(ngettext("{count} finding needs a look.", "{count} findings need a look.", len(first)))
    elif first or view.tests():
        lines.append(ngettext("{count} cluster needs a look.", "{count} clusters need a look.", len(first)))
    if weaker := len(found) - len(first):
        lines.append(
            ngettext("Tier 2 has {count} weaker finding.", "Tier 2 has {count} weaker findings.", weaker)
        )
    return lines
