"""The study `monthly` measures false alarms and months to detection, with the data of each day."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cache, partial
from statistics import median

import numpy as np

from monitor.analyses.simulation.common import share
from monitor.messages import gettext as _
from monitor.registry.period import add_months
from monitor.results import simulation as results
from monitor.results.monthly_tests import name_of_test
from monitor.stats.montecarlo import MonteCarlo, generator
from monitor.synthetic.studies.registries import (
    DAYS_IN_A_MONTH,
    HOW_JUDGED,
    NAME,
    PlantedEvent,
    StudyRegistry,
)
from monitor.synthetic.studies.rounds import annual_day, monthly_signals
from monitor.synthetic.studies.signals import round_alarms
from monitor.wording import percent

_YEAR = 2021
"""False alarms are counted in this year, and each event's conceptions begin in it."""
_YEARS = range(_YEAR - 5, _YEAR + 4)
_MONTHS_FOLLOWED = 24
_WARNINGS = {
    "monthly": _("Monthly"),
    "protocol": _("Annual, protocol cluster"),
    "tier-1": _("Annual, tier 1"),
}
_TESTS = ("registry-wide", "regional", "medication", "all-anomalies")
_EVENTS = {"thalidomide": _("Thalidomide-like"), "zika": _("Zika-like")}


@dataclass(frozen=True)
class _Trial:
    alarmed: set[str]
    """These tests alarmed in a year with no event."""
    months: dict[str, dict[str, float]]
    """These are the months to detection, by event and warning. A missed event's are infinite."""


def study(simulation: MonteCarlo) -> results.MonthlyStudy:
    work = partial(_try_registry, simulation.seed)
    trials = list(simulation.workers.map(work, range(simulation.replicates), "Registries"))
    by_chance = share(np.array([bool(trial.alarmed) for trial in trials]))
    found = {
        (event, warning): _detection(event, warning, [trial.months[event][warning] for trial in trials])
        for event in _EVENTS
        for warning in _WARNINGS
    }
    summary = [
        _(
            "With no true cluster, the monthly warning alarms in {share} of registry-years.",
            share=percent(by_chance.share),
        ),
        *(
            _(
                "{event} event: it is found within 12 months of the first affected birth in {monthly} of "
                "registries. The annual round's protocol does so in {protocol}.",
                event=name,
                monthly=percent(found[event, "monthly"].within_12_months.share),
                protocol=percent(found[event, "protocol"].within_12_months.share),
            )
            for event, name in _EVENTS.items()
        ),
        _(
            "In the first, limb reductions and ear anomalies triple for a year of conceptions. In the "
            "second, severe microcephaly climbs to twenty-fold over six months and stays for six more, in a "
            "region with a fifth of the births."
        ),
        HOW_JUDGED,
    ]
    return results.MonthlyStudy(
        replicates=simulation.replicates,
        seed=simulation.seed,
        title=_("False alarms and delay of the monthly warning"),
        summary=summary,
        alarmed_years=by_chance,
        alarmed_years_by_test=[
            results.YearsAlarmed(
                test=name_of_test(test), alarmed=share(np.array([test in t.alarmed for t in trials]))
            )
            for test in _TESTS
        ],
        detection=list(found.values()),
    )


def _try_registry(seed: int, number: int) -> _Trial:
    random = generator(seed, number)
    registry = StudyRegistry(random, _YEARS)
    # How long the annual round takes depends on the time of year.
    start = date(_YEAR, int(random.integers(1, 13)), 1)
    events = dict(zip(_EVENTS, (registry.thalidomide(start), registry.zika(start)), strict=True))
    own_seed = int(random.integers(2**32))
    days = (date(_YEAR, month, 1) for month in range(1, 13))
    signals = (
        each for day in days for each in monthly_signals(registry.background, registry.map, day, own_seed)
    )
    return _Trial(
        alarmed={test for test, signal in signals if signal.tier == 1},
        months={name: _follow(registry, event, own_seed) for name, event in events.items()},
    )


def _follow(registry: StudyRegistry, event: PlantedEvent, seed: int) -> dict[str, float]:
    """Count the months from the first affected birth or termination to each warning's first word."""
    if not event.extra:
        return dict.fromkeys(_WARNINGS, math.inf)
    first = min(each.born for each in event.extra)
    annual = cache(partial(round_alarms, registry, event, seed=seed))

    def months_until(days: Iterable[date], is_found: Callable[[date], bool]) -> float:
        for day in days:
            months = (day - first).days / DAYS_IN_A_MONTH
            if months <= _MONTHS_FOLLOWED and event.is_detectable_on(day) and is_found(day):
                return months
        return math.inf

    def alarms_for_it(day: date) -> bool:
        signals = monthly_signals(registry.background + event.extra, registry.map, day, seed)
        return any(each.tier == 1 and event.is_detected_by(each.case_ids[NAME]) for _test, each in signals)

    monthly_days = [add_months(first.replace(day=1), months + 1) for months in range(_MONTHS_FOLLOWED)]
    annual_days = [annual_day(year) for year in (first.year, first.year + 1)]
    return {
        "monthly": months_until(monthly_days, alarms_for_it),
        "protocol": months_until(annual_days, lambda day: annual(day.year - 1).protocol),
        "tier-1": months_until(annual_days, lambda day: annual(day.year - 1).tier_1),
    }


def _detection(event: str, warning: str, months: Sequence[float]) -> results.Detection:
    when_found = [each for each in months if each <= _MONTHS_FOLLOWED]
    return results.Detection(
        event=_EVENTS[event],
        warning=_WARNINGS[warning],
        within_12_months=share(np.array(months) <= 12),
        within_24_months=share(np.array(months) <= _MONTHS_FOLLOWED),
        median_months=median(when_found) if when_found else None,
    )
