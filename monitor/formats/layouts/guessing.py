"""This module guesses, from a table's headers and values, which of its columns are ours."""

from collections import Counter

from monitor.formats.births_file import BIRTHS_COLUMNS
from monitor.formats.births_tables.grid import PublishedTable
from monitor.formats.cases import names
from monitor.formats.cases.diagnoses import codes_in
from monitor.formats.cases.values import CODINGS
from monitor.formats.layouts.conditions import has_anomaly
from monitor.formats.layouts.guesses import Guess, Guesses
from monitor.formats.layouts.guessing_dates import DATE_PARTS, guess_dates
from monitor.formats.layouts.guessing_values import filled_cells, guess_values, tick_values
from monitor.formats.layouts.headers import column_named, is_of_mother, is_of_parent, mentions
from monitor.formats.layouts.kinds import COUNTS, diagnosis_columns, looks_like_births
from monitor.formats.tabular.table import Table, column_key
from monitor.messages import gettext as _
from monitor.settings import CodeSystem

_OF_THE_BABY = ("birth_date", "sex", "weight", "numloc")
_NUMBER = "no nr num number nummer numero"
_AGE = "age alter edad idade eta leeftijd wiek alder"
_FEWEST_CODES_TO_JUDGE_BY = 10


def guess_layout(table: Table) -> Guesses:
    return _guess_births(table) if looks_like_births(table) else _guess_cases(table)


def _guess_births(table: Table) -> Guesses:
    guesses = Guesses(of_births=True)
    words = {
        "centre": f"centre {names.OTHER_NAMES['centre']}",
        "year": f"{DATE_PARTS['year']} timeperiod",
        **COUNTS,
        "id": f"id code residmo {names.OTHER_NAMES['residmo']}",
    }
    if isinstance(table, PublishedTable) and not column_named(table, words["year"]):
        return guesses  # Its import finds the years and the counts, which half a layout would only hinder.
    for ours, others in words.items():
        if theirs := column_named(table, others):
            guesses.add(ours, table, theirs)
    guesses.used.update(column for column in table.columns if column in BIRTHS_COLUMNS)
    return guesses


def _guess_cases(table: Table) -> Guesses:
    guesses, diagnoses = Guesses(), diagnosis_columns(table)
    columns = [column for column in table.columns if column and column not in diagnoses]
    for ours in names.OTHER_NAMES:
        free = [column for column in columns if column not in guesses.used]
        if ours != "birth_date" and (theirs := _column_meaning(table, ours, free)):
            guesses.add(ours, table, theirs)
    free = [column for column in columns if column not in guesses.used]
    guess_dates(table, guesses, _column_meaning(table, "birth_date", free))
    _guess_diagnoses(table, diagnoses, guesses)
    _guess_anomalies_only(table, diagnoses, guesses)
    for ours in CODINGS.keys() & guesses.columns.keys():
        guess_values(table, ours, guesses.columns[ours])
    _guess_numbering(table, guesses)
    _guess_area_length(table, guesses)
    guesses.used.update(filter(names.is_ours, columns))
    _leave_doubtful_columns_unread(guesses)
    return guesses


def _column_meaning(table: Table, ours: str, columns: list[str]) -> str | None:
    """Match a header by its whole name, or else by one word of it, as in cat_gestacao."""
    if ours in columns:
        return ours
    if ours in _OF_THE_BABY:
        columns = [column for column in columns if not is_of_parent(table.header_of(column))]
    words = names.OTHER_NAMES[ours].split()
    whole = [
        column for column in columns if not names.is_ours(column) and names.likely_meaning(column) == ours
    ]
    whole.sort(key=lambda column: words.index(name) if (name := names.squashed(column)) in words else -1)
    informative = {word for word in (*words, ours) if len(word) > 4}
    partly = [
        column for column in columns if informative.intersection(map(names.squashed, column.split("_")))
    ]
    if ours == "agemo":
        partly += [
            c for c in columns if is_of_mother(header := table.header_of(c)) and mentions(header, _AGE)
        ]
    return next(iter(whole + partly), None)


