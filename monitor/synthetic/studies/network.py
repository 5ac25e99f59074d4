"""The study `network` measures the false alarms of the monthly test across a network, and its speed."""

import math
from collections.abc import Callable, Mapping, Sequence
from datetime import date
from functools import partial

import numpy as np

from monitor.analyses.simulation.common import share
from monitor.messages import gettext as _, joined
from monitor.registry.period import add_months
from monitor.results import simulation as results
from monitor.results.signals import Signal
from monitor.stats.montecarlo import MonteCarlo, generator
from monitor.surveillance.monthly import network
from monitor.surveillance.monthly.registry_month import RegistryMonth
from monitor.surveillance.snapshot import Round
from monitor.synthetic.studies.registries import (
    DAYS_IN_A_MONTH,
    HOW_JUDGED,
    PlantedEvent,
    Registration,
    StudyRegistry,
    is_detection,
)
from monitor.synthetic.studies.rounds import monthly_round
from monitor.wording import percent

SIZES = (10, 40)
"""A replicate is one network of the larger size, which is also cut into networks of the smaller."""
_YEAR = 2021
_YEARS = range(_YEAR - 5, _YEAR + 2)
_MONTHS_FOLLOWED = 12
_EVENTS: dict[str, Callable[[StudyRegistry, date], PlantedEvent]] = {
    _("Thalidomide-like"): StudyRegistry.thalidomide,
    _("Isotretinoin-like"): StudyRegistry.isotretinoin,
}
Network = tuple[str, ...]
_Trial = tuple[dict[Network, bool], dict[str, dict[Network, float]]]
"""A trial says which networks alarmed in a year with no event, and when each named each event."""


def study(simulation: MonteCarlo) -> results.NetworkStudy:
    work = partial(_try_networks, simulation.seed, SIZES)
    trials = list(simulation.workers.map(work, range(simulation.replicates), "Networks"))
    alarmed, named = [], []
    for size in SIZES:
        years = [
            value for by_chance, _months in trials for names, value in by_chance.items() if len(names) == size
        ]
        alarmed.append(
            results.NetworksAlarmed(registries=size, years=len(years), alarmed=share(np.array(years)))
        )
        for event in _EVENTS:
            months = np.array(
                [m for _years, own in trials for names, m in own[event].items() if len(names) == size]
            )
            named.append(
                results.NetworkDetection(
                    event=event,
                    registries=size,
                    within_6_months=share(months <= 6),
                    within_12_months=share(months <= _MONTHS_FOLLOWED),
                )
            )
    summary = [
        joined(
            [
                _(
                    "A network of {size} registries has a false alarm in {share} of years.",
                    size=row.registries,
                    share=percent(row.alarmed.share),
                )
                for row in alarmed
            ]
        ),
        _(
            "Every registry is exposed to an event at once, and months count from the first affected birth "
            "or termination anywhere. In the thalidomide-like event, limb reductions and ear anomalies "
            "triple. In the isotretinoin-like one, 3 babies in 10,000 have ear, heart or brain anomalies, "
            "and no drug is recorded. Each diagnosis has a delay of its own in each registry."
        ),
        HOW_JUDGED,
    ]
    return results.NetworkStudy(
        replicates=simulation.replicates,
        seed=simulation.seed,
        title=_("False alarms and delay of the test across a network"),
        summary=summary,
        alarmed_networks=alarmed,
        network_detection=named,
    )


def _try_networks(seed: int, sizes: Sequence[int], number: int) -> _Trial:
    random = generator(seed, number)
    registries = {f"R{place}": StudyRegistry(random, _YEARS, own_delays=True) for place in range(max(sizes))}
    every = tuple(registries)
    networks = [every[first : first + size] for size in sizes for first in range(0, len(every), size)]
    background = {name: registry.background for name, registry in registries.items()}
    own_seed = int(random.integers(2**32))
    alarmed = dict.fromkeys(networks, False)
    for month in range(1, 13):
        look = _Look(background, date(_YEAR, month, 1), own_seed)
        alarmed = {names: before or bool(look.alarms(names)) for names, before in alarmed.items()}
    months = {}
    for name, plant in _EVENTS.items():
        events = {name: plant(registry, date(_YEAR, 1, 1)) for name, registry in registries.items()}
        months[name] = _follow(background, events, networks, own_seed)
    return alarmed, months


def _follow(
    background: Mapping[str, list[Registration]],
    events: Mapping[str, PlantedEvent],
    networks: Sequence[Network],
    seed: int,
) -> dict[Network, float]:
    """Count the months from each network's first affected birth or termination to its first alarm of them."""
    cases = {name: own + events[name].extra for name, own in background.items()}
    firsts = {
        names: min((each.born for name in names for each in events[name].extra), default=date.max)
        for names in networks
    }
    named = dict.fromkeys(networks, math.inf)
    for day in (add_months(date(_YEAR, 1, 1), months) for months in range(24)):
        look = _Look(cases, day, seed)
        for names, first in firsts.items():
            months = (day - first).days / DAYS_IN_A_MONTH
            is_sought = 0 < months <= _MONTHS_FOLLOWED and math.isinf(named[names])
            if is_sought and any(_is_of_the_event(alarm, events) for alarm in look.alarms(names)):
                named[names] = months
    return named


def _is_of_the_event(alarm: Signal, events: Mapping[str, PlantedEvent]) -> bool:
    own = sum(events[name].count_among(set(ids)) for name, ids in alarm.case_ids.items())
    return is_detection(own, alarm.observed)


class _Look:
    """This is one day's test of several networks. A registry is read once, and only if it is needed."""

    def __init__(self, cases: Mapping[str, list[Registration]], day: date, seed: int) -> None:
        self._start = partial(monthly_round, cases, day, seed)
        self._round: Round | None = None
        self._kept: dict[str, network.NetworkCases] = {}

    def alarms(self, names: Network) -> list[Signal]:
        self._round = self._round or self._start()
        for name in names:
            if name not in self._kept:
                self._kept[name] = network.search_registry(RegistryMonth(self._round, name)).kept
        signals = network.search_together(self._round, {name: self._kept[name] for name in names}, [])
        return [signal for signal in signals if signal.tier == 1]
