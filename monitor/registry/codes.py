"""This module has diagnosis codes, and the sets of them that rules name."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

from monitor.messages import gettext as _

_ICD_10 = re.compile(r"([A-Z]\d\d(?:\d(?:\d{2,3}|[0-9A-WYZ])?)?)X{0,2}", re.ASCII)
_ICD_9 = re.compile(r"\d{3,6}", re.ASCII)
_PREFIX = re.compile(r"[A-Z](\d{1,3}|\d{3}[0-9A-Z])?", re.ASCII)
_DECORATION = re.compile(r"[.\s*†+]|-+$")


class Code(str):
    """A code is ICD-10 in its one spelling (`q05.9` is Q059), or ICD-9, which no subgroup holds."""

    __slots__ = ()

    def __new__(cls, text: str) -> "Code":
        bare = _DECORATION.sub("", text.upper())
        if match := _ICD_10.fullmatch(bare):
            return super().__new__(cls, match[1])
        if _ICD_9.fullmatch(bare):
            return super().__new__(cls, bare)
        raise ValueError("not a diagnosis code")


cached_code = lru_cache(maxsize=65536)(Code)


@dataclass(frozen=True)
class CodeSet:
    """A code set has codes and ranges such as Q00-Q07. Each covers its longer forms."""

    ranges: tuple[tuple[str, str], ...] = ()

    @classmethod
    def parse(cls, terms: Iterable[str]) -> "CodeSet":
        ranges = []
        for term in terms:
            low, dash, high = term.upper().replace(".", "").replace("–", "-").partition("-")
            high = high if dash else low
            if (
                not (_PREFIX.fullmatch(low) and _PREFIX.fullmatch(high))
                or len(low) != len(high)
                or low > high
            ):
                raise ValueError(
                    _("{term} is neither a code nor a rising range with ends of equal length", term=term)
                )
            ranges.append((low, high))
        return cls(tuple(ranges))

    def __contains__(self, code: Code) -> bool:
        for low, high in self.ranges:  # noqa: SIM110  `any` takes three times as long, and most sets are short.
            if low <= code[: len(low)] <= high and len(code) >= len(low):
                return True
        return False

    def __str__(self) -> str:
        return " ".join(low if low == high else f"{low}-{high}" for low, high in self.ranges)

    def with_code(self, code: Code) -> "CodeSet":
        return self if code in self else CodeSet((*self.ranges, (code, code)))

    def without_code(self, code: Code) -> "CodeSet":
        """Split the terms that cover a code around it: Q66 without Q662 is Q660-Q661 and Q663-Q669."""
        return CodeSet(tuple(piece for term in self.ranges for piece in _around(*term, code)))

    def has_form_of(self, code: Code) -> bool:
        """Say whether the set names some longer form of the code."""
        length = len(code)
        return any(length < len(low) and low[:length] <= code <= high[:length] for low, high in self.ranges)


def _around(low: str, high: str, code: Code) -> list[tuple[str, str]]:
    start = code[: len(low)]
    if code not in CodeSet(((low, high),)):
        return [(low, high)]
    if low == high == code:
        return []
    if low[0] != high[0] or not (low[1:] + high[1:] + code[1:]).isdigit():
        return [(low, high)]  # Only digits can be counted through.
    before = [(low, _stepped(start, -1))] if low < start else []
    within = _around(f"{start}0", f"{start}9", code) if start != code else []
    after = [(_stepped(start, 1), high)] if start < high else []
    return before + within + after


def _stepped(term: str, step: int) -> str:
    return f"{term[0]}{int(term[1:]) + step:0{len(term) - 1}}"
