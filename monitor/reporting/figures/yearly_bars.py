"""This chart of published counts by year needs no font: its digits are drawn as lines."""

from collections.abc import Mapping

from markupsafe import Markup

from monitor.reporting.figures.lettering import lettered, svg

_WIDTH, _HEIGHT, _TOP, _BASE = 640, 200, 22, 178
_WIDEST_BAR = 48


def yearly_bars(counts: Mapping[int, int | None], limit: int, picked: range) -> Markup:
    """Draw each count over its year. None is a suppressed count, which is an empty bar as high as `limit`."""
    step = _WIDTH / len(counts)
    width = min(0.75 * step, _WIDEST_BAR)
    pitch = (_BASE - _TOP) / max(2 * limit, *(count or 0 for count in counts.values()))
    parts = []
    for place, (year, count) in enumerate(counts.items()):
        middle, height = step * (place + 0.5), pitch * (count or limit)
        colour = "#b34700" if year in picked else "#6f9fc6"
        paint = f'fill="{colour}"' if count else f'fill="none" stroke="{colour}" stroke-dasharray="3 2"'
        frame = (
            f'x="{middle - width / 2:.1f}" y="{_BASE - height:.1f}" width="{width:.1f}" height="{height:.1f}"'
        )
        parts.append(f"<rect {frame} {paint}/>")
        parts.append(lettered(str(count) if count else f"<{limit}", middle, _BASE - height - 14))
        parts.append(lettered(str(year), middle, _BASE + 7))
    axis = f'<path d="M0 {_BASE}H{_WIDTH}" stroke="#55616e"/>'
    return svg(_WIDTH, _HEIGHT, [*parts, axis])
