"""Which findings are of much the same cases. A sub-region's cases are its registry's."""

from collections.abc import Iterable, Mapping, Sequence

from monitor.results.history import History
from monitor.stats.episodes import same_episode

HeldCases = set[tuple[str, str]]
"""Each with the registry that holds it."""


def held_cases(cases: Iterable[tuple[str, str]], centres: Mapping[str, str]) -> HeldCases:
    """`cases` are each with where it was found. `centres` has the registry of any sub-region among those."""
    return {(centres.get(name, name), case) for name, case in cases}


def found_by_other_rounds(tracked: History, histories: Sequence[History]) -> list[History]:
    own = _cases(tracked)
    centres = {"", *(centre for centre, _ in own)}
    others = (other for other in histories if other.kind != tracked.kind and _centre(other) in centres)
    return [other for other in others if same_episode(own, _cases(other))]


def _centre(tracked: History) -> str:
    return tracked.part_of or tracked.registry


def _cases(tracked: History) -> HeldCases:
    seen = ((name or tracked.registry, case) for name, case in tracked.cases_seen())
    return held_cases(seen, {tracked.registry: _centre(tracked)})
