"""This module lists EUROCAT's 28 data quality indicators, and computes the 25 that it can."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from monitor.messages import gettext as _
from monitor.registry.case_definition import is_case
from monitor.registry.full_records import FullRecord, RegistryRecords
from monitor.registry.multiples import POTENTIAL_MULTIPLE
from monitor.registry.quality import UNSPECIFIED_CODES
from monitor.registry.records import (
    DIED_IN_FIRST_WEEK,
    FOUND_PRENATALLY,
    LIVE_BIRTH,
    MISCARRIAGE,
    STILLBIRTH,
    TERMINATION,
)
from monitor.results.quality_indicators import NO_FETAL_DEATH, Indicator, IndicatorWithCases, Unit
from monitor.store.births import load_births
from monitor.surveillance.indicator_counting import Counting, NoFigureError, Tally
from monitor.surveillance.snapshot import Snapshot

_POSTNATAL_CODES = ("Q040", "Q120", "Q251", "Q431", "Q750")
_EXACT_CODES = (
    *("Q0000", "Q0020", "Q0400", "Q0435", "Q2110", "Q2121", "Q2510", "Q2511"),
    *("Q2620", "Q3380", "Q3911", "Q4420", "Q6141", "Q6420", "Q7131", "Q8980"),
)
_SYNDROMES = "genetic-syndromes-and-microdeletions"
_TRISOMIES = ("patau-syndrome", "edwards-syndrome", "down-syndrome")
_OFTEN_OPERATED = (
    *("atrial-septal-defect", "ventricular-septal-defect"),
    *("congenital-hydronephrosis", "hypospadias", "club-foot"),
)
_CORE = (
    *("sex", "nbrbaby", "nbrmalf", "type", "weight", "gestlength"),
    *("survival", "whendisc", "agedisc", "agemo", "civreg"),
)
_NON_CORE = (
    *("death_date", "condisc", "karyo", "pm", "datemo", "residmo", "totpreg", "occupmo", "assconcept"),
    *("illbef1", "illdur1", "drugs1", "consang", "prevsib", "sib1", "sibanom", "moanom", "faanom"),
    *("firstpre", "surgery", "folic_g14", "matedu", "socm", "socf", "migrant", "aetiology"),
)


def _is_live_birth(record: FullRecord) -> bool:
    return record.case.outcome == LIVE_BIRTH


def _is_fetal_death(record: FullRecord) -> bool:
    return record.case.outcome in (STILLBIRTH, MISCARRIAGE) and is_case(record.case, "eurocat")


def _is_termination(record: FullRecord) -> bool:
    return record.case.outcome == TERMINATION


def _is_potential_multiple(record: FullRecord) -> bool:
    return record.classification.case_class == POTENTIAL_MULTIPLE


def _had_post_mortem(record: FullRecord) -> bool:
    return record.number("pm") in (1, 2)


def _has_code(codes: tuple[str, ...]) -> Callable[[FullRecord], bool]:
    return lambda record: any(code.startswith(codes) for code in record.case.codes)


_ONLY_OF: dict[str, Callable[[FullRecord], bool]] = {
    "nbrmalf": lambda record: record.case.is_multiple,
    "agedisc": lambda record: record.case.discovered == FOUND_PRENATALLY,
    "death_date": _is_live_birth,
    "surgery": _is_live_birth,
    "pm": lambda record: (
        record.case.outcome not in (LIVE_BIRTH, None) or record.case.survival == DIED_IN_FIRST_WEEK
    ),
    "prevsib": lambda record: record.number("sibanom") in (1, 2, 3),
    "sib1": lambda record: record.number("prevsib") == 1,
}
"""These variables are asked only of some cases."""


def _fetal_deaths(counting: Counting) -> Tally:
    counting.require_any(lambda record: record.case.outcome in (STILLBIRTH, MISCARRIAGE), NO_FETAL_DEATH)
    return counting.prevalence(_is_fetal_death)


def _karyotype_texts(counting: Counting) -> Tally:
    is_chromosomal, is_trisomy = counting.in_subgroup("chromosomal"), counting.in_subgroup(*_TRISOMIES)
    return counting.share_known("sp_karyo", lambda r: is_chromosomal(r) and not is_trisomy(r))


def _exact_codes(counting: Counting) -> Tally:
    counting.require_bpa()
    return counting.prevalence(_has_code(_EXACT_CODES))


def _surgery_known(counting: Counting) -> Tally:
    is_often_operated = counting.in_subgroup(*_OFTEN_OPERATED)
    return counting.share_known("surgery", lambda r: _is_live_birth(r) and is_often_operated(r))


def _never(reason: str) -> Callable[[Counting], Tally]:
    def refuse(_counting: Counting) -> Tally:
        raise NoFigureError(reason)

    return refuse


class _Definition(NamedTuple):
    key: str
    title: str
    definition: str
    unit: Unit
    tally: Callable[[Counting], Tally]
    needs: tuple[str, ...] = ()
    inferred: bool = False


_ASCERTAINMENT = (
    _Definition(
        "cases", _("Cases"), _("Cases with a major anomaly."), "cases", lambda c: Tally(len(c.cases), None)
    ),
    _Definition(
        "total-prevalence",
        _("Total prevalence"),
        _("All cases per 10,000 births. More than 200 are expected."),
        "per_10000",
        lambda c: c.prevalence(lambda _record: True)._replace(listed=()),
    ),
    _Definition(
        "anencephaly",
        _("Prevalence of anencephaly"),
        _("Cases of anencephaly and similar anomalies (Q00) per 10,000 births."),
        "per_10000",
        lambda c: c.prevalence(c.in_subgroup("anencephaly-and-similar")),
    ),
    _Definition(
        "severe-heart-defects",
        _("Prevalence of severe heart defects"),
        _("Cases in the subgroup of severe heart defects per 10,000 births."),
        "per_10000",
        lambda c: c.prevalence(c.in_subgroup("severe-heart-defects")),
    ),
    _Definition(
        "postnatal-diagnoses",
        _("Prevalence of selected postnatal diagnoses"),
        _("Cases with any of {codes} per 10,000 births.", codes=", ".join(_POSTNATAL_CODES)),
        "per_10000",
        lambda c: c.prevalence(_has_code(_POSTNATAL_CODES)),
    ),
    _Definition(
        "genetic-syndromes",
        _("Prevalence of genetic syndromes and microdeletions"),
        _("Cases in that subgroup of Guide 1.4 per 10,000 births."),
        "per_10000",
        lambda c: c.prevalence(c.in_subgroup(_SYNDROMES)),
    ),
    _Definition(
        "fetal-deaths",
        _("Prevalence of fetal deaths with anomalies"),
        _("Fetal deaths from 20 weeks per 10,000 births. Terminations are not among them."),
        "per_10000",
        _fetal_deaths,
        ("type",),
        inferred=True,
    ),
    _Definition(
        "down-syndrome-ratio",
        _("Down syndrome, observed to expected"),
        _("Cases of Down syndrome, divided by the number expected from the mothers’ ages."),
        "cases",
        _never(_("It cannot be computed without EUROCAT’s rates by age and its weights for fetal survival.")),
    ),
)
_ACCURACY = (
    _Definition(
        "potential-multiples",
        _("Potential multiple anomalies"),
        _("The share of cases that the flowchart classes as potential multiple anomalies."),
        "percent",
        lambda c: c.share_of_cases(_is_potential_multiple),
    ),
    _Definition(
        "fetal-death-post-mortem",
        _("Fetal deaths with a post-mortem examination"),
        _("The share of fetal deaths from 20 weeks that were examined, whether or not the result is known."),
        "percent",
        lambda c: c.share(_had_post_mortem, _is_fetal_death),
        ("type", "pm"),
    ),
    _Definition(
        "termination-post-mortem",
        _("Terminations with a post-mortem examination"),
        _("The share of terminations from 15 weeks that were examined, whether or not the result is known."),
        "percent",
        lambda c: c.share(_had_post_mortem, lambda r: _is_termination(r) and (r.case.gestation or 0) >= 15),
        ("type", "gestlength", "pm"),
        inferred=True,
    ),
    _Definition(
        "karyotype-text",
        _("Chromosomal cases with the karyotype in words"),
        _("The share of chromosomal cases, other than trisomy 13, 18 and 21, with a written karyotype."),
        "percent",
        _karyotype_texts,
        ("sp_karyo",),
    ),
    _Definition(
        "multiples-karyotype",
        _("Potential multiple anomalies with a known karyotype"),
        _("The share of potential multiple anomalies whose karyotype was done and has a known result."),
        "percent",
        lambda c: c.share(lambda r: r.number("karyo") == 1, _is_potential_multiple),
        ("karyo",),
    ),
    _Definition(
        "exact-codes",
        _("Prevalence of selected exact codes"),
        _("Cases with any of the BPA codes {codes} per 10,000 births.", codes=", ".join(_EXACT_CODES)),
        "per_10000",
        _exact_codes,
    ),
    _Definition(
        "unspecified-codes",
        _("Prevalence of selected unspecified codes"),
        _("Cases with any of {codes} per 10,000 births.", codes=", ".join(sorted(UNSPECIFIED_CODES))),
        "per_10000",
        lambda c: c.prevalence(lambda r: not UNSPECIFIED_CODES.isdisjoint(r.case.codes))._replace(
            are_counted=False
        ),
    ),
    _Definition(
        "surgery-known",
        _("Live births for which surgery is known"),
        _(
            "The share with this information, among live births with an atrial or ventricular septal defect, "
            "hydronephrosis, hypospadias or club foot."
        ),
        "percent",
        _surgery_known,
        ("type", "surgery"),
    ),
)
_COMPLETENESS = (
    _Definition(
        "core-variables",
        _("Core variables that are 90% complete"),
        _(
            "How many of 11 variables are known for at least 90% of cases. Babies affected is asked only of "
            "multiple births, and the week of diagnosis only of prenatal diagnoses."
        ),
        "variables",
        lambda c: c.complete_variables(_CORE, 90, _ONLY_OF),
        inferred=True,
    ),
    _Definition(
        "non-core-variables",
        _("Other variables that are 80% complete"),
        _(
            "How many of 26 variables are known for at least 80% of cases. Surgery and the date of death are "
            "asked only of live births, a post-mortem only of deaths, and a sibling only if there is one."
        ),
        "variables",
        lambda c: c.complete_variables(_NON_CORE, 80, _ONLY_OF),
        inferred=True,
    ),
    _Definition(
        "civil-registration-known",
        _("Terminations for which civil registration is known"),
        _("The share of terminations for which it is known whether and how they were registered."),
        "percent",
        lambda c: c.share_known("civreg", _is_termination),
        ("type", "civreg"),
        inferred=True,
    ),
    _Definition(
        "survival-known",
        _("Live births for which survival is known"),
        _("The share of live births with known survival to one week. “Discharged alive” counts as known."),
        "percent",
        lambda c: c.share_known("survival", _is_live_birth),
        ("type", "survival"),
        inferred=True,
    ),
    _Definition(
        "atc-codes-used",
        _("Medication is recorded as full ATC codes"),
        _("Whether any drug is recorded as an ATC code of seven characters."),
        "yes_no",
        Counting.uses_full_atc_codes,
        ("drugs1",),
        inferred=True,
    ),
    _Definition(
        "atc-codes-full",
        _("Drugs with a full ATC code"),
        _("The share of the recorded drugs that have a code of seven characters, such as N03AG01."),
        "percent",
        Counting.full_atc_codes,
        ("drugs1",),
        inferred=True,
    ),
    _Definition(
        "syndrome-text",
        _("Genetic syndromes with a description"),
        _("The share of genetic syndromes and microdeletions that are also named in words."),
        "percent",
        lambda c: c.share_known("sp_syndrome", c.in_subgroup(_SYNDROMES)),
        ("sp_syndrome",),
    ),
    _Definition(
        "diagnosis-text",
        _("First diagnoses with a description"),
        _("The share of cases with a first diagnosis in which it is also described in words."),
        "percent",
        lambda c: c.share_known("sp_malfo1", lambda r: "malfo1" in r.values),
        ("sp_malfo1",),
        inferred=True,
    ),
    _Definition(
        "unresolved-edits",
        _("Unresolved data edits"),
        _("The number of failures of EUROCAT’s validation rules."),
        "cases",
        _never(_("It cannot be computed without EUROCAT’s own list of rules.")),
    ),
)
_TIMELINESS = (
    _Definition(
        "deadline-met",
        _("The February deadline was met"),
        _("Whether the data reached EUROCAT by its deadline."),
        "yes_no",
        _never(_("It cannot be computed, since the records do not say when they were sent to EUROCAT.")),
    ),
)
_DENOMINATORS = (
    _Definition(
        "births-by-age",
        _("Years with births by mother’s age"),
        _("In how many of the last five years the mother’s age is given for at least 80% of births."),
        "years",
        Counting.years_with_births_by_age,
    ),
    _Definition(
        "births-by-month",
        _("Years with births by month"),
        _("In how many of the last five years the births are given by month."),
        "years",
        Counting.years_with_births_by_month,
    ),
)
_BY_HEADING = {
    _("Ascertainment"): _ASCERTAINMENT,
    _("Accuracy of diagnosis"): _ACCURACY,
    _("Completeness of information"): _COMPLETENESS,
    _("Timeliness"): _TIMELINESS,
    _("Births"): _DENOMINATORS,
}


def indicators_with_cases(
    registries: Sequence[RegistryRecords], years: range | None
) -> list[IndicatorWithCases]:
    """Compute the indicators of these registries together, in EUROCAT's order. None stands for all years."""
    counting = Counting(registries, years)
    defined = [(heading, each) for heading, definitions in _BY_HEADING.items() for each in definitions]
    return [_indicator(number, *pair, counting) for number, pair in enumerate(defined, start=1)]


