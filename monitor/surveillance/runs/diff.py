"""What changed between two runs."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from sqlalchemy.orm import Session

from monitor.errors import InputError
from monitor.formats.settings_file import flattened
from monitor.results.clusters import Cluster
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
from monitor.results.signals import Signal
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
        clusters=[change for registry, had, has in pairs for change in _cluster_changes(registry, had, has)],
        signals=list(_signal_changes(before.overall, after.overall)),
        subgroups_in_one_run_only=len(earlier.keys() ^ later.keys()),
    )


def _by_subgroup(results: Sequence[RegistryResult]) -> dict[tuple[str, str], SubgroupResult]:
    return {
        (result.registry, subgroup.subgroup): subgroup for result in results for subgroup in result.subgroups
    }


def _conditions(run: RunInfo, older: RunInfo) -> dict[str, object]:
    """A setting that the older run lacked reads as its default. A code list that it lacked is left out."""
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


def _cluster_changes(
    registry: str, earlier: SubgroupResult, later: SubgroupResult
) -> Iterator[ClusterChange]:
    unmatched = [cluster for _, cluster in later.distinct()]

    def change(fate: ClusterFate, before: Cluster | None, after: Cluster | None) -> ClusterChange:
        had, has = (set(cluster.case_ids if cluster else ()) for cluster in (before, after))
        return ClusterChange(
            registry=registry,
            subgroup=earlier.subgroup,
            change=fate,
            before=earlier.headline(before) if before else None,
            after=later.headline(after) if after else None,
            cases_gained=sorted(has - had),
            cases_lost=sorted(had - has),
        )

    for _, cluster in earlier.distinct():
        match = next((c for c in unmatched if same_episode(set(c.case_ids), set(cluster.case_ids))), None)
        if match is None:
            yield change("gone", cluster, None)
            continue
        unmatched.remove(match)
        facts = ("case_ids", "first_date", "last_date", "expected", "p_value")
        same = all(same_value(getattr(match, fact), getattr(cluster, fact)) for fact in facts)
        yield change("unchanged" if same else "changed", cluster, match)
    yield from (change("new", None, cluster) for cluster in unmatched)


def _signal_changes(earlier: Overall, later: Overall) -> Iterator[ClusterChange]:
    """Only of the methods that both runs used."""
    unmatched = [signal for signal in later.found_signals if signal.kind in earlier.signal_methods]

    def change(
        fate: ClusterFate, named: Signal, before: Signal | None, after: Signal | None
    ) -> ClusterChange:
        had, has = (signal.cases if signal else set() for signal in (before, after))
        return ClusterChange(
            registry=", ".join(named.registries),
            subgroup=named.subgroups[0],
            change=fate,
            before=before.sentence if before else None,
            after=after.sentence if after else None,
            cases_gained=[case for _, case in sorted(has - had)],
            cases_lost=[case for _, case in sorted(had - has)],
        )

    for signal in (signal for signal in earlier.found_signals if signal.kind in later.signal_methods):
        alike = (s for s in unmatched if s.kind == signal.kind and same_episode(s.cases, signal.cases))
        match = next(alike, None)
        if match is None:
            yield change("gone", signal, signal, None)
            continue
        unmatched.remove(match)
        facts = ("cases", "sentence", "p_value")
        same = all(same_value(getattr(match, fact), getattr(signal, fact)) for fact in facts)
        yield change("unchanged" if same else "changed", signal, signal, match)
    yield from (change("new", signal, None, signal) for signal in unmatched)
