"""This module guesses the unit of a column of numbers, and what a coded column's labels mean."""

import re
from collections import Counter
from collections.abc import Mapping
from statistics import median

from monitor.formats.cases.diagnoses import codes_in
from monitor.formats.cases.names import squashed
from monitor.formats.cases.values import CODINGS, reading_of, seem_to_be_bands
from monitor.formats.layouts.guesses import Guess
from monitor.formats.tabular.numbers import parse_number
from monitor.formats.tabular.table import Table, column_key
from monitor.messages import gettext as _
from monitor.registry.missing import is_missing
from monitor.registry.records import age_band

MOST_LABELS = 25
_FOREIGN_LABELS = {
    "sex": {
        "1": "m h male masculino masculin maschio maschile mannlich hombre varon man jongen garcon",
        "2": "f w v female feminino femenino feminin femmina femminile weiblich mujer vrouw meisje fille",
    },
    "type": {
        "1": "live alive vivo nascidovivo nacidovivo vivant nevivant natovivo lebendgeburt",
        "2": "still natimorto mortinato mortne natomorto totgeburt",
        "4": "top img ivg terminated",
    },
}
_TICKED = ("1", "x", "y", "yes", "true", "j", "ja", "oui", "si", "sí", "sim", "tak")
_NOT_TICKED = ("0", "n", "no", "false", "nein", "nee", "non", "não", "nao", "nie")
_BANDS_OF_WEEKS = _("Bands of weeks are too rough to date a conception by, so this is left out.")
_BANDS_OF_AGES = _(
    "Its numbers are too small to be ages, and may stand for bands, so this is left out. To use it, give an "
    "age in the middle of each band."
)


def filled_cells(table: Table, column: str) -> list[str]:
    return [cell for cell in dict.fromkeys(table.peek(column)) if not is_missing(cell)]


def are_band_numbers(ours: str, rows_by_cell: Mapping[str, int]) -> bool:
    """Say whether a column of ages or weeks holds the numbers of bands."""
    numbers = [number for cell, rows in rows_by_cell.items() for number in _numbers([cell]) * rows]
    return ours in ("agemo", "gestlength") and seem_to_be_bands(numbers)


def _numbers(cells: list[str]) -> list[float]:
    return [number for cell in cells if (number := parse_number(cell.replace(",", "."))) is not None]


def guess_values(table: Table, ours: str, guess: Guess) -> None:
    theirs = str(guess.rule["from"])
    cells, labels = filled_cells(table, theirs), table.labels.get(column_key(theirs), {})
    numbers = _numbers(cells)
    unreadable = [cell for cell in cells if reading_of(ours, cell) is None]
    are_bands = are_band_numbers(ours, Counter(table.peek(theirs)))
    typical = median(numbers) if numbers else None
    if ours == "gestlength" and typical and 100 < typical < 330:
        guess.rule["unit"], guess.doubt = "days", _("Its values are too large to be weeks.")
    elif ours == "weight" and typical and typical < 10 and not all(map(_is_grouped, cells)):
        guess.rule["unit"], guess.doubt = "kg", _("Its values are too small to be grams.")
    elif are_bands and labels and ours == "agemo":
        _guess_labels(ours, guess, sorted(cells), labels)
    elif are_bands:
        guess.doubt, guess.is_sure = _BANDS_OF_AGES if ours == "agemo" else _BANDS_OF_WEEKS, False
        if ours == "agemo":
            guess.rule["values"] = dict.fromkeys(sorted(cells)[:MOST_LABELS], "")
    elif ours == "gestlength" and 2 * len(unreadable) > len(cells):
        guess.doubt, guess.is_sure = _BANDS_OF_WEEKS, False
    elif unreadable:
        _guess_labels(ours, guess, sorted(unreadable), labels)
    elif numbers and CODINGS[ours].labels and column_key(theirs) != ours:
        guess.advice = f"Check that its numbers mean the same. {CODINGS[ours].how_to_write}."


def _is_grouped(cell: str) -> bool:
    return bool(re.fullmatch(r"\d[.,]\d{3}", cell))


def _guess_labels(ours: str, guess: Guess, labels: list[str], meanings: dict[str, str]) -> None:
    how = CODINGS[ours].how_to_write
    if len(labels) > MOST_LABELS:
        guess.doubt, guess.advice = _("Many of its values cannot be read, so this is left out."), f"{how}."
        guess.is_sure = False
        return
    values = {label: label_meaning(ours, meanings.get(label, label)) for label in labels}
    guess.rule["values"] = {label: value or "" for label, value in values.items()}
    if ours == "agemo" and all(values.values()):
        guess.doubt = _("Each band stands as its middle, which is enough to adjust for age.")
    elif all(values.values()):
        guess.advice = f"Check these. {how}."
    else:
        guess.advice, guess.lacks_values = f"Fill in the blanks, then take the # off. {how}.", True


def tick_values(table: Table, column: str) -> dict[str, str]:
    """Give the code that each cell stands for, if the header is an anomaly's code and the cells are ticks."""
    codes = [code for code in codes_in(table.header_of(column)) if code.startswith("Q")]
    cells = sorted(filled_cells(table, column)) if len(codes) == 1 else []
    if not all(cell.casefold() in (*_TICKED, *_NOT_TICKED) for cell in cells):
        return {}
    return {cell: str(codes[0]) if cell.casefold() in _TICKED else "" for cell in cells}


def label_meaning(ours: str, label: str) -> str | None:
    if ours == "agemo":
        ages = [int(age) for age in re.findall(r"\d+", label)]
        if len(ages) == 2 and age_band(ages[0]) == age_band(ages[1]):
            return str(sum(ages) // 2)
        if len(ages) == 1 and (ages[0] <= 20 or ages[0] >= 44):
            return str(ages[0] - 1 if ages[0] <= 20 else ages[0] + 1)
    known = _FOREIGN_LABELS.get(ours, {})
    return next((value for value, words in known.items() if squashed(label) in words.split()), None)
