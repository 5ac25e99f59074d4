"""Windows that grow along the links of a network."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from monitor.stats.arrays import Floats, Ints
from monitor.stats.spatial.kernels.chains import Caps, Chains, nearest_first

if TYPE_CHECKING:
    from scipy.sparse import csr_array

    from monitor.stats.spatial.windows import SizeLimit


@dataclass(frozen=True, eq=False)
class NetworkLinks:
    """Each pair of areas is given once, and is linked both ways."""

    areas: int
    pairs: Ints
    """[link, 2]"""
    lengths: Floats

    def matrix(self) -> "csr_array":
        from scipy.sparse import csr_array  # Slow to load.

        one, other = self.pairs.astype(np.int32).T
        ends = np.concatenate([one, other]), np.concatenate([other, one])
        return csr_array((np.tile(self.lengths, 2), ends), shape=(self.areas, self.areas))

    @property
    def has_loop(self) -> bool:
        from scipy.sparse.csgraph import connected_components

        pieces, _ = connected_components(self.matrix())
        return bool(len(self.pairs) > self.areas - pieces)


@dataclass(frozen=True, eq=False)
class Network:
    """Every area is a centre. Others join by their shortest path from it, the lower index first at a tie."""

    links: NetworkLinks
    limit: "SizeLimit"
    reported_limit: "SizeLimit | None" = None

    @property
    def locations(self) -> Ints:
        return np.arange(self.links.areas)

    def orders(self, measure: Floats, *, reported: bool) -> "_AlongLinks":
        limit = self.reported_limit if reported and self.reported_limit else self.limit
        return _AlongLinks(self.links.matrix(), limit.caps(self.locations, measure))


@dataclass(frozen=True, eq=False)
class _AlongLinks:
    matrix: "csr_array"
    caps: Caps
    variants: int = 1

    @property
    def centres(self) -> int:
        return int(self.matrix.shape[0])

    def chains(self, numbers: Ints) -> Chains:
        from scipy.sparse.csgraph import dijkstra

        def squares(rows: slice) -> Floats:
            return np.asarray(dijkstra(self.matrix, indices=numbers[rows], limit=self.caps.distance) ** 2)

        return nearest_first(squares, self.caps, np.ones(len(numbers)))
