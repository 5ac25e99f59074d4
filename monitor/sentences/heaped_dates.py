"""These sentences are about birth dates that are so common that they may be placeholders."""

from monitor import wording
from monitor.messages import current_reader, gettext as _, message

_ORDINAL_ENDINGS = {1: "st", 2: "nd", 3: "rd", 21: "st", 22: "nd", 23: "rd", 31: "st"}


@message
def heaped_day(year: int | None, month: int | None, day: int | None) -> str:
    """Name a day of every month, of every year, or of one year. An erasure takes a case's birthday out."""
    if day is None:
        return _("one day")
    if month is None:
        ending = "" if current_reader().locale else _ORDINAL_ENDINGS.get(day, "th")
        return _("the {day} of a month", day=f"{day}{ending}")
    if year is None:
        return _("{day} {month}", day=day, month=wording.month_name(month))
    return _("{day} {month} {year}", day=day, month=wording.month_name(month), year=year)


@message
def born_on_one_day(cases: int, total: int, day: str) -> str:
    cases_shown, total_shown = wording.number(cases), wording.number(total)
    return _("{cases} of {total} were born on {day}.", cases=cases_shown, total=total_shown, day=day)


@message
def placeholder_advice() -> str:
    return _(
        "Such a date may stand for an unknown one, and can make a false cluster. "
        "Find the true dates, or write x for what is unknown, as in 2023/xx/xx."
    )
