"""Whether a later run found what an earlier one did.

Results are compared as they are stored, since reading them into today's models would fill in the fields
that the earlier run never had.
"""

import json
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from sqlalchemy.orm import Session

from monitor.results.common import RunInfo
from monitor.store import runs
from monitor.surveillance.runs.kinds import kind_of

# Lists to which a release may add a kind of entry, each with the field that names the kind.
_KEYED_LISTS = {"checks": "key", "completeness": "column", "leads": "topic"}


def same_results(session: Session, earlier: RunInfo, later: RunInfo) -> bool:
    """Whatever the earlier run had must be unchanged. What software has added since is passed over."""
    had, has = (list(map(json.loads, runs.documents(session, run).values())) for run in (earlier, later))
    had_overall, has_overall = (
        json.loads(runs.overall_document(session, run) or "{}") for run in (earlier, later)
    )
    known_entries = None if earlier.software == later.software else set(_kinds_of_entry([had, had_overall]))
    matcher = _Matcher(set(_fields_keyed_by_data(earlier.kind)), known_entries)
    return matcher.matches(had, has) and matcher.matches(had_overall, has_overall)


def same_value(one: object, other: object) -> bool:
    """Processors round differently, so a run repeated on another machine can differ in a last digit."""
    if isinstance(one, float) and isinstance(other, float):
        return math.isclose(one, other, rel_tol=1e-9, abs_tol=1e-12)
    return one == other


@dataclass(frozen=True)
class _Matcher:
    keyed_by_data: set[str]
    known_entries: set[tuple[str, str]] | None
    """The kinds of entry that the earlier run had anywhere. None if one release made both runs."""

    def matches(self, had: Any, has: Any, name: str = "") -> bool:
        if isinstance(had, dict) and isinstance(has, dict):
            if name in self.keyed_by_data:
                return had.keys() == has.keys() and all(self.matches(had[key], has[key]) for key in had)
            return all(field in has and self.matches(had[field], has[field], field) for field in had)
        if isinstance(had, list) and isinstance(has, list):
            has = self._without_new_kinds(has, name)
            return len(had) == len(has) and all(map(self.matches, had, has))
        return same_value(had, has)

    def _without_new_kinds(self, entries: list[Any], name: str) -> list[Any]:
        if self.known_entries is None or name not in _KEYED_LISTS:
            return entries
        return [entry for entry in entries if (name, entry[_KEYED_LISTS[name]]) in self.known_entries]


def _kinds_of_entry(value: Any, name: str = "") -> Iterator[tuple[str, str]]:
    if isinstance(value, dict):
        for field, item in value.items():
            yield from _kinds_of_entry(item, field)
    elif isinstance(value, list):
        for entry in value:
            if name in _KEYED_LISTS:
                yield name, entry[_KEYED_LISTS[name]]
            yield from _kinds_of_entry(entry)


def _fields_keyed_by_data(kind: str) -> Iterator[str]:
    """Such as births by year, where a new key is a change and not a new field.

    They are the models' dictionaries; a record is always a model.
    """
    schema = kind_of(kind).registry_result.model_json_schema(mode="serialization")
    for model in [schema, *schema["$defs"].values()]:
        for name, field in model.get("properties", {}).items():
            if any(
                isinstance(form.get("additionalProperties"), dict) for form in field.get("anyOf", [field])
            ):
                yield name
