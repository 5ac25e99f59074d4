"""This module rechecks signals of time, since cases that only move between codes can give them too.

A recheck is a function that gives the reason why a rise fails, or None if it stands.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from monitor.messages import joined
from monitor.registry.nodes import Node
from monitor.registry.subgroups import Classification
from monitor.results.signals import Signal
from monitor.sentences.signals import (
    code_by_year,
    short_codes_explain_it,
    stem_is_not_raised,
    unspecified_form_explains_it,
)
from monitor.stats.arrays import Ints
from monitor.surveillance.signals.rises import NodeRise, RegistryRise

_STEM_LENGTH = 3
_STEM_P = 0.01
_UNSPECIFIED = "9"
_CODES_NAMED = 4
_FEWEST_NAMED = 3
"""A rarer code could be one child's, and would outlast that child's erasure."""


def _short_codes(rise: NodeRise) -> str | None:
    """The node must stay significant with every case whose code is too short to rule it out."""
    doubtful = [_too_short_for(rise.node, part) for part in rise.parts]
    added = sum(map(len, doubtful))
    widened = [np.union1d(part.members, own) for part, own in zip(rise.parts, doubtful, strict=True)]
    if not added or rise.is_significant(rise.excess(widened)):
        return None
    short = {
        code
        for part, own in zip(rise.parts, doubtful, strict=True)
        for position in own.tolist()
        for code in _short_codes_of(rise.node, part, position)
    }
    return joined([short_codes_explain_it(added), *_codes_by_year(rise, sorted(short), always=short)])


def _too_short_for(node: Node, part: RegistryRise) -> Ints:
    """Give the cases outside a node that longer codes might put in it.

    Genetic cases are among them, since the short code itself may be why: Q87 is genetic, but Q8708 is not.
    """
    cohort = part.scanned.cohort
    if node.code:
        code = node.code
        may_be = cohort.kinds.having(
            [
                kind
                for kind, example in enumerate(cohort.kinds.examples)
                if _starts_of(code, example.codes, cohort.kinds.classifications[kind])
            ]
        )
    else:
        may_be = cohort.where(
            lambda found: (
                all(key in found.subgroups or key in found.too_short for key in node.subgroups)
                and any(key in found.too_short for key in node.subgroups)
            )
        )
    return np.setdiff1d(cohort.pregnancies(part.compared(np.flatnonzero(may_be))), part.members)


def _starts_of(code: str, codes: Sequence[str], found: Classification) -> list[str]:
    """Give those of a case's codes that begin a node's code. D82 is in no node, though D821 is in D82's."""
    return [own for own in codes if code.startswith(own) and (own != code or own in found.unmatched)]


def _short_codes_of(node: Node, part: RegistryRise, position: int) -> list[str]:
    cohort = part.scanned.cohort
    found = cohort.classifications[position]
    if node.code:
        return _starts_of(node.code, cohort.cases[position].codes, found)
    return [code for key in node.subgroups for code in found.too_short.get(key, ())]


def _synonyms(rise: NodeRise) -> str | None:
    """A code of four characters must raise its stem too, or coders have only chosen another of its forms.

    The stem's unspecified form rules out none of the others, so the node must also stand with those cases.
    """
    code = rise.node.code or ""
    if len(code) <= _STEM_LENGTH:
        return None
    stem = code[:_STEM_LENGTH]
    whole_stem = rise.excess([_with_code(part, stem) for part in rise.parts])
    unspecified = stem + _UNSPECIFIED
    if whole_stem.binomial_p > _STEM_P:
        reason = stem_is_not_raised(code, stem, whole_stem.observed, whole_stem.usual)
    elif not rise.is_significant(rise.excess([_with_code(part, unspecified) for part in rise.parts])):
        reason = unspecified_form_explains_it(code, unspecified)
    else:
        return None
    return joined([reason, *_codes_by_year(rise, [stem], always=set())])


def _with_code(part: RegistryRise, code: str) -> Ints:
    """Give the node's cases, and those with another code."""
    return np.union1d(part.members, part.scanned.by_code.get(code, part.members))


def _codes_by_year(rise: NodeRise, stems: Sequence[str], always: set[str]) -> list[str]:
    """Give the yearly counts of the commonest codes with these stems: `always` first, then the node's own."""
    by_year: defaultdict[str, Counter[int | None]] = defaultdict(Counter)
    in_node, starts = Counter[str](), tuple(stems)
    for part in rise.parts:
        members = set(part.members.tolist())
        for position, case in enumerate(part.scanned.cohort.cases):
            for code in {code for code in case.codes if code.startswith(starts)}:
                by_year[code][case.birth.year] += 1
                in_node[code] += position in members
    common = [code for code, counts in by_year.items() if counts.total() >= _FEWEST_NAMED]

    def rank(code: str) -> tuple[bool, bool, int, str]:
        is_own = 2 * in_node[code] > by_year[code].total()
        return code not in always, not is_own, -by_year[code].total(), code

    return [
        code_by_year(str(code), [(year, by_year[code][year]) for year in rise.years])
        for code in sorted(common, key=rank)[:_CODES_NAMED]
    ]


# Results store the keys. The annual round adds "others-fell", which needs complete months.
RECHECKS: dict[str, Callable[[NodeRise], str | None]] = {"short-codes": _short_codes, "synonyms": _synonyms}


def rechecked(signal: Signal, rise: NodeRise, further: Mapping[str, str | None] | None = None) -> Signal:
    """Give the signal with the rechecks that it fails. `further` has the reasons of one round's own."""
    reasons = {name: recheck(rise) for name, recheck in RECHECKS.items()} | dict(further or {})
    failed = {name: reason for name, reason in reasons.items() if reason}
    return signal.model_copy(update={"failed_rechecks": [*failed], "recheck_reasons": [*failed.values()]})
