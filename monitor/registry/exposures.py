"""The drugs in a case's record, as codes of the WHO's ATC classification."""

import csv
import re
from collections.abc import Mapping
from functools import cache, lru_cache

from monitor import resources

DRUG_COLUMN_PREFIX = "drugs"

# A code may be written in parts (N03 AG 01) if it is whole, and with the letter O for a zero. Without its
# last digits it must be in one piece, or "B12 in" would be one.
_ATC = re.compile(
    r"""(?<![A-Z0-9])
    (?: [ABCDGHJLMNPRSV] [ .-]? [O012]\d [ .-]? [A-Z] [ .-]? [A-Z] [ .-]? [O\d]\d
      | [ABCDGHJLMNPRSV] [O012]\d [A-Z]{2} \d?
    )(?![A-Z0-9])""",
    re.ASCII | re.VERBOSE,
)
_SEPARATOR = re.compile(r"[ .-]")
_NO_SUBSTANCE = ("00", "99")


def atc_codes(record: Mapping[str, str]) -> frozenset[str]:
    """Those at level 4 (a class, N03AG) and at level 5 (a substance, N03AG01), which brings its class."""
    found: frozenset[str] = frozenset()
    for column in filter(_holds_drugs, record):
        found |= codes_in_cell(record[column])
    return found


def drug_class(code: str) -> str:
    """The code at level 4."""
    return code[:5]


def drug_name(code: str) -> str:
    """Such as "valproate (N03AG01)"; the code alone if the shipped list does not name it."""
    name = _names().get(code)
    return f"{name} ({code})" if name else code


@cache
def _holds_drugs(column: str) -> bool:
    return column.startswith(DRUG_COLUMN_PREFIX) and column.removeprefix(DRUG_COLUMN_PREFIX).isdigit()


@lru_cache(maxsize=4096)
def codes_in_cell(cell: str) -> frozenset[str]:
    codes = set()
    for written in _ATC.findall(cell.upper()):
        bare = _SEPARATOR.sub("", written)
        level_4, substance = bare[:3].replace("O", "0") + bare[3:5], bare[5:].replace("O", "0")
        codes.add(level_4)
        if len(substance) == 2 and substance not in _NO_SUBSTANCE:
            codes.add(level_4 + substance)
    return frozenset(codes)


@cache
def _names() -> dict[str, str]:
    lines = (resources.LOOKUP_TABLES / "drugs.csv").read_text(encoding="utf-8").splitlines()
    return {row["code"]: row["name"] for row in csv.DictReader(lines)}
