"""These sentences say what the cases' codes cannot decide, and whether they are read in the right system."""

from collections.abc import Iterable

from monitor import wording
from monitor.messages import gettext as _, joined, message, ngettext


@message
def coding_system_name(system: str) -> str:
    names = {"icd10-bpa": _("ICD-10 with BPA"), "icd10": _("plain ICD-10"), "icd10-cm": _("ICD-10-CM")}
    return names[system]


@message
def title_under_parent_code(own_title: str, parent: str, parent_title: str) -> str:
    return joined([own_title, _("(under {code} {title})", code=parent, title=parent_title)])


@message
def subgroup_needs_longer_codes(systems: Iterable[str], needed: str) -> str:
    return _(
        "It cannot be told in {systems}: it needs the longer codes of {needed}.",
        systems=wording.listed(map(coding_system_name, systems)),
        needed=coding_system_name(needed),
    )


@message
def subgroup_is_approximate(counted: int, ruled_out: int) -> str:
    found = ngettext(
        "Approximate: {count} case is counted by a four-character code that also covers other conditions.",
        "Approximate: {count} cases are counted by a four-character code that also covers other conditions.",
        counted,
    )
    if not counted:
        found = _("Approximate: its definition needs longer codes than the cases have.")
    left_out = _(
        "Its other rules leave out {cases} with a four-character code.",
        cases=wording.count(ruled_out, "case"),
    )
    return joined([found, left_out]) if ruled_out else found


@message
def coding_systems_are_mixed() -> str:
    return _("The cases are coded in more than one system, which can itself make a cluster or a trend.")


@message
def codes_too_short(cases: int, beyond_their_system: bool, read_as_bpa: bool) -> str:
    found = ngettext(
        "{count} case has a code too short to decide this subgroup, and is not counted.",
        "{count} cases have a code too short to decide this subgroup, and are not counted.",
        cases,
    )
    if beyond_their_system:
        remedy = _("Only the clinical notes can tell.")
    elif read_as_bpa:
        remedy = _("Give the full BPA code or, for plain ICD-10, {remedy}.", remedy=_choose_system("icd10"))
    else:
        remedy = _("Give the full code.")
    return joined([found, remedy])


@message
def records_with_system_doubt(records: int, doubt: str) -> str:
    return _("In {records}, {doubt}.", records=wording.count(records, "record"), doubt=doubt)


@message
def codes_look_like_cm(in_matching: bool = False) -> str:
    return _(
        "codes look like ICD-10-CM, but their fifth character is read as BPA, in which it means something "
        "else. If they are ICD-10-CM, {remedy}",
        remedy=_choose_system("icd10-cm", in_matching),
    )


@message
def codes_look_plain(in_matching: bool = False) -> str:
    return _(
        "a code is too short to decide a subgroup, which then lacks the case. Give the full BPA codes or, "
        "if these are plain ICD-10, {remedy}",
        remedy=_choose_system("icd10", in_matching),
    )


@message
def codes_longer_than_plain(in_matching: bool = False) -> str:
    return _(
        "a code is longer than plain ICD-10's, and only four characters are read. If the rest matter, "
        '{remedy} or "{other}"',
        remedy=_choose_system("icd10-bpa", in_matching),
        other="icd10-cm",
    )


@message
def codes_not_in_cm(in_matching: bool = False) -> str:
    return _(
        "a code is not in ICD-10-CM, and its fifth character may go unread. If it is BPA's, {remedy}",
        remedy=_choose_system("icd10-bpa", in_matching),
    )


@message
def system_named_by_layout(doubt: str) -> str:
    return _("{doubt}. A layout named their system, and that wins: correct it, and import again", doubt=doubt)


def _choose_system(system: str, in_matching: bool = False) -> str:
    """Say how to change the coding system. The matching is a step of an import in the browser."""
    if in_matching:
        return _("choose that coding in the matching")
    return _('set codes.system = "{system}"', system=system)
