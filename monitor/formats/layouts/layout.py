"""These models define what a layout may say. A layout is data, never code."""

from typing import Annotated, Literal, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, field_validator, model_validator

from monitor.formats.births_file import BIRTHS_COLUMNS
from monitor.formats.cases.names import (
    HOSPITAL_COLUMN,
    SINGLE_COLUMNS,
    is_ours,
    likely_meaning,
    may_be_unreadable,
)
from monitor.formats.cases.values import CODINGS
from monitor.formats.tabular.dates import Order
from monitor.formats.tabular.table import column_key
from monitor.messages import gettext as _, joined
from monitor.settings import CodeSystem, Text, TimeZone

PLACE_COLUMNS = ("id", "name", "x", "y", "lon", "lat")
"""These are the columns of a table of areas or sources."""
UNITS = {"gestlength": ("weeks", "days"), "weight": ("g", "kg", "lb", "oz")}

# People write 1 where a cell holds "1".
Cell = Annotated[str, BeforeValidator(lambda value: str(value) if type(value) is int else value)]


class _Part(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class Constant(_Part):
    """A constant is a part of a date that is the same in every row."""

    constant: Annotated[Cell, Field(pattern=r"^\d{1,4}$")]


class ColumnRule(_Part):
    """A rule says where one of our columns comes from. By default, that is the column of the same name."""

    source: Text | None = Field(default=None, alias="from")
    constant: Cell | None = None
    join: tuple[Text, ...] = ()
    separator: str = "-"
    year: Text | Constant | None = None
    month: Text | Constant | None = None
    day: Text | Constant | None = None
    number_rows: bool = False
    restarts_each_year: bool = False
    values: dict[str, Cell] = {}
    other_values: Literal["pass", "refuse"] = "pass"
    unit: Text | None = None
    length: Annotated[int, Field(ge=1)] | None = None
    optional: bool = False
    unreadable: Literal["refuse", "unknown"] = "refuse"

    @model_validator(mode="before")
    @classmethod
    def _from_header(cls, given: object) -> object:
        return {"from": given} if isinstance(given, str) else given

    @model_validator(mode="after")
    def _one_origin(self) -> Self:
        origins = [self.source, self.constant is not None, self.join, self.year, self.number_rows]
        if sum(map(bool, origins)) > 1:
            raise ValueError(_("may have only one of from, constant, join, year and number_rows"))
        if (self.month and not self.year) or (self.day and not self.month):
            raise ValueError(_("needs year with month, and month with day"))
        return self

    @property
    def is_lenient(self) -> bool:
        return self.unreadable == "unknown"

    @property
    def date_parts(self) -> dict[str, str | Constant]:
        parts = {"year": self.year, "month": self.month, "day": self.day}
        return {name: part for name, part in parts.items() if part}

    def headers(self, column: str) -> list[str]:
        """List the file's columns that the rule reads."""
        if self.constant is not None or self.number_rows:
            return []
        if self.year:
            return [part for part in self.date_parts.values() if isinstance(part, str)]
        return list(self.join) or [self.source or column]


class Condition(_Part):
    column: Text
    values: tuple[Cell, ...] | None = None
    """With no values and no other test, any cell that is filled in meets the condition."""
    other_values: tuple[Cell, ...] | None = None
    """These values are known not to meet it. If they are given, any further value brings a warning."""
    begins_with: tuple[Cell, ...] = ()
    has_anomaly: bool = False
    optional: bool = False

    @model_validator(mode="after")
    def _one_test(self) -> Self:
        if (self.values is not None) + bool(self.begins_with) + self.has_anomaly > 1:
            raise ValueError(_("may have only one of values, begins_with and has_anomaly"))
        return self


class Correction(_Part):
    """A correction says what some cells of one file are read as. With no column, their rows are left out."""

    file: Text
    rows: tuple[int, ...]
    column: Text | None = None
    value: Cell = ""


class Layout(_Part):
    description: str = ""
    code_system: CodeSystem | None = None
    date_order: Order | None = None
    time_zone: TimeZone | None = None
    encoding: Text | None = None
    sheets: tuple[Cell, ...] = ()
    gather_rows: bool = False
    one_row_per_birth: bool = False
    keep_if: tuple[Condition, ...] = ()
    leave_out_if: tuple[Condition, ...] = ()
    case_if: tuple[Condition, ...] = ()
    unread: tuple[Text, ...] = ()
    keep: tuple[Text, ...] | None = None
    """These columns are stored besides EUROCAT's. If it is not given, every column is stored."""
    corrections: tuple[Correction, ...] = ()
    positions: dict[Text, tuple[int, int]] = {}
    """A file of fixed width has each column from its first character to its last, counted from 1."""
    columns: dict[str, ColumnRule] = {}

    def rule(self, column: str) -> ColumnRule:
        return self.columns.get(column) or ColumnRule()

    def headers(self) -> list[str]:
        """List the file's columns that the rules and the conditions name."""
        conditions = (*self.keep_if, *self.leave_out_if, *self.case_if)
        read = [header for column, rule in self.columns.items() for header in rule.headers(column)]
        return [*read, *(condition.column for condition in conditions)]

    @field_validator("positions")
    @classmethod
    def _in_order(cls, positions: dict[str, tuple[int, int]]) -> dict[str, tuple[int, int]]:
        for column, (first, last) in positions.items():
            if not 1 <= first <= last:
                raise ValueError(
                    _(
                        "should give {column} its first character and then its last, counted from 1",
                        column=column,
                    )
                )
        return positions

    @field_validator("columns")
    @classmethod
    def _of_our_columns(cls, rules: dict[str, ColumnRule]) -> dict[str, ColumnRule]:
        rules = {column_key(column): rule for column, rule in rules.items()}
        for column, rule in rules.items():
            if not (
                is_ours(column)
                or column in (*BIRTHS_COLUMNS, *PLACE_COLUMNS, HOSPITAL_COLUMN)
                or column.startswith("sp_")
            ):
                meaning = likely_meaning(column)
                hint = (
                    _("Did you mean {meaning}?", meaning=meaning)
                    if meaning
                    else _("Put monitor's name first, then the file's.")
                )
                known = ", ".join([*SINGLE_COLUMNS, "malfo1", "drugs1", "year", "total", "id"])
                raise ValueError(
                    _(
                        "names {column}, which monitor does not read. {hint} It reads {known} and the like",
                        column=column,
                        hint=hint,
                        known=known,
                    )
                )
            _require_fitting(column, rule)
        return rules


def _require_fitting(column: str, rule: ColumnRule) -> None:
    if rule.unit and rule.unit not in UNITS.get(column, ()):
        known = joined(
            [_("{name} takes {units}", name=name, units=", ".join(units)) for name, units in UNITS.items()],
            "; ",
        )
        raise ValueError(
            _(
                "gives {column} the unit {unit}, but only these are known: {known}",
                column=column,
                unit=rule.unit,
                known=known,
            )
        )
    if rule.year and column != "birth_date":
        raise ValueError(_("gives {column} a year, which only birth_date takes", column=column))
    if (rule.number_rows or rule.restarts_each_year) and column != "numloc":
        raise ValueError(_("gives {column} a way of numbering, which only numloc takes", column=column))
    if rule.is_lenient and not may_be_unreadable(column):
        raise ValueError(
            _(
                "gives {column} unreadable, which only {columns} take",
                column=column,
                columns=", ".join(["birth_date", "syndrome", "malfo1", *CODINGS]),
            )
        )
