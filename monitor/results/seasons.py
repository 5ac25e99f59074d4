"""These are the seasonal scan's results. Months are numbered from 1, and lists start with January."""

from datetime import date

from monitor import wording
from monitor.results.common import Model
from monitor.results.fields import Sentence
from monitor.results.signals import Share


class Season(Model):
    """A season is the run of months of conception in which a subgroup's share of all cases is highest."""

    first_month: int
    last_month: int
    observed: int
    expected: float
    log_likelihood_ratio: float
    p_value: float

    @property
    def name(self) -> str:
        first, last = wording.month_name(self.first_month), wording.month_name(self.last_month)
        return first if self.first_month == self.last_month else wording.from_to(first, last)

    def holds(self, month: int) -> bool:
        return (month - self.first_month) % 12 <= (self.last_month - self.first_month) % 12


class WithoutStrongestYear(Model):
    """The season is looked for again without these twelve months, which may begin in any month."""

    first_date: date
    last_date: date
    p_value: float
    remains: bool


class ClusterInSeason(Model):
    """Most of this cluster was conceived in a season that the other years show by themselves."""

    place: int
    """This is its place among its subgroup's clusters, from 0."""
    season: Season


class SubgroupSeason(Model):
    subgroup: str
    name: str
    reason: Sentence | None = None
    """The reason says why the subgroup was not tested."""
    cases_by_month: list[int] = []
    season: Season | None = None
    """The season is also None where no run of months has an excess."""
    q_value: float | None = None
    significant: bool = False
    without_strongest_year: WithoutStrongestYear | None = None
    clusters: list[ClusterInSeason] = []

    @property
    def recurs(self) -> bool:
        """Say whether it has a season that one episode cannot account for."""
        return bool(self.without_strongest_year and self.without_strongest_year.remains)


class Seasons(Model):
    reason: Sentence | None = None
    """The reason says why nothing was tested."""
    first_date: date | None = None
    last_date: date | None = None
    years: int = 0
    cases_by_month: list[int] = []
    estimated: int = 0
    """So many cases had their gestation or day of birth filled in."""
    undated: int = 0
    """So many cases are left out, as their month of birth is unknown or is a placeholder."""
    subgroups: list[SubgroupSeason] = []

    def shares(self, subgroup: SubgroupSeason) -> list[Share]:
        return [
            Share(
                label=wording.month_name(month, short=True),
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
