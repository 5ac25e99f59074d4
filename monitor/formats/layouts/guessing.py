"""This module guesses, from a table's headers and values, which of its columns are ours."""

import re
from collections import Counter
from dataclasses import dataclass, field
from datetime import date
from statistics import median

from monitor.formats.births_file import BIRTHS_COLUMNS
from monitor.formats.cases import names
from monitor.formats.cases.diagnoses import codes_in
from monitor.formats.cases.values import CODINGS, reading_of
from monitor.formats.tabular.dates import read_dates
from monitor.formats.tabular.month_names import in_english
from monitor.formats.tabular.numbers import parse_number
from monitor.formats.tabular.table import Table, column_key
from monitor.registry.missing import is_missing
from monitor.registry.records import DIAGNOSIS_COLUMN, age_band
from monitor.settings import CodeSystem

_DATE_PARTS = {
    "year": "year birthyear yearofbirth yob ano anno annee jahr geburtsjahr jaar rok ar vuosi",
    "month": "month birthmonth monthofbirth mes mese mois monat geburtsmonat maand miesiac",
    "day": "day birthday dayofbirth dia giorno jour tag dag dzien",
}
_COUNTS = {
    "total": "total births totalbirths n count nascimentos nacimientos naissances nascite geburten geboorten",
    "live": "live livebirths liveborn nascidosvivos nacidosvivos nativivi lebendgeborene",
    "still": "still stillbirths stillborn natimortos mortinatos natimorti totgeborene",
}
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
MOST_LABELS = 25
_FEWEST_CODES_TO_JUDGE_BY = 10


@dataclass
class Guess:
    """A guess is a rule for one of our columns, in the layout's own words."""

    rule: dict[str, object]
    comment: str = ""
    confident: bool = True
    """If not, it is written as a comment."""


@dataclass
class Guesses:
    of_births: bool = False
    columns: dict[str, Guess] = field(default_factory=dict)
    settings: dict[str, tuple[object, str]] = field(default_factory=dict)
    """Each value comes with its reason."""
    used: set[str] = field(default_factory=set)

    def add(self, ours: str, table: Table, theirs: str, comment: str = "") -> Guess:
        self.used.add(theirs)
        self.columns[ours] = Guess({"from": table.header_of(theirs)}, comment)
        return self.columns[ours]


def guess_layout(table: Table) -> Guesses:
    columns = [column for column in table.columns if column]
    diagnoses = [c for c in columns if DIAGNOSIS_COLUMN.fullmatch(c) or names.holds_diagnoses(table, c)]
    guesses = Guesses(of_births=not diagnoses and any(_named(columns, words) for words in _COUNTS.values()))
    if guesses.of_births:
        _guess_births(table, columns, guesses)
        return guesses
    for ours in names.OTHER_NAMES:
        if theirs := _column_meaning(ours, [c for c in columns if c not in (*diagnoses, *guesses.used)]):
            guesses.add(ours, table, theirs)
    _guess_date(table, columns, guesses)
    _guess_diagnoses(table, diagnoses, guesses)
    for ours in CODINGS.keys() & guesses.columns.keys():
        _guess_values(table, ours, guesses.columns[ours])
    _guess_numbering(table, guesses)
    _guess_area_length(table, guesses)
    guesses.used.update(filter(names.is_ours, columns))
    return guesses


def _named(columns: list[str], words: str) -> str | None:
    return next((column for column in columns if names.squashed(column) in words.split()), None)


def _column_meaning(ours: str, columns: list[str]) -> str | None:
    """Match a header by its whole name, or else by one word of it, as in cat_gestacao."""
    if ours in columns:
        return ours
    words = names.OTHER_NAMES[ours].split()
    whole = [
        column for column in columns if not names.is_ours(column) and names.likely_meaning(column) == ours
    ]
    whole.sort(key=lambda column: words.index(name) if (name := names.squashed(column)) in words else -1)
    informative = {word for word in (*words, ours) if len(word) > 4}
    partly = [
        column for column in columns if informative.intersection(map(names.squashed, column.split("_")))
    ]
    return next(iter(whole + partly), None)


def _filled(table: Table, column: str) -> list[str]:
    return [cell for cell in dict.fromkeys(table.peek(column)) if not is_missing(cell)]


def _guess_births(table: Table, columns: list[str], guesses: Guesses) -> None:
    words = {"year": _DATE_PARTS["year"], **_COUNTS, "id": f"id code residmo {names.OTHER_NAMES['residmo']}"}
    for ours, others in {"centre": f"centre {names.OTHER_NAMES['centre']}", **words}.items():
        if theirs := _named(columns, others):
            guesses.add(ours, table, theirs)
    guesses.used.update(column for column in columns if column in BIRTHS_COLUMNS)


def _guess_date(table: Table, columns: list[str], guesses: Guesses) -> None:
    if "birth_date" in guesses.columns:
        return
    parts = {part: column for part, words in _DATE_PARTS.items() if (column := _named(columns, words))}
    dated = [column for column in columns if column not in guesses.used and _holds_dates(table, column)]
    if "year" in parts and "month" in parts and ("day" in parts or not dated):
        comment = "" if "day" in parts else "With no day, these cases cannot be scanned by date."
        guesses.columns["birth_date"] = Guess({p: table.header_of(c) for p, c in parts.items()}, comment)
        guesses.used.update(parts.values())
    elif dated:
        others = ", ".join(map(table.header_of, dated[1:]))
        comment = f"Check this: {others} also holds dates." if others else "It is the only column of dates."
        guesses.add("birth_date", table, dated[0], comment).confident = not others


