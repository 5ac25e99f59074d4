"""This module judges whether two records that have one number are of one baby."""

from collections.abc import Mapping
from typing import NamedTuple

from monitor.formats.cases.values import CODINGS
from monitor.registry.records import DIAGNOSIS_COLUMN

_TELLING_COLUMNS = ("sex", "gestlength", "weight", "agemo", "residmo")
_USUALLY_THE_SAME = ("type", "nbrbaby")
"""Most babies are single and born alive, so agreement in these columns shows little."""
_MOST_IN_A_CORRECTION = 2
_UNKNOWN = {column: str(coding.unknown) for column, coding in CODINGS.items()}


class Likeness(NamedTuple):
    """This compares the facts that both of two records give. All the diagnoses together are one fact."""

    has_same_day: bool
    has_other_date: bool
    differing: int
    agreeing: int
    agreeing_as_usual: int

    @property
    def is_another_baby(self) -> bool:
        """Say whether the date of birth and most else differs. Of a few facts, all must differ."""
        if self.differing > _MOST_IN_A_CORRECTION:
            return self.has_other_date and self.differing > self.agreeing
        return self.may_be_another_baby and not (self.agreeing or self.agreeing_as_usual)

    @property
    def may_be_another_baby(self) -> bool:
        return self.has_other_date and self.differing >= max(1, self.agreeing)

    @property
    def balance(self) -> int:
        """This is above 0 where more speaks for one baby than against. The same day of birth counts twice."""
        return self.agreeing + 2 * self.has_same_day - self.differing - self.has_other_date


def compare(one: Mapping[str, str], other: Mapping[str, str]) -> Likeness:
    telling = _agreements(one, other, _TELLING_COLUMNS)
    usual = _agreements(one, other, _USUALLY_THE_SAME)
    categories = [{code[:3] for code in _codes(record)} for record in (one, other)]
    if all(categories):
        telling.append(bool(categories[0] & categories[1]))
    date, other_date = one["birth_date"], other["birth_date"]
    return Likeness(
        has_same_day=date == other_date and "x" not in date,
        has_other_date=any(a != b and "x" not in (a, b) for a, b in zip(date, other_date, strict=True)),
        differing=[*telling, *usual].count(False),
        agreeing=sum(telling),
        agreeing_as_usual=sum(usual),
    )


def facts(record: Mapping[str, str]) -> tuple[object, ...]:
    """Give all that `compare` looks at, as a key."""
    values = (known_value(record, column) for column in (*_TELLING_COLUMNS, *_USUALLY_THE_SAME))
    return record["birth_date"], _codes(record), *values


def known_value(record: Mapping[str, str], column: str) -> str | None:
    value = record.get(column)
    return None if value == _UNKNOWN.get(column) else value


def _agreements(one: Mapping[str, str], other: Mapping[str, str], columns: tuple[str, ...]) -> list[bool]:
    pairs = ((known_value(one, column), known_value(other, column)) for column in columns)
    return [value == other_value for value, other_value in pairs if value and other_value]


def _codes(record: Mapping[str, str]) -> frozenset[str]:
    return frozenset(value for column, value in record.items() if DIAGNOSIS_COLUMN.fullmatch(column))
