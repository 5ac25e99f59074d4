"""These sentences say why a round could not look for a cluster or signal that was found before."""

from monitor.messages import gettext as _, message


@message
def subgroup_no_longer_listed() -> str:
    return _("Its subgroup is no longer in the list of subgroups.")


@message
def method_turned_off() -> str:
    return _("The method that found it is turned off in the settings.")


@message
def registry_not_searched(registry: str) -> str:
    return _("{registry} could not be searched. The round’s report says why.", registry=registry)
