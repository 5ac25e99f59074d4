"""These sentences say what the monthly warning could not search, and where reporting has fallen silent."""

from datetime import date

from monitor import wording
from monitor.messages import gettext as _, joined, message, ngettext


@message
def monthly_no_recent_case(months: int) -> str:
    return _(
        "No case born in the last {months} months has been imported, so nothing was searched.", months=months
    )


@message
def monthly_only_this_month(months: int) -> str:
    return _(
        "No case born in the {months} months before this one has been imported, so nothing was searched.",
        months=months,
    )


@message
def monthly_all_in_one_month() -> str:
    return _("All its cases were born in one month, so there is nothing to compare them with.")


@message
def monthly_nothing_to_compare() -> str:
    return _("It has too few cases, or cases of one anomaly alone, so there is nothing to compare.")


@message
def monthly_undated_cases(cases: int) -> str:
    return _("{cases} with no month of birth could not be searched.", cases=wording.count(cases, "case"))


@message
def monthly_map_too_large() -> str:
    return _("Its map has too many areas to be searched by region. Import larger areas.")


@message
def monthly_cases_off_the_map(cases: int, total: int) -> str:
    return _(
        "{cases} of {total} have no area with a point, and are searched only in the registry as a whole.",
        cases=wording.number(cases),
        total=wording.count(total, "case"),
    )


@message
def registry_is_silent(cases: int, months: int, usual: int) -> str:
    found = _recent_births(cases, months)
    if cases:
        change = _(
            "Reporting has fallen sharply: {found}, where so many months usually have {usual}.",
            found=found,
            usual=wording.count(usual, "case"),
        )
    else:
        change = _("Reporting has stopped: {found}.", found=found)
    return joined([change, _("Until the rest are imported, the lack of an alarm says little.")])


@message
def area_is_silent(area: str, cases: int, months: int, expected: float) -> str:
    if cases:
        change = _("Reporting from {area} has fallen sharply", area=area)
    else:
        change = _("Reporting from {area} has stopped", area=area)
    return _(
        "{change}: {found}, where its usual share would be {expected}. A rise there could go unseen.",
        change=change,
        found=_recent_births(cases, months),
        expected=wording.number(expected),
    )


@message
def reporting_has_a_gap(area: str | None, months: int, this_month: date) -> str:
    gap = ngettext(
        "it has no case born in the {count} month before {month}",
        "it has no case born in the {count} months before {month}",
        months,
        month=wording.month(this_month),
    )
    if area:
        opening = _("Reporting from {area} has begun again, but {gap}.", area=area, gap=gap)
    else:
        opening = _("Reporting has begun again, but {gap}.", gap=gap)
    return joined([opening, _("Until those are imported, the lack of an alarm says little.")])


@message
def cases_came_after_silence(day: date) -> str:
    return _(
        "The monthly round of {day} found that cases were missing. Cases have been imported since, "
        "and the next monthly round will show whether they are complete.",
        day=wording.day(day),
    )


def _recent_births(cases: int, months: int) -> str:
    return ngettext(
        "it has {cases} born in the last {count} month",
        "it has {cases} born in the last {count} months",
        months,
        cases=wording.count(cases, "case") if cases else _("no case"),
    )


@message
def all_anomalies() -> str:
    return _("All anomalies together")


@message
def network_lacks_dates() -> str:
    return joined([_("It was left out of the test across the network."), _lacks_dates()])


@message
def all_anomalies_lacks_dates() -> str:
    return joined([_("The test of all anomalies could not run."), _lacks_dates()])


@message
def all_anomalies_came_unevenly() -> str:
    return _(
        "The test of all anomalies could not run, because the cases became known at different times of the "
        "year in different years. Import them on about the same day of every month."
    )


def _lacks_dates() -> str:
    return _(
        "That test needs the date on which each case became known, for the last twelve months and two "
        "earlier years. Import these dates in a column named “registered”, or keep importing every month."
    )


@message
def test_could_not_run() -> str:
    return _("The test that found it could not run in one of its registries.")
