"""These rules decide whether a registry, or a large area, has stopped or sharply cut its reporting."""

from collections import Counter
from collections.abc import Mapping, Sequence
from datetime import date
from typing import NamedTuple

import numpy as np
from scipy.special import pdtr

from monitor.registry.period import RECENT_MONTHS
from monitor.results.monthly import Silence
from monitor.sentences.monthly import area_is_silent, registry_is_silent, reporting_has_a_gap
from monitor.stats.arrays import Ints

_WINDOWS = range(1, RECENT_MONTHS + 1)
_USUAL_MONTHS = 24
_FEWEST_USUAL_MONTHS = 6
_REGISTRY_CUT = 0.6
_AREA_CUT = 1 / 3
_LARGE_AREA = 0.05
_REGISTRY_P = 0.001
# There are up to twenty large areas, and each is looked at every month.
_AREA_P = 0.0001


class _Shortfall(NamedTuple):
    p_value: float
    months: int
    observed: int
    expected: float


def registry_silence(counts: Ints, delay_months: float) -> Silence | None:
    """Judge a registry by its cases of each month of birth. The last `delay_months` are not yet expected."""
    empty = _empty_months(counts)
    if empty >= RECENT_MONTHS:
        found: _Shortfall | None = _Shortfall(0, empty, 0, _usual(counts, empty) * empty)
    else:
        expected = {months: _usual(counts, months) * (months - delay_months) for months in _WINDOWS}
        found = _clearest(counts, expected, _REGISTRY_CUT, _REGISTRY_P)
    if found is None:
        return None
    usual = round(_usual(counts, found.months) * found.months)
    return _silence(None, found, registry_is_silent(found.observed, found.months, usual))


def area_silences(
    months: Ints, areas: Sequence[str | None], count: int, labels: Mapping[str, str]
) -> list[Silence]:
    """Each area is judged by its share of the registry's cases, so a delay that all have does not count."""
    everywhere = np.bincount(months, minlength=count)
    earlier = Counter(
        area for area, month in zip(areas, months.tolist(), strict=True) if month < count - RECENT_MONTHS
    )
    large = sorted(area for area, cases in earlier.items() if area and cases >= _LARGE_AREA * earlier.total())
    silences = []
    for area in large:
        own = np.bincount(months[[each == area for each in areas]], minlength=count)
        expected = {last: _usual_share(own, everywhere, last) * everywhere[-last:].sum() for last in _WINDOWS}
        if found := _clearest(own, expected, _AREA_CUT, _AREA_P):
            words = area_is_silent(labels.get(area, area), found.observed, found.months, found.expected)
            silences.append(_silence(area, found, words))
    return silences


def as_resumed(silence: Silence, this_month: date, labels: Mapping[str, str]) -> Silence:
    """Reword a stop after which cases were born in the run's own month, which the round does not search."""
    area = silence.area and labels.get(silence.area, silence.area)
    words = reporting_has_a_gap(area, silence.months, this_month)
    return silence.model_copy(update={"stopped": False, "description": words})


def _empty_months(counts: Ints) -> int:
    return len(counts) - len(np.trim_zeros(counts, "b"))


def _before(counts: Ints, last: int) -> slice:
    """Select the months that show what is usual. Those before the registry's first case do not."""
    first, end = len(counts) - len(np.trim_zeros(counts, "f")), len(counts) - last
    return slice(max(first, end - _USUAL_MONTHS), end)


def _usual(counts: Ints, last: int) -> float:
    before = counts[_before(counts, last)]
    return float(before.mean()) if len(before) >= _FEWEST_USUAL_MONTHS else 0


def _usual_share(own: Ints, everywhere: Ints, last: int) -> float:
    before = _before(everywhere, last)
    return float(own[before].sum() / max(everywhere[before].sum(), 1))


def _clearest(counts: Ints, expected: Mapping[int, float], cut: float, level: float) -> _Shortfall | None:
    """Find the clearest shortfall. `expected` has the cases expected in the last so many months."""
    shortfalls = []
    for months, usual in expected.items():
        observed = int(counts[-months:].sum())
        if observed < cut * usual and (p := float(pdtr(observed, usual))) <= level:
            shortfalls.append(_Shortfall(p, months, observed, usual))
    return min(shortfalls, key=lambda found: (found.observed > 0, found.p_value), default=None)


def _silence(area: str | None, found: _Shortfall, description: str) -> Silence:
    return Silence(
        area=area,
        stopped=not found.observed,
        months=found.months,
        observed=found.observed,
        expected=round(found.expected, 1),
        description=description,
    )
