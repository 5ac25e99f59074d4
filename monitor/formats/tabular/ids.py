"""Matching ids between files after a spreadsheet has turned 01001 into 1001 or 1001.0."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable

from monitor.formats.tabular.text import without_controls

_NUMERIC = re.compile(r"0*(\d+?)(?:[.,]0+)?", re.ASCII)
_PADDING = re.compile(r"(?<=-)0+(?=\d)")


def as_number(identifier: str) -> str:
    """What is left of an id that has been through a number cell."""
    match = _NUMERIC.fullmatch(identifier)
    return match[1] if match else identifier


def unwrapped(identifier: str) -> str:
    """An id as tables are read today. Release 0.1 stored ="007" and '007 as they stood."""
    return without_controls(identifier).strip().removeprefix("=").strip("\"'")


def without_padding(identifier: str) -> str:
    """As `as_number`, for a case number that may be made of several, or be stored with its wrapper."""
    return _PADDING.sub("", as_number(unwrapped(identifier)))


def one_spelling(identifiers: Iterable[str]) -> dict[str, str]:
    """Each id that has another spelling beside it, such as 5 beside 05, with the one that kept its zeros."""
    spellings = defaultdict(list)
    for identifier in sorted(set(identifiers)):
        spellings[as_number(identifier)].append(identifier)
    return {other: first for first, *others in spellings.values() for other in others}


class IdMatcher:
    """Finds each id among the known ones: as written, or else as a number where only one fits."""

    def __init__(self, known: Iterable[str], simplified: Callable[[str], str] = as_number) -> None:
        self._simplified = simplified
        self._known = set(known)
        self._by_number: defaultdict[str, list[str]] = defaultdict(list)
        for identifier in sorted(self._known):
            self._by_number[simplified(identifier)].append(identifier)
        self.respelled: dict[str, str] = {}

    def candidates(self, identifier: str) -> list[str]:
        return (
            [identifier]
            if identifier in self._known
            else self._by_number.get(self._simplified(identifier), [])
        )

    def find(self, identifier: str) -> str | None:
        found = self.candidates(identifier)
        if len(found) != 1:
            return None
        if found[0] != identifier:
            self.respelled[identifier] = found[0]
        return found[0]

    def why_not(self, identifier: str, where: str) -> tuple[str, str]:
        """The problem and the remedy for an area that `find` did not find."""
        if found := self.candidates(identifier):
            return f"area {identifier} could be {' or '.join(found)}", f"Write it exactly as in {where}"
        return f"area {identifier} is not in {where}", "Add it there, or correct the id"

    def warnings(self, file: str) -> list[str]:
        if not self.respelled:
            return []
        given, known = next(iter(self.respelled.items()))
        return [
            f"{file}: {len(self.respelled):,} area id(s) were matched as numbers, e.g. {given} to {known}. "
            "Format the column as text to keep leading zeros."
        ]
