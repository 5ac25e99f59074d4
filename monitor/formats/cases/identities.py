"""This module finds which baby a row is of: its registry and its case number."""

import re
from collections import Counter
from collections.abc import Collection, Sequence

from monitor.formats.cases.names import KEY_COLUMNS
from monitor.formats.tabular.date_columns import UNKNOWN_DATE
from monitor.formats.tabular.ids import one_spelling
from monitor.formats.tabular.numbers import parse_number
from monitor.formats.tabular.table import BadValueError, Table
from monitor.messages import by_audience, gettext as _
from monitor.registry.missing import is_missing
from monitor.registry.partial_date import PartialDate

_LONGEST_ID = 100
_SHARE_OF_A_YEARS_FILE = 0.9
# Two rows that differ in one of these cannot be of the same case, count of births or place.
_DISTINGUISHING = ("birth_date", "total", "births", "live", "obs_25_29", "x", "y", "lon", "lat")
_BLANK, _FILL_IT_IN = _("this is blank"), _("Fill it in")
_IF_IT_CONTINUES = by_audience(
    terminal=_(
        "If the row continues the case above, write gather_rows = true in a layout. Otherwise fill it in"
    ),
    browser=_(
        "If the row continues the case above, tick “A case may have several rows” in the matching. "
        "Otherwise fill it in"
    ),
)


def optional_ids(table: Table, column: str) -> list[str]:
    """Read a column's ids, with a blank where there is none."""
    # NA is Naples, or a registry's name, where the other ids are pairs of capitals too.
    others = {cell for cell in set(table.peek(column)) if not is_missing(cell)}
    na_is_an_id = all(re.fullmatch(r"[A-Z]{2}", cell) for cell in others) and (
        bool(others) or column == "centre"
    )

    def parse(text: str) -> str:
        if table.is_known_id(column, text):
            return text
        if is_missing(text) and not (text == "NA" and na_is_an_id):
            return ""
        # Only a key must be short. A residence that is no area's id leaves its case off the map.
        if column in KEY_COLUMNS and (len(text) > _LONGEST_ID or "\n" in text or "\r" in text):
            raise BadValueError(
                _("this is not one line of at most {most} characters", most=_LONGEST_ID), _("Shorten it")
            )
        if "+" in text and re.fullmatch(r"\d[.,]\d+E\+\d+", text):
            raise BadValueError(
                _("a spreadsheet has rounded this id"), _("Export it again with the column as text")
            )
        return text[1:] if re.fullmatch(r"'\d+", text) else text

    if na_is_an_id and others and "NA" in table.peek(column):
        table.readings.append(
            _("{column}: NA is an id, as the others are two capitals too", column=table.header_of(column))
        )
    return table.parsed(column, parse, "?")


def case_numbers(table: Table, registries: Sequence[str], *, rows_are_gathered: bool) -> list[str]:
    """Read each row's numloc. A word such as NA can be one baby's number, but not that of several."""
    ids = optional_ids(table, "numloc")
    if "" in ids and not rows_are_gathered:
        cells = table.peek("numloc")
        rows = zip(registries, cells, ids, table.rows, strict=True)
        unnumbered = {(registry, cell, *row) for registry, cell, numloc, row in rows if not numloc}
        babies = Counter(row[:2] for row in unnumbered)
        ids = _with_words_as_ids(table, "numloc", ids, {cell for (_, cell), n in babies.items() if n > 1})
    return _filled_in(table, "numloc", ids)


def registries_in(table: Table, keys: Sequence[str] = ()) -> list[str]:
    """Read each row's registry. `keys` are the other columns that say what a row is of."""
    names = _with_words_as_ids(table, "centre", optional_ids(table, "centre"))
    return _filled_in(table, "centre", _in_one_spelling(table, names, keys))


def optional_registries(table: Table, keys: Sequence[str]) -> list[str]:
    return _in_one_spelling(table, optional_ids(table, "centre"), keys)


