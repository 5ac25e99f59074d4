"""This module rounds a document's counts so that no hidden one follows from the others.

Rounding leaves each count a range of values, but the relations between counts can still narrow a hidden one
to a single value. For example, a total of "about 10" is at least 8, so two hidden parts must both be 4. An
integer programme looks for such counts. Where there is one, the document gets the figures of a slightly
different table: here that of 4 and 3, whose total is "about 5". Hiding the total would itself be a hint.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from monitor.errors import InputError
from monitor.messages import gettext as _
from monitor.results.disclosure import Disclosure
from monitor.stats.arrays import Bools, Ints


@dataclass(frozen=True)
class CountSum:
    """This is some counts, each added or subtracted, and a number."""

    terms: tuple[tuple[int, int], ...] = ()
    """Each has a count's place and its sign."""
    number: int = 0

    def __add__(self, other: "CountSum") -> "CountSum":
        return CountSum(self.terms + other.terms, self.number + other.number)

    def __sub__(self, other: "CountSum") -> "CountSum":
        return self + CountSum(tuple((place, -sign) for place, sign in other.terms), -other.number)


def safely_rounded(
    counts: Sequence[int], not_negative: Sequence[CountSum], rule: Disclosure
) -> list[int | None]:
    """Give each count's figure. An outsider may know that each of the sums is not negative, if it is true."""
    truth = np.array(counts)
    tables, table = _Tables(truth, not_negative), truth
    is_hidden, nearest = truth < rule.hidden_below, np.array([rule.published(count) or 0 for count in counts])
    while True:
        figures = [rule.published(count) for count in table.tolist()]
        ranges = list(map(rule.behind, figures))
        lowest, highest = np.array([each[0] for each in ranges]), np.array([each[-1] for each in ranges])
        revealed = tables.first_fixed(is_hidden, table, lowest, highest)
        if revealed is None:
            return figures
        # A figure moves at most once, and only to the multiple on the other side of its true count.
        may_move = ~is_hidden & (lowest <= truth) & (truth <= highest)
        may_rise, may_fall = may_move & (truth > nearest), may_move & (truth < nearest)
        may_fall &= lowest > rule.hidden_below
        table = tables.nearest_that_differs(revealed, table, (lowest, highest), may_rise, may_fall)


class _Tables:
    """This searches the tables of whole numbers that obey the relations."""

    def __init__(self, truth: Ints, not_negative: Sequence[CountSum]) -> None:
        terms = [(row, *term) for row, each in enumerate(not_negative) for term in each.terms]
        rows, places, signs = zip(*terms, strict=True)
        matrix = sparse.csr_array((signs, (rows, places)), shape=(len(not_negative), len(truth)))
        least = -np.array([each.number for each in not_negative])
        is_true = matrix @ truth >= least
        self._matrix, self._least = matrix[is_true], least[is_true]

    def _best(self, costs: Ints, lowest: Ints, highest: Ints, matrix: sparse.csr_array) -> Ints | None:
        """Find the cheapest table. With fractions allowed it is quicker, and mostly finds the same."""
        relations, bounds = LinearConstraint(matrix, self._least), Bounds(lowest, highest)
        found = milp(costs, constraints=relations, bounds=bounds)
        if found.success and not np.allclose(found.x, np.rint(found.x), rtol=0, atol=1e-6):
            found = milp(costs, constraints=relations, bounds=bounds, integrality=1)
        return np.rint(found.x).astype(np.int64) if found.success else None

    def first_fixed(self, wanted: Bools, table: Ints, lowest: Ints, highest: Ints) -> int | None:
        """Find a wanted count that has the same value in every table within the bounds."""
        unmoved = wanted.copy()

        def move(costs: Ints, low: Ints, high: Ints) -> bool:
            """Note which counts are different in the cheapest table, and say whether any new one is."""
            other = self._best(costs, low, high, self._matrix)
            moved = unmoved & (other is not None and other != table)
            unmoved[moved] = False
            return bool(moved.any())

        # Many are cleared at once by pushing them all one step, up and then down.
        while move(-1 * unmoved, lowest, np.where(unmoved, np.minimum(table + 1, highest), highest)):
            pass
        while move(1 * unmoved, np.where(unmoved, np.maximum(table - 1, lowest), lowest), highest):
            pass
        for place in np.flatnonzero(unmoved).tolist():
            alone = 1 * (np.arange(len(table)) == place)
            for costs in alone, -alone:
                if unmoved[place]:
                    move(costs, lowest, highest)
            if unmoved[place]:
                return int(place)
        return None

    def nearest_that_differs(
        self, place: int, table: Ints, bounds: tuple[Ints, Ints], may_rise: Bools, may_fall: Bools
    ) -> Ints:
        """Find a table with another count in this place, in which the fewest counts step out of bounds."""
        with_steps = sparse.hstack([self._matrix, self._matrix, -self._matrix], format="csr")
        none = np.zeros_like(table)
        costs = np.concatenate([none, none + 1, none + 1])
        for value in (table[place] - 1, table[place] + 1):
            lowest, highest = bounds[0].copy(), bounds[1].copy()
            if lowest[place] <= value <= highest[place]:
                lowest[place] = highest[place] = value
                low = np.concatenate([lowest, none, none])
                high = np.concatenate([highest, may_rise, may_fall]).astype(np.int64)
                if (found := self._best(costs, low, high, with_steps)) is not None:
                    within, rises, falls = np.split(found, 3)
                    return np.asarray(within + rises - falls)
        raise InputError(
            _(
                "The public version was not written, because a hidden count would follow from its other "
                "numbers. Choose another value for the setting report.public_rounding, such as 10."
            )
        )
