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

    def has_form_of(self, code: Code) -> bool:
        """Say whether the set names some longer form of the code."""
        length = len(code)
        return any(length < len(low) and low[:length] <= code <= high[:length] for low, high in self.ranges)
