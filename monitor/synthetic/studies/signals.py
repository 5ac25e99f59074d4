"""The study `signals` measures the annual round's false alarms and power in whole registries."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import partial

import numpy as np

from monitor.analyses.simulation.common import share
from monitor.messages import gettext as _
from monitor.results import simulation as results
from monitor.stats.montecarlo import MonteCarlo, generator
from monitor.synthetic.studies.registries import HOW_JUDGED, NAME, PlantedEvent, StudyRegistry
from monitor.synthetic.studies.rounds import annual_round
from monitor.wording import percent

_YEARS = range(2019, 2024)
_THALIDOMIDE_FROM, _VALPROATE_FROM = date(2022, 1, 1), date(2021, 1, 1)


@dataclass(frozen=True)
class RoundAlarms:
    """These say which parts of a round raised an alarm."""

    protocol: bool
    tier_1: bool
    medication: bool


def study(simulation: MonteCarlo) -> results.SignalsStudy:
    trials = simulation.workers.map(
        partial(_try_registry, simulation.seed), range(simulation.replicates), "Registries"
    )
    as_it_is, thalidomide, valproate = zip(*trials, strict=True)
    by_chance = _shares(_("None"), as_it_is)
    limbs, drug = _shares(_("Thalidomide-like"), thalidomide), _shares(_("Valproate-like"), valproate)
    summary = [
        _(
            "With no true cluster, {protocol} of registries have a protocol cluster that needs attention, "
            "{tier_1} a tier 1 cluster or time signal, and {medication} a medication signal.",
            protocol=percent(by_chance.protocol.share),
            tier_1=percent(by_chance.tier_1.share),
            medication=percent(by_chance.medication.share),
        ),
        _(
            "In the thalidomide-like event, limb reductions and ear anomalies triple for a year of "
            "conceptions. The protocol finds it in {protocol} of registries, and it reaches tier 1 in "
            "{tier_1}.",
            protocol=percent(limbs.protocol.share),
            tier_1=percent(limbs.tier_1.share),
        ),
        _(
            "In the valproate-like event, a drug raises spina bifida by half for three years. The protocol "
            "finds it in {protocol} of registries, and the medication test in {medication}.",
            protocol=percent(drug.protocol.share),
            medication=percent(drug.medication.share),
        ),
        HOW_JUDGED,
    ]
    return results.SignalsStudy(
        replicates=simulation.replicates,
        seed=simulation.seed,
        title=_("False alarms and power of the annual round"),
        summary=summary,
        without_event=by_chance,
        with_event=[limbs, drug],
    )


def round_alarms(registry: StudyRegistry, event: PlantedEvent | None, year: int, seed: int) -> RoundAlarms:
    """Find what the round for a year reports of the event; or, with no event, of anything."""
    registrations = registry.background + (event.extra if event else [])
    found = annual_round(registrations, registry.births, year, seed)
    clusters = [
        f for f in found.select("attention") if event is None or event.is_detected_by(f.cluster.case_ids)
    ]
    signals = {
        signal.kind
        for signal in found.overall.found_signals
        if signal.tier == 1 and (event is None or event.is_detected_by(signal.case_ids[NAME]))
    }
    return RoundAlarms(
        protocol=bool(clusters),
        tier_1="time" in signals or any(cluster.tier == 1 for cluster in clusters),
        medication="medication" in signals,
    )


def _try_registry(seed: int, number: int) -> list[RoundAlarms]:
    random = generator(seed, number)
    registry = StudyRegistry(random, _YEARS)
    events = [None, registry.thalidomide(_THALIDOMIDE_FROM), registry.valproate(_VALPROATE_FROM)]
    own_seed = int(random.integers(2**32))
    return [round_alarms(registry, event, _YEARS[-1], own_seed) for event in events]


def _shares(event: str, trials: Sequence[RoundAlarms]) -> results.RegistriesAlarmed:
    return results.RegistriesAlarmed(
        event=event,
        protocol=share(np.array([trial.protocol for trial in trials])),
        tier_1=share(np.array([trial.tier_1 for trial in trials])),
        medication=share(np.array([trial.medication for trial in trials])),
    )
