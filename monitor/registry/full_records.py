"""This module reads every variable of a registry's records, for the quality indicators and further checks."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache

from monitor import wording
from monitor.messages import gettext as _
from monitor.registry.cohort import Cohort
from monitor.registry.missing import is_missing
from monitor.registry.records import Births, Case
from monitor.registry.subgroups import Classification
from monitor.registry.variables import VARIABLES, variable_name

_OTHER_SPELLINGS = {"folic": "folic_g14"} | {f"malfo_{n}": f"malfo{n}" for n in range(1, 9)}
_NUMBER = re.compile(r"\d{1,9}(?:[.,]\d+)?", re.ASCII)
_DRUG_COLUMN = re.compile(r"drugs\d+")
_EXTRA_DRUG = re.compile(r"<([^|<>]*)")
_NO_DRUG = ("", "0", "9")


@dataclass(frozen=True)
class FullRecord:
    case: Case
    classification: Classification
    is_case: bool
    """A case has a major anomaly, and meets the definition of a case."""
    values: Mapping[str, str]
    """These are the cells that are filled in, by column."""

    def number(self, column: str) -> float | None:
        return _as_number(self.values.get(column, ""))

    def is_known(self, column: str) -> bool:
        """Say whether the variable has a value, which is neither "not known" nor one that it cannot take."""
        variable, number = VARIABLES[column], self.number(column)
        if variable.known:
            return number in variable.known
        return column in self.values and (number is None or number != variable.unknown)

    @cached_property
    def drugs(self) -> set[str]:
        """Give each drug as it is written, whether or not that is an ATC code."""
        cells = [cell for column, cell in self.values.items() if _DRUG_COLUMN.fullmatch(column)]
        cells += _EXTRA_DRUG.findall(self.values.get("extra_drugs", ""))
        return {drug.strip().upper() for cell in cells for drug in cell.split(";")}.difference(_NO_DRUG)


@lru_cache(maxsize=4096)
def _as_number(cell: str) -> float | None:
    return float(cell.replace(",", ".")) if _NUMBER.fullmatch(cell) else None


class RegistryRecords:
    """These are one registry's records of some years, with those whose year is not known."""

    def __init__(
        self,
        name: str,
        cohort: Cohort,
        stored: Mapping[str, Mapping[str, str]],
        births: Mapping[int, Births],
    ) -> None:
        self.name, self.cohort, self.births = name, cohort, births
        self.records = [
            FullRecord(case, found, part is cohort and bool(found.subgroups), _filled(stored[case.numloc]))
            for part in (cohort, cohort.left_out)
            for case, found in zip(part.cases, part.classifications, strict=True)
        ]
        self._series = set(map(_series, set().union(*(record.values for record in self.records))))

    def lacking(self, columns: Iterable[str]) -> list[str]:
        """Give those of the columns that no record has. A numbered one stands for its whole series."""
        return [column for column in columns if _series(column) not in self._series]


def _filled(record: Mapping[str, str]) -> dict[str, str]:
    return {_OTHER_SPELLINGS.get(column, column): cell for column, cell in record.items() if _is_filled(cell)}


@lru_cache(maxsize=65536)
def _is_filled(cell: str) -> bool:
    return not is_missing(cell.strip())


def _series(column: str) -> str:
    return column.rstrip("0123456789") if column in VARIABLES else column


def in_words(columns: Iterable[str]) -> str:
    names = [_("“{name}”", name=variable_name(column)) for column in columns]
    return wording.listed(names, len(names))


def not_recorded(columns: Iterable[str]) -> str:
    return _("Not recorded: {variables}.", variables=in_words(columns))
