"""This test looks at all registries together, and so finds a rise that is too small to see in any one.

Each registry's recent cases are compared with those that it knew at this time in earlier years. So
delays, batches and seasons drop out.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from monitor.registry.cohort import UNKNOWN
from monitor.registry.known_dates import SameTimeOfYear
from monitor.registry.nodes import Node, candidate_nodes, distinct_nodes
from monitor.registry.period import RECENT_MONTHS, WATCHED_MONTHS
from monitor.results.signals import Share, Signal
from monitor.sentences.monthly import network_lacks_dates
from monitor.stats.arrays import Ints
from monitor.stats.montecarlo import p_value
from monitor.stats.tree.cases import NodeWindow
from monitor.stats.tree.network import NetworkScanTask, network_score, scan_network
from monitor.stats.tree.window_counts import WindowCounts
from monitor.stats.without_largest import WithoutLargest, without_largest
from monitor.surveillance.monthly.registry_month import RegistryMonth
from monitor.surveillance.signals.building import merge_by_event, name_of
from monitor.surveillance.signals.rechecks import rechecked
from monitor.surveillance.signals.rises import NodeRise, RegistryRise, ScannedCases
from monitor.surveillance.signals.search import MethodResult
from monitor.surveillance.snapshot import Round

_EARLIER_YEARS = WATCHED_MONTHS // RECENT_MONTHS - 1


@dataclass(frozen=True)
class NetworkCases:
    """This much is kept of one registry until all have been read. It holds no record."""

    compared: SameTimeOfYear
    positions: Ints
    nodes: list[Node]
    """None is left out for being small, since the registries' cases are added up."""


def search_registry(month: RegistryMonth) -> MethodResult:
    compared = month.same_time_of_year(_EARLIER_YEARS)
    if compared is None:
        return MethodResult(why_not_searched=network_lacks_dates())
    positions = month.born.positions[compared.within(RECENT_MONTHS)[month.born.positions]]
    exclude_genetic = month.round_.settings.annual.exclude_genetic
    nodes = candidate_nodes(month.cohort, positions, exclude_genetic=exclude_genetic)
    return MethodResult(kept=NetworkCases(compared, positions, nodes))


def search_together(
    round_: Round, registries: Mapping[str, NetworkCases], own_signals: Sequence[Signal]
) -> list[Signal]:
    rules, parts = round_.settings.monthly, list(registries.values())
    sizes = [len(part.positions) for part in parts]
    starts = np.cumsum([0, *sizes])
    nodes = _pooled_nodes(round_, parts, starts)
    task = NetworkScanTask(
        nodes=[node.cases for node in nodes],
        registries=np.repeat(np.arange(len(parts)), sizes),
        ages=np.concatenate([part.compared.ages[part.positions] for part in parts]),
        is_this_years=np.concatenate([part.compared.years_ago[part.positions] == 0 for part in parts]),
        longest=RECENT_MONTHS,
        alpha=rules.alpha,
        replicates=rules.replicates,
        seed=round_.settings.seed,
    )
    found = scan_network(task, round_.workers)
    significant = found.significant(rules.alpha)
    if not significant:
        return []

    def is_significant(excess: WindowCounts) -> bool:
        return p_value(network_score(excess), found.maxima) <= rules.alpha

    # Only an alarm needs the records again.
    months = [RegistryMonth(round_, name) for name in registries]
    exclude_genetic = round_.settings.annual.exclude_genetic
    scanned = [
        ScannedCases(month.cohort, part.positions, exclude_genetic)
        for month, part in zip(months, parts, strict=True)
    ]
    signals = []
    for window, p in significant:
        node = nodes[window.node]
        own_cases = np.split(node.cases, np.searchsorted(node.cases, starts[1:-1]))
        rises = [
            _registry_rise(scanned[place], part.compared, own_cases[place] - starts[place], window)
            for place, part in enumerate(parts)
        ]
        rise = NodeRise(node, rises, round_.run.years, is_significant)
        if (rest := _without_largest(rise)).stands:
            signals.append(rechecked(_signal(months, rise, window, p, rest.p_value), rise))
    return merge_by_event(signals)


def _pooled_nodes(round_: Round, parts: Sequence[NetworkCases], starts: Ints) -> list[Node]:
    """Join each node's cases over the registries, whose cases begin at `starts`."""
    by_key: defaultdict[object, list[Node]] = defaultdict(list)
    for part, start in zip(parts, starts.tolist(), strict=False):
        for node in part.nodes:
            by_key[node.kind, node.code or node.subgroups].append(replace(node, cases=node.cases + start))
    pooled = []
    for alike in by_key.values():
        # A code's subgroups depend on which of its longer forms a registry has.
        broadest = min(alike, key=lambda node: len(round_.classifier.lineage(node.subgroups[0])))
        pooled.append(replace(broadest, cases=np.concatenate([node.cases for node in alike])))
    return distinct_nodes(pooled).every


def _registry_rise(
    scanned: ScannedCases, compared: SameTimeOfYear, places: Ints, window: NodeWindow
) -> RegistryRise:
    strata = np.where(compared.within(window.last + 1), compared.ages, UNKNOWN)
    return RegistryRise(scanned, scanned.positions[places], strata, is_inside=compared.years_ago == 0)


def _without_largest(rise: NodeRise) -> WithoutLargest:
    """A rise that does not stand so is one registry's, and is left to that registry's own scans."""
    totals, in_window = np.hstack([part.by_stratum(part.scanned.positions) for part in rise.parts])
    own = [part.by_stratum(part.members) for part in rise.parts]
    in_node, in_both = np.hstack(own)
    registries = np.repeat(np.arange(len(own)), [len(counts) for counts, _inside in own])
    return without_largest(
        registries=registries, totals=totals, in_window=in_window, in_node=in_node, in_both=in_both
    )


def _signal(
    months: Sequence[RegistryMonth], rise: NodeRise, window: NodeWindow, p: float, p_of_rest: float
) -> Signal:
    shares, case_ids = [], {}
    for month, part in zip(months, rise.parts, strict=True):
        own = part.excess(part.members)
        shares.append(
            Share(
                label=month.name,
                observed=own.observed,
                expected=own.expected,
                usual=own.usual,
                inside=own.observed > own.expected,
            )
        )
        cases = part.compared(part.members)
        if own.observed:
            case_ids[month.name] = month.cohort.ids(cases[part.is_inside[cases]])
    node, born = rise.node, months[0].born
    return Signal(
        kind="network",
        registries=list(case_ids),
        name=name_of(node, months[0].cohort.classifier),
        subgroups=list(node.subgroups),
        code=node.code,
        first_date=born.first_day(born.count - 1 - window.last),
        last_date=born.period.end,
        observed=window.observed,
        expected=window.expected,
        usual=sum(share.mark for share in shares),
        p_value=p,
        p_value_without_largest=p_of_rest,
        case_ids=case_ids,
        strength=window.score,
        shares=shares,
    )
