"""These sentences name a signal, say what its cases have in common, and label its chart."""

from collections.abc import Sequence

from monitor import wording
from monitor.messages import gettext as _, joined, message, ngettext


@message
def anomaly_with_drug(anomaly: str, drug: str) -> str:
    return _("{anomaly} with {drug}", anomaly=anomaly, drug=drug)


@message
def system_with_system(system: str, other: str) -> str:
    return _("{system} with {other}", system=system, other=other.lower())


@message
def pair_of_anomalies(anomaly: str, other: str) -> str:
    return _("{anomaly} together with {other}", anomaly=anomaly, other=other)


@message
def exposed_to_the_drug() -> str:
    return _("exposed to the drug")


@message
def with_both_anomalies() -> str:
    return _("with both")


@message
def signal_months(months: int, basis: str) -> str:
    if basis == "birth":
        return _("born in {length}", length=wording.count(months, "month"))
    return _("conceived in {length}", length=wording.count(months, "month"))


@message
def signal_registries(registries: int) -> str:
    return ngettext("in {count} registry", "in {count} registries", registries)


@message
def other_anomalies() -> str:
    return _("Other anomalies")


@message
def other_potential_multiples() -> str:
    return _("Other potential multiples")


@message
def medication_not_searched() -> str:
    return _("No drug is recorded as an ATC code, so medication was not looked at.")


@message
def pairs_not_searched() -> str:
    return _("The subgroup list lacks the organ systems, so pairs of anomalies were not looked at.")


@message
def other_cases_fell(fall: float, observed: int, expected: float, against_births: bool) -> str:
    problem = _(
        "The other cases fell by {fall} in these months, which raises this anomaly’s share.",
        fall=wording.percent(fall),
    )
    cases, usual = wording.count(observed, "case"), wording.about(expected)
    figures = _("{cases}, where {expected} were expected", cases=cases, expected=usual)
    if against_births:
        return joined([problem, _("Against births it is not clearly raised: {figures}.", figures=figures)])
    return joined([problem, _("Against time alone it is not clearly raised: {figures}.", figures=figures)])


@message
def code_moved(code: str, rose: bool, by_year: Sequence[tuple[int, int]]) -> str:
    if rose:
        return _("{code} was used more often ({counts}).", code=code, counts=_counts_by_year(by_year))
    return _("{code} was used less often ({counts}).", code=code, counts=_counts_by_year(by_year))


@message
def code_by_year(code: str, by_year: Sequence[tuple[int, int]]) -> str:
    return _("Cases with {code}: {counts}.", code=code, counts=_counts_by_year(by_year))


def _counts_by_year(by_year: Sequence[tuple[int, int]]) -> str:
    counts = [_("{count} in {year}", count=wording.number(count), year=str(year)) for year, count in by_year]
    return joined(counts, "; ")


@message
def short_codes_explain_it(cases: int) -> str:
    return ngettext(
        "The codes may only have become longer: the rise is no longer significant with the {count} case "
        "whose code is too short to rule this anomaly out.",
        "The codes may only have become longer: the rise is no longer significant with the {count} cases "
        "whose code is too short to rule this anomaly out.",
        cases,
    )


@message
def stem_is_not_raised(code: str, stem: str, observed: int, usual: float) -> str:
    return _(
        "Coders may now write {code} in place of a similar code, since all forms of {stem} together are not "
        "clearly raised: {cases}, where the usual number is {usual}.",
        code=code,
        stem=stem,
        cases=wording.count(observed, "case"),
        usual=wording.usual(usual),
    )


@message
def unspecified_form_explains_it(code: str, unspecified: str) -> str:
    return _(
        "Coders may now write {code} in place of the unspecified {unspecified}, since the two together are "
        "not significantly raised.",
        code=code,
        unspecified=unspecified,
    )


@message
def against_the_usual(observed: int, circumstances: str, usual: float, against_earlier_years: bool) -> str:
    found = joined([wording.count(observed, "case"), circumstances])
    if usual:
        number = wording.usual(usual) if usual < 0.1 else wording.number(usual)
        return _("{found}, where the usual number is {usual}", found=found, usual=number)
    if against_earlier_years:
        return _("{found}, and none by this time in earlier years", found=found)
    return _("{found}, and none in the other months", found=found)
