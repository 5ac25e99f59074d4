"""What the seasonal scan found in a registry. Months are numbered from 1, and lists start with January."""

from datetime import date

from monitor import wording
from monitor.results.common import Model
from monitor.results.signals import Share


class Season(Model):
    """The run of months of conception in which a subgroup makes up most of the registry's cases."""

    first_month: int
    last_month: int
    observed: int
    expected: float
    log_likelihood_ratio: float
    p_value: float

    @property
    def name(self) -> str:
        first, last = wording.MONTH_NAMES[self.first_month - 1], wording.MONTH_NAMES[self.last_month - 1]
        return first if first == last else f"{first} to {last}"

    def holds(self, month: int) -> bool:
        return (month - self.first_month) % 12 <= (self.last_month - self.first_month) % 12


class WithoutStrongestYear(Model):
    first_date: date
    last_date: date
    p_value: float
    remains: bool


class ClusterInSeason(Model):
    """A cluster of which most was conceived in a season that the other years show by themselves."""

    place: int
    """Among its subgroup's clusters, from 0."""
    season: Season


class SubgroupSeason(Model):
    subgroup: str
    name: str
    reason: str | None = None
    """Why it was not tested."""
    cases_by_month: list[int] = []
    season: Season | None = None
    """None also where no run of months has an excess."""
    q_value: float | None = None
    significant: bool = False
    without_strongest_year: WithoutStrongestYear | None = None
    clusters: list[ClusterInSeason] = []


class Seasons(Model):
    reason: str | None = None
    """Why nothing was tested."""
    first_date: date | None = None
    last_date: date | None = None
    years: int = 0
    cases_by_month: list[int] = []
    estimated: int = 0
    """Those cases whose gestation or day of birth was filled in."""
    undated: int = 0
    """Left out, as their month of birth is unknown or is a placeholder."""
    subgroups: list[SubgroupSeason] = []

    def shares(self, subgroup: SubgroupSeason) -> list[Share]:
        return [
            Share(
                label=wording.MONTHS[month - 1],
                observed=subgroup.cases_by_month[month - 1],
                expected=expected,
                inside=subgroup.season is not None and subgroup.season.holds(month),
            )
            for month, expected in enumerate(self._expected(subgroup), start=1)
        ]

    def ratios(self, subgroup: SubgroupSeason) -> list[float | None]:
        pairs = zip(subgroup.cases_by_month, self._expected(subgroup), strict=True)
        return [observed / expected if expected else None for observed, expected in pairs]

    def of_cluster(self, subgroup: str, place: int) -> Season | None:
        found = (each for tested in self.subgroups if tested.subgroup == subgroup for each in tested.clusters)
        return next((each.season for each in found if each.place == place), None)

    def _expected(self, subgroup: SubgroupSeason) -> list[float]:
        share = sum(subgroup.cases_by_month) / sum(self.cases_by_month)
        return [share * cases for cases in self.cases_by_month]