def _holds_dates(table: Table, column: str) -> bool:
    cells = _filled(table, column)[:300]
    translated, _ = in_english(cells)
    spellings = [translated.get(cell, cell) for cell in cells]
    whole = [day for day in read_dates(spellings, date.today()).dates.values() if day.exact]
    return len(whole) > 0.9 * len(cells)


def _guess_diagnoses(table: Table, columns: list[str], guesses: Guesses) -> None:
    free = (
        f"malfo{number}" for number in range(1, len(table.columns) + 2) if not table.has(f"malfo{number}")
    )
    for column in columns:
        if names.is_ours(column):
            guesses.add(column, table, column)
        elif not names.is_known_unread(column):
            guesses.add(next(free), table, column, "It holds ICD-10 codes. Check that they are the baby's.")
    codes = {code for column in columns for cell in _filled(table, column) for code in codes_in(cell)}
    longest = max(map(len, codes), default=0)
    if longest > 5:
        system: CodeSystem = "icd10-cm"
        guesses.settings["code_system"] = system, "Some codes have six characters or more."
    elif longest < 5 and len(codes) >= _FEWEST_CODES_TO_JUDGE_BY:
        guesses.settings["code_system"] = "icd10", "No code has the fifth character that BPA adds."


def _guess_values(table: Table, ours: str, guess: Guess) -> None:
    theirs = str(guess.rule["from"])
    cells = _filled(table, theirs)
    numbers = [number for cell in cells if (number := parse_number(cell.replace(",", "."))) is not None]
    typical = median(numbers) if numbers else None
    if ours == "gestlength" and typical and 100 < typical < 330:
        guess.rule["unit"], guess.comment = "days", "Its values are too large to be weeks."
    elif ours == "weight" and typical and typical < 10 and not all(map(_is_grouped, cells)):
        guess.rule["unit"], guess.comment = "kg", "Its values are too small to be grams."
    elif unreadable := [cell for cell in cells if reading_of(ours, cell) is None]:
        _guess_labels(ours, guess, sorted(unreadable), table.labels.get(column_key(theirs), {}))
    elif numbers and CODINGS[ours].labels and column_key(theirs) != ours:
        guess.comment = f"Check that its numbers mean the same. {CODINGS[ours].how_to_write}."


def _is_grouped(cell: str) -> bool:
    return bool(re.fullmatch(r"\d[.,]\d{3}", cell))


def _guess_labels(ours: str, guess: Guess, labels: list[str], meanings: dict[str, str]) -> None:
    how = CODINGS[ours].how_to_write
    if len(labels) > MOST_LABELS:
        guess.comment, guess.confident = f"Many of its values cannot be read. {how}.", False
        return
    values = {label: label_meaning(ours, meanings.get(label, label)) for label in labels}
    guess.rule["values"] = {label: value or "" for label, value in values.items()}
    if ours == "agemo" and all(values.values()):
        guess.comment = "Each band stands as its middle, which is enough to adjust for age."
    elif ours == "gestlength" and not any(values.values()):
        guess.comment = "Bands of weeks are too rough to date a conception by, so this is left out."
        guess.confident = False
    elif all(values.values()):
        guess.comment = f"Check these. {how}."
    else:
        guess.comment, guess.confident = f"Fill in the blanks, then take the # off. {how}.", False


def label_meaning(ours: str, label: str) -> str | None:
    if ours == "agemo":
        ages = [int(age) for age in re.findall(r"\d+", label)]
        if len(ages) == 2 and age_band(ages[0]) == age_band(ages[1]):
            return str(sum(ages) // 2)
        if len(ages) == 1 and (ages[0] <= 20 or ages[0] >= 44):
            return str(ages[0] - 1 if ages[0] <= 20 else ages[0] + 1)
    known = _FOREIGN_LABELS.get(ours, {})
    return next((value for value, words in known.items() if names.squashed(label) in words.split()), None)


def _guess_numbering(table: Table, guesses: Guesses) -> None:
    if "numloc" not in guesses.columns:
        comment = (
            "No column of case numbers was found. If there is one, name it: corrections are matched by it."
        )
        guesses.columns["numloc"] = Guess({"number_rows": True}, comment)
        return
    numloc = guesses.columns["numloc"]
    centre, born = (guesses.columns.get(column, Guess({})).rule for column in ("centre", "birth_date"))
    keys = [table.peek(str(header)) for header in (centre.get("from", "centre"), numloc.rule["from"])]
    dates = table.peek(str(born.get("from") or born.get("year")))
    cases = Counter(zip(*keys, strict=True))
    babies = Counter(zip(*keys, dates, strict=True))
    if len(babies) > 1.1 * len(cases):
        numloc.rule["restarts_each_year"] = True
        numloc.comment = "Its numbers come again with other birth dates, so each gets its year in front."
    if len(table) > 1.1 * len(babies):
        guesses.settings["gather_rows"] = True, "Cases have several rows, as with one for each diagnosis."


def _guess_area_length(table: Table, guesses: Guesses) -> None:
    if guess := guesses.columns.get("residmo"):
        ids = set(_filled(table, str(guess.rule["from"])))
        shortest = min(map(len, ids), default=0)
        longer = [area for area in ids if len(area) > shortest]
        if shortest > 3 and 2 * sum(area[:shortest] in ids for area in longer) > len(longer):
            guess.rule["length"] = shortest
            guess.comment = "Its longer ids begin with its shorter ones, so all are cut to one length."
