"""The joint scan of one registry: one p-value that allows for every node and window searched."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import timedelta

import numpy as np

from monitor.registry.codes import Code
from monitor.registry.cohort import Cohort
from monitor.registry.dating import ConceptionMonths
from monitor.registry.exposures import drug_name
from monitor.registry.nodes import FEWEST_IN_A_NODE, Node, Nodes, build_nodes
from monitor.registry.period import DAYS_TO_BIRTH, Basis
from monitor.registry.systems import PLAIN
from monitor.registry.titles import title_of
from monitor.results.annual import AnnualSubgroup, TemporalCluster
from monitor.results.signals import JointScanSize, Share, Signal
from monitor.stats.episodes import same_episode
from monitor.stats.montecarlo import p_value
from monitor.stats.tree.cases import CaseScan, CaseScanTask, NodeWindow, best_window, scan_cases
from monitor.surveillance.snapshot import Round
from monitor.wording import MONTHS


@dataclass(frozen=True)
class JointScan:
    round_: Round
    cohort: Cohort
    conceived: ConceptionMonths
    nodes: Nodes
    task: CaseScanTask
    found: CaseScan

    @classmethod
    def run(
        cls, round_: Round, cohort: Cohort, conceived: ConceptionMonths, drugs: Mapping[str, frozenset[str]]
    ) -> "JointScan":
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
        )
        return cls(round_, cohort, conceived, nodes, task, scan_cases(task, round_.workers))

    @property
    def size(self) -> JointScanSize:
        return JointScanSize(cases=len(self.conceived.positions), nodes=len(self.nodes.every))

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
        events: list[tuple[Signal, set[str]]] = []
        for window in self.found.best:
            if p_value(window.score, self.found.maxima) > self.round_.settings.signals.alpha:
                break
            node = self.nodes.every[window.node]
            if not self.round_.covers(self._keys_of(window.node)):
                continue
            signal = self._signal(registry, node, window)
            ids = set(signal.case_ids[registry])
            if any(same_episode(ids, cases) for cases in told):
                told.append(ids)
            elif event := next((event for event in events if _is_same_event(signal, ids, *event)), None):
                leading, cases = event
                leading.also_as.append(signal.name)
                cases |= ids
            else:
                events.append((signal, ids))
        return [signal for signal, _ in events]

    def _keys_of(self, place: int) -> list[str]:
        same_cases = [key for key, own in self.nodes.of_subgroup.items() if own == place]
        return [*self.nodes.every[place].subgroups, *same_cases]

    def _signal(self, registry: str, node: Node, window: NodeWindow) -> Signal:
        months = self.conceived.months[node.cases]
        inside = node.cases[(months >= window.first) & (months <= window.last)]
        return Signal(
            kind="time",
            registries=[registry],
            name=self._name(node),
            subgroups=list(node.subgroups),
            drug=node.drug,
            first_date=self.conceived.first_day(window.first),
            last_date=self.conceived.last_day(window.last),
            observed=window.observed,
            expected=window.expected,
            p_value=p_value(window.score, self.found.maxima),
            case_ids={registry: self.cohort.ids(self.conceived.positions[inside])},
            strength=window.score,
            shares=self._by_month(node, window),
        )

    def _name(self, node: Node) -> str:
        classifier = self.cohort.classifier
        first, *others = (classifier.subgroups[key].name for key in node.subgroups)
        if node.code:
            return f"{node.code} {title_of(Code(node.code), PLAIN, classifier)}".strip()
        if node.drug:
            return f"{first} with {drug_name(node.drug)}"
        return " with ".join([first, *(name.lower() for name in others)])

    def _by_month(self, node: Node, window: NodeWindow) -> list[Share]:
        count, months = self.conceived.count, self.conceived.months
        observed = np.bincount(months[node.cases], minlength=count)
        expected = np.bincount(months, minlength=count) * len(node.cases) / len(months)
        starts = map(self.conceived.first_day, range(count))
        return [
            Share(
                label=f"{MONTHS[start.month - 1]} {start.year}",
                observed=int(observed[month]),
                expected=round(float(expected[month]), 3),
                inside=window.first <= month <= window.last,
            )
            for month, start in enumerate(starts)
        ]


def _is_same_event(signal: Signal, ids: set[str], leading: Signal, cases: set[str]) -> bool:
    """By their cases; or as two forms of one anomaly, such as its codes, that rise in the same months."""
    if same_episode(ids, cases):
        return True
    both = zip(signal.shares, leading.shares, strict=True)
    at_one_time = any(own.inside and other.inside for own, other in both)
    return at_one_time and not set(signal.subgroups).isdisjoint(leading.subgroups)
