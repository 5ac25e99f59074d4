"""This module sets up the Flask application, and words its refusals."""

import logging
import secrets
from pathlib import Path

from flask import Flask
from flask_login import LoginManager
from flask_wtf.csrf import CSRFError, CSRFProtect
from werkzeug.exceptions import HTTPException

from monitor import wording
from monitor.errors import InputError, NoDatabaseError, describe_without_values, machine_fault
from monitor.messages import gettext as _
from monitor.store.access_log import AccessLog
from monitor.web import permissions
from monitor.web.auth import Authenticator
from monitor.web.jobs import Jobs
from monitor.web.site import SITE, page
from monitor.web.state import ServerState, state
from monitor.web.views import (
    annual_report,
    births,
    case_changes,
    cases,
    clusters,
    codes,
    data_history,
    home,
    imports,
    investigations,
    jobs,
    login,
    prevalence,
    quality,
    reference,
    reports,
)

_VIEWS = (
    login,
    home,
    imports,
    jobs,
    reports,
    investigations,
    clusters,
    cases,
    case_changes,
    births,
    data_history,
    codes,
    prevalence,
    annual_report,
    quality,
    reference,
)
_LARGEST_FORM_BYTES = 500_000
_TITLES = {
    400: _("That could not be done"),
    403: _("Not allowed"),
    404: _("There is no such page"),
    413: _("Too large"),
}
# These stand for Werkzeug's own descriptions, which cannot be translated.
_DESCRIPTIONS = {
    400: _("The server could not understand what the browser sent. Open the page again."),
    404: _("Nothing has this address. If you typed it, check its spelling."),
    405: _("This address cannot be used in that way. Open the page that has its form."),
}
_log = logging.getLogger(__name__)


def create_app(workspace: Path, auth: Authenticator) -> Flask:
    app = Flask(__name__, static_folder=None)
    access_log = AccessLog(workspace)
    access_log.prepare()
    app.extensions["monitor"] = ServerState(workspace, auth, Jobs(workspace), access_log, SITE)
    app.config.update(
        SECRET_KEY=secrets.token_bytes(),
        # Cookies know no ports, so two servers on one machine need different names.
        SESSION_COOKIE_NAME=f"monitor-{secrets.token_hex(4)}",
        SESSION_COOKIE_SAMESITE="Lax",
        SESSION_COOKIE_SECURE=bool(auth.settings.proxy_url),
        WTF_CSRF_TIME_LIMIT=None,
        MAX_CONTENT_LENGTH=_LARGEST_FORM_BYTES,
        PROVIDE_AUTOMATIC_OPTIONS=False,
    )
    LoginManager(app, add_context_processor=False).user_loader(auth.visitor)
    app.before_request(permissions.check_request)
    CSRFProtect(app)  # After the permissions, so that no anonymous form is even read.
    app.after_request(permissions.set_headers)
    app.register_error_handler(Exception, _explain)
    for module in _VIEWS:
        app.register_blueprint(module.routes)
    return app


def _explain(error: Exception) -> tuple[str, int]:
    """Draw the page for any error. Flask or waitress would log the exception's own words."""
    if isinstance(error, CSRFError):
        status, message = 400, _("The form is out of date, so nothing was changed. Open its page again.")
    elif isinstance(error, HTTPException) and error.code == 413:
        status, most = 413, wording.number(state().auth.settings.upload_megabytes)
        message = _("An upload may have {most} MB. Split the file, or raise web.upload_megabytes.", most=most)
    elif isinstance(error, HTTPException):
        status, given = error.code or 400, vars(error).get("description")
        message = given or _DESCRIPTIONS.get(status) or error.description or ""
    elif fault := machine_fault(error):
        _log.error("%s", fault)
        status, message = 503, fault
    elif isinstance(error, InputError):
        status, message = 400, error.message
    else:
        _log.error("A page failed: %s", describe_without_values(error, traceback=True))
        status, message = 500, _("This is a fault in monitor. The server’s log says where.")
    heading = _TITLES.get(status, _("Something went wrong"))
    if isinstance(error, NoDatabaseError):
        heading = _("The database cannot be opened")
    return page("refusal.html", heading=heading, message=message), status
