"""This module sets an investigation's cases beside the other cases of their subgroup."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from monitor.formats.cases.names import HOSPITAL_COLUMN
from monitor.messages import gettext as _
from monitor.registry.cohort import Cohort
from monitor.registry.decisions import Record
from monitor.registry.missing import is_missing
from monitor.registry.records import Case
from monitor.registry.subgroups import Classifier
from monitor.results.investigation_details import Comparison, WordedLead
from monitor.results.leads import Count
from monitor.stats.stratified import share_p_value
from monitor.surveillance.clusters.leads import ClusterAndOthers, first_investigation, topics_chosen_for
from monitor.surveillance.investigations.subjects import RegistryToday, Subject

_HOSPITAL_COLUMNS = (HOSPITAL_COLUMN, "hospital")
_STANDS_OUT = 0.05
_MOST_ROWS = 12


@dataclass(frozen=True)
class Compared:
    """These are one registry's cases on the two sides, with the whole record of each."""

    registry: RegistryToday
    inside: Sequence[Case]
    others: Sequence[Case]
    records: Mapping[str, Record]


def checks(subject: Subject, choosers: Sequence[Subject], compared: Sequence[Compared]) -> list[WordedLead]:
    """Ask the questions of a first investigation.

    `choosers` are the subjects that brought these cases in. What they chose them for never stands out.
    """
    labels = compared[0].registry.labels
    if len(compared) == 1:
        (only,) = compared
        cohort, records = only.registry.cohort, only.records
        inside, others = ([case.numloc for case in side] for side in (only.inside, only.others))
    else:
        cohort, records = _pooled(compared)
        inside = [_in_registry(case.numloc, each) for each in compared for case in each.inside]
        others = [_in_registry(case.numloc, each) for each in compared for case in each.others]
        labels = replace(labels, area_name=lambda area: "")
    chosen_for = [
        topic
        for each in choosers
        for topic in topics_chosen_for(each.subgroups, each.code, each.drug, each.place)
    ]
    for key in _other_subgroups_chosen(subject, choosers, cohort.classifier):
        is_narrower = not set(subject.subgroups[:1]).isdisjoint(cohort.classifier.lineage(key))
        chosen_for.append("codes" if is_narrower else "class")
    leads = first_investigation(
        ClusterAndOthers(cohort, cohort.positions_of(inside), cohort.positions_of(others)),
        subject.subgroups[0] if subject.subgroups else _broadest(cohort.classifier),
        records,
        None,
        allowed_for=chosen_for,
    )
    return [
        WordedLead(
            lead.topic,
            lead.inside_lines(labels.answer),
            lead.others_lines(labels.answer),
            lead.advice(labels.answer),
            lead.case_ids,
            lead.accounts_for or 0,
        )
        for lead in leads
    ]


def _other_subgroups_chosen(
    subject: Subject, choosers: Sequence[Subject], classifier: Classifier
) -> set[str]:
    """Give the subgroups that some cases were chosen for, except those that every compared case is in."""
    shared = classifier.lineage(subject.subgroups[0] if subject.subgroups else _broadest(classifier))
    # A code's further subgroups only follow from it.
    chosen = (each.subgroups[:1] if each.code else each.subgroups for each in choosers)
    return {key for keys in chosen for key in keys} - set(shared)


def _broadest(classifier: Classifier) -> str:
    return classifier.lineage(next(iter(classifier.subgroups)))[-1]


def _in_registry(text: str, compared: Compared) -> str:
    return f"{text} ({compared.registry.name})"


def _pooled(compared: Sequence[Compared]) -> tuple[Cohort, dict[str, Record]]:
    """Make one cohort. Registries may use the same numbers for cases and areas, so each gets its name."""
    cases, records = [], {}
    for each in compared:
        for case in (*each.inside, *each.others):
            numloc, area = _in_registry(case.numloc, each), None
            if case.residence and not is_missing(case.residence):
                area = _in_registry(each.registry.labels.area(case.residence), each)
            cases.append(case._replace(numloc=numloc, residence=area))
            records[numloc] = each.records[case.numloc]
    return Cohort(cases, compared[0].registry.cohort.classifier, "all"), records


