"""A cluster's first investigation sets its cases beside the registry's other cases of the subgroup.

Many questions are asked of few cases, so whatever stands out is a lead and never a finding.
"""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass

from monitor.registry import records
from monitor.registry.cohort import Cohort
from monitor.registry.date_heaping import Heap, find_heaps
from monitor.registry.records import Case
from monitor.results.leads import OUTCOME_KEYS, Answer, Count, Lead, Topic
from monitor.sentences.heaped_dates import heaped_day
from monitor.stats.stratified import share_p_value

_NONE_OR_UNKNOWN = re.compile(r"0+|9+")
_STANDS_OUT = 0.05
_VALUES_SHOWN = 3
_HEAPED_SHARE = 0.2

_Value = tuple[str, str]
"""This is an answer's column, which is blank for all but exposures, and its value."""
_Question = Callable[[Case], Collection[_Value] | None]
"""A question gives a case's answers, or None if they are not recorded."""


@dataclass(frozen=True)
class ClusterAndOthers:
    cohort: Cohort
    inside: list[int]
    others: list[int]


def topics_chosen_for(
    subgroups: Collection[str], code: str | None, drug: str | None, areas: Collection[str]
) -> list[Topic]:
    """List the topics in which a finding's cases must differ from the others, since they were chosen so."""
    is_pair = len(subgroups) > 1 and not code
    chosen: dict[Topic, object] = {"residence": areas, "class": is_pair, "codes": code, "exposures": drug}
    return [topic for topic, was_chosen in chosen.items() if was_chosen]


def first_investigation(
    comparison: ClusterAndOthers,
    subgroup: str,
    full_records: Mapping[str, Mapping[str, str]],
    estimated: Collection[int] | None,
    *,
    allowed_for: Collection[Topic] = (),
) -> list[Lead]:
    """Ask every question. `estimated` are the cases whose date was estimated; None where dates play no part.

    Topics that the scan has `allowed_for` are compared, but never stand out.
    """
    cohort, classifier = comparison.cohort, comparison.cohort.classifier
    leads = [
        _repeated(comparison, "duplicates", cohort.repeats.duplicates),
        _repeated(comparison, "twins", cohort.repeats.twins),
    ]
    if estimated is not None:
        leads.append(_estimated(comparison, set(estimated)))
    questions: dict[Topic, _Question] = {
        "codes": lambda case: [
            ("", code) for code in classifier.codes_named_by(subgroup, case) or case.codes
        ],
        "class": lambda case: _one(classifier.classify(case).case_class),
        "discovery": lambda case: _one(_discovery(case)),
        "outcome": lambda case: _one(OUTCOME_KEYS[case.outcome] if case.outcome else None),
        "mother-age": lambda case: _one(_age(case)),
        "residence": lambda case: _one(case.residence if cohort.is_recorded(case.residence) else None),
        "exposures": lambda case: _exposures(full_records[case.numloc], cohort),
    }
    for topic, question in questions.items():
        lead = _compared(comparison, topic, question)
        leads.append(lead.model_copy(update={"stands_out": False}) if topic in allowed_for else lead)
    heaped = _heaped(comparison)
    return [*leads, heaped] if heaped else leads


def _heaped(comparison: ClusterAndOthers) -> Lead | None:
    """Find a heap of the registry's, or of the cluster's own, that holds a good part of the cluster."""
    cohort = comparison.cohort

    def on(heap: Heap, positions: list[int]) -> list[int]:
        return [position for position in positions if heap.holds(cohort.cases[position].birth.exact)]

    for heap in cohort.heaps + find_heaps(cohort.birth_dates(comparison.inside)):
        inside = on(heap, comparison.inside)
        if len(inside) >= max(2, _HEAPED_SHARE * len(comparison.inside)):
            lead = _trait(
                comparison, "heaped-dates", inside, len(on(heap, comparison.others)), stands_out=True
            )
            return lead.model_copy(update={"heaped_day": heaped_day(*heap)})
    return None


def _one(value: str | None) -> list[_Value] | None:
    return [("", value)] if value else None


def _discovery(case: Case) -> str | None:
    if case.discovered is None:
        return None
    return "prenatally" if case.discovered == records.FOUND_PRENATALLY else "later"


def _age(case: Case) -> str | None:
    age = case.mother_age
    if age is None:
        return None
    return "under-20" if age < 20 else "20-34" if age < 35 else "35-or-over"


