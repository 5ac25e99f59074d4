"""These checks ask whether cases are coded in the system that they are read in. One code seldom decides."""

from collections.abc import Sequence

from monitor.messages import by_audience
from monitor.registry.codes import Code
from monitor.registry.coding_systems import BPA, CM, PLAIN, is_long
from monitor.registry.records import Case
from monitor.registry.subgroups import Classifier
from monitor.sentences import coding as sentences

LOOKS_LIKE_CM = sentences.codes_look_like_cm()
LOOKS_PLAIN = sentences.codes_look_plain()
LONGER_THAN_PLAIN = sentences.codes_longer_than_plain()
NOT_IN_CM = sentences.codes_not_in_cm()

_BPA_LENGTH = 5
_OUTNUMBERS = 10
"""One sign must be so many times commoner than the other, so that a few slips settle nothing."""


def find_system_doubts(
    cases: Sequence[Case], classifier: Classifier, *, in_import: bool = True
) -> dict[str, list[int]]:
    """List each doubt about the system, with the positions of the cases that raise it.

    During an import, the browser's advice is to change the matching. A report always names the setting.
    """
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
    plain = too_short if not cm and len(too_short) > _OUTNUMBERS * len(like_bpa) else []
    not_cm = [n for n, codes in read_in(CM).items() if any(map(is_not_cm, codes))]
    found = {}
    for in_report, in_browser, positions in [
        (LOOKS_LIKE_CM, sentences.codes_look_like_cm(in_matching=True), cm),
        (LOOKS_PLAIN, sentences.codes_look_plain(in_matching=True), plain),
        (LONGER_THAN_PLAIN, sentences.codes_longer_than_plain(in_matching=True), list(read_in(PLAIN))),
        (NOT_IN_CM, sentences.codes_not_in_cm(in_matching=True), not_cm),
    ]:
        doubt = by_audience(terminal=in_report, browser=in_browser) if in_import else in_report
        if any(cases[position].code_system for position in positions):
            found[sentences.system_named_by_layout(doubt)] = positions
        elif positions:
            found[doubt] = positions
    return found
