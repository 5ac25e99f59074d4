"""What every kind of round has in common. What differs between kinds is asked of these classes."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from typing import TYPE_CHECKING, Final, Literal

from pydantic import BaseModel, ConfigDict

from monitor import wording
from monitor.registry.period import Period, birth_years, watched_period
from monitor.settings import Analysis, CodeSystem

if TYPE_CHECKING:
    from monitor.results.signals import Signal
    from monitor.results.trends import PooledTrend

Tier = Literal[1, 2]
VERBS = {"conception": "conceived", "birth": "born"}
CANNOT_BE_TOLD: Final = "cannot-be-told"
CODES_TOPIC = "Diagnosis codes"
RESIDENCE_TOPIC = "Residence"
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


class Lead(Model):
    """One question of the first investigation, answered for the cluster and for the other cases."""

    topic: str
    inside: str
    others: str
    hint: str | None = None
    """What to look into, if the answer stands out."""
    case_ids: list[str] = []
    of_repeats: bool = False
    """Whether its cases are pairs of records of one baby or one pregnancy."""
    accounts_for: float | None = None
    """About how many of the cluster's cases it could account for."""


class Recheck(Model):
    """The test again, on changed data."""

    p_value: float
    significant: bool
    left_out: int = 0


class Cluster(Model):
    first_date: date | None = None
    last_date: date | None = None
    observed: int
    expected: float
    p_value: float
    case_ids: list[str]
    variant_of: int | None = None
    """The place in the same list of a stronger cluster of much the same cases."""
    leads: list[Lead] = []
    without_doubtful: Recheck | None = None

    @property
    def set_apart(self) -> bool:
        """Whether it is significant only on a test that is known to alarm too often."""
        return False

    @property
    def tier(self) -> Tier:
        """1 if it stands once all that was searched is allowed for, or nothing says otherwise."""
        return 1

    @property
    def joint_p(self) -> float | None:
        return None

    @property
    def strength(self) -> float:
        """Ranks clusters whose p-values cannot be told apart."""
        return 0

    @property
    def doubted_p(self) -> float | None:
        """A better p-value, where that is far less striking."""
        return None

    @property
    def test(self) -> str:
        """Which of its subgroup's tests found it, where there are several."""
        return ""

    @property
    def mapped_areas(self) -> Sequence[str]:
        return ()

    @property
    def excess(self) -> float:
        return self.observed - self.expected

    @property
    def hints(self) -> list[Lead]:
        """The leads that stand out. Those that could account for most come first."""
        standing_out = (lead for lead in self.leads if lead.hint)
        return sorted(
            standing_out, key=lambda lead: (not self.could_be_due_to(lead), -(lead.accounts_for or 0))
        )

    @property
    def likely_hints(self) -> list[Lead]:
        return list(filter(self.could_be_due_to, self.hints))

    def could_be_due_to(self, lead: Lead) -> bool:
        """Whether it could account for a fifth of the excess, or for the cluster's being significant."""
        if lead.of_repeats and self.without_doubtful and not self.without_doubtful.significant:
            return True
        return lead.accounts_for is None or 5 * lead.accounts_for >= self.excess

    def overlaps_in_time(self, other: "Cluster") -> bool:
        if not (self.first_date and self.last_date and other.first_date and other.last_date):
            return False
        return other.first_date <= self.last_date and self.first_date <= other.last_date

    def sentence(self, verb: str = "") -> str:
        """Such as "16 cases conceived in 13 weeks, where 2.4 were expected"."""
        found = f"{wording.count(self.observed, 'case')} {self.circumstances(verb)}".strip()
        expected = wording.number(self.expected) if self.expected >= 0.1 else "fewer than 0.1"
        return f"{found}, where {expected} were expected"

    def circumstances(self, verb: str) -> str:
        return ""


class DatedCase(Model):
    case_id: str
    date: date
    estimated: bool = False


class CodingLimits(Model):
    """How far the cases' codes can decide a subgroup."""

    too_short: int = 0
    """Cases that are not counted in it, though a longer form of their code would be."""
    too_short_ids: list[str] = []
    approximate: bool = False
    """Whether it needs a character that some cases' coding system lacks, and does without."""
    doubtful_codes: dict[str, int] = {}
    """The codes behind both, each with the times that it occurs."""
    coding_note: str | None = None
    """All this in words, with the remedy."""