def recorded_exposures(record: Mapping[str, str]) -> set[_Value]:
    """Give each exposure of a record, such as ("drugs", "N03AG01"), whichever numbered column it is in."""
    columns = filter(records.EXPOSURE_COLUMN.fullmatch, record)
    return {(column.rstrip("0123456789"), record[column]) for column in columns}


def _exposures(record: Mapping[str, str], cohort: Cohort) -> set[_Value]:
    return {
        (column, value)
        for column, value in recorded_exposures(record)
        if not _NONE_OR_UNKNOWN.fullmatch(value) and cohort.is_recorded(value)
    }


def _repeated(comparison: ClusterAndOthers, topic: Topic, firsts: Mapping[int, int]) -> Lead:
    def paired(positions: list[int]) -> list[int]:
        among = set(positions)
        pairs = sorted((firsts[later], later) for later in positions if firsts.get(later) in among)
        return list(dict.fromkeys(position for pair in pairs for position in pair))

    inside = paired(comparison.inside)
    lead = _trait(comparison, topic, inside, len(paired(comparison.others)), stands_out=bool(inside))
    among = set(inside)
    second_records = sum(firsts.get(position) in among for position in inside)
    return lead.model_copy(update={"of_repeats": True, "accounts_for": second_records})


def _estimated(comparison: ClusterAndOthers, estimated: set[int]) -> Lead:
    inside = [position for position in comparison.inside if position in estimated]
    others = len(estimated.intersection(comparison.others))
    p = share_p_value(len(inside), len(comparison.inside), others, len(comparison.others))
    return _trait(comparison, "estimated-dates", inside, others, stands_out=p < _STANDS_OUT)


def _trait(
    comparison: ClusterAndOthers, topic: Topic, inside: list[int], others: int, *, stands_out: bool
) -> Lead:
    """Make the lead for a trait that the cases in `inside` have, and so many of the others."""
    answer = Answer(
        inside=Count(cases=len(inside), total=len(comparison.inside)),
        others=Count(cases=others, total=len(comparison.others)),
    )
    return Lead(
        key=topic,
        answers=[answer],
        stands_out=stands_out,
        case_ids=[comparison.cohort.cases[position].numloc for position in inside],
        accounts_for=_surplus(len(inside), len(comparison.inside), others, len(comparison.others)),
    )


def _compared(comparison: ClusterAndOthers, topic: Topic, question: _Question) -> Lead:
    def tally(positions: Iterable[int]) -> tuple[Counter[_Value], int]:
        answers = [question(comparison.cohort.cases[position]) for position in positions]
        recorded = [set(values) for values in answers if values is not None]
        return Counter(value for values in recorded for value in values), len(recorded)

    (inside, inside_total), (others, others_total) = tally(comparison.inside), tally(comparison.others)
    if not inside:
        return Lead(key=topic, why_no_answers="none-in-cluster" if others else "none-recorded")
    if len(inside) > _VALUES_SHOWN and max(inside.values()) == 1:
        return Lead(key=topic, why_no_answers="no-two-alike")
    p_values = {v: share_p_value(inside[v], inside_total, others[v], others_total) for v in sorted(inside)}
    striking = min(p_values, key=p_values.__getitem__)
    # The most striking of several values is held to a stricter standard.
    stands_out = inside[striking] > 1 and p_values[striking] * len(p_values) < _STANDS_OUT
    shown = sorted(p_values, key=lambda v: (not (stands_out and v == striking), -inside[v]))[:_VALUES_SHOWN]
    answers = [
        Answer(
            column=column,
            value=value,
            inside=Count(cases=inside[column, value], total=inside_total),
            others=Count(cases=others[column, value], total=others_total),
        )
        for column, value in shown
    ]
    return Lead(
        key=topic,
        answers=answers,
        unrecorded=len(comparison.inside) - inside_total,
        stands_out=stands_out,
        accounts_for=_surplus(inside[striking], inside_total, others[striking], others_total),
    )


def _surplus(hits: int, size: int, other_hits: int, other_size: int) -> float:
    """Give how many cases with a trait must go for the cluster to have the others' share of it."""
    usual = other_hits / other_size if other_size else 0
    return max(hits - usual * size, 0) / (1 - usual) if usual < 1 else 0
