"""These are the words for numbers, dates and lists that every page and summary uses. Each is a message."""

import math
from collections.abc import Iterable
from datetime import date, datetime

from monitor.messages import current_reader, gettext as _, local_digits, message

# Spelt out, because strftime's names follow the machine's locale.
MONTH_NAMES = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)
MONTHS = tuple(name[:3] for name in MONTH_NAMES)


def plural_forms(singular: str, plural: str) -> tuple[str, str]:
    """Mark a noun for translation, before the number that it will stand with is known."""
    return singular, plural


COUNTED_NOUNS = dict(
    [
        plural_forms("area", "areas"),
        plural_forms("birth", "births"),
        plural_forms("case", "cases"),
        plural_forms("cluster", "clusters"),
        plural_forms("day", "days"),
        plural_forms("file", "files"),
        plural_forms("month", "months"),
        plural_forms("pregnancy", "pregnancies"),
        plural_forms("record", "records"),
        plural_forms("registry", "registries"),
        plural_forms("row", "rows"),
        plural_forms("signal", "signals"),
        plural_forms("subgroup", "subgroups"),
        plural_forms("test", "tests"),
        plural_forms("week", "weeks"),
        plural_forms("year", "years"),
    ]
)
"""`count` can translate these nouns. A page words any other with `ngettext`, as a whole sentence."""


@message
def number(value: float | None) -> str:
    """Write a whole number in full, and any other to about the precision that a reader can use."""
    if value is None or not math.isfinite(value):
        return "–"
    if value == round(value) or abs(value) >= 100:
        return local_digits(f"{value:,.0f}")
    return local_digits(f"{value:.1f}" if abs(value) >= 1 else f"{value:.2g}")


@message
def figure(value: float, form: str = "g") -> str:
    """Write a number in one of Python's forms, such as ".2f", with the reader's separators."""
    return local_digits(format(value, form))


@message
def about(value: float) -> str:
    """Write an expectation with no more precision than it deserves."""
    return number(round(value, 1) if value < 10 else round(value))


@message
def usual(value: float) -> str:
    """Write a usual number, which is 0 only if there was no such case."""
    return _("below {number}", number=number(0.1)) if 0 < value < 0.1 else about(value)


@message
def ratio(value: float | None) -> str:
    return "–" if value is None or not math.isfinite(value) else figure(value, ",.2f")


@message
def percent(share: float | None) -> str:
    if share is None:
        return "–"
    return figure(share, ".1%" if 0 < abs(share) < 0.095 or 0.995 < share < 1 else ".0%")


@message
def change(percentage: float | None) -> str:
    """Write a change with its sign, for a table."""
    if percentage is None or not math.isfinite(percentage):
        return "–"
    return f"{figure(percentage, '+,.1f')}%".replace("-", "−")


@message
def up_or_down(percentage: float) -> str:
    size = f"{figure(abs(percentage), ',.1f')}%"
    return _("up {size}", size=size) if percentage >= 0 else _("down {size}", size=size)


@message
def change_interval(lower: float | None, upper: float | None) -> str:
    """Write an interval in the words of `up_or_down`, and so with no sign to contradict them."""
    if lower is None or upper is None:
        return _("not known")
    if upper < 0:
        return from_to(up_or_down(upper), f"{figure(abs(lower), ',.1f')}%")
    if lower >= 0:
        return from_to(up_or_down(lower), f"{figure(upper, ',.1f')}%")
    return from_to(up_or_down(lower), up_or_down(upper))


@message
def from_to(first: object, last: object) -> str:
    return _("{first} to {last}", first=first, last=last)


@message
def p_value(p: float | None) -> str:
    if p is None:
        return "–"
    if p < 0.001:
        return f"< {figure(0.001)}"
    return figure(p, ".3f" if p < 0.1 else ".2f")


@message
def p_is(p: float) -> str:
    """Write "p = 0.012". 0.001 is the least that the lookup table, or 999 replicates, can show."""
    return f"p ≤ {figure(0.001)}" if p <= 0.001 else f"p = {p_value(p)}"


@message
def chance(p: float) -> str:
    """Write a p-value as a frequency, which is harder to misread as the chance that a cluster is real."""
    if p <= 0.001:
        return _("1 time in 1,000 or less")
    if p >= 0.95:
        return _("nearly every time")
    if p >= 0.15:
        return _("about {times} times in 10", times=round(10 * p))
    return _("about 1 time in {tries}", tries=f"{float(f'{1 / p:.2g}'):.0f}")


@message
def count(amount: float, noun: str, plural: str | None = None) -> str:
    """Write such as "3 cases". Only the terminal, which is in English, may count an unlisted noun."""
    plural = plural or COUNTED_NOUNS.get(noun) or f"{noun}s"
    whole = int(amount) if float(amount).is_integer() else 2  # gettext takes no fractions.
    return f"{number(amount)} {current_reader().translations.ngettext(noun, plural, whole)}"


@message
def day(value: date | str) -> str:
    when = _as_date(value)
    return _local_date(when, "d MMM y") or f"{when.day} {MONTHS[when.month - 1]} {when.year}"


@message
def moment(value: datetime | str) -> str:
    when = datetime.fromisoformat(value) if isinstance(value, str) else value
    return f"{day(when)}, {when:%H:%M}"


@message
def month(value: date | str) -> str:
    """Write such as "Mar 2024"."""
    when = _as_date(value)
    return _local_date(when, "LLL y") or f"{MONTHS[when.month - 1]} {when.year}"


@message
def month_name(month: int, *, short: bool = False) -> str:
    """Name a month by its number, which is 1 for January."""
    english = (MONTHS if short else MONTH_NAMES)[month - 1]
    return _local_date(date(2000, month, 1), "LLL" if short else "LLLL") or english


@message
def days(first: date | str, last: date | str) -> str:
    return day(first) if first == last else from_to(day(first), day(last))


@message
def duration(length: int) -> str:
    """Write a number of days in the unit that suits it."""
    if length < 14:
        return count(length, "day")
    if length < 183:
        return count(round(length / 7), "week")
    return count(round(length / 30.4375), "month")


@message
def listed(items: Iterable[object], most: int = 8) -> str:
    words = [str(item) for item in items]
    if len(words) > most:
        words = [*words[: most - 1], _("{number} more", number=number(len(words) - most + 1))]
    if len(words) < 2:
        return "".join(words)
    return _("{others} and {last}", others=", ".join(words[:-1]), last=words[-1])


@message
def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


@message
def lower_case(text: str) -> str:
    return text.lower()


def _as_date(value: date | str) -> date:
    return date.fromisoformat(value[:10]) if isinstance(value, str) else value


def _local_date(when: date, pattern: str) -> str | None:
    """Write a date as Babel does for the reader's locale. For English, which has our own forms, give None."""
    locale = current_reader().locale
    if locale is None:
        return None
    from babel.dates import format_date

    return format_date(when, pattern, locale)
