"""These checks ask whether cases are coded in the system that they are read in. One code seldom decides."""

from collections.abc import Sequence

from monitor.registry.codes import Code
from monitor.registry.coding_systems import BPA, CM, PLAIN, is_long
from monitor.registry.records import Case
from monitor.registry.subgroups import Classifier

LOOKS_LIKE_CM = (
    "codes look like ICD-10-CM, but their fifth character is read as BPA, in which it means something else. "
    'If they are ICD-10-CM, set codes.system = "icd10-cm"'
)
LOOKS_PLAIN = (
    "a code is too short to decide a subgroup, which then lacks the case. Give the full BPA codes or, "
    'if these are plain ICD-10, set codes.system = "icd10"'
)
LONGER_THAN_PLAIN = (
    "a code is longer than plain ICD-10's, and only four characters are read. If the rest matter, "
    'set codes.system = "icd10-bpa" or "icd10-cm"'
)
NOT_IN_CM = (
    "a code is not in ICD-10-CM, and its fifth character may go unread. If it is BPA's, "
    'set codes.system = "icd10-bpa"'
)

_LAYOUT_WINS = ". A layout named their system, and that wins: correct it, and import again"
_BPA_LENGTH = 5
_OUTNUMBERS = 10
"""How many times commoner one sign must be than the other, so that a few slips settle nothing."""


def find_system_doubts(cases: Sequence[Case], classifier: Classifier) -> dict[str, list[int]]:
    """Each doubt about the system, with the positions of the cases that raise it."""
    with_long = [position for position, case in enumerate(cases) if any(map(is_long, case.codes))]

    def read_in(system: str) -> dict[int, list[Code]]:
        return {
            position: list(filter(is_long, cases[position].codes))
            for position in with_long
            if classifier.system_of(cases[position]) == system
        }

    def is_not_cm(code: Code) -> bool:
        return code.startswith("Q") and code not in classifier.cm_codes

    as_bpa = read_in(BPA)
    too_long = [n for n, codes in as_bpa.items() if any(len(code) > _BPA_LENGTH for code in codes)]
    like_cm = [n for n, codes in as_bpa.items() if any(code in classifier.cm_codes for code in codes)]
    like_bpa = [
        n for n, codes in as_bpa.items() if any(len(c) == _BPA_LENGTH and is_not_cm(c) for c in codes)
    ]
    # The two share many codes of five characters, so those count only where BPA's own are all but absent.
    cm = sorted({*too_long, *like_cm}) if len(like_cm) > _OUTNUMBERS * len(like_bpa) else too_long
    too_short = [
        position
        for position, case in enumerate(cases)
        if classifier.classify(case).too_short and classifier.system_of(case) == BPA
    ]
    doubts = {
        LOOKS_LIKE_CM: cm,
        LOOKS_PLAIN: too_short if not cm and len(too_short) > _OUTNUMBERS * len(like_bpa) else [],
        LONGER_THAN_PLAIN: list(read_in(PLAIN)),
        NOT_IN_CM: [n for n, codes in read_in(CM).items() if any(map(is_not_cm, codes))],
    }
    found = {}
    for doubt, positions in doubts.items():
        if any(cases[position].code_system for position in positions):
            found[doubt + _LAYOUT_WINS] = positions
        elif positions:
            found[doubt] = positions
    return found
