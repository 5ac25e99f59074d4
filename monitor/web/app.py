"""The Flask application."""

import logging
import secrets
from pathlib import Path

from flask import Flask
from flask_login import LoginManager
from flask_wtf.csrf import CSRFError, CSRFProtect
from werkzeug.exceptions import HTTPException

from monitor.errors import InputError, NoDatabaseError, describe_without_values, machine_fault
from monitor.store.access_log import AccessLog
from monitor.web import permissions
from monitor.web.auth import Authenticator
from monitor.web.jobs import Jobs
from monitor.web.site import page
from monitor.web.state import ServerState, state
from monitor.web.views import cases, clusters, home, imports, jobs, login, prevalence, reports

_LARGEST_FORM_BYTES = 500_000
_TITLES = {400: "That could not be done", 403: "Not allowed", 404: "There is no such page", 413: "Too large"}
_NO_DATABASE = "The database cannot be opened"
_OTHER_TITLE = "Something went wrong"
_log = logging.getLogger(__name__)


def create_app(workspace: Path, auth: Authenticator) -> Flask:
    app = Flask(__name__, static_folder=None)
    access_log = AccessLog(workspace)
    access_log.prepare()
    app.extensions["monitor"] = ServerState(workspace, auth, Jobs(workspace), access_log)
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
    for module in (login, home, imports, jobs, reports, clusters, cases, prevalence):
        app.register_blueprint(module.routes)
    return app


def _explain(error: Exception) -> tuple[str, int]:
    """Nothing is left to Flask or waitress, which would log an exception's own words."""
    if isinstance(error, CSRFError):
        status, message = 400, "The form is out of date, so nothing was changed. Open its page again."
    elif isinstance(error, HTTPException) and error.code == 413:
        most = state().auth.settings.upload_megabytes
        status, message = (
            413,
            f"An upload may have {most:,} MB. Split the file, or raise web.upload_megabytes.",
        )
    elif isinstance(error, HTTPException):
        status, message = error.code or 400, error.description or ""
    elif fault := machine_fault(error):
        _log.error("%s", fault)
        status, message = 503, fault
    elif isinstance(error, InputError):
        status, message = 400, str(error)
    else:
        _log.error("A page failed: %s", describe_without_values(error, traceback=True))
        status, message = 500, "This is a fault in monitor. The server’s log says where."
    heading = _NO_DATABASE if isinstance(error, NoDatabaseError) else _TITLES.get(status, _OTHER_TITLE)
    return page("refusal.html", heading=heading, message=message), status
