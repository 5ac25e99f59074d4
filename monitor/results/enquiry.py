"""These models hold the answer to an enquiry."""

from datetime import date

from monitor.messages import gettext as _
from monitor.results.common import Model
from monitor.results.fields import Finite, Sentence
from monitor.results.rounds import CodingLimits
from monitor.results.small_areas import FocusedResult
from monitor.results.spatial import ScanSummary


class AskedAreas(Model):
    """These are the areas that were asked about, taken together."""

    ids: list[str]
    names: list[str]
    births: float
    observed: float
    expected: float
    sir: Finite
    lower: Finite
    upper: Finite
    p_value: float
    case_ids: list[str]


class DiagnosisCount(Model):
    code: str
    title: Sentence
    cases: int


class _Subject(Model):
    registry: str
    subgroup: str
    name: str
    lineage: list[str]


class EnquiryResult(CodingLimits, _Subject):
    """An answer has either `areas` or `focused`."""

    where: Sentence
    """The place is given in words, such as "near Landfill"."""
    years: tuple[int, int]
    made: date
    data_version: int
    cases: int
    genetic_left_out: int
    fetal_deaths_left_out: int
    unplaced_ids: list[str]
    adjusted_for_age: bool
    areas: AskedAreas | None
    diagnoses: list[DiagnosisCount]
    focused: FocusedResult | None
    whole_map: ScanSummary | None
    report: str
    warnings: list[Sentence]

    @property
    def title(self) -> str:
        return _("{subgroup} {where}", subgroup=self.name, where=self.where)
