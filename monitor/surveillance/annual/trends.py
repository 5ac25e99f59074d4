"""Prevalence and trends in the annual round: for each registry, and pooled."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from monitor import wording
from monitor.analyses.trend import series_fields, slope_fields
from monitor.documents import Document, as_document
from monitor.registry.cohort import UNKNOWN, Cohort
from monitor.registry.records import AGE_BANDS, Births
from monitor.results.annual import AnnualRegistry
from monitor.results.common import RegistryResult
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

    def trend(self, members: Ints) -> Document | None:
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
        return as_document(
            **series_fields(self.years, cases, self.births, trend, _PER),
            log_slope=best and {"estimate": best.estimate, "standard_error": best.standard_error},
        )


def yearly_ratio(trend: Document | None) -> float | None:
    """By how much prevalence is multiplied each year, if it has a trend."""
    if trend is None or trend["verdict"] not in ("increasing", "decreasing"):
        return None
    return math.exp(min(max(math.log1p(trend["annual_percent_change"] / 100), -3), 3))


def pooled(results: Sequence[RegistryResult]) -> list[Document]:
    """For each subgroup, the registries' yearly changes and their random-effects mean."""
    trends: defaultdict[tuple[str, str], dict[str, Document]] = defaultdict(dict)
    for registry in results:
        # A sub-region's cases are in its registry already.
        if isinstance(registry, AnnualRegistry) and registry.part_of is None:
            for subgroup in registry.subgroups:
                if subgroup.trend:
                    trends[subgroup.subgroup, subgroup.name][registry.registry] = subgroup.trend
    return [_pooled(key, name, by_registry) for (key, name), by_registry in trends.items()]


def _pooled(key: str, name: str, trends: Mapping[str, Document]) -> Document:
    slopes = {
        registry: Slope(**trend["log_slope"]) for registry, trend in trends.items() if trend["log_slope"]
    }
    together = pool(list(slopes.values()))
    totals: defaultdict[int, list[float]] = defaultdict(lambda: [0, 0])
    for trend in trends.values():
        for year in trend["years"]:
            totals[year["year"]][0] += year["cases"]
            totals[year["year"]][1] += year["population"]
    cases, births = (sum(column) for column in zip(*totals.values(), strict=True))
    return as_document(
        subgroup=key,
        name=name,
        cases=cases,
        per_10000=_PER * cases / births,
        years=[{"year": y, "cases": n, "rate": _PER * n / born} for y, (n, born) in sorted(totals.items())],
        **slope_fields(together.slope if together else None),
        i_squared=together and together.i_squared,
        registries=[{"registry": registry, **slope_fields(slope)} for registry, slope in slopes.items()],
    )
