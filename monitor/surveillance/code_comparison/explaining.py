"""This module finds the few codes that explain why two sets of subgroup flags differ.

A change of codes is tried by sorting the cases again. The one that mends most differences is taken first. It
must mend at least two, make few new ones, and be more than wrong flags would do by chance.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from scipy.special import bdtrc

from monitor import wording
from monitor.messages import gettext as _
from monitor.registry.case_definition import is_case
from monitor.registry.codes import Code
from monitor.registry.coding_systems import SHARED_LENGTH, translated
from monitor.registry.definitions import Subgroup, evaluation_order
from monitor.registry.records import Case
from monitor.registry.subgroups import Classifier
from monitor.settings import CaseDefinition, CodeSystem
from monitor.surveillance.code_comparison import editing, rules
from monitor.surveillance.code_comparison.rules import Explanation

FEWEST_CASES = 2
"""One case cannot tell a difference in the lists from a wrong flag."""
_MENDED_FOR_EACH_BROKEN = 4
_LARGEST_CHANCE = 0.001
"""This is small because a file has about a hundred subgroups."""
_CATEGORY_LENGTH, _LONGEST_TERM = 3, 5

Positions = set[int]
"""Cases are known by their places in the file."""


class CodeEdit(NamedTuple):
    subgroup: Subgroup
    """This is the subgroup as it is after the edit."""
    codes: tuple[Code, ...]
    adds: bool


@dataclass(frozen=True)
class _Proposal:
    """An edit of codes, or else a rule of theirs, would mend some differences and make others."""

    change: CodeEdit | Explanation
    mended: Positions
    broken: int

    @property
    def gain(self) -> int:
        return len(self.mended) - self.broken

    @property
    def rank(self) -> tuple[int, int]:
        """Of two that do as well, a rule comes before codes, and few codes come before many."""
        return self.gain, -len(self.change.codes)


class FlagExplainer:
    """This corrects a classifier by their flags, and keeps the reason for each difference."""

    def __init__(
        self,
        classifier: Classifier,
        cases: Sequence[Case],
        flagged: Mapping[str, Positions],
        definition: CaseDefinition,
    ) -> None:
        self.classifier, self._cases, self._flagged, self._definition = classifier, cases, flagged, definition
        self._counted = {n for n, case in enumerate(cases) if is_case(case, definition)}
        self._carriers_by_system: dict[CodeSystem, dict[Code, Positions]] = {}
        self.members: dict[str, Positions] = {key: set() for key in classifier.subgroups}
        """These are each subgroup's cases, by the classifier as it has been corrected so far."""
        for position in self._counted:
            for key in classifier.classify(cases[position]).subgroups:
                self.members[key].add(position)
        self.edits: list[CodeEdit] = []
        self.explanations: dict[str, dict[int, Explanation]] = {key: {} for key in flagged}

    def explain(self) -> None:
        """Take each subgroup after those that its rules ask about, so that a part mends its union."""
        subgroups = self.classifier.subgroups
        order = evaluation_order(subgroups)
        for key in sorted(self._flagged, key=lambda key: (bool(subgroups[key].no_other_code_of), order[key])):
            self._explain_subgroup(key)

    def _explain_subgroup(self, key: str) -> None:
        explanations = self.explanations[key]
        for position in self._flagged[key] - self.members[key]:
            if rule := rules.our_rule(self.classifier, key, self._cases[position], self._definition):
                explanations[position] = rule
        while proposals := self._convincing(key):
            self._accept(key, max(proposals, key=lambda proposal: proposal.rank))
        for position in self._unexplained(key):
            explanations[position] = self._last_resort(key, position)

    def _unexplained(self, key: str) -> Positions:
        return (self._flagged[key] ^ self.members[key]) - self.explanations[key].keys()

    def _convincing(self, key: str) -> list[_Proposal]:
        """Judge each proposal against the differences that none explains, which may be wrong flags."""
        unexplained = self._unexplained(key)
        if len(unexplained) < FEWEST_CASES:
            return []
        proposals = [
            proposal
            for proposal in (
                *self._their_rules(key, unexplained),
                *self._minor_anomalies(key, unexplained),
                *self._edits(key, unexplained),
            )
            if len(proposal.mended) >= max(FEWEST_CASES, _MENDED_FOR_EACH_BROKEN * proposal.broken)
        ]
        left = unexplained.difference(*(proposal.mended for proposal in proposals))
        has_wrong_flags = any(self._last_resort(key, position).cause == "unexplained" for position in left)
        wrong = left if has_wrong_flags else set()
        return [proposal for proposal in proposals if self._chance(key, proposal, wrong) < _LARGEST_CHANCE]

    def _chance(self, key: str, proposal: _Proposal, wrong: Positions) -> float:
        """Bound the chance that wrong flags, as common as the others, would do as well for some code."""
        members = self.members[key]
        side = members if proposal.mended <= members else self._counted - members
        rate = len(wrong & side) / max(len(side - proposal.mended), 1)
        codes = sum(len(own & side) >= FEWEST_CASES for own in self._carriers(key).values())
        mended = len(proposal.mended)
        return max(codes, 1) * float(bdtrc(mended - 1, mended + proposal.broken, rate))

    def _their_rules(self, key: str, unexplained: Positions) -> Iterator[_Proposal]:
        agreed = self.members[key] & self._flagged[key]
        for rule in rules.their_possible_rules(self.classifier, key) if agreed else ():
            mended = {n for n in unexplained & self.members[key] if rule.leaves_out(self._cases[n])}
            if mended:
                yield _Proposal(
                    rule.explanation, mended, sum(rule.leaves_out(self._cases[n]) for n in agreed)
                )

    def _minor_anomalies(self, key: str, unexplained: Positions) -> Iterator[_Proposal]:
        """Propose that they count a code which we take for minor."""
        having = defaultdict(set)
        for position in unexplained - self.members[key]:
            for code in self.classifier.minor_codes(self._cases[position]):
                having[code].add(position)
        for code, mended in sorted(having.items()):
            unflagged = self._carriers(key).get(code, set()) - self._flagged[key]
            yield _Proposal(rules.minor_anomaly([code]), mended, len(unflagged))

    def _edits(self, key: str, unexplained: Positions) -> Iterator[_Proposal]:
        """Propose each code of the differing cases, and those of one category together."""
        carriers, members = self._carriers(key), self.members[key]
        for adds, differing in ((True, unexplained - members), (False, unexplained & members)):
            for edited in [key] if adds else self._with_unflagged_parts(key):
                for codes in _alone_and_by_category(self._suspects(edited, differing, adds=adds)):
                    if sum(len(carriers[code] & differing) for code in codes) >= FEWEST_CASES:
                        yield self._tried(key, self._edit(edited, codes, adds=adds), unexplained)

    def _suspects(self, key: str, differing: Positions, *, adds: bool) -> list[Code]:
        """List the codes of the differing cases that it may help to add, or else to leave out."""
        subgroup, carriers = self.classifier.subgroups[key], self._carriers(key)
        if adds:
            agreed = self._counted - self.members[key] - self._flagged[key]
            has_rules = bool(subgroup.not_in or subgroup.not_with_codes.ranges or subgroup.no_other_code_of)
            return [
                code
                for code, own in carriers.items()
                if own & differing and (has_rules or len(own & differing) > len(own & agreed))
            ]
        return [
            code
            for code, own in carriers.items()
            if own & differing and (editing.names(subgroup, code) or code in subgroup.stand_in)
        ]

    def _with_unflagged_parts(self, key: str) -> list[str]:
        """A union loses a code only if its part does. A part that has a column answers for itself."""
        parts = [part for part in self.classifier.subgroups[key].union_of if part not in self._flagged]
        return [key, *(each for part in parts for each in self._with_unflagged_parts(part))]

    def _edit(self, key: str, codes: tuple[Code, ...], *, adds: bool) -> CodeEdit:
        subgroup, carriers = self.classifier.subgroups[key], self._carriers(key)
        if not adds:
            return CodeEdit(editing.without_codes(subgroup, codes, carriers), codes, adds)
        systems = {self.classifier.system_of(self._cases[n]) for code in codes for n in carriers[code]}
        edited = None if subgroup.system in systems else editing.with_stand_ins(subgroup, codes)
        return CodeEdit(edited or editing.with_codes(subgroup, codes, carriers), codes, adds)

    def _tried(self, key: str, edit: CodeEdit, unexplained: Positions) -> _Proposal:
        classifier, flagged, members = (
            self.classifier.with_subgroup(edit.subgroup),
            self._flagged,
            self.members,
        )
        moved = {
            position
            for position in self._touched_by(edit)
            if (key in classifier.classify(self._cases[position]).subgroups) != (position in members[key])
        }
        return _Proposal(edit, moved & unexplained, len(moved - (flagged[key] ^ members[key])))

    def _accept(self, key: str, proposal: _Proposal) -> None:
        if isinstance(proposal.change, Explanation):
            self.explanations[key] |= dict.fromkeys(proposal.mended, proposal.change)
            return
        edit = self._without_idle_codes(key, proposal.change, proposal.gain)
        self.classifier = self.classifier.with_subgroup(edit.subgroup)
        self.edits.append(edit)
        for position in self._touched_by(edit):
            now_in = self.classifier.classify(self._cases[position]).subgroups
            for other, members in self.members.items():
                if (other in now_in) != (position in members):
                    members ^= {position}
                    if other in self._flagged and (position in members) == (position in self._flagged[other]):
                        self.explanations[other][position] = _explanation_of(edit)

    def _without_idle_codes(self, key: str, edit: CodeEdit, gain: int) -> CodeEdit:
        """Drop any code of a group that mends nothing of its own."""
        unexplained = self._unexplained(key)
        for code in edit.codes:
            if fewer := tuple(other for other in edit.codes if other != code):
                smaller = self._edit(edit.subgroup.key, fewer, adds=edit.adds)
                if self._tried(key, smaller, unexplained).gain >= gain:
                    edit = smaller
        return edit

    def _last_resort(self, key: str, position: int) -> Explanation:
        """Describe a difference that is too little to correct the list by."""
        case, subgroup = self._cases[position], self.classifier.subgroups[key]
        is_ours, minor = position in self.members[key], self.classifier.minor_codes(case)
        named_minor = [code for code in self.classifier.codes_named_by(key, case) if code in minor]
        if named_minor and not is_ours:
            return rules.minor_anomaly(named_minor)
        carriers, differing = self._carriers(key), self._flagged[key] ^ self.members[key]
        if suspects := [
            code
            for code in self._codes_of(position, subgroup.system)
            if carriers[code] <= differing and editing.names(subgroup, code) == is_ours
        ]:
            description = _(
                "Too few cases have this code to tell whether it is the cause, or the flag is wrong."
            )
            return Explanation("rare-code", description, tuple(suspects))
        return Explanation("unexplained", _("No code or rule explains this. The flag may be wrong."))

    def _touched_by(self, edit: CodeEdit) -> Positions:
        carriers = self._carriers(edit.subgroup.key)
        return set[int]().union(*(own for code, own in carriers.items() if code.startswith(edit.codes)))

    def _carriers(self, key: str) -> Mapping[Code, Positions]:
        """Give the cases that have each code, as the subgroup reads it."""
        system = self.classifier.subgroups[key].system
        if system not in self._carriers_by_system:
            carriers = defaultdict(set)
            for position in self._counted:
                for code in self._codes_of(position, system):
                    carriers[code].add(position)
            self._carriers_by_system[system] = dict(sorted(carriers.items()))
        return self._carriers_by_system[system]

    def _codes_of(self, position: int, system: CodeSystem) -> Collection[Code]:
        """A list can name neither a code of ICD-9 nor more than five characters."""
        case, classifier = self._cases[position], self.classifier
        read = (
            translated(code, classifier.system_of(case), system, classifier.cm_codes) for code in case.codes
        )
        return dict.fromkeys(Code(code[:_LONGEST_TERM]) for code in read if not code.isdigit())


def _alone_and_by_category(codes: Sequence[Code]) -> list[tuple[Code, ...]]:
    starts = {code[:length] for code in codes for length in (_CATEGORY_LENGTH, SHARED_LENGTH)}
    groups: set[tuple[Code, ...]] = {tuple(c for c in codes if c.startswith(start)) for start in starts}
    return sorted(groups | {(code,) for code in codes})


def _explanation_of(edit: CodeEdit) -> Explanation:
    codes, name = wording.listed(edit.codes), edit.subgroup.name
    if edit.adds:
        description = _(
            "Your software counts {codes} in {subgroup}, and monitor does not.", codes=codes, subgroup=name
        )
    else:
        description = _(
            "monitor counts {codes} in {subgroup}, and your software does not.", codes=codes, subgroup=name
        )
    return Explanation("code", description, edit.codes)
