"""This module checks each request's permissions and sets security headers. An unmarked route is closed."""

from collections.abc import Callable
from typing import Any, TypeVar

from flask import Response, abort, current_app, redirect, request, session, url_for
from flask.typing import ResponseReturnValue
from flask_login import current_user, login_user
from flask_wtf.csrf import CSRFError

from monitor.messages import gettext as _
from monitor.web.elapsed import elapsed_seconds
from monitor.web.site import page
from monitor.web.state import state
from monitor.web.unsaved import unsaved_form

View = TypeVar("View", bound=Callable[..., Any])

_POLICY = (
    "default-src 'none'; style-src 'self'; script-src 'self'; connect-src 'self'; img-src 'self'; "
    "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)
_HEADERS = {
    "Content-Security-Policy": _POLICY,
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
}
_TRAITS: dict[Callable[..., Any], set[str]] = {}


def _marker(trait: str) -> Callable[[View], View]:
    def mark(view: View) -> View:
        _TRAITS.setdefault(view, set()).add(trait)
        return view

    return mark


for_anonymous = _marker("anonymous")
for_readers = _marker("readers")
"""This marks a POST that changes no data. Any other is for editors."""
for_editors = _marker("editors")
"""This marks a GET that readers may not have."""
is_no_activity = _marker("no activity")
"""This marks what a page asks by itself, which must not put off the idle time-out."""
takes_uploads = _marker("uploads")


def check_request() -> ResponseReturnValue | None:
    auth = state().auth
    if not auth.is_allowed_host(request.headers.get("Host", "")):
        abort(400, _("This server does not go by that name. Use the address that it printed."))
    if auth.settings.proxy_url and not request.is_secure:
        abort(403, _("This server answers only through its TLS proxy, which must set X-Forwarded-Proto."))
    view = current_app.view_functions.get(request.endpoint or "")
    traits = _TRAITS.get(view, set()) if view else set()
    if (
        "key" in request.args
        and request.path == url_for("home.overview")
        and (visitor := auth.log_in_by_secret(request.args["key"]))
    ):
        login_user(visitor)
        return redirect(url_for("home.overview"))
    if "anonymous" in traits:
        return None
    unsaved = unsaved_form()
    if unsaved and auth.has_accounts and not unsaved.is_visitors_own:
        return page("sign_in.html", error=""), 403
    if not current_user.is_authenticated:
        return _require_login(remember=view is not None and "no activity" not in traits)
    changes_something = request.method not in ("GET", "HEAD") and "readers" not in traits
    if changes_something or "editors" in traits:
        require_editor()
    if "no activity" not in traits:
        current_user.last_seen = elapsed_seconds()
    if "uploads" in traits:
        request.max_content_length = largest_upload(auth.settings.upload_megabytes)
    return unsaved.redraw() if unsaved and not _has_valid_token() else None


def require_editor() -> None:
    if not current_user.can_edit:
        abort(403, _("Your account may read everything, but only an editor can do this."))


def _has_valid_token() -> bool:
    try:
        current_app.extensions["csrf"].protect()
    except CSRFError:
        return False
    return True


def largest_upload(megabytes: int) -> int:
    return megabytes * 1_000_000


def _require_login(remember: bool) -> ResponseReturnValue:
    if not state().auth.has_accounts:
        abort(403, _("Open the address that `monitor serve` printed when it started. It ends with a secret."))
    if request.method != "GET":
        abort(403, _("You are no longer signed in, so nothing was changed. Sign in, and do it again."))
    if remember:
        session["wanted"] = request.path
    return redirect(url_for("login.sign_in"))


def set_headers(response: Response) -> Response:
    response.headers.update(_HEADERS)
    response.headers.setdefault("Cache-Control", "no-store")
    if state().auth.settings.proxy_url:
        response.headers["Strict-Transport-Security"] = "max-age=31536000"
    return response
