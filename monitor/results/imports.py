"""An import's summary says what it understood, what it passed over and what it changes."""

from typing import Any

from monitor.results.births_changes import BirthsChanges
from monitor.results.common import Model
from monitor.results.fields import Omissible, Sentence
from monitor.settings import CodeSystem


class ColumnRead(Model):
    column: str
    source: list[Sentence]
    """The column came from these headers of the file. There are none if a layout or an option gave it."""


class PassedOver(Model):
    reason: Sentence
    count: int
    rows: list[int]
    """Only the first few rows are listed."""


class UnreadSheet(Model):
    sheet: str
    rows: int


class FileSummary(Model):
    file: Sentence
    format: Sentence
    sheet: str | None = None
    layout: str | None = None
    rows: int
    """This counts the rows that were used."""
    columns: list[ColumnRead] = []
    unread_columns: list[str] = []
    unstored_columns: list[str] = []
    """These are the unread columns that are not stored either."""
    unread_sheets: list[UnreadSheet] = []
    passed_over: list[PassedOver] = []
    date_order: Sentence | None = None
    readings: list[Sentence] = []


class YearCount(Model):
    registry: str
    year: int | None
    count: int


class CodesSummary(Model):
    systems: list[CodeSystem]
    cases: int
    in_a_subgroup: int
    too_short: dict[str, int]
    """This counts, by subgroup, the cases whose code is too short to decide it."""
    approximate: dict[str, int]
    """This counts, by subgroup, the cases with a code that only stands in for a longer one."""


class ColumnChanges(Model):
    column: str
    changed: int
    emptied: int
    """Of the cases that change in this column, these had a known value and now have none."""


class ChangedValue(Model):
    column: str
    old: str
    new: str


class ChangedCase(Model):
    registry: str
    numloc: str
    row: int
    values: list[ChangedValue]


class CaseChanges(Model):
    columns: list[ColumnChanges] = []
    other_babies: int = 0
    """These rows replace the stored cases of other babies."""
    older_versions: int = 0
    """These rows take their cases back to an older version."""
    still_withdrawn: int = 0
    still_corrected: int = 0
    """In these rows, a value that staff corrected stays as they gave it."""
    conflicts: int = 0
    doubts: list[Sentence] = []
    """These are the warnings that somebody should see before the import is saved."""
    first_changes: list[ChangedCase] = []
    first_conflicts: list[ChangedCase] = []
    """The last two have patients' values. Only a dry run fills them, and no document has them."""


class ImportSummary(Model):
    files: list[FileSummary] = []
    by_year: list[YearCount] = []
    """These count cases or births."""
    codes: CodesSummary | None = None
    fetal_deaths_left_out: int = 0
    """These records are imported with the rest, but are not cases by the workspace's definition."""
    erased_cases: int = 0
    """These rows were passed over because their case was erased."""
    case_changes: CaseChanges = CaseChanges()
    births_changes: BirthsChanges = BirthsChanges()


class ImportOutcome(Model):
    added: int
    updated: int
    unchanged: int
    retired: int
    warnings: list[Sentence]
    dry_run: bool
    account: ImportSummary
    id_field: Omissible[str] = None
    """This is the field of a map that has its areas' codes."""

    def as_document(self) -> dict[str, Any]:
        """Give its JSON, without the patients' values that the browser shows."""
        patients_values = {"account": {"case_changes": {"first_changes", "first_conflicts"}}}
        return self.model_dump(mode="json", exclude=patients_values)
