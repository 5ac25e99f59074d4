"""A run's standing is how much it counts in clusters' histories: it is official, narrowed or backdated."""

from collections.abc import Sequence

from sqlalchemy.orm import Session

from monitor.results.common import RunInfo
from monitor.results.history import RunStanding
from monitor.store import cases


def standing_of(session: Session, run: RunInfo, rounds: Sequence[RunInfo]) -> RunStanding:
    """The standing of a run among the timely `rounds` that were made before it."""
    narrowed = is_narrowed(session, run)
    before = (other for other in rounds if other.kind == run.kind and int(other.run) < int(run.run))
    further = [other for other in before if other.reach > run.reach]
    if any(_overlap(run, other) if narrowed else not is_narrowed(session, other) for other in further):
        return "backdated"
    return "narrowed" if narrowed else "official"


def is_narrowed(session: Session, run: RunInfo) -> bool:
    everyone = cases.registries_with_cases(session, run.data_version)
    return bool(run.only_subgroups) or not set(run.scope).issuperset(everyone)


def _overlap(one: RunInfo, other: RunInfo) -> bool:
    both_narrowed = one.only_subgroups and other.only_subgroups
    if both_narrowed and set(one.only_subgroups).isdisjoint(other.only_subgroups):
        return False
    return not set(one.scope).isdisjoint(other.scope)
