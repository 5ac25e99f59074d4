"""Which weaker clusters may be reported beside stronger ones."""

import math
from dataclasses import dataclass

import numpy as np

from monitor.stats.arrays import Ints
from monitor.stats.choices import Overlap
from monitor.stats.spatial.geometry import Points
from monitor.stats.spatial.kernels.chains import ByDistance
from monitor.stats.spatial.results import Outline


@dataclass(frozen=True, eq=False)
class SourceChain:
    """The circle or ellipse that a window was cut from."""

    orders: ByDistance
    number: int

    @property
    def centre(self) -> Points:
        return self.orders.origins.take([self.number // self.orders.variants])

    @property
    def variant(self) -> int:
        return self.number % self.orders.variants

    @property
    def penalty(self) -> float:
        return float(self.orders.penalties[self.variant])

    def distance_to(self, point: Points) -> float:
        return float(self.orders.distances(self.number, point)[0])


@dataclass(frozen=True, eq=False)
class Zone:
    members: Ints
    start: int
    end: int
    chain: SourceChain | None
    reach: float

    def holds_centre_of(self, other: "Zone") -> bool:
        if self.chain is None or other.chain is None:
            return bool(other.members[0] in self.members)
        return self.chain.distance_to(other.chain.centre) <= self.reach

    def outline(self) -> Outline | None:
        if self.chain is None:
            return None
        orders, variant = self.chain.orders, self.chain.variant
        degrees = round(math.degrees(orders.angles[variant]), 9)
        return Outline(
            tuple(self.chain.centre.positions()[0].tolist()),
            float(orders.points.over_ground(self.reach)),
            float(orders.shapes[variant]),
            degrees - 180 if degrees > 90 else degrees,
        )


class ReportedZones:
    """The clusters reported so far. Two with a whole bin between them never clash."""

    def __init__(self, rule: Overlap, locations: int) -> None:
        self._rule = rule
        self._zones: list[Zone] = []
        self._used = np.zeros(locations, dtype=np.bool_)
        self._periods: list[list[tuple[int, int]]] = [[] for _ in range(locations)]

    def blocks(self, location: int, start: int, end: int) -> bool:
        """Whether one location is enough to rule a window out."""
        return self._rule == "none" and any(_meet(start, end, *other) for other in self._periods[location])

    def admit(self, members: Ints, start: int, end: int, chain: SourceChain | None) -> Zone | None:
        if any(self.blocks(location, start, end) for location in members[self._used[members]]):
            return None
        reach = chain.distance_to(chain.orders.points.take(members[-1:])) if chain else 0.0
        zone = Zone(members, start, end, chain, reach)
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
