"""This module reads the columns that hold a number or a coded value, as people write them."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from statistics import median

from monitor.formats.cases.diagnoses import AS_GIVEN
from monitor.formats.tabular.numbers import parse_number
from monitor.formats.tabular.table import BadValueError, Table
from monitor.messages import by_audience, gettext as _, joined
from monitor.registry.missing import is_missing

_BY_LAYOUT = by_audience(terminal=_("or map the values in a layout"), browser=_("or match the values"))
_NOT_ALLOWED = _("this value is not allowed")


@dataclass(frozen=True)
class CodedColumn:
    case_field: str
    known: Collection[int]
    unknown: int
    how_to_write: str
    labels: Mapping[str, int] = field(default_factory=dict)


_OUTCOMES = {
    **dict.fromkeys(("live birth", "livebirth", "liveborn", "live born", "lb"), 1),
    **dict.fromkeys(("stillbirth", "still birth", "stillborn", "sb"), 2),
    **dict.fromkeys(("miscarriage", "spontaneous abortion"), 3),
    **dict.fromkeys(("termination", "termination for anomaly", "topfa"), 4),
}
_SEXES = {"male": 1, "m": 1, "boy": 1, "female": 2, "f": 2, "girl": 2, "indeterminate": 3}
_BABIES = {"single": 1, "singleton": 1, "twin": 2, "twins": 2, "triplet": 3, "triplets": 3, "multiple": 7}
CODINGS = {
    "type": CodedColumn(
        "outcome",
        range(1, 5),
        9,
        _("Write 1 (live birth), 2 (stillbirth), 3 (miscarriage), 4 (termination) or 9"),
        _OUTCOMES,
    ),
    "gestlength": CodedColumn(
        "gestation", range(4, 51), 99, _("Write completed weeks, from 4 to 50, or 99 for unknown")
    ),
    "sex": CodedColumn(
        "sex", range(1, 4), 9, _("Write 1 (male), 2 (female), 3 (indeterminate) or 9"), _SEXES
    ),
    "nbrbaby": CodedColumn("babies", range(1, 9), 9, _("Write 1 to 8, or 9 for unknown"), _BABIES),
    "nbrmalf": CodedColumn("affected", range(9), 9, _("Write 0 to 8, or 9 for unknown")),
    "agemo": CodedColumn(
        "mother_age", range(99), 99, _("Write the age in completed years, or 99 for unknown")
    ),
    "weight": CodedColumn("weight", range(9999), 9999, _("Write grams, or 9999 for unknown")),
    "survival": CodedColumn(
        "survival",
        range(1, 4),
        9,
        _("Write 1 (yes), 2 (no), 3 (discharged alive) or 9"),
        {"yes": 1, "no": 2, "discharged alive": 3},
    ),
    "whendisc": CodedColumn(
        "discovered",
        (*range(1, 8), 10),
        9,
        _("Write 1 to 7, 10, or 9 for unknown"),
        {"at birth": 1, "prenatal": 6, "prenatally": 6, "at miscarriage": 7},
    ),
}
IN_KILOGRAMS = by_audience(
    terminal=_('If the column is in kilograms, say so in a layout: weight = {{ unit = "kg" }}'),
    browser=_("If the column is in kilograms, say so in the matching"),
)
_IN_DAYS = by_audience(
    terminal=_('If the column is in days, say so in a layout: gestlength = {{ unit = "days" }}'),
    browser=_("If the column is in days, say so in the matching"),
)
_DAYS_OF_GESTATION = range(70, 351)
# No mothers' ages and no gestations have so low a median, while bands are numbered from 0 or 1.
_BANDED_COLUMNS = ("agemo", "gestlength")
_LOWEST_MEDIAN, _HIGHEST_BAND, _FEWEST_TO_JUDGE_BY = 10, 15, 3

# 38+2, 24 2/7, 39w0d, 38 weeks, and 38.5, of which only the completed weeks matter.
_WEEKS = re.compile(
    r"(\d\d?)(?:[.,]\d+)? ?(?:weeks?|wks?|w)?(?: ?\+? ?(?<=\D)[0-6] ?(?:/7|days?|d)?)?", re.ASCII
)
_WITH_UNIT = {
    "weight": re.compile(r"(\d{3,4}) ?(?:g|grams?)", re.ASCII),
    "agemo": re.compile(r"(\d\d)(?:[.,]\d+)? ?(?:y|yrs?|years)?", re.ASCII),
    "gestlength": _WEEKS,
}
_KILOGRAMS = re.compile(r"(\d(?:[.,]\d+)?) ?kg", re.ASCII)
_NUMBER_AND_LABEL = re.compile(r"(\d\d?) ?[-=:.(] ?([^\W\d][^)]*)\)?")


def read_coded(table: Table, column: str, *, lenient: bool = False) -> list[int | None]:
    """Read a column's values, with None where unknown. Its cells are left in their one spelling.

    With `lenient`, a cell that cannot be read is unknown, with a warning, rather than a fault.
    """
    if not table.has(column):
        return [None] * len(table)
    coding, unreadable = CODINGS[column], set()
    read_number, by_label = table.number_parser(column, whole=True), _relabelled(table, column)

    def parse(text: str) -> int | None:
        if is_missing(text):
            return None
        try:
            value = by_label.get(text, _spelt_out(column, text.lower()))
            value = int(read_number(text) or 0) if value is None else value
            if value != coding.unknown and value not in coding.known:
                raise BadValueError(_NOT_ALLOWED)
        except BadValueError as error:
            if not lenient:
                raise BadValueError(error.args[0], _remedy(column, text)) from None
            unreadable.add(text)
            return None
        return value

    values = table.parsed(column, parse, None)
    table.warn_of_cells(
        column, unreadable, _("this is no possible {column}, and was read as unknown", column=column)
    )
    if column in _BANDED_COLUMNS:
        values = _without_bands(table, column, values)
    table.respell(column, values)
    return [None if value == coding.unknown else value for value in values]


def seem_to_be_bands(numbers: Sequence[float]) -> bool:
    """Say whether mothers' ages or weeks of gestation are too low to be what they claim."""
    return len(numbers) >= _FEWEST_TO_JUDGE_BY and median(numbers) < _LOWEST_MEDIAN


