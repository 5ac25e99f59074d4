"""Putting a registry's cases on its map. A case that cannot be placed is named, never dropped unseen."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from monitor import wording
from monitor.formats.areas import AreaCounts, as_points
from monitor.formats.sources import Source
from monitor.formats.tabular.ids import IdMatcher
from monitor.registry import case_definition
from monitor.registry.births_on_map import BirthsOnMap
from monitor.registry.cohort import UNKNOWN, Cohort
from monitor.registry.places import ANY_REGISTRY
from monitor.stats.arrays import Floats, Ints
from monitor.store import births, places
from monitor.surveillance.residences import areas_of
from monitor.surveillance.snapshot import Snapshot
from monitor.surveillance.spatial.off_map import explain_mismatch


class SourcesOnMap(NamedTuple):
    tested: list[Source]
    notes: list[str]


class NoMapError(Exception):
    """The registry lacks what a map needs, and `reason` says what."""

    def __init__(self, reason: str) -> None:
        super().__init__(reason)
        self.reason = reason


@dataclass(frozen=True, eq=False)
class Placed:
    """A subgroup's cases on the map."""

    positions: Ints
    areas: Ints
    strata: Ints
    observed: Floats
    expected: Floats
    unplaced: Ints
    unknown_year: Ints
    born: int


@dataclass(frozen=True, eq=False)
class CasesOnMap:
    snapshot: Snapshot
    name: str
    cohort: Cohort
    births_on_map: BirthsOnMap
    area_of: Ints
    """For each case of the cohort."""
    notes: list[str]

    @classmethod
    def load(cls, snapshot: Snapshot, name: str, years: range) -> "CasesOnMap":
        births_on_map, unlocated, notes = _births_on_map(snapshot, name, years)
        cohort, cohort_notes = snapshot.cohort(name, years)
        area_of, matcher = areas_of(cohort, births_on_map.map.ids)
        year = (cohort.birth_year - years[0]).clip(0)
        area_of[births_on_map.births[-1, area_of, year] == 0] = UNKNOWN
        if matcher.respelled:
            notes.append(
                f"{wording.count(len(matcher.respelled), 'residmo code')} matched an area only as a number."
            )
        notes += _doubts(cohort, births_on_map, area_of, matcher)
        if cohort.cases and snapshot.rules.accounts_for_unplaced_cases:
            notes += _account_for_unplaced(cohort, births_on_map, area_of, unlocated)
        notes += case_definition.notes(cohort.count_left_out(years), years[0], years[-1])
        return cls(snapshot, name, cohort, births_on_map, area_of, notes + cohort_notes)

    def place(self, subgroup: str) -> Placed:
        cohort = self.cohort
        members = cohort.members(subgroup, exclude_genetic=self.snapshot.settings.annual.exclude_genetic)
        return replace(self.place_cases(members), born=len(cohort.members(subgroup)))

    def place_cases(self, members: Ints) -> Placed:
        cohort = self.cohort
        dated = members[cohort.birth_year[members] != UNKNOWN]
        positions = dated[self.area_of[dated] != UNKNOWN]
        areas = self.area_of[positions]
        strata = self.births_on_map.strata(cohort.age_band[positions], areas, cohort.birth_year[positions])
        return Placed(
            positions,
            areas,
            strata,
            np.bincount(areas, minlength=len(self.births_on_map.map.areas)).astype(float),
            self.births_on_map.expected(strata),
            unplaced=dated[self.area_of[dated] == UNKNOWN],
            unknown_year=members[cohort.birth_year[members] == UNKNOWN],
            born=len(members),
        )

    def areas(self, placed: Placed) -> AreaCounts:
        """As the small-area methods take them."""
        registry_map = self.births_on_map.map
        names = tuple(area.name for area in registry_map.areas)
        return AreaCounts(
            tuple(registry_map.ids),
            names,
            registry_map.points,
            placed.observed,
            self.births_on_map.totals,
            placed.expected,
            (),
        )

    @cached_property
    def sources(self) -> SourcesOnMap:
        """The registry's sources, with those of no registry that lie on its map."""
        registry_map, snapshot = self.births_on_map.map, self.snapshot
        with snapshot.database.reading() as session:
            stored = places.load_places(session, "sources", snapshot.version, snapshot.centre_of(self.name))
            shared = places.load_places(session, "sources", snapshot.version, ANY_REGISTRY)
        sources, notes = [], []
        for code, source in stored.items():
            position = registry_map.position_of(source)
            if position is None:
                axes = "lon and lat" if registry_map.on_globe else "x and y"
                notes.append(f"{source.name} was not tested: import it with {axes}, which the areas have.")
                continue
            point = as_points(np.array([position]), lonlat=registry_map.on_globe)
            is_off_map = registry_map.points.is_off_map(point.coordinates[0], margin=0.25)
            if is_off_map and (shared.get(code) == source or snapshot.part_of(self.name)):
                notes.append(f"{source.name} was not tested, being off this map.")
            else:
                sources.append(Source(source.name, position))
        return SourcesOnMap(sources, notes)


