"""This module reads a column of dates, and undoes what the column shows that other programs did to it."""

import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta, timezone
from zoneinfo import ZoneInfo

from monitor.errors import option
from monitor.formats.tabular.contents import DAY_ZERO
from monitor.formats.tabular.dates import ORDERS, DateColumn, Order, has_impossible_year, read_dates
from monitor.formats.tabular.empty_dates import cells_of_day_zero, is_empty_date
from monitor.formats.tabular.month_names import in_english
from monitor.formats.tabular.numbers import without_footnote
from monitor.formats.tabular.table import BadValueError, Table
from monitor.messages import by_audience, gettext as _, joined
from monitor.registry.missing import is_missing
from monitor.registry.partial_date import PartialDate

UNKNOWN_DATE = PartialDate(None, None, None)
_ORDER_NAMES = {"dmy": _("day, month, year"), "mdy": _("month, day, year"), "ymd": _("year, month, day")}
_DAY_NUMBER = re.compile(r"(\d{5})(?:[.,]\d+)?", re.ASCII)
_YEAR_AND_MONTH = re.compile(r"(?:19|20)\d\d(?:0[1-9]|1[0-2])")
_ISO_DAY = re.compile(r"\d{4}-\d\d-\d\d(?:[T ]00:00.*)?")
_ZONED_TIME = re.compile(
    r"(?P<hour>\d\d):(?P<minute>\d\d)(?::\d\d(?:\.\d+)?)? ?"
    r"(?:z|utc|gmt|(?P<sign>[+-])(?P<hours>[01]\d):?(?P<minutes>[0-5]\d)?)$",
    re.IGNORECASE,
)
_SHARE_OF_DAYS_UP_TO_12 = 12 / 30.4
# These are made once, since every cell of a column may need one.
_DAY_NUMBER_IN_DOUBT = (
    _("this could be a day number, or a date that lost its leading zero"),
    _("Format the column as dates and save the file again"),
)
_MONTH_IN_DOUBT = _("this month's name has two meanings in Europe"), _("Write the month's number")
_IMPOSSIBLE_YEAR = _("the year of this date is impossible"), _("Correct it, or leave the cell blank")
_NOT_A_DATE = (
    _("this is not a date, or not in the order that the rest of the column has"),
    _("Write it as year-month-day, such as 2023-04-03, or 2023-04-xx if the day is not known"),
)


@dataclass(frozen=True)
class DateReading:
    latest: date
    """Two-digit years fall in the century up to this."""
    order: Order | None = None
    time_zone: str | None = None
    lenient: bool = False
    """A cell that cannot be read is then unknown, with a warning, rather than a fault."""
    usual_order: Order | None = None
    """This settles a doubt about the order."""
    earliest: date = date(1980, 1, 1)
    """No day number is read as an earlier date: it may count from 1960 or 1970, as in statistics packages."""