def _guess_diagnoses(table: Table, columns: list[str], guesses: Guesses) -> None:
    free = (
        f"malfo{number}" for number in range(1, len(table.columns) + 2) if not table.has(f"malfo{number}")
    )
    for column in columns:
        if names.is_ours(column):
            guesses.add(column, table, column)
        elif not names.is_known_unread(column):
            doubt = _("It holds ICD-10 codes. Check that they are the baby’s.")
            guesses.add(next(free), table, column, doubt, is_sure=not is_of_parent(table.header_of(column)))
    for column in table.columns:
        if ticks := tick_values(table, column):
            guess = guesses.add(
                next(free), table, column, _("A tick in it is read as the code in its header.")
            )
            guess.rule |= {"values": ticks, "other_values": "refuse"}
    codes = {code for column in columns for cell in filled_cells(table, column) for code in codes_in(cell)}
    longest = max(map(len, codes), default=0)
    if longest > 5:
        system: CodeSystem = "icd10-cm"
        guesses.settings["code_system"] = system, _("Some codes have six characters or more.")
    elif longest < 5 and len(codes) >= _FEWEST_CODES_TO_JUDGE_BY:
        guesses.settings["code_system"] = "icd10", _("No code has the fifth character that BPA adds.")


def _guess_anomalies_only(table: Table, columns: list[str], guesses: Guesses) -> None:
    """A file of all deaths or discharges has a code in every row, but few of them are anomalies."""
    columns = [column for column in columns if column in guesses.used]
    cells = {cell for column in columns for cell in table.peek(column)}
    coded, anomalies = set(filter(codes_in, cells)), set(filter(has_anomaly, cells))
    rows = list(zip(*map(table.peek, columns), strict=True))
    with_anomaly = sum(not anomalies.isdisjoint(row) for row in rows)
    with_code = sum(not coded.isdisjoint(row) for row in rows)
    if 0 < 2 * with_anomaly < with_code:
        conditions = [{"column": table.header_of(column), "has_anomaly": True} for column in columns]
        reason = _("Most rows have a diagnosis but no anomaly, so only those with an anomaly are taken.")
        guesses.settings["case_if"] = conditions, reason


def _guess_numbering(table: Table, guesses: Guesses) -> None:
    numbers = column_named(table, _NUMBER)
    if "numloc" not in guesses.columns and numbers and len(filled_cells(table, numbers)) == len(table):
        guesses.add("numloc", table, numbers, _("Check that a case keeps this number in every file."))
    if "numloc" not in guesses.columns:
        advice = (
            "No column of case numbers was found. If there is one, name it: corrections are matched by it."
        )
        guesses.columns["numloc"] = Guess({"number_rows": True}, advice=advice)
        return
    numloc = guesses.columns["numloc"]
    centre, born = (guesses.columns.get(column, Guess({})).rule for column in ("centre", "birth_date"))
    keys = [table.peek(str(header)) for header in (centre.get("from", "centre"), numloc.rule["from"])]
    dates = table.peek(str(born.get("from") or born.get("year")))
    cases = Counter(zip(*keys, strict=True))
    babies = Counter(baby for baby in zip(*keys, dates, strict=True) if baby[-1]) or cases
    if len(babies) > 1.1 * len(cases):
        numloc.rule["restarts_each_year"] = True
        numloc.doubt = _("Its numbers come again with other birth dates, so each gets its year in front.")
    if len(table) > 1.1 * max(len(babies), len(cases)):
        guesses.settings["gather_rows"] = True, _("Cases have several rows, as with one for each diagnosis.")


def _guess_area_length(table: Table, guesses: Guesses) -> None:
    if guess := guesses.columns.get("residmo"):
        ids = set(filled_cells(table, str(guess.rule["from"])))
        shortest = min(map(len, ids), default=0)
        longer = [area for area in ids if len(area) > shortest]
        if shortest > 3 and 2 * sum(area[:shortest] in ids for area in longer) > len(longer):
            guess.rule["length"] = shortest
            guess.doubt = _("Its longer ids begin with its shorter ones, so all are cut to one length.")


def _leave_doubtful_columns_unread(guesses: Guesses) -> None:
    """A column that has one of our names would be read even though its guess is not taken."""
    doubtful = [str(guess.rule["from"]) for guess in guesses.columns.values() if not guess.is_sure]
    if unread := [header for header in doubtful if names.is_ours(column_key(header))]:
        guesses.settings["unread"] = (
            unread,
            _("These columns are in doubt. Take one off this list to read it."),
        )
