"""Which weaker clusters may be reported beside stronger ones."""

import math
from dataclasses import dataclass

import numpy as np

from monitor.stats.arrays import Ints
from monitor.stats.choices import Overlap
from monitor.stats.spatial.kernels.chains import ByDistance
from monitor.stats.spatial.results import Outline

Geometry = tuple[ByDistance, int]
"""The chain that a window was cut from."""


@dataclass(frozen=True, eq=False)
class Zone:
    members: Ints
    start: int
    end: int
    geometry: Geometry | None
    reach: float

    def holds_centre_of(self, other: "Zone") -> bool:
        if self.geometry is None or other.geometry is None:
            return bool(other.members[0] in self.members)
        orders, chain = self.geometry
        centre = orders.origins.take([other.geometry[1] // orders.variants])
        return bool(orders.distances(chain, centre)[0] <= self.reach)

    def outline(self) -> Outline | None:
        if self.geometry is None:
            return None
        orders, chain = self.geometry
        centre, variant = divmod(chain, orders.variants)
        degrees = round(math.degrees(orders.angles[variant]), 9)
        return Outline(
            tuple(orders.origins.take([centre]).positions()[0].tolist()),
            float(orders.points.over_ground(self.reach)),
            float(orders.shapes[variant]),
            degrees - 180 if degrees > 90 else degrees,
        )


class Kept:
    """The clusters reported so far. Two with a whole bin between them never clash."""

    def __init__(self, rule: Overlap, locations: int) -> None:
        self._rule = rule
        self._zones: list[Zone] = []
        self._used = np.zeros(locations, dtype=np.bool_)
        self._periods: list[list[tuple[int, int]]] = [[] for _ in range(locations)]

    def blocks(self, location: int, start: int, end: int) -> bool:
        """Whether one location is enough to rule a window out."""
        return self._rule == "none" and any(_meet(start, end, *other) for other in self._periods[location])

    def admit(self, members: Ints, start: int, end: int, geometry: Geometry | None) -> Zone | None:
        if any(self.blocks(location, start, end) for location in members[self._used[members]]):
            return None
        reach = (
            geometry[0].distances(geometry[1], geometry[0].points.take(members[-1:]))[0] if geometry else 0
        )
        zone = Zone(members, start, end, geometry, float(reach))
        if self._rule not in ("none", "any") and any(self._clash(stronger, zone) for stronger in self._zones):
            return None
        self._zones.append(zone)
        self._used[members] = self._rule == "none"
        for location in members.tolist():
            self._periods[location].append((start, end))
        return zone

    def _clash(self, stronger: Zone, weaker: Zone) -> bool:
        if not _meet(stronger.start, stronger.end, weaker.start, weaker.end):
            return False
        in_stronger, in_weaker = stronger.holds_centre_of(weaker), weaker.holds_centre_of(stronger)
        return {
            "no-centre-in-other": in_stronger or in_weaker,
            "no-centre-in-stronger": in_stronger,
            "no-centre-in-weaker": in_weaker,
            "no-mutual-centres": in_stronger and in_weaker,
        }[self._rule]


def _meet(start: int, end: int, other_start: int, other_end: int) -> bool:
    return start <= other_end and other_start <= end
