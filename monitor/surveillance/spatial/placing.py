"""This module puts a registry's cases on its map. A case that cannot be placed is named, never dropped."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from monitor.formats.areas import AreaCounts, as_points
from monitor.formats.sources import Source
from monitor.formats.tabular.ids import IdMatcher
from monitor.messages import joined
from monitor.registry import case_definition
from monitor.registry.births_on_map import BirthsOnMap
from monitor.registry.cohort import UNKNOWN, Cohort
from monitor.registry.places import ANY_REGISTRY
from monitor.sentences import spatial as sentences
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
    """These are a subgroup's cases on the map."""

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
    """This gives the area of each case of the cohort."""
    notes: list[str]

    @classmethod
    def load(cls, snapshot: Snapshot, name: str, years: range) -> "CasesOnMap":
        births_on_map, unlocated, notes = _births_on_map(snapshot, name, years)
        cohort, cohort_notes = snapshot.cohort(name, years)
        area_of, matcher = areas_of(cohort, births_on_map.map.ids)
        year = (cohort.birth_year - years[0]).clip(0)
        area_of[births_on_map.births[-1, area_of, year] == 0] = UNKNOWN
        if matcher.respelled:
            notes.append(sentences.residences_matched_as_numbers(len(matcher.respelled)))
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
        """Give the areas as the small-area methods take them."""
        registry_map = self.births_on_map.map
        names = tuple(area.name for area in registry_map.areas)
        ids, totals = tuple(registry_map.ids), self.births_on_map.totals
        return AreaCounts(ids, names, registry_map.points, placed.observed, totals, placed.expected, ())

    @cached_property
    def sources(self) -> SourcesOnMap:
        """These are the registry's sources, with those of no registry that lie on its map."""
        registry_map, snapshot = self.births_on_map.map, self.snapshot
        with snapshot.database.reading() as session:
            stored = places.load_places(session, "sources", snapshot.version, snapshot.centre_of(self.name))
            shared = places.load_places(session, "sources", snapshot.version, ANY_REGISTRY)
        sources, notes = [], []
        for code, source in stored.items():
            position = registry_map.position_of(source)
            if position is None:
                notes.append(sentences.source_lacks_axes(source.name, registry_map.on_globe))
                continue
            point = as_points(np.array([position]), lonlat=registry_map.on_globe)
            is_off_map = registry_map.points.is_off_map(point.coordinates[0], margin=0.25)
            if is_off_map and (shared.get(code) == source or snapshot.part_of(self.name)):
                notes.append(sentences.source_not_tested_off_map(source.name))
            else:
                sources.append(Source(source.name, position))
        return SourcesOnMap(sources, notes)


def _doubts(cohort: Cohort, births_on_map: BirthsOnMap, area_of: Ints, matcher: IdMatcher) -> list[str]:
    notes = []
    if off := int(np.count_nonzero(area_of == UNKNOWN)):
        notes.append(sentences.records_off_map(off, len(area_of)))
    if unclear := sum(len(matcher.candidates(case.residence or "")) > 1 for case in cohort.cases):
        notes.append(sentences.residences_fit_several_areas(unclear))
    born = np.bincount(
        area_of[(area_of != UNKNOWN) & cohort.among_births], minlength=len(births_on_map.totals)
    )
    if crowded := [births_on_map.map.ids[area] for area in np.flatnonzero(born > births_on_map.totals)]:
        notes.append(sentences.areas_with_more_cases_than_births(crowded))
    return notes


def _account_for_unplaced(
    cohort: Cohort, births_on_map: BirthsOnMap, area_of: Ints, unlocated: dict[str, int]
) -> list[str]:
    """Give notes. With no case on the map there is nothing to scan, which must not read as no cluster."""
    residences = [case.residence for case in cohort.cases]
    notes = []
    if unlocated:
        matcher, lost = IdMatcher(unlocated), sum(unlocated.values())
        records = sum(bool(code and matcher.candidates(code)) for code in residences)
        share = lost / (lost + births_on_map.totals.sum())
        notes.append(sentences.areas_without_point(lost, share, records))
    mismatch = explain_mismatch(residences, [*births_on_map.map.ids, *unlocated])
    if (area_of == UNKNOWN).all():
        raise NoMapError(sentences.no_record_on_map(mismatch))
    return [*notes, joined(mismatch)] if mismatch else notes


def _births_on_map(
    snapshot: Snapshot, name: str, years: range
) -> tuple[BirthsOnMap, dict[str, int], list[str]]:
    """Give the births on the map, the births of each area that has no point, and notes."""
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
        raise NoMapError(sentences.years_lack_area_births(missing))
    if len(codes) < 2:
        raise NoMapError(sentences.one_area_has_births())
    if len(registry_map.areas) < 2:
        raise NoMapError(sentences.areas_lack_coordinates())
    notes = []
    if nowhere := sorted(set(codes) - set(registry_map.ids)):
        notes.append(sentences.areas_off_map(nowhere, registry_map.on_globe))
    if gaps := [area for area in registry_map.ids if not stored[area].keys() >= set(years)]:
        notes.append(sentences.areas_lack_some_years(gaps))
    unlocated = {
        area: sum(stored[area][year].total for year in stored[area].keys() & set(years)) for area in nowhere
    }
    by_age = snapshot.settings.spatial.adjust_for_age
    return BirthsOnMap.of(registry_map, stored, years, by_age=by_age), unlocated, notes
