"""A network links areas, and gives the order in which they join a window that grows along its links."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from monitor.stats.arrays import Floats, Ints
from monitor.stats.spatial.kernels.chains import Caps, Chains, nearest_first

if TYPE_CHECKING:
    from scipy.sparse import csr_array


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
class AlongLinks:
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
