"""This module finds the differences that a rule explains. No change of a subgroup's codes can mend them."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from monitor.messages import gettext as _
from monitor.registry.case_definition import is_case
from monitor.registry.records import LIVE_BIRTH, Case
from monitor.registry.subgroups import Classifier
from monitor.results.code_comparison import DifferenceCause
from monitor.settings import CaseDefinition

_USUAL_LIMITS_OF_GESTATION = (20, 22, 24, 28, 32, 37)


class Explanation(NamedTuple):
    cause: DifferenceCause
    description: str
    codes: tuple[str, ...] = ()


class PossibleRule(NamedTuple):
    """Their software may have a rule that leaves out every case of some kind."""

    explanation: Explanation
    leaves_out: Callable[[Case], bool]


def their_possible_rules(classifier: Classifier, key: str) -> list[PossibleRule]:
    def born_before(weeks: int, *, or_unknown: bool) -> PossibleRule:
        description = _("Your software seems to leave out cases born before {weeks} weeks.", weeks=weeks)
        if or_unknown:
            description = _(
                "Your software seems to count only cases known to be born at {weeks} weeks or later.",
                weeks=weeks,
            )
        return PossibleRule(
            Explanation("gestation", description),
            lambda case: or_unknown if case.gestation is None else case.gestation < weeks,
        )

    genetic = PossibleRule(
        Explanation("genetic", _("Your software seems to leave out cases with a genetic condition.")),
        lambda case: classifier.classify(case).genetic,
    )
    not_live = PossibleRule(
        Explanation("outcome", _("Your software seems to count only live births.")),
        lambda case: case.outcome not in (LIVE_BIRTH, None),
    )
    return [
        *([] if key in _genetic_subgroups(classifier) else [genetic]),
        not_live,
        *(
            born_before(weeks, or_unknown=or_unknown)
            for weeks in _USUAL_LIMITS_OF_GESTATION
            for or_unknown in (False, True)
        ),
    ]


def _genetic_subgroups(classifier: Classifier) -> set[str]:
    filters = {key for key, subgroup in classifier.subgroups.items() if subgroup.genetic_filter}
    return {key for key in classifier.subgroups if not filters.isdisjoint(classifier.lineage(key))}


def our_rule(classifier: Classifier, key: str, case: Case, definition: CaseDefinition) -> Explanation | None:
    """Name the rule, if any, by which we leave a case out of a subgroup whose codes it has."""
    if not is_case(case, definition):
        return Explanation("not-a-case", _("monitor does not count an early fetal death as a case."))
    subgroup, minor = classifier.subgroups[key], classifier.minor_codes(case)
    named = classifier.codes_named_by(key, case)
    major = [code for code in named if code not in minor and code not in subgroup.exclude]
    minor_at_any_gestation = classifier.minor_codes(case._replace(gestation=None))
    if not major and any(code in minor and code not in minor_at_any_gestation for code in named):
        description = _("monitor takes this anomaly for a minor one in a baby who was born so early.")
        return Explanation("gestation", description)
    if not major:
        return None
    if subgroup.min_gestation is not None and (case.gestation or 0) < subgroup.min_gestation:
        description = _(
            "monitor counts only cases known to be born at {weeks} weeks or later.",
            weeks=subgroup.min_gestation,
        )
        return Explanation("gestation", description)
    if subgroup.birth_types and case.outcome not in subgroup.birth_types:
        return Explanation("outcome", _("monitor does not count this outcome of pregnancy in this subgroup."))
    return Explanation(
        "other-anomaly", _("monitor leaves a case out because of another anomaly that it has.")
    )


def minor_anomaly(codes: Sequence[str]) -> Explanation:
    description = _("monitor takes this code for a minor anomaly, which counts in no subgroup.")
    return Explanation("minor", description, tuple(codes))
