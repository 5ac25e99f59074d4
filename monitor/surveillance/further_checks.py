"""This module makes the further checks of a record, which read variables that the rounds do not.

The rules are second-hand. They come from quotations of EUROCAT's guide, and from the Emilia-Romagna
registry's published checks.
"""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from datetime import date

from monitor.formats.tabular.dates import ORDERS, read_dates
from monitor.messages import gettext as _
from monitor.registry.case_definition import FIRST_WEEK_COUNTED
from monitor.registry.full_records import FullRecord, RegistryRecords, not_recorded
from monitor.registry.partial_date import PartialDate
from monitor.registry.records import (
    DIED_IN_FIRST_WEEK,
    FOUND_PRENATALLY,
    LIVE_BIRTH,
    MISCARRIAGE,
    STILLBIRTH,
    SURVIVED,
    TERMINATION,
)
from monitor.registry.variables import VARIABLES
from monitor.results.quality_indicators import FurtherCheck

Test = Callable[[FullRecord], bool]

_LONGEST_CASE_NUMBER = 11
_FOUND_AT_MISCARRIAGE = 7
_ALIVE, _DEAD = 1, 2
_EVER_MULTIPLE = range(2, 9)
_POSITIVE_TESTS = (*range(1, 8), 11)
_WEEKS_OF_ULTRASOUND = {1: range(14), 2: range(14, 22), 3: range(22, 99)}
_PRENATAL_FLAGS = tuple(f"premal{n}" for n in range(1, 9))


@dataclass(frozen=True)
class _Rule:
    key: str
    title: str
    advice: str
    needs: tuple[str, ...]
    fails: Test | None = None
    parts: Mapping[str, Test] = field(default_factory=dict)
    """In place of `fails`, a rule may have parts. Each is tried if the registry has the part's variable."""
    shows: tuple[str, ...] = ()
    """A list of its records shows these variables too."""


def _death_dates(record: FullRecord) -> list[PartialDate]:
    """Give every reading of the date of death. It is stored as it came, so its order is not known."""
    cell = record.values.get("death_date", "")
    cell = cell.zfill(6) if cell.isdecimal() else cell
    return [day for order in ORDERS for day in read_dates([cell], date.today(), order).dates.values()]


def _died_after_first_week(record: FullRecord) -> bool:
    born = record.case.birth.exact
    if record.case.survival != DIED_IN_FIRST_WEEK or born is None:
        return False
    ages = [(died.exact - born).days for died in _death_dates(record) if died.exact and died.exact >= born]
    return min(ages, default=0) > 7


def _test_and_week_disagree(record: FullRecord) -> bool:
    weeks, week = _WEEKS_OF_ULTRASOUND.get(int(record.number("firstpre") or 0)), record.number("agedisc")
    return weeks is not None and week is not None and record.is_known("agedisc") and int(week) not in weeks


def _has_unusual_bmi(record: FullRecord) -> bool:
    bmi = record.number("bmi")
    return "bmi" in record.values and bmi not in (97, 98, 99) and not 15 <= (bmi or 0) <= 50


def _has_many_pregnancies(record: FullRecord) -> bool:
    age, previous = record.case.mother_age, record.number("totpreg")
    if age is None or age > 19 or previous is None or previous == VARIABLES["totpreg"].unknown:
        return False
    return previous > (1 if age <= 15 else 2)


def _lacks_text(column: str, values: Collection[int] = ()) -> Test:
    """Make the test that a variable has one of these values, or else any, but has no text beside it."""
    return lambda record: (
        (record.number(column) in values if values else column in record.values)
        and f"sp_{column}" not in record.values
    )


def _is_not_allowed(column: str) -> Test:
    allowed = {*VARIABLES[column].known, VARIABLES[column].unknown}
    return lambda record: column in record.values and record.number(column) not in allowed


def _is_found_at_miscarriage_and(test: Test) -> Test:
    return lambda record: record.case.discovered == _FOUND_AT_MISCARRIAGE and test(record)


_TEXTS: dict[str, Collection[int]] = {
    **dict.fromkeys(["syndrome", *(f"malfo{n}" for n in range(1, 9))], ()),
    **{"karyo": (1,), "firstpre": (7,), "consang": (1,)},
    **dict.fromkeys(["sibanom", "moanom", "faanom"], (1, 2, 3)),
}

