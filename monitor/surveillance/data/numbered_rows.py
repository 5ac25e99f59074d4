"""Rows that have no id are numbered within their month of birth. This module finds their stored cases.

A baby who is notified late moves the later rows of that month down, so a row is known by its values.
"""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import count

from monitor.registry.decisions import Record
from monitor.registry.records import Submission
from monitor.surveillance.data.likeness import compare, facts


@dataclass
class Numbering:
    numlocs: dict[int, str] = field(default_factory=dict)
    """This has each row's number, by its position among the rows."""
    other_babies: set[str] = field(default_factory=set)
    """The stored cases of these numbers would be replaced by rows that are not theirs."""
    left_in_place: int = 0
    """This counts the stored cases, in the rows' months, that have no row."""


def number_rows(
    rows: Sequence[Submission], stored: Mapping[str, Record], withdrawn: Collection[str]
) -> Numbering:
    """Give each row its stored case's number, or a free one. `stored` has the cases as last sent."""
    months: defaultdict[str, _Month] = defaultdict(_Month)
    for position, row in enumerate(rows):
        months[_month_of(row.case.numloc)].rows[position] = row
    for numloc in sorted(stored, key=lambda numloc: (len(numloc), numloc)):
        if month := months.get(_month_of(numloc)):
            month.stored[numloc] = stored[numloc]
    sent = {facts(row.record) for row in rows}
    found = [facts(record) in sent for month in months.values() for record in month.stored.values()]
    repeats_stored_rows = 2 * sum(found) >= len(found)
    numbering = Numbering()
    for name, month in months.items():
        comes_again = repeats_stored_rows and 2 * len(month.rows) > len(month.stored)
        month.pair_equal_rows(comes_again)
        month.pair_corrected_rows(comes_again)
        without_row = [numloc for numloc in month.stored if numloc not in withdrawn]
        for position, numloc in zip(list(month.rows), without_row, strict=False):
            month.pair(position, numloc)
            numbering.other_babies.add(numloc)
        numbering.left_in_place += sum(numloc not in withdrawn for numloc in month.stored)
        month.number_new_rows(name)
        numbering.numlocs |= month.numlocs
    return numbering


def _month_of(numloc: str) -> str:
    """Give the month that a row's number begins with. Any other id has none."""
    return numloc.rpartition("-row")[0]


@dataclass
class _Month:
    """This has one month's rows and stored cases that are not yet paired, and the numbers given so far."""

    rows: dict[int, Submission] = field(default_factory=dict)
    stored: dict[str, Record] = field(default_factory=dict)
    numlocs: dict[int, str] = field(default_factory=dict)

    def pair(self, position: int, numloc: str) -> None:
        del self.rows[position], self.stored[numloc]
        self.numlocs[position] = numloc

    def pair_equal_rows(self, comes_again: bool) -> None:
        for position, row in list(self.rows.items()):
            if row.case.numloc in self.stored and facts(self.stored[row.case.numloc]) == facts(row.record):
                self.pair(position, row.case.numloc)
        by_facts = defaultdict(list)
        for numloc, record in self.stored.items():
            by_facts[facts(record)].append(numloc)
        for position, row in list(self.rows.items()):
            # Without a day of birth, one of a few new babies may equal a stored one by chance.
            if (comes_again or row.case.birth.exact) and (equal := by_facts[facts(row.record)]):
                self.pair(position, equal.pop(0))

    def pair_corrected_rows(self, comes_again: bool) -> None:
        """Pair a row with the case in its place. If the month comes again, that case may have moved."""
        if comes_again:
            for position, row in list(self.rows.items()):
                balances = {n: compare(record, row.record).balance for n, record in self.stored.items()}
                best = max(balances, key=balances.__getitem__, default=None)
                if best and balances[best] > 0:
                    self.pair(position, best)
            # What is left of a month that comes again is more likely a correction than another baby.
            candidates, least_balance = list(zip(self.rows, self.stored, strict=False)), -1
        else:
            candidates, least_balance = [(place, row.case.numloc) for place, row in self.rows.items()], 1
        for position, numloc in candidates:
            record = self.stored.get(numloc)
            if record and compare(record, self.rows[position].record).balance >= least_balance:
                self.pair(position, numloc)

    def number_new_rows(self, name: str) -> None:
        taken = {*self.numlocs.values(), *self.stored}
        for position, row in self.rows.items():
            if row.case.numloc not in taken:
                self.numlocs[position] = row.case.numloc
                taken.add(row.case.numloc)
        free = (numloc for place in count(len(taken) + 1) if (numloc := f"{name}-row{place}") not in taken)
        for position in self.rows:
            if position not in self.numlocs:
                self.numlocs[position] = next(free)
