"""Prevalence and trends in the annual round: for each registry, and pooled."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from monitor import wording
from monitor.analyses.trend import series_trend, yearly_change
from monitor.registry.cohort import UNKNOWN, Cohort
from monitor.registry.records import AGE_BANDS, Births
from monitor.results.annual import AnnualRegistry
from monitor.results.common import RegistryResult
from monitor.results.trends import LogSlope, PooledTrend, PooledYear, RegistryChange, SubgroupTrend
from monitor.settings import TrendSettings
from monitor.stats.arrays import Floats, Ints
from monitor.stats.trends import Slope, Thresholds, analyse_trend, poisson_slope, pool

_FEWEST_YEARS = 3
_PER = 10_000


@dataclass(frozen=True)
class YearlySeries:
    """The years for which a registry has both births and cases."""

    cohort: Cohort
    years: list[int]
    births: Floats
    births_by_age: Floats | None
    """Its last column is all births, which is the denominator of cases whose mother's age is unknown."""
    thresholds: Thresholds
    notes: list[str]

    @classmethod
    def of(
        cls, cohort: Cohort, births: Mapping[int, Births], wanted: range, rules: TrendSettings
    ) -> "YearlySeries":
        with_cases = set(cohort.birth_year.tolist()).intersection(wanted)
        with_births = {year for year in wanted if year in births and births[year].total}
        years, notes = sorted(with_cases & with_births), []
        if unpaired := sorted(with_cases ^ with_births):
            notes.append(
                f"Trends leave out {wording.listed(unpaired, 10)}, for want of either cases or births."
            )
        ages = [(*by_age, births[year].total) for year in years if (by_age := births[year].by_age)]
        return cls(
            cohort,
            years,
            np.array([births[year].total for year in years], dtype=float),
            np.array(ages, dtype=float) if ages and len(ages) == len(years) else None,
            Thresholds(**rules.model_dump(exclude={"years"})),
            notes,
        )

    def trend(self, members: Ints) -> SubgroupTrend | None:
        if len(self.years) < _FEWEST_YEARS:
            return None
        counted = members[np.isin(self.cohort.birth_year[members], self.years)]
        rows = np.searchsorted(self.years, self.cohort.birth_year[counted])
        cases = np.bincount(rows, minlength=len(self.years))
        trend = analyse_trend(self.years, cases, self.births, self.thresholds)
        if self.births_by_age is not None:
            bands = self.cohort.age_band[counted]
            # A case in a band with no births would drop out of the regression.
            bands[(bands == UNKNOWN) | (self.births_by_age[rows, bands] == 0)] = len(AGE_BANDS)
            by_age = np.zeros_like(self.births_by_age)
            np.add.at(by_age, (rows, bands), 1)
            trend = replace(trend, adjusted_slope=poisson_slope(self.years, by_age, self.births_by_age))
        best = trend.adjusted_slope or trend.slope
        return SubgroupTrend(
            **dict(series_trend(self.years, cases, self.births, trend, _PER)),
            log_slope=LogSlope(estimate=best.estimate, standard_error=best.standard_error) if best else None,
        )


def yearly_ratio(trend: SubgroupTrend | None) -> float | None:
    """By how much prevalence is multiplied each year, if it has a trend."""
    if (
        trend is None
        or trend.annual_percent_change is None
        or trend.verdict not in ("increasing", "decreasing")
    ):
        return None
    return math.exp(min(max(math.log1p(trend.annual_percent_change / 100), -3), 3))


def pooled(results: Sequence[RegistryResult]) -> list[PooledTrend]:
    trends: defaultdict[tuple[str, str], dict[str, SubgroupTrend]] = defaultdict(dict)
    for registry in results:
        # A sub-region's cases are in its registry already.
        if isinstance(registry, AnnualRegistry) and registry.part_of is None:
            for subgroup in registry.subgroups:
                if subgroup.trend:
                    trends[subgroup.subgroup, subgroup.name][registry.registry] = subgroup.trend
    return [_pooled(key, name, by_registry) for (key, name), by_registry in trends.items()]


def _pooled(key: str, name: str, trends: Mapping[str, SubgroupTrend]) -> PooledTrend:
    slopes = {
        registry: Slope(trend.log_slope.estimate, trend.log_slope.standard_error)
        for registry, trend in trends.items()
        if trend.log_slope
    }
    together = pool(list(slopes.values()))
    cases: defaultdict[int, float] = defaultdict(int)
    births: defaultdict[int, float] = defaultdict(int)
    for trend in trends.values():
        for row in trend.years:
            cases[row.year] += row.cases
            births[row.year] += row.population
    return PooledTrend(
        subgroup=key,
        name=name,
        cases=sum(cases.values()),
        per_10000=_PER * sum(cases.values()) / sum(births.values()),
        years=[
            PooledYear(year=year, cases=cases[year], rate=_PER * cases[year] / births[year])
            for year in sorted(cases)
        ],
        **dict(yearly_change(together.slope if together else None)),
        i_squared=together.i_squared if together else None,
        registries=[
            RegistryChange(registry=registry, **dict(yearly_change(slope)))
            for registry, slope in slopes.items()
        ],
    )
