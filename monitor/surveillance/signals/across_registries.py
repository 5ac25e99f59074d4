"""This scan finds an anomaly that rises in several registries at once, if too little to be seen in each."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from monitor.registry.dating import CasesByMonth
from monitor.registry.nodes import subgroup_members
from monitor.results.signals import Share, Signal
from monitor.stats.arrays import Ints
from monitor.stats.episodes import same_episode
from monitor.stats.stratified import TwoByTwo, rough_p
from monitor.stats.tree.cases import CaseScanTask, NodeWindow, scan_cases
from monitor.stats.tree.window_counts import WindowCounts
from monitor.stats.without_largest import WithoutLargest, without_largest
from monitor.surveillance.signals.search import MethodResult, RegistryData
from monitor.surveillance.snapshot import Round

_MONTHS_IN_A_QUARTER = 3
_SECOND_REGISTRY_P = 0.001
_LARGEST_SHARE_OF_EXCESS = 0.85


@dataclass(frozen=True)
class QuarterlyCases:
    """This much is kept of one registry until all have been read."""

    conceived: CasesByMonth
    ids: list[str]
    members: dict[str, Ints]

    @property
    def quarters(self) -> Ints:
        return self.conceived.months // _MONTHS_IN_A_QUARTER


def search_registry(registry: RegistryData) -> MethodResult:
    cohort, positions = registry.cohort, registry.conceived.positions
    if not len(positions):
        return MethodResult()
    exclude_genetic = registry.round_.settings.annual.exclude_genetic
    members = subgroup_members(cohort, positions, exclude_genetic=exclude_genetic)
    return MethodResult(kept=QuarterlyCases(registry.conceived, cohort.ids(positions), members))


def search_together(
    round_: Round, registries: Mapping[str, QuarterlyCases], own_signals: Sequence[Signal]
) -> list[Signal]:
    settings, rules, parts = round_.settings, round_.settings.annual, list(registries.values())
    keys = list(parts[0].members)
    sizes = [len(part.ids) for part in parts]
    starts = np.cumsum([0, *sizes[:-1]])
    quarters = parts[0].conceived.count // _MONTHS_IN_A_QUARTER
    task = CaseScanTask(
        nodes=[
            np.concatenate([start + part.members[key] for start, part in zip(starts, parts, strict=True)])
            for key in keys
        ],
        times=np.concatenate([part.quarters for part in parts]),
        bins=quarters,
        longest=min(max(rules.longest_months // _MONTHS_IN_A_QUARTER, 1), quarters),
        earliest_end=max(quarters - max(rules.recent_months // _MONTHS_IN_A_QUARTER, 1), 0),
        fewest=1,
        strata=np.repeat(np.arange(len(parts)), sizes),
        replicates=settings.signals.replicates,
        seed=settings.seed,
        only_if_under=settings.signals.alpha,
    )
    found = scan_cases(task, round_.workers)
    signals: list[Signal] = []
    for window, p in found.significant(settings.signals.alpha):
        signal = _signal(round_, registries, keys[window.node], window, p)
        if signal is None or not round_.covers(signal.subgroups):
            continue
        if leading := next((other for other in signals if same_episode(other.cases, signal.cases)), None):
            leading.also_as.append(signal.name)
        else:
            signals.append(signal)
    return signals


def _signal(
    round_: Round, registries: Mapping[str, QuarterlyCases], key: str, window: NodeWindow, p: float
) -> Signal | None:
    """Build a signal that adds up all the registries. There is none if the rise is only one registry's."""
    shares, ids, counts = [], {}, []
    for name, part in registries.items():
        in_window = (part.quarters >= window.first) & (part.quarters <= window.last)
        members = part.members[key]
        inside = members[in_window[members]]
        expected = len(members) * float(in_window.mean()) if len(members) else 0
        usual = WindowCounts(len(inside), expected, len(members)).usual
        shares.append(
            Share(
                label=name,
                observed=len(inside),
                expected=expected,
                usual=usual,
                inside=len(inside) > expected,
            )
        )
        ids[name] = [part.ids[place] for place in inside.tolist()]
        counts.append((len(in_window), in_window.sum(), len(members), len(inside)))
    if round_.rules.rechecks_signals:
        rest = _without_largest(counts)
        counted, p_of_rest = shares if rest.stands else [], rest.p_value
    else:
        counted, p_of_rest = _counted_by_release_0_2(shares), None
    if not counted:
        return None
    with_cases = [share.label for share in counted if share.observed]
    conceived = next(iter(registries.values())).conceived
    return Signal(
        kind="across-registries",
        registries=with_cases,
        name=round_.classifier.subgroups[key].name,
        subgroups=[key],
        first_date=conceived.first_day(_MONTHS_IN_A_QUARTER * window.first),
        last_date=conceived.last_day(_MONTHS_IN_A_QUARTER * (window.last + 1) - 1),
        observed=sum(share.observed for share in counted),
        expected=sum(share.expected for share in counted),
        usual=sum(share.mark for share in counted),
        p_value=p,
        p_value_without_largest=p_of_rest,
        case_ids={name: ids[name] for name in with_cases},
        strength=window.score,
        shares=shares,
    )


def _without_largest(counts: Sequence[tuple[int, int, int, int]]) -> WithoutLargest:
    """Each registry is one stratum, and has its N, m, n and c."""
    totals, in_window, in_node, in_both = np.transpose(counts)
    rest = without_largest(
        registries=np.arange(len(counts)),
        totals=totals,
        in_window=in_window,
        in_node=in_node,
        in_both=in_both,
    )
    if rest.stands:
        return rest
    # Two registries' epidemics are more than one's, though quiet registries dilute the second in the sum.
    others = [
        TwoByTwo(c, m, n, total) for total, m, n, c in np.delete(counts, rest.left_out, axis=0).tolist()
    ]
    p_of_second = len(others) * min(rough_p([table]) for table in others)
    return replace(rest, p_value=p_of_second) if p_of_second <= _SECOND_REGISTRY_P else rest


def _counted_by_release_0_2(shares: Sequence[Share]) -> list[Share]:
    """Its reruns count only the registries with an excess, and none if one has nearly all of it."""
    raised = [share for share in shares if share.inside]
    excess = [share.observed - share.expected for share in raised]
    return [] if max(excess) > _LARGEST_SHARE_OF_EXCESS * sum(excess) else raised
