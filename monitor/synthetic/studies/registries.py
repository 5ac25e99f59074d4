"""This module makes synthetic registries whose cases are registered late, and plants events in them."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import zip_longest

import numpy as np

from monitor import wording
from monitor.documents import Document
from monitor.formats.cases.values import CODINGS
from monitor.messages import gettext as _
from monitor.registry.codes import cached_code
from monitor.registry.exposures import atc_codes
from monitor.registry.partial_date import PartialDate
from monitor.registry.period import add_months
from monitor.registry.places import RegistryMap, places_at
from monitor.registry.records import FOUND_PRENATALLY, Case
from monitor.synthetic.cases import Row, SyntheticRegistry, prevalence_by_code
from monitor.synthetic.island import invent_island

NAME = "SYNTHETIC"
DAYS_IN_A_MONTH = 365.25 / 12
_FEWEST_BIRTHS, _MOST_BIRTHS = 8_000, 40_000
_FEWEST_TO_DETECT = 3
HOW_JUDGED = _(
    "Each registry has {fewest} to {most} births a year. An event is found when three "
    "or more of the cases of a cluster or signal, and a fifth of them, are the event's.",
    fewest=wording.number(_FEWEST_BIRTHS),
    most=wording.number(_MOST_BIRTHS),
)
_DISTRICTS = 40
_LIMB_REDUCTIONS, _EAR_ANOMALIES = ("Q71", "Q72", "Q73"), ("Q16",)
_VALPROATE = "N03AG01"
_RETINOID_PARTS = ((0.8, ("Q160", "Q161")), (0.6, ("Q200", "Q203", "Q213")), (0.5, ("Q02", "Q039", "Q043")))
_DIAGNOSES = ("syndrome", "malfo1", "malfo2", "malfo3")


@dataclass(frozen=True)
class Registration:
    case: Case
    born: date
    drugs: frozenset[str]
    registered: date


@dataclass(frozen=True)
class PlantedEvent:
    """An event is the extra cases of a cause."""

    extra: list[Registration]

    def is_detected_by(self, case_ids: Iterable[str]) -> bool:
        ids = set(case_ids)
        return is_detection(self.count_among(ids), len(ids))

    def count_among(self, case_ids: Collection[str]) -> int:
        return sum(each.case.numloc in case_ids for each in self.extra)

    def is_detectable_on(self, day: date) -> bool:
        return sum(each.registered <= day for each in self.extra) >= _FEWEST_TO_DETECT


def is_detection(own: int, cases: int) -> bool:
    """Say whether three or more of a finding's cases, and a fifth of them, are an event's own."""
    return own >= _FEWEST_TO_DETECT and 5 * own >= cases


class StudyRegistry:
    """A registry's size, its map and its slowness are drawn at random.

    With `own_delays`, each diagnosis is slow or quick in its own way, partly alike in all registries.
    """

    def __init__(self, random: np.random.Generator, years: range, *, own_delays: bool = False) -> None:
        self._slowness: dict[str, float] | None = {} if own_delays else None
        size = np.exp(random.uniform(np.log(_FEWEST_BIRTHS), np.log(_MOST_BIRTHS)))
        growth = random.uniform(0.99, 1.01)
        self.births = {year: round(size * growth ** (year - years[0])) for year in years}
        self._island = island = invent_island(random, _DISTRICTS)
        areas = places_at(island.ids, island.names, island.centres, None)
        self.map = RegistryMap(areas, on_globe=False, boundaries_on_globe=False)
        self._random, self._usual_delay = random, random.uniform(20, 50)
        self._maker = SyntheticRegistry(NAME, self.births, random, island.ids, island.shares)
        self._maker.add_background()
        self.background = self._registered(self._maker.rows, "B")

    def thalidomide(self, start: date) -> PlantedEvent:
        """Limb reductions and ear anomalies triple for a year of conceptions, and often come together."""
        limbs = self._excess(self._maker, _LIMB_REDUCTIONS, start, [3] * 12)
        for row in limbs:
            if self._random.random() < 1 / 3:
                row["malfo2"] = "Q160"
        ears = self._excess(self._maker, _EAR_ANOMALIES, start, [3] * 12)
        return PlantedEvent(self._registered(limbs + ears, "T"))

    def isotretinoin(self, start: date) -> PlantedEvent:
        """For two years of conceptions, 3 babies in 10,000 have anomalies of the ear, heart or brain."""
        count = self._random.poisson(2 * 3 / 10_000 * self.births[start.year])
        rows = self._maker.plant("Q160", count, start, 730)
        for row in rows:
            parts = [codes for share, codes in _RETINOID_PARTS if self._random.random() < share]
            codes = [str(self._random.choice(codes)) for codes in parts] or ["Q160"]
            row.update(zip_longest(("malfo1", "malfo2", "malfo3"), codes, fillvalue=""))
        return PlantedEvent(self._registered(rows, "I"))

    def valproate(self, start: date) -> PlantedEvent:
        """Spina bifida rises by half for three years. The drug is recorded in 80% of the extra cases."""
        rows = self._excess(self._maker, ("Q05",), start, [1.5] * 36)
        for row in rows:
            if self._random.random() < 0.8:
                row["drugs1"] = _VALPROATE
        return PlantedEvent(self._registered(rows, "V"))

    def zika(self, start: date) -> PlantedEvent:
        """In a round region with a fifth of the births, severe microcephaly climbs to twenty-fold.

        The climb takes six months of conceptions, and the risk stays there for six more.
        """
        island = self._island
        x, y = self._random.choice(island.centres)
        nearest = island.nearest(x, y, _DISTRICTS)
        reached = np.cumsum(island.shares[nearest])
        region = nearest[: np.abs(reached - 0.2).argmin() + 1]
        shares = island.shares[region]
        births = {year: round(total * shares.sum()) for year, total in self.births.items()}
        areas = [island.ids[area] for area in region]
        maker = SyntheticRegistry(NAME, births, self._random, areas, shares / shares.sum())
        risks = [1 + 19 * min((month + 0.5) / 6, 1) for month in range(12)]
        return PlantedEvent(self._registered(self._excess(maker, ("Q02",), start, risks), "Z"))

    def _excess(
        self, maker: SyntheticRegistry, stems: tuple[str, ...], start: date, risks: Sequence[float]
    ) -> list[Row]:
        """Make the extra cases of the codes that begin so, given each month of conception's relative risk."""
        rates = {code: rate for code, rate in prevalence_by_code().items() if code.startswith(stems)}
        monthly_births = maker.births[start.year] / 12
        rows = []
        for month, risk in enumerate(risks):
            first, after = add_months(start, month), add_months(start, month + 1)
            for code, rate in rates.items():
                if count := self._random.poisson((risk - 1) * rate / 10_000 * monthly_births):
                    rows += maker.plant(code, count, first, (after - first).days)
        return rows

    def _registered(self, rows: Sequence[Row], prefix: str) -> list[Registration]:
        """What is found after birth takes half as long again to reach the registry."""
        delays = self._usual_delay * self._random.lognormal(0, 1, len(rows))
        registrations = []
        for number, (row, delay) in enumerate(zip(rows, delays.tolist(), strict=True)):
            case = _as_case(f"{prefix}{number:05}", row)
            born = case.birth.exact
            assert born
            days = delay if case.discovered == FOUND_PRENATALLY else 1.5 * delay
            days *= self._slowness_of(case.codes[0])
            drugs = atc_codes({column: str(row[column]) for column in ("drugs1", "drugs2")})
            registrations.append(Registration(case, born, drugs, born + timedelta(round(days))))
        return registrations

    def _slowness_of(self, code: str) -> float:
        if self._slowness is None:
            return 1
        if code not in self._slowness:
            everywhere = np.random.default_rng(list(code.encode())).normal()
            self._slowness[code] = float(np.exp(0.4 * everywhere + 0.4 * self._random.normal()))
        return self._slowness[code]


def known_on(day: date, registrations: Iterable[Registration], years: range) -> list[Registration]:
    """Give the cases born in these years that had reached the registry by that day."""
    return [each for each in registrations if each.registered <= day and each.born.year in years]


def _as_case(numloc: str, row: Row) -> Case:
    coded: Document = {
        coding.case_field: row[column]
        for column, coding in CODINGS.items()
        if row.get(column, coding.unknown) != coding.unknown
    }
    return Case(
        numloc,
        PartialDate.from_iso(str(row["birth_date"]).replace("/", "-")),
        tuple(cached_code(str(row[column])) for column in _DIAGNOSES if row.get(column)),
        residence=str(row["residmo"]) or None,
        **coded,
    )
