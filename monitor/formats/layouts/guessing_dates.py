"""This module guesses which of a table's dates is the baby's date of birth, and what the others are."""

from collections.abc import Iterable
from datetime import date

from monitor import wording
from monitor.formats.layouts.columns import year_in_name
from monitor.formats.layouts.guesses import Guess, Guesses
from monitor.formats.layouts.headers import BABY, column_named, is_of_mother, is_of_parent, mentions
from monitor.formats.tabular.dates import read_dates
from monitor.formats.tabular.month_names import in_english
from monitor.formats.tabular.table import Table
from monitor.messages import gettext as _
from monitor.registry.missing import is_missing

DATE_PARTS = {
    "year": "year birthyear yearofbirth yob ano anno annee jahr geburtsjahr jaar rok ar vuosi",
    "month": "month birthmonth monthofbirth mes mese mois monat geburtsmonat maand miesiac",
    "day": "day birthday dayofbirth dia giorno jour tag dag dzien",
}
_DELIVERY = "delivery entbindung accouchement parto bevalling porodu"
_BIRTH = (
    "birth born dob mdob geb geburt naissance naiss ddn nacimiento nac nascimento nasc dtnasc nascita "
    "geboorte urodzenia birthdate birthday dateofbirth motherdob maternaldob matdob momdob mumdob"
)
_REGISTERED = (
    "registered registration notified notification reported entered meldung meldedatum gemeldet erfasst "
    "erfassung enregistrement declaration notificacion notificacao notifica segnalazione cadastro "
    "registratie"
)
_OTHER_EVENTS = (
    "update updated modified changed export exported extract death died tod todesdatum sterbedatum deces "
    "defuncion obito morte discharge entlassung alta admission aufnahme lmp edd due diagnosis diagnose "
    "surgery operation scan"
)
_AGES_OF_MOTHERS = range(12, 61)
_ROWS_SAMPLED = 300
_YEARS_THAT_ARE_LONG_AGO = 15
_YEARS_THAT_MOTHERS_SPAN = 10

_Years = list[int | None]
"""These are the years of a column's first rows."""


def dated_columns(table: Table) -> dict[str, _Years]:
    """Find the columns that hold whole dates."""
    return {column: years for column in table.columns if column and (years := _years_in(table, column))}


def _years_in(table: Table, column: str) -> _Years | None:
    cells = table.peek(column)[:_ROWS_SAMPLED]
    filled = [cell for cell in dict.fromkeys(cells) if not is_missing(cell)]
    translated, _language = in_english(filled)
    dates = read_dates([translated.get(cell, cell) for cell in filled], date.today()).dates
    years = {
        cell: day.year for cell in filled if (day := dates.get(translated.get(cell, cell))) and day.exact
    }
    return [years.get(cell) for cell in cells] if len(years) > 0.9 * len(filled) else None


def guess_dates(table: Table, guesses: Guesses, named: str | None) -> None:
    """Guess the dates. `named` is the column whose header says that it is the date of birth, if any."""
    dated = {column: years for column, years in dated_columns(table).items() if column not in guesses.used}
    open_columns = [c for c in dated if c == named or not _is_of_another_event(table.header_of(c))]
    _guess_by_header(table, guesses, [column for column in dated if column not in open_columns])
    if named == "birth_date":
        guesses.add("birth_date", table, named)
        return
    rivals = [dated[column] for column in open_columns]
    if year := column_named(table, DATE_PARTS["year"]):
        rivals.append([int(cell) if cell.isdecimal() else None for cell in table.peek(year)[:_ROWS_SAMPLED]])
    earlier = [c for c in open_columns if any(_is_a_generation_before(dated[c], years) for years in rivals)]
    if named and mentions(table.header_of(named), f"{BABY} {_DELIVERY}") and named in earlier:
        earlier.remove(named)
    later = [column for column in open_columns if column not in earlier]
    # An old register has births a generation before the day on which they were typed in, too.
    is_clear = named not in earlier or not later or bool(_named_for_birth(table, later))
    if len(earlier) == 1 and "datemo" not in guesses.columns:
        doubt = _("Its dates are a generation before those of another column, so they may be the mother’s.")
        guesses.add("datemo", table, earlier[0], doubt, is_sure=is_clear)
    if named and named not in earlier:
        guesses.add("birth_date", table, named, _doubt_if_long_ago(dated.get(named, [])))
    elif not _guess_parts(table, guesses, has_whole_dates=bool(later)) and later:
        _guess_among(table, guesses, {column: dated[column] for column in later})
        guesses.columns["birth_date"].is_sure &= is_clear


