"""This module decides which subgroups a registry's coding can identify. No count may hide unclear codes."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from monitor.messages import joined
from monitor.registry.coding_system_checks import find_system_doubts
from monitor.registry.coding_systems import BPA, CM, SHARED_LENGTH, is_long, shared_part
from monitor.registry.cohort import Cohort
from monitor.registry.definitions import Subgroup
from monitor.results.quality import LimitedSubgroup
from monitor.results.rounds import CodingLimits
from monitor.sentences import coding as sentences


def why_uncountable(cohort: Cohort, subgroup: Subgroup, years: range | None) -> str | None:
    """Say why the codes cannot count a subgroup, or give None if they can.

    Where only some cases' system cannot identify it, it can be counted unless one of those might be in it:
    the years or hospitals with the finer codes would then look like a cluster.
    """
    classifier, systems = cohort.classifier, cohort.systems(years)
    blind = {system for system in systems if not classifier.can_identify(subgroup.key, system)}
    if blind != systems:
        blind &= {classifier.system_of(cohort.cases[n]) for n in _in_doubt(cohort, subgroup, years)}
    return sentences.subgroup_needs_longer_codes(sorted(blind), subgroup.system) if blind else None


def is_confirmed(cohort: Cohort, subgroup: Subgroup, years: range) -> bool:
    read_from_cm = CM in cohort.systems(years) and cohort.classifier.rests_on_cm_readings(subgroup.key)
    return subgroup.confirmed and not read_from_cm


def limits(cohort: Cohort, subgroup: Subgroup, years: range | None) -> CodingLimits:
    key, doubted = subgroup.key, _in_doubt(cohort, subgroup, years)
    found = {position: cohort.classifications[position] for position in doubted}
    too_short = {n: found[n].too_short[key] for n in doubted if key in found[n].too_short}
    unsure = {n: found[n].unsure[key] for n in doubted if key in found[n].unsure}
    systems = {n: cohort.classifier.system_of(cohort.cases[n]) for n in doubted}
    beyond_their_system = any(
        systems[n] != subgroup.system and len(code) >= SHARED_LENGTH
        for n, codes in too_short.items()
        for code in codes
    )
    stands_in = bool(subgroup.stand_in.ranges) and cohort.systems(years) != {subgroup.system}
    approximate = (stands_in or beyond_their_system or bool(unsure)) and not why_uncountable(
        cohort, subgroup, years
    )
    notes = []
    if approximate:
        counted = sum(key in found[position].subgroups for position in unsure)
        notes.append(sentences.subgroup_is_approximate(counted, len(unsure) - counted))
    if approximate and len(cohort.systems(years)) > 1:
        notes.append(sentences.coding_systems_are_mixed())
    if too_short:
        read_as_bpa = any(systems[n] == BPA for n in too_short)
        notes.append(sentences.codes_too_short(len(too_short), beyond_their_system, read_as_bpa))
    by_code = Counter(shared_part(code) for codes in (too_short | unsure).values() for code in codes)
    return CodingLimits(
        too_short=len(too_short),
        too_short_ids=[cohort.cases[position].numloc for position in too_short],
        approximate=approximate,
        doubtful_codes=dict(by_code.most_common()),
        coding_note=joined(notes) if notes else None,
    )


def limited_subgroups(cohort: Cohort, years: range | None) -> list[LimitedSubgroup]:
    """List the subgroups that the codes do not wholly decide. Those that lose most cases come first."""
    limited = []
    for subgroup in cohort.classifier.subgroups.values():
        found, reason = limits(cohort, subgroup, years), why_uncountable(cohort, subgroup, years)
        if found.coding_note or reason:
            names: dict[str, Any] = {"subgroup": subgroup.key, "name": subgroup.name}
            limited.append(LimitedSubgroup(**dict(found), **names, can_be_told=not reason, reason=reason))
    return sorted(limited, key=lambda subgroup: -subgroup.too_short)


def of_registry(cohort: Cohort, years: range) -> dict[str, Any]:
    """Give the fields of a registry's result that are about its coding."""
    return {
        "code_systems": sorted(cohort.systems(years)),
        "coding_doubts": described(system_doubts(cohort, years)),
    }


def system_doubts(cohort: Cohort, years: range | None) -> dict[str, list[int]]:
    """List each doubt about the coding system, with the positions of the cases that raise it."""
    kinds = cohort.kinds
    with_long = [kind for kind, case in enumerate(kinds.examples) if any(map(is_long, case.codes))]
    informative = kinds.having(with_long) | cohort.where(lambda found: bool(found.too_short))
    born = cohort.born_in(years)
    positions = born[informative[born]].tolist()
    found = find_system_doubts(
        [cohort.cases[position] for position in positions], cohort.classifier, in_import=False
    )
    return {doubt: [positions[place] for place in places] for doubt, places in found.items()}


def described(doubts: Mapping[str, Sequence[int]]) -> list[str]:
    return [sentences.records_with_system_doubt(len(cases), doubt) for doubt, cases in doubts.items()]


def _in_doubt(cohort: Cohort, subgroup: Subgroup, years: range | None) -> list[int]:
    doubted = cohort.in_doubt.get(subgroup.key)
    if doubted is None:
        return []
    return list((doubted if years is None else cohort.possibly_born_in(doubted, years)).tolist())
