"""Trends in yearly prevalence."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from monitor.analyses.option_checks import require_positive
from monitor.documents import Document, as_document, as_rows
from monitor.errors import InputError
from monitor.files import PathLike
from monitor.formats.strata import read_counts
from monitor.reporting.sections import write_section_page
from monitor.stats.rates.ratios import divide, exact_limits
from monitor.stats.trends import USUAL_THRESHOLDS, ChiSquare, Slope, Thresholds, Trend, analyse_trend, pool
from monitor.wording import listed


def rates_trend(
    file: PathLike,
    *,
    cases: str = "cases",
    population: str | None = None,
    expected: str | None = None,
    year: str = "year",
    by: str | None = None,
    adjust: Sequence[str] = (),
    per: float | None = None,
    html: PathLike | None = None,
) -> Document:
    """The trend of all rows together and, with `by`, of each group and of the groups pooled.

    `adjust` names columns of strata, such as mother's age, within which the annual change is also given.
    Rates are per 10,000, or are ratios if `expected` is the denominator, unless `per` says otherwise.
    """
    if population and expected:
        raise InputError("--population and --expected were both given. Give one of them.")
    per = require_positive((1 if expected else 10_000) if per is None else per, "--per")
    axes = [[by] if by else [], [year], adjust]
    counts = read_counts(
        file, axes, cases, expected or population or "population", year=year, expected=bool(expected)
    )
    names = [label[0] for label in counts.labels[0]] if by else []
    years = [int(label) for (label,) in counts.labels[1]]
    found, born = (each if adjust else each[:, :, 0] for each in (counts.cases, counts.population))
    document = trend_document(years, found, born, names, per=per)
    document["unit"] = f"Cases per {per:,.10g}" + (" expected" if expected else "")
    document["warnings"][:0] = counts.warnings
    if html is not None:
        write_section_page(Path(html), document, subject=cases)
    return document


def trend_document(
    years: Sequence[int],
    cases: ArrayLike,
    births: ArrayLike,
    names: Sequence[str] = (),
    *,
    per: float = 10_000,
    thresholds: Thresholds = USUAL_THRESHOLDS,
) -> Document:
    """Counts are [group, year] or [group, year, stratum]. The groups are reported and pooled if named."""
    found, born = np.asarray(cases, dtype=np.float64), np.asarray(births, dtype=np.float64)
    groups, slopes = [], []
    for group, name in enumerate(names):
        trend = analyse_trend(years, found[group], born[group], thresholds)
        groups.append({"name": name, **series_fields(years, found[group], born[group], trend, per)})
        slopes.append(trend.adjusted_slope or trend.slope)
    pooled = pool([slope for slope in slopes if slope])
    warnings = []
    if left_out := [name for name, slope in zip(names, slopes, strict=True) if not slope]:
        warnings.append(f"Not pooled, having no cases or only one year: {listed(left_out)}.")
    covered = born.reshape(len(born), len(years), -1).sum(axis=2) > 0
    if (covered != covered[0]).any():
        warnings.append(
            "The groups do not all cover the same years, which can fake a trend in their total. "
            "Rely on the pooled change."
        )
    found, born = found.sum(axis=0), born.sum(axis=0)
    return as_document(
        method="trend",
        unit=f"Cases per {per:,.10g} births",
        per=per,
        **series_fields(years, found, born, analyse_trend(years, found, born, thresholds), per),
        groups=groups,
        pooled=pooled
        and {
            **slope_fields(pooled.slope),
            "groups": len(pooled.weights),
            "heterogeneity": _chi_square(pooled.heterogeneity),
            "between_variance": pooled.between_variance,
            "i_squared": pooled.i_squared,
        },
        warnings=warnings,
    )


def series_fields(
    years: Sequence[int], cases: ArrayLike, births: ArrayLike, trend: Trend, per: float
) -> Document:
    """One series and its trend, as the document has them."""
    found, born = (np.reshape(counts, (len(years), -1)).sum(axis=1) for counts in (cases, births))
    rate, lower, upper = (per * divide(counts, born) for counts in (found, *exact_limits(found)))
    rows = as_rows(
        year=years,
        cases=found,
        population=born,
        rate=rate,
        lower=lower,
        upper=upper,
        fitted=per * trend.fitted,
    )
    return {
        "cases": float(found.sum()),
        "verdict": trend.verdict,
        **slope_fields(trend.slope),
        "adjusted": trend.adjusted_slope and slope_fields(trend.adjusted_slope),
        "paired": trend.paired,
        "monotonic": trend.monotonic,
        "heterogeneity": _chi_square(trend.heterogeneity),
        "linear": _chi_square(trend.linear),
        "remainder": _chi_square(trend.remainder),
        "years": rows,
    }


def slope_fields(slope: Slope | None) -> Document:
    fields = ("annual_percent_change", "lower", "upper", "p_value", "penalised")
    return {field: slope and getattr(slope, field) for field in fields}


def _chi_square(test: ChiSquare) -> Document:
    return {"statistic": test.statistic, "df": test.df, "p_value": test.p_value if test.df else None}
