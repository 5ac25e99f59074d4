"""This module finds every name under which one case is stored, since its registry may have had several."""

from collections import defaultdict
from collections.abc import Collection, Mapping

from sqlalchemy.orm import Session

from monitor.formats.tabular.ids import without_padding
from monitor.store import cases, decisions, erasures, renames


def names_of_case(session: Session, registry: str, numloc: str) -> dict[str, set[str]]:
    """Give each spelling of a case's number, with the registries' names under which it has that spelling.

    Beside its registry's former names, these are the names of its copies. A copy has the same number, but for
    zeros, and the same date of birth. Its import was undone, or its registry was once merged with this one.
    """
    own_names, unpadded = renames.all_names(session, registry), without_padding(numloc)
    renamed, once_linked = renames.current_names(session), renames.names_ever_linked(session, registry)
    stored = erasures.cases_numbered_like(session, unpadded.rpartition("-")[2])
    alike = [case for case in stored if without_padding(case.numloc) == unpadded]
    birth_dates = {case.birth_date for case in alike if case.registry in own_names and case.numloc == numloc}
    in_use = {(case.registry, case.numloc) for case in alike if case.is_in_use}
    names = defaultdict(set, {numloc: own_names})
    for case in alike:
        is_undone = (renamed.get(case.registry, case.registry), case.numloc) not in in_use
        was_merged = case.registry != registry and case.registry in once_linked
        if case.birth_date in birth_dates and (is_undone or was_merged):
            names[case.numloc].add(case.registry)
    return dict(names)


def versions_under(session: Session, names: Mapping[str, Collection[str]]) -> list[cases.Version]:
    return [
        version
        for numloc, registries in names.items()
        for registry in sorted(registries)
        for version in cases.versions_of(session, registry, numloc)
    ]


def rows_sent(session: Session, names: Mapping[str, Collection[str]]) -> list[cases.Record]:
    """Give the sender's rows that a decision keeps. Once staff have corrected a case, no version is one."""
    decided = (decisions.of_case(session, name, numloc) for numloc in names for name in names[numloc])
    return [row for decision in decided if decision for row in (decision.sent, decision.conflict) if row]
