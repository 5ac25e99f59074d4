"""These sentences describe a cluster, or say why none was looked for."""

from monitor import wording
from monitor.messages import gettext as _, joined, message


@message
def cluster_headline(observed: int, circumstances: str, expected: float) -> str:
    return _(
        "{found}, where {expected} were expected",
        found=joined([wording.count(observed, "case"), circumstances]),
        expected=wording.number(expected) if expected >= 0.1 else _("fewer than 0.1"),
    )


@message
def cluster_length(days: int, basis: str | None) -> str:
    """Say within how long the cases were conceived or born. A plain file's dates have no basis."""
    length = wording.duration(days)
    if basis == "conception":
        return _("conceived in {length}", length=length) if days > 1 else _("conceived on one day")
    if basis == "birth":
        return _("born in {length}", length=length) if days > 1 else _("born on one day")
    return _("in {length}", length=length) if days > 1 else _("on one day")


@message
def subgroup_too_broad() -> str:
    return _("It mixes too many conditions for a cluster to mean much.")
