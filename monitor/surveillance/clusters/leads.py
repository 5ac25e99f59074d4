"""The first investigation of a cluster: its cases set beside the registry's other cases of the subgroup.

Many questions are asked of few cases, so whatever stands out is a lead and never a finding.
"""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass

from monitor import wording
from monitor.registry import records
from monitor.registry.cohort import Cohort
from monitor.registry.date_heaping import PLACEHOLDER_ADVICE, Heap, find_heaps, heap_name
from monitor.registry.multiples import CLASS_NAMES
from monitor.registry.records import Case
from monitor.results.clusters import Lead
from monitor.results.common import CODES_TOPIC, EXPOSURES_TOPIC, RESIDENCE_TOPIC
from monitor.stats.stratified import share_p_value

AGE_TOPIC = "Mother’s age"
_NONE_OR_UNKNOWN = re.compile(r"0+|9+")
_STANDS_OUT = 0.05
_VALUES_SHOWN = 3
_HEAPED_SHARE = 0.2

_Values = Callable[[Case], Collection[str] | None]
"""A case's answers to a question; None if they are not recorded."""


@dataclass(frozen=True)
class ClusterAndOthers:
    cohort: Cohort
    inside: list[int]
    others: list[int]


def first_investigation(
    comparison: ClusterAndOthers,
    subgroup: str,
    full_records: Mapping[str, Mapping[str, str]],
    estimated: Collection[int] | None,
    *,
    allowed_for: Collection[str] = (),
) -> list[Lead]:
    """`estimated` are the cases whose date was estimated; None where dates play no part.

    Topics that the scan has `allowed_for` are compared, but are no lead.
    """
    cohort = comparison.cohort
    duplicates, twins = cohort.repeats.duplicates, cohort.repeats.twins
    leads = [
        _repeated(
            comparison,
            "Likely duplicates",
            duplicates,
            "These records may be of one baby each: compare them.",
        ),
        _repeated(
            comparison,
            "Twins, both affected",
            twins,
            "Twins share genes and exposures, so they count as one event.",
        ),
    ]
    if estimated is not None:
        hint = "Their gestation is missing, so they may belong to other weeks: complete it."
        leads.append(_flagged(comparison, "Estimated dates", set(estimated), hint))
    questions: list[tuple[str, _Values, str]] = [
        (
            CODES_TOPIC,
            lambda case: cohort.classifier.codes_named_by(subgroup, case) or case.codes,
            "Has coding changed, or is this a distinct form?",
        ),
        (
            "Isolated or multiple",
            lambda case: [CLASS_NAMES[cohort.classifier.classify(case).case_class]],
            "Do their diagnoses form a pattern, or has the recording of further anomalies changed?",
        ),
        ("Found prenatally", _discovery, "Has screening changed?"),
        ("Outcome", _outcome, "Has a source of cases been added or lost?"),
        (AGE_TOPIC, _age, "Could age itself account for the excess?"),
        (
            RESIDENCE_TOPIC,
            lambda case: [case.residence] if case.residence and cohort.is_recorded(case.residence) else None,
            "Do they share a place or a hospital?",
        ),
        (
            EXPOSURES_TOPIC,
            lambda case: _exposures(full_records[case.numloc], cohort),
            "Check the notes for it.",
        ),
    ]
    compared = [_compared(comparison, *question) for question in questions]
    leads += [
        lead.model_copy(update={"hint": None}) if lead.topic in allowed_for else lead for lead in compared
    ]
    heaped = _heaped(comparison)
    return [*leads, heaped] if heaped else leads


def _heaped(comparison: ClusterAndOthers) -> Lead | None:
    """A heap of the registry's, or of the cluster's own, that holds a good part of the cluster."""
    cohort = comparison.cohort

    def on(heap: Heap, positions: list[int]) -> list[int]:
        return [position for position in positions if heap.holds(cohort.cases[position].birth.exact)]

    for heap in cohort.heaps + find_heaps(cohort.birth_dates(comparison.inside)):
        inside = on(heap, comparison.inside)
        if len(inside) >= max(2, _HEAPED_SHARE * len(comparison.inside)):
            found = f"{len(inside):,} of {len(comparison.inside):,} were born on {heap_name(heap)}."
            others = len(on(heap, comparison.others))
            return _lead(comparison, "Heaped birth dates", inside, others, f"{found} {PLACEHOLDER_ADVICE}")
    return None


def _discovery(case: Case) -> list[str] | None:
    if case.discovered is None:
        return None
    return ["prenatally" if case.discovered == records.FOUND_PRENATALLY else "later"]


