"""This module compares an import's births with those that are stored."""

from collections import Counter
from collections.abc import Mapping
from datetime import date

from monitor import wording
from monitor.messages import gettext as _, joined
from monitor.registry.records import Births
from monitor.registry.revising import is_large_change, is_only_stillbirths
from monitor.results.births_changes import BirthsChange, BirthsChanges
from monitor.store.births import Key

_CHANGES_LISTED = 200
_CHANGES_NAMED = 5


def compare(stored: Mapping[Key, Births], new: Mapping[Key, Births], *, retires: bool) -> BirthsChanges:
    """List the stored years that change. With `retires`, those that `new` lacks go."""
    found = [
        _change(key, old, new.get(key))
        for key, old in sorted(stored.items())
        if (new[key] != old if key in new else retires) and not is_only_stillbirths(old)
    ]
    found = [*_large_sums_of_areas(stored, new), *found]
    found.sort(key=lambda change: not change.is_large)
    large = sum(change.is_large for change in found)
    return BirthsChanges(count=len(found), large=large, listed=found[:_CHANGES_LISTED])


def _change(key: Key, old: Births, new: Births | None) -> BirthsChange:
    registry, area, year = key
    return BirthsChange(
        registry=registry,
        area=area or None,
        year=year,
        old=old.total,
        new=new.total if new else None,
        old_still=old.still,
        new_still=new.still if new else None,
        is_large=new is not None
        and (_is_large(year, old.total, new.total) or _is_large(year, old.still, new.still)),
    )


def _is_large(year: int, old: int | None, new: int | None) -> bool:
    """The births of a year that is not over are expected to grow."""
    if old is None or new is None or (year == date.today().year and new > old):
        return False
    return is_large_change(old, new)


def _large_sums_of_areas(stored: Mapping[Key, Births], new: Mapping[Key, Births]) -> list[BirthsChange]:
    """Small areas can each change by a few births, and together by very many."""
    before, after, areas = Counter[tuple[str, int]](), Counter[tuple[str, int]](), Counter[tuple[str, int]]()
    for registry, area, year in stored.keys() & new.keys():
        if not is_only_stillbirths(stored[registry, area, year]):
            before[registry, year] += stored[registry, area, year].total
            after[registry, year] += new[registry, area, year].total
            areas[registry, year] += 1
    return [
        BirthsChange(registry=registry, year=year, old=old, new=after[registry, year], is_large=True)
        for (registry, year), old in sorted(before.items())
        if areas[registry, year] > 1 and _is_large(year, old, after[registry, year])
    ]


def large_change_warnings(changes: BirthsChanges) -> list[str]:
    named = [_in_words(change) for change in changes.listed[:_CHANGES_NAMED] if change.is_large]
    if changes.large > len(named):
        named.append(_("There are {number} large changes in all.", number=wording.number(changes.large)))
    advice = _(
        "That is more than an ordinary revision. Check that the new figures count all of the year's births."
    )
    return [joined([*named, advice])] if named else []


def _in_words(change: BirthsChange) -> str:
    place = change.registry
    if change.area:
        place = _("area {area} of {registry}", area=change.area, registry=change.registry)
    if _is_large(change.year, change.old, change.new):
        old, new = wording.number(change.old), wording.number(change.new)
        return _(
            "The births of {place} in {year} go from {old} to {new}.",
            place=place,
            year=change.year,
            old=old,
            new=new,
        )
    old, new = wording.number(change.old_still), wording.number(change.new_still)
    return _(
        "The stillbirths of {place} in {year} go from {old} to {new}.",
        place=place,
        year=change.year,
        old=old,
        new=new,
    )


def stillbirth_warnings(
    stored: Mapping[Key, Births], given: Mapping[Key, Births], new: Mapping[Key, Births]
) -> list[str]:
    """Say where stillbirths that came apart could not be added to live births."""
    waiting, within = [], []
    for key, births in sorted(new.items()):
        came_apart = is_only_stillbirths(given[key]) or given[key].still != births.still
        if is_only_stillbirths(births):
            waiting.append(key)
        elif came_apart and births.live is None and births != stored.get(key):
            within.append(key)
    warnings = []
    if waiting:
        warnings.append(
            _(
                "There are only stillbirths for {years}. They are kept, but are not used until the live "
                "births are there too.",
                years=wording.listed(sorted({year for _registry, _area, year in waiting})),
            )
        )
    if within:
        registry, area, year = within[0]
        warnings.append(
            _(
                "The stillbirths were not added to a total of all births, which should include them. For "
                "example, {place} has {total} births in {year}, of which {still} are stillbirths. If such a "
                "total is of live births only, import it again with its column named live.",
                place=area or registry,
                year=year,
                total=wording.number(new[within[0]].total),
                still=wording.number(new[within[0]].still),
            )
        )
    return warnings
