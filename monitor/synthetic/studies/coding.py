"""The study `coding` measures how often a change of coding gives a monthly alarm."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date, timedelta
from functools import partial

import numpy as np

from monitor.analyses.simulation.common import share
from monitor.messages import gettext as _
from monitor.registry.codes import Code, cached_code
from monitor.registry.period import add_months
from monitor.registry.records import LIVE_BIRTH
from monitor.results import simulation as results
from monitor.stats.montecarlo import MonteCarlo, generator
from monitor.synthetic.studies.registries import HOW_JUDGED, NAME, PlantedEvent, Registration, StudyRegistry
from monitor.synthetic.studies.rounds import monthly_signals
from monitor.wording import percent

_CHANGE = date(2021, 7, 1)
_LOOKS = [add_months(_CHANGE, months) for months in (3, 6, 12)]
_YEARS = range(2016, 2023)
_THALIDOMIDE_FROM = date(2020, 10, 1)
_SYNONYMS = {
    "Q03": ("Q039", "Q038"),
    "Q05": ("Q059", "Q057"),
    "Q37": ("Q379", "Q371"),
    "Q54": ("Q549", "Q541"),
}
"""Each stem has the code that is written before the change, and the one after it."""
_PROVISIONAL_SHARE, _PROVISIONAL_DAYS = 0.2, 120

Change = Callable[[Registration, date], Registration]
"""A change gives a case as it is coded on a day."""


def _recoded(each: Registration, recode: Callable[[Code], str]) -> Registration:
    codes = tuple(dict.fromkeys(cached_code(recode(code)) for code in each.case.codes))
    return each if codes == each.case.codes else replace(each, case=each.case._replace(codes=codes))


def _shorter_before(length: int, each: Registration, day: date) -> Registration:
    return _recoded(each, lambda code: code[:length]) if each.registered < _CHANGE else each


def _synonyms(each: Registration, day: date) -> Registration:
    is_after = each.registered >= _CHANGE
    return _recoded(each, lambda code: _SYNONYMS[code[:3]][is_after] if code[:3] in _SYNONYMS else code)


def _drugs_begin(each: Registration, day: date) -> Registration:
    return replace(each, drugs=frozenset()) if each.drugs and each.registered < _CHANGE else each


def _provisional_codes(cases: Sequence[Registration], random: np.random.Generator) -> Change:
    """At all times, a fifth of the live-born babies' heart defects are Q249 for about four months."""
    refined = {
        each.case.numloc: each.registered + timedelta(round(_PROVISIONAL_DAYS * random.lognormal(0, 0.6)))
        for each in cases
        if each.case.outcome == LIVE_BIRTH and random.random() < _PROVISIONAL_SHARE
    }

    def change(each: Registration, day: date) -> Registration:
        if refined.get(each.case.numloc, day) <= day:
            return each
        return _recoded(each, lambda code: "Q249" if code.startswith("Q2") else code)

    return change


def _unchanged(each: Registration, day: date) -> Registration:
    return each


def study(simulation: MonteCarlo) -> results.CodingStudy:
    work = partial(_try_registry, simulation.seed)
    trials = list(simulation.workers.map(work, range(simulation.replicates), "Registries"))
    *changes, event = (
        results.SignalsByTier(
            situation=situation,
            any_tier=share(np.array([bool(trial[situation]) for trial in trials])),
            tier_1=share(np.array([1 in trial[situation] for trial in trials])),
        )
        for situation in trials[0]
    )
    summary = [
        _(
            "The monthly warning looks 3, 6 and 12 months after a change of coding. The worst change "
            "gives an alarm in {worst} of registries. With no change, {usual} have one.",
            worst=percent(max(change.tier_1.share for change in changes[1:])),
            usual=percent(changes[0].tier_1.share),
        ),
        _(
            "A thalidomide-like event gives a signal in {found} of registries, and it passes the rechecks in "
            "{passed}.",
            found=percent(event.any_tier.share),
            passed=percent(event.tier_1.share),
        ),
        HOW_JUDGED,
    ]
    return results.CodingStudy(
        replicates=simulation.replicates,
        seed=simulation.seed,
        title=_("Changes of coding and the monthly warning"),
        summary=summary,
        changes_of_coding=changes,
        true_rise=event,
    )


def _try_registry(seed: int, number: int) -> dict[str, set[int]]:
    """Give the tiers of the signals that each change gives, and lastly of those that find the event."""
    random = generator(seed, number)
    registry = StudyRegistry(random, _YEARS)
    changes: dict[str, Change] = {
        _("No change"): _unchanged,
        _("Codes of 3 characters become longer"): partial(_shorter_before, 3),
        _("Codes of 4 characters become longer"): partial(_shorter_before, 4),
        _("Specific codes replace unspecified ones"): _synonyms,
        _("Heart codes are provisional"): _provisional_codes(registry.background, random),
        _("Drugs begin to be recorded"): _drugs_begin,
    }
    event, own_seed = registry.thalidomide(_THALIDOMIDE_FROM), int(random.integers(2**32))
    tiers = {name: _tiers(registry, change, None, own_seed) for name, change in changes.items()}
    return tiers | {_("Thalidomide-like"): _tiers(registry, _unchanged, event, own_seed)}


def _tiers(registry: StudyRegistry, change: Change, event: PlantedEvent | None, seed: int) -> set[int]:
    tiers: set[int] = set()
    for day in _LOOKS:
        cases = [change(each, day) for each in registry.background] + (event.extra if event else [])
        for _test, signal in monthly_signals(cases, registry.map, day, seed):
            if event is None or event.is_detected_by(signal.case_ids[NAME]):
                tiers.add(signal.tier)
            if 1 in tiers:
                return tiers
    return tiers
