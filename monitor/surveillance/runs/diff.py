"""This module compares two runs: whether their results are the same, and what changed between them."""

import json
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from sqlalchemy.orm import Session

from monitor.errors import InputError
from monitor.formats.settings_file import flattened
from monitor.messages import gettext as _, is_stored_message
from monitor.results.common import RunInfo
from monitor.results.differences import (
    CaseDifference,
    ClusterChange,
    ClusterFate,
    Differences,
    ImportMade,
    SubgroupChange,
    SubgroupState,
    ValueChange,
)
from monitor.results.rounds import Overall, RegistryResult, SubgroupResult
from monitor.stats.episodes import same_episode
from monitor.store import births, cases, overview, renames, runs, versions
from monitor.store.old_runs import stored_english
from monitor.surveillance.list_changes import ListChanges
from monitor.surveillance.runs.kinds import kind_of
from monitor.surveillance.runs.reading import load_results

# Lists to which a release may add a kind of entry, each with the field that names the kind.
_KEYED_LISTS = {"checks": "key", "completeness": "column", "leads": "key"}
_Redefined = Mapping[str, set[str]]
"""Each registry has the subgroups that the two runs' code lists define differently."""


def compare(session: Session, first: str | int, second: str | int) -> Differences:
    (one, before), (other, after) = load_results(session, first), load_results(session, second)
    if one.kind != other.kind:
        raise InputError(
            f"Run {one.run} is {one.kind} and run {other.run} is {other.kind}. Give two of a kind."
        )
    earlier, later = _by_subgroup(before.registries), _by_subgroup(after.registries)
    renamed = renames.current_names(session)
    pairs = [
        (registry, had, has)
        for (registry, key), had in earlier.items()
        if (has := later.get((registry, key)) or later.get((renamed.get(registry, registry), key)))
    ]
    centres = sorted({registry.centre for registry in [*before.registries, *after.registries]})
    older, newer = sorted((one, other), key=lambda run: int(run.run))
    imports = versions.imports_between(session, *sorted((one.data_version, other.data_version)))
    list_changes = ListChanges(session, newer)
    redefined = {
        result.registry: list_changes.redefined(
            older, {result.centre, renamed.get(result.centre, result.centre)}
        )
        for result in [*before.registries, *after.registries]
    }
    return Differences(
        runs=[one.run, other.run],
        identical=same_results(session, older, newer),
        settings=_differences(_conditions(one, older), _conditions(other, older)),
        imports=[
            ImportMade(
                version=made.id,
                kind=made.kind,
                source=made.source,
                at=made.made_at.isoformat(),
                added=made.added,
                updated=made.updated,
            )
            for made in imports
        ],
        cases=_case_changes(session, one.data_version, other.data_version, centres),
        births=_differences(_births(session, one, centres), _births(session, other, centres)),
        subgroups=[
            SubgroupChange(
                registry=registry,
                subgroup=had.subgroup,
                before=_state(had),
                after=_state(has),
                list_changed=had.subgroup in redefined[registry],
            )
            for registry, had, has in pairs
            if _state(had) != _state(has) or had.subgroup in redefined[registry]
        ],
        clusters=[
            change
            for registry, had, has in pairs
            for change in _changes(_clusters(registry, had, redefined), _clusters(registry, has, redefined))
        ],
        signals=list(
            _changes(
                _signals(before.overall, after.overall, renamed, redefined),
                _signals(after.overall, before.overall, renamed, redefined),
            )
        ),
        subgroups_in_one_run_only=len(earlier)
        - len(pairs)
        + len(later)
        - len({id(has) for _name, _had, has in pairs}),
    )


def _by_subgroup(results: Sequence[RegistryResult]) -> dict[tuple[str, str], SubgroupResult]:
    return {
        (result.registry, subgroup.subgroup): subgroup for result in results for subgroup in result.subgroups
    }


def _conditions(run: RunInfo, older: RunInfo) -> dict[str, object]:
    """Name what a run was made with, leaving out any code list that the older run lacked."""
    lists = {
        _("code list {name}", name=name): digest[:12]
        for name, digest in run.code_lists.items()
        if name in older.code_lists
    }
    others = {
        _("year"): run.year,
        _("as of"): run.as_of and str(run.as_of),
        _("software"): run.software,
        _("erased cases"): run.erased_cases,
    }
    return {**others, **lists, **flattened(run.settings)}


def _births(session: Session, run: RunInfo, centres: Sequence[str]) -> dict[str, object]:
    stored = births.load_births(session, run.data_version)
    return {f"{name} {year}": b.total for name in centres for year, b in sorted(stored.get(name, {}).items())}


def _differences(before: Mapping[str, Any], after: Mapping[str, Any]) -> list[ValueChange]:
    return [
        ValueChange(name=name, before=before.get(name), after=after.get(name))
        for name in {**before, **after}
        if before.get(name) != after.get(name)
    ]


def _case_changes(session: Session, first: int, second: int, centres: Sequence[str]) -> list[CaseDifference]:
    """List the cases that differ between two data versions. To move to a new name is no change."""
    renamed = renames.current_names(session)
    changes = {(c.registry, c.numloc): c for c in cases.changes_between(session, first, second, centres)}
    for (registry, numloc), change in list(changes.items()):
        moved = changes.get((renamed.get(registry, ""), numloc))
        if moved and moved.before is None and change.after is None:
            changes[moved.registry, numloc] = moved._replace(before=change.before)
            del changes[registry, numloc]
    withdrawn = {
        (renamed.get(name, name), numloc) for name, numloc in overview.withdrawn_cases(session, second)
    }
    return [
        _case_change(change, is_withdrawn=first > second or (renamed.get(name, name), numloc) in withdrawn)
        for (name, numloc), change in changes.items()
        if change.before != change.after
    ]


