"""A figure for a Word file can rely on no font, so its numbers are drawn as lines."""

from markupsafe import Markup

_ADVANCE = 7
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
    "+": "M0 5H5M2.5 2.5V7.5",
    "−": "M0 5H5",
    ".": "M2.5 8.8V9",
    "%": "M5 0 0 9M.8 1.4V1.8M4.2 7.2V7.6",
}


def lettered(text: str, middle: float, top: float) -> str:
    left = middle - (_ADVANCE * len(text) - 2) / 2
    signs = (
        f'<path transform="translate({left + _ADVANCE * place:.1f} {top:.1f})" d="{_SIGNS[sign]}"/>'
        for place, sign in enumerate(text)
    )
    pen = 'fill="none" stroke="#1c2530" stroke-width="1.1" stroke-linecap="round" stroke-linejoin="round"'
    return f"<g {pen}>{''.join(signs)}</g>"


def svg(width: int, height: int, parts: list[str]) -> Markup:
    return Markup(
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}">{"".join(parts)}</svg>'
    )
