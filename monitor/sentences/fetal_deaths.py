"""These sentences count the early fetal deaths that the definition of a case leaves out."""

from monitor.messages import gettext as _, message, ngettext


@message
def fetal_deaths_not_counted(deaths: int) -> str:
    return ngettext(
        "{count} early fetal death is not counted as a case.",
        "{count} early fetal deaths are not counted as cases.",
        deaths,
    )


@message
def fetal_deaths_not_counted_between(deaths: int, first: int | str, last: int | str) -> str:
    return ngettext(
        "{count} early fetal death from {first} to {last} is not counted as a case.",
        "{count} early fetal deaths from {first} to {last} are not counted as cases.",
        deaths,
        first=first,
        last=last,
    )


@message
def fetal_deaths_not_counted_in_trends(deaths: int) -> str:
    return ngettext(
        "{count} early fetal death in the earlier years of the trends is not counted as a case.",
        "{count} early fetal deaths in the earlier years of the trends are not counted as cases.",
        deaths,
    )


@message
def fetal_death_rule(first_week: int) -> str:
    return _(
        "EUROCAT counts a fetal death from {week} weeks, "
        "and a miscarriage of unknown gestation is taken to be earlier.",
        week=first_week,
    )
