"""These sentences describe a change in how many anomalies of every kind a registry reports."""

from collections.abc import Sequence

from monitor import wording
from monitor.messages import gettext as _, joined, message


@message
def rose_or_fell(ratio: float) -> str:
    if ratio >= 2:
        return _("rose {times}-fold", times=wording.number(round(ratio, 1)))
    share = wording.percent(abs(ratio - 1))
    return _("rose by {share}", share=share) if ratio > 1 else _("fell by {share}", share=share)


@message
def reporting_changed(
    year: int, earlier: Sequence[int], ratio: float, has_births: bool, is_short: bool
) -> str:
    """The description gives no count, since a public report may quote it."""
    years = f"{earlier[0]}–{earlier[-1]}" if len(earlier) > 1 else earlier[0]
    change = _("{changed}, against {years}", changed=rose_or_fell(ratio), years=years)
    meaning = _("That may be a change in reporting, which can make false clusters and trends.")
    if is_short:
        meaning = _(
            "{year} looks incomplete: late registrations may still come, and trends may seem to fall.",
            year=year,
        )
    if has_births:
        found = _("In {year} the reported prevalence of all anomalies {change}.", year=year, change=change)
        return joined([found, meaning])
    found = _("In {year} the reported number of cases of all anomalies {change}.", year=year, change=change)
    return joined([found, meaning, _("With no births to compare, it may also be a change in births.")])
