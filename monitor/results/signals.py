"""Signals: what the methods beyond EUROCAT's protocol find, in one registry or in several."""

from datetime import date
from typing import Literal

from monitor import wording
from monitor.results.common import Model, Tier
from monitor.results.leads import Lead

SignalKind = Literal["time", "across-registries", "medication", "pair", "monthly"]
_DAYS_IN_A_MONTH = 30.4


class Share(Model):
    """One bar of a signal's picture: the cases of a period or a group, against those expected."""

    label: str
    observed: int
    expected: float
    inside: bool = True


class OddsRatio(Model):
    """With its 95% interval. None stands for infinite."""

    estimate: float | None
    lower: float
    upper: float | None


class Signal(Model):
    kind: SignalKind
    registries: list[str]
    name: str
    subgroups: list[str]
    """Never empty: for a code or a pair, the narrowest subgroups that cover it."""
    drug: str | None = None
    areas: list[str] = []
    first_date: date | None = None
    last_date: date | None = None
    observed: int
    expected: float
    p_value: float
    """Allowing for all that its method searched."""
    case_ids: dict[str, list[str]]
    """By registry."""
    strength: float = 0
    """Ranks signals of one kind whose p-values cannot be distinguished."""
    odds_ratio: OddsRatio | None = None
    shares: list[Share] = []
    also_as: list[str] = []
    """Other names under which its method found much the same cases."""
    leads: list[Lead] = []

    @property
    def cases(self) -> set[tuple[str, str]]:
        return {(registry, case) for registry, ids in self.case_ids.items() for case in ids}

    @property
    def tier(self) -> Tier:
        """Known associations always show among pairs, so those never lead."""
        return 2 if self.kind == "pair" else 1

    @property
    def sentence(self) -> str:
        cases = wording.count(self.observed, "case")
        expected = wording.number(self.expected) if self.expected >= 0.1 else "fewer than 0.1"
        if self.first_date and self.last_date:
            verb = "born" if self.kind == "monthly" else "conceived"
            months = round((self.last_date - self.first_date).days / _DAYS_IN_A_MONTH)
            found = f"{cases} {verb} in {wording.count(months, 'month')}"
        elif self.kind == "medication":
            found = f"{cases} exposed to the drug"
        else:
            found = f"{cases} with both"
        if self.areas:
            found += f" in {wording.count(len(self.areas), 'area')}"
        if len(self.registries) > 1:
            found += f" in {len(self.registries)} registries"
        return f"{found}, where {expected} were expected"


class JointScanSize(Model):
    cases: int
    """Pregnancies conceived in the period."""
    nodes: int
    """The subgroups, codes, pairs of organ systems and drugs that were searched."""
    dominant: list[str] = []
    """Subgroups that hold nearly all the cases, so that there is little to compare them with."""
