"""A chain lists locations in the order they join a window; each of its prefixes is a window."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from monitor.stats.arrays import Floats, Ints
from monitor.stats.spatial.geometry import Points
from monitor.stats.spatial.kernels.compiled import kernel, lean_kernel

Members = NDArray[np.int32]

_DISTANCES_AT_ONCE = 40_000


class Chains(NamedTuple):
    members: Members
    offsets: Ints
    """Chain i is members[offsets[i]:offsets[i + 1]]."""
    penalties: Floats

    @classmethod
    def join(cls, members: Sequence[Members], lengths: Ints, penalties: Floats) -> "Chains":
        return cls(np.concatenate(members), np.concatenate([[0], np.cumsum(lengths)]), penalties)

    def within(self, shares: Floats) -> "Chains":
        """Cut short by further caps, [cap, location]."""
        lists = [each[: _fitting(each, shares)] for each in np.split(self.members, self.offsets[1:-1])]
        return Chains.join(lists, np.array([len(each) for each in lists]), self.penalties)


@dataclass(frozen=True, eq=False)
class Caps:
    """A chain stops before the first location that would break any of these."""

    shares: Floats
    """[cap, location]: how much of that cap the location takes up."""
    locations: int
    distance: float = math.inf

    @property
    def typical_length(self) -> int:
        return min(self.locations, int(self.shares.shape[1] / self.shares.sum(axis=1).max(initial=1.0)))


class Orders(Protocol):
    """Makes chains on demand, since those of a large map would not fit in memory together.

    Chain number centre * variants + variant is the centre's circle, or one of its ellipses.
    """

    @property
    def centres(self) -> int: ...
    @property
    def variants(self) -> int: ...
    @property
    def caps(self) -> Caps: ...
    def chains(self, numbers: Ints) -> Chains: ...


@dataclass(frozen=True, eq=False)
class Listed:
    lists: tuple[Members, ...]
    caps: Caps
    variants: int = 1

    @property
    def centres(self) -> int:
        return len(self.lists)

    def chains(self, numbers: Ints) -> Chains:
        lists = [self.lists[number][: self.caps.locations] for number in numbers]
        lists = [members[: _fitting(members, self.caps.shares)] for members in lists]
        return Chains.join(lists, np.array([len(members) for members in lists]), np.ones(len(lists)))


@dataclass(frozen=True, eq=False)
class ByDistance:
    points: Points
    """In coordinate order, so that the index settles ties."""
    origins: Points
    shapes: Floats
    angles: Floats
    penalties: Floats
    caps: Caps

    @property
    def centres(self) -> int:
        return len(self.origins)

    @property
    def variants(self) -> int:
        return len(self.shapes)

    def chains(self, numbers: Ints) -> Chains:
        origins, squeezes = self._frames(numbers)
        axes = np.ascontiguousarray(self.points.coordinates.T)
        penalties = self.penalties[numbers % self.variants]
        return nearest_first(
            lambda rows: _distances(axes, origins[rows], squeezes[rows]), self.caps, penalties
        )

    def distances(self, number: int, points: Points) -> Floats:
        """To any points, as that chain measures them: along an ellipse's long axis they count for less."""
        axes = np.ascontiguousarray(points.coordinates.T)
        distances: Floats = _distances(axes, *self._frames(np.array([number])))[0]
        return distances

    def _frames(self, numbers: Ints) -> tuple[Floats, Floats]:
        centres, variants = np.divmod(numbers, self.variants)
        origins = self.origins.take(centres)
        if self.variants == 1:
            return origins.coordinates, np.zeros_like(origins.coordinates)
        shrinking = np.sqrt(1 - self.shapes[variants] ** -2.0)
        return origins.coordinates, origins.directions(self.angles[variants]) * shrinking[:, None]


