"""This module plans a round: its year, registries, data version, settings and code lists."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import date, datetime

from monitor.arguments import as_list
from monitor.errors import InputError, option, require_known
from monitor.formats.settings_file import with_changes
from monitor.messages import by_audience, gettext as _, joined
from monitor.registry.period import watched_period
from monitor.sentences.run_failures import no_current_cases
from monitor.sentences.visitor_actions import job_name
from monitor.store import births, cases, renames, versions
from monitor.store.runs import Plan
from monitor.surveillance.runs.kinds import RoundKind
from monitor.surveillance.snapshot import with_current_names
from monitor.surveillance.workspace import Workspace

_EARLIEST_YEAR = 1930


class NothingToRunError(InputError):
    """The data that this kind of round needs have not been imported."""


def plan_round(
    home: Workspace,
    kind: RoundKind,
    year: int | None = None,
    registries: Sequence[str] = (),
    subgroups: Sequence[str] = (),
    seed: int | None = None,
    *,
    today: date | None = None,
) -> Plan:
    registries, subgroups = as_list(registries), as_list(subgroups)
    today = today or date.today()
    with home.database.reading() as session:
        renamed = renames.current_names(session)
        settings = with_current_names(home.settings.analysis(), renamed)
        version = versions.data_version(session)
        centres = set(cases.registries_with_cases(session, version))
        with_births = births.years_with_births(session, version, by_area=kind.needs_births_by_area)
    if not centres:
        raise NothingToRunError(no_current_cases())
    if kind.needs_births_by_area and not with_births:
        remedy = by_audience(
            terminal=_(
                "Run `monitor import areas FILE` (or `boundaries`), then `monitor import area-births FILE`."
            ),
            browser=_("Import areas (or `boundaries`), then import area-births."),
        )
        problem = _("A {round} needs births by area.", round=job_name(kind.name))
        raise NothingToRunError(joined([problem, remedy]))
    for region in settings.sub_regions:
        if region.registry not in centres:
            raise InputError(
                _(
                    "monitor.toml: sub-region {name} is part of {registry}, which has no cases. "
                    "Name one of: {known}.",
                    name=region.name,
                    registry=region.registry,
                    known=", ".join(sorted(centres)),
                )
            )
        if region.name in centres:
            raise InputError(
                _("monitor.toml: sub-region {name} has a registry's name. Choose another.", name=region.name)
            )
    known = centres | {region.name for region in settings.sub_regions}
    if not kind.runs_up_to_today:
        known |= {name for name, _year in with_births}
    require_known(_("registry"), registries, known)
    require_known(_("subgroup"), subgroups, home.classifier().subgroups)
    scope = sorted(set(registries) or known)
    if kind.runs_up_to_today:
        last_year = watched_period(today).end.year
        return Plan(kind.name, last_year, version, settings, home.code_lists(), scope, as_of=today)
    if year is None:
        held = {region.registry for region in settings.sub_regions if region.name in scope}.union(scope)
        with home.database.reading() as session:
            with_cases = cases.years_with_cases(session, version, held)
        complete = {(name, y) for name, y in with_births & with_cases if y and y < today.year}
        year = _latest_complete_year(complete)
    plan = Plan(
        kind.name, checked_year(year), version, settings, home.code_lists(), scope, sorted(set(subgroups))
    )
    return plan if seed is None else replace(plan, settings=with_changes(settings, {"seed": seed}, "seed"))


def checked_year(year: object) -> int:
    if not str(year).isdecimal() or not _EARLIEST_YEAR <= int(str(year)) < date.today().year:
        raise InputError(
            _(
                "The year is {year}. Give a year that has ended, from {first} on.",
                year=str(year),
                first=_EARLIEST_YEAR,
            )
        )
    return int(str(year))


def checked_day(as_of: date | str | None) -> date:
    today, name = date.today(), option("as_of")
    try:
        day = date.fromisoformat(as_of.strip()) if isinstance(as_of, str) else as_of or today
    except ValueError:
        raise InputError(
            _("{name} is not a date. Write it as in {year}-03-01.", name=name, year=today.year)
        ) from None
    day = day.date() if isinstance(day, datetime) else day
    if day.year < _EARLIEST_YEAR or day.replace(day=1) > today:
        raise InputError(
            _(
                "{name} is {day}. Give a day from {first} up to this month.",
                name=name,
                day=day,
                first=_EARLIEST_YEAR,
            )
        )
    return day


def _latest_complete_year(complete: Collection[tuple[str, int | None]]) -> int:
    """Give the last year that many registries have, so that one which is ahead leaves the rest eligible."""
    registries_by_year = Counter(year for _name, year in complete if year)
    if not registries_by_year:
        remedy = by_audience(
            terminal=_("Run `monitor import births FILE`, or give {year}.", year=option("year")),
            browser=_("Import births, or give {year}.", year=option("year")),
        )
        raise NothingToRunError(joined([_("No finished year has both cases and births."), remedy]))
    most = max(registries_by_year.values())
    return max(year for year, count in registries_by_year.items() if 2 * count >= most)
