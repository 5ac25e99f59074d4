"""What changed between two runs."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from sqlalchemy.orm import Session

from monitor.errors import InputError
from monitor.formats.settings_file import flattened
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
from monitor.store import births, cases, versions
from monitor.surveillance.runs.reading import load_results
from monitor.surveillance.runs.sameness import same_results, same_value


def compare(session: Session, first: str | int, second: str | int) -> Differences:
    (one, before), (other, after) = load_results(session, first), load_results(session, second)
    if one.kind != other.kind:
        raise InputError(
            f"Run {one.run} is {one.kind} and run {other.run} is {other.kind}. Give two of a kind."
        )
    earlier, later = _by_subgroup(before.registries), _by_subgroup(after.registries)
    pairs = [
        (registry, had, later[registry, key])
        for (registry, key), had in earlier.items()
        if (registry, key) in later
    ]
    centres = sorted({registry.centre for registry in [*before.registries, *after.registries]})
    changes = cases.changes_between(session, one.data_version, other.data_version, centres)
    older, newer = sorted((one, other), key=lambda run: int(run.run))
    imports = versions.imports_between(session, *sorted((one.data_version, other.data_version)))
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
        cases=[_case_change(change) for change in changes],
        births=_differences(_births(session, one, centres), _births(session, other, centres)),
        subgroups=[
            SubgroupChange(registry=registry, subgroup=had.subgroup, before=_state(had), after=_state(has))
            for registry, had, has in pairs
            if _state(had) != _state(has)
        ],
        clusters=[
            change
            for registry, had, has in pairs
            for change in _changes(_clusters(registry, had), _clusters(registry, has))
        ],
        signals=list(
            _changes(_signals(before.overall, after.overall), _signals(after.overall, before.overall))
        ),
        subgroups_in_one_run_only=len(earlier.keys() ^ later.keys()),
    )


def _by_subgroup(results: Sequence[RegistryResult]) -> dict[tuple[str, str], SubgroupResult]:
    return {
        (result.registry, subgroup.subgroup): subgroup for result in results for subgroup in result.subgroups
    }


def _conditions(run: RunInfo, older: RunInfo) -> dict[str, object]:
    """A setting that the older run lacked has RunInfo's value. A code list that it lacked is left out."""
    lists = {
        f"code list {name}": digest[:12]
        for name, digest in run.code_lists.items()
        if name in older.code_lists
    }
    others = {
        "year": run.year,
        "as of": run.as_of and str(run.as_of),
        "software": run.software,
        "erased cases": run.erased_cases,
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


def _case_change(change: cases.CaseChange) -> CaseDifference:
    before, after = change.before, change.after
    return CaseDifference(
        registry=change.registry,
        numloc=change.numloc,
        change="added" if before is None else "withdrawn" if after is None else "corrected",
        columns=[item.name for item in _differences(before, after)] if before and after else [],
    )


def _state(subgroup: SubgroupResult) -> SubgroupState:
    return SubgroupState(status=subgroup.status, cases=subgroup.cases)


@dataclass(frozen=True)
class _Found:
    """A cluster or a signal, as far as two runs' are compared."""

    registry: str
    subgroup: str
    method: str
    words: str
    cases: set[tuple[str, str]]
    facts: tuple[object, ...]


def _clusters(registry: str, subgroup: SubgroupResult) -> list[_Found]:
    return [
        _Found(
            registry,
            subgroup.subgroup,
            "cluster",
            subgroup.headline(cluster),
            {(registry, case) for case in cluster.case_ids},
            (cluster.case_ids, cluster.first_date, cluster.last_date, cluster.expected, cluster.p_value),
        )
        for _, cluster in subgroup.distinct()
    ]


def _signals(run: Overall, other_run: Overall) -> list[_Found]:
    """Only of the methods that both runs used."""
    return [
        _Found(
            ", ".join(signal.registries),
            signal.subgroups[0],
            signal.kind,
            signal.sentence,
            signal.cases,
            (signal.cases, signal.sentence, signal.p_value),
        )
        for signal in run.found_signals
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
    return ClusterChange(
        registry=named.registry,
        subgroup=named.subgroup,
        change=fate,
        before=before.words if before else None,
        after=after.words if after else None,
        cases_gained=[case for _, case in sorted(has - had)],
        cases_lost=[case for _, case in sorted(had - has)],
    )
