"""The definition of a case says which records are counted. The others are still stored and shown."""

from monitor import wording
from monitor.registry.records import MISCARRIAGE, STILLBIRTH, Case
from monitor.settings import CaseDefinition

FIRST_WEEK_COUNTED = 20
REASON = (
    f"EUROCAT counts a fetal death from {FIRST_WEEK_COUNTED} weeks, "
    "and a miscarriage of unknown gestation is taken to be earlier."
)
DESCRIPTIONS: dict[CaseDefinition, str] = {
    "eurocat": (
        f"Cases are live births, fetal deaths from {FIRST_WEEK_COUNTED} weeks and terminations at any "
        "gestation, as EUROCAT defines them. A stillbirth of unknown gestation and an unknown outcome are "
        "counted too, but a miscarriage of unknown gestation is not."
    ),
    "all": (
        f"Every outcome of pregnancy is counted, even a fetal death before {FIRST_WEEK_COUNTED} weeks, "
        "which EUROCAT does not count."
    ),
}


def is_case(record: Case, definition: CaseDefinition) -> bool:
    """Whether the record is counted.

    Gestation decides a fetal death, since countries draw the line between miscarriage and stillbirth at
    different weeks. EUROCAT's rule for an unknown gestation was not found, so there the outcome decides.
    """
    if definition == "all" or record.outcome not in (STILLBIRTH, MISCARRIAGE):
        return True
    if record.gestation is None:
        return record.outcome == STILLBIRTH
    return record.gestation >= FIRST_WEEK_COUNTED


def not_counted(fetal_deaths: int, where: str = "") -> str:
    """Give the sentence that says how many were left out. `where` is such as "from 2020 to 2024"."""
    subject = f"{wording.count(fetal_deaths, 'early fetal death')} {where}".strip()
    return f"{subject} {'is not counted as a case' if fetal_deaths == 1 else 'are not counted as cases'}."


def notes(fetal_deaths: int, first: int | str, last: int | str) -> list[str]:
    """Give a round's note on a registry's early fetal deaths, if it has any between these years or months."""
    return [f"{not_counted(fetal_deaths, f'from {first} to {last}')} {REASON}"] if fetal_deaths else []
