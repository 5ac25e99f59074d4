"""A code's title says in words what the diagnosis code stands for."""

from monitor.registry.codes import Code
from monitor.registry.coding_systems import BPA, CM, SHARED_LENGTH, is_long
from monitor.registry.subgroups import Classifier
from monitor.sentences.coding import title_under_parent_code
from monitor.settings import CodeSystem

_CATEGORY_LENGTH = 3


def title_of(code: Code, system: CodeSystem, classifier: Classifier) -> str:
    """Give a code's title, which is blank for a code that is not ICD-10's.

    A longer code is said to be under WHO's, since it may mean much less: Q2111 is no septal defect.
    """
    own = _own_title(code, system, classifier) if is_long(code) else _who_title(code)
    if own and not is_long(code):
        return own
    for parent in (code[:SHARED_LENGTH], code[:_CATEGORY_LENGTH]):
        if title := _who_title(parent):
            return title_under_parent_code(own, parent, title)
    return own


def _own_title(code: Code, system: CodeSystem, classifier: Classifier) -> str:
    if system == CM and code in classifier.cm_codes:
        return classifier.cm_codes[code].title
    if system == BPA:
        for anomaly in classifier.minor:
            if anomaly.codes.ranges == ((code, code),):
                return anomaly.name[:1].upper() + anomaly.name[1:]
    return ""


def _who_title(code: str) -> str:
    import simple_icd_10

    return str(simple_icd_10.get_description(code)) if simple_icd_10.is_valid_item(code) else ""
