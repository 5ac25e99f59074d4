"""Records that may be of one baby, or of one pregnancy."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

from monitor.registry.records import Case

_FEWEST_AGREEMENTS = 3


@dataclass(frozen=True)
class Repeats:
    """Each maps the position of a later record to that of the first one like it."""

    duplicates: dict[int, int]
    twins: dict[int, int]


def find_repeats(cases: Mapping[int, Case]) -> Repeats:
    """Compare the records that share a birth date and the first three characters of a code.

    They are given by position, in order. Two that differ in mother's age or gestation are never alike.
    """
    repeats = Repeats({}, {})
    alike: defaultdict[tuple[object, str], list[int]] = defaultdict(list)
    for position, case in cases.items():
        if case.birth.exact is None:
            continue
        for code in case.codes:
            earlier = alike[case.birth.exact, code[:3]]
            if earlier and earlier[-1] == position:
                continue
            for other in earlier:
                if _one_baby(case, cases[other]):
                    repeats.duplicates.setdefault(position, other)
                    break
                if _one_pregnancy(case, cases[other]):
                    repeats.twins.setdefault(position, other)
            else:
                earlier.append(position)
    for position in repeats.duplicates:
        repeats.twins.pop(position, None)
    return repeats


def _agreements(*pairs: tuple[object, object]) -> int:
    """How many values both records give; -1 if they contradict each other in any."""
    known = [one == other for one, other in pairs if one is not None and other is not None]
    return len(known) if all(known) else -1


def _one_baby(a: Case, b: Case) -> bool:
    if a.mother_age != b.mother_age and None not in (a.mother_age, b.mother_age):
        return False  # The usual way out, kept quick.
    if a.is_multiple and b.is_multiple and None in (a.weight, b.weight):
        return False  # Only weight distinguishes twins of one sex from one twin entered twice.
    if a.outcome != b.outcome and None not in (a.outcome, b.outcome):
        return False
    agreed = _agreements(
        (a.sex, b.sex),
        (a.mother_age, b.mother_age),
        (a.gestation, b.gestation),
        (a.weight, b.weight),
        (a.residence, b.residence),
    )
    return agreed >= _FEWEST_AGREEMENTS


def _one_pregnancy(a: Case, b: Case) -> bool:
    if not (a.is_multiple and b.is_multiple):
        return False
    return (
        _agreements((a.mother_age, b.mother_age), (a.gestation, b.gestation), (a.residence, b.residence)) >= 0
    )
