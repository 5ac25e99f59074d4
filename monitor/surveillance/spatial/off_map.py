"""Why cases' areas are not on the map. A public report may quote this, so it gives no id and no count."""

from collections import Counter
from collections.abc import Sequence

from monitor import wording
from monitor.formats.tabular.ids import IdMatcher

_WORTH_A_REMEDY = 0.05
"""The share of the records that cutting their ids must bring onto the map."""


def explain_mismatch(residences: Sequence[str | None], ids: Sequence[str]) -> list[str]:
    """Sentences, if most records name none of these areas, or if many would but for the length of the id."""
    matcher = IdMatcher(ids)
    blank = sum(not code for code in residences)
    unknown = [code for code in residences if code and not matcher.candidates(code)]
    length = Counter(map(len, ids)).most_common(1)[0][0]
    mended = sum(len(code) > length and matcher.find(code[:length]) is not None for code in unknown)
    is_too_long = 2 * mended > len(unknown) and mended >= _WORTH_A_REMEDY * len(residences)
    if 2 * (blank + len(unknown)) <= len(residences) and not is_too_long:
        return []
    sentences = []
    if blank > len(unknown):
        sentences.append(
            f"There is no residmo in {wording.percent(blank / len(residences))} of the records. Import the "
            "cases again with the mother's area in that column; a layout can rename yours."
        )
    if blank > len(unknown) and not is_too_long:
        return sentences
    sentences.append(
        f"In {wording.percent(len(unknown) / len(residences))} of the records, residmo is no area's id. "
        f"There it has {_pattern(unknown)}; the areas' ids have {_pattern(ids)}."
    )
    starts = {area[:size] for area in ids for size in set(map(len, unknown)) if size < len(area)}
    if is_too_long:
        sentences.append(
            f"Its first {length} characters match an area in {wording.percent(mended / len(unknown))} of "
            f"those. Import the cases again with a layout that cuts it: [columns.residmo] with "
            f"length = {length}."
        )
    elif 2 * sum(code in starts for code in unknown) > len(unknown):
        sentences.append(
            "It matches only the start of the areas' ids. Import areas and area-births with ids as short as "
            "residmo, and --replace."
        )
    else:
        sentences.append("Import areas with the ids that the cases use, or map the values in a layout.")
    return sentences


def _pattern(ids: Sequence[str]) -> str:
    shapes = Counter(map(_shape, ids))
    commonest = [shape for shape, _ in shapes.most_common(2)]
    return " or ".join(commonest) + (", among others" if len(shapes) > 2 else "")


def _shape(code: str) -> str:
    letters, digits = sum(map(str.isalpha, code)), sum(map(str.isdigit, code))
    parts = {"letter": letters, "digit": digits, "other character": len(code) - letters - digits}
    return wording.listed(wording.count(amount, what) for what, amount in parts.items() if amount)
