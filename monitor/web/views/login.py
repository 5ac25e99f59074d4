"""These are the routes that need no login: the login page, the style sheet and the script."""

from functools import cache

from flask import Blueprint, Response, abort, redirect, request, session, url_for
from flask.typing import ResponseReturnValue
from flask_login import current_user, login_user, logout_user

from monitor.messages import gettext as _, ngettext
from monitor.reporting.html import render
from monitor.sentences import visitor_actions
from monitor.web.accounts import find_account
from monitor.web.auth import TooManyTriesError
from monitor.web.permissions import for_anonymous, for_readers, require_editor
from monitor.web.site import page, record
from monitor.web.state import state
from monitor.web.unsaved import unsaved_form

routes = Blueprint("login", __name__)
_ASSETS = {"site.css": "text/css", "site.js": "text/javascript", "icon.svg": "image/svg+xml"}


@routes.get("/assets/<name>")
@for_anonymous
def asset(name: str) -> Response:
    if name not in _ASSETS:
        abort(404)
    response = Response(_asset_text(name), mimetype=_ASSETS[name], headers={"Cache-Control": "no-cache"})
    response.add_etag()
    response.make_conditional(request)
    return response


@cache
def _asset_text(name: str) -> str:
    return render(f"web/{name}")


@routes.route("/sign-in", methods=["GET", "POST"])
@for_anonymous
def sign_in() -> ResponseReturnValue:
    server = state()
    if not server.auth.has_accounts:
        return redirect(url_for("home.overview"))
    if request.method != "POST":
        return page("sign_in.html", error="")
    name, password = request.form.get("name", "").strip()[:64], request.form.get("password", "")
    try:
        visitor = server.auth.log_in_by_password(name, password, request.remote_addr or "")
    except TooManyTriesError as wait:
        error = ngettext(
            "There have been too many tries. Wait {count} second.",
            "There have been too many tries. Wait {count} seconds.",
            wait.seconds,
        )
        return page("sign_in.html", error=error), 429, {"Retry-After": str(wait.seconds)}
    if visitor is None:
        # An unknown name is not kept, as it may be a password in the wrong field.
        if account := find_account(server.folder, name):
            server.access_log.record(account.name, visitor_actions.gave_wrong_password())
        return page("sign_in.html", error=_("The name or the password is wrong.")), 403
    wanted = session.get("wanted", url_for("home.overview"))
    session.clear()
    login_user(visitor)
    record(visitor_actions.signed_in())
    if (unsaved := unsaved_form()) and unsaved.is_visitors_own:
        require_editor()
        return unsaved.redraw()
    return redirect(wanted)


@routes.post("/sign-out")
@for_readers
def sign_out() -> ResponseReturnValue:
    state().auth.log_out(current_user)
    logout_user()
    session.clear()
    return redirect(url_for(".sign_in"))
