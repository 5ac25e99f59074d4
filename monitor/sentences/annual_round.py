"""These sentences say what the annual round could not scan, and what a registry's data may lack."""

from collections.abc import Sequence

from monitor import wording
from monitor.messages import gettext as _, message, ngettext


@message
def births_missing_for_scan(years: Sequence[int]) -> str:
    missing = ", ".join(map(str, years))
    return _("No births are recorded for {years}. Import them to have it scanned.", years=missing)


@message
def births_changed_too_much(years: Sequence[int], births: Sequence[int], change: float, limit: float) -> str:
    return _(
        "Births {changed}; the protocol needs a change under {limit}%.",
        changed=_change_in_births(years, births, change),
        limit=wording.figure(100 * limit),
    )


@message
def births_change_is_sudden() -> str:
    return _("That is a sudden step, as from a boundary change, and is not adjusted for.")


@message
def births_had_sudden_step(years: Sequence[int], births: Sequence[int], change: float) -> str:
    return _(
        "They {changed}: a sudden step, as from a boundary change, and is not adjusted for.",
        changed=_change_in_births(years, births, change),
    )


def _change_in_births(years: Sequence[int], births: Sequence[int], change: float) -> str:
    first, last = (f"{year} ({wording.number(total)})" for year, total in zip(years, births, strict=True))
    share = wording.figure(change, ".1%")
    if births[1] > births[0]:
        return _("rose by {share} from {first} to {last}", share=share, first=first, last=last)
    return _("fell by {share} from {first} to {last}", share=share, first=first, last=last)


@message
def fails_population_rule() -> str:
    return _("The registry fails the population rule.")


@message
def birth_dates_incomplete(cases: int) -> str:
    return ngettext(
        "{count} case has an incomplete birth date. Mend and run again.",
        "{count} cases have an incomplete birth date. Mend and run again.",
        cases,
    )


@message
def too_few_cases_in_period(cases: int, fewest: int) -> str:
    return _(
        "{cases} in the period; the scan needs {fewest}.", cases=wording.count(cases, "case"), fewest=fewest
    )


@message
def years_without_cases(years: Sequence[int]) -> str:
    return _(
        "No case was born in {years}. If some are missing, clusters may be false.",
        years=wording.listed(years),
    )


@message
def years_with_more_cases_than_births(years: Sequence[int]) -> str:
    return _("There are more cases than births in {years}. Correct the births.", years=wording.listed(years))


@message
def no_case_imported(first_year: int, last_year: int) -> str:
    return _("No case born in {first}–{last} has been imported.", first=first_year, last=last_year)


@message
def cases_unplaced_in_sub_region(cases: int, part_of: str, first_year: int, last_year: int) -> str:
    return _(
        "{cases} of {registry} born in {first}–{last} had no residmo, "
        "and could not be placed in or out of this sub-region.",
        cases=wording.count(cases, "case"),
        registry=part_of,
        first=first_year,
        last=last_year,
    )


@message
def years_left_out_of_trends(years: Sequence[int]) -> str:
    return _("Trends leave out {years}, for want of either cases or births.", years=wording.listed(years, 10))


@message
def too_few_years_for_seasons(fewest: int) -> str:
    return _("That takes {fewest} whole years of conceptions, so four of births.", fewest=fewest)


@message
def too_few_cases_for_season(fewest: int) -> str:
    return _("It has fewer than {fewest} cases.", fewest=fewest)


@message
def too_common_for_season() -> str:
    return _("It is most of the registry’s cases, which leaves too few to compare it with.")
