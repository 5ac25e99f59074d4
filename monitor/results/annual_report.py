"""These models hold a registry's annual report.

They hold counts, and every rate, share and sentence is worked out from those when it is shown. So to hide or
round a count here is to hide or round it everywhere. Nothing here is a patient's own value.
"""

from typing import Literal

from pydantic import computed_field

from monitor.registry.list_versions import ListVersion
from monitor.registry.period import Basis
from monitor.results.common import Model, Tier
from monitor.results.disclosure import Disclosure
from monitor.results.fields import Finite, Sentence
from monitor.results.investigations import InvestigationState
from monitor.results.quality_indicators import Indicator
from monitor.results.reference import ReferenceComparison, ReferenceCount
from monitor.results.trends import Verdict
from monitor.settings import CaseDefinition

ALL_ANOMALIES = "all-anomalies"
POOLED_YEARS = 5

CaseCount = int | None
"""None is a count that a public report hides. What a registry does not record is absent, or has a reason."""
ReportedOutcome = Literal["live_births", "fetal_deaths", "terminations", "not_known"]
HealthIndicatorKey = Literal[
    "perinatal_mortality",
    "prenatal_diagnosis",
    "terminations",
    "live_born_down_syndrome",
    "neural_tube_defects",
]


class CasesInBirths(Model):
    cases: CaseCount
    births: int

    @computed_field  # type: ignore[prop-decorator]
    @property
    def per_10000(self) -> float | None:
        return None if self.cases is None else 10_000 * self.cases / self.births


class CasesInYear(CasesInBirths):
    year: int


class CasesByOutcome(CasesInBirths):
    by_outcome: dict[ReportedOutcome, CaseCount]
    """This has only the outcomes that the registry records."""


class SubgroupPrevalence(CasesByOutcome):
    """A subgroup's own counts include genetic cases."""

    subgroup: str
    name: str
    parent: str | None
    without_genetic: CasesByOutcome | None
    """This is None for a subgroup whose cases are all genetic."""
    is_partial: bool
    """If so, its cases and births leave out some registries or years, whose codes cannot identify it."""
    is_approximate: bool
    too_short: CaseCount
    """So many cases are not counted, because their code is too short to decide."""


class HealthIndicator(Model):
    key: HealthIndicatorKey
    counted: CasesInBirths | None
    reason: Sentence | None
    """This says why it is not counted."""


class ReportPeriod(Model):
    """A period is the report's year, or those of the five years up to it that have both cases and births."""

    years: list[int]
    births: int
    subgroups: list[SubgroupPrevalence]
    """Each subgroup is followed by its parts."""
    not_countable: list[str]
    """These are the names of the subgroups that the codes cannot identify."""
    outcome_notes: list[Sentence]
    """These say why an outcome is left out."""
    health_indicators: list[HealthIndicator]

    def of(self, subgroup: str) -> SubgroupPrevalence | None:
        return next((row for row in self.subgroups if row.subgroup == subgroup), None)

    @property
    def all_anomalies(self) -> SubgroupPrevalence:
        return next(row for row in self.subgroups if row.subgroup == ALL_ANOMALIES)


class PrenatalDetection(Model):
    """This is one subgroup over the pooled years, beside EUROCAT's published counts of 2013 to 2017."""

    subgroup: str
    name: str
    without_genetic: bool
    cases: CaseCount
    found_prenatally: CaseCount
    not_known: CaseCount
    eurocat_cases: int
    eurocat_found_prenatally: int

    @property
    def eurocat_percentage(self) -> float:
        return 100 * self.eurocat_found_prenatally / self.eurocat_cases


class ComparedSubgroup(Model):
    name: str
    comparison: ReferenceComparison
    own_years: list[CasesInYear]
    reference_years: list[ReferenceCount]


class AgainstReference(Model):
    """This compares the pooled years with a reference."""

    name: Sentence
    is_from_workspace: bool
    notes: list[Sentence]
    subgroups: list[ComparedSubgroup]

    def of(self, subgroup: str) -> ComparedSubgroup | None:
        return next((each for each in self.subgroups if each.comparison.subgroup == subgroup), None)


class ReportedTrend(Model):
    """A trend is as the round fitted it, to the exact counts. Its change is in percent a year."""

    subgroup: str
    name: str
    cases: CaseCount
    verdict: Verdict
    change: Finite
    lower: Finite
    upper: Finite
    rests_on_last_year: bool


class ReportedTrends(Model):
    run: str
    years: list[int]
    level: float
    """A trend is said to rise or fall if its p-value is below this."""
    without_genetic: bool
    is_adjusted: bool = False
    """If so, the changes are adjusted for mother's age, in some registries at least."""
    subgroups: list[ReportedTrend]
    """These had enough cases to be tested."""
    notes: list[Sentence]


class ReportedInvestigation(Model):
    """This has nothing that staff wrote. Its counts are those of the round that found it."""

    id: str
    anomaly: Sentence
    """This may name a code, a pair of anomalies or a drug."""
    registries: list[str]
    is_in_areas: bool = False
    """If so, it is about only a part of the report's area."""
    is_about_drug: bool = False
    is_opened_by_staff: bool
    years: list[int]
    basis: Basis
    """This says whether its years are of conception or of birth."""
    cases: CaseCount
    expected: float | None
    is_usual: bool = False
    """If so, `expected` is the usual number. If not, it is the scan's."""
    tier: Tier
    state: InvestigationState
    conclusion: str | None
    is_conclusion_outdated: bool
    """If so, it has gained cases or a drug since the conclusion."""


class RecordsLeftOut(Model):
    """These records are in no table. All but the last are of the five years."""

    early_fetal_deaths: CaseCount
    no_major_anomaly: CaseCount
    in_years_without_births: CaseCount
    no_year_of_birth: CaseCount


class AnnualReport(Model):
    year: int
    registries: list[str]
    data_version: int
    case_definition: CaseDefinition
    code_lists: list[ListVersion]
    disclosure: Disclosure | None = None
    """A public report has its rule here."""
    warnings: list[Sentence]
    """These bear on the whole report, and hold no count."""
    the_year: ReportPeriod
    pooled: ReportPeriod
    all_anomalies_by_year: list[CasesInYear]
    reference: AgainstReference | None
    prenatal_detection: list[PrenatalDetection]
    why_no_prenatal_detection: Sentence | None
    quality: list[Indicator]
    """The indicators are of the pooled years."""
    trends: ReportedTrends | None
    why_no_trends: Sentence | None
    investigations: list[ReportedInvestigation]
    not_searched: list[Sentence]
    """These say where no annual round looked for clusters."""
    left_out: RecordsLeftOut

    @property
    def periods(self) -> list[ReportPeriod]:
        """Give the year, and then the pooled years if there are others."""
        return [self.the_year, self.pooled] if len(self.pooled.years) > 1 else [self.the_year]
