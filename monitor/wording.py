"""Numbers and dates in the words that every page and summary uses."""

import math
from collections.abc import Iterable
from datetime import date, datetime

# Spelt out, because strftime's names follow the machine's locale.
MONTH_NAMES = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)
MONTHS = tuple(name[:3] for name in MONTH_NAMES)


def number(value: float | None) -> str:
    """Whole numbers in full; others to about the precision that a reader can use."""
    if value is None or not math.isfinite(value):
        return "–"
    if value == round(value) or abs(value) >= 100:
        return f"{value:,.0f}"
    return f"{value:.1f}" if abs(value) >= 1 else f"{value:.2g}"


def about(value: float) -> str:
    """An expectation, with no more precision than it deserves."""
    return number(round(value, 1) if value < 10 else round(value))


def ratio(value: float | None) -> str:
    return "–" if value is None or not math.isfinite(value) else f"{value:,.2f}"


def percent(share: float | None) -> str:
    if share is None:
        return "–"
    return f"{share:.1%}" if 0 < abs(share) < 0.095 or 0.995 < share < 1 else f"{share:.0%}"


def change(percentage: float | None) -> str:
    """For a table."""
    if percentage is None or not math.isfinite(percentage):
        return "–"
    return f"{percentage:+,.1f}%".replace("-", "−")


def up_or_down(percentage: float) -> str:
    return f"{'up' if percentage >= 0 else 'down'} {abs(percentage):,.1f}%"


def change_interval(lower: float | None, upper: float | None) -> str:
    """Beside `up_or_down`, in the same words and so with no sign to contradict them."""
    if lower is None or upper is None:
        return "not known"
    if upper < 0:
        return f"{up_or_down(upper)} to {abs(lower):,.1f}%"
    if lower >= 0:
        return f"{up_or_down(lower)} to {upper:,.1f}%"
    return f"{up_or_down(lower)} to {up_or_down(upper)}"


def p_value(p: float | None) -> str:
    if p is None:
        return "–"
    if p < 0.001:
        return "< 0.001"
    return f"{p:.3f}" if p < 0.1 else f"{p:.2f}"


def p_is(p: float) -> str:
    """0.001 is the least that the lookup table, or 999 replicates, can give."""
    return "p ≤ 0.001" if p <= 0.001 else f"p = {p_value(p)}"


def chance(p: float) -> str:
    """A p-value as a frequency, which is harder to misread as the probability that a cluster is real."""
    if p <= 0.001:
        return "1 time in 1,000 or less"
    if p >= 0.95:
        return "nearly every time"
    if p >= 0.15:
        return f"about {round(10 * p)} times in 10"
    return f"about 1 time in {float(f'{1 / p:.2g}'):.0f}"


def count(amount: float, noun: str, plural: str | None = None) -> str:
    return f"{number(amount)} {noun if amount == 1 else plural or noun + 's'}"


def day(value: date | str) -> str:
    when = date.fromisoformat(value[:10]) if isinstance(value, str) else value
    return f"{when.day} {MONTHS[when.month - 1]} {when.year}"


def moment(value: datetime | str) -> str:
    when = datetime.fromisoformat(value) if isinstance(value, str) else value
    return f"{day(when)}, {when:%H:%M}"


def month(value: date | str) -> str:
    """Such as "Mar 2024"."""
    return day(value).partition(" ")[2]


def days(first: date | str, last: date | str) -> str:
    return day(first) if first == last else f"{day(first)} to {day(last)}"


def duration(length: int) -> str:
    if length < 14:
        return count(length, "day")
    if length < 183:
        return count(round(length / 7), "week")
    return count(round(length / 30.4375), "month")


def listed(items: Iterable[object], most: int = 8) -> str:
    words = [str(item) for item in items]
    if len(words) > most:
        words = [*words[: most - 1], f"{len(words) - most + 1:,} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))
