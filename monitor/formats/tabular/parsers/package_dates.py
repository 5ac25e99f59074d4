"""Dates in SPSS, Stata and SAS: numbers that only their display format distinguishes from any other.

pyreadstat knows too few of the formats, and would give a date shown as %tdDD/NN/CCYY as 22280.
"""

import math
import re
from datetime import datetime, timedelta

from monitor.formats.tabular.parsers.cells import Converter, cell_text

_SPSS_ORIGIN = datetime(1582, 10, 14)
_ORIGIN = datetime(1960, 1, 1)
_DAY = 86_400
_STATA_PERIODS_IN_YEAR = {"w": 52, "m": 12, "q": 4, "h": 2}

_SAS_TIMESTAMP = re.compile(
    r"DATETIME|DATEAMPM|MDYAMPM|DT[A-Z]+|NLDATM[A-Z]*|([EB]|IS)8601(D[NTXZ]|LX)|[A-Z]{3}DFDT"
)
_SAS_DATE = re.compile(
    r"DATE|DAY|DOWNAME|JULDAY|JULIAN|MONNAME|MONTH|MONYY|QTRR?|YEAR|YYMON|WEEK(DAT[EX]|DAY|[UVW])|WORDDAT[EX]|"
    r"(DDMMYY|MMDDYY|YYMMDD|MMYY|YYMM|YYQR?)[BCDNPS]?|NLDATE[A-Z]*|([EB]|IS)8601DA|"
    r"[A-Z]{3}DF(DD|DE|DN|DWN|MN|MY|WDX|WKX)"
)
_SAS_TIME = re.compile(r"TIME|TIMEAMPM|TOD|HHMM|MMSS|NLTIM(E|AP)|([EB]|IS)8601(T[MXZ]|LZ)")


def converter(package: str, display_format: str | None) -> Converter | None:
    """None for a column of ordinary numbers."""
    if package == "Stata":
        return _stata(display_format or "")
    name = (display_format or "").upper().rstrip("0123456789.")
    return _spss(name) if package.startswith("SPSS") else _sas(name)


def _spss(name: str) -> Converter | None:
    if re.fullmatch(r"[AEJS]?DATE|DATETIME|YMDHMS|QYR|WKYR", name):
        return lambda seconds: _moment(_SPSS_ORIGIN, seconds)
    if name == "MOYR":
        return lambda seconds: _moment(_SPSS_ORIGIN, seconds).removesuffix("-01")
    return _clock if name in ("TIME", "MTIME", "DTIME") else None


def _sas(name: str) -> Converter | None:
    if _SAS_TIMESTAMP.fullmatch(name):
        return lambda seconds: _moment(_ORIGIN, seconds)
    if _SAS_DATE.fullmatch(name):
        return _day
    return _clock if _SAS_TIME.fullmatch(name) else None


def _stata(display_format: str) -> Converter | None:
    found = re.match(r"%-?(?:t([cCdwmqh])|d)", display_format)
    if not found:
        return None
    unit = found[1] or "d"
    if unit in "cC":
        return lambda milliseconds: _moment(_ORIGIN, milliseconds / 1000)
    return _day if unit == "d" else lambda periods: _period(periods, unit)


def _day(days: float) -> str:
    return _moment(_ORIGIN, math.floor(days) * _DAY)


def _moment(origin: datetime, seconds: float) -> str:
    try:
        return cell_text(origin + timedelta(seconds=round(seconds)))
    except OverflowError:
        # As a spreadsheet shows it, so that the cell is named and the file not called damaged.
        return "#NUM!"


def _period(periods: float, unit: str) -> str:
    years, within = divmod(math.floor(periods), _STATA_PERIODS_IN_YEAR[unit])
    year = _ORIGIN.year + years
    return f"{year}-{within + 1:02}" if unit == "m" else f"{year}{unit}{within + 1}"


def _clock(seconds: float) -> str:
    minutes, second = divmod(round(abs(seconds)), 60)
    hour, minute = divmod(minutes, 60)
    return f"{'-' if seconds < 0 else ''}{hour:02}:{minute:02}:{second:02}"
