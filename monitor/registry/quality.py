"""Registries run these checks on single records. `sentences/quality_checks.py` words each by its key."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

from monitor.registry import records
from monitor.registry.records import Case

UNSPECIFIED_CODES = frozenset(
    ["Q049", "Q059", "Q249", "Q339", "Q439", "Q549", "Q639", "Q749", "Q799", "Q899", "Q999"]
)
MOTHERS_AGES = range(10, 61)
LOWEST_USUAL_PREVALENCE = 200
LOWEST_USUAL_COMPLETENESS = 0.9

CORE_VARIABLES = {
    "type": "outcome",
    "gestlength": "gestation",
    "sex": "sex",
    "nbrbaby": "babies",
    "agemo": "mother_age",
    "weight": "weight",
    "survival": "survival",
    "whendisc": "discovered",
    "residmo": "residence",
}

_HEAVIEST_BABY = 7500
_LIGHTEST_LIVE_BABY = 200
_LIGHTEST_FETUS = 10
_WEEKS_OF_A_USEFUL_CURVE = 14
_HEAVIEST_EARLY_FETUS = 500


def has_implausible_weight(case: Case) -> bool:
    """Say whether the weight is more likely a slip, such as kilograms for grams, than the truth.

    The limits are wide, since anomalies bring both growth restriction and hydrops.
    """
    if case.weight is None:
        return False
    if case.gestation is None:
        lightest = _LIGHTEST_LIVE_BABY if case.outcome == records.LIVE_BIRTH else _LIGHTEST_FETUS
        return not lightest <= case.weight <= _HEAVIEST_BABY
    if case.gestation < _WEEKS_OF_A_USEFUL_CURVE:
        return not 0 < case.weight <= _HEAVIEST_EARLY_FETUS
    usual = _usual_weight(case.gestation)
    return not usual / 5 <= case.weight <= min(max(3 * usual, _HEAVIEST_EARLY_FETUS), _HEAVIEST_BABY)


@cache
def _usual_weight(weeks: int) -> float:
    """Give Hadlock's median weight: about 330 g at 20 weeks, and 3,600 g at 40."""
    weeks = min(weeks, 42)
    return math.exp(0.578 + 0.332 * weeks - 0.00354 * weeks**2)


@dataclass(frozen=True)
class RecordCheck:
    key: str
    fails: Callable[[Case], bool]
    cases_only: bool = False
    """This says whether failing the check does not matter in a record that is not counted."""


RECORD_CHECKS = (
    RecordCheck("incomplete-date", lambda case: case.birth.exact is None, cases_only=True),
    RecordCheck("no-diagnosis", lambda case: not case.codes),
    RecordCheck(
        "early-stillbirth", lambda case: case.outcome == records.STILLBIRTH and (case.gestation or 20) < 20
    ),
    RecordCheck(
        "survival-without-live-birth",
        lambda case: case.survival in records.SURVIVED and case.outcome not in (records.LIVE_BIRTH, None),
    ),
    RecordCheck(
        "termination-not-prenatal",
        lambda case: (
            case.outcome == records.TERMINATION and case.discovered not in (records.FOUND_PRENATALLY, None)
        ),
    ),
    RecordCheck(
        "indeterminate-sex-without-q56",
        lambda case: (
            case.sex == records.INDETERMINATE_SEX and not any(c.startswith("Q56") for c in case.codes)
        ),
    ),
    RecordCheck(
        "more-affected-than-born",
        lambda case: (
            (case.affected or 0) > (1 if case.babies == 8 else case.babies or 9) and case.babies != 7
        ),
    ),
    RecordCheck(
        "mother-age", lambda case: case.mother_age is not None and case.mother_age not in MOTHERS_AGES
    ),
)
WEIGHT_CHECK = RecordCheck("implausible-weight", has_implausible_weight)
NEEDED_VARIABLES = {
    "early-stillbirth": ("type", "gestlength"),
    "survival-without-live-birth": ("type", "survival"),
    "termination-not-prenatal": ("type", "whendisc"),
    "indeterminate-sex-without-q56": ("sex",),
    "more-affected-than-born": ("nbrbaby", "nbrmalf"),
    "mother-age": ("agemo",),
    "implausible-weight": ("weight",),
}
"""Without these, a check can find nothing."""
