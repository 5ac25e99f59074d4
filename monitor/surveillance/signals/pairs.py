"""This method finds anomalies of two organ systems that occur together too often (after Morris 2023).

Most potential multiples have just two anomalies, so one leaves less room for another. Unrelated anomalies
therefore meet less often than the test expects, and it errs towards silence.
"""

import math
from collections import defaultdict
from itertools import combinations, product
from typing import NamedTuple

from monitor.registry.cohort import Cohort
from monitor.registry.definitions import ORGAN_SYSTEMS
from monitor.registry.multiples import POTENTIAL_MULTIPLE
from monitor.registry.subgroups import Classifier
from monitor.results.signals import Signal
from monitor.sentences.signals import other_potential_multiples, pair_of_anomalies, pairs_not_searched
from monitor.stats.montecarlo import TIE
from monitor.stats.multiplicity import false_discovery_q
from monitor.stats.stratified import ExactTest, TwoByTwo
from monitor.surveillance.signals.associations import (
    FEWEST_CASES,
    asked_for,
    measures,
    merge_overlapping,
    pregnancies_among,
)
from monitor.surveillance.signals.search import MethodResult, RegistryData


class _Anomaly(NamedTuple):
    key: str
    name: str
    system: str
    case_ids: set[str]


def search_registry(registry: RegistryData) -> MethodResult:
    round_, classifier = registry.round_, registry.round_.classifier
    if len(classifier.subgroups.keys() & ORGAN_SYSTEMS) < 2:
        return MethodResult(why_not_searched=pairs_not_searched())
    alpha = round_.settings.signals.alpha
    signals = pair_signals(registry.name, registry.cohort, round_.run.years, classifier, alpha)
    return MethodResult(asked_for(signals, round_))


def pair_signals(
    name: str, cohort: Cohort, years: range, classifier: Classifier, alpha: float
) -> list[Signal]:
    wanted = cohort.where(lambda found: found.case_class == POTENTIAL_MULTIPLE)
    positions = pregnancies_among(cohort, wanted, years).tolist()
    by_system = _anomalies_by_system(cohort, positions, classifier)
    pairs = [pair for systems in combinations(by_system, 2) for pair in product(*systems)]
    tables = [
        TwoByTwo(len(one.case_ids & other.case_ids), len(one.case_ids), len(other.case_ids), len(positions))
        for one, other in pairs
    ]
    q_values = false_discovery_q([_p_value(table, alpha) for table in tables]).tolist()
    by_systems = defaultdict(list)
    for (one, other), table, q_value in zip(pairs, tables, q_values, strict=True):
        if q_value <= alpha and table.hits >= FEWEST_CASES and table.hits > table.expected:
            signal = Signal(
                kind="pair",
                registries=[name],
                name=pair_of_anomalies(one.name, other.name),
                subgroups=[one.key, other.key],
                p_value=q_value,
                case_ids={name: sorted(one.case_ids & other.case_ids)},
                **measures([table], ExactTest.of([table]), one.name, other_potential_multiples()),
            )
            by_systems[one.system, other.system].append(signal)
    return merge_overlapping(by_systems.values(), classifier)


def _p_value(table: TwoByTwo, alpha: float) -> float:
    """Give a table's p-value, or 1 if it is plainly above alpha. That changes no q that is within alpha."""
    return 1.0 if not table.hits or table.chance > alpha + TIE else math.exp(ExactTest.of([table]).log_p)


def _anomalies_by_system(
    cohort: Cohort, positions: list[int], classifier: Classifier
) -> list[list[_Anomaly]]:
    """List the subgroups of each organ system that enough of these cases are in."""
    members = defaultdict(set)
    for position in positions:
        for key in cohort.classifications[position].subgroups:
            members[key].add(cohort.cases[position].numloc)
    return [
        [
            _Anomaly(key, subgroup.name, system, members[key])
            for key, subgroup in classifier.subgroups.items()
            if len(members[key]) >= FEWEST_CASES and system in classifier.lineage(key)
        ]
        for system in ORGAN_SYSTEMS
    ]
