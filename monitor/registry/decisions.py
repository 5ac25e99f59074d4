"""These rules say how a withdrawal or a correction by staff holds against the sender's later rows."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace

Record = dict[str, str]
"""A record has every column of a case that is filled in, but for centre and numloc."""


def differing_columns(one: Mapping[str, str], other: Mapping[str, str]) -> list[str]:
    return sorted({column for column, _value in one.items() ^ other.items()})


def with_values(record: Mapping[str, str], values: Mapping[str, str]) -> Record:
    """Give a record with other values. A blank value empties its column."""
    return {column: value for column, value in {**record, **values}.items() if value}


@dataclass(frozen=True)
class Decision:
    """A decision has all that staff have decided about one case."""

    sent: Record | None
    """This is the sender's last row that was not in conflict. A case that was typed in may have none."""
    withdrawn: bool = False
    reason: str = ""
    corrections: Mapping[str, str] = field(default_factory=dict)
    conflict: Record | None = None
    """This is a later row of the sender's that staff have not yet judged."""

    @property
    def is_empty(self) -> bool:
        return not (self.withdrawn or self.corrections)

    @property
    def last_row(self) -> Record | None:
        return self.conflict or self.sent

    @property
    def conflicting_columns(self) -> list[str]:
        """List the columns in which the sender now has a value that staff have neither seen nor given."""
        if self.conflict is None:
            return []
        return [
            column
            for column in differing_columns(self.conflict, self.sent or {})
            if (self.withdrawn or column in self.corrections)
            and self.conflict.get(column, "") != self.corrections.get(column)
        ]

    def after_row(self, row: Record | None) -> "Decision":
        """Give the decision as it stands once the sender has sent this row."""
        doubted = replace(self, conflict=row)
        return doubted if doubted.conflicting_columns else replace(self, sent=row or self.sent, conflict=None)

    def kept(self) -> "Decision":
        """Give the decision once staff have seen the sender's last row, and stand by what they decided."""
        return replace(self, sent=self.last_row, conflict=None)

    def corrected(self, values: Mapping[str, str]) -> "Decision":
        """Give the decision with further corrections. To give the sender's own value ends a correction."""
        senders = self.senders_values(values)
        corrections = {
            column: value
            for column, value in {**self.corrections, **values}.items()
            if value != senders.get(column)
        }
        sent = None if self.last_row is None else with_values(self.sent or {}, senders)
        return replace(self, corrections=corrections, sent=sent).after_row(self.last_row)

    def senders_values(self, columns: Collection[str]) -> dict[str, str]:
        return {column: (self.last_row or {}).get(column, "") for column in columns}
