"""Synthetic case records, as untidy as real ones. First diagnoses have the subgroup list's prevalence."""

from collections.abc import Mapping, Sequence
from dataclasses import astuple, dataclass, field, replace
from datetime import date, timedelta
from functools import cache
from itertools import cycle

import numpy as np
from numpy.typing import NDArray

from monitor.formats.code_lists import shipped_classifier
from monitor.registry.codes import Code
from monitor.registry.partial_date import PartialDate
from monitor.registry.records import LIVE_BIRTH, STILLBIRTH, TERMINATION, Case
from monitor.registry.subgroups import Classification
from monitor.stats.arrays import Bools, Floats, Ints

Row = dict[str, object]
COLUMNS = (
    *("centre", "numloc", "birth_date", "sex", "nbrbaby", "type", "gestlength", "agemo", "weight"),
    *("survival", "whendisc", "residmo", "syndrome", "malfo1", "malfo2", "malfo3", "drugs1", "drugs2"),
)
AGE_SHARES = np.array([0.03, 0.13, 0.27, 0.33, 0.19, 0.045, 0.005])
_AGE_EDGES = np.array([16, 20, 25, 30, 35, 40, 45, 48])
_TRISOMY_RISK_BY_AGE = np.array([1, 1, 1.2, 2, 5, 16, 40])
_OFTEN_TERMINATED = ("Q00", "Q01", "Q05", "Q601", "Q90", "Q91", "Q92", "Q96")
_COMMON_MINOR_ANOMALIES = ("Q381", "Q53", "Q825", "Q270", "Q179")
_FOLIC_ACID = "B03BB01"
_DRUGS_BY_USE = (
    *("N02BE01", "H03AA01", "J01CA04", "R03AC02", "G03DA04", "B01AC06", "N06AB06", "A10AB05"),
    *("A02BC01", "A04AA01", "A10BA02", "C07AG01", "H02AB06", "N03AX09", "N03AX14", "N03AG01"),
)
# From Monday. Births are fewer at weekends, and terminations keep to working days.
_BIRTHS_BY_WEEKDAY = np.array([0.15, 0.155, 0.155, 0.155, 0.155, 0.12, 0.11])
_TERMINATIONS_BY_WEEKDAY = np.array([0.15, 0.25, 0.2, 0.25, 0.15, 0, 0])


@cache
def prevalence_by_code() -> dict[str, float]:
    """Per 10,000 births. Each subgroup's own codes make up what its narrower subgroups leave."""
    classifier, rates = _classifier(), dict[str, float]()
    for subgroup in sorted(classifier.subgroups.values(), key=lambda subgroup: subgroup.per_10000 or 0):
        ends = dict.fromkeys(end for pair in subgroup.include.ranges for end in pair if len(end) >= 3)
        own = [code for code in ends if code not in rates and subgroup.key in _classified(code).subgroups]
        if subgroup.per_10000 and subgroup.parent and own:
            counted = sum(rate for code, rate in rates.items() if subgroup.key in _classified(code).subgroups)
            rates |= dict.fromkeys(own, max(subgroup.per_10000 - counted, 0) / len(own))
    return rates


@cache
def _further_anomalies() -> tuple[list[str], Floats]:
    """The codes that a case may have beside its first, and their shares."""
    rates = {
        code: rate
        for code, rate in prevalence_by_code().items()
        if _classified(code).case_class.startswith("isolated")
    }
    return list(map(_in_full, rates)), np.array(list(rates.values())) / sum(rates.values())


@cache
def _in_full(code: str) -> str:
    """A longer form of the code, in the same subgroups, where the code itself is too short to decide some."""
    found = _classified(code)
    longer = [code + ending for ending in ("9", "8", "0", "90", "80", "00")] if found.too_short else []
    wanted = astuple(replace(found, too_short={}))
    fitting = (form for form in longer if len(form) <= 5 and astuple(_classified(form)) == wanted)
    return next(fitting, code)


def _classified(code: str) -> Classification:
    return _classifier().classify(Case("", PartialDate(None, None, None), (Code(code),), LIVE_BIRTH, 40))


_classifier = cache(shipped_classifier)


