"""This sentence says, in the access log, that a visitor saw the cases that an import would change."""

from monitor.messages import gettext as _, message


@message
def saw_changes_of_import() -> str:
    return _("saw what an import would change")
