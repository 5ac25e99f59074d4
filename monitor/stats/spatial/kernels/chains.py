"""A chain lists locations in the order they join a window; each of its prefixes is a window."""

import math
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from monitor.stats.arrays import Floats, Ints
from monitor.stats.spatial.geometry import Points
from monitor.stats.spatial.kernels.compiled import lean_kernel

Members = NDArray[np.unsignedinteger[Any]]

_DISTANCES_AT_ONCE = 40_000


def member_type(locations: int) -> type[np.unsignedinteger[Any]]:
    """It holds one number more, for the whole map. A large map's chains are most of a scan's memory."""
    return np.uint16 if locations <= np.iinfo(np.uint16).max else np.uint32


class Chains(NamedTuple):
    members: Members
    offsets: Ints
    """Chain i is members[offsets[i]:offsets[i + 1]]."""
    penalties: Floats

    @classmethod
    def join(cls, members: Sequence[Members], penalties: Floats) -> "Chains":
        offsets = np.cumsum([0, *map(len, members)], dtype=np.int64)
        return cls(np.concatenate(members), offsets, penalties)

    def within(self, shares: Floats) -> "Chains":
        """Cut short by further caps, [cap, location]."""
        lists = [_within(each, shares) for each in np.split(self.members, self.offsets[1:-1])]
        return Chains.join(lists, self.penalties)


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
        lists = [_within(members, self.caps.shares) for members in lists]
        return Chains.join(lists, np.ones(len(lists)))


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
        return nearest_first(lambda rows: _squares(axes, origins[rows], squeezes[rows]), self.caps, penalties)

    def distances(self, number: int, points: Points) -> Floats:
        """To any points, as that chain measures them: along an ellipse's long axis they count for less."""
        axes = np.ascontiguousarray(points.coordinates.T)
        distances: Floats = np.sqrt(_squares(axes, *self._frames(np.array([number])))[0])
        return distances

    def _frames(self, numbers: Ints) -> tuple[Floats, Floats]:
        centres, variants = np.divmod(numbers, self.variants)
        origins = self.origins.take(centres)
        if self.variants == 1:
            return origins.coordinates, np.zeros_like(origins.coordinates)
        shrinking = np.sqrt(1 - self.shapes[variants] ** -2.0)
        return origins.coordinates, origins.directions(self.angles[variants]) * shrinking[:, None]


