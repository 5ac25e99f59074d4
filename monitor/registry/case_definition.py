"""The definition of a case says which records are counted. The others are still stored and shown."""

from monitor.messages import gettext as _, joined, ngettext
from monitor.registry.records import MISCARRIAGE, STILLBIRTH, Case
from monitor.sentences import fetal_deaths as sentences
from monitor.settings import CaseDefinition

FIRST_WEEK_COUNTED = 20
REASON = sentences.fetal_death_rule(FIRST_WEEK_COUNTED)
DESCRIPTIONS: dict[CaseDefinition, str] = {
    "eurocat": _(
        "Cases are live births, fetal deaths from {week} weeks and terminations at any gestation, as EUROCAT "
        "defines them. A stillbirth of unknown gestation and an unknown outcome are counted too, but a "
        "miscarriage of unknown gestation is not.",
        week=FIRST_WEEK_COUNTED,
    ),
    "all": _(
        "Every outcome of pregnancy is counted, even a fetal death before {week} weeks, "
        "which EUROCAT does not count.",
        week=FIRST_WEEK_COUNTED,
    ),
}


def is_case(record: Case, definition: CaseDefinition) -> bool:
    """Say whether the record is counted.

    Gestation decides a fetal death, since countries draw the line between miscarriage and stillbirth at
    different weeks. EUROCAT's rule for an unknown gestation was not found, so there the outcome decides.
    """
    if definition == "all" or record.outcome not in (STILLBIRTH, MISCARRIAGE):
        return True
    if record.gestation is None:
        return record.outcome == STILLBIRTH
    return record.gestation >= FIRST_WEEK_COUNTED


def not_counted(fetal_deaths: int) -> str:
    """Say how many of some records were left out, and why."""
    left_out = ngettext(
        "{count} early fetal death among these records is not counted as a case.",
        "{count} early fetal deaths among these records are not counted as cases.",
        fetal_deaths,
    )
    return joined([left_out, REASON])


def notes(fetal_deaths: int, first: int | str, last: int | str) -> list[str]:
    """Give a round's note on a registry's early fetal deaths, if it has any between these years or months."""
    left_out = sentences.fetal_deaths_not_counted_between(fetal_deaths, first, last)
    return [joined([left_out, REASON])] if fetal_deaths else []
