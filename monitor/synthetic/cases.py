"""Synthetic case records, at the prevalence that the subgroup list gives."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import cache
from itertools import cycle

import numpy as np

from monitor.formats.code_lists import shipped_classifier
from monitor.registry.codes import Code
from monitor.registry.partial_date import PartialDate
from monitor.registry.records import LIVE_BIRTH, STILLBIRTH, TERMINATION, Case
from monitor.registry.subgroups import Classification
from monitor.stats.arrays import Floats, Ints

Row = dict[str, object]
COLUMNS = (
    *("centre", "numloc", "birth_date", "sex", "nbrbaby", "type", "gestlength", "agemo", "weight"),
    *("survival", "whendisc", "residmo", "syndrome", "malfo1", "malfo2", "drugs1"),
)
AGE_SHARES = np.array([0.03, 0.13, 0.27, 0.33, 0.19, 0.045, 0.005])
_AGE_EDGES = np.array([16, 20, 25, 30, 35, 40, 45, 48])
_TRISOMY_RISK_BY_AGE = np.array([1, 1, 1.2, 2, 5, 16, 40])
_OFTEN_TERMINATED = ("Q00", "Q01", "Q05", "Q601", "Q90", "Q91", "Q92", "Q96")
_COMMON_DRUGS = ("B03BB01", "N02BE01", "H03AA01", "J01CA04")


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
def _in_full(code: str) -> str:
    """A longer form of the code, in the same subgroups, where the code itself is too short to decide some."""
    found = _classified(code)
    longer = [code + ending for ending in ("9", "8", "0", "90", "80", "00")] if found.too_short else []
    fitting = (
        form for form in longer if len(form) <= 5 and _classified(form) == found._replace(too_short={})
    )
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
            self._add(code, starts + self.random.integers(days_in_year), conceived=False)

    def plant(self, code: str, count: int, start: date, days: int, areas: Sequence[int] = ()) -> list[Row]:
        """Extra cases, conceived evenly over some days and perhaps living in some areas."""
        conceived = start.toordinal() + np.linspace(0, days - 1, count).astype(np.int64)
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
        """The days are those of birth or, if `conceived`, of conception: then gestation must be known."""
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
        born = days + 7 * weeks if conceived else days
        gestation_unknown = 0 if conceived else 0.015
        columns = {
            "birth_date": [_written(day) for day in born.tolist()],
            "sex": np.ones(count, int) if code.startswith("Q54") else random.integers(1, 3, count),
            "nbrbaby": np.where(random.random(count) < 0.04, 2, 1),
            "type": outcome,
            "gestlength": np.where(random.random(count) < gestation_unknown, 99, weeks),
            "agemo": random.integers(_AGE_EDGES[band], _AGE_EDGES[band + 1]),
            "weight": (3400 * (weeks / 40) ** 3 * random.normal(1, 0.12, count)).astype(int),
            "survival": np.where(live & (random.random(count) < 0.97), 1, 2),
            "whendisc": np.where(ended | (random.random(count) < 0.3), 6, random.integers(1, 5, count)),
            "residmo": random.choice(self.areas or [""], count, p=self.area_shares),
            "syndrome" if code.startswith("Q9") else "malfo1": [_in_full(code)] * count,
            "malfo2": np.where(random.random(count) < 0.06, "Q381", ""),
            "drugs1": np.where(random.random(count) < 0.2, random.choice(_COMMON_DRUGS, count), ""),
        }
        values = zip(*(np.asarray(column).tolist() for column in columns.values()), strict=True)
        rows: list[Row] = [{"centre": self.name, **dict(zip(columns, row, strict=True))} for row in values]
        self.rows += rows
        return rows


def birth_year(row: Row) -> int:
    return int(str(row["birth_date"])[:4])


@cache
def _written(ordinal: int) -> str:
    return f"{date.min + timedelta(ordinal - 1):%Y/%m/%d}"
