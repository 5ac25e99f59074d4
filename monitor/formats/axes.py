"""Which columns of a table hold its coordinates, under any of their usual names."""

import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from monitor.errors import InputError
from monitor.files import PathLike
from monitor.formats.tabular.reader import Table, read_table
from monitor.formats.tabular.table import BadValueError
from monitor.stats.arrays import Floats

Axes = tuple[str, str]
"""The columns that run east and north."""

PLANAR: Axes = ("x", "y")
DEGREES: Axes = ("lon", "lat")

# All in lower case, without accents, spaces or punctuation.
_LONGITUDE = (
    "lon|long|lng|longitude?|longitudine|lae?ngengrad|lae?nge|lengtegraad|l[eæ]ngdegrad|pituusaste"
    "|długosc|dlugosc|delka|dlzka|duzina|dolzina|hosszusag|ilguma|boylam|долгота|γεωγραφικομηκος"
)
_LATITUDE = (
    "lat|latitude?|latitudine|breitengrad|breite|breedtegraad|breddegrad|leveysaste"
    "|szerokosc|sirka|sirina|szelesseg|platuma|enlem|широта|γεωγραφικοπλατος"
)
_EASTING = "x|eastings?|east|est|este|leste|ost|rechtswert|ostwert|bnge|utme|ecoord"
_NORTHING = "y|northings?|north|nord|norte|hochwert|nordwert|bngn|utmn|ncoord"
_QUALIFIERS = (
    "(?:coord(?:inates?|inata|enadas?|onnee)?|koord(?:inate|inat|inaat)?|centroide?|centre|center|point"
    "|intpt|geo|geogra[fp]h?i(?:sche|czna|c)|zemepisna|gps|decimal|degrees|deg|dd|utm|bng|rd|km|m"
    r"|(?:wgs|etrs|epsg|lambert|lv|l)\d{2,5})*"
)


def degree_columns(table: Table) -> Axes | None:
    return DEGREES if table.has(*DEGREES) else _columns(table, _LONGITUDE, _LATITUDE)


def planar_columns(table: Table) -> Axes | None:
    return PLANAR if table.has(*PLANAR) else _columns(table, _EASTING, _NORTHING)


def measured_columns(table: Table) -> tuple[Axes, bool] | None:
    """Those that distances come from, and whether they are degrees. Only `x` and `y` go before degrees."""
    if not table.has(*PLANAR) and (degrees := degree_columns(table)):
        return degrees, True
    planar = planar_columns(table)
    return (planar, False) if planar else None


def _columns(table: Table, east_names: str, north_names: str) -> Axes | None:
    east, north = _column(table, east_names), _column(table, north_names)
    return (east, north) if east and north else None


def _column(table: Table, names: str) -> str | None:
    pattern = re.compile(f"{_QUALIFIERS}(?:{names}){_QUALIFIERS}")
    for column in table.columns:
        if pattern.fullmatch("".join(filter(str.isalnum, unicodedata.normalize("NFKD", column)))):
            return column
    return None


def read_with_axes(path: PathLike, required: Sequence[str], *, lonlat: bool) -> tuple[Table, Axes]:
    """A table whose coordinates must be of the kind that the areas have."""
    usual = DEGREES if lonlat else PLANAR
    try:
        return read_table(path, [*required, *usual]), usual
    except InputError:
        table = read_table(path, required)
        if axes := degree_columns(table) if lonlat else planar_columns(table):
            return table, axes
        raise


def spare_degrees(table: Table) -> Floats | None:
    """Longitude and latitude beside x and y, if all rows have them. No scan uses them: gaps are no fault."""
    axes = degree_columns(table)
    if axes is None:
        return None
    try:
        columns = [list(map(table.number_parser(column), table.cells(column))) for column in axes]
    except BadValueError:
        return None
    degrees = np.array(columns, dtype=float).T
    return degrees if (np.abs(degrees) <= (360, 90)).all() else None
