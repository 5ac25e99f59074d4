"""This module matches ids between files after a spreadsheet has turned 01001 into 1001 or 1001.0."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable

from monitor import wording
from monitor.formats.tabular.text import without_controls
from monitor.messages import gettext as _, joined

_NUMERIC = re.compile(r"0*(\d+?)(?:[.,]0+)?", re.ASCII)
_PADDING = re.compile(r"(?<=-)0+(?=\d)")
_ADD_OR_CORRECT = _("Add it there, or correct the id")


def as_number(identifier: str) -> str:
    """Give what is left of an id that has been through a number cell."""
    match = _NUMERIC.fullmatch(identifier)
    return match[1] if match else identifier


def unwrapped(identifier: str) -> str:
    """Give an id as tables are read today. Release 0.1 stored ="007" and '007 as they stood."""
    return without_controls(identifier).strip().removeprefix("=").strip("\"'")


def without_padding(identifier: str) -> str:
    """Drop the zeros of a case number, which may be made of several numbers or be stored with its wrapper."""
    return _PADDING.sub("", as_number(unwrapped(identifier)))


def one_spelling(identifiers: Iterable[str]) -> dict[str, str]:
    """Map each id that has another spelling, such as 5 beside 05, to the one that kept its zeros."""
    spellings = defaultdict(list)
    for identifier in sorted(set(identifiers)):
        spellings[as_number(identifier)].append(identifier)
    return {other: first for first, *others in spellings.values() for other in others}


class IdMatcher:
    """A matcher finds each id among the known ones: as written, or else as a number where only one fits."""

    def __init__(self, known: Iterable[str], simplified: Callable[[str], str] = as_number) -> None:
        self._simplified = simplified
        self._known = set(known)
        self._by_number: defaultdict[str, list[str]] = defaultdict(list)
        for identifier in sorted(self._known):
            self._by_number[simplified(identifier)].append(identifier)
        self.respelled: dict[str, str] = {}
        self._explained: dict[tuple[str, str], tuple[str, str]] = {}

    def candidates(self, identifier: str) -> list[str]:
        if identifier in self._known:
            return [identifier]
        return self._by_number.get(self._simplified(identifier), [])

    def find(self, identifier: str) -> str | None:
        found = self.candidates(identifier)
        if len(found) != 1:
            return None
        if found[0] != identifier:
            self.respelled[identifier] = found[0]
        return found[0]

    def why_not(self, identifier: str, where: str) -> tuple[str, str]:
        """Give the problem and the remedy for an area that `find` did not find. Many rows may share them."""
        if (identifier, where) not in self._explained:
            if found := self.candidates(identifier):
                problem = _("area {area} could be {areas}", area=identifier, areas=joined(found, _(" or ")))
                remedy = _("Write it exactly as in {where}", where=where)
            else:
                problem = _("area {area} is not in {where}", area=identifier, where=where)
                remedy = _ADD_OR_CORRECT
            self._explained[identifier, where] = problem, remedy
        return self._explained[identifier, where]

    def warnings(self, file: str) -> list[str]:
        if not self.respelled:
            return []
        given, known = next(iter(self.respelled.items()))
        warning = _(
            "{file}: {number} area id(s) were matched as numbers, e.g. {given} to {known}. "
            "Format the column as text to keep leading zeros.",
            file=file,
            number=wording.number(len(self.respelled)),
            given=given,
            known=known,
        )
        return [warning]
