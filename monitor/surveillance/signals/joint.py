"""The joint scan of one registry: one p-value that allows for every node and window searched."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import timedelta

from monitor.registry.cohort import Cohort
from monitor.registry.dating import CasesByMonth
from monitor.registry.nodes import FEWEST_IN_A_NODE, Nodes, build_nodes
from monitor.registry.period import DAYS_TO_BIRTH, Basis
from monitor.results.annual import AnnualSubgroup, TemporalCluster
from monitor.results.signals import JointScanSize, Signal
from monitor.stats.montecarlo import p_value
from monitor.stats.tree.cases import CaseScan, CaseScanTask, best_window, scan_cases
from monitor.surveillance.signals.telling import SignalMaker, one_for_each_event
from monitor.surveillance.snapshot import Round

_NEARLY_ALL = 0.75


@dataclass(frozen=True)
class JointScan:
    round_: Round
    cohort: Cohort
    conceived: CasesByMonth
    nodes: Nodes
    task: CaseScanTask
    found: CaseScan

    @classmethod
    def run(
        cls,
        round_: Round,
        cohort: Cohort,
        conceived: CasesByMonth,
        drugs: Mapping[str, frozenset[str]],
        *,
        has_clusters: bool,
    ) -> "JointScan":
        """The protocol's clusters need their p-values however large. Signals need only the small ones."""
        settings, rules = round_.settings, round_.settings.annual
        nodes = build_nodes(cohort, conceived.positions, drugs, exclude_genetic=rules.exclude_genetic)
        task = CaseScanTask(
            nodes=[node.cases for node in nodes.every],
            times=conceived.months,
            bins=conceived.count,
            longest=min(rules.longest_months, conceived.count),
            earliest_end=max(conceived.count - rules.recent_months, 0),
            fewest=FEWEST_IN_A_NODE,
            replicates=settings.signals.replicates,
            seed=settings.seed,
            only_if_under=None if has_clusters else settings.signals.alpha,
        )
        return cls(round_, cohort, conceived, nodes, task, scan_cases(task, round_.workers))

    @property
    def size(self) -> JointScanSize:
        cases, every = len(self.conceived.positions), self.nodes.every
        dominant = [
            key
            for key, place in self.nodes.of_subgroup.items()
            if len(every[place].cases) > _NEARLY_ALL * cases
        ]
        # A node that holds every case has nothing to be compared with.
        searched = sum(len(node.cases) < cases for node in every)
        return JointScanSize(cases=cases, nodes=searched, dominant=dominant)

    def judged(self, subgroup: AnnualSubgroup) -> AnnualSubgroup:
        """With a joint p-value on each of the protocol's clusters, which are otherwise as they were."""
        if not subgroup.found():
            return subgroup
        p_of_months: dict[tuple[int, int], float] = {}
        clusters = []
        for cluster in subgroup.found():
            months = self._months_of(cluster, subgroup.basis)
            if months not in p_of_months:
                p_of_months[months] = self._p_value(subgroup.subgroup, months)
            p = p_of_months[months]
            stands = p <= self.round_.settings.signals.alpha
            clusters.append(cluster.model_copy(update={"p_value_joint": p, "stands_jointly": stands}))
        if subgroup.adjusted:
            return subgroup.model_copy(
                update={"adjusted": subgroup.adjusted.model_copy(update={"clusters": clusters})}
            )
        return subgroup.model_copy(update={"clusters": clusters})

    def _months_of(self, cluster: TemporalCluster, basis: Basis) -> tuple[int, int]:
        earlier = timedelta(DAYS_TO_BIRTH if basis == "birth" else 0)
        first, last = (
            self.conceived.month_of(day - earlier) for day in (cluster.first_date, cluster.last_date)
        )
        final = self.conceived.count - 1
        return min(max(first, 0), final), min(max(last, 0), final)

    def _p_value(self, subgroup: str, months: tuple[int, int]) -> float:
        node = self.nodes.of_subgroup.get(subgroup)
        window = None if node is None else best_window(self.task, node, months)
        return 1.0 if window is None else p_value(window.score, self.found.maxima)

    def signals(self, registry: str, subgroups: list[AnnualSubgroup]) -> list[Signal]:
        """The significant nodes that no tier 1 cluster tells, with one signal for each event."""
        told = [
            set(cluster.case_ids)
            for subgroup in subgroups
            for _, cluster in subgroup.distinct()
            if cluster.tier == 1 and not cluster.set_apart
        ]
        maker = SignalMaker("time", registry, self.cohort, self.conceived)
        significant = [
            maker.signal(self.nodes.every[window.node], window, p)
            for window, p in self.found.significant(self.round_.settings.signals.alpha)
            if self.round_.covers(self._keys_of(window.node))
        ]
        return one_for_each_event(significant, told)

    def _keys_of(self, place: int) -> list[str]:
        same_cases = [key for key, own in self.nodes.of_subgroup.items() if own == place]
        return [*self.nodes.every[place].subgroups, *same_cases]
