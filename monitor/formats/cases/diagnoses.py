"""This module reads diagnosis codes from cells that may have several, or text or marks of doubt."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from functools import lru_cache
from itertools import count

from monitor import wording
from monitor.formats.tabular.table import BadValueError, Table, is_spreadsheet_error
from monitor.messages import by_audience, gettext as _
from monitor.registry.codes import Code
from monitor.registry.missing import is_missing
from monitor.registry.records import DIAGNOSIS_COLUMN, diagnosis_order

AS_GIVEN = "_as_given"
"""This ends the name of a column that keeps what a cell said before it was read."""

_CODE = re.compile(
    r"(?<![a-z])(?P<danish>D(?=[A-Z]\d\d))?"
    r"(?P<code>[A-Zq]\d\d(?:(?:\.|,(?=\d\b))?\d(?:\.?\d){0,3}|\.?X{1,2}(?![\da-z]))?)"
    r"(?P<letter>(?<=\d)[A-Z](?![\da-z]))?(?!\d)"
)
_BETWEEN_DIAGNOSES = re.compile(r"[;|\n]|,(?=[^,;|\n]*[A-Zq]\d\d)(?!\d\b)")
# German practice: A is ruled out and V suspected; G is confirmed, Z past, and L, R and B the side.
_GERMAN_MARKS = re.compile(r"[*†+!]? ?([AVGZLRB](?: ?[AVGZLRB])?)(?:$|(?= ?[-–:(]| [A-ZÄÖÜ]))")
_DOUBT = re.compile(
    r"\?|\b(?:suspect\w*|susp|ruled out|rule out|r/o|excluded|possible|possibly|probable|probably|query|"
    r"unconfirmed|not confirmed|no evidence|negative for|v\. ?a|verdacht|ausschluss|ausgeschlossen|suspicion|"
    r"exclue?|sospech\w+|descartad[oa]|suspeit[oa]|sospett[oa]|esclus[oa]|verdenking|podejrzenie)\b|"
    r"^\W*(?:no|not) ",
    re.IGNORECASE,
)
_NOT_A_CODE = (
    _("this is not a diagnosis code"),
    by_audience(
        terminal=_(
            "Write ICD-10 codes, such as Q059, and put words in sp_malfo1. To keep such text as a "
            'description, give the column unreadable = "unknown" in a layout'
        ),
        browser=_(
            "Write ICD-10 codes, such as Q059, or say in the matching that such text is to be kept as a "
            "description"
        ),
    ),
)
_LONGEST_CELL = 5000
_FEWEST_TO_JUDGE_BY = 5


@dataclass(frozen=True)
class _Cell:
    codes: tuple[Code, ...] = ()
    in_doubt: bool = False
    """The cell has a code that is marked as suspected or ruled out, and so is not among `codes`."""
    national: bool = False
    """A country's own letter was taken off a code."""
    plain: bool = True
    """The cell holds nothing but its one code."""


@lru_cache(maxsize=65536)
def codes_in(text: str) -> tuple[Code, ...]:
    """Find the ICD-10 codes in a cell of any column."""
    try:
        return tuple(code for code in _read_cell(text, False).codes if not code.isdigit())
    except BadValueError:
        return ()


def _is_readable(text: str) -> bool:
    """Say whether a diagnosis column may hold this cell."""
    try:
        _read_cell(text, False)
    except BadValueError:
        return False
    return True


def read_diagnoses(
    table: Table, *, lenient: Collection[str] = (), originals_are_stored: bool = True
) -> list[tuple[Code, ...]]:
    """Read each row's codes. The diagnosis columns are left with one code to a cell, in its one spelling.

    In the `lenient` columns, text that is no code becomes the description. `originals_are_stored` says
    that the file's own columns are stored beside those that a layout has made from them.
    """
    columns = sorted(filter(DIAGNOSIS_COLUMN.fullmatch, table.columns), key=diagnosis_order)
    if not columns:
        remedy = by_audience(
            terminal=_("Add syndrome or malfo1 to malfo8, or name it in a layout"),
            browser=_("Add syndrome or malfo1 to malfo8, or name it in the matching"),
        )
        table.fault(None, "malfo1", _("there is no diagnosis column"), remedy)
        return [()] * len(table)
    for column in filter(lenient.__contains__, columns):
        _move_text_to_description(table, column)
    german = _has_german_marks(table, columns)
    further: dict[int, list[Code]] = {}
    by_column = [_read_column(table, column, german, further, originals_are_stored) for column in columns]
    codes = [tuple(dict.fromkeys(filter(None, firsts))) for firsts in zip(*by_column, strict=True)]
    for index, more in further.items():
        fresh = [code for code in dict.fromkeys(more) if code not in codes[index]]
        codes[index] += tuple(fresh)
        append_to_series(table, index, "malfo", fresh)
    if further:
        table.readings.append(
            _(
                "{rows} row(s) had several codes in a cell, and all were read",
                rows=wording.number(len(further)),
            )
        )
    return codes


def append_to_series(table: Table, index: int, stem: str, values: list[str] | list[Code]) -> None:
    """Put values into a row's first blank columns of a numbered series, adding columns as needed."""
    row, numbers = table.rows[index], count(1)
    for value in values:
        for number in numbers:
            column = f"{stem}{number}"
            if column not in table.columns:
                table.set_cells(column, [""] * len(table))
            position, text_column = table.columns.index(column), f"sp_{column}"
            described = text_column in table.columns and row[table.columns.index(text_column)]
            if not row[position] and not described:
                row[position] = str(value)
                break


