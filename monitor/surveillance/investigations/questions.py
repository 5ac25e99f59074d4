"""Staff may ask about a subgroup between two dates. Cases that are registered later join the answer."""

from datetime import date

from sqlalchemy.orm import Session

from monitor.registry.cohort import Cohort
from monitor.registry.partial_date import PartialDate
from monitor.registry.subgroups import Classifier
from monitor.results.common import RunInfo
from monitor.results.evidence import Find
from monitor.results.history import RegistryCases
from monitor.results.investigations import Investigation, StaffQuestion
from monitor.settings import Analysis
from monitor.store import cases, investigations


def cases_asked_about(
    session: Session, question: StaffQuestion, version: int, settings: Analysis, classifier: Classifier
) -> RegistryCases:
    """Give the subgroup's cases that may have been born between the dates, genetic ones too."""
    years = range(question.first_date.year, question.last_date.year + 1)
    records = cases.load_cases(session, version, question.registry, years)
    cohort = Cohort(records, classifier, settings.cases.definition)
    members = (cohort.cases[position] for position in cohort.members(question.subgroup).tolist())
    return {(question.registry, case.numloc) for case in members if _may_lie_within(case.birth, question)}


def _may_lie_within(birth: PartialDate, question: StaffQuestion) -> bool:
    if birth.year is None:
        return False
    known = [part for part in (birth.year, birth.month, birth.month and birth.day) if part]

    def parts(day: date) -> list[int]:
        return [day.year, day.month, day.day][: len(known)]

    return parts(question.first_date) <= known <= parts(question.last_date)


def add_new_cases(
    session: Session, investigation: Investigation, run: RunInfo, classifier: Classifier
) -> None:
    found: RegistryCases = set()
    for question in investigation.questions:
        if question.subgroup in classifier.subgroups:
            found |= cases_asked_about(session, question, run.data_version, run.settings, classifier)
    investigations.add_chosen_cases(session, investigation.id, found - investigation.chosen_cases)


def as_find(question: StaffQuestion, classifier: Classifier) -> Find:
    """Describe a question as a finding, so that findings of its subgroup and dates join it."""
    is_listed = question.subgroup in classifier.subgroups
    return Find(
        name=question.subgroup,
        subgroups=[question.subgroup],
        broader_subgroups=classifier.lineage(question.subgroup)[1:] if is_listed else [],
        tier=1,
        basis="birth",
        first_month=question.first_date.replace(day=1),
        last_month=question.last_date.replace(day=1),
        observed=0,
        expected=0,
        p_value=1,
    )