def _case_change(change: cases.CaseChange, *, is_withdrawn: bool) -> CaseDifference:
    before, after = change.before, change.after
    gone: Literal["withdrawn", "removed"] = "withdrawn" if is_withdrawn else "removed"
    return CaseDifference(
        registry=change.registry,
        numloc=change.numloc,
        change="added" if before is None else gone if after is None else "corrected",
        columns=[item.name for item in _differences(before, after)] if before and after else [],
    )


def _state(subgroup: SubgroupResult) -> SubgroupState:
    return SubgroupState(status=subgroup.status, cases=subgroup.cases)


@dataclass(frozen=True)
class _Found:
    """This is a cluster or a signal, as far as two runs' are compared."""

    registry: str
    subgroup: str
    position: int
    method: str
    words: str
    cases: set[tuple[str, str]]
    facts: tuple[object, ...]
    is_redefined: bool


def _clusters(registry: str, subgroup: SubgroupResult, redefined: _Redefined) -> list[_Found]:
    return [
        _Found(
            registry,
            subgroup.subgroup,
            position,
            "cluster",
            subgroup.headline(cluster),
            {(registry, case) for case in cluster.case_ids},
            (cluster.case_ids, cluster.first_date, cluster.last_date, cluster.expected, cluster.p_value),
            subgroup.subgroup in redefined[registry],
        )
        for position, cluster in subgroup.distinct()
    ]


def _signals(
    run: Overall, other_run: Overall, renamed: Mapping[str, str], redefined: _Redefined
) -> list[_Found]:
    """Give a run's signals, but only of the methods that both runs used."""
    return [
        _Found(
            ", ".join(signal.registries),
            signal.subgroups[0],
            position,
            signal.kind,
            signal.sentence,
            own := {(renamed.get(name, name), numloc) for name, numloc in signal.cases},
            (
                own,
                signal.first_date,
                signal.last_date,
                signal.areas,
                signal.expected,
                signal.p_value,
            ),
            any(key in redefined[name] for name in signal.registries for key in signal.subgroups),
        )
        for position, signal in enumerate(run.found_signals)
        if signal.kind in other_run.signal_methods
    ]


def _changes(earlier: Sequence[_Found], later: Sequence[_Found]) -> Iterator[ClusterChange]:
    unmatched = list(later)
    for had in earlier:
        alike = (has for has in unmatched if has.method == had.method and same_episode(has.cases, had.cases))
        if match := next(alike, None):
            unmatched.remove(match)
            is_same = all(map(same_value, had.facts, match.facts))
            yield _change("unchanged" if is_same else "changed", had, match)
        else:
            yield _change("gone", had, None)
    yield from (_change("new", None, has) for has in unmatched)


def _change(fate: ClusterFate, before: _Found | None, after: _Found | None) -> ClusterChange:
    named = before or after
    assert named
    had, has = (found.cases if found else set() for found in (before, after))
    if any(found and found.is_redefined for found in (before, after)):
        fate, had, has = "list-changed", set(), set()
    return ClusterChange(
        registry=named.registry,
        subgroup=named.subgroup,
        change=fate,
        position_before=before.position if before else None,
        before=before.words if before else None,
        after=after.words if after else None,
        cases_gained=[case for _, case in sorted(has - had)],
        cases_lost=[case for _, case in sorted(had - has)],
    )


def same_results(session: Session, earlier: RunInfo, later: RunInfo) -> bool:
    """Say whether the later run found all that the earlier one did, apart from what software has added.

    Results are compared as they are stored, since reading them into today's models would fill in the fields
    that the earlier run never had.
    """
    had, has = (list(map(json.loads, runs.documents(session, run).values())) for run in (earlier, later))
    had_overall, has_overall = (
        json.loads(runs.overall_document(session, run) or "{}") for run in (earlier, later)
    )
    known_entries = None if earlier.software == later.software else set(_kinds_of_entry([had, had_overall]))
    matcher = _Matcher(
        set(_fields_keyed_by_data(earlier.kind)), known_entries, stored_english(earlier.software)
    )
    return matcher.matches(had, has) and matcher.matches(had_overall, has_overall)


def same_value(one: object, other: object) -> bool:
    """Compare two values. Processors round differently, so numbers may differ in a last digit."""
    if isinstance(one, float) and isinstance(other, float):
        return math.isclose(one, other, rel_tol=1e-9, abs_tol=1e-12)
    return one == other


@dataclass(frozen=True)
class _Matcher:
    keyed_by_data: set[str]
    known_entries: set[tuple[str, str]] | None
    """The earlier run had these kinds of entry. This is None if one release made both runs."""
    had_english: bool
    """This says whether the earlier run has sentences as English, which cannot be compared with facts."""

    def matches(self, had: Any, has: Any, name: str = "") -> bool:
        if self.had_english and is_stored_message(has):
            return isinstance(had, str) or is_stored_message(had)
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
    """Name the fields, such as births by year, where a new key is a change and not a new field.

    They are the models' dictionaries; a record is always a model.
    """
    schema = kind_of(kind).registry_result.model_json_schema(mode="serialization")
    for model in [schema, *schema["$defs"].values()]:
        for name, field in model.get("properties", {}).items():
            if any(
                isinstance(form.get("additionalProperties"), dict) for form in field.get("anyOf", [field])
            ):
                yield name
