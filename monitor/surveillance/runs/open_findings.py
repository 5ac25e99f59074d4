"""Open findings are those of each kind of round that no later run has looked at again."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from monitor.results.common import RunInfo
from monitor.results.events import Event, events
from monitor.results.findings import Finding, RoundFindings
from monitor.results.rounds import RegistryResult
from monitor.surveillance.runs.kinds import KINDS


@dataclass(frozen=True)
class OpenFindings:
    view: RoundFindings
    events: list[Event]
    registries: list[RegistryResult]
    """Those of which it is the latest word."""

    @property
    def was_searched(self) -> bool:
        return any(registry.was_searched for registry in self.registries)


def open_findings_by_run(
    timely: Sequence[RunInfo], view_of: Callable[[RunInfo], RoundFindings]
) -> list[OpenFindings]:
    """Most often the last round of each kind. One that was narrowed replaces only its part of the others.

    `timely` are the rounds that may be the latest word.
    """
    by_run: list[OpenFindings] = []
    for kind in KINDS:
        rounds = [run for run in timely if run.kind == kind]
        later: list[RoundFindings] = []
        listed: set[str] = set()
        for run in sorted(rounds, key=lambda run: (run.reach, int(run.run)), reverse=True):
            open_names = {
                name
                for name in run.scope
                if not any(_covers(view, [name], run.only_subgroups) for view in later)
            }
            if not open_names:
                continue
            view = view_of(run)
            own = [
                event for event in events(view) if _is_open(event, later) and listed.isdisjoint(_ids(event))
            ]
            by_run.append(OpenFindings(view, own, [r for r in view.registries if r.registry in open_names]))
            later.append(view)
            listed.update(*map(_ids, own))
    return by_run


def _covers(view: RoundFindings, registries: Sequence[str], subgroups: Sequence[str]) -> bool:
    """No subgroups stand for all."""
    analysed = {result.registry for result in view.registries if not result.failed}
    only = set(view.run.only_subgroups)
    return analysed.issuperset(registries) and (not only or bool(subgroups and only.issuperset(subgroups)))


def _is_open(event: Event, later: Sequence[RoundFindings]) -> bool:
    leading: Sequence[Finding] = event.leading_signal.parts if event.leading_signal else event.episodes[0][:1]
    registries = [finding.registry.registry for finding in leading]
    return not any(_covers(view, registries, [leading[0].subgroup.subgroup]) for view in later)


def _ids(event: Event) -> set[str]:
    histories = [
        *(f.history for episode in event.episodes for f in episode),
        *(s.history for s in event.signals),
    ]
    return {history.id for history in histories if history}
