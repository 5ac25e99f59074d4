"""These models hold the counts of a reference, and a registry's comparison with them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple

from pydantic import computed_field

from monitor.results.common import Model
from monitor.results.fields import Sentence
from monitor.sentences import reference as sentences
from monitor.stats.rates.ratios import exact_limits

_PER = 10_000


class ReferenceCount(Model):
    """A count is the cases of one subgroup, and the births, in a year or a range of years."""

    subgroup: str
    first_year: int
    last_year: int
    cases: int | None
    """None is a hidden count."""
    births: int
    registry: str = ""

    @property
    def years(self) -> range:
        return range(self.first_year, self.last_year + 1)

    @computed_field  # type: ignore[prop-decorator]
    @property
    def per_10000(self) -> float | None:
        return None if self.cases is None else _PER * self.cases / self.births


class ReferenceComparison(Model):
    """A comparison sets a registry's cases beside those that the reference's prevalence would give it."""

    subgroup: str
    observed: int | None
    births: int
    reference_cases: int | None
    reference_births: int
    reference_years: list[int]
    years_lacking: list[int]
    """The registry's cases were counted in these years, and the reference's were not."""
    other_years: list[int] = []
    """The reference's cases were counted in these years, and the registry's were not."""

    @computed_field  # type: ignore[prop-decorator]
    @property
    def reference_per_10000(self) -> float | None:
        return None if self.reference_cases is None else _PER * self.reference_cases / self.reference_births

    @computed_field  # type: ignore[prop-decorator]
    @property
    def expected(self) -> float | None:
        if self.reference_cases is None:
            return None
        return self.reference_cases / self.reference_births * self.births

    @computed_field  # type: ignore[prop-decorator]
    @property
    def ratio(self) -> float | None:
        return self.observed / self.expected if self.observed is not None and self.expected else None

    @computed_field  # type: ignore[prop-decorator]
    @property
    def lower(self) -> float | None:
        return self._limits()[0]

    @computed_field  # type: ignore[prop-decorator]
    @property
    def upper(self) -> float | None:
        return self._limits()[1]

    @computed_field  # type: ignore[prop-decorator]
    @property
    def verdict(self) -> Literal["higher", "lower", "similar"] | None:
        lower, upper = self._limits()
        if lower is None or upper is None:
            return None
        if lower > 1:
            return "higher"
        return "lower" if upper < 1 else "similar"

    @property
    def note(self) -> str:
        if self.reference_cases is None:
            return sentences.reference_count_hidden()
        if self.years_lacking:
            return sentences.reference_lacks_years(self.years_lacking, self.reference_years)
        return sentences.reference_has_other_years(self.reference_years) if self.other_years else ""

    def _limits(self) -> tuple[float | None, float | None]:
        if self.observed is None or not self.expected:
            return None, None
        lower, upper = exact_limits(self.observed)
        return float(lower) / self.expected, float(upper) / self.expected


class Reference(Model):
    """A reference is the counts that a registry is compared with."""

    name: Sentence
    is_from_workspace: bool
    """If so, these count the patients of the workspace's other registries."""
    counts: list[ReferenceCount]
    """Their years may overlap, so add them up only through `of` and `compare`."""
    notes: list[Sentence]

    def of(self, subgroup: str, years: Iterable[int]) -> list[ReferenceCount]:
        """Give the counts that touch these years, year by year if it can, with the registries added up."""
        by_period = defaultdict(list)
        for count in self._chosen(subgroup, set(years), year_by_year=True):
            by_period[count.first_year, count.last_year].append(count)
        return [
            ReferenceCount(
                subgroup=subgroup,
                first_year=first,
                last_year=last,
                cases=_all_cases(counts),
                births=sum(count.births for count in counts),
            )
            for (first, last), counts in sorted(by_period.items())
        ]

    def compare(
        self, subgroup: str, years: Iterable[int], observed: int | None, births: int
    ) -> ReferenceComparison | None:
        """Compare the cases and births of these years. If the reference has none, its nearest stand in."""
        own = set(years)
        available = {year for count in self.counts if count.subgroup == subgroup for year in count.years}
        if not own or not available:
            return None
        nearest = sorted(available, key=lambda year: (min(abs(year - other) for other in own), year))
        # Where a file has both, a range has been rounded once, and the sum of its years many times.
        counts = self._chosen(subgroup, own & available or set(nearest[: len(own)]), year_by_year=False)
        used = {year for count in counts for year in count.years}
        return ReferenceComparison(
            subgroup=subgroup,
            observed=observed,
            births=births,
            reference_cases=_all_cases(counts),
            reference_births=sum(count.births for count in counts),
            reference_years=sorted(used),
            years_lacking=sorted(own - used),
            other_years=sorted(used - own),
        )

    def _chosen(self, subgroup: str, years: set[int], *, year_by_year: bool) -> list[ReferenceCount]:
        by_registry = defaultdict(list)
        for count in self.counts:
            if count.subgroup == subgroup and not years.isdisjoint(count.years):
                by_registry[count.registry].append(count)
        return [
            count
            for counts in by_registry.values()
            for count in _without_overlap(counts, years, year_by_year)
        ]


def _all_cases(counts: Sequence[ReferenceCount]) -> int | None:
    """Add up the cases. The hidden counts are the small ones, so the rest would give too high a rate."""
    known = [count.cases for count in counts if count.cases is not None]
    return sum(known) if len(known) == len(counts) else None


class _Fit(NamedTuple):
    """A fit says how well some counts suit the years that are wanted. The greater is the better."""

    years_covered: int
    fewness_of_hidden: int
    fewness_of_other_years: int
    detail: int


def _without_overlap(
    counts: list[ReferenceCount], years: set[int], year_by_year: bool
) -> list[ReferenceCount]:
    """Choose the counts that best fit these years, such that no two of them share a year."""

    def fit(chosen: list[ReferenceCount]) -> _Fit:
        covered = {year for count in chosen for year in count.years}
        hidden = sum(count.cases is None for count in chosen)
        detail = len(chosen) if year_by_year else -len(chosen)
        return _Fit(len(covered & years), -hidden, -len(covered - years), detail)

    # Each choice is the best among those that end with its own last count.
    choices: list[list[ReferenceCount]] = []
    for count in sorted(counts, key=lambda count: (count.last_year, count.first_year)):
        earlier = (choice for choice in choices if choice[-1].last_year < count.first_year)
        choices.append([*max(earlier, key=fit, default=[]), count])
    return max(choices, key=fit)


class ReferenceName(Model):
    """This is what a reference calls a subgroup."""

    name: str
    subgroup: str | None
    """This is a subgroup's key, or "none" if staff left the name out, or None if it is not yet matched."""
    similar: list[str]
    """These keys are offered for a name that is not yet matched. None is ever taken unasked."""


class ReferenceSummary(Model):
    """A summary says what the workspace's reference holds. If there is none, it has only the matches."""

    name: str | None = None
    years: list[int] = []
    registries: list[str] = []
    registries_used: list[str] = []
    names: list[ReferenceName] = []
    subgroups: list[str] = []
    """The reference has counts of these."""
    matches: dict[str, str]
    notes: list[Sentence] = []
    reading_notes: list[Sentence] = []
