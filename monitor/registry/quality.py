"""The checks that registries run on single records."""

from collections.abc import Callable
from dataclasses import dataclass

from monitor.registry import records
from monitor.registry.records import Case

VAGUE_CODES = frozenset(
    ["Q049", "Q059", "Q249", "Q339", "Q439", "Q549", "Q639", "Q749", "Q799", "Q899", "Q999"]
)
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


@dataclass(frozen=True)
class RecordCheck:
    key: str
    title: str
    advice: str
    fails: Callable[[Case], bool]


RECORD_CHECKS = (
    RecordCheck(
        "incomplete-date",
        "Incomplete birth date",
        "Complete it: until then the case's subgroups cannot be scanned in full.",
        lambda case: case.birth.exact is None,
    ),
    RecordCheck(
        "no-diagnosis", "No diagnosis", "Add the code, or withdraw the case.", lambda case: not case.codes
    ),
    RecordCheck(
        "early-stillbirth",
        "Stillbirth under 20 weeks",
        "Check type and gestlength: it may be a miscarriage.",
        lambda case: case.outcome == records.STILLBIRTH and (case.gestation or 20) < 20,
    ),
    RecordCheck(
        "survival-without-live-birth",
        "Survival without a live birth",
        "Check type and survival.",
        lambda case: case.survival in records.SURVIVED and case.outcome not in (records.LIVE_BIRTH, None),
    ),
    RecordCheck(
        "termination-not-prenatal",
        "Termination, but not found prenatally",
        "Check type and whendisc.",
        lambda case: (
            case.outcome == records.TERMINATION and case.discovered not in (records.FOUND_PRENATALLY, None)
        ),
    ),
    RecordCheck(
        "indeterminate-sex-without-q56",
        "Indeterminate sex without Q56",
        "Add the code, or write 9 if the sex is only unknown.",
        lambda case: (
            case.sex == records.INDETERMINATE_SEX and not any(c.startswith("Q56") for c in case.codes)
        ),
    ),
    RecordCheck(
        "more-affected-than-born",
        "More babies affected than delivered",
        "Check nbrmalf and nbrbaby.",
        lambda case: (
            (case.affected or 0) > (1 if case.babies == 8 else case.babies or 9) and case.babies != 7
        ),
    ),
    RecordCheck(
        "mother-age",
        "Mother under 10 or over 60",
        "Check agemo.",
        lambda case: case.mother_age is not None and not 10 <= case.mother_age <= 60,
    ),
)
