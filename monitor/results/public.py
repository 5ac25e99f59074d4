"""These models hold what may be published of a round. Nothing else reaches the public report."""

from monitor.registry.case_definition import DESCRIPTIONS
from monitor.results.common import Model
from monitor.results.disclosure import Disclosure
from monitor.results.fields import Sentence
from monitor.results.signal_kinds import method_of
from monitor.settings import CaseDefinition


class PublicSubgroup(Model):
    subgroup: str
    name: str
    status: str | None
    cases: int | None
    per_10000: float | None
    trend: str | None
    approximate: bool


class PublicCluster(Model):
    subgroup: str
    name: str
    years: str
    extent: Sentence | None
    cases: int | None
    expected: Sentence | None
    p_value_at_most: float
    births_adjusted: bool
    probably_chance: bool
    conclusion: Sentence | None
    earlier_conclusion: Sentence | None = None
    """Staff concluded this before it gained cases."""
    tier: int


class PublicSignal(Model):
    kind: str
    name: Sentence | None
    """The name is None if the cases are too few: a rare anomaly with a drug could point to a family."""
    registries: list[str]
    years: str
    cases: int | None
    p_value_at_most: float
    conclusion: Sentence | None
    earlier_conclusion: Sentence | None = None

    @property
    def method_name(self) -> str:
        return method_of(self.kind).name


class PublicRegistry(Model):
    registry: str
    eligible: bool
    reason: Sentence | None
    subgroups: list[PublicSubgroup]
    clusters: list[PublicCluster]


class PublicRound(Model):
    run: str
    kind: str
    year: int
    first_year: int
    public: bool = True
    exploratory: bool
    smallest_count: int
    rounding: int
    case_definition: CaseDefinition
    tests: int
    alarms: int
    alarms_expected_by_chance: float
    registries: list[PublicRegistry]
    signals: list[PublicSignal]
    sub_regions_withheld: bool
    rare_withheld: bool
    """This says whether some subgroups have so few cases that it is not said whether they were searched."""

    @property
    def rule(self) -> Disclosure:
        return Disclosure(smallest=self.smallest_count, rounding=self.rounding)

    @property
    def definition_in_words(self) -> str:
        return DESCRIPTIONS[self.case_definition]
