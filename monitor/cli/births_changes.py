"""This module words, for the terminal, how an import changes the stored births."""

from monitor import wording
from monitor.documents import Document

_CHANGES_PRINTED = 10


def births_change_lines(changes: Document) -> list[str]:
    lines = []
    for change in changes["listed"][:_CHANGES_PRINTED]:
        place = " ".join(filter(None, [change["registry"], change["area"], str(change["year"])]))
        old, new = _births(change["old"], change["old_still"]), _births(change["new"], change["new_still"])
        said = f"{old} -> {new}" if old != new else f"still {old}, but divided differently"
        lines.append(f"{place}: {said}{' (a large change)' if change['is_large'] else ''}")
    if changes["count"] > len(lines):
        lines.append(f"and {wording.number(changes['count'] - len(lines))} more")
    return lines


def _births(total: int | None, still: int | None) -> str:
    if total is None:
        return "retired"
    return wording.number(total) + ("" if still is None else f" with {wording.number(still)} stillborn")
