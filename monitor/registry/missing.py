"""The one list of ways to write that a value is missing."""

import re

_WORDS = frozenset(
    {"", "-", "–", "?", "na", "n/a", "n.a.", "<na>", "#n/a", "#null!", "null", "(null)", "\\n", "nan", "nat"}
    | {"none", "missing", "unknown", "not known", "not recorded"}
)
# SAS and Stata write a dot, alone or with a letter that says why.
_DOTTED = re.compile(r"\.[a-z_]?")


def is_missing(text: str) -> bool:
    lowered = text.lower()
    return lowered in _WORDS or bool(_DOTTED.fullmatch(lowered))