_RULES = (
    _Rule(
        "early-fetal-death",
        _("Miscarriage under 20 weeks"),
        _("Check the outcome and the gestation. If they are right, EUROCAT does not count the record."),
        ("type", "gestlength"),
        lambda r: r.case.outcome == MISCARRIAGE and (r.case.gestation or 99) < FIRST_WEEK_COUNTED,
    ),
    _Rule(
        "outcome-unknown",
        _("Outcome not known"),
        _("Find the outcome. EUROCAT leaves such a record out of its routine analyses."),
        ("type",),
        lambda r: r.case.outcome is None,
    ),
    _Rule(
        "year-unknown",
        _("Year of birth not known"),
        _("Find the year. Until then the record is in no prevalence, and must not be sent to EUROCAT."),
        (),
        lambda r: r.case.birth.year is None,
    ),
    _Rule(
        "only-minor",
        _("Only minor anomalies"),
        _("Add the major anomaly, if there is one. Otherwise the record must not be sent to EUROCAT."),
        (),
        lambda r: bool(r.case.codes) and not (r.classification.subgroups or r.classification.unmatched),
    ),
    _Rule(
        "long-case-number",
        _("Case number of more than 11 characters"),
        _("This matters only if you send the record to EUROCAT, which needs a shorter number."),
        (),
        lambda r: len(r.case.numloc) > _LONGEST_CASE_NUMBER,
    ),
    _Rule(
        "false-unknown-weight",
        _("Weight of 99 or 999 grams"),
        _("If the weight is not known, write 9999."),
        ("weight",),
        lambda r: r.case.weight in (99, 999),
    ),
    _Rule(
        "sex-unknown-in-birth",
        _("Sex not known in a live birth or stillbirth"),
        _("Find the sex."),
        ("sex", "type"),
        lambda r: r.case.sex is None and r.case.outcome in (LIVE_BIRTH, STILLBIRTH),
    ),
    _Rule(
        "sex-unknown-after-post-mortem",
        _("Sex not known after a post-mortem examination"),
        _("Look for the sex in the examination’s report."),
        ("sex", "pm"),
        lambda r: r.case.sex is None and r.number("pm") in (1, 2),
    ),
    _Rule(
        "multiple-without-number-affected",
        _("Multiple pregnancy without the number of babies affected"),
        _("Give the number of babies affected."),
        ("nbrbaby", "nbrmalf"),
        lambda r: r.case.babies in _EVER_MULTIPLE and r.case.affected is None,
    ),
    _Rule(
        "multiple-without-text",
        _("Multiple pregnancy without a description"),
        _("Describe the type of twins in words."),
        ("nbrbaby", "sp_twin"),
        lambda r: r.case.babies in _EVER_MULTIPLE and "sp_twin" not in r.values,
    ),
    _Rule(
        "co-twin-not-linked",
        _("Both twins affected, but no sibling in the registry"),
        _("Register the other twin, and write 1 (yes) for a sibling in the registry."),
        ("nbrbaby", "nbrmalf", "prevsib"),
        lambda r: r.case.babies == r.case.affected == 2 and r.number("prevsib") != 1,
    ),
    _Rule(
        "early-death-without-date",
        _("Death in the first week without a date"),
        _("Give the date of death, as year-month-day."),
        ("type", "survival", "death_date"),
        lambda r: (
            r.case.outcome == LIVE_BIRTH and r.case.survival == DIED_IN_FIRST_WEEK and not _death_dates(r)
        ),
    ),
    _Rule(
        "early-death-too-late",
        _("Did not survive one week, but died more than 7 days after birth"),
        _("Check the survival, and the dates of birth and death."),
        ("survival", "death_date"),
        _died_after_first_week,
    ),
    _Rule(
        "termination-with-postnatal-syndrome",
        _("Termination, but the syndrome was found after birth"),
        _("Check the outcome, and whether the syndrome was found prenatally."),
        ("type", "presyn"),
        lambda r: r.case.outcome == TERMINATION and r.number("presyn") == 2,
    ),
    _Rule(
        "test-and-week-disagree",
        _("The prenatal test and the week of diagnosis disagree"),
        _("Test 1 is an ultrasound before week 14, test 2 in weeks 14 to 21, and test 3 from week 22."),
        ("firstpre", "agedisc"),
        _test_and_week_disagree,
    ),
    _Rule(
        "prenatal-without-positive-test",
        _("Found prenatally, but no test was positive"),
        _("Give the first positive test, or correct when the anomaly was found."),
        ("whendisc", "firstpre"),
        lambda r: r.case.discovered == FOUND_PRENATALLY and r.number("firstpre") in (8, 9, 10),
    ),
    _Rule(
        "prenatal-but-not-alive",
        _("Found prenatally, but not recorded as alive then"),
        _("A prenatal diagnosis is made in a live fetus. Write 1 (alive), or correct when it was found."),
        ("whendisc", "condisc"),
        lambda r: r.case.discovered == FOUND_PRENATALLY and r.number("condisc") != _ALIVE,
    ),
    _Rule(
        "positive-test-but-nothing-prenatal",
        _("A prenatal test was positive, but no diagnosis was found prenatally"),
        _("Write 1 (yes) for each diagnosis that was found prenatally, or correct the test."),
        ("firstpre", "premal1"),
        lambda r: r.number("firstpre") in _POSITIVE_TESTS and 1 not in map(r.number, _PRENATAL_FLAGS),
        shows=_PRENATAL_FLAGS,
    ),
    _Rule(
        "found-at-miscarriage",
        _("Found at a miscarriage, but the record does not fit one"),
        _("Check when it was found. At a miscarriage, the fetus is dead and the outcome is not a birth."),
        ("whendisc",),
        parts={
            "survival": _is_found_at_miscarriage_and(lambda r: r.case.survival == 1),
            "condisc": _is_found_at_miscarriage_and(lambda r: r.number("condisc") != _DEAD),
            "type": _is_found_at_miscarriage_and(lambda r: r.case.outcome not in (MISCARRIAGE, TERMINATION)),
        },
    ),
    _Rule(
        "dead-when-found-yet-survived",
        _("Dead when found, but survived"),
        _("Check the survival, and whether the baby was alive when the anomaly was found."),
        ("condisc", "survival"),
        lambda r: r.number("condisc") == _DEAD and r.case.survival in SURVIVED,
    ),
    _Rule(
        "invasive-test-without-karyotype",
        _("An invasive test was positive, but no karyotype was done"),
        _("Check the prenatal test and the karyotype."),
        ("firstpre", "karyo"),
        lambda r: r.number("firstpre") in (6, 11) and r.number("karyo") == 3,
    ),
    _Rule(
        "text-missing",
        _("A code without its text"),
        _("Add the description in words."),
        (),
        parts={f"sp_{column}": _lacks_text(column, values) for column, values in _TEXTS.items()},
    ),
    _Rule(
        "omim-without-syndrome",
        _("An OMIM number without a syndrome"),
        _("Add the syndrome’s code."),
        ("omim",),
        lambda r: "omim" in r.values and "syndrome" not in r.values,
    ),
    _Rule(
        "drug-without-first-trimester-use",
        _("A drug, but no known medication in the first trimester"),
        _("Check whether the drug was taken in the first trimester."),
        ("firsttri", "drugs1"),
        lambda r: r.number("firsttri") in (2, 9) and bool(r.drugs),
    ),
    _Rule(
        "unusual-bmi",
        _("Body mass index not between 15 and 50"),
        _("Check it. Write 97 for “under 30”, 98 for “30 or over”, and 99 for “not known”."),
        ("bmi",),
        _has_unusual_bmi,
    ),
    _Rule(
        "many-pregnancies-for-age",
        _("Many previous pregnancies for the mother’s age"),
        _("Check both. More than one is rare up to the age of 15, and more than two up to 19."),
        ("agemo", "totpreg"),
        _has_many_pregnancies,
    ),
    _Rule(
        "value-not-allowed",
        _("A value that EUROCAT does not allow"),
        _("Write one of the variable’s codes."),
        (),
        parts={column: _is_not_allowed(column) for column, variable in VARIABLES.items() if variable.known},
    ),
)


def further_checks(registry: RegistryRecords) -> list[FurtherCheck]:
    return [_result(rule, registry) for rule in _RULES]


def _result(rule: _Rule, registry: RegistryRecords) -> FurtherCheck:
    lacking, lacking_parts = registry.lacking(rule.needs), registry.lacking(rule.parts)
    tests = {column: test for column, test in rule.parts.items() if column not in lacking_parts}
    if rule.fails:
        tests[rule.key] = rule.fails
    reason = not_recorded(lacking) if lacking else None
    if not registry.records:
        reason = _("There are no records of these years.")
    elif not tests:
        reason = reason or _("None of the variables that it checks is recorded.")
    failing = {} if reason else {part: list(filter(test, registry.records)) for part, test in tests.items()}
    ids = sorted({record.case.numloc for records in failing.values() for record in records})
    return FurtherCheck(
        key=rule.key,
        title=rule.title,
        advice=rule.advice,
        columns=list(dict.fromkeys([*rule.needs, *rule.shows, *filter(failing.get, rule.parts)])),
        count=None if reason else len(ids),
        reason=reason or (_("Only the variables that are recorded were checked.") if lacking_parts else None),
        case_ids=ids,
    )
