"""These models hold a table of prevalence."""

from typing import Literal

from monitor.registry.list_versions import ListVersion
from monitor.results.common import Model
from monitor.results.fields import Sentence
from monitor.settings import CaseDefinition

Breakdown = Literal["registry", "year", "outcome", "age"]
WhyUncounted = Literal["no births", "no cases", "no year of birth"]


class Prevalence(Model):
    """Prevalence is cases per 10,000 births, with an exact 95% interval. None is suppressed or not known."""

    cases: int | None = None
    per_10000: float | None = None
    lower: float | None = None
    upper: float | None = None


class PrevalenceRow(Prevalence):
    """A row's own figures include genetic cases. What the table is not broken down by is None."""

    subgroup: str
    name: str
    registry: str | None = None
    year: int | None = None
    outcome: Sentence | None = None
    age: Sentence | None = None
    births: int | None
    without_genetic: Prevalence
    suppressed: bool
    note: Sentence
    fetal_deaths_left_out: int | None
    """So many records would be in this row if they were cases. A suppressed table never gives it."""


class UncountedYear(Model):
    registry: str
    year: int | None
    cases: int | None
    reason: WhyUncounted


class FetalDeathsLeftOut(Model):
    """These are a registry's records of the table's years or of no year that are not cases."""

    registry: str
    count: int | None


class PrevalenceTable(Model):
    registries: list[str]
    first_year: int
    last_year: int
    by: list[Breakdown]
    smallest_count: int | None
    """If small counts are suppressed, this is the least that is shown."""
    rounding: int | None
    """The other counts are then multiples of this."""
    code_list_versions: list[ListVersion]
    data_version: int
    rows: list[PrevalenceRow]
    left_out: list[UncountedYear]
    case_definition: CaseDefinition
    fetal_deaths_by_registry: list[FetalDeathsLeftOut]
    warnings: list[Sentence]