def _outcome(case: Case) -> list[str] | None:
    return None if case.outcome is None else [records.OUTCOMES[case.outcome]]


def _age(case: Case) -> list[str] | None:
    age = case.mother_age
    if age is None:
        return None
    return ["under 20" if age < 20 else "20–34" if age < 35 else "35 or over"]


def exposure_answer(column: str, value: str) -> str:
    """Such as "drugs N03AG01", whichever of the numbered columns it is in. Erasure looks for these words."""
    return f"{column.rstrip('0123456789')} {value}"


def _exposures(record: Mapping[str, str], cohort: Cohort) -> set[str]:
    return {
        exposure_answer(column, value)
        for column, value in record.items()
        if records.EXPOSURE_COLUMN.fullmatch(column)
        and not _NONE_OR_UNKNOWN.fullmatch(value)
        and cohort.is_recorded(value)
    }


def _repeated(comparison: ClusterAndOthers, topic: str, firsts: Mapping[int, int], hint: str) -> Lead:
    def paired(positions: list[int]) -> list[int]:
        among = set(positions)
        pairs = sorted((firsts[later], later) for later in positions if firsts.get(later) in among)
        return list(dict.fromkeys(position for pair in pairs for position in pair))

    inside = paired(comparison.inside)
    lead = _lead(comparison, topic, inside, len(paired(comparison.others)), hint if inside else None)
    among = set(inside)
    second_records = sum(firsts.get(position) in among for position in inside)
    return lead.model_copy(update={"of_repeats": True, "accounts_for": second_records})


def _flagged(comparison: ClusterAndOthers, topic: str, flagged: set[int], hint: str) -> Lead:
    inside = [position for position in comparison.inside if position in flagged]
    others = len(flagged.intersection(comparison.others))
    p = share_p_value(len(inside), len(comparison.inside), others, len(comparison.others))
    return _lead(comparison, topic, inside, others, hint if p < _STANDS_OUT else None)


def _lead(comparison: ClusterAndOthers, topic: str, inside: list[int], others: int, hint: str | None) -> Lead:
    return Lead(
        topic=topic,
        inside=_share(len(inside), len(comparison.inside)),
        others=_share(others, len(comparison.others)),
        hint=hint,
        case_ids=[comparison.cohort.cases[position].numloc for position in inside],
        accounts_for=_surplus(len(inside), len(comparison.inside), others, len(comparison.others)),
    )


def _compared(comparison: ClusterAndOthers, topic: str, values_of: _Values, question: str) -> Lead:
    def tally(positions: Iterable[int]) -> tuple[Counter[str], int]:
        answers = [values_of(comparison.cohort.cases[position]) for position in positions]
        recorded = [set(values) for values in answers if values is not None]
        return Counter(value for values in recorded for value in values), len(recorded)

    (inside, inside_total), (others, others_total) = tally(comparison.inside), tally(comparison.others)
    if not inside:
        return Lead(topic=topic, inside="none recorded", others="–" if others else "none recorded")
    if len(inside) > _VALUES_SHOWN and max(inside.values()) == 1:
        return Lead(topic=topic, inside="no two alike", others="–")
    p_values = {v: share_p_value(inside[v], inside_total, others[v], others_total) for v in sorted(inside)}
    striking = min(p_values, key=p_values.__getitem__)
    # The most striking of several values is held to a stricter standard.
    stands_out = inside[striking] > 1 and p_values[striking] * len(p_values) < _STANDS_OUT
    shown = sorted(p_values, key=lambda v: (not (stands_out and v == striking), -inside[v]))[:_VALUES_SHOWN]
    answers = [f"{v}: {_share(inside[v], inside_total)}" for v in shown]
    if unrecorded := len(comparison.inside) - inside_total:
        answers.append(f"not recorded: {unrecorded}")
    return Lead(
        topic=topic,
        inside="; ".join(answers),
        others="; ".join(f"{v}: {_share(others[v], others_total)}" for v in shown),
        hint=f"“{striking}” is commoner here than in the other cases. {question}" if stands_out else None,
        accounts_for=_surplus(inside[striking], inside_total, others[striking], others_total),
    )


def _surplus(hits: int, size: int, other_hits: int, other_size: int) -> float:
    """How many cases with a trait must go for the cluster to have the others' share of it."""
    usual = other_hits / other_size if other_size else 0
    return max(hits - usual * size, 0) / (1 - usual) if usual < 1 else 0


def _share(part: int, whole: int) -> str:
    if not whole:
        return "–"
    return f"{part:,} of {whole:,} ({wording.percent(part / whole)})" if part else f"0 of {whole:,}"
