"""The monthly warning has two tests, each with its own null, lest the many circles drown the rest."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from monitor.registry.cohort import UNKNOWN, Cohort
from monitor.registry.dating import CasesByMonth
from monitor.registry.nodes import FEWEST_IN_A_NODE, Node, build_nodes
from monitor.registry.period import RECENT_MONTHS
from monitor.registry.places import RegistryMap
from monitor.results.signals import Signal
from monitor.settings import Analysis
from monitor.stats.arrays import Ints
from monitor.stats.tree.cases import CaseScanTask, NodeWindow, scan_cases
from monitor.stats.tree.regions import RegionalScanTask, is_too_large, scan_regions
from monitor.stats.workers import Workers
from monitor.surveillance.residences import areas_of
from monitor.surveillance.signals.building import SignalMaker


@dataclass(frozen=True)
class MonthlyScans:
    registry: str
    cohort: Cohort
    born: CasesByMonth
    drugs: Mapping[str, frozenset[str]]
    registry_map: RegistryMap
    settings: Analysis
    workers: Workers

    @cached_property
    def nodes(self) -> list[Node]:
        exclude_genetic = self.settings.annual.exclude_genetic
        return build_nodes(
            self.cohort, self.born.positions, self.drugs, exclude_genetic=exclude_genetic
        ).every

    @cached_property
    def areas(self) -> Ints:
        """This gives each scanned case's place on the map."""
        return areas_of(self.cohort, self.registry_map.ids)[0][self.born.positions]

    @property
    def has_regions(self) -> bool:
        is_spread = len(set(self.areas.tolist()) - {UNKNOWN}) > 1
        return self.settings.monthly.regional and is_spread and not self.map_is_too_large

    @property
    def map_is_too_large(self) -> bool:
        return self.settings.monthly.regional and is_too_large(len(self.registry_map.areas), self.areas)

    def registry_wide(self) -> list[Signal]:
        """List every node that alarms, strongest first."""
        rules = self.settings.monthly
        task = CaseScanTask(
            nodes=[node.cases for node in self.nodes],
            times=self.born.months,
            bins=self.born.count,
            longest=RECENT_MONTHS,
            earliest_end=self.born.count - 1,
            fewest=FEWEST_IN_A_NODE,
            replicates=rules.replicates,
            seed=self.settings.seed,
            only_if_under=rules.alpha,
        )
        found = scan_cases(task, self.workers).significant(rules.alpha)
        return [self._maker.signal(self.nodes[window.node], window, p) for window, p in found]

    def regional(self) -> list[Signal]:
        """List every subgroup that alarms in some circle, strongest first."""
        rules, last = self.settings.monthly, self.born.count - 1
        subgroups = [node for node in self.nodes if node.kind == "subgroup"]
        task = RegionalScanTask(
            nodes=[node.cases for node in subgroups],
            times=self.born.months,
            areas=self.areas,
            points=self.registry_map.points.coordinates,
            bins=self.born.count,
            longest=RECENT_MONTHS,
            fewest=FEWEST_IN_A_NODE,
            alpha=rules.alpha,
            replicates=rules.replicates,
            seed=self.settings.seed,
        )
        signals = []
        for found in scan_regions(task, self.workers):
            window = NodeWindow(found.node, found.first, last, found.observed, found.expected, found.score)
            among = np.isin(self.areas, found.areas) if found.areas else None
            signal = self._maker.signal(subgroups[found.node], window, found.p_value, among)
            areas = sorted(self.registry_map.ids[area] for area in found.areas)
            signals.append(signal.model_copy(update={"areas": areas}))
        return signals

    @property
    def _maker(self) -> SignalMaker:
        return SignalMaker("monthly", self.registry, self.cohort, self.born)
