"""These are the monthly round's tests beside its two scans. Each gives one kind of signal."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from monitor.results.signals import Signal, SignalKind
from monitor.settings import MonthlySettings
from monitor.surveillance.monthly import all_anomalies, medication, network
from monitor.surveillance.monthly.registry_month import RegistryMonth
from monitor.surveillance.signals import medication as annual_medication
from monitor.surveillance.signals.search import MethodResult
from monitor.surveillance.snapshot import Round


@dataclass(frozen=True)
class FurtherTest:
    """Its two searches are as `surveillance/signals/search.py` describes for the annual round."""

    is_on: Callable[[MonthlySettings], bool]
    search_registry: Callable[[RegistryMonth], MethodResult]
    search_together: Callable[[Round, Mapping[str, Any], Sequence[Signal]], list[Signal]] | None = None
    needs_several_registries: bool = False


_TESTS = {
    "network": FurtherTest(
        lambda settings: settings.network,
        network.search_registry,
        network.search_together,
        needs_several_registries=True,
    ),
    "medication": FurtherTest(
        lambda settings: settings.medication, medication.search_registry, annual_medication.search_together
    ),
    "all-anomalies": FurtherTest(lambda settings: settings.all_anomalies, all_anomalies.search_registry),
}
Searches = Mapping[SignalKind, MethodResult]


def _tests_in(round_: Round) -> dict[SignalKind, FurtherTest]:
    if not round_.rules.has_further_monthly_tests:
        return {}
    return {kind: test for kind, test in _TESTS.items() if test.is_on(round_.settings.monthly)}


def search_registry(month: RegistryMonth) -> Searches:
    round_ = month.round_
    whole = [name for name in round_.run.scope if round_.part_of(name) is None]
    is_one_of_several = month.name in whole and len(whole) > 1
    return {
        kind: test.search_registry(month)
        for kind, test in _tests_in(round_).items()
        if is_one_of_several or not test.needs_several_registries
    }


def search_together(
    round_: Round, registries: Mapping[str, Searches]
) -> tuple[list[Signal], dict[SignalKind, list[str]]]:
    """Give all the tests' signals, and the registries that each test which is turned on has searched."""
    signals, searched = list[Signal](), {}
    for kind, test in _tests_in(round_).items():
        results = {
            name: own[kind]
            for name, own in registries.items()
            if kind in own and not own[kind].why_not_searched
        }
        found = [signal for result in results.values() for signal in result.signals]
        # A sub-region's cases are in its registry already.
        kept = {name: result.kept for name, result in results.items() if round_.part_of(name) is None}
        if test.search_together and len(kept) > 1:
            found += test.search_together(round_, kept, found)
        signals += found
        searched[kind] = [] if test.needs_several_registries and len(kept) < 2 else list(results)
    return signals, searched