def _indicator(number: int, heading: str, defined: _Definition, counting: Counting) -> IndicatorWithCases:
    described = IndicatorWithCases(
        number=number,
        key=defined.key,
        heading=heading,
        title=defined.title,
        definition=defined.definition,
        inferred=defined.inferred,
        unit=defined.unit,
    )
    try:
        counting.require(defined.needs)
        tally = defined.tally(counting)
    except NoFigureError as error:
        return described.model_copy(update={"reason": error.args[0]})
    counted = {
        "numerator": tally.numerator,
        "denominator": tally.denominator,
        "note": tally.note,
        "columns": list(tally.columns or defined.needs),
        "case_ids": [record.case.numloc for record in tally.listed],
        "lists_counted_cases": tally.are_counted,
    }
    return described.model_copy(update=counted)


def quality_indicators(snapshot: Snapshot, registries: Sequence[str], years: range) -> list[Indicator]:
    """Compute the indicators of some registries or sub-regions together. The result names no case."""
    with snapshot.database.reading() as session:
        births = load_births(session, snapshot.version)
    loaded = []
    for name in registries:
        cohort, _notes = snapshot.cohort(name, years)
        stored = snapshot.records(name, (case.numloc for case in cohort.cases + cohort.left_out.cases))
        loaded.append(RegistryRecords(name, cohort, stored, births.get(name, {})))
    return [Indicator(**dict(each)) for each in indicators_with_cases(loaded, years)]
