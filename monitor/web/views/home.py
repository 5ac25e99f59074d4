"""The home page lists the open investigations, and says what was not looked at and how the rounds stand."""

from collections.abc import Mapping, Sequence
from datetime import UTC, datetime, timedelta

from flask import Blueprint

from monitor.errors import require_known
from monitor.messages import gettext as _
from monitor.results.common import RunInfo
from monitor.results.investigations import LAPSES, Investigation
from monitor.sentences import visitor_actions
from monitor.surveillance.runs.coverage import Coverage, Gap
from monitor.surveillance.runs.kinds import KINDS
from monitor.web.queries import queries
from monitor.web.site import page, record
from monitor.web.views import forms

routes = Blueprint("home", __name__)
_DAYS_A_LAPSE_IS_SHOWN = 90


@routes.get("/")
def overview() -> str:
    holdings, chosen = queries().holdings(), forms.text("registry")
    registries = [each.registry for each in holdings if each.cases]
    require_known(_("registry"), [chosen] if chosen else [], registries)
    known = [each for each in queries().investigations() if chosen in (None, *each.registries)]
    coverage = [each for each in queries().coverage() if chosen in (None, each.centre)]
    rounds, early = [run for run in queries().all_runs() if not run.rerun_of], queries().runs_dated_ahead()
    runs, looked = {run.run: run for run in rounds}, [each.last_run for each in coverage if each.last_run]
    kinds_run = {run.kind for run in rounds if run.status == "complete" and run.run not in early}
    gaps = _registries_by_gap(coverage, {each.registry: each.last_import for each in holdings})
    if any(each.state != "closed" for each in known):
        record(visitor_actions.opened_home_page())
    return page(
        "home.html",
        registries=[(name, name) for name in registries],
        chosen=chosen,
        has_begun=bool(known or kinds_run),
        urgent=[each for each in known if each.is_urgent],
        weaker=[each for each in known if each.state == "open" and not each.is_urgent],
        watched=[each for each in known if each.state == "watched"],
        lapsed=[each for each in known if _has_lapsed_lately(each, runs)],
        lapses=LAPSES,
        days_a_lapse_is_shown=_DAYS_A_LAPSE_IS_SHOWN,
        was_scanned=any(each.was_scanned for each in coverage),
        gaps={gap: names for gap, names in gaps.items() if not gap.is_minor},
        minor_gaps={gap: names for gap, names in gaps.items() if gap.is_minor},
        rounds_never_run=[visitor_actions.job_name(kind) for kind in KINDS if kind not in kinds_run],
        retired=[name for name in queries().settings.schedule.retired_registries if chosen in (None, name)],
        is_out_of_date=queries().has_changed_since(looked),
        holdings=[each for each in holdings if chosen in (None, each.registry)],
        runs=runs,
        last_runs={run.kind: run for run in rounds if run.run not in early},
        left_out=[run for run in {run.kind: run for run in rounds}.values() if run.run in early],
        conflicts=queries().open_conflicts(),
        schedule=queries().schedule(),
    )


def _has_lapsed_lately(investigation: Investigation, runs: Mapping[str, RunInfo]) -> bool:
    last = investigation.last_word if investigation.lapse else None
    since = datetime.now(UTC) - timedelta(days=_DAYS_A_LAPSE_IS_SHOWN)
    return last is not None and runs[last.run].started_at >= since


def _registries_by_gap(
    coverage: Sequence[Coverage], last_imports: Mapping[str, datetime | None]
) -> dict[Gap, list[str]]:
    """Gather the registries that have the same gap, so that it is said once."""
    registries: dict[Gap, list[str]] = {}
    for each in coverage:
        for gap in each.gaps_after(last_imports.get(each.centre)):
            registries.setdefault(gap, []).append(each.registry)
    return registries
