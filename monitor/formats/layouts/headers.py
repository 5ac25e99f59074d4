"""This module reads the words of a header, in the usual European languages."""

import re
import unicodedata

from monitor.formats.cases.names import squashed
from monitor.formats.tabular.table import Table

MOTHER = "mother maternal materna materno mutter moeder madre mere mae mom mum mat matki mor moder aidin"
FATHER = "father paternal paterna paterno vater vader padre pere pai dad ojca ojciec far fader isan"
BABY = "baby child infant newborn fetus kind kindes enfant bebe nino crianca bambino neonato dziecka barn"
_SHORTEST_STEM = 6


def column_named(table: Table, names: str) -> str | None:
    """Find the first column whose whole name is one of these."""
    return next((column for column in table.columns if squashed(column) in names.split()), None)


def words_of(header: str) -> list[str]:
    """Split a header at signs, digits and inner capitals: MatDOB_2 has the words mat and dob."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFC", header))
    return [squashed(word) for word in re.findall(r"[^\W\d_]+", spaced)]


def mentions(header: str, words: str) -> bool:
    """Say whether a header has one of these words. A long one may be part of another, as in Mutteralter."""
    own, whole = words_of(header), squashed(header)
    return any(word in own or (len(word) >= _SHORTEST_STEM and word in whole) for word in words.split())


def is_of_mother(header: str) -> bool:
    # Brazil's headers run together, as in DTNASCMAE.
    return mentions(header, MOTHER) or bool(re.fullmatch(r".*mae|m(?:at|om|um)?dob", squashed(header)))


def is_of_parent(header: str) -> bool:
    return is_of_mother(header) or mentions(header, FATHER)
