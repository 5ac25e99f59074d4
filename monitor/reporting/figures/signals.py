"""A signal's chart has bars of cases, each with a mark at the number expected."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from markupsafe import Markup

from monitor.messages import worded
from monitor.reporting.figures.charts import Axis
from monitor.reporting.html import render
from monitor.results.signals import Share

_WIDTH, _LEFT, _RIGHT, _TOP, _BOTTOM = 640, 44, 630, 26, 170
_WIDEST_BAR = 60
_CHARACTER_WIDTH = 7.5


class _Bar(NamedTuple):
    left: float
    share: Share
    is_labelled: bool


def bars(shares: Sequence[Share], caption: str) -> Markup:
    if not shares:
        return Markup()
    step = (_RIGHT - _LEFT) / len(shares)
    width = min(0.8 * step, _WIDEST_BAR)
    label_every = math.ceil((max(len(worded(share.label)) for share in shares) + 2) * _CHARACTER_WIDTH / step)
    drawn = [
        _Bar(round(_LEFT + step * (place + 0.5) - width / 2, 1), share, place % label_every == 0)
        for place, share in enumerate(shares)
    ]
    heights = [0, 5, *(share.observed for share in shares), *(share.mark for share in shares)]
    y = Axis.over(heights, _BOTTOM, _TOP)
    frame = {"width": _WIDTH, "left": _LEFT, "right": _RIGHT}
    return Markup(render("bars.html", **frame, y=y, bars=drawn, bar_width=round(width, 1), caption=caption))