def hospital_of(record: Record) -> str:
    named = (value for column, value in record.items() if column.lower() in _HOSPITAL_COLUMNS)
    return next((value for value in named if not is_missing(value)), "")


def hospitals(compared: Sequence[Compared]) -> list[Comparison]:
    """Compare within each registry, among the cases whose hospital is recorded."""
    counted = {}
    for each in compared:
        inside, others = (
            [[name] for case in side if (name := hospital_of(each.records[case.numloc]))]
            for side in (each.inside, each.others)
        )
        for name, counts in _counted(inside, others).items():
            counted[_in_registry(name, each) if len(compared) > 1 else name] = counts
    return _most_striking(counted)


def associated_anomalies(
    subject: Subject, choosers: Sequence[Subject], compared: Sequence[Compared]
) -> list[Comparison]:
    """Compare the subgroups of the cases' further diagnoses. One that they were chosen for is no lead."""
    classifier = compared[0].registry.cohort.classifier
    inside = [_further_subgroups(case, subject, classifier) for each in compared for case in each.inside]
    others = [_further_subgroups(case, subject, classifier) for each in compared for case in each.others]
    counted = _counted(inside, others)
    # A subgroup says nothing more than a narrower one that has all the same cases.
    repeated = {
        broader
        for key, (own, _others) in counted.items()
        for broader in classifier.lineage(key)[1:]
        if broader in counted and counted[broader][0] == own
    }
    chosen = _other_subgroups_chosen(subject, choosers, classifier)
    diagnoses = (
        classifier.classify(case._replace(codes=(code,))).subgroups
        for each in compared
        for case in each.inside
        for code in case.codes
    )
    # The diagnoses that were chosen for put the cases in narrower and overlapping subgroups too.
    implied = {key for keys in diagnoses if keys & chosen for key in keys}
    named, chosen_for = {}, set()
    for key in counted.keys() - repeated:
        name = classifier.subgroups[key].name
        is_own = subject.subgroups and key in classifier.lineage(subject.subgroups[0])
        trait = _("{subgroup}: another anomaly", subgroup=name) if is_own else name
        named[trait] = counted[key]
        if key in implied:
            chosen_for.add(trait)
    return _most_striking(named, chosen_for)


def _further_subgroups(case: Case, subject: Subject, classifier: Classifier) -> list[str]:
    """A subgroup of all anomalies would leave no further diagnosis, so there every diagnosis counts."""
    own = [key for key in subject.subgroups[:1] if classifier.subgroups[key].parent]

    def is_own(code: str, alone: Case) -> bool:
        if subject.code:
            return code.startswith(subject.code)
        return not classifier.classify(alone).subgroups.isdisjoint(own)

    further = tuple(code for code in case.codes if not is_own(code, case._replace(codes=(code,))))
    found = classifier.classify(case._replace(codes=further)).subgroups if further else ()
    return [key for key in found if classifier.subgroups[key].parent]


def _counted(
    inside: Sequence[Collection[str]], others: Sequence[Collection[str]]
) -> dict[str, tuple[Count, Count]]:
    """Count, on both sides, each trait that a case inside has. Each case is given as its traits."""

    def tally(side: Iterable[Collection[str]]) -> Counter[str]:
        return Counter(trait for traits in side for trait in traits)

    among_others = tally(others)
    return {
        trait: (Count(cases=count, total=len(inside)), Count(cases=among_others[trait], total=len(others)))
        for trait, count in tally(inside).items()
    }


def _most_striking(
    counted: Mapping[str, tuple[Count, Count]], chosen_for: Collection[str] = ()
) -> list[Comparison]:
    """As with a lead, a trait stands out by Fisher's test, allowing for the number of traits."""
    rows = []
    for trait, (inside, others) in counted.items():
        p_value = share_p_value(inside.cases, inside.total, others.cases, others.total)
        stands_out = inside.cases > 1 and p_value * len(counted) < _STANDS_OUT and trait not in chosen_for
        rows.append(Comparison(trait, inside, others, stands_out))
    return sorted(rows, key=lambda row: (not row.stands_out, -row.inside.cases, row.trait))[:_MOST_ROWS]
