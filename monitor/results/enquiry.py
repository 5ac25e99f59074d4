"""The answer to an enquiry."""

from datetime import date

from monitor.results.common import Model
from monitor.results.fields import Finite
from monitor.results.rounds import CodingLimits
from monitor.results.small_areas import FocusedResult
from monitor.results.spatial import ScanSummary


class AskedAreas(Model):
    """Those that were asked about, taken together."""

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
    title: str
    cases: int


class _Subject(Model):
    registry: str
    subgroup: str
    name: str
    lineage: list[str]


class EnquiryResult(CodingLimits, _Subject):
    """It has either `areas` or `focused`."""

    where: str
    """In words, such as "near Landfill"."""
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
    warnings: list[str]
