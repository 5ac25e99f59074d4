"""These functions read a form's fields."""

from flask import request

from monitor.arguments import UNSTORABLE
from monitor.errors import InputError
from monitor.messages import gettext as _
from monitor.web.site import SITE


def text(name: str) -> str | None:
    given = request.values.get(name, "")
    if UNSTORABLE.search(given):
        raise InputError(_("A field has a character that is not text, perhaps from pasting. Type it again."))
    return given.strip() or None


def year(name: str) -> int | None:
    given = text(name)
    if given and not (given.isdecimal() and len(given) == 4):
        raise InputError(_("Write a year with four digits, such as 2024."))
    return int(given) if given else None


def require_same_run(run: str | int) -> None:
    """Refuse a form that was drawn for another run of this number."""
    if text("run_stamp") not in (None, SITE.run_stamp(run)):
        raise InputError(
            _(
                "The database has been restored since you opened the page, and run {run} is now another run. "
                "Nothing was done. Open the page again.",
                run=run,
            )
        )


def several(name: str) -> list[str]:
    return list(filter(None, request.values.getlist(name)))


def seen_version() -> int:
    """Give the data version that the form was drawn from."""
    return request.form.get("data_version", 0, type=int)
