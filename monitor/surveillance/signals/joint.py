"""The joint scan of one registry gives one p-value, which allows for every node and window searched."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import timedelta

from monitor.registry.cohort import Cohort
from monitor.registry.dating import CasesByMonth
from monitor.registry.nodes import FEWEST_IN_A_NODE, Nodes
from monitor.registry.period import DAYS_TO_BIRTH, Basis
from monitor.results.annual import AnnualSubgroup, TemporalCluster
from monitor.results.signals import JointScanSize, Signal
from monitor.stats.montecarlo import p_value
from monitor.stats.tree.cases import CaseScan, CaseScanTask, best_window, scan_cases
from monitor.surveillance.signals.building import SignalMaker, merge_by_event, nodes_in_time
from monitor.surveillance.signals.others_fell import RaisedNode, others_fell
from monitor.surveillance.signals.rechecks import rechecked
from monitor.surveillance.signals.search import MethodResult, RegistryData
from monitor.surveillance.snapshot import Round

_NEARLY_ALL = 0.75
Months = tuple[int, int]
"""These are a period's first month and its last."""


def search_registry(registry: RegistryData) -> MethodResult:
    scan = JointScan.run(registry)
    subgroups = [scan.judged(subgroup) for subgroup in registry.result.subgroups]
    fields = {"subgroups": tuple(subgroups), "joint_scan": scan.size}
    return MethodResult(scan.signals(registry, subgroups), result_fields=fields)


@dataclass(frozen=True)
class JointScan:
    round_: Round
    cohort: Cohort
    conceived: CasesByMonth
    nodes: Nodes
    found: CaseScan
    cluster_scores: Mapping[tuple[str, Months], float]
    """Each of the protocol's clusters, by subgroup and months, has the best score of a window it overlaps."""

    @classmethod
    def run(cls, registry: RegistryData) -> "JointScan":
        round_, cohort, conceived = registry.round_, registry.cohort, registry.conceived
        subgroups = registry.result.subgroups
        settings, rules = round_.settings, round_.settings.annual
        nodes = nodes_in_time(round_, registry.name, cohort, conceived)
        task = CaseScanTask(
            nodes=[node.cases for node in nodes.every],
            times=conceived.months,
            bins=conceived.count,
            longest=min(rules.longest_months, conceived.count),
            earliest_end=max(conceived.count - rules.recent_months, 0),
            fewest=FEWEST_IN_A_NODE,
            replicates=settings.signals.replicates,
            seed=settings.seed,
            only_if_under=settings.signals.alpha,
        )
        clusters = {
            (s.subgroup, _months_of(cluster, s.basis, conceived)) for s in subgroups for cluster in s.found()
        }
        scores = {
            (key, months): window.score
            for key, months in clusters
            if key in nodes.of_subgroup and (window := best_window(task, nodes.of_subgroup[key], months))
        }
        found = scan_cases(replace(task, or_score_up_to=max(scores.values(), default=0)), round_.workers)
        return cls(round_, cohort, conceived, nodes, found, scores)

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
        """Put a joint p-value on each of the protocol's clusters, which are otherwise as they were."""
        if not subgroup.found():
            return subgroup
        clusters = []
        for cluster in subgroup.found():
            score = self.cluster_scores.get(
                (subgroup.subgroup, _months_of(cluster, subgroup.basis, self.conceived))
            )
            p = 1.0 if score is None else p_value(score, self.found.maxima)
            stands = p <= self.round_.settings.signals.alpha
            clusters.append(cluster.model_copy(update={"p_value_joint": p, "stands_jointly": stands}))
        if subgroup.adjusted:
            return subgroup.model_copy(
                update={"adjusted": subgroup.adjusted.model_copy(update={"clusters": clusters})}
            )
        return subgroup.model_copy(update={"clusters": clusters})

    def signals(self, registry: RegistryData, subgroups: list[AnnualSubgroup]) -> list[Signal]:
        """List the significant nodes that no tier 1 cluster covers, with one signal for each event."""
        reported = [
            {(registry.name, case) for case in cluster.case_ids}
            for subgroup in subgroups
            for _, cluster in subgroup.distinct()
            if cluster.tier == 1 and not cluster.set_apart
        ]
        maker = SignalMaker("time", registry.name, self.round_, self.cohort, self.conceived)
        alpha, significant = self.round_.settings.signals.alpha, []
        for window, p in self.found.significant(alpha):
            if not self.round_.covers(self._keys_of(window.node)):
                continue
            node = self.nodes.every[window.node]
            signal = maker.signal(node, window, p)
            if self.round_.rules.rechecks_signals:
                fall = others_fell(RaisedNode(registry, node, window))
                rise = maker.rise(node, window, self.found.maxima, alpha)
                signal = rechecked(signal, rise, {"others-fell": fall})
            significant.append(signal)
        return merge_by_event(significant, reported)

    def _keys_of(self, place: int) -> list[str]:
        same_cases = [key for key, own in self.nodes.of_subgroup.items() if own == place]
        return [*self.nodes.every[place].subgroups, *same_cases]


def _months_of(cluster: TemporalCluster, basis: Basis, conceived: CasesByMonth) -> Months:
    earlier = timedelta(DAYS_TO_BIRTH if basis == "birth" else 0)
    first, last = (conceived.month_of(day - earlier) for day in (cluster.first_date, cluster.last_date))
    final = conceived.count - 1
    return min(max(first, 0), final), min(max(last, 0), final)
