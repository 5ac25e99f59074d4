"""This method finds drugs that are recorded more often with one anomaly than with others (Luteijn 2016).

The controls are malformed too, so a drug that raised every anomaly alike would not show.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from monitor.registry.cohort import Cohort
from monitor.registry.exposures import drug_class, drug_name
from monitor.registry.subgroups import Classifier
from monitor.results.signals import Signal
from monitor.sentences.signals import anomaly_with_drug, medication_not_searched, other_anomalies
from monitor.stats.arrays import Ints
from monitor.stats.episodes import same_episode
from monitor.stats.stratified import ExactTest, TwoByTwo, rough_p
from monitor.surveillance.signals.associations import (
    FEWEST_CASES,
    asked_for,
    measures,
    merge_overlapping,
    pregnancies_among,
)
from monitor.surveillance.signals.search import MethodResult, RegistryData
from monitor.surveillance.snapshot import Round

_LEAST_RATIO = 2


@dataclass(frozen=True)
class ExposureCounts:
    """These counts are of a registry's pregnancies with a major anomaly and no genetic condition."""

    cases: int
    in_subgroup: Counter[str]
    with_drug: Counter[str]
    exposed_ids: Mapping[tuple[str, str], list[str]]
    """The keys are a subgroup and a drug."""

    def table(self, subgroup: str, drug: str) -> TwoByTwo:
        exposed = len(self.exposed_ids.get((subgroup, drug), ()))
        return TwoByTwo(exposed, self.in_subgroup[subgroup], self.with_drug[drug], self.cases)


def search_registry(registry: RegistryData) -> MethodResult:
    round_ = registry.round_
    counts = exposure_counts(registry.cohort, registry.drugs, not_genetic(registry.cohort, round_.run.years))
    signals = medication_signals(registry.name, counts, round_.classifier, round_.settings.signals.alpha)
    return MethodResult(
        asked_for(signals, round_), counts, None if counts.with_drug else medication_not_searched()
    )


def search_together(
    round_: Round, registries: Mapping[str, ExposureCounts], own_signals: Sequence[Signal]
) -> list[Signal]:
    """Pool the registries. A signal adds nothing if its cases are nearly all those of one registry's own."""
    pooled = pooled_medication_signals(registries, round_.classifier, round_.settings.signals.alpha)
    own = [signal.cases for signal in own_signals]
    return [
        signal
        for signal in asked_for(pooled, round_)
        if not any(same_episode(signal.cases, cases) and 2 * len(cases) > len(signal.cases) for cases in own)
    ]


def not_genetic(cohort: Cohort, years: range) -> Ints:
    return pregnancies_among(cohort, cohort.has_major_anomaly & ~cohort.is_genetic, years)


def exposure_counts(cohort: Cohort, drugs: Mapping[str, frozenset[str]], positions: Ints) -> ExposureCounts:
    """`drugs` has the cases' ATC codes, by numloc."""
    counted = np.bincount(positions, minlength=len(cohort.cases))
    in_subgroup = +Counter(
        {key: int(counted[cohort.members(key)].sum()) for key in cohort.classifier.subgroups}
    )
    with_drug, exposed_ids = Counter[str](), defaultdict(list)
    for position, numloc in zip(positions.tolist(), cohort.ids(positions), strict=True):
        for drug in drugs.get(numloc, ()):
            with_drug[drug] += 1
            for subgroup in cohort.classifications[position].subgroups:
                exposed_ids[subgroup, drug].append(numloc)
    return ExposureCounts(len(positions), in_subgroup, with_drug, dict(exposed_ids))


def medication_signals(
    name: str, counts: ExposureCounts, classifier: Classifier, alpha: float
) -> list[Signal]:
    return pooled_medication_signals({name: counts}, classifier, alpha)


def pooled_medication_signals(
    counts_by_registry: Mapping[str, ExposureCounts], classifier: Classifier, alpha: float
) -> list[Signal]:
    """Each case is compared only with its own registry's, since registries record drugs unequally."""
    # A registry that records no drug is no evidence, and must not add to the number of tests.
    strata = {name: counts for name, counts in sorted(counts_by_registry.items()) if counts.with_drug}
    in_subgroup, with_drug, exposed = Counter[str](), Counter[str](), Counter[tuple[str, str]]()
    for counts in strata.values():
        in_subgroup.update(counts.in_subgroup)
        with_drug.update(counts.with_drug)
        exposed.update({pair: len(ids) for pair, ids in counts.exposed_ids.items()})
    tests = _testable(in_subgroup) * _testable(with_drug)
    totals = np.array([counts.cases for counts in strata.values()])
    sizes = {key: np.array([counts.in_subgroup[key] for counts in strata.values()]) for key in in_subgroup}
    users = {drug: np.array([counts.with_drug[drug] for counts in strata.values()]) for drug in with_drug}
    by_class = defaultdict(list)
    for (subgroup, drug), observed in exposed.items():
        if observed < FEWEST_CASES:
            continue
        if observed <= _LEAST_RATIO * (sizes[subgroup] * users[drug] / totals).sum():
            continue
        tables = [counts.table(subgroup, drug) for counts in strata.values()]
        if rough_p(tables) * tests > 2 * alpha:
            continue
        test = ExactTest.of(tables)
        p_value = min(1.0, math.exp(test.log_p) * tests)
        if p_value <= alpha:
            case_ids = _exposed_cases(strata, subgroup, drug)
            anomaly = classifier.subgroups[subgroup].name
            signal = Signal(
                kind="medication",
                registries=list(case_ids),
                name=anomaly_with_drug(anomaly, drug_name(drug)),
                subgroups=[subgroup],
                drug=drug,
                p_value=p_value,
                case_ids=case_ids,
                **measures(tables, test, anomaly, other_anomalies()),
            )
            by_class[drug_class(drug)].append(signal)
    return merge_overlapping(by_class.values(), classifier)


def _testable(cases: Counter[str]) -> int:
    return sum(count >= FEWEST_CASES for count in cases.values())


def _exposed_cases(strata: Mapping[str, ExposureCounts], subgroup: str, drug: str) -> dict[str, list[str]]:
    return {name: ids for name, counts in strata.items() if (ids := counts.exposed_ids.get((subgroup, drug)))}
