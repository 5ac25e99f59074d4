"""A shading gives a map its colours, and its legend its words.

Blue against orange is distinct in every common kind of colour blindness, and only high values are dark,
so that a map printed in grey still reads.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from monitor import wording
from monitor.messages import gettext as _

_NEUTRAL, _ORANGE = "#ecebe4", "#e8822f"
_DIVERGING = ("#a6cee3", "#d6e8f2", _NEUTRAL, "#fdc98a", _ORANGE, "#993806")
_SEQUENTIAL = ("#fdf0d5", "#fdc98a", "#f09a45", "#cc5f14", "#802e05")


@dataclass(frozen=True)
class Shading:
    """These are classes of values, with one more colour, and one more label, than there are breaks."""

    title: str
    breaks: tuple[float, ...]
    colours: tuple[str, ...]
    labels: tuple[str, ...]
    worded: Callable[[float | None], str] = wording.ratio
    zero_apart: bool = True
    """Most small areas have no case of a rare anomaly, which should not look like a low risk."""
    break_goes_below: bool = False

    def colour(self, value: float) -> str:
        return self.colours[(bisect_left if self.break_goes_below else bisect_right)(self.breaks, value)]


def _ranges(breaks: tuple[float, ...]) -> tuple[str, ...]:
    if not breaks:
        return (_("any"),)
    limits = [wording.figure(limit, ",g") for limit in breaks]
    between = (wording.from_to(low, high) for low, high in pairwise(limits))
    return (_("under {limit}", limit=limits[0]), *between, _("{limit} or more", limit=limits[-1]))


_RATIO_BREAKS = (0.5, 0.8, 1.25, 2, 3)
RATIO = Shading(_("Cases found for each case expected"), _RATIO_BREAKS, _DIVERGING, _ranges(_RATIO_BREAKS))
# With finer classes than the raw map's, smoothing would seem to make the differences greater.
SMOOTHED = replace(RATIO, title=_("Smoothed ratio of cases found to expected"))
PROBABILITY = Shading(
    _("Chance of at least this many cases (p)"),
    (0.001, 0.01, 0.05, 0.1),
    (*_SEQUENTIAL[:0:-1], _NEUTRAL),
    (_("0.001 or less"), _("0.001 to 0.01"), _("0.01 to 0.05"), _("0.05 to 0.1"), _("over 0.1")),
    wording.p_value,
    zero_apart=False,
    break_goes_below=True,
)
MEMBERSHIP = Shading(
    _("Areas"),
    (0.5,),
    (_NEUTRAL, _ORANGE),
    (_("outside the cluster"), _("inside it")),
    lambda inside: _("in the cluster") if inside else _("outside the cluster"),
    zero_apart=False,
)


def rate_shading(title: str, rates: Iterable[float | None]) -> Shading:
    """Make up to five classes with round limits and about as many areas in each."""
    positive = [rate for rate in rates if rate is not None and 0 < rate < np.inf]
    fifths = np.quantile(positive, [0.2, 0.4, 0.6, 0.8]) if positive else ()
    breaks = tuple(sorted({float(f"{fifth:.2g}") for fifth in fifths}))
    return Shading(title, breaks, _SEQUENTIAL[: len(breaks) + 1], _ranges(breaks), wording.number)
