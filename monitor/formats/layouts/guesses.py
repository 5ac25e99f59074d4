"""These classes hold what has been guessed about a table, for a drafted layout and for the browser alike."""

from dataclasses import dataclass, field

from monitor.formats.layouts.layout import ColumnRule, Layout
from monitor.formats.tabular.table import Table


@dataclass
class Guess:
    """A guess is a rule for one of our columns, in the layout's own words."""

    rule: dict[str, object]
    doubt: str = ""
    """This tells the user what to check, in the draft and in the browser."""
    is_sure: bool = True
    """If not, the column is not read until the user says so."""
    advice: str = ""
    """This is for the draft alone, as the browser asks its own questions about values."""
    lacks_values: bool = False
    """The user must say what some of the column's values mean."""

    @property
    def is_complete(self) -> bool:
        return self.is_sure and not self.lacks_values


@dataclass
class Guesses:
    of_births: bool = False
    columns: dict[str, Guess] = field(default_factory=dict)
    settings: dict[str, tuple[object, str]] = field(default_factory=dict)
    """Each value comes with its reason."""
    used: set[str] = field(default_factory=set)

    def add(self, ours: str, table: Table, theirs: str, doubt: str = "", *, is_sure: bool = True) -> Guess:
        self.used.add(theirs)
        self.columns[ours] = Guess({"from": table.header_of(theirs)}, doubt, is_sure)
        return self.columns[ours]

    def doubts(self) -> dict[str, str]:
        """Give each doubt by the header of the file's column that it is about."""
        return {
            headers[0]: guess.doubt
            for ours, guess in self.columns.items()
            if guess.doubt and (headers := ColumnRule.model_validate(guess.rule).headers(ours))
        }

    def as_layout(self) -> Layout:
        """Make a layout of the sure guesses. A label that was not guessed is left to be asked about."""
        columns = {
            ours: {name: said for name, said in guess.rule.items() if name != "values" or guess.is_complete}
            for ours, guess in self.columns.items()
            if guess.is_sure
        }
        settings = {name: value for name, (value, reason) in self.settings.items()}
        return Layout.model_validate({**settings, "columns": columns})
