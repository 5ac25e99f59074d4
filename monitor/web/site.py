"""A template asks the server for things through its `site`. In a report's folder there is none."""

from collections.abc import Collection, Mapping
from typing import Any

from flask import g, get_flashed_messages, request, url_for
from flask_login import current_user
from flask_wtf.csrf import generate_csrf
from jinja2 import pass_context
from jinja2.runtime import Context
from markupsafe import Markup

from monitor.reporting.html import render
from monitor.results.history import History
from monitor.results.investigations import Investigation
from monitor.web.jobs import Job
from monitor.web.queries import queries
from monitor.web.state import state
from monitor.web.unsaved import unsaved_form


class Site:
    """The site keeps nothing itself, so that a loaded report can serve one visitor after another."""

    url_for = staticmethod(url_for)
    unsaved_form = staticmethod(unsaved_form)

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

    def typist(self) -> Markup:
        """Give the field that says whose form this is, so that it comes back to nobody else."""
        return Markup('<input type="hidden" name="typist" value="{}">').format(current_user.account_name)

    def notices(self) -> list[Any]:
        return get_flashed_messages()

    def running_jobs(self) -> list[Job]:
        return state().jobs.running()

    def run_stamp(self, run: str | int) -> str:
        """Give what distinguishes a run from another that takes its number after a restore."""
        return queries().run(run).started_at.isoformat()

    def investigation_of(self, history: History) -> Investigation | None:
        return queries().investigation_of(history)

    def cases(self, registry: str, numlocs: Collection[str]) -> Mapping[str, object]:
        """Give the cases' keys, to link to. Whoever is given the page is recorded as having seen them."""
        note_seen(registry, numlocs)
        return queries().case_keys(registry, numlocs)

    @pass_context
    def note_title(self, context: Context) -> str:
        """Keep the page's title block for the access log. The menu calls this, with the page's `self`."""
        g.title = Markup(context["self"]["title"]()).unescape()
        return ""


SITE = Site()


def page(template: str, **context: Any) -> str:
    return render(f"web/{template}", site=SITE, **context)


def note_seen(registry: str, numlocs: Collection[str]) -> None:
    g.setdefault("seen", set()).update((registry, numloc) for numloc in numlocs)


def record(action: str) -> None:
    """Log an action with the cases noted so far. Call it before the page is sent, so none goes unrecorded."""
    state().access_log.record(current_user.name, action, g.pop("seen", ()))
