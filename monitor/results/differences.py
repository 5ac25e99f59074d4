"""These models say what changed from one run to another."""

from typing import Literal

from pydantic import JsonValue

from monitor.results.common import Model
from monitor.results.fields import Sentence


class ValueChange(Model):
    name: Sentence
    before: JsonValue
    after: JsonValue


class ImportMade(Model):
    version: int
    kind: str
    source: str
    at: str
    added: int
    updated: int


class CaseDifference(Model):
    registry: str
    numloc: str
    change: Literal["added", "withdrawn", "corrected", "removed"]
    """A case is removed by an undo, or by a merge that makes it one with another."""
    columns: list[str]


class SubgroupState(Model):
    status: str
    cases: int


class SubgroupChange(Model):
    registry: str
    subgroup: str
    before: SubgroupState
    after: SubgroupState
    list_changed: bool
    """This says whether the runs' code lists define the subgroup differently."""


ClusterFate = Literal["new", "gone", "changed", "unchanged", "list-changed"]
"""It is `list-changed` if the runs' code lists define its subgroup differently, so it cannot be compared."""


class ClusterChange(Model):
    registry: str
    subgroup: str
    change: ClusterFate
    position_before: int | None
    """This is its place in the first run, among its subgroup's clusters or among the signals."""
    before: Sentence | None
    after: Sentence | None
    cases_gained: list[str]
    cases_lost: list[str]


class Differences(Model):
    runs: list[str]
    identical: bool
    settings: list[ValueChange]
    imports: list[ImportMade]
    cases: list[CaseDifference]
    births: list[ValueChange]
    subgroups: list[SubgroupChange]
    clusters: list[ClusterChange]
    signals: list[ClusterChange]
    subgroups_in_one_run_only: int
