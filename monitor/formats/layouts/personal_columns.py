"""This module recognises columns that say who a person is, which surveillance does not need."""

import re
from collections.abc import Sequence

from monitor.formats.layouts.headers import BABY, is_of_parent, mentions, words_of
from monitor.messages import gettext as _
from monitor.registry.missing import is_missing

_NAMES, _ADDRESSES, _EMAIL = _("people’s names"), _("addresses"), _("e-mail addresses")
_TELEPHONE, _NATIONAL = _("telephone numbers"), _("national or health numbers")

_NAME_HEADERS = (
    "surname lastname firstname forename familyname givenname maidenname fullname initials nachname vorname "
    "familienname geburtsname prenom patronyme cognome apellido sobrenome apelido achternaam voornaam "
    "nazwisko imie efternamn fornamn efternavn etternavn fornavn sukunimi etunimi prijmeni jmeno prezime "
    "nomemae nomepai babyname childname patientname mothername mothersname fathername fathersname"
)
# These also name hospitals and drugs, so they count only alone or beside a word for a person.
_ANY_NAME = "name names nom nome nombre naam namn navn nimi ime nev"
_PERSON = f"{BABY} patient paciente paziente pacjenta completo complet famille"
_ADDRESS_HEADERS = (
    "address street addr adresse adress adres anschrift strasse rue direccion domicilio calle endereco "
    "logradouro morada indirizzo straat ulica osoite"
)
_TELEPHONE_HEADERS = (
    "phone telephone tel tlf mobile mobil telefon telefoon handy celular cellulare movil portable "
    "puhelin fone"
)
_NATIONAL_HEADERS = (
    "nhs chi ssn nir cpf cns dni nie nif bsn pesel cpr hetu ahv avs svnr pps ppsn oib niss nationalid "
    "nationalnumber socialsecurity securitesociale secu codicefiscale personnummer fodselsnummer cedula "
    "henkilotunnus versicherungsnummer versichertennummer rijksregister burgerservice passport rodnecislo"
)
_COMMON_NAMES = (
    "maria marie mary anna ana anne emma laura sara sarah julia sofia sophie lena lea eva elena lucia paula "
    "giulia francesca camille claire emily olivia hannah katarzyna agnieszka sabine petra andrea jane "
    "jose joao juan john jan jean james david daniel thomas peter paul pierre lucas luca luis marco michael "
    "carlos antonio pedro piotr hans max leon noah smith jones brown williams taylor murphy kelly muller "
    "mueller schmidt schneider fischer weber meyer wagner becker martin bernard dubois durand dupont garcia "
    "rodriguez martinez lopez gonzalez fernandez perez sanchez silva souza oliveira pereira ferreira costa "
    "rossi russo ferrari bianchi jansen vries nowak kowalska kowalski hansen jensen nielsen andersson novak"
)
_NATIONAL_NUMBERS = (
    r"\d{3}-\d\d-\d{4}",  # United States
    r"\d{3}\.\d{3}\.\d{3}-\d\d",  # Brazil
    r"\d{3} \d{3} \d{4}",  # England and Wales
    r"\d{6}(?:\d\d)?[-+A]\d{3}\w",  # The Nordic countries
    r"\d{8}-?[A-Z]",  # Spain
    r"[A-Z]{6}\d\d[A-Z]\d\d[A-Z]\d{3}[A-Z]",  # Italy
    r"[12](?: ?\d){12}(?: ?\d\d)?",  # France
    r"756\.\d{4}\.\d{4}\.\d\d",  # Switzerland
    r"(?!19|20)[1-9]\d{8,10}",  # Many others, but not a number that begins with its year
)
_STREETS = (
    r"\b(?:street|road|avenue|lane|rue|boulevard|chemin|calle|avenida|rua|viale|piazza)\b",
    r"^(?:via|ul\.) ",
    r"(?:strasse|straße|str\.|weg|gasse|platz|straat|laan|gatan|vej|veien) \d",
)
_BY_VALUE = {
    _EMAIL: re.compile(r"[^@\s]+@[^@\s]+\.\w+"),
    _NATIONAL: re.compile("|".join(_NATIONAL_NUMBERS)),
    # A date and time begins with 0 too.
    _TELEPHONE: re.compile(r"(?!\d\d[./-]\d\d[./-]\d{4})(?:\+|0|\(\d)(?:[ ()./-]{0,2}\d){8,14}"),
    _ADDRESSES: re.compile(rf"(?=.*\d).*(?:{'|'.join(_STREETS)}).*", re.IGNORECASE),
}
_CELLS_SAMPLED = 200
_FEWEST_NAMES = 3


def personal_content(header: str, cells: Sequence[str]) -> str | None:
    """Say what a column seems to hold, such as people's names, or give None if it seems harmless."""
    filled = [cell for cell in cells if cell][:_CELLS_SAMPLED]
    filled = [cell for cell in filled if not is_missing(cell)]
    if not filled:
        return None
    return _by_header(header, filled) or _by_values(filled)


def _by_header(header: str, cells: Sequence[str]) -> str | None:
    """The cells must agree, since a column called CNS or CPR may as well hold yes and no."""
    has_text = any(re.search(r"[^\W\d]", cell) and len(cell) > 1 for cell in cells)
    has_long_numbers = any(len(re.findall(r"\d", cell)) >= 6 for cell in cells)
    is_of_person = len(words_of(header)) == 1 or is_of_parent(header) or mentions(header, _PERSON)
    is_name = not set(_ANY_NAME.split()).isdisjoint(words_of(header))
    if has_text and (mentions(header, _NAME_HEADERS) or (is_name and is_of_person)):
        return _NAMES
    if has_long_numbers and mentions(header, _NATIONAL_HEADERS):
        return _NATIONAL
    if has_long_numbers and mentions(header, _TELEPHONE_HEADERS):
        return _TELEPHONE
    if has_text and mentions(header, _ADDRESS_HEADERS):
        return _ADDRESSES
    return None


def _by_values(cells: Sequence[str]) -> str | None:
    distinct = set(cells)
    if 2 * len(distinct) <= len(cells):  # What many rows share, such as a hospital, is no person's own.
        return None
    for content, pattern in _BY_VALUE.items():
        if 2 * sum(bool(pattern.fullmatch(cell[:200])) for cell in distinct) > len(distinct):
            return content
    common = sum(map(_has_common_name, distinct))
    return _NAMES if common >= _FEWEST_NAMES and 4 * common >= len(distinct) else None


def _has_common_name(cell: str) -> bool:
    """Only the first word is looked at, since Santa Maria is a town."""
    words = words_of(cell)
    return 0 < len(words) <= 6 and words[0] in _COMMON_NAMES.split() and not re.search(r"\d", cell)
