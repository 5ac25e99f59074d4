"""These models hold EUROCAT's data quality indicators, and the further checks of records."""

from typing import Literal

from pydantic import computed_field

from monitor import wording
from monitor.messages import gettext as _
from monitor.results.common import Model
from monitor.results.fields import Sentence
from monitor.stats.rates.ratios import exact_limits

Unit = Literal["cases", "per_10000", "percent", "variables", "years", "yes_no"]
_SCALES = {"per_10000": 10_000, "percent": 100}

SOURCE_NOTE = _(
    "These are the data quality indicators of EUROCAT’s Guide 1.4. Every definition is second-hand: it was "
    "read in registries’ published programs, and no registry has checked it. One that is marked “inferred” "
    "is partly our own reading. EUROCAT’s software may give other figures."
)

APPLIES_TO_NO_CASE = _("It applies to none of the cases.")
NO_FETAL_DEATH = _("No record is a fetal death, so they may not be registered.")


class Indicator(Model):
    """An indicator stores only counts, and its figure follows from them."""

    number: int
    key: str
    heading: Sentence
    title: Sentence
    definition: Sentence
    inferred: bool
    """Every definition is second-hand. This says whether a part of it is also our own reading."""
    unit: Unit
    numerator: int | None = None
    denominator: int | None = None
    reason: Sentence | None = None
    """The reason says why there is no figure."""
    note: Sentence | None = None

    @computed_field  # type: ignore[prop-decorator]
    @property
    def value(self) -> float | None:
        if self.numerator is None or self.unit not in _SCALES:
            return self.numerator
        return _SCALES[self.unit] * self.numerator / self.denominator if self.denominator else None

    @computed_field  # type: ignore[prop-decorator]
    @property
    def low(self) -> float | None:
        return self._limit(0)

    @computed_field  # type: ignore[prop-decorator]
    @property
    def high(self) -> float | None:
        return self._limit(1)

    def _limit(self, side: int) -> float | None:
        if self.unit != "per_10000" or self.numerator is None or not self.denominator:
            return None
        return 10_000 * float(exact_limits(self.numerator)[side]) / self.denominator

    @property
    def in_words(self) -> str:
        """Give the figure, or the reason why there is none."""
        if self.value is None:
            return self.reason or _("hidden")
        if self.unit == "per_10000":
            rate, low, high = (
                wording.figure(each or 0, ",.1f") for each in (self.value, self.low, self.high)
            )
            return _("{rate} per 10,000 ({low} to {high})", rate=rate, low=low, high=high)
        if self.unit == "percent":
            return wording.percent(self.value / 100)
        if self.unit == "yes_no":
            return _("yes") if self.value else _("no")
        if self.unit == "cases":
            return wording.number(self.value)
        return _("{number} of {all}", number=self.numerator, all=self.denominator)


class IndicatorWithCases(Indicator):
    columns: list[str] = []
    """A list of its cases shows these variables."""
    case_ids: list[str] = []
    lists_counted_cases: bool = False
    """If so, the cases are those that it counts. Otherwise they are those that make it worse."""


class FurtherCheck(Model):
    key: str
    title: Sentence
    advice: Sentence
    columns: list[str]
    count: int | None
    """It is None if the check could not be made."""
    reason: Sentence | None
    """The reason says why the check, or a part of it, was not made."""
    case_ids: list[str]
