"""These models hold a round's results by subgroup, by registry and overall. Each kind subclasses them."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import TYPE_CHECKING

from monitor.messages import joined
from monitor.registry.period import Basis
from monitor.results.clusters import Cluster
from monitor.results.common import CANNOT_BE_TOLD, Model, RunInfo
from monitor.results.fields import Sentence
from monitor.settings import CodeSystem

if TYPE_CHECKING:
    from monitor.results.monthly_tests import MonthlyTest
    from monitor.results.signals import Signal
    from monitor.results.trends import PooledTrend


class DatedCase(Model):
    case_id: str
    date: date
    estimated: bool = False


class CodingLimits(Model):
    """These fields say how far the cases' codes can decide a subgroup."""

    too_short: int = 0
    """So many cases are not counted, though a longer form of their code would be."""
    too_short_ids: list[str] = []
    approximate: bool = False
    """If so, the subgroup needs a character that some cases' coding system lacks, and does without."""
    doubtful_codes: dict[str, int] = {}
    """These are the codes behind both, each with the times that it occurs."""
    coding_note: Sentence | None = None
    """The note says all this in words, with the remedy."""


class SubgroupResult(CodingLimits):
    subgroup: str
    name: str
    lineage: list[str]
    """The lineage is the subgroup's parent, and so on up."""
    status: str
    reason: Sentence | None
    cases: int
    genetic_left_out: int
    fetal_deaths_left_out: int = 0
    """So many records are not cases by the run's definition. They are in none of the other counts."""

    @property
    def can_be_told(self) -> bool:
        """Say whether the codes can identify the subgroup. If not, its counts mean nothing."""
        return self.status != CANNOT_BE_TOLD

    @property
    def full_reason(self) -> str | None:
        return joined([self.reason, self.coding_note]) or None

    @property
    def tests_made(self) -> int:
        return int(self.status == "scanned")

    @property
    def alarms(self) -> int:
        """This counts the tests that found something."""
        return len({cluster.test for cluster in self.found()})

    @property
    def was_searched(self) -> bool:
        """Say whether a cluster that is absent from the result is gone, and not merely out of sight."""
        return bool(self.tests_made) or self.status == "too-few-cases"

    @property
    def births_adjusted(self) -> bool:
        return False

    @property
    def counted(self) -> int:
        """This counts the cases behind the prevalence."""
        return self.cases

    @property
    def date_basis(self) -> Basis | None:
        """This says whether the dated cases have dates of conception or of birth."""
        return None

    @property
    def dated_cases(self) -> Sequence[DatedCase]:
        return ()

    @property
    def scanned_days(self) -> tuple[date, date] | None:
        """These are the first day and the last, if the subgroup was scanned in time."""
        return None

    @property
    def trend_verdict(self) -> str | None:
        return None

    def recent_from(self, run: RunInfo) -> date | None:
        """Give the day before which a cluster's end is too old to be reported."""
        return None

    def headline(self, cluster: Cluster) -> str:
        return cluster.sentence(self.date_basis)

    def found(self) -> Sequence[Cluster]:
        """List every significant excess."""
        raise NotImplementedError

    def distinct(self) -> list[tuple[int, Cluster]]:
        """List the clusters that are no variant of another, each with its place in `found`."""
        return [(place, cluster) for place, cluster in enumerate(self.found()) if cluster.variant_of is None]


class RegistryResult(Model):
    registry: str
    part_of: str | None = None
    """A sub-region names its registry here."""
    eligible: bool
    reason: Sentence | None
    failed: bool = False
    notes: list[Sentence] = []
    fetal_deaths_left_out: int = 0
    """So many records of the run's years are not cases by the run's definition."""
    code_systems: list[CodeSystem] = []
    coding_doubts: list[Sentence] = []
    """These are signs that the cases are not coded in the system that they are read in."""
    subgroups: tuple[SubgroupResult, ...] = ()
    """This is a tuple, since pydantic takes twice as long to write a Sequence."""

    @property
    def centre(self) -> str:
        """The centre is the registry that holds the cases."""
        return self.part_of or self.registry

    @property
    def limited_subgroups(self) -> list[SubgroupResult]:
        """The codes do not wholly decide these subgroups. The ones that lose most cases come first."""
        limited = (s for s in self.subgroups if s.coding_note or not s.can_be_told)
        return sorted(limited, key=lambda subgroup: -subgroup.too_short)

    @property
    def was_searched(self) -> bool:
        return bool(self.own_tests) or any(subgroup.tests_made for subgroup in self.subgroups)

    @property
    def own_tests(self) -> int:
        """This counts the tests that belong to no one subgroup."""
        return 0

    @property
    def own_alarms(self) -> int:
        return 0

    @property
    def total_births(self) -> int:
        """This is the denominator of the prevalences, or 0 if there is none."""
        return 0

    @property
    def mapped_areas(self) -> Sequence[str]:
        return ()

    def can_rank(self, subgroup: str) -> bool:
        """Say whether tier 2 means anything for this subgroup's clusters."""
        return True

    def fewest_to_search(self, run: RunInfo) -> int:
        """Give the number of cases that a subgroup must have to be searched."""
        return 0

    def changes_during(
        self, first_date: date | None, last_date: date | None, basis: Basis | None
    ) -> list[str]:
        """Word the changes in reporting that bear on cases conceived or born between these dates."""
        return []

    def area_names(self, ids: Sequence[str]) -> list[str]:
        return list(ids)


class Overall(Model):
    """These are a run's results that belong to no one registry."""

    @property
    def trends(self) -> list["PooledTrend"]:
        return []

    @property
    def found_signals(self) -> Sequence["Signal"]:
        """The strongest signal comes first."""
        return ()

    @property
    def signal_methods(self) -> Sequence[str]:
        """These kinds of signal were looked for."""
        return ()

    def has_searched(self, kind: str, registry: RegistryResult) -> bool:
        """Say whether one of `signal_methods` could search a registry."""
        return registry.was_searched

    def monthly_tests(self, run: RunInfo, registries: Sequence[RegistryResult]) -> list["MonthlyTest"]:
        return []

    @property
    def warnings(self) -> list[str]:
        return []

    @property
    def is_routine(self) -> bool:
        """Say whether there is nothing to conclude on, and the next run's report may replace this one."""
        return False

    def recent_from(self, run: RunInfo) -> date | None:
        """Give the day before which a signal's end is too old to be reported."""
        return None


@dataclass(frozen=True)
class RoundResults:
    registries: Sequence[RegistryResult]
    overall: Overall
