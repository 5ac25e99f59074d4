"""This scan finds an anomaly that rises in several registries at once, if too little to be seen in each."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from monitor.registry.dating import CasesByMonth
from monitor.registry.nodes import subgroup_members
from monitor.results.signals import Share, Signal
from monitor.stats.arrays import Ints
from monitor.stats.episodes import same_episode
from monitor.stats.tree.cases import CaseScanTask, NodeWindow, scan_cases
from monitor.surveillance.signals.search import MethodResult, RegistryData
from monitor.surveillance.snapshot import Round

_MONTHS_IN_A_QUARTER = 3
# A rise that is nearly all in one registry is for that registry's own scans to report.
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
    """Build a signal with the figures of the registries that have an excess, and a chart of them all."""
    shares, ids = [], {}
    for name, part in registries.items():
        in_window = (part.quarters >= window.first) & (part.quarters <= window.last)
        members = part.members[key]
        inside = members[in_window[members]]
        expected = len(members) * float(in_window.mean()) if len(members) else 0
        shares.append(
            Share(label=name, observed=len(inside), expected=expected, inside=len(inside) > expected)
        )
        if len(inside) > expected:
            ids[name] = [part.ids[place] for place in inside.tolist()]
    raised = [share for share in shares if share.inside]
    excess = [share.observed - share.expected for share in raised]
    if max(excess) > _LARGEST_SHARE_OF_EXCESS * sum(excess):
        return None
    conceived = next(iter(registries.values())).conceived
    return Signal(
        kind="across-registries",
        registries=list(ids),
        name=round_.classifier.subgroups[key].name,
        subgroups=[key],
        first_date=conceived.first_day(_MONTHS_IN_A_QUARTER * window.first),
        last_date=conceived.last_day(_MONTHS_IN_A_QUARTER * (window.last + 1) - 1),
        observed=sum(share.observed for share in raised),
        expected=sum(share.expected for share in raised),
        p_value=p,
        case_ids=ids,
        strength=window.score,
        shares=shares,
    )
