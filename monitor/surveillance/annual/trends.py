"""This module finds the annual round's prevalence and trends, for each registry and pooled."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from monitor.analyses.trend import series_trend, yearly_change
from monitor.registry.cohort import UNKNOWN, Cohort
from monitor.registry.dating import DatedCases
from monitor.registry.records import AGE_BANDS, Births
from monitor.results.annual import AnnualRegistry
from monitor.results.rounds import RegistryResult
from monitor.results.trends import (
    LogSlope,
    PooledTrend,
    PooledYear,
    RegistryChange,
    ShorterTrend,
    SubgroupTrend,
)
from monitor.sentences.annual_round import years_left_out_of_trends
from monitor.settings import TrendSettings
from monitor.stats.arrays import Floats, Ints
from monitor.stats.temporal.background import Background
from monitor.stats.trends import Slope, Thresholds, Trend, analyse_trends, poisson_slopes, pool
from monitor.surveillance.snapshot import Round

_FEWEST_YEARS = 3
_PER = 10_000


@dataclass(frozen=True)
class YearlySeries:
    """A series has the years for which a registry has both births and cases."""

    cohort: Cohort
    years: list[int]
    births: Floats
    births_by_age: Floats | None
    """Its last column is all births, which is the denominator of cases whose mother's age is unknown."""
    thresholds: Thresholds
    notes: list[str]
    last_year: int
    """This is the round's last year, whose cases may not all be registered yet."""

    @classmethod
    def of(
        cls, cohort: Cohort, births: Mapping[int, Births], wanted: range, rules: TrendSettings
    ) -> "YearlySeries":
        with_cases = set(cohort.birth_year.tolist()).intersection(wanted)
        with_births = {year for year in wanted if year in births and births[year].total}
        years, notes = sorted(with_cases & with_births), []
        if unpaired := sorted(with_cases ^ with_births):
            notes.append(years_left_out_of_trends(unpaired))
        ages = [(*by_age, births[year].total) for year in years if (by_age := births[year].by_age)]
        return cls(
            cohort,
            years,
            np.array([births[year].total for year in years], dtype=float),
            np.array(ages, dtype=float) if ages and len(ages) == len(years) else None,
            Thresholds(**rules.model_dump(exclude={"years"})),
            notes,
            wanted[-1],
        )

    def trends(self, members: Mapping[str, Ints]) -> dict[str, SubgroupTrend]:
        """Fit each subgroup's trend. There are none if there are too few years."""
        if len(self.years) < _FEWEST_YEARS or not members:
            return {}
        by_age = self._counts(list(members.values()))
        fits = (
            self._fit(by_age, len(self.years) - left_out) for left_out in (0, self.last_year in self.years)
        )
        return dict(zip(members, map(self._result, by_age.sum(axis=2), *fits), strict=True))

    def _counts(self, members: Sequence[Ints]) -> Ints:
        """Count the cases by subgroup, year and mother's age, which is lastly unknown."""
        counted = np.isin(self.cohort.birth_year, self.years)
        rows = np.where(counted, np.searchsorted(self.years, self.cohort.birth_year), 0)
        bands = np.full(len(rows), len(AGE_BANDS))
        if self.births_by_age is not None:
            own = self.cohort.age_band
            # A case in a band with no births would drop out of the regression.
            bands = np.where((own == UNKNOWN) | (self.births_by_age[rows, own] == 0), bands, own)
        shape = len(self.years), len(AGE_BANDS) + 1
        cells = np.ravel_multi_index((rows, bands), shape)
        counts = [
            np.bincount(cells[cases[counted[cases]]], minlength=shape[0] * shape[1]) for cases in members
        ]
        return np.reshape(counts, (-1, *shape))

    def _fit(self, by_age: Ints, count: int) -> list[Trend]:
        """Fit the trends over the first so many years."""
        years, cases = self.years[:count], by_age[:, :count]
        trends = analyse_trends(years, cases.sum(axis=2), self.births[:count], self.thresholds)
        if self.births_by_age is None:
            return trends
        adjusted = poisson_slopes(years, cases, self.births_by_age[:count])
        return [replace(trend, adjusted_slope=slope) for trend, slope in zip(trends, adjusted, strict=True)]

    def _result(self, cases: Ints, trend: Trend, shorter: Trend) -> SubgroupTrend:
        return SubgroupTrend(
            **vars(series_trend(self.years, cases, self.births, trend, _PER)),
            log_slope=_log_slope(trend),
            without_last_year=ShorterTrend(
                **vars(yearly_change(shorter.adjusted_slope or shorter.slope)),
                verdict=shorter.verdict,
                log_slope=_log_slope(shorter),
            ),
        )


def _log_slope(trend: Trend) -> LogSlope | None:
    best = trend.adjusted_slope or trend.slope
    return LogSlope(estimate=best.estimate, standard_error=best.standard_error) if best else None


def background(
    round_: Round, cohort: Cohort, dated: DatedCases, trend: SubgroupTrend | None
) -> Background | None:
    """Give a subgroup's trend as the background against which its clusters are tested again."""
    if trend is None or trend.verdict not in ("increasing", "decreasing"):
        return None
    # The mean time to birth is the subgroup's own, since many of some anomalies end in a termination.
    day_0 = float(np.mean(cohort.birth_ordinal[dated.positions] - dated.days))
    return Background(
        years=np.array([row.year for row in trend.years]),
        cases=np.array([row.cases for row in trend.years], dtype=float),
        births=np.array([row.population for row in trend.years]),
        starts=np.array([date(row.year, 1, 1).toordinal() - day_0 for row in trend.years]),
        ends=np.array([date(row.year + 1, 1, 1).toordinal() - day_0 for row in trend.years]),
        birth_years=cohort.birth_year[dated.positions],
        includes_cluster=not round_.rules.trend_leaves_out_cluster,
    )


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
    shorter = [trend.without_last_year.log_slope for trend in trends.values() if trend.without_last_year]
    earlier = pool([Slope(slope.estimate, slope.standard_error) for slope in shorter if slope])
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
            RegistryChange(registry=registry, **vars(yearly_change(slope)))
            for registry, slope in slopes.items()
        ],
        without_last_year=yearly_change(earlier.slope if earlier else None),
    )
