"""This module builds signals from the significant nodes of a scan over months, one for each event."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from monitor import wording
from monitor.registry.codes import Code
from monitor.registry.coding_systems import PLAIN
from monitor.registry.cohort import Cohort
from monitor.registry.dating import CasesByMonth
from monitor.registry.exposures import drug_name
from monitor.registry.nodes import Node
from monitor.registry.titles import title_of
from monitor.results.leads import Topic
from monitor.results.signals import Share, Signal, SignalKind
from monitor.sentences.signals import anomaly_with_drug, system_with_system
from monitor.stats.arrays import Bools
from monitor.stats.episodes import same_episode
from monitor.stats.tree.cases import NodeWindow
from monitor.surveillance.clusters.leads import ClusterAndOthers, first_investigation
from monitor.surveillance.snapshot import Round


@dataclass(frozen=True)
class SignalMaker:
    kind: SignalKind
    registry: str
    cohort: Cohort
    dated: CasesByMonth

    def signal(self, node: Node, window: NodeWindow, p: float, among: Bools | None = None) -> Signal:
        """Build a node's signal. `among` marks the scanned cases that it was compared with, if not all."""
        all_months = self.dated.months if among is None else self.dated.months[among]
        cases = node.cases if among is None else node.cases[among[node.cases]]
        months = self.dated.months[cases]
        inside = cases[(months >= window.first) & (months <= window.last)]
        observed = np.bincount(months, minlength=self.dated.count)
        expected = np.bincount(all_months, minlength=self.dated.count) * len(cases) / len(all_months)
        return Signal(
            kind=self.kind,
            registries=[self.registry],
            name=self._name(node),
            subgroups=list(node.subgroups),
            code=node.code,
            drug=node.drug,
            first_date=self.dated.first_day(window.first),
            last_date=self.dated.last_day(window.last),
            observed=window.observed,
            expected=window.expected,
            p_value=p,
            case_ids={self.registry: self.cohort.ids(self.dated.positions[inside])},
            strength=window.score,
            shares=[
                Share(
                    label=wording.month(self.dated.first_day(month)),
                    observed=int(observed[month]),
                    expected=round(float(expected[month]), 3),
                    inside=window.first <= month <= window.last,
                )
                for month in range(self.dated.count)
            ],
        )

    def _name(self, node: Node) -> str:
        classifier = self.cohort.classifier
        first, *others = (classifier.subgroups[key].name for key in node.subgroups)
        if node.code:
            return f"{node.code} {title_of(Code(node.code), PLAIN, classifier)}".strip()
        if node.drug:
            return anomaly_with_drug(first, drug_name(node.drug))
        return system_with_system(first, *others) if others else first


def merge_by_event(signals: Iterable[Signal], reported: Sequence[set[str]] = ()) -> list[Signal]:
    """Merge one registry's signals, given strongest first. Drop those whose cases are in `reported`."""
    covered = list(reported)
    events: list[tuple[Signal, set[str]]] = []
    for signal in signals:
        ids = {case for _, case in signal.cases}
        if any(same_episode(ids, cases) for cases in covered):
            covered.append(ids)
        elif event := next((event for event in events if _is_same_event(signal, ids, *event)), None):
            leading, cases = event
            if signal.name not in (leading.name, *leading.also_as):
                leading.also_as.append(signal.name)
            cases |= ids
        else:
            events.append((signal, ids))
    return [signal for signal, _ in events]


def _is_same_event(signal: Signal, ids: set[str], leading: Signal, cases: set[str]) -> bool:
    """Say whether two signals share their cases, or are two forms of one anomaly that rise together."""
    if same_episode(ids, cases):
        return True
    both = zip(signal.shares, leading.shares, strict=True)
    at_one_time = any(own.inside and other.inside for own, other in both)
    apart = signal.areas and leading.areas and set(signal.areas).isdisjoint(leading.areas)
    return at_one_time and not apart and not set(signal.subgroups).isdisjoint(leading.subgroups)


def with_leads(signals: Sequence[Signal], round_: Round, cohort: Cohort) -> list[Signal]:
    """Add leads to one registry's signals, by comparing each with the other cases of its first subgroup."""
    if not signals:
        return []
    (name,) = signals[0].registries
    comparisons = [
        _comparison(signal.case_ids[name], signal.subgroups[0], round_, cohort) for signal in signals
    ]
    compared = {position for each in comparisons for position in (*each.inside, *each.others)}
    records = round_.records(name, (cohort.cases[position].numloc for position in compared))
    investigated = []
    for signal, comparison in zip(signals, comparisons, strict=True):
        chosen_for: list[Topic] = ["residence"] if signal.areas else []
        leads = first_investigation(comparison, signal.subgroups[0], records, None, allowed_for=chosen_for)
        investigated.append(signal.model_copy(update={"leads": leads}))
    return investigated


def _comparison(ids: Sequence[str], subgroup: str, round_: Round, cohort: Cohort) -> ClusterAndOthers:
    members = cohort.members(subgroup, exclude_genetic=round_.settings.annual.exclude_genetic)
    members = cohort.possibly_born_in(members, round_.run.years)
    inside = cohort.positions_of(ids)
    return ClusterAndOthers(cohort, inside, np.setdiff1d(members, inside).tolist())
