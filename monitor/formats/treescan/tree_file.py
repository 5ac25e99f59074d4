"""The .tre file: a row for each node and parent."""

from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter

import numpy as np

from monitor import limits
from monitor.errors import InputError
from monitor.formats.parameters import Parameters
from monitor.formats.tabular.table import Table
from monitor.formats.treescan.rows import read_rows
from monitor.stats.arrays import Ints
from monitor.stats.tree.cuts import Tree


@dataclass(frozen=True)
class NamedTree:
    names: list[str]
    """In alphabetical order, which numbers the nodes."""
    labels: dict[str, str]
    shape: Tree


def read_tree(given: Parameters) -> NamedTree:
    table = read_rows(given, "tree-filename", ("node", "parent", "distance", "label"), optional=3)
    nodes = table.texts("node")
    table.check()
    names = sorted(set(nodes))
    numbers = {name: number for number, name in enumerate(names)}
    several_parents = given["Advanced Input"].switch("allow-multi-parent-nodes")
    children: list[list[int]] = [[] for _ in names]
    first_parents: dict[str, str] = {}
    for index, (node, parent) in enumerate(zip(nodes, table.cells("parent"), strict=True)):
        if not parent:
            continue
        if parent not in numbers:
            table.fault(index, "parent", "this parent has no row of its own", "Add one, or correct the name")
        elif first_parents.setdefault(node, parent) != parent and not several_parents:
            remedy = "Keep one, or set allow-multi-parent-nodes=y"
            table.fault(index, "parent", "the node has another parent", remedy)
        else:
            children[numbers[parent]].append(numbers[node])
    table.check()
    roots = [name for name in names if name not in first_parents]
    if not given["Advanced Input"].switch("allow-multiple-roots", default=True) and len(roots) > 1:
        remedy = "Give it one, or set allow-multiple-roots=y"
        table.fault(
            max(map(nodes.index, roots[:2])), "parent", "this is a second node with no parent", remedy
        )
        table.check()
    labels = {node: label for node, label in zip(nodes, table.cells("label"), strict=True) if label}
    return NamedTree(names, labels, Tree(children, _branches(children, names, table)))


def _branches(children: list[list[int]], names: list[str], table: Table) -> list[Ints]:
    try:
        upwards = list(TopologicalSorter(dict(enumerate(children))).static_order())
    except CycleError as error:
        _, (child, parent, *_) = error.args
        links = list(zip(table.cells("node"), table.cells("parent"), strict=True))
        index = links.index((names[child], names[parent]))
        table.fault(index, "parent", "this makes the node its own ancestor", "Correct the parents")
        raise InputError.from_faults(table.faults) from None
    branches = [np.array([node], np.int64) for node in range(len(names))]
    held, what = 0, f"Nodes, added over all branches of {table.name}"
    for node in upwards:
        if children[node]:
            branches[node] = np.unique(np.concatenate([branches[each] for each in (node, *children[node])]))
        held += len(branches[node])
        limits.require_within(held, limits.TREE_MEMBERS, what, "Use a tree with fewer levels")
    return branches