def _without_bands(table: Table, column: str, values: list[int | None]) -> list[int | None]:
    """Read the numbers of bands as unknown, and keep them in a column of their own."""
    coding = CODINGS[column]
    if not seem_to_be_bands([value for value in values if value is not None and value != coding.unknown]):
        return values
    cells = table.peek(column)
    read = zip(cells, values, strict=True)
    bands = {cell for cell, value in read if value is not None and value <= _HIGHEST_BAND}
    problem = _("these numbers are impossibly low, and seem to stand for bands, so they were read as unknown")
    table.warn_of_cells(
        column, bands, joined([problem, joined([coding.how_to_write, _BY_LAYOUT], "; ")], ". ")
    )
    if not table.sources.get(column):  # Otherwise the file's own column has them.
        table.set_cells(column + AS_GIVEN, [cell if cell in bands else "" for cell in cells])
    return [None if cell in bands else value for cell, value in zip(cells, values, strict=True)]


def reading_of(column: str, text: str) -> int | None:
    """Give the value that a cell stands for, or None if it cannot be read."""
    value = _spelt_out(column, text.lower())
    number = parse_number(text) if value is None else value
    is_allowed = number == CODINGS[column].unknown or number in CODINGS[column].known
    return int(number) if number is not None and is_allowed else None


def _spelt_out(column: str, text: str) -> int | None:
    labels = CODINGS[column].labels
    if text in labels:
        return labels[text]
    if (both := _NUMBER_AND_LABEL.fullmatch(text)) and labels:
        meaning = CODINGS[column].unknown if is_missing(both[2]) else labels.get(both[2])
        return meaning if meaning == int(both[1]) else None
    if column in _WITH_UNIT and (amount := _WITH_UNIT[column].fullmatch(text)):
        return int(amount[1])
    if column == "weight" and (amount := _KILOGRAMS.fullmatch(text)):
        return round(1000 * float(amount[1].replace(",", ".")))
    return None


def _relabelled(table: Table, column: str) -> dict[str, int]:
    """Find the values whose labels, in a statistics package's file, show a coding other than ours."""
    coding, meanings = CODINGS[column], {}
    for value, label in table.labels.get(column, {}).items():
        meaning = coding.unknown if is_missing(label) else coding.labels.get(label.lower())
        if meaning is not None and str(meaning) != value:
            meanings[value] = meaning
    used = meanings.keys() & set(table.peek(column))
    table.warn_of_cells(column, used, _("the file's labels differ from monitor's codes, and were followed"))
    return meanings


def _remedy(column: str, text: str) -> str:
    remedy = CODINGS[column].how_to_write
    if CODINGS[column].labels or column == "agemo":  # Ages may come in bands.
        return joined([remedy, _BY_LAYOUT], "; ")
    if column == "gestlength" and text.isdecimal() and len(text) < 4 and int(text) in _DAYS_OF_GESTATION:
        return joined([remedy, _IN_DAYS], ". ")
    if column == "weight" and re.fullmatch(r"\d[.,]\d+", text):
        return joined([remedy, IN_KILOGRAMS], ". ")
    return remedy
