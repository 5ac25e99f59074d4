"""These sentences say, in the access log, what a visitor did with an investigation."""

from monitor.messages import gettext as _, message


@message
def looked_at_investigation(number: str) -> str:
    return _("looked at investigation {number}", number=number)


@message
def started_investigation(number: str) -> str:
    return _("started investigation {number}", number=number)


@message
def changed_investigation(number: str, has_concluded: bool) -> str:
    if has_concluded:
        return _("recorded a conclusion on investigation {number}", number=number)
    return _("saved changes to investigation {number}", number=number)


@message
def merged_investigation(other: str, number: str) -> str:
    return _("merged investigation {other} into investigation {number}", other=other, number=number)


@message
def split_investigation(other: str, number: str) -> str:
    return _("split investigation {other} from investigation {number}", other=other, number=number)


@message
def downloaded_investigation_cases(number: str) -> str:
    return _("downloaded the line list of investigation {number}", number=number)


@message
def downloaded_investigation_document(number: str) -> str:
    return _("downloaded the document of investigation {number}", number=number)
