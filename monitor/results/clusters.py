"""This is the model of a cluster in any kind of round, with the leads of its first investigation."""

from collections.abc import Sequence
from datetime import date

from monitor.registry.period import Basis
from monitor.results.common import Model, Tier
from monitor.results.leads import Lead
from monitor.sentences.clusters import cluster_headline


class Recheck(Model):
    """A recheck is the same test, made again on changed data."""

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
    """This is the place, in the same list, of a stronger cluster of much the same cases."""
    leads: list[Lead] = []
    without_doubtful: Recheck | None = None

    @property
    def set_apart(self) -> bool:
        """Say whether the cluster is significant only on a test that is known to alarm too often."""
        return False

    @property
    def tier(self) -> Tier:
        """The tier is 2 if the cluster fails once all that was searched is allowed for."""
        return 1

    @property
    def joint_p(self) -> float | None:
        return None

    @property
    def strength(self) -> float:
        """The strength ranks clusters whose p-values cannot be distinguished."""
        return 0

    @property
    def doubted_p(self) -> float | None:
        """This is a better p-value, which is given only where it is far less striking."""
        return None

    @property
    def test(self) -> str:
        """This names the test that found the cluster, where its subgroup has several."""
        return ""

    @property
    def mapped_areas(self) -> Sequence[str]:
        return ()

    def time_basis(self, of_subgroup: Basis | None) -> Basis | None:
        """Say what its dates are dates of, or give None if it was not sought in time."""
        return of_subgroup

    @property
    def excess(self) -> float:
        return self.observed - self.expected

    @property
    def hints(self) -> list[Lead]:
        """Hints are the leads that stand out. Those that could account for most come first."""
        standing_out = (lead for lead in self.leads if lead.stands_out)
        return sorted(
            standing_out, key=lambda lead: (not self.could_be_due_to(lead), -(lead.accounts_for or 0))
        )

    @property
    def likely_hints(self) -> list[Lead]:
        return list(filter(self.could_be_due_to, self.hints))

    def could_be_due_to(self, lead: Lead) -> bool:
        """Say whether a lead could account for a fifth of the excess, or for the cluster's significance."""
        if lead.of_repeats and self.without_doubtful and not self.without_doubtful.significant:
            return True
        return lead.accounts_for is None or 5 * lead.accounts_for >= self.excess

    def overlaps_in_time(self, other: "Cluster") -> bool:
        if not (self.first_date and self.last_date and other.first_date and other.last_date):
            return False
        return other.first_date <= self.last_date and self.first_date <= other.last_date

    def sentence(self, basis: Basis | None = None) -> str:
        """Give a headline, such as "16 cases conceived in 13 weeks, where 2.4 were expected"."""
        return cluster_headline(self.observed, self.circumstances(basis), self.expected)

    def circumstances(self, basis: Basis | None) -> str:
        """Say when or where the cases were. A history stores this, so it must be a named message."""
        return ""
