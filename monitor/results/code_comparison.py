"""These models hold a comparison of our subgroups with those that a registry's own software flagged."""

from typing import Literal

from pydantic import computed_field

from monitor import wording
from monitor.messages import gettext as _, joined, ngettext
from monitor.registry.list_versions import ListVersion
from monitor.results.common import Model
from monitor.results.fields import Sentence

CountedBy = Literal["theirs", "ours"]
DifferenceCause = Literal[
    "code",
    "rare-code",
    "minor",
    "genetic",
    "gestation",
    "outcome",
    "other-anomaly",
    "not-a-case",
    "unexplained",
]


class DifferingCase(Model):
    registry: str
    numloc: str
    row: int
    codes: list[str]
    cause: DifferenceCause


class DifferenceReason(Model):
    """This says why some of a subgroup's cases are counted by one side only."""

    counted_by: CountedBy
    cause: DifferenceCause
    codes: list[str]
    cases: int
    description: Sentence


class FlaggedSubgroup(Model):
    subgroup: str
    name: str
    column: str
    both: int
    """Both sides count so many cases."""
    only_theirs: list[DifferingCase]
    only_ours: list[DifferingCase]
    reasons: list[DifferenceReason]
    differences_after_correction: int

    @property
    def differences(self) -> int:
        return len(self.only_theirs) + len(self.only_ours)


class ListCorrection(Model):
    """The corrected list counts other codes in this subgroup."""

    subgroup: str
    name: str
    added: list[str]
    removed: list[str]


class UnmatchedColumn(Model):
    column: str
    flagged: int
    resembles: str | None
    """This subgroup has no column, and has much the same cases."""


class CodeComparison(Model):
    cases: int
    code_list_versions: list[ListVersion]
    subgroups: list[FlaggedSubgroup]
    """Those with the most differences come first."""
    corrections: list[ListCorrection]
    unmatched_columns: list[UnmatchedColumn]
    other_columns: list[str]
    """These match no subgroup, and hold something other than flags."""
    subgroups_without_column: list[str]
    warnings: list[Sentence]

    @computed_field  # type: ignore[prop-decorator]
    @property
    def status(self) -> Literal["differences", "no-difference", "nothing-compared"]:
        if any(each.differences for each in self.subgroups):
            return "differences"
        return "no-difference" if any(each.both for each in self.subgroups) else "nothing-compared"

    @computed_field  # type: ignore[prop-decorator]
    @property
    def summary(self) -> str:
        if not self.subgroups:
            return _("Nothing was compared, because no column of flags is matched to a subgroup.")
        if self.status == "nothing-compared":
            return _("Nothing was compared, because neither side counts any case in the matched subgroups.")
        with_cases = sum(bool(each.both or each.differences) for each in self.subgroups)
        differing = sum(bool(each.differences) for each in self.subgroups)
        compared = ngettext(
            "{count} subgroup was compared, on a file of {cases}.",
            "{count} subgroups were compared, on a file of {cases}.",
            with_cases,
            cases=wording.count(self.cases, "case"),
        )
        sentences = [compared, _("No difference was found there.")]
        if differing:
            sentences[1] = ngettext("{count} subgroup differs.", "{count} subgroups differ.", differing)
        if unchecked := len(self.subgroups) - with_cases + len(self.subgroups_without_column):
            sentences.append(
                ngettext(
                    "{count} subgroup was not checked, because it has no column or no case in the file.",
                    "{count} subgroups were not checked, because they have no column or no case in the file.",
                    unchecked,
                )
            )
        return joined(sentences)