@dataclass
class SyntheticRegistry:
    name: str
    births: Mapping[int, int]
    random: np.random.Generator
    areas: Sequence[str] = ()
    area_shares: Floats | None = None
    rows: list[Row] = field(default_factory=list)

    def add_background(self, yearly_ratios: Mapping[str, float] | None = None) -> None:
        """Cases at random, but for codes whose prevalence is multiplied by a ratio each year."""
        years, births = np.array(list(self.births)), np.array(list(self.births.values()))
        for code, rate in prevalence_by_code().items():
            trend = (yearly_ratios or {}).get(code, 1) ** (years - years.mean())
            born_in = np.repeat(years, self.random.poisson(rate / 10_000 * births * trend))
            starts = np.array([date(year, 1, 1).toordinal() for year in born_in.tolist()], dtype=np.int64)
            days_in_year = np.where(born_in % 4 == 0, 366, 365)
            for row in self._add(code, starts + self.random.integers(days_in_year), conceived=False):
                if row["nbrbaby"] == 2 and self.random.random() < 0.1:
                    self.add_twin(row)

    def add_twin(self, row: Row) -> None:
        """A lighter twin with the same anomalies."""
        row["nbrbaby"] = 2
        self.rows.append(row | {"weight": int(str(row["weight"])) * 9 // 10})

    def plant(self, code: str, count: int, start: date, days: int, areas: Sequence[int] = ()) -> list[Row]:
        """Extra cases, conceived at random within some days and perhaps living in some areas."""
        conceived = start.toordinal() + self.random.integers(days, size=count)
        planted = self._add(code, conceived, conceived=True)
        if areas:
            for row, area in zip(planted, cycle(areas)):
                row["residmo"] = self.areas[area]
        return planted

    def numbered(self) -> list[Row]:
        """The rows, numbered in order of birth, without any born after the last year."""
        rows = sorted(self.rows, key=lambda row: str(row["birth_date"]))
        kept = [row for row in rows if birth_year(row) in self.births]
        for number, row in enumerate(kept, start=1):
            row["numloc"] = f"{self.name[0]}{number:06}"
        return kept

    def _add(self, code: str, days: Ints, *, conceived: bool) -> list[Row]:
        """The days are those of birth or, if `conceived`, of conception."""
        random, count = self.random, len(days)
        terminated = 0.6 if code.startswith(_OFTEN_TERMINATED) else 0.05
        outcome = random.choice(
            [LIVE_BIRTH, STILLBIRTH, TERMINATION], count, p=[0.98 - terminated, 0.02, terminated]
        )
        live, ended = outcome == LIVE_BIRTH, outcome == TERMINATION
        weeks = np.where(live, random.normal(38.7, 1.8, count).clip(26, 42), random.uniform(22, 39, count))
        weeks = np.where(ended, random.uniform(12, 24, count), weeks).round().astype(np.int64)
        risk = AGE_SHARES * (_TRISOMY_RISK_BY_AGE if code.startswith(("Q90", "Q91")) else 1)
        band = random.choice(len(risk), count, p=risk / risk.sum())
        born = self._on_weekdays(days + 7 * weeks if conceived else days, ended)
        further = self._sometimes(0.4 if _classified(code).genetic else 0.16, count, *_further_anomalies())
        drug_use = 1 / np.arange(1, len(_DRUGS_BY_USE) + 1)
        columns = {
            "birth_date": [_written(day) for day in born.tolist()],
            "sex": np.ones(count, int) if code.startswith("Q54") else random.integers(1, 3, count),
            "nbrbaby": np.where(random.random(count) < 0.04, 2, 1),
            "type": outcome,
            "gestlength": np.where(random.random(count) < 0.02, 99, weeks),
            "agemo": random.integers(_AGE_EDGES[band], _AGE_EDGES[band + 1]),
            "weight": (3400 * (weeks / 40) ** 3 * random.normal(1, 0.12, count)).astype(int),
            "survival": np.where(live & (random.random(count) < 0.97), 1, 2),
            "whendisc": np.where(ended | (random.random(count) < 0.3), 6, random.integers(1, 5, count)),
            "residmo": self._sometimes(0.98, count, self.areas or [""], self.area_shares),
            "syndrome" if code.startswith("Q9") else "malfo1": [_in_full(code)] * count,
            "malfo2": np.where(further == _in_full(code), "", further),
            "malfo3": self._sometimes(0.08, count, _COMMON_MINOR_ANOMALIES),
            "drugs1": self._sometimes(0.22, count, _DRUGS_BY_USE, drug_use / drug_use.sum()),
            "drugs2": self._sometimes(0.1, count, [_FOLIC_ACID]),
        }
        values = zip(*(np.asarray(column).tolist() for column in columns.values()), strict=True)
        rows: list[Row] = [{"centre": self.name, **dict(zip(columns, row, strict=True))} for row in values]
        self.rows += rows
        return rows

    def _sometimes(
        self, share: float, count: int, values: Sequence[str], chances: Floats | None = None
    ) -> NDArray[np.str_]:
        """A column that has one of the values in this share of its rows, and is blank in the rest."""
        return np.where(self.random.random(count) < share, self.random.choice(values, count, p=chances), "")

    def _on_weekdays(self, days: Ints, terminated: Bools) -> Ints:
        """Each day moved by up to three, so that the days of the week have their usual shares."""
        wanted = np.where(
            terminated,
            self.random.choice(7, len(days), p=_TERMINATIONS_BY_WEEKDAY),
            self.random.choice(7, len(days), p=_BIRTHS_BY_WEEKDAY),
        )
        weekday = (days - 1) % 7
        return np.asarray(days + (wanted - weekday + 3) % 7 - 3)


def birth_year(row: Row) -> int:
    return int(str(row["birth_date"])[:4])


@cache
def _written(ordinal: int) -> str:
    return f"{date.min + timedelta(ordinal - 1):%Y/%m/%d}"