def _named_for_birth(table: Table, columns: Iterable[str]) -> list[str]:
    return [column for column in columns if mentions(table.header_of(column), f"{_BIRTH} {_DELIVERY}")]


def _is_of_another_event(header: str) -> bool:
    return is_of_parent(header) or mentions(header, f"{_REGISTERED} {_OTHER_EVENTS}")


def _guess_by_header(table: Table, guesses: Guesses, columns: list[str]) -> None:
    for column in columns:
        header = table.header_of(column)
        if is_of_mother(header) and mentions(header, _BIRTH) and "datemo" not in guesses.columns:
            guesses.add("datemo", table, column)
        elif mentions(header, _REGISTERED) and "registered" not in guesses.columns:
            doubt = _("Check that this is the day on which the registry learnt of the case.")
            guesses.add("registered", table, column, doubt)


def _is_a_generation_before(earlier: _Years, later: _Years) -> bool:
    gaps = [last - first for first, last in zip(earlier, later, strict=True) if first and last]
    return sum(gap in _AGES_OF_MOTHERS for gap in gaps) > 0.9 * len(gaps)


def _doubt_if_long_ago(years: _Years) -> str:
    known = [year for year in years if year]
    long_ago = sum(year < date.today().year - _YEARS_THAT_ARE_LONG_AGO for year in known)
    if long_ago <= 0.9 * len(known) or max(known) - min(known) < _YEARS_THAT_MOTHERS_SPAN:
        return ""
    return _(
        "Nearly all its dates are more than {years} years ago. Check that they are not the mothers’.",
        years=_YEARS_THAT_ARE_LONG_AGO,
    )


def _guess_among(table: Table, guesses: Guesses, dated: dict[str, _Years]) -> None:
    first, *others = _named_for_birth(table, dated) or dated
    if others:
        doubt = _(
            "There are dates in {others} too. Say which column has the baby’s date of birth.",
            others=wording.listed([table.header_of(column) for column in others]),
        )
        guesses.add("birth_date", table, first, doubt, is_sure=False)
    elif long_ago := _doubt_if_long_ago(dated[first]):
        guesses.add("birth_date", table, first, long_ago, is_sure=False)
    else:
        guesses.add("birth_date", table, first, _("Check that this is the baby’s date of birth."))


def _guess_parts(table: Table, guesses: Guesses, *, has_whole_dates: bool) -> bool:
    """Guess a date of birth whose year, month and day have columns of their own, and say if there is one."""
    parts = {part: column for part, words in DATE_PARTS.items() if (column := column_named(table, words))}
    rule: dict[str, object] = {part: table.header_of(column) for part, column in parts.items()}
    if len(parts) == 3:
        doubt = ""
    elif has_whole_dates:
        return False
    elif parts.keys() == {"year", "month"}:
        doubt = _("With no day, these cases cannot be scanned by date.")
    elif parts.keys() == {"month", "day"} and (year := year_in_name(table)):
        rule = {"year": {"constant": year}, **rule}
        doubt = _("No column has the year of birth, so {year} was taken from the file’s name.", year=year)
    else:
        return False
    guesses.columns["birth_date"] = Guess(rule, doubt)
    guesses.used.update(parts.values())
    return True
