"""What a template may ask of the server. In a report's folder there is no `site`."""

from collections.abc import Collection
from typing import Any

from flask import g, get_flashed_messages, request
from flask_login import current_user
from flask_wtf.csrf import generate_csrf
from markupsafe import Markup

from monitor.reporting.html import render
from monitor.store import overview, runs
from monitor.store.overview import CaseKey
from monitor.web.jobs import Job
from monitor.web.messages import for_browser
from monitor.web.state import state, workspace


class Site:
    """It keeps nothing itself, so that a loaded report can serve one visitor after another."""

    words = staticmethod(for_browser)

    @property
    def visitor(self) -> Any:
        return current_user if current_user.is_authenticated else None

    @property
    def can_edit(self) -> bool:
        return bool(self.visitor and self.visitor.can_edit)

    @property
    def path(self) -> str:
        return request.path

    def token(self) -> Markup:
        return Markup('<input type="hidden" name="csrf_token" value="{}">').format(generate_csrf())

    def notices(self) -> list[Any]:
        return get_flashed_messages()

    def running_jobs(self) -> list[Job]:
        return state().jobs.running()

    def run_stamp(self, run: str | int) -> str:
        """What distinguishes a run from another that takes its number after a restore."""
        with workspace().database.reading() as session:
            return runs.get(session, run).started_at.isoformat()

    def cases(self, registry: str, numlocs: Collection[str]) -> dict[str, CaseKey]:
        """Their keys, to link to. Whoever is given the page is recorded as having seen them."""
        note_seen(registry, numlocs)
        with workspace().database.reading() as session:
            return overview.case_keys(session, registry, numlocs)


SITE = Site()


def page(template: str, **context: Any) -> str:
    return render(f"web/{template}", site=SITE, **context)


def note_seen(registry: str, numlocs: Collection[str]) -> None:
    g.setdefault("seen", set()).update((registry, numloc) for numloc in numlocs)


def record(action: str) -> None:
    """With the cases noted so far. It is called before the page is sent, so none is seen unrecorded."""
    state().access_log.record(current_user.name, action, g.pop("seen", ()))
