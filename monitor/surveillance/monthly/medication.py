"""The monthly round makes the annual round's test of medication, on its own sixty months."""

from monitor.sentences.signals import medication_not_searched
from monitor.surveillance.monthly.registry_month import RegistryMonth
from monitor.surveillance.signals.medication import exposure_counts, medication_signals
from monitor.surveillance.signals.search import MethodResult


def search_registry(month: RegistryMonth) -> MethodResult:
    round_, cohort, positions = month.round_, month.cohort, month.born.positions
    drugs = round_.drugs(month.name, round_.run.years)
    counts = exposure_counts(cohort, drugs, positions[~cohort.is_genetic[positions]])
    if not counts.with_drug:
        return MethodResult(why_not_searched=medication_not_searched())
    alpha = round_.settings.signals.alpha
    return MethodResult(medication_signals(month.name, counts, round_.classifier, alpha), counts)
