"""This chart of published counts by year needs no font: its digits are drawn as lines."""

from collections.abc import Mapping

from markupsafe import Markup

_WIDTH, _HEIGHT, _TOP, _BASE = 640, 200, 22, 178
_WIDEST_BAR, _ADVANCE = 48, 7
# Each is 5 wide and 9 high, from its top left corner.
_SIGNS = {
    "0": "M2.5 0C-.8 0-.8 9 2.5 9S5.8 0 2.5 0",
    "1": "M.8 1.8 3 0V9",
    "2": "M.2 2C.6-.8 4.8-.7 4.8 2.3 4.8 4.4 1.5 6.4 0 9H5",
    "3": "M.3 1.3C1.6-.9 6.6.3 4 3.6L2.2 4.2C6.6 4.4 5.4 11.2 0 8",
    "4": "M3.8 9V0L0 6.4H5.2",
    "5": "M4.6 0H.9L.4 4C6.6 1.6 6.4 11.8 0 8.2",
    "6": "M4.4.5C-.9-1.8-1.2 9 2.6 9 5.9 9 5.9 3.5 2.6 3.5 1.4 3.5.4 4.4.1 5.5",
    "7": "M0 0H5L1.7 9",
    "8": "M2.5 4.1C-.4 3.7-.4 0 2.5 0S5.4 3.7 2.5 4.1C-.9 4.6-.8 9 2.5 9S5.9 4.6 2.5 4.1",
    "9": "M.6 8.5C5.9 10.8 6.2 0 2.4 0-.9 0-.9 5.5 2.4 5.5 3.6 5.5 4.6 4.6 4.9 3.5",
    "<": "M4.8 2.4 0 5 4.8 7.6",
}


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
        parts.append(_lettered(str(count) if count else f"<{limit}", middle, _BASE - height - 14))
        parts.append(_lettered(str(year), middle, _BASE + 7))
    axis = f'<path d="M0 {_BASE}H{_WIDTH}" stroke="#55616e"/>'
    opening = f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_WIDTH} {_HEIGHT}">'
    return Markup(f"{opening}{''.join(parts)}{axis}</svg>")


def _lettered(text: str, middle: float, top: float) -> str:
    left = middle - (_ADVANCE * len(text) - 2) / 2
    signs = (
        f'<path transform="translate({left + _ADVANCE * place:.1f} {top:.1f})" d="{_SIGNS[sign]}"/>'
        for place, sign in enumerate(text)
    )
    pen = 'fill="none" stroke="#1c2530" stroke-width="1.1" stroke-linecap="round" stroke-linejoin="round"'
    return f"<g {pen}>{''.join(signs)}</g>"
