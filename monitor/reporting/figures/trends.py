"""These functions draw the charts of a trend."""

from collections.abc import Sequence

from markupsafe import Markup

from monitor import wording
from monitor.messages import gettext as _
from monitor.reporting.figures import charts
from monitor.reporting.figures.charts import Dot, Estimate
from monitor.results.trends import PooledTrend, PooledYear, YearlyChange, YearRate

PREVALENCE_LABEL = _("Cases per 10,000 births")


def yearly_plot(years: Sequence[YearRate], label: str = PREVALENCE_LABEL) -> Markup:
    """Plot yearly rates with their intervals, and the fitted line. A year with no rate is left blank."""
    dots = [year_dot(each.year, each.rate, each.lower, each.upper) for each in years if each.rate is not None]
    fitted = ("fitted", [each.year for each in years], [each.fitted for each in years])
    return charts.plot(dots, [fitted], x_label=_("Year"), y_label=label, years=True)


def pooled_plot(years: Sequence[PooledYear]) -> Markup:
    dots = [year_dot(each.year, each.rate, None, None) for each in years]
    return charts.plot(dots, [("fitted", [], [])], x_label=_("Year"), y_label=PREVALENCE_LABEL, years=True)


def yearly_sparkline(years: Sequence[YearRate | PooledYear]) -> Markup:
    return charts.sparkline([year.rate for year in years])


def changes_forest(changes: Sequence[tuple[str, YearlyChange]], pooled: YearlyChange) -> Markup:
    return charts.forest_plot(
        [_estimate(name, change) for name, change in changes], _estimate(_("Pooled"), pooled)
    )


def registries_forest(trend: PooledTrend) -> Markup:
    return changes_forest([(change.registry, change) for change in trend.registries], trend)


def year_dot(year: int, rate: float, lower: float | None, upper: float | None) -> Dot:
    interval = wording.from_to(wording.number(lower), wording.number(upper))
    note = _("{year}: {rate} ({interval})", year=year, rate=wording.number(rate), interval=interval)
    return Dot(year, rate, note, lower, upper)


def _estimate(name: str, change: YearlyChange) -> Estimate:
    return Estimate(name, change.annual_percent_change, change.lower, change.upper)