def read_date_column(table: Table, column: str, how: DateReading) -> list[PartialDate | None]:
    """Read dates that may be partly or wholly unknown; None stands where a fault was recorded."""
    table.require(column)
    cells = table.cells(column)
    spellings = {cell: without_footnote(cell) for cell in dict.fromkeys(cells) if not is_missing(cell)}
    with_footnote = {cell for cell, spelling in spellings.items() if spelling != cell}
    translated, month_in_doubt = in_english(spellings)
    spellings |= translated | _from_numbers(table, column, list(spellings), how)
    empty = {cell for cell, spelling in spellings.items() if is_empty_date(spelling)}
    spellings = {cell: spelling for cell, spelling in spellings.items() if cell not in empty}
    found = read_dates(dict.fromkeys(spellings.values()), how.latest, how.order, usual=how.usual_order)
    if found.in_doubt is not None:
        cell = next(cell for cell, spelling in spellings.items() if spelling == found.in_doubt)
        problem = _("the dates in this column fit more than one order of day, month and year")
        remedy = _("Say which with {option} dmy, mdy or ymd", option=option("date_order"))
        table.fault(cells.index(cell), column, problem, remedy)
        return [None] * len(table)
    dates = {cell: found.dates[spelling] for cell, spelling in spellings.items() if spelling in found.dates}
    table.date_order = _ORDER_NAMES[found.order] if found.by_order else _("as written")
    empty |= cells_of_day_zero(cells, dates)
    dates = {cell: day for cell, day in dates.items() if cell not in empty}
    table.warn_of_cells(column, empty, _("programs write this for an empty date, so it was read as unknown"))
    table.warn_of_cells(column, with_footnote & dates.keys(), _("the mark of a footnote was left off"))
    dates |= _swapped_back(table, column, dates, found)
    dates |= _local_dates(table, column, dates, how.time_zone)
    unreadable = set()

    def parse(text: str) -> PartialDate | None:
        if text in dates:
            return dates[text]
        if is_missing(text) or text in empty:
            return UNKNOWN_DATE
        if how.lenient:
            unreadable.add(text)
            return UNKNOWN_DATE
        if has_impossible_year(text):
            raise BadValueError(*_IMPOSSIBLE_YEAR)
        if _DAY_NUMBER.fullmatch(text):
            raise BadValueError(*_DAY_NUMBER_IN_DOUBT)
        raise BadValueError(*(_MONTH_IN_DOUBT if month_in_doubt and text in translated else _NOT_A_DATE))

    parsed = table.parsed(column, parse, None)
    table.warn_of_cells(column, unreadable, _("this is not a date, and was read as unknown"))
    return parsed


def read_optional_dates(
    table: Table, column: str, how: DateReading, needed: Collection[str]
) -> dict[str, PartialDate]:
    """Read a column of dates that must not refuse a file. Give the meaning of each cell that has one.

    It follows the order of the dates that were read before it, unless it shows another. If one of the
    `needed` cells cannot be read, there is a warning.
    """
    cells = table.cells(column)
    alone = Table(table.name, [table.header_of(column)], [column], [[cell] for cell in cells])
    alone.row_numbers, alone.day_zero = table.row_numbers, table.day_zero
    usual = next((order for order in ORDERS if _ORDER_NAMES[order] == table.date_order), how.order)
    dates = read_date_column(alone, column, replace(how, order=None, lenient=False, usual_order=usual))
    table.warnings.extend(alone.warnings)
    found = {cell: day for cell, day in zip(cells, dates, strict=True) if day}
    note = _("this is not one clear date, so it is kept as it is, but not used. Write it as year-month-day")
    table.warn_of_cells(column, {cell for cell in needed if cell not in found and cell}, note)
    return found


def _from_numbers(table: Table, column: str, cells: list[str], how: DateReading) -> dict[str, str]:
    """Respell the dates that have been through a number cell."""
    digits = {cell: cell.removesuffix(".0") for cell in cells if cell.removesuffix(".0").isdecimal()}
    six = {cell: text for cell, text in digits.items() if len(text) == 6}
    respelt = {cell: f"0{text}" for cell, text in digits.items() if len(text) == 7}
    day_numbers = {cell: int(match[1]) for cell in cells if (match := _DAY_NUMBER.fullmatch(cell))}
    padded = {cell: f"0{number}" for cell, number in day_numbers.items()}
    if six and all(map(_YEAR_AND_MONTH.fullmatch, six.values())) and not _all_dates(list(six.values()), how):
        respelt |= {cell: f"{text[:4]}-{text[4:]}" for cell, text in six.items()}
    elif six:
        respelt |= padded
    elif day_numbers:
        has_date_cells = any(map(_ISO_DAY.fullmatch, cells))
        zero = table.day_zero
        plausible = range((how.earliest - zero).days, (how.latest - zero).days + 1)
        if has_date_cells or not _all_dates(list(padded.values()), how):
            days = {cell: str(zero + timedelta(n)) for cell, n in day_numbers.items() if n in plausible}
            note = _("a spreadsheet's day number was read as its date")
            if zero != DAY_ZERO:
                note = _("{note}, counting from {year} as this workbook does", note=note, year=str(zero.year))
            table.warn_of_cells(column, days, note)
            respelt |= days
    if any(spelling.startswith("0") for spelling in respelt.values()):
        header = table.header_of(column)
        table.readings.append(_("{column}: dates that lost their leading zero got it back", column=header))
    return respelt


