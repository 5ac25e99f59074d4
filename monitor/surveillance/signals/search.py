"""Running the methods that the settings ask for: in each registry as it is read, and then in all together."""

from collections.abc import Mapping
from dataclasses import dataclass

from monitor.registry.cohort import Cohort
from monitor.registry.dating import conception_months
from monitor.registry.definitions import ORGAN_SYSTEMS
from monitor.results.annual import AnnualRegistry
from monitor.results.signals import Signal, SignalKind
from monitor.settings import SignalSettings
from monitor.stats.episodes import same_episode
from monitor.surveillance.signals.across_registries import QuarterlyCases, signals_across
from monitor.surveillance.signals.building import with_leads
from monitor.surveillance.signals.joint import JointScan
from monitor.surveillance.signals.medication import (
    ExposureCounts,
    exposure_counts,
    medication_signals,
    pooled_medication_signals,
)
from monitor.surveillance.signals.pairs import pair_signals
from monitor.surveillance.snapshot import Round


def methods_in(rules: SignalSettings) -> list[SignalKind]:
    switches: dict[SignalKind, bool] = {
        "time": rules.joint_scan,
        "across-registries": rules.across_registries,
        "medication": rules.medication,
        "pair": rules.pairs,
    }
    return [method for method, is_on in switches.items() if is_on]


@dataclass(frozen=True)
class Searched:
    """One registry's own signals, and its part in the searches of all together, if it has any."""

    signals: list[Signal]
    quarterly: QuarterlyCases | None = None
    exposures: ExposureCounts | None = None


@dataclass(frozen=True)
class SignalSearch:
    round_: Round

    def search_registry(self, result: AnnualRegistry, cohort: Cohort) -> tuple[AnnualRegistry, Searched]:
        """Gives the result with the joint scan's verdicts, and what `all_signals` needs."""
        round_, name, years = self.round_, result.registry, self.round_.run.years
        rules, classifier = round_.settings.signals, round_.classifier
        conceived = conception_months(cohort, years)
        drugs = round_.drugs(name, years) if rules.joint_scan or rules.medication else {}
        signals: list[Signal] = []
        if rules.joint_scan:
            scan = JointScan.run(round_, cohort, conceived, drugs, result.subgroups)
            subgroups = [scan.judged(subgroup) for subgroup in result.subgroups]
            result = result.model_copy(update={"subgroups": tuple(subgroups), "joint_scan": scan.size})
            signals += scan.signals(name, subgroups)
        exposures = exposure_counts(cohort, drugs, years) if rules.medication else None
        if exposures:
            signals += self._asked_for(medication_signals(name, exposures, classifier, rules.alpha))
        if rules.pairs:
            signals += self._asked_for(pair_signals(name, cohort, years, classifier, rules.alpha))
        lacking = []
        if exposures and not exposures.with_drug:
            lacking.append("No drug is recorded as an ATC code, so medication was not looked at.")
        if rules.pairs and len(classifier.subgroups.keys() & ORGAN_SYSTEMS) < 2:
            lacking.append(
                "The subgroup list lacks the organ systems, so pairs of anomalies were not looked at."
            )
        result = result.model_copy(update={"not_looked_at": lacking})
        signals = with_leads(signals, round_, cohort)
        # A sub-region's cases are in its registry already.
        if result.part_of is not None:
            return result, Searched(signals)
        quarterly = None
        if rules.across_registries and len(conceived.positions):
            exclude_genetic = round_.settings.annual.exclude_genetic
            quarterly = QuarterlyCases.of(cohort, conceived, exclude_genetic=exclude_genetic)
        return result, Searched(signals, quarterly, exposures)

    def all_signals(self, registries: Mapping[str, Searched]) -> list[Signal]:
        """Strongest first."""
        round_ = self.round_
        signals = [signal for own in registries.values() for signal in own.signals]
        quarterly = {name: own.quarterly for name, own in registries.items() if own.quarterly}
        exposures = {name: own.exposures for name, own in registries.items() if own.exposures}
        if len(quarterly) > 1:
            signals += signals_across(round_, quarterly)
        if len(exposures) > 1:
            pooled = pooled_medication_signals(exposures, round_.classifier, round_.settings.signals.alpha)
            signals = _with_pooled(signals, self._asked_for(pooled))
        return sorted(signals, key=lambda s: (s.tier, s.p_value, -s.strength))

    def _asked_for(self, signals: list[Signal]) -> list[Signal]:
        return [signal for signal in signals if self.round_.covers(signal.subgroups)]


def _with_pooled(signals: list[Signal], pooled: list[Signal]) -> list[Signal]:
    """A pooled signal adds nothing where its cases are nearly all those of one registry's own."""
    own = [signal.cases for signal in signals if signal.kind == "medication"]
    return signals + [
        signal
        for signal in pooled
        if not any(same_episode(signal.cases, cases) and 2 * len(cases) > len(signal.cases) for cases in own)
    ]
