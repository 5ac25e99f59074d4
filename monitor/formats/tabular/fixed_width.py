"""This module reads text in which each value has its fixed place in the line, with no separators."""

import io
import re
import sys
from collections.abc import Mapping
from itertools import islice

from monitor.errors import Fault, InputError
from monitor.formats.tabular.delimited import NumberedRows
from monitor.messages import gettext as _

Positions = Mapping[str, tuple[int, int]]
"""Each column's name has its first and last character, counted from 1."""

_LINES_SAMPLED = 50
# This is longer than a date with its time, or than a date without separators.
_SEVERAL_VALUES = re.compile(r".{20,}|\w{11,}")


def seems_fixed_width(text: str, delimiter: str) -> bool:
    """Say whether most lines lack the separator, and are equally long or have values under one another."""
    lines = [line.rstrip("\n") for line in islice(io.StringIO(text, newline=None), _LINES_SAMPLED)]
    lines = [line for line in lines if line.strip()]
    if len(lines) < 2 or 2 * sum(delimiter in line for line in lines) > len(lines):
        return False
    if len(set(map(len, lines))) == 1 and _SEVERAL_VALUES.fullmatch(lines[0]):
        return True
    overlaid = "".join("x" if "".join(column).strip() else " " for column in zip(*lines, strict=False))
    return len(re.findall("x+", overlaid)) > 2


def fixed_width_rows(text: str, positions: Positions, name: str) -> NumberedRows:
    """Give the columns' names as row 0, and then each line under its own number."""
    yield 0, list(positions)
    needed = max(last for first, last in positions.values())
    shortest = sys.maxsize
    for number, line in enumerate(io.StringIO(text, newline=None), start=1):
        record = line.rstrip("\n")
        if record == line and number > 1 and 0 < len(record.rstrip()) <= len(record) < min(shortest, needed):
            problem = _("the file stops in the middle of a line, so it seems to be cut off")
            remedy = _("Copy or export it again; if the row is whole, end it with a line break")
            raise InputError.from_faults([Fault(name, number, None, problem, remedy)])
        shortest = min(shortest, len(record) or shortest)
        yield number, [sys.intern(record[first - 1 : last].strip()) for first, last in positions.values()]