def nearest_first(distances_from: Callable[[slice], Floats], caps: Caps, penalties: Floats) -> Chains:
    """A chain for each penalty. `distances_from` gives [chain, location] for a few of them at a time."""
    step = max(1, _DISTANCES_AT_ONCE // caps.shares.shape[1])
    members, lengths = [], np.empty(len(penalties), dtype=np.int64)
    for first in range(0, len(penalties), step):
        rows = slice(first, first + step)
        distances = distances_from(rows)
        keys = _sort_keys(distances, caps.shares[0], caps.locations, caps.distance)
        keys.sort(axis=1)
        members.append(_cut(keys, distances, caps.shares, caps.locations, lengths[rows]))
    return Chains.join(members, lengths, penalties)


@kernel
def _distances(axes: Floats, origins: Floats, squeezes: Floats) -> Floats:
    size = axes.shape[1]
    distances = np.empty((len(origins), size))
    along = np.empty(size)
    for row in range(len(origins)):
        squares = distances[row]
        for point in range(size):
            squares[point] = along[point] = 0.0
        for axis in range(len(axes)):
            origin, squeeze = origins[row, axis], squeezes[row, axis]
            for point in range(size):
                step = axes[axis, point] - origin
                squares[point] += step * step
                along[point] += step * squeeze
        for point in range(size):
            squares[point] = math.sqrt(abs(squares[point] - along[point] * along[point]))
    return distances


# A distance's bits sort as the distance does. The lowest give way to the location's index, so that
# NumPy's vectorised sort of plain integers does the work of a much slower argsort.
_INDEX = (1 << 20) - 1
_TOO_FAR = np.iinfo(np.int64).max
_BANDS, _BAND_SHIFT = 256, 48  # Sixteen bands to each doubling of distance.


@kernel
def _sort_keys(distances: Floats, shares: Floats, most: int, reach: float) -> Ints:
    """Only for the locations that may be within the caps; shorter rows are filled out with _TOO_FAR."""
    bits: Ints = distances.view(np.int64)
    keys: Ints = np.empty((len(bits), bits.shape[1] + 1), dtype=np.int64)
    used = np.empty(len(bits), dtype=np.int64)
    taken, counted = np.empty(_BANDS), np.empty(_BANDS, dtype=np.int64)
    widest = 0
    for row in range(len(keys)):
        last_band, size = _last_band(bits[row], shares, most, taken, counted), 0
        for point in range(bits.shape[1]):
            keys[row, size] = bits[row, point] & ~_INDEX | point
            size += (bits[row, point] >> _BAND_SHIFT <= last_band) & (distances[row, point] <= reach)
        used[row], widest = size, max(widest, size)
    for row in range(len(keys)):
        keys[row, used[row] : widest].fill(_TOO_FAR)
    return keys[:, :widest]


@lean_kernel
def _last_band(bits: Ints, shares: Floats, most: int, taken: Floats, counted: Ints) -> int:
    """The band of distance in which the chain is sure to have ended, found without sorting."""
    furthest = 0
    for point in range(len(bits)):
        furthest = max(furthest, bits[point])
    first_band = (furthest >> _BAND_SHIFT) - _BANDS + 1
    taken.fill(0.0)
    counted.fill(0)
    for point in range(len(bits)):
        band = max((bits[point] >> _BAND_SHIFT) - first_band, 0)
        taken[band] += shares[point]
        counted[band] += 1
    share, count, band = taken[0], counted[0], 0
    while band < _BANDS - 1 and share < 1.0001 and count < most:
        band += 1
        share, count = share + taken[band], count + counted[band]
    return first_band + band


@kernel
def _cut(keys: Ints, distances: Floats, shares: Floats, most: int, lengths: Ints) -> Members:
    members = np.empty(keys.size, dtype=np.int32)
    used = 0
    for row in range(len(keys)):
        chain, size = members[used:], 0
        while size < keys.shape[1] and keys[row, size] != _TOO_FAR:
            point, place = keys[row, size] & _INDEX, size
            # Distances that differ only in the bits given up are put right here.
            while (
                place > 0
                and keys[row, place - 1] ^ keys[row, size] <= _INDEX
                and distances[row, chain[place - 1]] > distances[row, point]
            ):
                chain[place] = chain[place - 1]
                place -= 1
            chain[place] = point
            size += 1
        lengths[row] = _fitting(chain[: min(size, most)], shares)
        used += lengths[row]
    return members[:used].copy()


@lean_kernel
def _fitting(chain: Members, shares: Floats) -> int:
    length = len(chain)
    for cap in range(len(shares)):
        taken = 0.0
        for size in range(length):
            taken += shares[cap, chain[size]]
            if taken > 1 + 1e-11:  # Exactly at the cap is inside it, however the sum was rounded.
                length = size
                break
    return length
