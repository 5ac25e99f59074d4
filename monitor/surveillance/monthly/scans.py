"""The monthly warning scans each registry twice, each time with its own null, lest circles drown the rest."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from monitor.registry.cohort import UNKNOWN
from monitor.registry.dating import CasesByMonth
from monitor.registry.nodes import FEWEST_IN_A_NODE, Node
from monitor.registry.period import RECENT_MONTHS
from monitor.registry.places import RegistryMap
from monitor.results.signals import Signal
from monitor.settings import Analysis
from monitor.stats.arrays import Bools, Floats, Ints
from monitor.stats.tree.cases import CaseScanTask, NodeWindow, scan_cases
from monitor.stats.tree.regions import RegionalScanTask, is_too_large, scan_regions
from monitor.surveillance.monthly.registry_month import RegistryMonth
from monitor.surveillance.residences import areas_of
from monitor.surveillance.signals.building import SignalMaker, nodes_in_time
from monitor.surveillance.signals.rechecks import rechecked


@dataclass(frozen=True)
class MonthlyScans:
    month: RegistryMonth
    registry_map: RegistryMap

    @property
    def born(self) -> CasesByMonth:
        return self.month.born

    @property
    def settings(self) -> Analysis:
        return self.month.round_.settings

    @cached_property
    def nodes(self) -> list[Node]:
        return nodes_in_time(self.month.round_, self.month.name, self.month.cohort, self.born).every

    @cached_property
    def areas(self) -> Ints:
        """This gives each scanned case's place on the map."""
        return self._area_of_every_case[self.born.positions]

    @cached_property
    def _area_of_every_case(self) -> Ints:
        return areas_of(self.month.cohort, self.registry_map.ids)[0]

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
        found = scan_cases(task, self.month.round_.workers)
        return [
            self._signal(self.nodes[window.node], window, p, found.maxima)
            for window, p in found.significant(rules.alpha)
        ]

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
        scan, signals = scan_regions(task, self.month.round_.workers), []
        for found in scan.significant:
            window = NodeWindow(found.node, found.first, last, found.observed, found.expected, found.score)
            among = np.isin(self._area_of_every_case, found.areas) if found.areas else None
            signal = self._signal(subgroups[found.node], window, found.p_value, scan.maxima, among)
            areas = sorted(self.registry_map.ids[area] for area in found.areas)
            signals.append(signal.model_copy(update={"areas": areas}))
        return signals

    def _signal(
        self, node: Node, window: NodeWindow, p: float, maxima: Floats, among: Bools | None = None
    ) -> Signal:
        signal = self._maker.signal(node, window, p, among)
        if not self.month.round_.rules.rechecks_signals:
            return signal
        return rechecked(signal, self._maker.rise(node, window, maxima, self.settings.monthly.alpha, among))

    @cached_property
    def _maker(self) -> SignalMaker:
        return SignalMaker("monthly", self.month.name, self.month.round_, self.month.cohort, self.born)
