"""This test finds a rise in all anomalies together, to which every comparison between cases is blind."""

import numpy as np

from monitor.registry.known_dates import SameTimeOfYear
from monitor.results.monthly_tests import ALL_ANOMALIES_P
from monitor.results.signals import Share, Signal
from monitor.sentences.monthly import all_anomalies, all_anomalies_came_unevenly, all_anomalies_lacks_dates
from monitor.stats.rates.ratios import SMALLEST_P
from monitor.stats.tree.window_counts import WindowCounts
from monitor.surveillance.monthly.registry_month import RegistryMonth
from monitor.surveillance.signals.building import with_leads
from monitor.surveillance.signals.search import MethodResult

_WINDOWS = (3, 6, 9, 12)
_EARLIER_YEARS = 3
_LEAST_PER_CENT = 115


def search_registry(month: RegistryMonth) -> MethodResult:
    compared = month.same_time_of_year(_EARLIER_YEARS)
    if compared is None:
        return MethodResult(why_not_searched=all_anomalies_lacks_dates())
    if not compared.is_equally_fresh:
        return MethodResult(why_not_searched=all_anomalies_came_unevenly())
    signals = [signal for months in _WINDOWS if (signal := _signal(month, compared, months))]
    clearest = sorted(signals, key=lambda signal: (signal.p_value, -signal.strength))[:1]
    return MethodResult(with_leads(clearest, month.round_, month.cohort))


def is_alarm(recent: int, earlier: int, years: int) -> bool:
    """`earlier` adds up the cases of so many earlier years."""
    is_large = 100 * years * recent >= _LEAST_PER_CENT * earlier
    return is_large and _excess(recent, earlier, years).binomial_p < ALL_ANOMALIES_P


def _excess(recent: int, earlier: int, years: int) -> WindowCounts:
    return WindowCounts(recent, (recent + earlier) / (years + 1), recent + earlier)


def _signal(month: RegistryMonth, compared: SameTimeOfYear, months: int) -> Signal | None:
    born, years = month.born, compared.earlier_years
    cases = born.positions[compared.within(months)[born.positions]]
    counts = np.bincount(compared.years_ago[cases], minlength=_EARLIER_YEARS + 1).tolist()
    if not is_alarm(counts[0], sum(counts[1:]), len(years)):
        return None
    excess = _excess(counts[0], sum(counts[1:]), len(years))
    whole = next(subgroup for subgroup in month.cohort.classifier.subgroups.values() if not subgroup.parent)
    return Signal(
        kind="all-anomalies",
        registries=[month.name],
        name=all_anomalies(),
        subgroups=[whole.key],
        first_date=born.first_day(born.count - months),
        last_date=born.period.end,
        observed=excess.observed,
        expected=excess.expected,
        usual=excess.usual,
        p_value=max(excess.binomial_p, SMALLEST_P),
        case_ids={month.name: month.cohort.ids(cases[compared.years_ago[cases] == 0])},
        strength=excess.score,
        shares=[
            Share(
                label=str(born.period.end.year - ago),
                observed=counts[ago],
                expected=excess.expected,
                usual=excess.usual,
                inside=ago == 0,
            )
            for ago in [*reversed(years), 0]
        ],
    )
