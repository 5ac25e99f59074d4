"""This module says which registry, and which area, each figure of a published table is of."""

import re
from dataclasses import dataclass

from monitor import wording
from monitor.errors import InputError, option
from monitor.formats.births_tables.axes import LabelAxis
from monitor.formats.births_tables.grid import UNHEADED
from monitor.formats.births_tables.labels import is_total, plain
from monitor.formats.place_file import AREA_COLUMNS
from monitor.formats.tabular.table import Table
from monitor.messages import gettext as _, joined

_CODE_AND_NAME = re.compile(r"([A-Z]{0,3}\d\w*|[A-Z]{2}(?=:))(?::| -)? ?(?<=\W)(\D.*)")


@dataclass(frozen=True)
class PlaceAxes:
    """These axes name the places. The figures under any other label of `chosen_from` are not wanted."""

    registry: LabelAxis | None
    area: LabelAxis | None = None
    chosen_from: LabelAxis | None = None
    chosen: str = ""

    @property
    def axes(self) -> list[LabelAxis]:
        return [axis for axis in (self.registry, self.area, self.chosen_from) if axis]

    def are_described_by(self, axis: LabelAxis) -> bool:
        """Say whether a column only gives the places another name or code."""
        columns = [each.by_row for each in self.axes if each.by_row]
        places = list(zip(*columns, strict=True))
        if not axis.by_row or len(axis.labels) < 2 or len(set(places)) < 2:
            return False
        is_of_parts = axis.kind != "place" and axis.gives and axis.share_understood == 1
        return not is_of_parts and len(set(zip(places, axis.by_row, strict=True))) == len(set(places))


def places_of(table: Table, axes: list[LabelAxis], *, by_area: bool) -> PlaceAxes:
    registry = next((axis for axis in axes if axis.column == "centre"), None)
    others = [axis for axis in axes if axis is not registry]
    if by_area:
        return PlaceAxes(registry, _areas(table, others))
    named = [axis for axis in others if axis.kind == "place"]
    if registry is None:
        known = [a for a in others if any(table.is_known_id("centre", label) for label in a.labels)]
        if not known and not named:
            problem = _("{file} does not say which registry its births belong to.", file=table.name)
            raise InputError(joined([problem, _("Give {option}.", option=option("registry"))]))
        return PlaceAxes([*known, *named][0])
    if table.sources.get("centre") != []:  # The file itself names the registries.
        return PlaceAxes(registry)
    return _one_place(table, registry, others)


def area_id(table: Table, axis: LabelAxis, label: str) -> str:
    """Give the id in a label such as "0301 Oslo". A column of ids has nothing else."""
    coded = _CODE_AND_NAME.fullmatch(label)
    return (
        coded[1]
        if coded and axis.column not in AREA_COLUMNS and not table.is_known_id("id", label)
        else label
    )


def _areas(table: Table, axes: list[LabelAxis]) -> LabelAxis:
    def likeness(axis: LabelAxis) -> tuple[bool, int, int, bool]:
        ids = [area_id(table, axis, label) for label in axis.labels]
        known = sum(table.is_known_id("id", each) for each in ids)
        return axis.column in AREA_COLUMNS, known, len(ids), any(map(str.isdigit, ids[0]))

    possible = [a for a in axes if a.kind == "place" or a.column in AREA_COLUMNS or likeness(a)[1] > 1]
    if not possible:
        table.require(AREA_COLUMNS[0])
    return max(possible, key=likeness)


def _one_place(table: Table, registry: LabelAxis, axes: list[LabelAxis]) -> PlaceAxes:
    """The user has named one registry. Of a table of many places, take that one, or else their total."""
    name = registry.labels[0]
    several = [a for a in axes if len(a.labels) > 1 and (a.kind == "place" or "year" not in a.gives)]
    for each in several:
        matching = [label for label in each.labels if plain(name) in _names_in(label)]
        if len(matching) == 1:
            table.readings.append(_("of the table's places, only {place} was read", place=matching[0]))
            return PlaceAxes(registry, chosen_from=each, chosen=matching[0])
    axis = next((axis for axis in several if _may_be_places(axis)), None)
    if axis is None:
        return PlaceAxes(registry)
    problem = _(
        "{file} has several places or groups ({places}), and none is named {registry}.",
        file=table.name,
        places=wording.listed(axis.labels, 5),
        registry=name,
    )
    totals = [label for label in dict.fromkeys(axis.by_row or axis.labels) if not label or is_total(label)]
    if len(totals) != 1:
        remedy = _(
            "Give {option} as the table spells it, or download the table for your registry's place alone.",
            option=option("registry"),
        )
        raise InputError(joined([problem, remedy]))
    table.warnings.append(joined([problem, _("Their total was taken as its births. Check that this is so.")]))
    return PlaceAxes(registry, chosen_from=axis, chosen=totals[0])


def _may_be_places(axis: LabelAxis) -> bool:
    if axis.kind == "place":
        numbers_the_rows = plain(axis.heading) == "id" and len(axis.labels) == len(axis.by_row)
        return not numbers_the_rows
    has_no_heading = axis.heading.startswith(UNHEADED)
    return has_no_heading and all(is_total(label) for label, m in axis.meanings.items() if m.is_understood)


def _names_in(label: str) -> list[str]:
    coded = _CODE_AND_NAME.fullmatch(label)
    return [
        plain(name) for name in (label, re.sub(r" ?\(.*\)$", "", label), *(coded.groups() if coded else ()))
    ]
