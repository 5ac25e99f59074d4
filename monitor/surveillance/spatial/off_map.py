"""This module says why cases are off the map. A public report may quote it, so it gives no id or count."""

from collections import Counter
from collections.abc import Sequence

from monitor.formats.tabular.ids import IdMatcher
from monitor.sentences import spatial as sentences

_WORTH_A_REMEDY = 0.05
"""Cutting the ids must bring this share of the records onto the map."""


def explain_mismatch(residences: Sequence[str | None], ids: Sequence[str]) -> list[str]:
    """Give sentences if most records name none of these areas, or if many would but for the id's length."""
    matcher = IdMatcher(ids)
    blank = sum(not code for code in residences)
    unknown = [code for code in residences if code and not matcher.candidates(code)]
    length = Counter(map(len, ids)).most_common(1)[0][0]
    mended = sum(len(code) > length and matcher.find(code[:length]) is not None for code in unknown)
    is_too_long = 2 * mended > len(unknown) and mended >= _WORTH_A_REMEDY * len(residences)
    if 2 * (blank + len(unknown)) <= len(residences) and not is_too_long:
        return []
    causes = [sentences.residences_blank(blank / len(residences))] if blank > len(unknown) else []
    if causes and not is_too_long:
        return causes
    causes.append(
        sentences.residences_unknown(len(unknown) / len(residences), _shapes(unknown), _shapes(ids))
    )
    if is_too_long:
        return [*causes, sentences.residences_too_long(length, mended / len(unknown))]
    starts = {area[:size] for area in ids for size in set(map(len, unknown)) if size < len(area)}
    is_too_short = 2 * sum(code in starts for code in unknown) > len(unknown)
    return [
        *causes,
        sentences.residences_too_short() if is_too_short else sentences.residences_use_other_ids(),
    ]


def _shapes(ids: Sequence[str]) -> list[sentences.IdShape]:
    """Give the three commonest shapes: two to name, and one to show that there are others."""
    return [shape for shape, _ in Counter(map(_shape, ids)).most_common(3)]


def _shape(code: str) -> sentences.IdShape:
    letters, digits = sum(map(str.isalpha, code)), sum(map(str.isdigit, code))
    return letters, digits, len(code) - letters - digits
