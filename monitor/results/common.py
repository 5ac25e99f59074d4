"""What all results share, and what a run was."""

from datetime import date, datetime
from typing import Final, Literal

from pydantic import BaseModel, ConfigDict, field_validator

from monitor.registry import case_definition
from monitor.registry.period import Period, birth_years, watched_period
from monitor.settings import Analysis

Tier = Literal[1, 2]
VERBS = {"conception": "conceived", "birth": "born"}
CANNOT_BE_TOLD: Final = "cannot-be-told"
CODES_TOPIC = "Diagnosis codes"
RESIDENCE_TOPIC = "Residence"
EXPOSURES_TOPIC = "Recorded exposures"
TOO_BROAD = "It mixes too many conditions for a cluster to mean much."


class Model(BaseModel):
    model_config = ConfigDict(frozen=True)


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
    """The SHA-256 of each list."""
    software: str
    scope: list[str]
    """The registries and sub-regions that it covers."""
    only_subgroups: list[str]
    rerun_of: str | None
    exploratory: bool
    scheduled: bool
    erased_cases: int
    error: str | None
    as_of: date | None = None
    """For a kind of round that looks up to a day, and not to the end of `year`."""

    @field_validator("settings", mode="before")
    @classmethod
    def _as_it_counted(cls, stored: object) -> object:
        """A run that was stored with no definition of a case counted every record."""
        return {"cases": {"definition": "all"}} | stored if isinstance(stored, dict) else stored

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
        """Of a run that has `as_of`."""
        assert self.as_of
        return watched_period(self.as_of)

    @property
    def reach(self) -> date:
        """The last day of birth that it covers."""
        return self.months.end if self.as_of else date(self.year, 12, 31)

    @property
    def trend_years(self) -> range:
        return birth_years(self.year, self.settings.trends.years)