def _all_dates(spellings: list[str], how: DateReading) -> bool:
    orders = [how.order] if how.order else ORDERS
    return any(read_dates(spellings, how.latest, order).dates.keys() == set(spellings) for order in orders)


def _swapped_back(
    table: Table, column: str, dates: dict[str, PartialDate], found: DateColumn
) -> dict[str, PartialDate]:
    """A spreadsheet that expects the other order swaps days 1 to 12, and leaves the rest as text."""
    date_cells = {cell: day for cell, day in dates.items() if _ISO_DAY.fullmatch(cell)}
    texts = {cell: day for cell, day in dates.items() if cell in found.by_order}
    if not date_cells or not texts or found.order == "ymd":
        return {}
    if any((day.day or 0) > 12 for day in date_cells.values()) or any(
        (d.day or 31) <= 12 for d in texts.values()
    ):
        return {}
    chance = _SHARE_OF_DAYS_UP_TO_12 ** len(date_cells) * (1 - _SHARE_OF_DAYS_UP_TO_12) ** len(texts)
    swapped = {
        c: PartialDate(day.year, day.day, day.month) for c, day in date_cells.items() if day.day != day.month
    }
    evidence = _("every date cell has a day of 12 or less and every date in text a day over 12")
    if chance < 0.01:
        note = _("a spreadsheet had swapped day and month, and they were swapped back")
        table.warn_of_cells(column, swapped, joined([note, evidence], ": "))
        return swapped
    note = _("check that a spreadsheet has not swapped day and month")
    table.warn_of_cells(column, swapped, joined([note, evidence], ": "))
    return {}


def _local_dates(
    table: Table, column: str, dates: dict[str, PartialDate], zone: str | None
) -> dict[str, PartialDate]:
    """A time in UTC may fall on the day before or after the local one."""
    moments = {cell: moment for cell, day in dates.items() if (moment := _moment(cell, day))}
    if all(moment.time() == time() for moment in moments.values()):
        return {}
    if zone:
        head = table.header_of(column)
        table.readings.append(_("{column}: times were turned into dates in {zone}", column=head, zone=zone))
        return {cell: _partial(moment.astimezone(ZoneInfo(zone))) for cell, moment in moments.items()}
    if any(moment.utcoffset() for moment in moments.values()):
        return {}  # Times with their own offsets are local already.
    remedy = by_audience(terminal=_('a layout can name the zone, as time_zone = "Europe/Dublin"'), browser="")
    # Counted from 13:00, so that the summer and winter times of one zone lie side by side.
    minutes = {((moment.hour - 13) % 24) * 60 + moment.minute for moment in moments.values()}
    if len(minutes) <= 2 and max(minutes) - min(minutes) in (0, 60) and not min(minutes) % 30:
        late = {cell: _partial(moment + timedelta(1)) for cell, moment in moments.items() if moment.hour > 12}
        note = _("these are local midnights written in UTC, so each was read as the next day")
        table.warn_of_cells(column, late, joined([note, remedy], "; "))
        return late
    note = _("the times are in UTC, so a date may be a day out")
    table.warn_of_cells(column, moments, joined([note, remedy], "; "))
    return {}


def _moment(cell: str, day: PartialDate) -> datetime | None:
    found = _ZONED_TIME.search(cell)
    if not found or not day.exact or int(found["hour"]) > 23 or int(found["minute"]) > 59:
        return None
    offset = timedelta(hours=int(found["hours"] or 0), minutes=int(found["minutes"] or 0))
    zone = timezone(-offset if found["sign"] == "-" else offset)
    return datetime.combine(day.exact, time(int(found["hour"]), int(found["minute"])), zone)


def _partial(moment: datetime) -> PartialDate:
    return PartialDate(moment.year, moment.month, moment.day)
