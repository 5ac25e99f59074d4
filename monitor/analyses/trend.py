"""This module finds trends in yearly prevalence."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from monitor import defaults
from monitor.arguments import as_list
from monitor.documents import Document
from monitor.errors import option, require_positive
from monitor.files import PathLike
from monitor.formats.areas import denominator_column
from monitor.formats.strata import read_counts
from monitor.messages import gettext as _
from monitor.reporting.rate_pages import write_trend_page
from monitor.results.trends import (
    ChiSquareTest,
    GroupTrend,
    PooledGroups,
    SeriesTrend,
    TrendResult,
    YearlyChange,
    YearRate,
)
from monitor.stats.arrays import Floats
from monitor.stats.rates.ratios import divide, exact_limits
from monitor.stats.trends import (
    ChiSquare,
    Pooled,
    Slope,
    Trend,
    analyse_trend,
    pool,
)
from monitor.wording import figure, listed


def rates_trend(
    file: PathLike,
    *,
    cases: str = defaults.CASES_COLUMN,
    population: str | None = None,
    expected: str | None = None,
    year: str = defaults.YEAR_COLUMN,
    by: str | None = None,
    adjust: Sequence[str] = (),
    per: float | None = None,
    html: PathLike | None = None,
) -> Document:
    """Find the trend of all rows together and, with `by`, of each group and of the groups pooled.

    `adjust` names columns of strata, such as mother's age, within which the annual change is also given.
    Rates are per 10,000, or are ratios if `expected` is the denominator, unless `per` says otherwise.
    """
    denominator = denominator_column(population, expected)
    per = require_positive((1 if expected else 10_000) if per is None else per, option("per"))
    axes = [[by] if by else [], [year], as_list(adjust)]
    counts = read_counts(file, axes, cases, denominator, year=year, expected=bool(expected))
    group_labels, year_labels, _strata = counts.labels
    names = [name for (name,) in group_labels] if by else []
    years = [int(label) for (label,) in year_labels]
    found, born = (each if adjust else each[:, :, 0] for each in (counts.cases, counts.population))
    shown = figure(per, ",.10g")
    unit = _("Cases per {per} expected", per=shown) if expected else _("Cases per {per}", per=shown)
    result = _trend_result(years, found, born, names, per, unit, counts.warnings)
    if html is not None:
        write_trend_page(Path(html), result, subject=cases)
    return result.model_dump(mode="json")


def _trend_result(
    years: Sequence[int],
    cases: Floats,
    births: Floats,
    names: Sequence[str],
    per: float,
    unit: str,
    of_file: Sequence[str],
) -> TrendResult:
    """Counts are [group, year] or [group, year, stratum]. The groups are reported and pooled if named."""
    groups, slopes = [], []
    for group, name in enumerate(names):
        trend = analyse_trend(years, cases[group], births[group])
        groups.append(
            GroupTrend(name=name, **dict(series_trend(years, cases[group], births[group], trend, per)))
        )
        slopes.append(trend.adjusted_slope or trend.slope)
    pooled = pool([slope for slope in slopes if slope])
    warnings = list(of_file)
    if left_out := [name for name, slope in zip(names, slopes, strict=True) if not slope]:
        warnings.append(_("Not pooled, having no cases or only one year: {groups}.", groups=listed(left_out)))
    covered = births.reshape(len(births), len(years), -1).sum(axis=2) > 0
    if (covered != covered[0]).any():
        warnings.append(
            _(
                "The groups do not all cover the same years, which can fake a trend in their total. "
                "Rely on the pooled change."
            )
        )
    cases, births = cases.sum(axis=0), births.sum(axis=0)
    return TrendResult(
        unit=unit,
        per=per,
        **dict(series_trend(years, cases, births, analyse_trend(years, cases, births), per)),
        groups=groups,
        pooled=_pooled_groups(pooled) if pooled else None,
        warnings=warnings,
    )


def series_trend(
    years: Sequence[int], cases: ArrayLike, births: ArrayLike, trend: Trend, per: float
) -> SeriesTrend:
    """Counts are [year] or [year, stratum]."""
    found, born = (np.reshape(counts, (len(years), -1)).sum(axis=1) for counts in (cases, births))
    rate, lower, upper = (per * divide(counts, born) for counts in (found, *exact_limits(found)))
    # Python's own numbers are checked several times faster than NumPy's.
    columns = np.array([born, rate, lower, upper, per * np.asarray(trend.fitted)])
    rows = zip(years, found.tolist(), *columns.tolist(), strict=True)
    return SeriesTrend(
        cases=found.sum(),
        verdict=trend.verdict,
        **vars(yearly_change(trend.slope)),
        adjusted=yearly_change(trend.adjusted_slope) if trend.adjusted_slope else None,
        paired=trend.paired,
        monotonic=trend.monotonic,
        heterogeneity=_chi_square(trend.heterogeneity),
        linear=_chi_square(trend.linear),
        remainder=_chi_square(trend.remainder),
        years=[
            YearRate(year=year, cases=count, population=size, rate=own, lower=low, upper=high, fitted=fitted)
            for year, count, size, own, low, high, fitted in rows
        ],
    )


def yearly_change(slope: Slope | None) -> YearlyChange:
    if slope is None:
        return YearlyChange()
    return YearlyChange(
        annual_percent_change=slope.annual_percent_change,
        lower=slope.lower,
        upper=slope.upper,
        p_value=slope.p_value,
        penalised=slope.penalised,
    )


def _pooled_groups(pooled: Pooled) -> PooledGroups:
    return PooledGroups(
        **dict(yearly_change(pooled.slope)),
        groups=len(pooled.weights),
        heterogeneity=_chi_square(pooled.heterogeneity),
        between_variance=pooled.between_variance,
        i_squared=pooled.i_squared,
    )


def _chi_square(test: ChiSquare) -> ChiSquareTest:
    return ChiSquareTest(statistic=test.statistic, df=test.df, p_value=test.p_value if test.df else None)
