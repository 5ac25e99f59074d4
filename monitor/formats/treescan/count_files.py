"""The count and control files. Rows that repeat add up, and a node with no row has nothing."""

import numpy as np

from monitor import limits
from monitor.formats.parameters import Parameters
from monitor.formats.tabular.table import BadValueError, Table
from monitor.formats.treescan.rows import amount, count, read_rows
from monitor.formats.treescan.timing import TreeTimeline
from monitor.formats.treescan.tree_file import NamedTree
from monitor.stats.arrays import Floats, Ints

_CHECK = "Check the counts"


def read_events(given: Parameters, tree: NamedTree, timeline: TreeTimeline) -> tuple[Ints, Ints]:
    """Each case's node and bin."""
    table = read_rows(given, "count-filename", ("node", "cases", "time"))
    cases = np.array(table.parsed("cases", count, 0.0))
    times = table.parsed("time", timeline.bin_of, 0)
    nodes = _nodes(given, table, tree, cases)
    limits.require_within(cases.sum(), limits.PERMUTED_CASES, f"Cases in {table.name}", _CHECK)
    repeats = cases.astype(np.int64)
    return np.repeat(nodes, repeats), np.repeat(times, repeats)


def read_poisson(given: Parameters, tree: NamedTree) -> tuple[Ints, Floats]:
    """Each node's own cases and expected cases."""
    table = read_rows(given, "count-filename", ("node", "cases", "expected"))
    found, due = np.array(table.parsed("cases", count, 0.0)), np.array(table.parsed("expected", amount, 0.0))
    nodes = _nodes(given, table, tree, found + due)
    expected = _by_node(nodes, due, tree)
    for index in np.flatnonzero((found > 0) & (due == 0)).tolist():
        if not expected[tree.shape.branches[nodes[index]]].any():
            table.fault(index, "expected", "the node has cases where none are expected", "Give more than 0")
    if not expected.any():
        table.fault(None, "expected", "nothing is expected anywhere", _CHECK)
    table.check()
    limits.require_within(found.sum(), limits.SCAN_CASES, f"Cases in {table.name}", _CHECK)
    limits.require_within(due.sum(), limits.SCAN_PEOPLE, f"Expected cases in {table.name}", _CHECK)
    return _by_node(nodes, found, tree).astype(np.int64), expected


def read_bernoulli(given: Parameters, tree: NamedTree, *, need_controls: bool) -> tuple[Ints, Floats]:
    """Each node's own cases, and its cases and controls together."""
    if given["Input"].text("control-filename"):
        (cases,) = _totals(given, "count-filename", tree, "cases")
        (controls,) = _totals(given, "control-filename", tree, "controls")
    else:
        cases, controls = _totals(given, "count-filename", tree, "cases", "controls")
    if need_controls and not controls.any():
        given["Analysis"].fault("conditional-type", "needs controls, and there are none", _CHECK)
        given.check()
    people = cases + controls
    limits.require_within(people.sum(), limits.TREE_PEOPLE, f"Cases and controls of {given.path}", _CHECK)
    return cases.astype(np.int64), people


def _totals(given: Parameters, key: str, tree: NamedTree, *columns: str) -> list[Floats]:
    table = read_rows(given, key, ("node", *columns))
    counts = np.array([table.parsed(column, count, 0.0) for column in columns])
    nodes = _nodes(given, table, tree, counts.sum(axis=0))
    return [_by_node(nodes, column, tree) for column in counts]


def _by_node(nodes: Ints, amounts: Floats, tree: NamedTree) -> Floats:
    return np.asarray(np.bincount(nodes, amounts, len(tree.names)), np.float64)


def _nodes(given: Parameters, table: Table, tree: NamedTree, amounts: Floats) -> Ints:
    """Each row's node, once the whole table is free of faults."""
    numbers = {name: number for number, name in enumerate(tree.names)}

    def number_of(name: str) -> int | None:
        if name not in numbers:
            raise BadValueError("this node is not in the tree", "Add it to the tree file, or correct it")
        return numbers[name]

    nodes = table.parsed("node", number_of, None)
    if given["Advanced Input"].switch("data-only-on-leaves", default=True):
        for index, node in enumerate(nodes):
            if node is not None and amounts[index] and tree.shape.children[node]:
                remedy = "Use one of those, or set data-only-on-leaves=n"
                table.fault(index, "node", "this node has others below it", remedy)
    table.check()
    return np.array(nodes, np.int64)
