"""These sentences say what a reference holds, and how a registry is compared with it."""

from collections.abc import Sequence

from monitor import wording
from monitor.messages import gettext as _, message, ngettext
from monitor.sentences.annual_report import year_ranges

_MOST_NAMES = 12


@message
def how_compared() -> str:
    return _(
        "The expected number is the reference’s cases, divided by its births, and multiplied by the "
        "registry’s births. Genetic cases are included. The ratio is the observed number divided by the "
        "expected number, with an exact 95% interval. The interval allows for chance in the registry’s "
        "count, but not in the reference’s. No allowance is made for the mothers’ ages. A difference may "
        "come from how cases are found and coded, and about 1 subgroup in 20 may differ by chance alone."
    )


@message
def reference_lacks_years(lacking: Sequence[int], used: Sequence[int]) -> str:
    return _(
        "The reference lacks {lacking}, so its prevalence is that of {used}.",
        lacking=year_ranges(lacking),
        used=year_ranges(used),
    )


@message
def reference_has_other_years(used: Sequence[int]) -> str:
    return _("The reference’s prevalence is that of {used}.", used=year_ranges(used))


@message
def reference_count_hidden() -> str:
    return _("A count of the reference is hidden, so no number can be expected from it.")


@message
def reference_of_other_registries(names: Sequence[str]) -> str:
    return ngettext(
        "the other registry ({names})",
        "the other registries ({names})",
        len(names),
        names=wording.listed(names),
    )


@message
def reference_registries_added_up(names: Sequence[str]) -> str:
    return _(
        "The reference adds up {names}, each in the years that it has.",
        names=wording.listed(names, _MOST_NAMES),
    )


@message
def reference_registries_not_used(used: Sequence[str], others: Sequence[str]) -> str:
    return _(
        "The reference uses the rows of {used}, and not those of {others}.",
        used=wording.listed(used, _MOST_NAMES),
        others=wording.listed(others, _MOST_NAMES),
    )


@message
def reference_names_unmatched(names: Sequence[str]) -> str:
    return ngettext(
        "{count} name in the reference matches no subgroup, and is not compared: {names}.",
        "{count} names in the reference match no subgroup, and are not compared: {names}.",
        len(names),
        names=wording.listed([_("“{name}”", name=name) for name in names], _MOST_NAMES),
    )


@message
def reference_names_clash(subgroup: str, names: Sequence[str]) -> str:
    return _(
        "{subgroup} is not compared, because the reference has different counts of it under {names}.",
        subgroup=subgroup,
        names=wording.listed([_("“{name}”", name=name) for name in names]),
    )


@message
def reference_seems_rounded(multiple: int) -> str:
    return _(
        "Every count of the reference is a multiple of {multiple}, so the counts seem to be rounded. "
        "The expected numbers of rare subgroups are then only rough.",
        multiple=multiple,
    )


@message
def reference_hides_counts(hidden: int) -> str:
    return ngettext(
        "The reference hides {count} count. A subgroup that needs it has no expected number.",
        "The reference hides {count} counts. A subgroup that needs one of them has no expected number.",
        hidden,
    )


@message
def imported_reference() -> str:
    return _("imported a reference")


@message
def changed_reference() -> str:
    return _("changed how the reference is read")


@message
def removed_reference() -> str:
    return _("removed the reference")
