"""When two clusters are the same episode."""

from collections.abc import Hashable, Sequence, Set as AbstractSet


def same_episode(one: AbstractSet[Hashable], other: AbstractSet[Hashable]) -> bool:
    """They share at least half of the smaller one's cases."""
    shared = len(one & other)
    return shared > 0 and 2 * shared >= min(len(one), len(other))


def variants(clusters: Sequence[AbstractSet[Hashable]], preference: Sequence[int]) -> list[int | None]:
    """For each cluster, the preferred one of the same episode; None for those that stand for an episode."""
    leading: list[int] = []
    variant_of: list[int | None] = [None] * len(clusters)
    for place in preference:
        variant_of[place] = next((k for k in leading if same_episode(clusters[place], clusters[k])), None)
        if variant_of[place] is None:
            leading.append(place)
    return variant_of
