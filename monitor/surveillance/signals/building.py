"""This module builds signals from the significant nodes of a scan over months, one for each event."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from monitor import wording
from monitor.registry.codes import Code
from monitor.registry.coding_systems import PLAIN
from monitor.registry.cohort import UNKNOWN, Cohort
from monitor.registry.dating import CasesByMonth, conception_days
from monitor.registry.exposures import drug_name
from monitor.registry.nodes import Node, Nodes, candidate_nodes, distinct_nodes, drug_nodes
from monitor.registry.subgroups import Classifier
from monitor.registry.titles import title_of
from monitor.results.history import RegistryCases
from monitor.results.signal_kinds import method_of
from monitor.results.signals import Share, Signal, SignalKind
from monitor.sentences.signals import anomaly_with_drug, system_with_system
from monitor.stats.arrays import Bools, Floats, Ints
from monitor.stats.episodes import same_episode
from monitor.stats.montecarlo import p_value
from monitor.stats.tree.cases import NodeWindow
from monitor.stats.tree.window_counts import WindowCounts
from monitor.surveillance.clusters.leads import ClusterAndOthers, first_investigation, topics_chosen_for
from monitor.surveillance.signals.rises import NodeRise, RegistryRise, ScannedCases
from monitor.surveillance.snapshot import Round


@dataclass(frozen=True)
class SignalMaker:
    kind: SignalKind
    registry: str
    round_: Round
    cohort: Cohort
    dated: CasesByMonth

    def signal(self, node: Node, window: NodeWindow, p: float, among: Bools | None = None) -> Signal:
        """Build a node's signal. `among` marks the cohort's cases that it was compared with, if not all."""
        is_compared = (
            np.ones(len(self.dated.positions), bool) if among is None else among[self.dated.positions]
        )
        all_months, cases = self.dated.months[is_compared], node.cases[is_compared[node.cases]]
        months = self.dated.months[cases]
        inside = cases[(months >= window.first) & (months <= window.last)]
        observed = np.bincount(months, minlength=self.dated.count)
        expected = np.bincount(all_months, minlength=self.dated.count) * len(cases) / len(all_months)
        usual = WindowCounts(window.observed, window.expected, len(cases)).usual
        return Signal(
            kind=self.kind,
            registries=[self.registry],
            name=name_of(node, self.cohort.classifier),
            subgroups=list(node.subgroups),
            code=node.code,
            drug=node.drug,
            first_date=self.dated.first_day(window.first),
            last_date=self.dated.last_day(window.last),
            observed=window.observed,
            expected=window.expected,
            usual=usual,
            p_value=p,
            case_ids={self.registry: self.cohort.ids(self.dated.positions[inside])},
            strength=window.score,
            shares=[
                Share(
                    label=wording.month(self.dated.first_day(month)),
                    observed=int(observed[month]),
                    expected=round(float(expected[month]), 3),
                    usual=round(float(expected[month]) * usual / window.expected, 3),
                    inside=window.first <= month <= window.last,
                )
                for month in range(self.dated.count)
            ],
        )

    def rise(
        self, node: Node, window: NodeWindow, maxima: Floats, alpha: float, among: Bools | None = None
    ) -> NodeRise:
        """Give what the rechecks need. `maxima` are the highest scores of the scan's replicates."""
        months = self._month_of_every_case
        is_compared = (months != UNKNOWN) & (True if among is None else among)
        part = RegistryRise(
            self._scanned,
            members=self.dated.positions[node.cases],
            strata=np.where(is_compared, 0, UNKNOWN),
            is_inside=(months >= window.first) & (months <= window.last),
        )
        return NodeRise(
            node, [part], self.round_.run.years, lambda excess: p_value(excess.score, maxima) <= alpha
        )

    @cached_property
    def _scanned(self) -> ScannedCases:
        return ScannedCases(self.cohort, self.dated.positions, self.round_.settings.annual.exclude_genetic)

    @cached_property
    def _month_of_every_case(self) -> Ints:
        """A case with no major anomaly was not scanned, but a longer code might have given it one."""
        if method_of(self.kind).basis == "birth":
            return self.dated.months_of(self.cohort.birth_month)
        months = self.dated.months_of(conception_days(self.cohort, self.cohort.born_in(None)))
        months[self.cohort.has_major_anomaly] = UNKNOWN
        months[self.dated.positions] = self.dated.months
        return months


def name_of(node: Node, classifier: Classifier) -> str:
    first, *others = (classifier.subgroups[key].name for key in node.subgroups)
    if node.code:
        return f"{node.code} {title_of(Code(node.code), PLAIN, classifier)}".strip()
    if node.drug:
        return anomaly_with_drug(first, drug_name(node.drug))
    return system_with_system(first, *others) if others else first


def nodes_in_time(round_: Round, name: str, cohort: Cohort, dated: CasesByMonth) -> Nodes:
    """Build the nodes of a registry's scans of time.

    A drug's node would alarm when recording begins, and a vague code's while recent codes are provisional.
    So only the reruns of earlier releases have those.
    """
    is_old = not round_.rules.rechecks_signals
    exclude_genetic = round_.settings.annual.exclude_genetic
    nodes = candidate_nodes(cohort, dated.positions, exclude_genetic=exclude_genetic, with_vague=is_old)
    if is_old:
        drugs = round_.drugs(name, round_.run.years)
        drugs_of = [drugs.get(numloc, frozenset()) for numloc in cohort.ids(dated.positions)]
        nodes = [*nodes, *drug_nodes(nodes, drugs_of)]
    return distinct_nodes(nodes)


def merge_by_event(signals: Iterable[Signal], reported: Sequence[RegistryCases] = ()) -> list[Signal]:
    """Merge one scan's signals, given strongest first. Drop those whose cases are in `reported`.

    A signal that stands leads its event, however strong one that fails a recheck may be.
    """
    covered = list(reported)
    events: list[tuple[Signal, RegistryCases]] = []
    for signal in sorted(signals, key=lambda signal: signal.tier):
        ids = signal.cases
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


def _is_same_event(signal: Signal, ids: RegistryCases, leading: Signal, cases: RegistryCases) -> bool:
    """Say whether two signals share their cases, or are two forms of one anomaly that rise together."""
    if same_episode(ids, cases):
        return True
    if not (signal.first_date and signal.last_date and leading.first_date and leading.last_date):
        return False
    at_one_time = signal.first_date <= leading.last_date and leading.first_date <= signal.last_date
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
        # A drug's own lead stays, since it asks staff to check the notes. The overview leaves it out.
        chosen_for = topics_chosen_for(signal.subgroups, signal.code, None, signal.areas)
        if not round_.rules.rechecks_signals:
            chosen_for = ["residence"] if signal.areas else []
        leads = first_investigation(comparison, signal.subgroups[0], records, None, allowed_for=chosen_for)
        investigated.append(signal.model_copy(update={"leads": leads}))
    return investigated


def _comparison(ids: Sequence[str], subgroup: str, round_: Round, cohort: Cohort) -> ClusterAndOthers:
    members = cohort.members(subgroup, exclude_genetic=round_.settings.annual.exclude_genetic)
    members = cohort.possibly_born_in(members, round_.run.years)
    inside = cohort.positions_of(ids)
    return ClusterAndOthers(cohort, inside, np.setdiff1d(members, inside).tolist())
