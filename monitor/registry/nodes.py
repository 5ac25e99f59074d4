"""The groups of cases that the joint scan searches: subgroups, codes and pairs of organ systems."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Literal

import numpy as np

from monitor.registry.codes import Code
from monitor.registry.cohort import Cohort
from monitor.registry.definitions import ORGAN_SYSTEMS
from monitor.registry.records import Case
from monitor.registry.subgroups import Classification, Classifier
from monitor.registry.vague_codes import VAGUE_CODES
from monitor.stats.arrays import Bools, Ints

FEWEST_IN_A_NODE = 3
_CODE_LENGTHS = (4, 3)


@dataclass(frozen=True, eq=False)
class Node:
    kind: Literal["subgroup", "code", "pair", "drug"]
    subgroups: tuple[str, ...]
    """The narrowest that cover it."""
    cases: Ints
    """Places among the scanned cases, in order."""
    code: str | None = None
    drug: str | None = None


@dataclass(frozen=True)
class Nodes:
    every: list[Node]
    """Groups of the very same cases are searched once, under the plainest name."""
    of_subgroup: dict[str, int]
    """Each subgroup's place in `every`."""


def subgroup_members(cohort: Cohort, positions: Ints, *, exclude_genetic: bool) -> dict[str, Ints]:
    """For each subgroup that is not too broad, its places in `positions`. The narrowest come first."""
    place_of = np.full(len(cohort.cases), -1)
    place_of[positions] = np.arange(len(positions))
    classifier, members = cohort.classifier, {}
    for key in sorted(classifier.subgroups, key=lambda key: -len(classifier.lineage(key))):
        if not classifier.subgroups[key].too_broad:
            places = place_of[cohort.members(key, exclude_genetic=exclude_genetic)]
            members[key] = places[places >= 0]
    return members


def candidate_nodes(
    cohort: Cohort, positions: Ints, *, exclude_genetic: bool, with_vague: bool = False
) -> list[Node]:
    """List every node of the scanned cases, however small. `positions` are those cases, in order."""
    members = subgroup_members(cohort, positions, exclude_genetic=exclude_genetic)
    return [
        *(Node("subgroup", (key,), places) for key, places in members.items()),
        *code_nodes(cohort, positions, exclude_genetic=exclude_genetic, with_vague=with_vague),
        *_pair_nodes(cohort, positions),
    ]


def distinct_nodes(candidates: Iterable[Node]) -> Nodes:
    """Keep the nodes that are large enough, and of those with the very same cases only the first."""
    nodes = Nodes([], {})
    place_of: dict[bytes, int] = {}
    for node in candidates:
        if len(node.cases) >= FEWEST_IN_A_NODE:
            place = place_of.setdefault(node.cases.tobytes(), len(nodes.every))
            if place == len(nodes.every):
                nodes.every.append(node)
            if node.kind == "subgroup":
                nodes.of_subgroup[node.subgroups[0]] = place
    return nodes


def code_nodes(cohort: Cohort, positions: Ints, *, exclude_genetic: bool, with_vague: bool) -> Iterator[Node]:
    """A genetic case counts only under its genetic codes, as it does only in the genetic subgroups."""
    classifier, kinds = cohort.classifier, cohort.kinds._replace(of_case=cohort.kinds.of_case[positions])
    # Kinds of case with a code that is classified alike on its own.
    with_code: defaultdict[tuple[Code, Classification], list[int]] = defaultdict(list)
    for kind in np.unique(kinds.of_case).tolist():
        case, whole = kinds.examples[kind], kinds.classifications[kind]
        for code in case.codes:
            alone = whole if len(case.codes) == 1 else classifier.classify(_with_only(case, code))
            if alone.subgroups and (alone.genetic or not (whole.genetic and exclude_genetic)):
                with_code[code, alone].append(kind)
    with_start: defaultdict[str, list[int]] = defaultdict(list)
    covering: dict[str, frozenset[str]] = {}
    for (code, alone), own in with_code.items():
        if not with_vague and code in VAGUE_CODES:
            continue
        for start in {code[:length] for length in _CODE_LENGTHS}:
            with_start[start] += own
            covering[start] = covering.get(start, alone.subgroups) & alone.subgroups
    for start in sorted(with_start, key=lambda start: (-len(start), start)):
        if covering[start]:
            narrowest = _narrowest(covering[start], classifier)
            yield Node("code", narrowest, np.flatnonzero(kinds.having(with_start[start])), code=start)


def _with_only(case: Case, code: Code) -> Case:
    return Case(case.numloc, case.birth, (code,), *case[3:])


def _narrowest(keys: frozenset[str], classifier: Classifier) -> tuple[str, ...]:
    above = {ancestor for key in keys for ancestor in classifier.lineage(key)[1:]}
    return tuple(sorted(keys - above, key=lambda key: (-len(classifier.lineage(key)), key)))


def _pair_nodes(cohort: Cohort, positions: Ints) -> Iterator[Node]:
    systems = [key for key in ORGAN_SYSTEMS if key in cohort.classifier.subgroups]
    has = {key: _has_anomaly_of(key, cohort)[positions] for key in systems}
    for one, other in combinations(systems, 2):
        yield Node("pair", (one, other), np.flatnonzero(has[one] & has[other]))


def _has_anomaly_of(system: str, cohort: Cohort) -> Bools:
    """Mark the cases with a major anomaly of the organ system, or a minor one that counts in pairs."""
    has = cohort.where(lambda found: system in found.minor_systems and not found.genetic)
    has[cohort.members(system, exclude_genetic=True)] = True
    return has


def drug_nodes(nodes: Iterable[Node], drugs_of: Sequence[frozenset[str]]) -> Iterator[Node]:
    """Give each subgroup's cases with each drug. Only the reruns of earlier releases search these."""
    has_drugs = np.fromiter(map(bool, drugs_of), bool)
    for key, places in ((node.subgroups[0], node.cases) for node in nodes if node.kind == "subgroup"):
        exposed = defaultdict(list)
        for place in places[has_drugs[places]].tolist():
            for drug in drugs_of[place]:
                exposed[drug].append(place)
        for drug in sorted(exposed, key=lambda drug: (-len(drug), drug)):
            if len(exposed[drug]) >= FEWEST_IN_A_NODE:
                yield Node("drug", (key,), np.array(exposed[drug], dtype=np.int64), drug=drug)
