"""A signal is what a method beyond EUROCAT's protocol finds, in one registry or in several."""

from datetime import date

from pydantic import field_validator

from monitor.messages import joined
from monitor.results.common import Model, Tier
from monitor.results.fields import Sentence
from monitor.results.leads import Lead
from monitor.results.signal_kinds import SignalMethod, method_of
from monitor.sentences.clusters import cluster_headline
from monitor.sentences.signals import against_the_usual, signal_months, signal_registries
from monitor.sentences.spatial import cluster_in_areas

SignalKind = str
"""A kind is a key of the table in `signal_kinds.py`."""
_DAYS_IN_A_MONTH = 30.4


class Share(Model):
    """A share is one bar of a signal's chart: the cases of a period or a group, against those expected."""

    label: Sentence
    observed: int
    expected: float
    inside: bool = True
    usual: float | None = None

    @property
    def mark(self) -> float:
        """A chart marks the usual number, where the method gives one."""
        return self.expected if self.usual is None else self.usual


class OddsRatio(Model):
    """This is an odds ratio with its 95% interval. None stands for infinite."""

    estimate: float | None
    lower: float
    upper: float | None


class Signal(Model):
    kind: SignalKind
    registries: list[str]
    name: Sentence
    subgroups: list[str]
    """There is at least one. A code or a pair has the narrowest subgroups that cover it."""
    code: str | None = None
    """A signal of one diagnosis code has it here."""
    drug: str | None = None
    areas: list[str] = []
    first_date: date | None = None
    last_date: date | None = None
    observed: int
    expected: float
    usual: float | None = None
    """The cases outside the signal predict this many. `expected` counts the signal's own cases too."""
    p_value: float
    """The p-value allows for all that the method searched, unless its method says otherwise."""
    p_value_without_largest: float | None = None
    """A rise in several registries has this without `largest_share`, for its own node and window alone."""
    case_ids: dict[str, list[str]]
    """The keys are registries."""
    strength: float = 0
    """Strength ranks signals of one kind whose p-values cannot be distinguished."""
    odds_ratio: OddsRatio | None = None
    shares: list[Share] = []
    also_as: list[Sentence] = []
    """The method found much the same cases under these other names."""
    leads: list[Lead] = []
    failed_rechecks: list[str] = []
    """A signal that fails any is in tier 2. The names are those of `surveillance/signals/rechecks.py`."""
    recheck_reasons: list[Sentence] = []
    """These say why it fails each, in the same order."""

    @field_validator("kind")
    @classmethod
    def _is_known(cls, kind: str) -> str:
        method_of(kind)
        return kind

    @property
    def method(self) -> SignalMethod:
        return method_of(self.kind)

    @property
    def cases(self) -> set[tuple[str, str]]:
        return {(registry, case) for registry, ids in self.case_ids.items() for case in ids}

    @property
    def largest_share(self) -> Share:
        """This is the share with the largest excess."""
        return max(self.shares, key=lambda share: share.observed - share.expected)

    @property
    def tier(self) -> Tier:
        return 2 if self.failed_rechecks else self.method.tier

    @property
    def sentence(self) -> str:
        """Give a headline, such as "16 cases conceived in 4 months, where the usual number is 2.4"."""
        circumstances = [self.method.trait]
        if self.method.basis and self.first_date and self.last_date:
            months = round((self.last_date - self.first_date).days / _DAYS_IN_A_MONTH)
            circumstances.append(signal_months(months, self.method.basis))
        if self.areas:
            circumstances.append(cluster_in_areas(len(self.areas)))
        if len(self.registries) > 1:
            circumstances.append(signal_registries(len(self.registries)))
        if self.usual is None or not self.method.basis:
            return cluster_headline(self.observed, joined(circumstances), self.expected)
        against_earlier_years = self.method.is_against_earlier_years
        return against_the_usual(self.observed, joined(circumstances), self.usual, against_earlier_years)


class JointScanSize(Model):
    cases: int
    """This counts the pregnancies conceived in the period."""
    nodes: int
    """This counts the subgroups, codes and pairs of organ systems that were searched."""
    dominant: list[str] = []
    """These subgroups hold nearly all the cases, so there is little to compare them with."""
