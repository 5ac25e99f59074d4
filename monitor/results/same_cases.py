"""What other kinds of round have found of much the same cases."""

from collections.abc import Sequence

from monitor.results.history import History
from monitor.stats.episodes import same_episode


def found_by_other_rounds(tracked: History, histories: Sequence[History]) -> list[History]:
    own = _cases(tracked)
    registries = {"", *(registry for registry, _ in own)}
    others = (other for other in histories if other.kind != tracked.kind and other.registry in registries)
    return [other for other in others if same_episode(own, _cases(other))]


def _cases(tracked: History) -> set[tuple[str, str]]:
    return {(registry or tracked.registry, case) for registry, case in tracked.cases_seen()}
