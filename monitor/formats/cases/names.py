"""This module knows what our columns may be called, and which unread columns look like them."""

import difflib
import re
import unicodedata

from monitor.formats.cases.diagnoses import AS_GIVEN, codes_in
from monitor.formats.cases.values import CODINGS
from monitor.formats.tabular.table import Table
from monitor.messages import by_audience, gettext as _, joined
from monitor.registry.codes import Code
from monitor.registry.records import DIAGNOSIS_COLUMN, EXPOSURE_COLUMN, REGISTERED_COLUMN

KEY_COLUMNS = ("centre", "numloc")
REQUIRED_COLUMNS = (*KEY_COLUMNS, "birth_date")
SYSTEM_COLUMN = "codes_system"
SINGLE_COLUMNS = (*REQUIRED_COLUMNS, *CODINGS, "residmo", SYSTEM_COLUMN)
HOSPITAL_COLUMN = "place"
"""EUROCAT calls the place of birth so. No round reads it, but an investigation shows it."""
MOTHERS_BIRTH_COLUMN, EXTRA_DRUGS_COLUMN = "datemo", "extra_drugs"

# Compared as `squashed` leaves them.
OTHER_NAMES = {
    "centre": "center registry register registre registro centro zentrum",
    "numloc": (
        "id caseid caseno casenumber case recordid record recordno patientid localid contador fallnummer"
    ),
    "birth_date": "dob dateofbirth birthday born dtnasc datanascimento datadenascimento datanascita "
    "datadinascita "
    "fechanacimiento fechadenacimiento datenaissance datedenaissance geburtsdatum geboortedatum "
    "dataurodzenia deliverydate dateofdelivery",
    "type": "outcome birthtype typeofbirth birthoutcome pregnancyoutcome issue",
    "gestlength": "gestation gestationalage gestationweeks gestationdays gestage gestweeks gestdays ga "
    "gaweeks "
    "gadays weeks semagestac gestacao edadgestacional agegestationnel etagestazionale ssw gestationsalter",
    "sex": "gender sexo sexe sesso geschlecht geslacht plec",
    "nbrbaby": "plurality babies numberofbabies multiplicity gravidez",
    "agemo": "motherage mothersage maternalage matage ageofmother idademae edadmadre edadmaterna agemere "
    "etamadre altermutter",
    "datemo": "motherdob mothersdob maternaldob dobmother motherbirthdate motherdateofbirth "
    "mothersdateofbirth dtnascmae geburtsdatummutter",
    "weight": "birthweight bw bweight weightkg weightg weightgrams peso poids gewicht geburtsgewicht",
    "whendisc": "whendiscovered discovered",
    "residmo": "residence area areacode areaid municipality district postcode zip codmunres municipio "
    "commune "
    "comune gemeinde wohnort",
}
_DIAGNOSIS_NAME = re.compile(r"(?:malf[a-z]*|anomaly|diag|diagnosis|dx|icd|icdcode|sy[nm]drom[a-z]?)\d*")
_EXPOSURE_NAME = re.compile(r"(?:drug|drugs|medication|medicine|atc)\d*")
# EUROCAT's other variables that hold codes, or that are spelt nearly like one that is read.
_KNOWN_UNREAD = re.compile(
    r"sp_.*|place|sib\d|moanom|faanom|premal\d|presyn|agefa|agedisc|condisc|death_date"
)
_DISTINCT_CELLS_SAMPLED = 500
_SAY_WHAT_IT_IS = by_audience(
    terminal=_("Rename it, or say in a layout what it is (`monitor layout draft` writes one)."),
    browser=_("Rename it, or say in the matching what it is."),
)


def is_ours(column: str) -> bool:
    named = (*SINGLE_COLUMNS, MOTHERS_BIRTH_COLUMN, REGISTERED_COLUMN, EXTRA_DRUGS_COLUMN)
    return column in named or bool(DIAGNOSIS_COLUMN.fullmatch(column) or EXPOSURE_COLUMN.fullmatch(column))


def may_be_unreadable(column: str) -> bool:
    """Say whether a layout can let this column's unreadable cells pass."""
    return column in (*CODINGS, "birth_date") or bool(DIAGNOSIS_COLUMN.fullmatch(column))


def is_known_unread(column: str) -> bool:
    return column.endswith(AS_GIVEN) or bool(_KNOWN_UNREAD.fullmatch(column))


def squashed(header: str) -> str:
    """Give a header without case, accents, spaces or signs."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", header.casefold()))


def likely_meaning(column: str) -> str | None:
    """Find the column of ours that a name is another word for, or a slip for."""
    name = squashed(column)
    if is_known_unread(column) or name == "height":
        return None
    for ours, others in OTHER_NAMES.items():
        if name in others.split():
            return ours
    spellings = {squashed(ours): ours for ours in SINGLE_COLUMNS if ours != SYSTEM_COLUMN}
    close = difflib.get_close_matches(name, spellings, 1, 0.8)
    return spellings[close[0]] if close else None


def holds_diagnoses(table: Table, column: str) -> bool:
    cells = [cell for cell in dict.fromkeys(table.peek(column)) if cell][:_DISTINCT_CELLS_SAMPLED]
    found = [codes_in(cell) for cell in cells]
    with_anomaly = sum(any(code.startswith("Q") for code in codes) for codes in found)
    return with_anomaly > 0 and 4 * sum(map(bool, found)) >= len(cells)


def warn_of_unread_columns(table: Table, codes: list[tuple[Code, ...]]) -> None:
    """A column that is kept unread should not be one that decides a result."""
    settled = table.read | {column for name in table.known_unread for column in table.columns_named(name)}
    for column in table.columns:
        if is_ours(column) or column in settled or is_known_unread(column):
            continue
        if doubt := _doubt(table, column, codes):
            table.warnings.append(joined([unread_column_warning(table, column, doubt), _SAY_WHAT_IT_IS]))


def unread_column_warning(table: Table, column: str, doubt: str) -> str:
    header = table.header_of(column)
    return _("{file}: column {name} was not read, but {doubt}.", file=table.name, name=header, doubt=doubt)


def _doubt(table: Table, column: str, codes: list[tuple[Code, ...]]) -> str | None:
    cells = table.peek(column)
    if not any(cells):
        return None
    if holds_diagnoses(table, column):
        pairs = set(zip(cells, codes, strict=True))
        if any(not set(codes_in(cell)) <= set(counted) for cell, counted in pairs):
            return _("it holds diagnosis codes, which count only under syndrome, malfo1, malfo2 and so on")
        return None
    if _DIAGNOSIS_NAME.fullmatch(squashed(column)) and any(cell[:3].isdigit() for cell in cells):
        return _("it is named like the diagnosis columns: syndrome, malfo1, malfo2 and so on")
    if _EXPOSURE_NAME.fullmatch(squashed(column)):
        return _("it is named like the columns of drugs: drugs1, drugs2 and so on")
    meaning = likely_meaning(column)
    if not meaning or table.has(meaning) or (meaning == MOTHERS_BIRTH_COLUMN and table.has("agemo")):
        return None
    return _("it is named like {meaning}, which the file lacks", meaning=meaning)
