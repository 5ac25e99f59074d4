"""These sentences say where an enquiry looked, and how far to trust its answer."""

from monitor import wording
from monitor.messages import gettext as _, message


@message
def enquiry_near_source(source: str) -> str:
    return _("near {source}", source=source)


@message
def enquiry_in_areas(names: list[str]) -> str:
    return _("in {areas}", areas=wording.listed(names, 4))


@message
def enquiry_chosen_afterwards() -> str:
    return _(
        "If the place, subgroup or years were chosen after the cases were noticed, "
        "these p-values overstate the evidence, often greatly."
    )
