"""Running the methods that the settings ask for: in each registry as it is read, and then in all together."""

from dataclasses import dataclass, field

from monitor.registry.cohort import Cohort
from monitor.registry.dating import conception_months
from monitor.registry.definitions import ORGAN_SYSTEMS
from monitor.results.annual import AnnualRegistry
from monitor.results.signals import Signal, SignalKind
from monitor.settings import SignalSettings
from monitor.stats.episodes import same_episode
from monitor.surveillance.signals.across import QuarterlyCases, signals_across
from monitor.surveillance.signals.joint import JointScan
from monitor.surveillance.signals.medication import (
    ExposureCounts,
    exposure_counts,
    medication_signals,
    pooled_medication_signals,
)
from monitor.surveillance.signals.pairs import pair_signals
from monitor.surveillance.signals.telling import with_leads
from monitor.surveillance.snapshot import Round


def methods_in(rules: SignalSettings) -> list[SignalKind]:
    switches: dict[SignalKind, bool] = {
        "time": rules.joint_scan,
        "across-registries": rules.across_registries,
        "medication": rules.medication,
        "pair": rules.pairs,
    }
    return [method for method, is_on in switches.items() if is_on]


@dataclass
class SignalSearch:
    round_: Round
    _found: list[Signal] = field(default_factory=list)
    _quarterly: dict[str, QuarterlyCases] = field(default_factory=dict)
    _exposures: dict[str, ExposureCounts] = field(default_factory=dict)

    def search_registry(self, result: AnnualRegistry, cohort: Cohort) -> AnnualRegistry:
        """Gives the result with the joint scan's verdicts. Its signals are kept for `all_signals`."""
        round_, name, years = self.round_, result.registry, self.round_.run.years
        rules, classifier = round_.settings.signals, round_.classifier
        conceived = conception_months(cohort, years)
        drugs = round_.drugs(name, years) if rules.joint_scan or rules.medication else {}
        signals: list[Signal] = []
        if rules.joint_scan:
            scan = JointScan.run(round_, cohort, conceived, drugs)
            subgroups = [scan.judged(subgroup) for subgroup in result.subgroups]
            result = result.model_copy(update={"subgroups": subgroups, "joint_scan": scan.size})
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
        self._found += [with_leads(signal, round_, cohort) for signal in signals]
        # A sub-region's cases are in its registry already.
        if result.part_of is None:
            if exposures:
                self._exposures[name] = exposures
            if rules.across_registries and len(conceived.positions):
                exclude_genetic = round_.settings.annual.exclude_genetic
                self._quarterly[name] = QuarterlyCases.of(cohort, conceived, exclude_genetic=exclude_genetic)
        return result.model_copy(update={"not_looked_at": lacking})

    def all_signals(self) -> list[Signal]:
        """Strongest first."""
        round_, signals = self.round_, list(self._found)
        if len(self._quarterly) > 1:
            signals += signals_across(round_, self._quarterly)
        if len(self._exposures) > 1:
            pooled = pooled_medication_signals(
                self._exposures, round_.classifier, round_.settings.signals.alpha
            )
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