def _move_text_to_description(table: Table, column: str) -> None:
    cells = table.peek(column)
    texts = {cell for cell in set(cells) if not _is_readable(cell) and not is_spreadsheet_error(cell)}
    if not texts:
        return
    note = _("this is not a diagnosis code, so it is kept as a description, and counts in no subgroup")
    table.warn_of_cells(column, texts, note)
    descriptions = [
        "; ".join(filter(None, (cell, description))) if cell in texts else description
        for cell, description in zip(cells, table.peek(f"sp_{column}"), strict=True)
    ]
    table.set_cells(f"sp_{column}", descriptions)
    table.set_cells(column, ["" if cell in texts else cell for cell in cells])


def _read_column(
    table: Table, column: str, german: bool, further: dict[int, list[Code]], originals_are_stored: bool
) -> list[Code | None]:
    """Read each cell's first code. The others go into `further`, by row."""
    given = table.cells(column)
    cells = table.parsed(column, lambda text: _read_cell(text, german), _Cell())
    untidy = {text: cell for text, cell in dict(zip(given, cells, strict=True)).items() if not cell.plain}
    if untidy:
        note = _(
            "a diagnosis is marked as suspected or ruled out, and does not count; remove the mark if it "
            "should"
        )
        table.warn_of_cells(column, {text for text in untidy if untidy[text].in_doubt}, note)
        note = _("a national letter before or after a code, such as Denmark's D or Germany's G, was left off")
        table.warn_of_cells(column, {text for text in untidy if untidy[text].national}, note)
        for index, cell in enumerate(cells):
            if len(cell.codes) > 1:
                further.setdefault(index, []).extend(cell.codes[1:])
        if not (originals_are_stored and table.sources.get(column)):
            table.set_cells(column + AS_GIVEN, [text if text in untidy else "" for text in given])
    firsts = [cell.codes[0] if cell.codes else None for cell in cells]
    table.respell(column, firsts)
    return firsts


def _has_german_marks(table: Table, columns: list[str]) -> bool:
    """Q059A is a BPA code, unless most of the file's codes end in A, V, G or Z."""
    cells = {cell for column in columns for cell in table.peek(column) if not is_missing(cell)}
    marked = [cell for cell in cells if re.search(r"\d[AVGZ]$", cell)]
    if 2 * len(marked) <= len(cells):
        return False
    return len(marked) >= _FEWEST_TO_JUDGE_BY or any(cell.endswith(("G", "V")) for cell in marked)


def _read_cell(text: str, german: bool) -> _Cell:
    if is_missing(text):
        return _Cell()
    marked = re.search(r"\s[A-Za-z]$", text) or (german and text[-1] in "AVGZ")
    if not marked and (code := _as_code(text)):
        return _Cell((code,))
    if len(text) > _LONGEST_CELL:
        raise BadValueError(*_NOT_A_CODE)
    if not re.search(r"[a-z]{3}", text):
        text = text.upper()
    parts = [_read_part(part.strip(), german) for part in _BETWEEN_DIAGNOSES.split(text)]
    codes = tuple(dict.fromkeys(code for part in parts for code in part.codes))
    in_doubt = any(part.in_doubt for part in parts)
    if not codes and not in_doubt:
        raise BadValueError(*_NOT_A_CODE)
    return _Cell(codes, in_doubt, any(part.national for part in parts), plain=False)


def _read_part(text: str, german: bool) -> _Cell:
    icd_9 = re.match(r"[0-9]{3}(?:\.?[0-9]{1,3})?(?=$| +[^\W\d]{3})", text)
    if icd_9 and not _CODE.search(text):
        return _Cell(in_doubt=True) if _DOUBT.search(text) else _Cell((Code(icd_9[0]),))
    found = [match for match in _CODE.finditer(text) if _is_diagnosis(match, text)]
    rest = _CODE.sub(" ", text)
    if re.search(r"\d", rest) and not re.search(r"[^\W\d]{3}", rest):
        raise BadValueError(*_NOT_A_CODE)
    if found and _DOUBT.search(text):
        return _Cell(in_doubt=True)
    codes, in_doubt, national = [], False, False
    for match in found:
        letter, marks = match["letter"] or "", ""
        if not letter and (after := _GERMAN_MARKS.match(text, match.end())):
            marks = after[1]
        elif german:
            letter, marks = "", letter
        # Denmark's last letter is its own, and not BPA's.
        code = _as_code(match["code"].replace(",", ".") + ("" if match["danish"] else letter))
        if code is None:
            raise BadValueError(*_NOT_A_CODE)
        if "A" in marks or "V" in marks:
            in_doubt = True
        else:
            codes.append(code)
            national = national or bool(marks or match["danish"])
    return _Cell(tuple(codes), in_doubt, national)


def _is_diagnosis(match: re.Match[str], text: str) -> bool:
    """Among words, T12 is a vertebra and B12 a vitamin."""
    before = text[: match.start()]
    if re.search(r"(?<![\dX])[A-Z]$", before):
        return False
    short = len(match["code"]) == 3 and not match["code"].upper().startswith("Q")
    return not (short and re.search(r"[^\W\d]{3}", before))


def _as_code(text: str) -> Code | None:
    try:
        return Code(text)
    except ValueError:
        return None
