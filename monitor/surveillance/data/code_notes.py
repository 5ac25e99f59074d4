"""What an import should say of its diagnosis codes."""

from collections import Counter, defaultdict

from monitor.registry.misfits import find_misfits
from monitor.registry.records import Submission
from monitor.registry.subgroups import Classifier


def code_notes(submissions: list[Submission], classifier: Classifier) -> dict[str, list[int]]:
    """Each warning, with the positions in `submissions` of the cases that it is about."""
    notes = defaultdict(list)
    with_unmatched, unmatched = [], Counter[str]()
    for position, submission in enumerate(submissions):
        if not submission.case.codes:
            notes["no diagnosis, so in no subgroup"].append(position)
        if codes := classifier.classify(submission.case).unmatched:
            unmatched.update(codes)
            with_unmatched.append(position)
    if unmatched:
        kind = "a code (some are ICD-9)" if any(map(str.isdigit, unmatched)) else "a code"
        notes[f"{kind} is in no subgroup; it is kept, and `monitor check` lists it"] = with_unmatched
    return notes | find_misfits([submission.case for submission in submissions], classifier)
