"""What an editor typed is never lost: a form that cannot be saved comes back filled in.

The server keeps none of it. It travels in a hidden field of the sign-in page or of the refusal, so an
anonymous visitor takes up no memory, and it outlives a restart of the server.
"""

from collections.abc import Callable
from typing import Any, TypeVar

from flask import abort, current_app, request
from flask.typing import ResponseReturnValue
from flask_login import current_user
from pydantic import Field, ValidationError
from werkzeug.exceptions import RequestEntityTooLarge

from monitor.messages import gettext as _
from monitor.results.common import Model

View = TypeVar("View", bound=Callable[..., Any])
Redraw = Callable[..., ResponseReturnValue]
"""This draws a form again. It takes the typed fields, the problem, and the arguments of the form's view."""

_REDRAWS: dict[Callable[..., Any], Redraw] = {}


def keeps_typing(redraw: Redraw) -> Callable[[View], View]:
    """Mark a view whose form comes back filled in. The form must have `site.typist()` among its fields."""

    def mark(view: View) -> View:
        _REDRAWS[view] = redraw
        return view

    return mark


class UnsavedForm(Model):
    address: str = Field(pattern=r"^(/\w+)+$")
    """The form is sent to this path of our own."""
    account: str
    """This account typed it. It is empty on a server that has no accounts."""
    fields: dict[str, str]

    @property
    def is_visitors_own(self) -> bool:
        return bool(current_user.is_authenticated) and self.account == current_user.account_name

    def redraw(self) -> ResponseReturnValue:
        endpoint, arguments = current_app.url_map.bind("").match(self.address, "POST")
        problem = _(
            "The form was out of date, so nothing was recorded. What you typed is still in it. "
            "Check it, and send it again."
        )
        redraw = _REDRAWS.get(current_app.view_functions[endpoint]) or abort(400)
        return redraw(self.fields, problem, **arguments)


def unsaved_form() -> UnsavedForm | None:
    """Give the form that this request sends or carries, if it is one that is kept."""
    is_kept = current_app.view_functions.get(request.endpoint or "") in _REDRAWS
    # Another site must not be able to fill in a form for our editors.
    is_ours = request.headers.get("Sec-Fetch-Site", "same-origin") == "same-origin"
    if request.method != "POST" or not is_ours or not (is_kept or request.endpoint == "login.sign_in"):
        return None
    try:
        if "unsaved" in request.form:
            return UnsavedForm.model_validate_json(request.form["unsaved"])
        if is_kept and "typist" in request.form:
            fields = {name: value for name, value in request.form.items() if name != "csrf_token"}
            return UnsavedForm(address=request.path, account=fields.pop("typist"), fields=fields)
    except (ValidationError, RequestEntityTooLarge):
        pass  # The request is then refused as any other would be.
    return None
