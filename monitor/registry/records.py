"""This module has a case and a year's births, as the rules see them. None stands for not known."""

import re
from bisect import bisect_right
from dataclasses import dataclass
from typing import NamedTuple

from monitor.messages import gettext as _
from monitor.registry.codes import Code
from monitor.registry.partial_date import PartialDate
from monitor.settings import CodeSystem

LIVE_BIRTH, STILLBIRTH, MISCARRIAGE, TERMINATION = 1, 2, 3, 4
OUTCOMES = {
    LIVE_BIRTH: _("live birth"),
    STILLBIRTH: _("stillbirth"),
    MISCARRIAGE: _("miscarriage"),
    TERMINATION: _("termination"),
}
INDETERMINATE_SEX = 3
SEXES = {1: _("male"), 2: _("female"), INDETERMINATE_SEX: _("indeterminate")}
FOUND_PRENATALLY = 6
SURVIVED = (1, 3)
DIED_IN_FIRST_WEEK = 2

REGISTERED_COLUMN = "registered"
DIAGNOSIS_COLUMN = re.compile(r"syndrome|malfo_?\d+")
EXPOSURE_COLUMN = re.compile(r"drugs\d+|illbef\d+|illdur\d+|occupmo|assconcept|consang|sibanom")

AGE_BANDS = ("0_19", "20_24", "25_29", "30_34", "35_39", "40_44", "45")
AGE_BAND_STARTS = (20, 25, 30, 35, 40, 45)
AGE_BAND_NAMES = (_("under 20"), "20–24", "25–29", "30–34", "35–39", "40–44", _("45 or over"))


def diagnosis_order(column: str) -> tuple[bool, str]:
    return column != "syndrome", column


def age_band(mother_age: int) -> int:
    return bisect_right(AGE_BAND_STARTS, mother_age)


class Case(NamedTuple):
    numloc: str
    birth: PartialDate
    codes: tuple[Code, ...]
    outcome: int | None = None
    gestation: int | None = None
    sex: int | None = None
    babies: int | None = None
    affected: int | None = None
    mother_age: int | None = None
    weight: int | None = None
    survival: int | None = None
    discovered: int | None = None
    residence: str | None = None
    code_system: CodeSystem | None = None
    """None follows the setting `codes.system`."""

    @property
    def placing(self) -> tuple[object, ...]:
        """Give what decides its subgroups, its date and its area."""
        return self.birth, frozenset(self.codes), self.code_system, self.gestation, self.residence

    @property
    def is_multiple(self) -> bool:
        # 7 is a multiple birth of unknown size; 8 is a single birth that began as a multiple.
        return self.babies is not None and 2 <= self.babies <= 7


class Submission(NamedTuple):
    """This is a case as a registry sent it."""

    registry: str
    case: Case
    record: dict[str, str]
    """This has every column that is filled in, but for centre and numloc."""
    row: int


@dataclass(frozen=True)
class Births:
    year: int
    total: int
    live: int | None = None
    still: int | None = None
    by_age: tuple[int, ...] | None = None
    by_month: tuple[int, ...] | None = None
