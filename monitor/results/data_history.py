"""These models say what the versions of the data were, and what an undo or a rename does to them."""

from datetime import datetime
from typing import Any

from monitor.results.common import Model
from monitor.results.fields import Sentence


class DataVersion(Model):
    version: int
    kind: str
    source: str
    at: datetime
    by: str | None
    added: int
    updated: int
    registries: list[str]
    details: dict[str, Any]
    """An undo has the version that it `undid`, and a rename has the `old` and `new` names."""
    undone_by: int | None


class NamedItem(Model):
    """This names a case, a year's births or a place, for someone to look at."""

    kind: str
    registry: str
    key: str
    """This is a case's number, a year, a place's code, or an area's code with a year."""
    note: Sentence


class UndoCounts(Model):
    kind: str
    registry: str
    removed: int = 0
    changed_back: int = 0
    brought_back: int = 0
    left: int = 0


class UndoOutcome(Model):
    undid: int
    version: int | None
    """This is the new version. A dry run makes none."""
    dry_run: bool
    counts: list[UndoCounts]
    left: list[NamedItem]
    """Later versions have changed these again, so they stay as they are."""
    warnings: list[Sentence]


class RenameCounts(Model):
    kind: str
    moved: int = 0
    joined: int = 0
    """These were under both names, and each becomes one."""


class RenameOutcome(Model):
    old: str
    new: str
    merged: bool
    version: int | None
    """This is the new version. A dry run makes none."""
    dry_run: bool
    counts: list[RenameCounts]
    differing: list[NamedItem]
    """These were not alike under the two names. Each note says which is kept."""
    obstacles: list[NamedItem]
    """These prevent the merge. Only a dry run lists them."""
    warnings: list[Sentence]