class SubgroupResult(CodingLimits):
    subgroup: str
    name: str
    lineage: list[str]
    """Its parent, and so on up."""
    status: str
    reason: str | None
    cases: int
    genetic_left_out: int

    @property
    def can_be_told(self) -> bool:
        """If not, its counts mean nothing."""
        return self.status != CANNOT_BE_TOLD

    @property
    def full_reason(self) -> str | None:
        return " ".join(filter(None, [self.reason, self.coding_note])) or None

    @property
    def tests_made(self) -> int:
        return int(self.status == "scanned")

    @property
    def alarms(self) -> int:
        """How many of its tests found something."""
        return len({cluster.test for cluster in self.found()})

    @property
    def was_searched(self) -> bool:
        """Whether a cluster that is absent from it is gone, and not merely out of sight."""
        return bool(self.tests_made) or self.status == "too-few-cases"

    @property
    def births_adjusted(self) -> bool:
        return False

    @property
    def counted(self) -> int:
        """The cases behind its prevalence."""
        return self.cases

    @property
    def verb(self) -> str:
        """What its cases' dates are dates of: "conceived" or "born"."""
        return ""

    @property
    def dated_cases(self) -> Sequence[DatedCase]:
        return ()

    @property
    def trend_verdict(self) -> str | None:
        return None

    def recent_from(self, run: RunInfo) -> date | None:
        """The day before which a cluster's end is too old to be reported."""
        return None

    def headline(self, cluster: Cluster) -> str:
        return cluster.sentence(self.verb)

    def found(self) -> Sequence[Cluster]:
        """Every significant excess."""
        raise NotImplementedError

    def distinct(self) -> list[tuple[int, Cluster]]:
        """Those that are no variant of another, each with its place in `found`."""
        return [(place, cluster) for place, cluster in enumerate(self.found()) if cluster.variant_of is None]


class RegistryResult(Model):
    registry: str
    part_of: str | None = None
    """The registry of which this is a sub-region."""
    eligible: bool
    reason: str | None
    failed: bool = False
    notes: list[str] = []
    code_systems: list[CodeSystem] = []
    coding_doubts: list[str] = []
    """Signs that its cases are not coded in the system that they are read in."""
    subgroups: Sequence[SubgroupResult] = ()

    @property
    def centre(self) -> str:
        """The registry that holds its cases."""
        return self.part_of or self.registry

    @property
    def limited_subgroups(self) -> list[SubgroupResult]:
        """Those that the codes do not wholly decide. The ones that lose most cases come first."""
        limited = (s for s in self.subgroups if s.coding_note or not s.can_be_told)
        return sorted(limited, key=lambda subgroup: -subgroup.too_short)

    @property
    def was_searched(self) -> bool:
        return bool(self.own_tests) or any(subgroup.tests_made for subgroup in self.subgroups)

    @property
    def own_tests(self) -> int:
        """Those that belong to no one subgroup."""
        return 0

    @property
    def own_alarms(self) -> int:
        return 0

    @property
    def total_births(self) -> int:
        """The denominator of its prevalences; 0 if it has none."""
        return 0

    @property
    def mapped_areas(self) -> Sequence[str]:
        return ()

    def can_rank(self, subgroup: str) -> bool:
        """Whether tier 2 means anything for this subgroup's clusters."""
        return True

    def fewest_to_search(self, run: RunInfo) -> int:
        """The cases that a subgroup must have to be searched."""
        return 0

    def changes_during(self, first_date: date | None, last_date: date | None, verb: str) -> list[str]:
        """The changes in reporting that bear on cases conceived or born between these dates, in words."""
        return []

    def area_names(self, ids: Sequence[str]) -> list[str]:
        return list(ids)


class Overall(Model):
    """A run's results that belong to no one registry."""

    @property
    def trends(self) -> list["PooledTrend"]:
        return []

    @property
    def found_signals(self) -> Sequence["Signal"]:
        """Strongest first."""
        return ()

    @property
    def signal_methods(self) -> Sequence[str]:
        """The kinds of signal that were looked for."""
        return ()

    @property
    def warnings(self) -> list[str]:
        return []

    @property
    def is_routine(self) -> bool:
        """Whether there is nothing to conclude on, and the next run's report may take this one's place."""
        return False

    def recent_from(self, run: RunInfo) -> date | None:
        """The day before which a signal's end is too old to be reported."""
        return None


@dataclass(frozen=True)
class RoundResults:
    registries: Sequence[RegistryResult]
    overall: Overall
