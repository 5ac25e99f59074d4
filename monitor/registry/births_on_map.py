"""A registry's births by area, year and mother's age, and the cases that they lead one to expect."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise

import numpy as np

from monitor.registry.period import DAYS_TO_BIRTH, Basis, Period, add_months
from monitor.registry.places import RegistryMap
from monitor.registry.records import AGE_BANDS, Births
from monitor.stats.arrays import Floats, Ints
from monitor.stats.spatial.models import standardised_expected


@dataclass(frozen=True, eq=False)
class BirthsOnMap:
    map: RegistryMap
    years: range
    births: Floats
    """[stratum, area, year]. The last stratum is all births, for cases whose mother's age is unknown."""

    @classmethod
    def of(
        cls, where: RegistryMap, births: Mapping[str, Mapping[int, Births]], years: range, *, by_age: bool
    ) -> "BirthsOnMap":
        cells = [[births[area].get(year) or Births(year, 0) for year in years] for area in where.ids]
        totals = np.array([[cell.total for cell in row] for row in cells], dtype=float)
        if not by_age or any(cell.total and not cell.by_age for row in cells for cell in row):
            return cls(where, years, totals[None])
        none = (0,) * len(AGE_BANDS)
        ages = np.array([[cell.by_age or none for cell in row] for row in cells], dtype=float).transpose(
            2, 0, 1
        )
        # Births to mothers of unknown age are shared out, or areas with many would seem to have an excess.
        ages *= totals / np.maximum(ages.sum(axis=0), 1)
        return cls(where, years, np.concatenate([ages, totals[None]]))

    @property
    def by_age(self) -> bool:
        return len(self.births) > 1

    @property
    def totals(self) -> Floats:
        return np.asarray(self.births[-1].sum(axis=1))

    def strata(self, bands: Ints, areas: Ints, birth_years: Ints) -> Ints:
        """Each case's stratum. An age at which its area had no births that year counts as unknown."""
        unknown = len(self.births) - 1
        if not self.by_age:
            return np.full(len(bands), unknown)
        known = (bands >= 0) & (self.births[bands, areas, birth_years - self.years[0]] > 0)
        return np.where(known, bands, unknown)

    def expected(self, strata: Ints, births: Floats | None = None) -> Floats:
        """By area, or by area and bin if `births` are."""
        cases = np.bincount(strata, minlength=len(self.births))
        return standardised_expected(cases, self.births.sum(axis=2) if births is None else births)

    def births_by_bin(self, starts: list[date], basis: Basis) -> Floats:
        """[stratum, area, bin]: the births of those conceived, or born, from each start up to the next."""
        shift = timedelta(DAYS_TO_BIRTH if basis == "conception" else 0)
        year_starts = [date(year, 1, 1) for year in range(self.years[0], self.years[-1] + 2)]
        shares = [
            [
                max(min(end + shift, close) - max(start + shift, opening), timedelta()) / (close - opening)
                for start, end in pairwise(starts)
            ]
            for opening, close in pairwise(year_starts)
        ]
        return np.asarray(self.births @ np.array(shares))


def bin_starts(period: Period, months: int) -> list[date]:
    """Counted back from the end, with the day after it last. A leftover piece joins the first bin."""
    starts = [period.end + timedelta(1)]
    while add_months(starts[0], -months) >= period.start:
        starts.insert(0, add_months(starts[0], -months))
    return [period.start, *starts[1:]]
