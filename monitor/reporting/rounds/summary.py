"""This module says briefly what became of a registry's subgroups, for the front page and the terminal."""

from collections import Counter
from collections.abc import Sequence

from monitor import wording
from monitor.documents import Document
from monitor.messages import gettext as _, joined
from monitor.results.common import CANNOT_BE_TOLD
from monitor.results.rounds import RegistryResult

NOTHING_SCANNED = _("Nothing was scanned, so nothing is known about clusters.")
ONLY_BEYOND = _("The protocol's scan could not run, so only the methods beyond it looked.")
_SUBGROUPS_NAMED = 5


def as_documents(registry: RegistryResult) -> list[Document]:
    """Give a registry's subgroups as the terminal has them, but only what is summarised."""
    fields = {"name", "status", "born", "approximate", "too_short"}
    return [subgroup.model_dump(include=fields) for subgroup in registry.subgroups]


def not_scanned(subgroups: Sequence[Document]) -> str:
    """Count the subgroups that were not scanned, as in "71 with too few cases; 12 too broad"."""
    statuses = Counter(subgroup["status"] for subgroup in subgroups)
    too_few, too_broad, uncountable = (
        statuses["too-few-cases"],
        statuses["too-broad"],
        statuses[CANNOT_BE_TOLD],
    )
    reasons = [
        _("{number} with too few cases", number=too_few) if too_few else "",
        _("{number} too broad", number=too_broad) if too_broad else "",
        _("{number} that cannot be told from the codes", number=uncountable) if uncountable else "",
    ]
    return joined(reasons, "; ")


def coding_sentences(subgroups: Sequence[Document]) -> list[str]:
    """Subgroups that are too broad to scan are left to the registry's page."""
    narrow = [subgroup for subgroup in subgroups if subgroup["status"] != "too-broad"]
    uncountable = [subgroup for subgroup in narrow if subgroup["status"] == CANNOT_BE_TOLD]
    approximate = [subgroup for subgroup in narrow if subgroup["approximate"]]
    short = [s for s in narrow if s["too_short"] and not s["approximate"] and s["status"] != CANNOT_BE_TOLD]
    # Those that would otherwise read as having no cases come first.
    short.sort(key=lambda subgroup: (subgroup["born"] > 0, -subgroup["too_short"]))
    sentences = []
    if uncountable:
        sentences.append(_("Cannot be told from these codes: {subgroups}.", subgroups=_named(uncountable)))
    if approximate:
        sentences.append(
            _("Approximate, for want of longer codes: {subgroups}.", subgroups=_named(approximate))
        )
    if short:
        counts = [joined([s["name"], " (", wording.count(s["too_short"], "case"), ")"], "") for s in short]
        sentences.append(
            _(
                "Some cases have a code too short to decide whether they belong, and are not counted: "
                "{subgroups}. Give the full codes, or check codes.system.",
                subgroups=wording.listed(counts, 2 * _SUBGROUPS_NAMED),
            )
        )
    return sentences


def _named(subgroups: Sequence[Document]) -> str:
    return wording.listed((subgroup["name"] for subgroup in subgroups), _SUBGROUPS_NAMED)


def was_searched(document: Document) -> bool:
    """Say whether a round looked at anything, by the protocol or by the joint scan."""
    joint_scans = (registry.get("joint_scan") for registry in document["registries"])
    return bool(
        document["tests"] or document["signals"] or any(scan and scan["nodes"] for scan in joint_scans)
    )
