"""These models describe the quality of a registry's data."""

from monitor.registry.variables import variable_name
from monitor.results.common import Model
from monitor.results.fields import Sentence
from monitor.results.quality_indicators import SOURCE_NOTE, FurtherCheck, IndicatorWithCases
from monitor.results.reporting_changes import Reporting
from monitor.results.rounds import CodingLimits

HEAPED_DATES = "heaped-dates"
CODING_SYSTEM = "coding-system"


class Check(Model):
    key: str
    title: Sentence
    advice: Sentence
    count: int
    case_ids: list[str]


class Completeness(Model):
    column: str
    share: float
    low: bool

    @property
    def name(self) -> str:
        return variable_name(self.column)


class Year(Model):
    year: int
    cases: int
    births: int | None
    per_10000: float | None
    low: bool


class LimitedSubgroup(CodingLimits):
    subgroup: str
    name: str
    can_be_told: bool
    reason: Sentence | None
    """The reason says why the codes cannot identify the subgroup."""


class Quality(Reporting):
    records: int
    fetal_deaths_left_out: int = 0
    """So many of the records are not cases."""
    fetal_death_ids: list[str] = []
    only_minor: int
    checks: list[Check]
    completeness: list[Completeness]
    years: list[Year]
    vague_share: float | None
    unmatched_codes: dict[str, int]
    limited_subgroups: list[LimitedSubgroup] = []

    @property
    def codes_named(self) -> list[str]:
        return sorted(set(self.unmatched_codes).union(*(s.doubtful_codes for s in self.limited_subgroups)))

    @property
    def concerns(self) -> int:
        low = sum(column.low for column in self.completeness) + any(year.low for year in self.years)
        return low + len(self.reporting_warnings) + sum(check.count > 0 for check in self.checks)


class FullQuality(Quality):
    """This adds what needs every variable of the records. A round stores none of it."""

    checks_not_made: dict[str, Sentence]
    """These of `checks` have a count of 0 only because a variable is lacking. Each has its reason."""
    indicators: list[IndicatorWithCases]
    further_checks: list[FurtherCheck]

    @property
    def source_note(self) -> str:
        return SOURCE_NOTE
