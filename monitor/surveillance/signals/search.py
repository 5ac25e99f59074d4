"""The annual round searches for signals in each registry as it is read, and then in all together.

Each kind's row in `results/signal_kinds.py` names a module that has `search_registry(RegistryData) -> Found`.
If that keeps anything of several registries, the module also has `search_together(round_, kept, signals)`.
It is given what was kept, by registry, and the registries' own signals of its kind. It gives further signals.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from importlib import import_module
from types import ModuleType
from typing import Any

from monitor.registry.cohort import Cohort
from monitor.registry.dating import CasesByMonth, conception_months
from monitor.results.annual import AnnualRegistry
from monitor.results.signal_kinds import KINDS
from monitor.results.signals import Signal, SignalKind
from monitor.settings import SignalSettings
from monitor.surveillance.signals.building import with_leads
from monitor.surveillance.snapshot import Round


@dataclass(frozen=True)
class RegistryData:
    """A method searches these data of one registry. What several methods need is made only once."""

    round_: Round
    result: AnnualRegistry
    """This is what the protocol found."""
    cohort: Cohort

    @property
    def name(self) -> str:
        return self.result.registry

    @cached_property
    def conceived(self) -> CasesByMonth:
        return conception_months(self.cohort, self.round_.run.years)

    @cached_property
    def drugs(self) -> Mapping[str, frozenset[str]]:
        return self.round_.drugs(self.name, self.round_.run.years)


@dataclass(frozen=True)
class MethodResult:
    """This is what one method found in one registry."""

    signals: Sequence[Signal] = ()
    kept: Any = None
    """The search of all registries together needs this. It must be possible to pickle it."""
    why_not_searched: str | None = None
    result_fields: Mapping[str, Any] = field(default_factory=dict)
    """The method sets these fields of the registry's result."""


@dataclass(frozen=True)
class Searched:
    """These are one registry's own signals, and what each kind kept of it for the search of all together."""

    signals: list[Signal]
    kept: dict[SignalKind, Any]


def methods_in(settings: SignalSettings) -> list[SignalKind]:
    return list(_searches(settings))


def _searches(settings: SignalSettings) -> dict[SignalKind, ModuleType]:
    return {
        kind: import_module(row.search) for kind, row in KINDS.items() if row.search and row.is_on(settings)
    }


@dataclass(frozen=True)
class SignalSearch:
    round_: Round

    def search_registry(self, result: AnnualRegistry, cohort: Cohort) -> tuple[AnnualRegistry, Searched]:
        """Give the result with what the methods add to it, and what `all_signals` needs."""
        registry = RegistryData(self.round_, result, cohort)
        signals, kept, lacking = list[Signal](), {}, []
        for kind, search in _searches(self.round_.settings.signals).items():
            found: MethodResult = search.search_registry(registry)
            signals += found.signals
            result = result.model_copy(update=found.result_fields)
            if found.why_not_searched:
                lacking.append(found.why_not_searched)
            # A sub-region's cases are in its registry already.
            if found.kept is not None and result.part_of is None:
                kept[kind] = found.kept
        result = result.model_copy(update={"not_looked_at": lacking})
        return result, Searched(with_leads(signals, self.round_, cohort), kept)

    def all_signals(self, registries: Mapping[str, Searched]) -> list[Signal]:
        """List every signal of the round, strongest first."""
        signals = [signal for own in registries.values() for signal in own.signals]
        for kind, search in _searches(self.round_.settings.signals).items():
            kept = {name: own.kept[kind] for name, own in registries.items() if kind in own.kept}
            if len(kept) > 1:
                signals += search.search_together(self.round_, kept, [s for s in signals if s.kind == kind])
        return sorted(signals, key=lambda signal: (signal.tier, signal.p_value, -signal.strength))