def _doubts(cohort: Cohort, births_on_map: BirthsOnMap, area_of: Ints, matcher: IdMatcher) -> list[str]:
    notes = []
    if off := int(np.count_nonzero(area_of == UNKNOWN)):
        notes.append(f"{off:,} of {wording.count(len(area_of), 'record')} could not be put on the map.")
    if unclear := sum(len(matcher.candidates(case.residence or "")) > 1 for case in cohort.cases):
        notes.append(f"In {unclear:,} of them, residmo fits several areas. Write it with its leading zeros.")
    born = np.bincount(
        area_of[(area_of != UNKNOWN) & cohort.among_births], minlength=len(births_on_map.totals)
    )
    if crowded := [births_on_map.map.ids[area] for area in np.flatnonzero(born > births_on_map.totals)]:
        notes.append(
            f"These areas have more cases than births: {wording.listed(crowded)}. Correct the births."
        )
    return notes


def _account_for_unplaced(
    cohort: Cohort, births_on_map: BirthsOnMap, area_of: Ints, unlocated: dict[str, int]
) -> list[str]:
    """Notes. With no case on the map there is nothing to scan, and that must not read as no cluster."""
    residences = [case.residence for case in cohort.cases]
    notes = []
    if unlocated:
        matcher, lost = IdMatcher(unlocated), sum(unlocated.values())
        records = sum(bool(code and matcher.candidates(code)) for code in residences)
        share = wording.percent(lost / (lost + births_on_map.totals.sum()))
        notes.append(
            f"The areas with no point have {wording.count(lost, 'birth')} ({share}) and "
            f"{wording.count(records, 'record')}, which no scan includes."
        )
    mismatch = explain_mismatch(residences, [*births_on_map.map.ids, *unlocated])
    if (area_of == UNKNOWN).all():
        causes = mismatch or [
            "Their areas have no point, or no births in their year. Import what is lacking."
        ]
        raise NoMapError(
            f"None of its records could be put on the map, so nothing was scanned. {' '.join(causes)}"
        )
    return [*notes, " ".join(mismatch)] if mismatch else notes


def _births_on_map(
    snapshot: Snapshot, name: str, years: range
) -> tuple[BirthsOnMap, dict[str, int], list[str]]:
    """With the births of each area that has no point, and notes."""
    centre, region = snapshot.centre_of(name), snapshot.sub_region(name)
    with snapshot.database.reading() as session:
        stored = births.load_area_births(session, snapshot.version, centre)
        wanted = IdMatcher(region.areas if region else stored)
        codes = [
            area
            for area, by_year in stored.items()
            if wanted.candidates(area) and by_year.keys() & set(years)
        ]
        registry_map = places.load_map(session, snapshot.version, centre, codes)
    if missing := [
        year for year in years if not any(year in stored[area] and stored[area][year].total for area in codes)
    ]:
        raise NoMapError(f"No births by area are recorded for {wording.listed(missing)}. Import area-births.")
    if len(codes) < 2:
        raise NoMapError("Only one of its areas has births. Import area-births for the others.")
    if len(registry_map.areas) < 2:
        raise NoMapError("Fewer than two of its areas have coordinates. Import areas or boundaries.")
    notes = []
    if nowhere := sorted(set(codes) - set(registry_map.ids)):
        axes = "lon and lat" if registry_map.on_globe else "x and y"
        notes.append(f"These areas have no {axes}, and are off the map: {wording.listed(nowhere)}.")
    if gaps := [area for area in registry_map.ids if not stored[area].keys() >= set(years)]:
        notes.append(f"These areas lack births for some years, taken as none: {wording.listed(gaps)}.")
    unlocated = {
        area: sum(stored[area][year].total for year in stored[area].keys() & set(years)) for area in nowhere
    }
    return (
        BirthsOnMap.of(registry_map, stored, years, by_age=snapshot.settings.spatial.adjust_for_age),
        unlocated,
        notes,
    )
