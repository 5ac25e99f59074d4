"""This module has what all results share, and the description of a run."""

from datetime import date, datetime
from typing import Final, Literal

from pydantic import BaseModel, ConfigDict

from monitor.registry import case_definition
from monitor.registry.period import Period, birth_years, watched_period
from monitor.results.fields import STORING, Sentence
from monitor.sentences.clusters import subgroup_too_broad
from monitor.settings import Analysis

Tier = Literal[1, 2]
CANNOT_BE_TOLD: Final = "cannot-be-told"
TOO_BROAD = subgroup_too_broad()


class Model(BaseModel):
    model_config = ConfigDict(frozen=True)

    def as_stored(self) -> str:
        """Give the JSON that the database keeps, in which each sentence is a key with values."""
        return self.model_dump_json(context=STORING, exclude_computed_fields=True)


class RunInfo(Model):
    run: str
    kind: str
    year: int
    status: Literal["running", "complete", "failed"]
    started_at: datetime
    finished_at: datetime | None
    data_version: int
    settings: Analysis
    code_lists: dict[str, str]
    """This gives the SHA-256 of each list."""
    software: str
    scope: list[str]
    """The run covers these registries and sub-regions."""
    only_subgroups: list[str]
    rerun_of: str | None
    exploratory: bool
    scheduled: bool
    erased_cases: int
    error: Sentence | None
    as_of: date | None = None
    """Some kinds of round look up to this day, and not to the end of `year`."""

    @property
    def definition_in_words(self) -> str:
        return case_definition.DESCRIPTIONS[self.settings.cases.definition]

    @property
    def years(self) -> range:
        if self.as_of:
            return range(self.months.start.year, self.months.end.year + 1)
        return birth_years(self.year, self.settings.annual.years)

    @property
    def months(self) -> Period:
        """A run that has `as_of` watches these months."""
        assert self.as_of
        return watched_period(self.as_of)

    @property
    def reach(self) -> date:
        """This is the last day of birth that the run covers."""
        return self.months.end if self.as_of else date(self.year, 12, 31)

    @property
    def trend_years(self) -> range:
        return birth_years(self.year, self.settings.trends.years)
