"""These words name what is imported in the browser, for its pages and for the access log."""

from monitor.messages import gettext as _, message


@message
def kind_of_data(kind: str) -> str:
    return {
        "cases": _("cases"),
        "births": _("births"),
        "boundaries": _("boundaries"),
        "areas": _("areas"),
        "area-births": _("births by area"),
        "sources": _("sources of exposure"),
    }[kind]


@message
def imported_data(kind: str) -> str:
    return _("imported {data}", data=kind_of_data(kind))