def nearest_first(squares_from: Callable[[slice], Floats], caps: Caps, penalties: Floats) -> Chains:
    """A chain for each penalty. `squares_from` gives a few of their squared distances, [chain, location]."""
    count, locations = len(penalties), caps.shares.shape[1]
    step = min(max(1, _DISTANCES_AT_ONCE // locations), count)
    members = np.empty(count * min(caps.locations, locations), dtype=member_type(locations))
    offsets, sizes = np.zeros(count + 1, dtype=np.int64), np.empty(step, dtype=np.int64)
    keys = np.empty((step, locations + 1), dtype=np.int64)
    # A little beyond the reach, since it is the distances themselves that must be within it.
    beyond = min(caps.distance * caps.distance * (1 + 1e-9), sys.float_info.max)
    furthest = int(np.float64(beyond).view(np.int64))
    for first in range(0, count, step):
        squares = squares_from(slice(first, first + step))
        bands = np.zeros((len(squares), 2, _BANDS))
        _sort_keys(keys, sizes, squares.view(np.int64), caps.shares[0], caps.locations, furthest, bands)
        for row in range(len(squares)):
            keys[row, : sizes[row]].sort()
        _cut(members, offsets[first:], keys, sizes, squares, caps.shares, caps.locations, caps.distance)
    members.resize(offsets[-1], refcheck=False)
    return Chains(members, offsets, penalties)


def _squares(axes: Floats, origins: Floats, squeezes: Floats) -> Floats:
    squares = np.empty((len(origins), axes.shape[1]))
    _add_squares(squares, axes, origins)
    if squeezes.any():
        along = sum((axis - origins[:, [n]]) * squeezes[:, [n]] for n, axis in enumerate(axes))
        np.abs(squares - along * along, out=squares)
    return squares


@lean_kernel
def _add_squares(squares: Floats, axes: Floats, origins: Floats) -> None:
    for row in range(len(origins)):
        for axis in range(len(axes)):
            origin = origins[row, axis]
            for point in range(axes.shape[1]):
                step = axes[axis, point] - origin
                squares[row, point] = step * step + (squares[row, point] if axis else 0.0)


# A square's bits sort as the square does. The lowest give way to the location's index, so that
# NumPy's vectorised sort of plain integers does the work of a much slower argsort.
_INDEX = (1 << 20) - 1
_CLOSE = 2 * _INDEX + 1
_BANDS, _BAND_SHIFT = 512, 48  # Sixteen bands to each doubling of the square.
_LAST_BIT_OF_A_BAND = (1 << _BAND_SHIFT) - 1
_AT_THE_CAP = 1 + 1e-11  # Exactly at the cap is inside it, however the sum was rounded.


@lean_kernel
def _sort_keys(
    keys: Ints, sizes: Ints, bits: Ints, shares: Floats, most: int, furthest: int, bands: Floats
) -> None:
    """Only for the locations up to the band of distance in which the chain is sure to have ended."""
    for row in range(len(bits)):
        largest = 0
        for point in range(bits.shape[1]):
            largest = bits[row, point] if bits[row, point] > largest else largest
        first_band = (largest >> _BAND_SHIFT) - _BANDS + 1
        for point in range(bits.shape[1]):
            band = (bits[row, point] >> _BAND_SHIFT) - first_band
            held = np.uint64(band if band > 0 else 0)
            bands[row, 0, held] += shares[point]
            if most < bits.shape[1]:
                bands[row, 1, held] += 1
        share, count, band = 0.0, 0.0, -1
        while band < _BANDS - 1 and share < 1.0001 and count < most:
            band += 1
            share, count = share + bands[row, 0, band], count + bands[row, 1, band]
        # Squares just past the band may have the same root as some within it.
        limit, size = ((first_band + band) << _BAND_SHIFT | _LAST_BIT_OF_A_BAND) + 8, 0
        limit = limit if limit < furthest else furthest
        for point in range(bits.shape[1]):
            keys[row, np.uint64(size)] = bits[row, point] & ~_INDEX | point
            size += bits[row, point] <= limit
        sizes[row] = size


@lean_kernel
def _cut(
    members: Members,
    offsets: Ints,
    keys: Ints,
    sizes: Ints,
    squares: Floats,
    shares: Floats,
    most: int,
    reach: float,
) -> None:
    for row in range(len(squares)):
        order, length = keys[row], sizes[row]
        close = False
        for size in range(length - 1):
            close |= order[size + 1] - order[size] <= _CLOSE
        for size in range(1, length if close else 0):
            # Distances that differ only in the bits given up, or not at all, are put right here.
            place, key = size, order[size]
            while place > 0 and key - order[place - 1] <= _CLOSE:
                one, other = key & _INDEX, order[place - 1] & _INDEX
                near, far = math.sqrt(squares[row, one]), math.sqrt(squares[row, other])
                if near > far or (near == far and one > other):
                    break
                order[place], order[place - 1] = order[place - 1], key
                place -= 1
        length = length if length < most else most
        while length and math.sqrt(squares[row, order[length - 1] & _INDEX]) > reach:
            length -= 1
        chain = members[offsets[row] :]
        for cap in range(len(shares)):
            taken = 0.0
            for size in range(length):
                point = np.uint64(order[size] & _INDEX)
                taken += shares[cap, point]
                if taken > _AT_THE_CAP:
                    length = size
                    break
                chain[size] = point
        offsets[row + 1] = offsets[row] + length


def _within(chain: Members, shares: Floats) -> Members:
    fits = (np.cumsum(shares[:, chain], axis=1) <= _AT_THE_CAP).all(axis=0)
    return chain[: np.count_nonzero(fits)]