def _with_words_as_ids(table: Table, column: str, ids: list[str], but_for: Collection[str] = ()) -> list[str]:
    """Where an id is required, a word for a missing value is taken as written. A failed formula is not."""
    if "" not in ids:
        return ids
    cells = table.peek(column)
    words = {cell for cell, read in zip(cells, ids, strict=True) if cell and not read}
    words = {word for word in words if not word.startswith("#") and word not in but_for}
    note = _(
        "this is a word for a missing value, but was taken as the {column}; check that it is one",
        column=column,
    )
    table.warn_of_cells(column, words, note)
    return [cell if cell in words else read for cell, read in zip(cells, ids, strict=True)]


def _filled_in(table: Table, column: str, ids: list[str]) -> list[str]:
    table.require(column)
    if "" in ids:
        births = table.peek("birth_date")
        for index, identifier in enumerate(ids):
            if not identifier:
                may_continue = index > 0 and table.has("numloc") and births[index] == str(UNKNOWN_DATE)
                table.fault(index, column, _BLANK, _IF_IT_CONTINUES if may_continue else _FILL_IT_IN)
    return ids


def _in_one_spelling(table: Table, names: list[str], keys: Sequence[str]) -> list[str]:
    """Centres 5 and 05 are one, unless the workspace has both, or has neither and their rows show two."""
    respelt = {}
    for other, name in one_spelling(names).items():
        known = [table.is_known_id("centre", each) for each in (other, name)]
        if all(known):
            table.readings.append(
                _(
                    "centres {other} and {name} are two registries, as in the workspace",
                    other=other,
                    name=name,
                )
            )
        elif not any(known) and _contradict(table, names, (other, name), keys):
            note = _(
                "centre {other} was kept apart from {name}, as their rows cannot be of one registry",
                other=other,
                name=name,
            )
            table.warn_of_cells("centre", [other], note)
        else:
            respelt[other] = name
            note = _("centre {other} was taken to be {name}, which the file also has", other=other, name=name)
            table.warn_of_cells("centre", [other], note)
    return [respelt.get(name, name) for name in names] if respelt else names


def _contradict(table: Table, names: list[str], pair: tuple[str, str], keys: Sequence[str]) -> bool:
    """Say whether the two centres give different facts under the same keys."""
    if not keys:
        return False
    facts: dict[str, dict[tuple[str, ...], list[float | str]]] = {name: {} for name in pair}
    subjects = zip(*map(table.peek, keys), strict=True)
    values = zip(*map(table.peek, _DISTINGUISHING), strict=True)
    for name, subject, cells in zip(names, subjects, values, strict=True):
        if name in facts:
            facts[name][subject] = [parse_number(cell) or cell for cell in cells]
    one, other = facts.values()
    return any(one[subject] != other[subject] for subject in one.keys() & other.keys())


def with_birth_year(numlocs: Sequence[str], births: Sequence[PartialDate | None]) -> list[str]:
    """Put the year before numbers that restart. In one year's file, an undated case is of that year."""
    years = [birth and birth.year for birth in births]
    usual, count = next(iter(Counter(filter(None, years)).most_common(1)), (None, 0))
    fallback = usual if count >= _SHARE_OF_A_YEARS_FILE * sum(map(bool, years)) else None
    return [f"{year or fallback or 'xxxx'}-{numloc}" for year, numloc in zip(years, numlocs, strict=True)]


def numbered(
    registries: Sequence[str], births: Sequence[PartialDate | None], counter: Counter[tuple[str, str]]
) -> list[str]:
    """Rows are numbered within their month of birth, so that a later month's file adds and never replaces."""
    numlocs = []
    for registry, birth in zip(registries, births, strict=True):
        month = str(birth)[:7]
        counter[registry, month] += 1
        numlocs.append(f"{month}-row{counter[registry, month]}")
    return numlocs


def note_repeated_rows(table: Table, row_numbers: Sequence[int]) -> None:
    table.note_passed_over(row_numbers, _("the same as an earlier row"))
    table.warn(row_numbers, _("the same as an earlier row, so counted once"))
