"""These are the results of the temporal scan of a list of dates, and of the commands on its lookup table."""

from datetime import date
from typing import Annotated, Literal

from pydantic import Field

from monitor.results.annual import TemporalCluster
from monitor.results.clusters import Recheck
from monitor.results.common import Model
from monitor.results.fields import Finite, Sentence
from monitor.results.leads import Lead

_ONLY_IN_ROUNDS = Field(exclude=True)


class _Described(Model):
    description: Sentence


class DescribedCluster(TemporalCluster, _Described):
    leads: Annotated[list[Lead], _ONLY_IN_ROUNDS] = []
    without_doubtful: Annotated[Recheck | None, _ONLY_IN_ROUNDS] = None
    stands_redating: Annotated[float | None, _ONLY_IN_ROUNDS] = None
    after_trend: Annotated[Recheck | None, _ONLY_IN_ROUNDS] = None


class TemporalResult(Model):
    status: Literal["scanned", "too-few-cases"]
    start: date
    end: date
    cases: int
    outside_period: int
    outside_period_ids: list[str]
    strongest_log_lambda: Finite
    critical_log_lambda: Finite
    significant_windows: int
    windows_too_long: int
    windows_too_old: int
    clusters: list[DescribedCluster]
    deficits: list[DescribedCluster]
    warnings: list[Sentence]


class CriticalValues(Model):
    """The values are keyed by p-value."""

    cases: int
    critical_log_lambda: dict[str, float]
    critical_log_lambda_deficit: dict[str, float]
    source: Literal["table", "simulation"]


class BuiltTable(Model):
    file: str
    case_counts: int
    seed: int
